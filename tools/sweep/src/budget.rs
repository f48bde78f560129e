//! Tells cheaply that a pair has more points than the budget.
//!
//! Planning a pair that is not affine takes several passes over its rule, and a stream plans to the end.
//! A call that stores its points stops when they pass the memory limit.

use crate::integrate::Failure;
use pyraquad::{ErrorKind, Options, Result};

/// The most that a stored point takes, with its normals.
const POINT_BYTES: u64 = 160;
/// Leaves room for the cache and the subregions.
const LEAST_MEMORY: u64 = 32 << 20;

/// A memory limit that holds the points of a budget, and not many more.
#[derive(Clone, Copy)]
pub(crate) struct Limit(Option<usize>);

impl Limit {
    pub fn new(options: &Options, budget: u64) -> Self {
        let enough = budget.saturating_mul(POINT_BYTES).max(LEAST_MEMORY);
        Self((enough < options.memory_limit as u64).then_some(enough as usize))
    }

    /// Whether it is below that of the options.
    pub fn is_lower(self) -> bool {
        self.0.is_some()
    }

    pub fn apply(self, mut options: Options) -> Options {
        options.memory_limit = self.0.unwrap_or(options.memory_limit);
        options
    }

    /// The result of a call that was made under this limit.
    pub fn judge<T>(self, result: Result<T>) -> std::result::Result<T, Failure> {
        result.map_err(|error| match error.kind() {
            ErrorKind::MemoryLimit if self.is_lower() => Failure::OverBudget(None),
            _ => Failure::Refused(error),
        })
    }
}
