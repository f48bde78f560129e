//! Affine coordinates for pairs whose reference coordinates serve badly.
//!
//! Where two trapezoids run side by side, x - y is small on a curved set of reference points, which
//! only many small parts can follow. In physical coordinates that set is flat. So such pairs are
//! *straightened*: integrated as polytopes, with the map inverted for the basis functions. A cell
//! with twisted faces is no polytope, and its [outline](super::outline) stands in for it, or for a
//! pyramid two tetrahedra with a [bulge](super::bulge).

use super::bending::Bending;
use super::bulge::Bulge;
use super::chart::Chart;
use super::multilinear::Multilinear;
use super::outline::{flatten, follow_face};
use super::pair::Pair;
use super::polytopes::Locals;
use super::pull_back::{PullBack, Way};
use super::twist::Twist;
use super::unwarp::Unwarp;
use crate::contact::{Frame, Orientation};
use crate::decomposition::{Layout, Local};
use crate::error::Result;
use crate::polytope::hull::Flat;
use crate::polytope::{Cell, Lattice, VertexSet};

/// Flattening makes the outline if it moves no vertex by more than this part of an edge: the first
/// where a leading face could make it instead, the second where the elements share a face.
const NEARLY_FLAT: [f64; 2] = [1e-3, 0.03];

/// The derivatives of the map from an outline stray from affine by at most about this many times
/// the move.
const STRAY_PER_MOVE: f64 = 30.0;

/// What stands in for an element with twisted faces.
#[derive(Clone, Copy)]
pub enum Outline {
    /// The same cell with flat faces, and how far the map from that strays from affine, from 0 to 1.
    Flat(f64),
    /// The two tetrahedra of a pyramid.
    Halves(Bulge),
}

/// Those of the two elements.
pub type Outlines = [Option<Outline>; 2];

impl<const N: usize> Chart<N> {
    /// Whether some vertices span at most `dim` dimensions, to within `noise`.
    pub fn spans(&self, labels: VertexSet, dim: usize, noise: f64) -> bool {
        Flat::span(&self.vertices, || labels.iter(), |_, height| height > noise).dim <= dim
    }

    /// Whether it is affine, or a cell of up to three dimensions with flat faces.
    fn is_polytope(&self, lattice: &Lattice, noise: f64) -> bool {
        self.warps.is_empty()
            || self.dim <= 3 && lattice.squares().all(|face| self.spans(face, 2, noise))
    }

    /// Whether it is a pyramid with a rational term.
    #[inline]
    pub fn is_rational(&self) -> bool {
        self.height.is_some() && !self.warps.is_empty()
    }
}

impl<const N: usize> Pair<N> {
    /// Finds the vertices of each element in affine coordinates, or else those of an outline. `None`
    /// if the pair cannot be straightened.
    pub fn find_outlines(
        &self,
        orientation: &Orientation,
        lattices: &[Lattice; 2],
        locals: &mut Locals,
    ) -> Result<Option<Outlines>> {
        let (shared, mut outlines) = (self.layout.shared, [None; 2]);
        for (side, (chart, frame)) in self.charts.iter().zip(&orientation.frames).enumerate() {
            let (lattice, locals) = (&lattices[side], &mut locals[side]);
            chart.locate_vertices(shared, self.common, locals)?;
            if chart.is_polytope(lattice, self.noise) {
                continue;
            }
            outlines[side] = match frame.cell {
                // No outline of a pyramid has the coordinates of another cell on its base.
                _ if chart.dim > 3 || self.is_rational() && self.common == 4 => None,
                Cell::PYRAMID if !chart.spans((0..locals.len()).collect(), 3, self.noise) => None,
                Cell::PYRAMID => Bulge::new(chart, frame, locals).map(Outline::Halves),
                _ => self
                    .flat_outline(side, (frame, lattice), locals)?
                    .map(Outline::Flat),
            };
            if outlines[side].is_none() {
                return Ok(None);
            }
        }
        if self.common >= 4 && outlines.iter().any(Option::is_some) {
            // The two must have the same coordinates on the common face.
            for (outline, chart) in outlines.iter_mut().zip(&self.charts) {
                *outline = outline.or((!chart.warps.is_empty()).then_some(Outline::Flat(0.0)));
            }
        }
        Ok(Some(outlines))
    }

