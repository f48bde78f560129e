//! The charts of general polytopes, and their patches.

use super::chart::{Chart, reject};
use super::elements::{check_coordinates, point};
use super::pair::{Pair, largest_coordinate};
use crate::contact::{FreePoint, Labelling};
use crate::decomposition::{Layout, Local, MAX_FACTORS, Patches, Skeleton, push_simplices};
use crate::error::{Result, fail};
use crate::limits::MAX_DIM;
use crate::polytope::hull::{Flat, difference, norm, unit_for};
use crate::polytope::{Polytope, VertexSet, dot};

/// The frame coordinates of the vertices of x and y, by label.
pub type Locals = [Vec<Local>; 2];

impl Layout {
    /// `in_y` tells whether basis functions depend on y.
    pub fn of_polytopes(dims: [usize; 2], shared: usize, in_y: bool) -> Self {
        let cell_factors: [u8; MAX_FACTORS] =
            std::array::from_fn(|c| u8::from(in_y || c < dims[0]));
        let radial_power = (dims[0] + if in_y { dims[1] } else { 0 }).saturating_sub(shared + 1);
        Self {
            dims,
            shared,
            radial_power,
            cell_factors,
        }
    }
}

impl<const N: usize> Pair<N> {
    /// Takes the geometry of two labelled polytopes.
    pub fn set_polytopes(
        &mut self,
        labels: &Labelling,
        polytopes: [&Polytope; 2],
        locals: &mut Locals,
    ) -> Result<()> {
        let ([x, y], common, shared) = (polytopes, labels.common, labels.common_dim.unwrap_or(0));
        let dims = [x.dim(), y.dim()];
        (self.layout, self.common, self.space_dim) = (
            Layout::of_polytopes(dims, shared, true),
            common,
            x.space_dim(),
        );
        let in_x = labels.x.iter().map(|&v| x.vertex(v));
        let in_y = in_x
            .clone()
            .take(common)
            .chain(labels.y[common..].iter().map(|&v| y.vertex(v)));
        let largest = self.charts[0]
            .set_vertices(None, in_x)?
            .max(self.charts[1].set_vertices(None, in_y)?);
        self.seat_common_face();
        for (side, chart) in self.charts.iter_mut().enumerate() {
            chart.choose_axes(dims[side], shared, common, false)?;
            chart.locate_vertices(shared, common, &mut locals[side])?;
        }
        self.finish(largest, dims)
    }

    /// Moves the vertices of a tiny common face into the planes of both polytopes, by about their
    /// noise. The face gives the charts their first axes, and its direction is far less certain
    /// than those planes are: unmoved, it would tilt them.
    fn seat_common_face(&mut self) {
        let (common, shared) = (self.common, self.layout.shared);
        let longest = |vertices: &[[f64; N]]| vertices.iter().map(norm).fold(0.0, f64::max);
        let [x, y] = self.charts.each_ref().map(|chart| &chart.vertices[..]);
        let ratio = longest(&x[..common]) / longest(x).max(longest(y)).max(f64::MIN_POSITIVE);
        if shared == 0 || ratio > 1e-2 {
            return;
        }
        let planes = [(x, self.layout.dims[0]), (y, self.layout.dims[1])].map(|(vertices, dim)| {
            let span = || Flat::span(vertices, || 0..vertices.len(), |flat, _| flat.dim < dim);
            (shared < dim && dim < self.space_dim).then(span)
        });
        let off_plane = |side: usize, vector: [f64; N]| {
            planes[side]
                .as_ref()
                .map_or([0.0; N], |plane| plane.reject(plane.reject(vector)))
        };
        let onto_x = |vector: [f64; N]| difference(&vector, &off_plane(0, vector));
        for label in 1..common {
            let mut vertex = onto_x(self.charts[0].vertices[label]);
            // Steepest descent within x's plane toward y's. Planes that nearly coincide meet anywhere,
            // so a step is weighed against the tilt that it saves.
            for _ in 0..MAX_DIM {
                let slope = onto_x(off_plane(1, vertex));
                let gain = norm(&off_plane(1, slope)) / norm(&slope).max(f64::MIN_POSITIVE);
                let step = 1.0 / (gain * gain + ratio * ratio);
                (0..N).for_each(|c| vertex[c] -= step * slope[c]);
            }
            self.charts
                .iter_mut()
                .for_each(|chart| chart.vertices[label] = vertex);
        }
    }

