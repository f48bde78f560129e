//! Other coordinates for pairs whose reference coordinates serve badly.
//!
//! Where two trapezoids run side by side, x - y is small on a curved set of reference points, which
//! only many small parts can follow. In physical coordinates that set is flat. So such pairs are
//! *straightened*: integrated as polytopes in affine coordinates, with the map inverted for the basis
//! functions. That takes flat faces, or a quadrilateral, which is a graph over a flat one.
//!
//! A pyramid's map is not even smooth at its tip. Where it cannot be straightened it is *creased*.

use super::bending::Bending;
use super::bulge::{Bulge, Crease, Profile};
use super::chart::{Chart, reject};
use super::multilinear::Multilinear;
use super::pair::Pair;
use super::polytopes::Locals;
use super::twist::Twist;
use super::unwarp::Unwarp;
use crate::contact::{Frame, Orientation};
use crate::decomposition::{Layout, Local};
use crate::error::{Result, fail};
use crate::polytope::hull::{Flat, norm};
use crate::polytope::{Cell, Lattice, VertexSet, dot};

impl<const N: usize> Chart<N> {
    /// Whether some vertices span at most `dim` dimensions, to within `noise`.
    fn spans(&self, labels: VertexSet, dim: usize, noise: f64) -> bool {
        Flat::span(&self.vertices, || labels.iter(), |_, height| height > noise).dim <= dim
    }

    /// Whether it is affine, or a cell of up to three dimensions with flat faces.
    fn is_polytope(&self, lattice: &Lattice, noise: f64) -> bool {
        let mut polygons = lattice.faces.iter().filter(|face| face.dim == 2);
        self.warps.is_empty()
            || self.dim <= 3 && polygons.all(|face| self.spans(face.vertices, 2, noise))
    }

    /// Whether it is a pyramid with a rational term.
    #[inline]
    pub fn is_rational(&self) -> bool {
        self.height.is_some() && !self.warps.is_empty()
    }

    /// Of a quadrilateral or a pyramid, given the affine coordinates of its vertices.
    fn twist_to(&self, frame: &Frame, locals: &[Local]) -> Twist {
        let (label, axes) = (frame.label_off_axes(), self.warps[0].axes);
        Twist {
            axes: [axes.trailing_zeros() as usize, axes.ilog2() as usize],
            vector: std::array::from_fn(|c| {
                locals[label][c] - f64::from(frame.coordinates[label][c])
            }),
            height: self.height,
        }
    }

    /// Makes a warped quadrilateral a graph over its tangent plane at the centre, along which it has
    /// been found not to fold. Returns the affine coordinates of the vertex on no axis.
    fn lift(&mut self) -> Local {
        let ([a, b, ..], warp) = (self.axes, self.twist());
        let [mut along, mut across] = [a, b]
            .map(|axis| std::array::from_fn::<_, N, _>(|c| (axis[c] + 0.5 * warp[c]) / self.unit));
        let length = norm(&along);
        along = along.map(|c| c / length);
        (0..2).for_each(|_| reject(&mut across, &along, 1.0));
        let seen = |vector: [f64; N]| [&along, &across].map(|axis| dot(axis, &vector) / self.unit);
        let area = |u, v| {
            let (u, v) = (seen(u), seen(v));
            u[0] * v[1] - u[1] * v[0]
        };
        let vector = [area(warp, b) / area(a, b), area(a, warp) / area(a, b), 0.0];
        self.bulge = Some(Bulge {
            vector: std::array::from_fn(|c| warp[c] - vector[0] * a[c] - vector[1] * b[c]),
            profile: Profile::Lift(Twist {
                axes: [0, 1],
                vector,
                height: None,
            }),
        });
        std::array::from_fn(|c| if c < 2 { 1.0 + vector[c] } else { 0.0 })
    }
}