    /// Moves the `locals` of a product cell to those of an outline, and returns how far that strays.
    fn flat_outline(
        &self,
        side: usize,
        (frame, lattice): (&Frame, &Lattice),
        locals: &mut Vec<Local>,
    ) -> Result<Option<f64>> {
        let (chart, shared) = (&self.charts[side], self.layout.shared);
        // Outlines that follow leading faces would not agree on a common one.
        let may_follow = shared <= 1 || self.layout.dims == [2, 2];
        if chart.dim == 3 {
            // Common vertices are located on the common axes, which hides how far they move.
            chart.locate_vertices(0, 0, locals)?;
            let moved = flatten(frame, lattice, locals);
            chart.locate_vertices(shared, self.common, locals)?;
            flatten(frame, lattice, locals);
            if moved <= NEARLY_FLAT[usize::from(!may_follow)]
                && Multilinear::new(frame, locals).is_valid(frame)
            {
                let stray = (STRAY_PER_MOVE * moved).max(chart.bending.tilt.sqrt());
                return Ok(Some(stray.min(1.0)));
            } else if !may_follow {
                return Ok(None);
            }
        }
        if may_follow {
            let offset = self.offset.map(|c| if side == 0 { c } else { -c });
            let other = (&self.charts[1 - side].vertices[..], &offset);
            follow_face(chart, (frame, lattice), other, locals);
        }
        Ok(Some(1.0))
    }

    #[inline]
    pub fn is_rational(&self) -> bool {
        self.charts.iter().any(Chart::is_rational)
    }

    /// Whether one side is a pyramid in other coordinates, in which no reference polynomial is smooth.
    pub fn hides_a_tip(&self, side: usize) -> bool {
        self.charts[side]
            .unwarp
            .as_ref()
            .is_some_and(|unwarp| matches!(unwarp, Unwarp::Pyramid(..)))
    }

    /// Changes to the coordinates that [`Self::find_outlines`] has found. Returns the degrees that
    /// basis functions of these degrees have in them, as far as they are polynomials.
    pub fn straighten(
        &mut self,
        orientation: &Orientation,
        (locals, outlines): (&Locals, Outlines),
        mut degrees: [u32; 2],
    ) -> [u32; 2] {
        self.layout = Layout::of_polytopes(self.layout.dims, self.layout.shared, true);
        self.is_affine = true;
        let mut sides = [None; 2];
        for (side, (chart, frame)) in self.charts.iter_mut().zip(&orientation.frames).enumerate() {
            degrees[side] *= match frame.cell {
                Cell::PRISM => 2,
                cell if cell.is_cube() => cell.dim() as u32,
                _ => 1,
            };
            if chart.warps.is_empty() {
                continue;
            }
            if let Some(Outline::Flat(stray)) = outlines[side] {
                sides[side] = Some(Way::Inverse(Multilinear::new(frame, &locals[side])));
                // On a quadrilateral the outline's Jacobian cancels all the part in the plane.
                let most = if chart.dim == 2 { 0.0 } else { stray };
                chart.bending.variation = chart.bending.variation.min(most);
                (chart.bending.tilt, self.is_affine) = (stray, false);
            } else {
                chart.unwarp = Some(match chart.height.take() {
                    None => Unwarp::Product(Multilinear::new(frame, &locals[side])),
                    height => {
                        Unwarp::Pyramid(Twist::of_pyramid(frame, &locals[side], height), None)
                    }
                });
                chart.warps.clear();
                chart.bending = Bending::default();
            }
            if let Some(Outline::Halves(bulge)) = outlines[side] {
                (sides[side], self.is_affine) = (Some(Way::Bulge(bulge)), false);
                (chart.bending.variation, chart.bending.tilt) = (bulge.variation, 1.0);
                // The basis is a polynomial in x, and x is about quadratic.
                degrees[side] *= 2;
            }
            if frame.cell != Cell::PYRAMID && degrees[side] > 0 {
                // What is not a polynomial is then the basis itself.
                (chart.bending.tilt, self.is_affine) = (1.0, false);
            }
        }
        let layout = self.layout;
        self.pull_back = sides
            .iter()
            .any(Option::is_some)
            .then_some(PullBack { layout, sides });
        degrees
    }
}
