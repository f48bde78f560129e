//! Affine coordinates for an element that is given by its vertices alone.

use super::coordinates::{check_coordinates, largest_coordinate};
use super::map::{ElementMap, Nonlinear};
use crate::error::{Result, fail};
use crate::numeric::{Qr, difference, dot, embed, norm, unit_for};
use crate::polytope::Local;
use crate::tuning::SLENDER_FACE;

impl<const N: usize> ElementMap<N> {
    /// Starts at `origin`, or else at the first vertex. Returns the largest coordinate.
    pub fn set_vertices<'a>(
        &mut self,
        origin: Option<&'a [f64]>,
        vertices: impl Iterator<Item = &'a [f64]> + Clone,
    ) -> Result<f64> {
        self.origin = embed(origin.or(vertices.clone().next()).unwrap_or(&[]));
        (self.nonlinear, self.bubble) = (Nonlinear::None, None);
        self.vertices.clear();
        let mut largest = 0.0f64;
        for vertex in vertices {
            match largest_coordinate(vertex) {
                Some(value) => largest = largest.max(value),
                None => check_coordinates(
                    format_args!("the point {vertex:?} of a polytope"),
                    vertex.len(),
                    vertex,
                )?,
            }
            self.vertices.try_reserve(1)?;
            self.vertices.push(difference(&embed(vertex), &self.origin));
        }
        Ok(largest)
    }

    /// Takes as each axis the vertex farthest from the span of those before, so that coordinates
    /// are of order one on any shape. The first `shared` are among the `common` vertices. If
    /// `normal`, the others are made normal to those.
    pub fn choose_axes(
        &mut self,
        dim: usize,
        shared: usize,
        common: usize,
        normal: bool,
    ) -> Result<()> {
        let mut qr: Qr<N> = Qr::of([]);
        for axis in 0..dim {
            let all = &self.vertices[..];
            let candidates = if axis < shared { &all[..common] } else { all };
            let unit = unit_for(candidates.as_flattened());
            let rest = |vertex: &[f64; N], count| qr.split(vertex.map(|c| c / unit), count).0;
            let heights = candidates.iter().map(|vertex| (rest(vertex, axis), vertex));
            let highest = heights
                .map(|(rest, vertex)| (dot(&rest, &rest), rest, vertex))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((square, away, vertex)) = highest.filter(|highest| highest.0 > 0.0) else {
                fail!(
                    Degenerate,
                    "a polytope of {dim} dimensions spans only {axis} from its common face"
                );
            };
            self.axes[axis] = if normal && axis >= shared {
                rest(vertex, shared).map(|c| c * unit)
            } else if axis < shared && square.sqrt() * unit < SLENDER_FACE * norm(vertex) {
                // Along nearly parallel axes, a vertex off a slender face has large coordinates that
                // cancel.
                away.map(|c| c * unit)
            } else {
                *vertex
            };
            qr.push(away, 0.0);
        }
        self.measure_axes(dim);
        Ok(())
    }

    /// The coordinates of the vertices along the axes. The `common` ones lie on the first `shared`.
    pub fn locate_vertices(
        &self,
        shared: usize,
        common: usize,
        locals: &mut Vec<Local>,
    ) -> Result<()> {
        let in_unit = |vector: &[f64; N]| vector.map(|c| c / self.unit);
        let qr: Qr<N> = Qr::of(self.axes[..self.dim].iter().map(in_unit));
        locals.clear();
        locals.try_reserve(self.vertices.len())?;
        for (label, vertex) in self.vertices.iter().enumerate() {
            let dim = if label < common { shared } else { self.dim };
            locals.push(qr.solve(in_unit(vertex), dim).1);
        }
        Ok(())
    }
}
