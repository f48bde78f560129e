//! The memory that one thread reuses from pair to pair.

use super::prepare::Prepared;
use super::task::Reducing;
use crate::adapt::Planning;
use crate::simd::Aligned;
use crate::store::Sampling;

/// Memory for the points of one pair at a time. Each thread needs its own; it serves any scheme.
/// It grows to the largest pair that it is used for, and then allocates no more, except a little
/// where elements that need not conform share vertices that are no face, or cross along a curve.
#[derive(Default)]
pub struct Workspace {
    pub(crate) prepared: Prepared,
    pub(crate) planning: Planning,
    pub(crate) sampling: Sampling,
    pub(crate) reducing: Reducing,
    /// What is lent to the caller.
    pub(crate) output: Aligned,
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
