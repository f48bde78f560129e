//! The memory that one thread reuses from pair to pair.

use crate::adapt::Planning;
use crate::engine;
use crate::integrate::{Prepared, Reducing, Rest};
use crate::kernel::Custom;
use crate::mesh::Elements;
use crate::simd::Aligned;
use crate::store::Sampling;

/// Memory for one call at a time. Each thread needs its own; it serves any scheme.
/// It grows to the largest pair that it is used for, and then allocates no more, except a little
/// where elements that need not conform share vertices that are no face, or cross along a curve,
/// and in the calls on a mesh.
#[derive(Default)]
pub struct Workspace {
    pub(super) pair: PairMemory,
    pub(super) engine: engine::Memory,
    /// The kernel and the elements of `Scheme::matrix`, for the engine.
    pub(super) declared: Custom,
    pub(super) lone: Elements,
    /// The coordinates of two elements of a mesh.
    pub(super) vertices: [Vec<f64>; 2],
    /// What the calls on a mesh lend.
    pub(super) pairs: [Vec<i64>; 2],
    pub(super) rest: Rest,
}

/// What the calls on one pair take.
#[derive(Default)]
pub struct PairMemory {
    pub prepared: Prepared,
    pub planning: Planning,
    pub sampling: Sampling,
    pub reducing: Reducing,
    /// What is lent to the caller.
    pub output: Aligned,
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
