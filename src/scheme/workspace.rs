//! The memory that one thread reuses from pair to pair.

use crate::contact::Labelling;
use crate::decomposition::Patches;
use crate::physical::tolerance::{Probes, Scratch};
use crate::physical::{Geometry, Locals};
use crate::rule::{Block, Plan, Tables};
use crate::simd::Aligned;

/// Memory for the points of one pair at a time. Each thread needs its own; it serves any scheme.
/// It grows to the largest pair that it is used for, and then allocates no more.
#[derive(Default)]
pub struct Workspace {
    pub(super) prepared: Prepared,
    pub(super) planning: Planning,
    pub(super) sampling: Sampling,
    pub(super) reducing: Reducing,
    /// What is lent to the caller.
    pub(super) output: Aligned,
}

impl Workspace {
    /// An empty workspace.
    pub fn new() -> Self {
        Self::default()
    }
}

impl std::fmt::Debug for Workspace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Workspace").finish_non_exhaustive()
    }
}

/// A pair whose rule is settled.
#[derive(Default)]
pub(super) struct Prepared {
    pub geometry: Geometry,
    /// The pieces, unless they are those of a contact type.
    pub pieces: Patches,
    pub plan: Plan,
}

/// What settling it takes.
#[derive(Default)]
pub(super) struct Planning {
    pub labels: Labelling,
    pub locals: Locals,
    pub scratch: Scratch,
    /// Those of a contact type that the cache has no room for.
    pub probes: Probes,
}

/// What making its points takes.
#[derive(Default)]
pub(super) struct Sampling {
    pub tables: Tables,
    pub block: Block,
}

/// What reducing them takes.
#[derive(Default)]
pub(super) struct Reducing {
    pub sampling: Sampling,
    /// Of the basis functions.
    pub values: Aligned,
    pub moments: Block,
}