impl<const N: usize> Pair<N> {
    /// Whether a warped pair with these lattices can be straightened.
    pub fn can_straighten(&self, lattices: &[Lattice; 2]) -> bool {
        let mut sides = self.charts.iter().zip(lattices);
        sides.all(|(chart, lattice)| chart.dim == 2 || chart.is_polytope(lattice, self.noise))
    }

    /// Whether nothing would be left of the warps, which makes for far fewer points.
    pub fn straightens_to_affine(&self, lattices: &[Lattice; 2], basis_degrees: [u32; 2]) -> bool {
        (0..2).all(|side| {
            let chart = &self.charts[side];
            chart.warps.is_empty()
                || basis_degrees[side] == 0 && chart.is_polytope(&lattices[side], self.noise)
        })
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
            .is_some_and(Unwarp::has_tip)
    }

    /// Changes to affine coordinates, and finds those of the vertices. Returns the degrees that basis
    /// functions of these degrees have in them, as far as they are polynomials.
    pub fn straighten(
        &mut self,
        orientation: &Orientation,
        lattices: &[Lattice; 2],
        mut degrees: [u32; 2],
        locals: &mut Locals,
    ) -> Result<[u32; 2]> {
        self.layout = Layout::of_polytopes(self.layout.dims, self.layout.shared, true);
        self.is_affine = true;
        for (side, (chart, frame)) in self.charts.iter_mut().zip(&orientation.frames).enumerate() {
            let locals = &mut locals[side];
            chart.locate_vertices(self.layout.shared, self.common, locals)?;
            degrees[side] *= match frame.cell {
                Cell::PRISM => 2,
                cell if cell.is_cube() => cell.dim() as u32,
                _ => 1,
            };
            if chart.warps.is_empty() {
                continue;
            }
            if !chart.is_polytope(&lattices[side], self.noise) {
                locals[frame.label_off_axes()] = chart.lift();
            }
            chart.unwarp = Some(match frame.cell {
                Cell::QUADRILATERAL | Cell::PYRAMID => Unwarp::Twist(chart.twist_to(frame, locals)),
                _ => Unwarp::Solid(Multilinear::new(frame, locals)),
            });
            chart.warps.clear();
            (chart.height, chart.bending) = (None, Bending::default());
            if chart.bulge.is_some() || frame.cell != Cell::PYRAMID && degrees[side] > 0 {
                // What is not a polynomial is then the lift, or the basis itself.
                chart.bending.tilt = 1.0;
                self.is_affine = false;
            }
        }
        Ok(degrees)
    }

    /// Gives the rational pyramids their creased maps; otherwise like [`Self::straighten`]. The
    /// pieces must then not cross a crease.
    pub fn crease(
        &mut self,
        orientation: &Orientation,
        mut degrees: [u32; 2],
        locals: &mut Locals,
    ) -> Result<[u32; 2]> {
        for (side, (chart, frame)) in self.charts.iter_mut().zip(&orientation.frames).enumerate() {
            let locals = &mut locals[side];
            chart.locate_vertices(0, 0, locals)?;
            if let Some(height) = chart.height.filter(|_| chart.is_rational()) {
                if !chart.spans((0..locals.len()).collect(), 3, self.noise) {
                    fail!(
                        ToleranceUnreachable,
                        "the vertices of a pyramid span four dimensions, so it is not smooth at \
                         its tip; use fixed degrees, or split it into tetrahedra"
                    );
                }
                let twist = chart.twist_to(frame, locals);
                let crease = Crease {
                    axes: twist.axes,
                    height,
                };
                chart.bulge = Some(Bulge {
                    vector: chart.twist(),
                    profile: Profile::Crease(crease),
                });
                chart.unwarp = Some(Unwarp::Creased(twist, crease));
                chart.bending.tilt = 0.0;
                // The basis is a polynomial in x, and x is quadratic.
                degrees[side] *= 2;
            }
            chart.height = None;
            for (local, corner) in locals.iter_mut().zip(&frame.coordinates) {
                *local = corner.map(f64::from);
            }
        }
        Ok(degrees)
    }
}
