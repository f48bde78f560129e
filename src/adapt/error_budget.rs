//! Looser tolerances for the subregions that add little to the integral.
//!
//! A subregion may always err by the tolerance times its own integral. But most subregions of a
//! nearly singular pair are tiny, and would cost as much as the large ones. So they share an *error
//! budget*: the tolerance times a lower bound on the integral, which is the pair's volume times the
//! kernel's least value.

use crate::decomposition::{Factor, Patches, Shape};
use crate::estimate::{ErrorTarget, Measured};
use crate::numeric::{difference, norm};
use crate::pair::Pair;
use crate::tuning::{BUDGET_HEAD_START, BUDGET_SHARE, NEGLIGIBLE};

/// The budget of one pair.
#[derive(Clone, Copy)]
pub struct ErrorBudget {
    /// Of the pair, in frame coordinates.
    volume: f64,
    /// The largest |x - y|, over the pair's extent.
    diameter: f64,
    /// The number of shares that are gone.
    taken: f64,
}

impl ErrorBudget {
    pub fn new<const N: usize>(pair: &Pair<N>, pieces: &Patches) -> Self {
        let volume = |shape: &Shape| {
            // An apex scale is more than a half on average.
            let apex_scales: u8 = shape.apex_scales.iter().sum();
            let whole: f64 = shape.factors.iter().map(Factor::weight).product();
            shape.jacobian_constant * whole * 0.5f64.powi(apex_scales.into())
        };
        let ([x, y], scale) = (&pair.maps, 1.0 / pair.extent());
        let in_y = match pair.is_two_elements() {
            true => &y.vertices[..],
            false => &[[0.0; N]],
        };
        let spans = in_y.iter().flat_map(|y| {
            let y = difference(y, &pair.offset);
            let span = move |x| norm(&difference(x, &y).map(|c| c * scale));
            x.vertices.iter().map(span)
        });
        Self {
            volume: pieces.iter().map(|piece| volume(piece.shape)).sum(),
            diameter: spans.fold(0.0, f64::max),
            taken: 0.0,
        }
    }

    /// The target for the subregion that was measured last, if a share would loosen it.
    pub fn grant(
        &mut self,
        target: &ErrorTarget,
        shape: &Shape,
        measured: &Measured,
    ) -> Option<ErrorTarget> {
        let gain = self.gain(target, shape, measured)?;
        (gain > 2.0).then(|| {
            self.taken += 1.0;
            target.loosened(gain)
        })
    }

    /// Whether any rule will do on the subregion that was measured last. It then takes a share.
    pub fn neglects(&mut self, target: &ErrorTarget, shape: &Shape, measured: &Measured) -> bool {
        let gain = self.gain(target, shape, measured);
        let is_negligible = gain.is_some_and(|gain| gain * target.tolerance > NEGLIGIBLE);
        self.taken += f64::from(is_negligible);
        is_negligible
    }

    /// The next share, over the tolerance times that subregion's integral.
    fn gain(&self, target: &ErrorTarget, shape: &Shape, measured: &Measured) -> Option<f64> {
        let share = BUDGET_SHARE * self.volume / (self.taken + BUDGET_HEAD_START);
        Some(
            share
                / (measured.lines.factors.first()?.volume
                    * self.kernel(target, shape, measured)?),
        )
    }

    /// About the most that a promised kernel's mean on a subregion is, over its least value on the
    /// pair.
    fn kernel(&self, target: &ErrorTarget, shape: &Shape, measured: &Measured) -> Option<f64> {
        // A positive power of |x - y| has no least value.
        let alpha = Some(target.alpha).filter(|&alpha| alpha >= 0.0)?;
        let (mut nearness, mut square) = (0.0f64, 0.0f64);
        for (_, found, lane) in measured.factors() {
            nearness = nearness.max(found.nearness.get(lane));
            square = square.max(found.square.get(lane));
        }
        // Along a line the kernel rises above what the mean distance of its ends gives.
        nearness /= (1.0 - square).max(0.0);
        // That was at the end of the radial variable.
        let within: f64 = shape.singular().map_or(1.0, |factor| {
            let [s, r] = factor.weight_powers();
            let ratio = |power: f64| power / (power - alpha.min(f64::from(r) + 0.999_999));
            (r + 1..=r + 1 + s).map(f64::from).map(ratio).product()
        });
        Some((nearness * self.diameter).max(1.0).powf(alpha) * within)
    }
}
