//! How much less Lagrange functions err than any that are bounded by one.

use crate::limits::MAX_DIM;
use crate::tuning::{KNOWN_BASIS_GAIN, MOST_LOOSENED};

/// The gain on a cell of each dimension.
pub struct Gains([f64; MAX_DIM + 1]);

impl Default for Gains {
    fn default() -> Self {
        Self(std::array::from_fn(|dim| {
            ((dim + 1) as f64).powf(KNOWN_BASIS_GAIN)
        }))
    }
}

impl Gains {
    /// The factor by which the estimate may loosen a tolerance. Each side has the dimension of its cell if
    /// its basis is Lagrange's and not constant, and else zero. Functions that are averaged over an apex set
    /// gain more.
    #[inline]
    pub fn of(&self, [x, y]: [usize; 2], has_apex_set: bool, tolerance: f64) -> f64 {
        let gain = if has_apex_set {
            ((x + 1) * (y + 1)) as f64
        } else {
            self.0[x] * self.0[y]
        };
        gain.min(MOST_LOOSENED / tolerance).max(1.0)
    }
}
