//! The base of a piece as a set of differences x - y.

use crate::decomposition::{Difference, Direction, MAX_COLUMNS, MAX_FACTORS, Patch};
use crate::numeric::{difference, norm};
use crate::pair::Pair;
use crate::rule::Columns;
use crate::simd::LANES;
use crate::tuning::LEAST_RADIUS;
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most vertices of all the factors of a piece.
pub const MAX_BASE_VERTICES: usize = 2 * MAX_FACTORS;

/// The barycentric coordinates on every factor of a base, one factor after another.
pub type BasePoint = [f64; MAX_BASE_VERTICES];

/// A face of a base: some vertices of every factor, as bits.
pub type BaseFace = u32;

/// A piece at the end of its radial variable and the middle of its apex set; or else all of it.
pub struct Base<'a, const N: usize> {
    pub pair: &'a Pair<N>,
    /// Where each factor's vertices start, and where the last ends.
    starts: ArrayVec<[usize; MAX_FACTORS + 1]>,
    /// Set if it is a tile, which has x - y in twice the precision.
    pub(super) exact: Option<Patch<'a>>,
    /// Set if all factors count. Then x - y is divided by λ.
    throughout: Option<Patch<'a>>,
    /// Otherwise the columns are affine on the whole base, not only on each factor.
    origin: [f64; MAX_COLUMNS],
    /// What each vertex adds to the columns.
    pub(super) steps: [[f64; MAX_COLUMNS]; MAX_BASE_VERTICES],
}

/// Adds `share` times a patch's columns at a point, given the corners that the factors so far leave.
fn contract(corners: &[f64], starts: &[usize], point: &BasePoint, share: f64, sum: &mut [f64]) {
    let &[start, end, ..] = starts else {
        sum.iter_mut()
            .zip(corners)
            .for_each(|(sum, c)| *sum += share * c);
        return;
    };
    let tables = corners.chunks_exact(corners.len() / (end - start));
    for (table, weight) in tables
        .zip(&point[start..end])
        .filter(|(_, weight)| **weight != 0.0)
    {
        contract(table, &starts[1..], point, share * weight, sum);
    }
}

/// The members of a face, ascending. Collecting a filter over all vertices hangs LLVM's optimiser.
pub fn members(mut face: BaseFace) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (face != 0).then(|| face.trailing_zeros() as usize);
        face &= face.wrapping_sub(1);
        lowest
    })
}

/// The point that a face of one corner is.
pub fn corner_point(corner: BaseFace) -> BasePoint {
    std::array::from_fn(|v| f64::from(corner >> v & 1))
}

impl<'a, const N: usize> Base<'a, N> {
    pub fn new(pair: &'a Pair<N>, piece: Patch<'a>) -> Self {
        let (shape, first) = (piece.shape, piece.shape.first_angular());
        let is_radial = first > 0 && shape.factors[first - 1].direction == Direction::Radial;
        let tables = piece
            .corners
            .chunks_exact((shape.corners(first..) * shape.width).max(1));
        let tables = tables
            .skip(usize::from(is_radial))
            .step_by(1 + usize::from(is_radial));
        let share = 1.0 / tables.len().max(1) as f64;
        let mean = |at: usize| -> [f64; MAX_COLUMNS] {
            let mut columns = [0.0; MAX_COLUMNS];
            for table in tables.clone() {
                (0..pair.layout.columns()).for_each(|c| columns[c] += share * table[at + c]);
            }
            columns
        };
        let (origin, mut steps) = (mean(0), [[0.0; MAX_COLUMNS]; MAX_BASE_VERTICES]);
        let (mut starts, mut start) = (ArrayVec::new(), 0);
        for f in first..shape.factors.len() {
            starts.push(start);
            for v in 1..shape.factors[f].corners() {
                steps[start + v] = difference(&mean(v * shape.step(f)), &origin);
            }
            start += shape.factors[f].corners();
        }
        starts.push(start);
        Self {
            pair,
            starts,
            exact: (pair.layout.is_tiled() && shape.width > pair.layout.columns()).then_some(piece),
            throughout: None,
            origin,
            steps,
        }
    }

    /// All that x - y can be on a patch. On a non-affine pair its base changes along the other factors.
    pub fn throughout(pair: &'a Pair<N>, patch: Patch<'a>) -> Self {
        if pair.has_affine_difference() {
            return Self::new(pair, patch);
        }
        let ends = patch.shape.factors.iter().scan(0, |end, factor| {
            *end += factor.corners();
            Some(*end)
        });
        Self {
            pair,
            starts: std::iter::once(0).chain(ends).collect(),
            exact: None,
            throughout: Some(patch),
            origin: [0.0; MAX_COLUMNS],
            steps: [[0.0; MAX_COLUMNS]; MAX_BASE_VERTICES],
        }
    }

