//! How close chords pass to the branch points of a warped element's Jacobian, or of a straightened
//! one's inverse map.

use super::degree::{Goal, Traits, Warped};
use super::probe::{Probes, Row, Slot};
use crate::physical::chart::{Chart, inner};
use crate::physical::multilinear::Multilinear;
use crate::physical::pair::Pair;
use crate::physical::pull_back::Way;
use crate::physical::unwarp::Unwarp;
use crate::simd::{Baseline, F32_LANES, F32x16, Lanes, Registers, vectorized};

/// That of the nearer zero of the quadratic with these positive values at -1, 0 and 1.
#[inline(always)]
fn closeness_of_zeros<R: Registers>(a: Lanes<R>, middle: Lanes<R>, b: Lanes<R>) -> Lanes<R> {
    let (slope, curvature) = ((b - a).abs() * 0.5, (a + b) * 0.5 - middle);
    let middle = middle + f64::MIN_POSITIVE;
    let discriminant = slope * slope - curvature * middle * 4.0;
    let real = (slope + discriminant.max(0.0).sqrt()) / (middle * 2.0) * discriminant.step();
    // For real zeros this gives no more than that does.
    let complex = curvature.max(0.0) * 2.0 / (middle + curvature + (a * b).sqrt());
    real.max(complex.sqrt())
}

/// That of the branch points of a map's inverse, on chords whose columns begin at `start`. Those are
/// the map's arguments if `is_inverted`, and else its values.
#[inline(never)]
fn inverse_closeness(map: &Multilinear, row: Row<'_>, start: usize, is_inverted: bool) -> Lanes {
    Lanes::new(vectorized!(R => {
        // The square of the Jacobian is about a quadratic, whose zeros they are.
        let mut squares = [Lanes::<R>::zero(); 3];
        for point in 0..3 {
            let place = row.point(point).from(start);
            let u = if is_inverted { map.padded(place) } else { map.invert(place) };
            squares[point] = map.jacobian(&u).powi(2);
        }
        closeness_of_zeros(squares[0], squares[2], squares[1]).to_array()
    }))
}

impl<const N: usize> Pair<N> {
    /// One element on a vector of slots. `closeness` gives that of its branch points.
    #[inline(always)]
    pub(super) fn warped(
        &self,
        side: usize,
        goal: &Goal,
        closeness: impl Fn() -> F32x16,
    ) -> Warped {
        let Chart { bending, dim, .. } = &self.charts[side];
        Warped {
            variation: bending.variation,
            tilt: bending.tilt,
            dim: *dim,
            branches: bending.has_branches(goal.tolerance).then(closeness),
        }
    }

    /// The same for an element that [is gentle](crate::physical::bending::Bending::is_gentle).
    #[inline(always)]
    pub(super) fn gently_warped(&self, side: usize, goal: &Goal, traits: &Traits) -> Warped {
        let bending = &self.charts[side].bending;
        self.warped(side, goal, || bending.gentle_closeness(&traits.spans[side]))
    }

    /// The closeness for one side, on a vector of slots whose factors have this reach.
    #[inline(never)]
    pub(super) fn branch_closeness(
        &self,
        side: usize,
        probes: &Probes,
        slots: &[Slot],
        reach: &F32x16,
    ) -> F32x16 {
        let (chart, start) = (&self.charts[side], self.layout.start(side));
        let worst = |closeness: &dyn Fn(Row<'_>) -> Lanes| {
            let of_slot = |slot: &Slot| {
                slot.rows
                    .clone()
                    .map(|row| closeness(probes.row(row)).largest())
                    .fold(0.0, f64::max)
            };
            std::array::from_fn::<_, F32_LANES, _>(|lane| slots.get(lane).map_or(0.0, of_slot))
        };
        let way = self
            .pull_back
            .as_ref()
            .and_then(|map| map.sides[side].as_ref());
        let inverse = match (way, &chart.unwarp) {
            (Some(Way::Inverse(map)), _) => worst(&|row| inverse_closeness(map, row, start, true)),
            (Some(Way::Bulge(bulge)), _) => worst(&|row| {
                let [a, b, middle] =
                    [0, 1, 2].map(|point| bulge.discriminant(row.point(point).from(start)));
                closeness_of_zeros(a, middle, b)
            }),
            (_, Some(Unwarp::Product(map))) => {
                worst(&|row| inverse_closeness(map, row, start, false))
            }
            _ => [0.0; F32_LANES],
        };
        let own = if chart.warps.is_empty() || chart.dim == self.space_dim {
            [0.0; F32_LANES]
        } else if N == 3 {
            // The normal is affine along a chord, as x - y is on an affine pair.
            let normal = chart.normal();
            worst(&|row| {
                let [a, b] =
                    [0, 1].map(|point| normal.at::<Baseline>(row.point(point).from(start)));
                let length = |vector: &[Lanes; N]| inner(vector, vector, N).sqrt();
                length(&std::array::from_fn(|c| a[c] - b[c])) / (length(&a) + length(&b))
            })
        } else {
            // The element's worst chord, as a shorter one on the same line sees it.
            let beyond = 1.0 / chart.bending.closeness.clamp(1e-30, 0.999) - 1.0;
            reach.0.map(f64::from).map(|reach| reach / (reach + beyond))
        };
        F32x16(std::array::from_fn(|lane| {
            own[lane].max(inverse[lane]) as f32
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closeness_is_that_of_the_ellipse_through_the_nearer_zero() {
        let found = |q: &dyn Fn(f64) -> f64| {
            let [a, middle, b] = [-1.0, 0.0, 1.0].map(|t| <Lanes>::splat(q(t)));
            closeness_of_zeros(a, middle, b).largest()
        };
        for (near, far) in [(1.2, 1.3), (1.1, -4.0), (-3.0, 1e9), (5.0, -5.0)] {
            let closeness = found(&|t| (1.0 - t / near) * (1.0 - t / far));
            assert!((closeness - 1.0 / f64::abs(near)).abs() < 1e-12);
        }
        for (re, im) in [(0.0, 0.3), (0.7, 0.1), (1.5, 0.01), (-4.0, 7.0)] {
            let expected = 2.0 / (f64::hypot(re - 1.0, im) + f64::hypot(re + 1.0, im));
            assert!((found(&|t| (t - re) * (t - re) + im * im) - expected).abs() < 1e-12);
        }
    }
}
