//! A bound on what the integral changes when x - y is moved a little, as by snapping.
//!
//! Where |x - y| is r, a move d changes a kernel r^-α by the part α d / r, and by no more than all of
//! it. On a singular piece r is λ times its value on the base, and the integral over λ is known.

use crate::decomposition::{Factor, Patch};
use crate::estimate::ErrorTarget;

use crate::pair::Pair;
use crate::proximity::{Base, corner_point};
use crate::rule::Singularity;
use crate::tuning::SNAP_SHARE;
use tinyvec::ArrayVec;

/// The sums for one kernel.
#[derive(Clone, Copy, Default)]
struct Sums {
    alpha: f64,
    integral: f64,
    error: f64,
    /// Set if its integral diverges whatever is moved, so that nothing is promised for it.
    is_void: bool,
}

/// The sums over the subregions so far.
#[derive(Clone, Copy)]
pub struct SnapError {
    /// The move on those that come next.
    pub moved: f64,
    /// The dimension of the space that the two elements span.
    span: usize,
    kernels: ArrayVec<[Sums; 3]>,
}

impl SnapError {
    pub fn new<const N: usize>(pair: &Pair<N>, singularity: Singularity) -> Self {
        let [x, y] = &pair.maps;

        let alphas = singularity.promised().into_iter();
        Self {
            moved: 0.0,
            span: x.dim.max(y.dim) + usize::from(!pair.is_coplanar()),
            kernels: alphas
                .map(|alpha| Sums {
                    alpha,
                    ..Sums::default()
                })
                .collect(),
        }
    }

    /// Adds a subregion. `sampled` has its volume and the pair's extent over |x - y|, unless its base is a point.
    pub fn add<const N: usize>(
        &mut self,
        pair: &Pair<N>,
        target: &ErrorTarget,
        subregion: Patch<'_>,
        sampled: Option<[f64; 2]>,
    ) {
        let (shape, extent) = (subregion.shape, pair.extent());
        let (volume, distance) = match sampled {
            Some([volume, nearness]) => (volume, 2.0 * extent / nearness),

            None => {
                let weights: f64 = shape.factors.iter().map(Factor::weight).product();
                (
                    shape.jacobian_constant * weights,
                    Base::new(pair, subregion).distance(&corner_point(0)),
                )
            }
        };
        for sums in &mut self.kernels {
            let part =
                (self.moved * (sums.alpha.abs().max(1.0) / distance + target.wavenumber)).min(1.0);
            let integral = volume * (extent / distance).powf(sums.alpha);
            let [whole, changed] = match shape.singular() {
                None => [1.0, part],
                Some(radial) => {
                    let [s, r] = radial.weight_powers();
                    let rise = f64::from(r) + 1.0 - sums.alpha;
                    sums.is_void |= rise <= 0.0 && usize::from(s) == self.span;
                    radial_integrals(s, rise, part).map(|value| value / radial.weight())
                }
            };
            sums.integral += integral * whole;
            sums.error += integral * changed;
        }
    }

    /// The bound, over what a tolerance leaves for it.
    pub fn excess(&self, tolerance: f64) -> f64 {
        let kernels = self
            .kernels
            .iter()
            .filter(|sums| !sums.is_void && sums.error > 0.0);
        let worst = kernels
            .map(|sums| sums.error / sums.integral)
            .fold(0.0, f64::max);
        worst / (SNAP_SHARE * tolerance)
    }
}

/// The integrals of (1 - λ)^s λ^(rise - 1), and about that of the same times min(1, `part` / λ).
fn radial_integrals(s: u8, rise: f64, part: f64) -> [f64; 2] {
    if rise <= 0.0 {
        // Only a gap keeps this integral finite.
        return [0.0, if part > 0.0 { f64::INFINITY } else { 0.0 }];
    }
    let damping = |rise: f64| {
        (1..=s)
            .map(f64::from)
            .map(|k| k / (k + rise))
            .product::<f64>()
    };
    let whole = damping(rise) / rise;
    if part == 0.0 {
        return [whole, 0.0];
    }
    let beyond = match rise - 1.0 {
        0.0 => -part.ln(),
        rest => -(rest * part.ln()).exp_m1() / rest * damping(rest.max(0.0)),
    };
    [whole, whole.min(part.powf(rise) / rise + part * beyond)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_radial_bound_is_above_the_integral_and_near_it() {
        for (s, rise, part) in [
            (0, 2.0, 1e-4),
            (1, 2.0, 1e-6),
            (2, 1.0, 1e-7),
            (1, 0.5, 1e-8),
            (2, 3.0, 1e-3),
            (1, 1.2, 1e-5),
        ] {
            // The midpoint rule in the logarithm of λ.
            let step = 1e-3;
            let terms = (0..200_000).map(|i| {
                let lambda = f64::exp(-step * (f64::from(i) + 0.5));
                let weight = step * (1.0 - lambda).powi(s.into()) * lambda.powf(rise);
                [weight, weight * f64::min(1.0, part / lambda)]
            });
            let exact = terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]);
            let [whole, changed] = radial_integrals(s, rise, part);
            assert!((whole / exact[0] - 1.0).abs() < 1e-5);
            assert!(
                (0.999..1.2).contains(&(changed / exact[1])),
                "{s} {rise}: {}",
                changed / exact[1]
            );
        }
    }
}
