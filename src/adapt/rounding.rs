//! The least tolerance that the rounding of doubles allows on a pair, and that dropped terms do.

use crate::decomposition::Difference;
use crate::error::{Result, fail};
use crate::estimate::ErrorTarget;
use crate::pair::Pair;
use crate::tuning::{DIFFERENCE_ROUNDING, JACOBIAN_ROUNDING, SNAP_SHARE};

/// The integrals of the kernel and of its ratio to |x - y| over the subregions, roughly.
#[derive(Clone, Copy, Default)]
pub struct Sensitivity {
    kernel: f64,
    steepness: f64,
}

impl Sensitivity {
    /// `nearness` is the pair's extent over |x - y| on a subregion.
    pub fn add(&mut self, target: &ErrorTarget, [volume, nearness]: [f64; 2]) {
        let integral = volume * nearness.powi(target.power.into());
        self.kernel += integral;
        self.steepness += integral * nearness;
    }

    /// Refuses a tolerance below what the rounding of x - y and of the Jacobians allows.
    #[inline(always)]
    pub fn check<const N: usize>(&self, pair: &Pair<N>, target: &ErrorTarget) -> Result<()> {
        let (extent, tolerance) = (pair.extent(), target.tolerance);
        let (mut ratio, mut least) = (0.0f64, 0.0f64);
        for map in &pair.maps {
            let (own, is_exact) = (
                map.unit / map.thickness,
                map.is_refined && target.power == 1,
            );
            ratio = ratio.max(own);
            least += JACOBIAN_ROUNDING[usize::from(is_exact)] * own;
        }
        if self.kernel > 0.0 && !matches!(pair.layout.apart, Difference::Components(_)) {
            let nearness = self.steepness / self.kernel / extent;
            let seen = 0.5 * f64::from(target.power) * nearness * pair.moved;
            if seen > SNAP_SHARE * tolerance && !pair.layout.is_tiled() {
                fail!(
                    ToleranceUnreachable,
                    "the tolerance sees the terms that were dropped"
                );
            }
            let size = pair.cancelling_length();
            least = least.max(DIFFERENCE_ROUNDING * nearness * size);
            ratio = ratio.max(0.5 * nearness * size);
        }
        if least > tolerance {
            return unreachable_by_rounding(ratio, least, tolerance);
        }
        Ok(())
    }
}

#[cold]
fn unreachable_by_rounding(ratio: f64, least: f64, tolerance: f64) -> Result<()> {
    fail!(
        ToleranceUnreachable,
        "the elements are about {ratio:.0e} times as long as they are thick or far apart, so \
         rounding allows a tolerance of {:.0e}, not {tolerance:e}",
        2.0 * least
    )
}
