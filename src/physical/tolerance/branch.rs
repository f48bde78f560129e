//! How close chords pass to the branch points of a warped element's Jacobian, or of a straightened
//! one's inverse map.

use super::degree::{Goal, Warped};
use super::probe::{Probes, Row, Slot};
use super::tally::parabola_closeness;
use crate::physical::chart::{Chart, inner};
use crate::physical::pair::Pair;
use crate::vector::{Baseline, Eight, LANES, Lanes};

impl<const N: usize> Pair<N> {
    /// Both elements on a vector of slots. `closeness` gives that of one side's branch points.
    #[inline(always)]
    pub(super) fn warps(&self, goal: &Goal, closeness: impl Fn(usize) -> Eight) -> [Warped; 2] {
        [0, 1].map(|side| {
            let Chart { bending, dim, .. } = self.charts[side];
            // Rounding tilts a flat element a little.
            let branches = (bending.tilt > 1e-3 * goal.tolerance).then(|| closeness(side));
            Warped {
                bending,
                dim,
                branches,
            }
        })
    }

    /// The closeness for one side, on a vector of slots whose factors have this reach.
    #[inline(never)]
    pub(super) fn branch_closeness(
        &self,
        side: usize,
        probes: &Probes,
        slots: &[Slot],
        reach: Eight,
    ) -> Eight {
        let (chart, start) = (&self.charts[side], self.layout.start(side));
        let worst = |closeness: &dyn Fn(Row<'_>) -> Lanes| {
            let of_slot = |slot: &Slot| {
                slot.rows
                    .clone()
                    .map(|row| closeness(probes.row(row)).largest())
                    .fold(0.0, f64::max)
            };
            std::array::from_fn::<_, LANES, _>(|lane| slots.get(lane).map_or(0.0, of_slot))
        };
        if let Some(unwarp) = &chart.unwarp {
            return worst(&|row| {
                let places = [0, 1, 2].map(|point| row.point(point).from(start));
                // The square of this Jacobian is about a quadratic, whose zeros are the branch points.
                let jacobians = places.map(|place| unwarp.jacobian(place));
                let [a, b, middle] = jacobians.map(|jacobian| jacobian * jacobian);
                let sum = a + b + f64::MIN_POSITIVE;
                let closeness =
                    parabola_closeness((a - b).abs(), (middle - (a + b) * 0.5).abs(), sum) / sum;
                if chart.bulge.is_none() {
                    return closeness;
                }
                // A lift also has those of the normal's length, and that is nearly affine.
                let [a, b, middle] = [0, 1, 2]
                    .map(|point| jacobians[point] * chart.jacobian(places[point], self.len()));
                let change = ((a * a + b * b) * 2.0 - middle * middle * 4.0).abs().sqrt();
                closeness.max(change / (a + b + f64::MIN_POSITIVE))
            });
        }
        if N == 3 && chart.dim == 2 {
            // The normal is affine along a chord, as x - y is on an affine pair.
            let normal = chart.normal();
            return worst(&|row| {
                let [a, b] =
                    [0, 1].map(|point| normal.at::<Baseline>(row.point(point).from(start)));
                let length = |vector: &[Lanes; N]| inner(vector, vector, N).sqrt();
                length(&std::array::from_fn(|c| a[c] - b[c])) / (length(&a) + length(&b))
            });
        }
        // The element's worst chord, as a shorter one on the same line sees it.
        let beyond = 1.0 / chart.bending.closeness.clamp(1e-30, 0.999) - 1.0;
        reach.map(|reach| reach / (reach + beyond))
    }
}