    /// The vertices of each factor.
    pub fn factors(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        self.starts.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// The vertices of each factor that a face has.
    pub fn split(&self, face: BaseFace) -> impl Iterator<Item = BaseFace> + Clone {
        self.factors()
            .map(move |range| face & ((1 << range.end) - (1 << range.start)))
    }

    /// The facets of a face, each with the vertex that it lacks.
    pub fn facets(&self, face: BaseFace) -> impl Iterator<Item = (BaseFace, usize)> + use<N> {
        let moving = self.split(face).filter(|factor| factor.count_ones() > 1);
        members(moving.sum()).map(move |v| (face ^ 1 << v, v))
    }

    pub fn dim(&self, face: BaseFace) -> usize {
        face.count_ones() as usize - self.factors().count()
    }

    pub fn whole(&self) -> BaseFace {
        (1 << self.starts[self.starts.len() - 1]) - 1
    }

    /// The columns of a point, and its λ.
    pub fn columns(&self, mut point: BasePoint) -> ([f64; MAX_COLUMNS], f64) {
        let (mut columns, mut radius) = (self.origin, 1.0);
        let Some(Patch { shape, corners }) = self.throughout else {
            let steps = point.iter().zip(&self.steps);
            for (share, step) in steps.filter(|(share, _)| **share != 0.0) {
                (0..self.pair.layout.columns()).for_each(|c| columns[c] += share * step[c]);
            }
            return (columns, radius);
        };
        let mut factors = shape.factors.iter().zip(self.starts);
        if let Some((radial, v)) = factors.find(|(factor, _)| factor.direction == Direction::Radial)
        {
            point[v] *= 1.0 - LEAST_RADIUS;
            point[v + 1] = 1.0 - point[v];
            radius = point[v] * radial.span[0] + point[v + 1] * radial.span[1];
        }
        contract(corners, &self.starts, &point, 1.0, &mut columns);
        (columns, radius)
    }

    /// Hands x - y at each of `count` points to `take`, in order.
    pub fn images(
        &self,
        count: usize,
        point: impl Fn(usize) -> BasePoint,
        take: impl FnMut(usize, [f64; N]),
    ) {
        self.differences(count, |i| self.columns(point(i)), take);
    }

    /// The same from columns, with a divisor for each.
    fn differences(
        &self,
        count: usize,
        point: impl Fn(usize) -> ([f64; MAX_COLUMNS], f64),
        mut take: impl FnMut(usize, [f64; N]),
    ) {
        let width = self.pair.layout.columns();
        for first in (0..count).step_by(LANES) {
            let (mut values, mut radii) = (self.origin.map(|c| [c; LANES]), [1.0; LANES]);
            let lanes = 0..LANES.min(count - first);
            for lane in lanes.clone() {
                let columns;
                (columns, radii[lane]) = point(first + lane);
                (0..width).for_each(|c| values[c][lane] = columns[c]);
            }
            if let Some(pull_back) = self.pair.pull_back.as_ref().filter(|to| to.moves_points()) {
                // The next column stands for the weights.
                pull_back.apply(&mut values[..=width]);
            }
            let images = self.pair.differences(Columns(&values));
            for lane in lanes {
                let image = std::array::from_fn(|c| images[c][lane] / radii[lane]);
                take(first + lane, image);
            }
        }
    }

    /// x - y at a point.
    pub fn image(&self, point: &BasePoint) -> [f64; N] {
        let mut only = [0.0; N];
        self.images(1, |_| *point, |_, image| only = image);
        only
    }

    pub fn distance(&self, point: &BasePoint) -> f64 {
        norm(&self.image(point))
    }

    /// The edges of a face from the first vertex of each factor.
    pub fn edges(&self, face: BaseFace) -> impl Iterator<Item = [usize; 2]> + Clone {
        let from = |factor: BaseFace| {
            members(factor)
                .skip(1)
                .map(move |v| [factor.trailing_zeros() as usize, v])
        };
        self.split(face).flat_map(from)
    }

    /// x - y at a point, and its derivative toward each vertex of a face.
    pub fn tangent(
        &self,
        face: BaseFace,
        point: &BasePoint,
    ) -> ([f64; N], [[f64; N]; MAX_BASE_VERTICES]) {
        let (layout, here) = (&self.pair.layout, self.columns(*point));
        // From an anchor, x - y changes without cancellation however short the step. So the slope
        // between surfaces that nearly coincide is not lost.
        let is_anchored = layout.apart == Difference::Anchored && self.throughout.is_none();
        let (step, dim) = (if is_anchored { 1e-20 } else { 1e-6 }, layout.difference());
        let vertices: ArrayVec<[usize; MAX_BASE_VERTICES]> = members(face).collect();
        let toward = |v: usize, step: f64| {
            let mut point = *point;
            let factor = self.factors().filter(|factor| factor.contains(&v));
            factor.flatten().for_each(|v| point[v] *= 1.0 - step);
            point[v] += step;
            self.columns(point)
        };
        // The first is the point itself.
        let columns = |i: usize| match i.checked_sub(1).map(|i| vertices[i]) {
            None => here,
            Some(v) if !is_anchored => toward(v, step),
            Some(v) => {
                let (end, mut columns) = (toward(v, 1.0).0, [0.0; MAX_COLUMNS]);
                for c in 0..dim {
                    (columns[c], columns[dim + c]) = (here.0[c], step * (end[c] - here.0[c]));
                }
                (columns, 1.0)
            }
        };
        let (mut value, mut slopes) = ([0.0; N], [[0.0; N]; MAX_BASE_VERTICES]);
        self.differences(vertices.len() + 1, columns, |i, image| match i {
            0 => value = image,
            _ if is_anchored => slopes[vertices[i - 1]] = image.map(|c| c / step),
            _ => slopes[vertices[i - 1]] = difference(&image, &value).map(|c| c / step),
        });
        (value, slopes)
    }
}
