//! A pair that need not conform, as *tiles*: products of simplices, on which x - y is affine if the
//! elements are flat.

use super::geometry::Pair;
use super::pull_back::PullBack;
use super::reparametrize::Proxy;
use crate::contact::{Frame, Orientation};
use crate::decomposition::{
    Difference, Direction, Factor, Locals, Patches, PyramidalDecomposition, Shape,
};
use crate::element::{mean_plane, project};
use crate::error::Result;
use crate::limits::MAX_DIM;
use crate::numeric::{DoubleDouble, Qr, embed, norm, unit_for};
use crate::polytope::{Cell, VertexSet};
use crate::tuning::COMMON_PLANE;
use tinyvec::ArrayVec;

/// What an element is cut into.
#[derive(Clone, Copy)]
pub enum Parts<'a> {
    /// Nothing: in its frame it is a product of simplices.
    Whole(&'a Frame),
    /// The two tetrahedra of a pyramid.
    Halves([VertexSet; 2]),
    Simplices(&'a [VertexSet]),
}

/// A product of simplices in one element, as labels: a corner, and each factor's other vertices.
#[derive(Default)]
struct Part {
    corner: usize,
    factors: ArrayVec<[ArrayVec<[usize; MAX_DIM]>; MAX_DIM]>,
}

impl Parts<'_> {
    fn simplices(&self) -> &[VertexSet] {
        match self {
            Self::Whole(_) => &[],
            Self::Halves(halves) => halves,
            Self::Simplices(simplices) => simplices,
        }
    }

    /// `factor_bits` has the factor of each axis, as in a layout.
    fn iter(&self, factor_bits: &[u8]) -> impl Iterator<Item = Part> {
        let mut whole = None;
        if let Self::Whole(frame) = self {
            let labels = |bit: u8| {
                let axes = frame.axes.iter().zip(factor_bits);
                axes.filter(|(_, bits)| **bits == 1 << bit)
                    .map(|(&label, _)| label.into())
                    .collect()
            };
            whole = Some(Part::new(0, (0..MAX_DIM as u8).map(labels)));
        }
        let simplices = self.simplices().iter().map(|simplex| {
            let mut labels = simplex.iter();
            Part::new(labels.next().unwrap_or(0), [labels.collect()].into_iter())
        });
        whole.into_iter().chain(simplices)
    }
}

impl Part {
    fn new(corner: usize, factors: impl Iterator<Item = ArrayVec<[usize; MAX_DIM]>>) -> Self {
        let factors = factors.filter(|labels| !labels.is_empty()).collect();
        Self { corner, factors }
    }
}

