//! Flat quadrilaterals and pyramids as the polytopes that they are.
//!
//! Where two trapezoids run side by side, x - y is small on a curved set of reference points, which
//! only many small parts can follow. In physical coordinates that set is flat. A pyramid's map is
//! not even smooth at its tip. So such pairs are integrated in affine coordinates, and the map is
//! inverted for the basis functions.

use super::bending::Bending;
use super::chart::{Chart, Height};
use super::pair::Pair;
use super::polytopes::Locals;
use crate::contact::{Frame, Orientation};
use crate::decomposition::Layout;
use crate::error::Result;
use crate::polytope::Cell;
use crate::polytope::hull::Flat;
use crate::rule::{Columns, Placement, Target, Vectors};
use crate::vector::{Baseline, LANES, Lanes};

/// The inverse of u ↦ u + vector u_a u_b / height(u), where the vector keeps the height.
#[derive(Clone, Copy, Debug)]
pub struct Unwarp {
    axes: [usize; 2],
    vector: [f64; 3],
    height: Option<Height>,
}

impl Unwarp {
    /// The factor w of the vector is the lesser root of `vector[a] vector[b] w² - middle w + product`.
    /// Returns the last two coefficients.
    fn quadratic(&self, place: Columns<'_>) -> (Lanes, Lanes) {
        let ([a, b], vector) = (self.axes, self.vector);
        let (along_a, along_b) = (place.get::<Baseline>(a), place.get::<Baseline>(b));
        let height = self.height.map_or(Lanes::one(), |height| height.at(place));
        (
            height + along_b * vector[a] + along_a * vector[b],
            along_a * along_b,
        )
    }

    /// On a quadrilateral, the square of the Jacobian. The inverse has branch points at its zeros.
    pub fn discriminant(&self, place: Columns<'_>) -> Lanes {
        let (middle, product) = self.quadratic(place);
        middle * middle - product * (4.0 * self.vector[self.axes[0]] * self.vector[self.axes[1]])
    }

    /// Writes the reference coordinates of points whose affine coordinates begin at column `start`.
    pub fn write(
        &self,
        placement: &Placement,
        vectors: Vectors<'_>,
        start: usize,
        target: Target<'_>,
    ) {
        for at in 0..vectors.len() {
            let place = vectors.get(at).from(start);
            let ((middle, product), root) = (
                self.quadratic(place),
                self.discriminant(place).max(0.0).sqrt(),
            );
            let factor = product * 2.0 / (middle + root).max(f64::MIN_POSITIVE);
            let mut values = [[0.0; LANES]; 3];
            for c in 0..placement.dim {
                values[c] = (place.get::<Baseline>(c) - factor * self.vector[c]).to_array();
            }

            placement.write::<Baseline>(
                Vectors::one(Columns(&values)),
                0,
                Target::new(target.values, target.stride, target.first + at * LANES),
            );
        }
    }
}

impl<const N: usize> Chart<N> {
    /// Whether it is affine, or a quadrilateral or a pyramid that is flat to within `noise`.
    fn is_polytope(&self, frame: &Frame, noise: f64) -> bool {
        let on_base = |&label: &usize| self.is_below_tip(&frame.coordinates[label].map(f64::from));
        self.warps.is_empty()
            || [Cell::QUADRILATERAL, Cell::PYRAMID].contains(&frame.cell)
                && Flat::span(
                    &self.vertices,
                    || (0..self.vertices.len()).filter(on_base),
                    |_, height| height > noise,
                )
                .dim == 2
    }
}

impl<const N: usize> Pair<N> {
    /// Whether a warped pair can be straightened.
    pub fn is_polytopal(&self, orientation: &Orientation) -> bool {
        self.charts
            .iter()
            .zip(&orientation.frames)
            .all(|(chart, frame)| chart.is_polytope(frame, self.noise))
    }

    /// Whether a pyramid has a rational term.
    #[inline]
    pub fn is_rational(&self) -> bool {
        self.charts
            .iter()
            .any(|chart| chart.height.is_some() && !chart.warps.is_empty())
    }

    /// Whether one side is a straightened pyramid, on which no reference polynomial is smooth.
    pub fn hides_a_tip(&self, side: usize) -> bool {
        self.charts[side]
            .unwarp
            .is_some_and(|unwarp| unwarp.height.is_some())
    }

    /// Changes to affine coordinates, and finds those of the vertices. Returns the degrees that basis
    /// functions of these degrees have in them, as far as they are polynomials.
    pub fn straighten(
        &mut self,
        orientation: &Orientation,
        basis_degrees: [u32; 2],
        locals: &mut Locals,
    ) -> Result<[u32; 2]> {
        self.layout = Layout::of_polytopes(self.layout.dims, self.layout.shared, true);
        self.is_affine = true;
        let mut degrees = basis_degrees;
        for (side, (chart, frame)) in self.charts.iter_mut().zip(&orientation.frames).enumerate() {
            chart.locate_vertices(self.layout.shared, self.common, &mut locals[side])?;
            degrees[side] *= match frame.cell {
                Cell::PRISM => 2,
                cell if cell.is_cube() => cell.dim() as u32,
                _ => 1,
            };
            let Some(warp) = chart.warps.pop() else {
                continue;
            };
            let label = frame.label_off_axes();
            let vector = std::array::from_fn(|c| {
                locals[side][label][c] - f64::from(frame.coordinates[label][c])
            });
            let axes = [
                warp.axes.trailing_zeros() as usize,
                warp.axes.ilog2() as usize,
            ];
            chart.unwarp = Some(Unwarp {
                axes,
                vector,
                height: chart.height.take(),
            });
            chart.bending = Bending::default();
            if frame.cell == Cell::QUADRILATERAL && degrees[side] > 0 {
                // What is not a polynomial is then the basis itself.
                chart.bending.tilt = 1.0;
                self.is_affine = false;
            }
        }
        Ok(degrees)
    }
}
