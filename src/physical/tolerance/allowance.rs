//! Looser tolerances for the parts that add little to the integral.
//!
//! A part may always err by the tolerance times its own integral. But most parts of a bad pair are
//! tiny, and would cost as much as the large ones. So they share an *allowance*: the tolerance
//! times a lower bound on the integral, which is the pair's volume times the kernel's least value.

use super::degree::Goal;
use super::planner::Single;
use crate::decomposition::{Factor, Patches, Shape};
use crate::physical::pair::Pair;
use crate::polytope::hull::{difference, norm};

/// The number of parts is not known in advance, so the nth to ask may add `SHARE / (n + HEAD_START)`
/// of the tolerance. That sum grows like a logarithm, to 2 for a thousand parts. It is safe because
/// the bound on the integral is low, and so many parts are never all near their worst errors.
const SHARE: f64 = 0.5;
const HEAD_START: f64 = 16.0;

/// The allowance of one pair.
pub(super) struct Allowance {
    /// Of the pair, in frame coordinates.
    volume: f64,
    /// The largest |x - y|, over the pair's extent.
    diameter: f64,
    /// The number of shares that are gone.
    taken: f64,
}

impl Allowance {
    pub fn new<const N: usize>(pair: &Pair<N>, pieces: &Patches) -> Self {
        let volume = |shape: &Shape| {
            // A fade is more than a half on average.
            let fades: u8 = shape.fades.iter().sum();
            let whole: f64 = shape.factors.iter().map(Factor::weight).product();
            shape.scale * whole * 0.5f64.powi(fades.into())
        };
        let ([x, y], scale) = (&pair.charts, 1.0 / pair.extent());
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

    /// The goal for the part that was surveyed last, if a share would loosen it.
    pub fn grant(&mut self, goal: &Goal, shape: &Shape, single: &Single) -> Option<Goal> {
        let share = SHARE * self.volume / (self.taken + HEAD_START);
        let gain =
            share / (single.probes.slots.first()?.volume * self.kernel(goal, shape, single)?);
        (gain > 2.0).then(|| {
            self.taken += 1.0;
            goal.loosened(gain)
        })
    }

    /// About the most that a promised kernel's mean on a part is, over its least value on the pair.
    fn kernel(&self, goal: &Goal, shape: &Shape, single: &Single) -> Option<f64> {
        // A positive power of |x - y| has no least value.
        let alpha = Some(goal.alpha).filter(|&alpha| alpha >= 0.0)?;
        let (mut nearness, mut square) = (0.0f64, 0.0f64);
        for (found, lane) in single.lanes() {
            nearness = nearness.max(found.nearness.get(lane));
            square = square.max(found.square.get(lane));
        }
        // Along a chord the kernel rises above what the mean distance of its ends gives.
        nearness /= 1.0 - square;
        // That was at the end of the radial variable.
        let radial = shape.factors.iter().find(|factor| factor.is_singular());
        let within: f64 = radial.map_or(1.0, |factor| {
            let [s, r] = factor.weight_powers();
            let ratio = |power: f64| power / (power - alpha.min(f64::from(r) + 0.999_999));
            (r + 1..=r + 1 + s).map(f64::from).map(ratio).product()
        });
        Some((nearness * self.diameter).max(1.0).powf(alpha) * within)
    }
}