impl<const N: usize> Pair<N> {
    /// Gives two elements without common vertices the coordinates in which they are tiled, and finds
    /// those of their vertices. `degrees` become those that the bases have in them. Faces that are planar
    /// to within `flatness` count as flat. Other quadrilaterals get the coordinates of a projection if
    /// they `may_project`.
    pub fn cut_elements<'a>(
        &mut self,
        (orientation, pyramidal): (&'a Orientation, &'a PyramidalDecomposition),
        (flatness, may_project): (f64, bool),
        degrees: &mut [u32; 2],
        locals: &mut Locals,
    ) -> Result<[Parts<'a>; 2]> {
        let mut parts = orientation.frames.each_ref().map(Parts::Whole);
        let warps = [0, 1].map(|side| self.maps[side].face_warp(&pyramidal.lattices[side]));
        let is_flat = [0, 1].map(|side| warps[side] <= flatness && self.maps[side].dim <= 3);
        let is_projected = [0, 1].map(|side| {
            may_project
                && self.maps[side].dim == 2
                && !is_flat[side]
                && !self.maps[side].terms().is_empty()
        });
        let plane = self.common_plane(is_projected);
        let mut sides = [None; 2];
        for (side, frame) in orientation.frames.iter().enumerate() {
            let (map, locals, degree) = (&self.maps[side], &mut locals[side], &mut degrees[side]);
            if map.is_affine() || !(is_flat[side] || is_projected[side]) {
                sides[side] = self.halve(side, frame, locals, degree)?;
                if frame.cell == Cell::PYRAMID {
                    parts[side] = Parts::Halves(frame.halves());
                }
                continue;
            }
            map.locate_vertices(0, 0, locals)?;
            match &plane {
                _ if is_flat[side] => self.count_move(warps[side]),
                Some(plane) => _ = project(map, plane, locals),
                None => _ = project(map, &mean_plane(map), locals),
            }
            let proxy = is_projected[side].then_some(Proxy::Flat);
            sides[side] = self.substitute(side, frame, (locals, proxy), degree);
            parts[side] = Parts::Simplices(pyramidal.triangulation(side));
            let (start, dim) = (self.layout.start(side), self.layout.dims[side]);
            self.layout.cell_factors[start..][..dim].fill(1);
        }
        self.choose_difference();
        self.pull_back = Some(PullBack::new(self.layout, sides));
        Ok(parts)
    }

    /// The plane of either element on which those that are projected keep most, if that is enough.
    /// Over one plane, surfaces that lie on each other have coordinates that correspond affinely.
    fn common_plane(&self, is_projected: [bool; 2]) -> Option<Qr<N, 2>> {
        let maps = self
            .maps
            .iter()
            .zip(is_projected)
            .filter_map(|(map, is)| is.then_some(map));
        let kept = |plane: &Qr<N, 2>| {
            maps.clone()
                .map(|map| project(map, plane, &mut []))
                .fold(1.0, f64::min)
        };
        let planes = self.maps.iter().filter(|map| map.dim == 2).map(mean_plane);
        let best = planes.max_by(|a, b| kept(a).total_cmp(&kept(b)));
        best.filter(|plane| kept(plane) >= COMMON_PLANE)
    }

    /// Sets the columns of x - y for tiles.
    pub fn choose_difference(&mut self) {
        if self.maps.iter().any(|map| !map.is_affine()) {
            self.layout.apart = Difference::Anchored;
            return;
        }
        self.span = Qr::of([]);
        if self.space_dim <= self.span.q.len() {
            for c in 0..self.space_dim {
                self.span
                    .push(std::array::from_fn(|i| f64::from(i == c)), 0.0);
            }
        } else {
            let axes = self.maps.iter().flat_map(|map| &map.axes[..map.dim]);
            for vector in axes.chain([&self.offset]) {
                let unit = unit_for(vector);
                let vector = vector.map(|c| c / unit);
                self.span.push(vector, f64::EPSILON * norm(&vector));
            }
        }
        self.layout.apart = Difference::Components(self.span.len.max(1));
    }

    /// Appends the product of each part of x with each of y. `vertex` gives the caller's coordinates
    /// by side and label. Components of x - y come from those in twice the precision: after the
    /// layout's columns, a tile has what each lacks.
    pub fn push_tiles<'v>(
        &self,
        parts: [Parts<'_>; 2],
        (locals, vertex): (&Locals, impl Fn(usize, usize) -> &'v [f64]),
        tiles: &mut Patches,
        limit: usize,
    ) -> Result<()> {
        let layout = &self.layout;
        let components = match layout.apart {
            Difference::Components(count) => count,
            _ => 0,
        };
        let each = |side: usize| parts[side].iter(&layout.cell_factors[layout.start(side)..]);
        for x in each(0) {
            for y in each(1) {
                let dims = x.factors.iter().chain(&y.factors).map(ArrayVec::len);
                let shape = Shape {
                    factors: dims
                        .map(|dim| Factor::new(Direction::Angular, dim, [0, 0]))
                        .collect(),
                    width: layout.columns() + components,
                    ..Shape::default()
                };
                tiles.push_piece(layout, shape, |vertices, corner| {
                    let (mut vertices, mut apart) = (vertices.iter(), [DoubleDouble::ZERO; N]);
                    for (side, part, sign) in [(0, &x, 1.0), (1, &y, -1.0)] {
                        let mut add = |label: usize, times: f64| {
                            for c in 0..layout.dims[side] {
                                corner[layout.start(side) + c] += times * locals[side][label][c];
                            }
                            let point: [f64; N] = embed(vertex(side, label));
                            (0..self.len())
                                .for_each(|c| apart[c] = apart[c] + sign * times * point[c]);
                        };
                        add(part.corner, 1.0);
                        for (labels, &v) in part
                            .factors
                            .iter()
                            .zip(&mut vertices)
                            .filter(|(_, v)| **v > 0)
                        {
                            add(part.corner, -1.0);
                            add(labels[v - 1], 1.0);
                        }
                    }
                    for (k, axis) in self.span.q[..components].iter().enumerate() {
                        let sum = (0..self.len())
                            .fold(DoubleDouble::ZERO, |sum, c| sum + apart[c] * axis[c]);
                        corner[layout.difference() + k] = sum.hi;
                        corner[layout.columns() + k] = sum.lo;
                    }
                    if layout.apart == Difference::Anchored {
                        // Each point is its own anchor.
                        corner[2 * layout.difference()] = 1.0;
                    }
                })?;
                tiles.check_size(limit)?;
            }
        }
        Ok(())
    }
}