    /// Takes the geometry of one labelled polytope. y is the projection of x on the singular set;
    /// where there is none, it is x.
    pub fn set_singular(
        &mut self,
        labels: &Labelling,
        polytope: &Polytope,
        points: &[f64],
        locals: &mut Locals,
    ) -> Result<()> {
        let (dim, common) = (polytope.dim(), labels.common);
        let shared = if points.is_empty() {
            dim
        } else {
            labels.common_dim.unwrap_or(0)
        };
        (self.layout, self.common) = (Layout::of_polytopes([dim, shared], shared, false), common);
        self.space_dim = polytope.space_dim();
        check_coordinates(format_args!("the singular set"), self.space_dim, points)?;
        let [x, y] = &mut self.charts;
        let origin = (labels.free_point == Some(FreePoint::On)).then_some(points);
        let largest = x.set_vertices(origin, labels.x.iter().map(|&v| polytope.vertex(v)))?;
        let spanned = labels.common_dim.unwrap_or(0);
        x.choose_axes(dim, spanned, common, true)?;
        x.locate_vertices(spanned, common, &mut locals[0])?;
        y.set_vertices(None, std::iter::empty())?;
        y.origin = if labels.free_point.is_some() {
            point(points)
        } else {
            x.origin
        };
        (y.dim, y.axes, y.unit, y.measure, y.thickness) =
            (shared, x.axes, x.unit, 1.0, x.thickness);
        self.finish(largest, [dim, 0])?;
        // The labels have settled where the singular set lies.
        self.slack = 0.0;
        Ok(())
    }
}

impl<const N: usize> Chart<N> {
    /// Starts at `origin`, or else at the first vertex. Returns the largest coordinate.
    fn set_vertices<'a>(
        &mut self,
        origin: Option<&'a [f64]>,
        vertices: impl Iterator<Item = &'a [f64]> + Clone,
    ) -> Result<f64> {
        self.origin = point(origin.or(vertices.clone().next()).unwrap_or(&[]));
        self.clear_warps();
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
            self.vertices.push(difference(&point(vertex), &self.origin));
        }
        Ok(largest)
    }

    /// Takes as each axis the vertex farthest from the span of those before, so that coordinates
    /// are of order one on any shape. The first `shared` are among the `common` vertices. If
    /// `normal`, the others are made normal to those.
    fn choose_axes(
        &mut self,
        dim: usize,
        shared: usize,
        common: usize,
        normal: bool,
    ) -> Result<()> {
        let mut normals = [[0.0; N]; MAX_DIM];
        for axis in 0..dim {
            let candidates = &self.vertices[..if axis < shared {
                common
            } else {
                self.vertices.len()
            }];
            let unit = unit_for(candidates.as_flattened());
            let rest = |vertex: &[f64; N], count: usize| {
                let mut rest = vertex.map(|c| c / unit);
                normals[..count]
                    .iter()
                    .chain(&normals[..count])
                    .for_each(|other| reject(&mut rest, other, 1.0));
                rest
            };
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
            } else if axis < shared && square.sqrt() * unit < 1e-2 * norm(vertex) {
                // Along nearly parallel axes, a vertex off a slender face has large coordinates that cancel.
                away.map(|c| c * unit)
            } else {
                *vertex
            };
            normals[axis] = away.map(|c| c / square.sqrt());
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
        // Axis a is the sum of r[a][b] q[b], with orthogonal q whose diagonal r is one.
        let (mut q, mut squares, mut r) = (
            [[0.0; N]; MAX_DIM],
            [1.0; MAX_DIM],
            [[0.0; MAX_DIM]; MAX_DIM],
        );
        let split = |vector: &[f64; N], q: &[[f64; N]], squares: &Local| {
            let (mut rest, mut parts) = (vector.map(|c| c / self.unit), Local::default());
            for b in (0..q.len()).chain(0..q.len()) {
                parts[b] += dot(&rest, &q[b]) / squares[b];
                reject(&mut rest, &q[b], squares[b]);
            }
            (rest, parts)
        };
        for a in 0..self.dim {
            (q[a], r[a]) = split(&self.axes[a], &q[..a], &squares);
            squares[a] = dot(&q[a], &q[a]).max(f64::MIN_POSITIVE);
        }
        locals.clear();
        locals.try_reserve(self.vertices.len())?;
        for (label, vertex) in self.vertices.iter().enumerate() {
            let dim = if label < common { shared } else { self.dim };
            let (_, mut local) = split(vertex, &q[..dim], &squares);
            for a in (0..dim).rev() {
                (0..a).for_each(|b| local[b] -= local[a] * r[a][b]);
            }
            locals.push(local);
        }
        Ok(())
    }
}

/// Appends the patches of a skeleton. With `about_point` they are the pyramids from the origin over
/// the facets for which it is false.
pub fn push_pieces(
    patches: &mut Patches,
    layout: &Layout,
    skeleton: &Skeleton,
    locals: &Locals,
    about_point: Option<&dyn Fn(&VertexSet) -> bool>,
    limit: usize,
) -> Result<()> {
    let mut push = |apex: &[Local], paths: &[VertexSet], base| {
        for simplices in skeleton.simplices(paths, base) {
            push_simplices(patches, layout, [apex, &locals[0], &locals[1]], simplices)?;
            patches.check_size(limit)?;
        }
        Ok(())
    };
    let Some(holds_point) = about_point else {
        return skeleton
            .hulls
            .iter()
            .try_for_each(|hull| push(&locals[0], &hull.paths, hull.base));
    };
    let faces = &skeleton.lattices[0].faces;
    let mut bases = faces[0]
        .facets
        .iter()
        .filter(|&&facet| !holds_point(&faces[facet].vertices));
    bases.try_for_each(|&facet| {
        push(
            &[Local::default()],
            &[VertexSet::from_iter([0])],
            [facet, 0],
        )
    })
}
