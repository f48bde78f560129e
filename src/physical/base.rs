//! The base of a piece as a set of differences x - y, and where on it they are least.

use super::pair::Pair;
use crate::decomposition::{Direction, MAX_COLUMNS, MAX_FACTORS, Patch};
use crate::error::Result;
use crate::polytope::hull::{difference, norm};
use crate::polytope::nearest;
use crate::rule::Columns;
use crate::simd::LANES;
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most vertices of all the factors of a piece.
pub const MAX_BASE_VERTICES: usize = 2 * MAX_FACTORS;

/// The barycentric coordinates on every factor of a base, one factor after another.
pub type BasePoint = [f64; MAX_BASE_VERTICES];

/// A face of a base: some vertices of every factor, as bits.
pub type BaseFace = u32;

/// Memory for the corners of a face.
#[derive(Debug, Default)]
pub struct Hulls {
    /// Each corner, as a face.
    corners: Vec<BaseFace>,
    images: Vec<f64>,
    weights: Vec<f64>,
}

/// The point of a face where |x - y| is least, or nearly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nearest {
    pub point: BasePoint,
    pub distance: f64,
    /// The longest change of x - y along an edge of the face.
    pub longest: f64,
}

/// A piece at the end of its radial variable and the middle of its apex set; or else all of it.
pub struct Base<'a, const N: usize> {
    pair: &'a Pair<N>,
    /// Where each factor's vertices start, and where the last ends.
    starts: ArrayVec<[usize; MAX_FACTORS + 1]>,
    /// Set if all factors count. Then x - y is divided by λ.
    throughout: Option<Patch<'a>>,
    /// Otherwise the columns are affine on the whole base, not only on each factor.
    origin: [f64; MAX_COLUMNS],
    /// What each vertex adds to the columns.
    steps: [[f64; MAX_COLUMNS]; MAX_BASE_VERTICES],
}

/// Nearer to the common face than this, x - y over λ hardly changes, but loses digits.
const LEAST_RADIUS: f64 = 1e-3;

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
    pub fn new(pair: &'a Pair<N>, piece: Patch<'_>) -> Self {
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
                columns
                    .iter_mut()
                    .zip(&table[at..at + shape.width])
                    .for_each(|(sum, c)| *sum += share * c);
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
            throughout: None,
            origin,
            steps,
        }
    }

    /// On a warped pair the base changes along the other factors, and may clash anywhere.
    pub fn throughout(pair: &'a Pair<N>, patch: Patch<'a>) -> Self {
        let ends = patch.shape.factors.iter().scan(0, |end, factor| {
            *end += factor.corners();
            Some(*end)
        });
        Self {
            pair,
            starts: std::iter::once(0).chain(ends).collect(),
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

    pub fn whole(&self) -> BaseFace {
        (1 << self.starts[self.starts.len() - 1]) - 1
    }

    /// The columns of a point, and its λ.
    fn columns(&self, mut point: BasePoint) -> ([f64; MAX_COLUMNS], f64) {
        let (mut columns, mut radius) = (self.origin, 1.0);
        let Some(Patch { shape, corners }) = self.throughout else {
            for (share, step) in point
                .iter()
                .zip(&self.steps)
                .filter(|(share, _)| **share != 0.0)
            {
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
    pub(super) fn images(
        &self,
        count: usize,
        point: impl Fn(usize) -> BasePoint,
        mut take: impl FnMut(usize, [f64; N]),
    ) {
        let width = self.pair.layout.columns();
        for first in (0..count).step_by(LANES) {
            let (mut values, mut radii) = (self.origin.map(|c| [c; LANES]), [1.0; LANES]);
            let lanes = 0..LANES.min(count - first);
            for lane in lanes.clone() {
                let columns;
                (columns, radii[lane]) = self.columns(point(first + lane));
                (0..width).for_each(|c| values[c][lane] = columns[c]);
            }
            if let Some(pull_back) = &self.pair.pull_back {
                // The next column stands for the weights.
                pull_back.apply(&mut values[..=width]);
            }
            let images = self.pair.differences(Columns(&values));
            for lane in lanes {
                take(
                    first + lane,
                    std::array::from_fn(|c| images[c][lane] / radii[lane]),
                );
            }
        }
    }

    /// |x - y| at a point.
    pub fn distance(&self, point: &BasePoint) -> f64 {
        let mut distance = 0.0;
        self.images(1, |_| *point, |_, image| distance = norm(&image));
        distance
    }

    /// Searches a face by Wolfe's method. A corner is preferred if it is at most `leeway` times as
    /// far as the nearest point.
    pub fn nearest(&self, face: BaseFace, leeway: f64, hulls: &mut Hulls) -> Result<Nearest> {
        let count = self
            .split(face)
            .map(|factor| factor.count_ones() as usize)
            .product();
        hulls.list_corners::<N>(self.split(face), count)?;
        let (corners, images, weights) = hulls.parts::<N>();
        let (mut corner, mut least) = (0, f64::INFINITY);
        self.images(
            count,
            |i| corner_point(corners[i]),
            |i, image| {
                images[i] = image;
                if norm(&image) < least {
                    (corner, least) = (corners[i], norm(&image));
                }
            },
        );
        let edges = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        let edges = edges.filter(|&(a, b)| (corners[a] ^ corners[b]).count_ones() == 2);
        let longest = edges
            .map(|(a, b)| norm(&difference(&images[a], &images[b])))
            .fold(0.0, f64::max);

        let at_corner = Nearest {
            point: corner_point(corner),
            distance: least,
            longest,
        };
        nearest(images, weights);
        let mut point = BasePoint::default();
        for (&corner, weight) in corners.iter().zip(weights.iter()) {
            members(corner).for_each(|v| point[v] += weight);
        }
        let distance = self.distance(&point);
        let mut best = match distance < 0.999 * least {
            true => (point, distance),
            false => (at_corner.point, least),
        };
        if !self.pair.is_affine {
            best = self.descend(face, best, self.pair.slack, hulls);
        }
        let (point, distance) = best;
        Ok(match least <= leeway * distance {
            true => at_corner,
            false => Nearest {
                point,
                distance,
                longest,
            },
        })
    }

    /// Whether x - y comes within the slack of zero. On a warped pair, a clash may be missed.
    pub fn clashes(&self, hulls: &mut Hulls) -> Result<bool> {
        let (whole, slack) = (self.whole(), self.pair.slack);
        let nearest = self.nearest(whole, 1.0, hulls)?;
        if self.pair.is_affine
            || nearest.distance <= slack
            || nearest.distance > 0.2 * nearest.longest
        {
            return Ok(nearest.distance <= slack);
        }
        // That may have been a local minimum. The next starts are the centre, and a point beyond it.
        Ok([0.0, 1.0].into_iter().any(|away| {
            let mut start = BasePoint::default();
            for factor in self.factors() {
                for v in factor.clone() {
                    start[v] = (1.0 - away * nearest.point[v]) / (factor.len() as f64 - away);
                }
            }
            self.descend(whole, (start, self.distance(&start)), slack, hulls)
                .1
                <= slack
        }))
    }
}

impl Hulls {
    /// The corners, their images, and a weight for each.
    pub(super) fn parts<const N: usize>(&mut self) -> (&[BaseFace], &mut [[f64; N]], &mut [f64]) {
        (
            &self.corners,
            self.images.as_chunks_mut().0,
            &mut self.weights,
        )
    }

    fn list_corners<const N: usize>(
        &mut self,
        factors: impl Iterator<Item = BaseFace>,
        count: usize,
    ) -> Result<()> {
        self.corners.clear();
        self.corners.try_reserve(count)?;
        self.corners.push(0);
        for factor in factors {
            let known = self.corners.len();
            for v in members(factor).skip(1) {
                (0..known).for_each(|i| self.corners.push(self.corners[i] | 1 << v));
            }
            self.corners[..known]
                .iter_mut()
                .for_each(|corner| *corner |= 1 << factor.trailing_zeros());
        }
        for (values, len) in [(&mut self.images, count * N), (&mut self.weights, count)] {
            values.clear();
            values.try_reserve(len)?;
            values.resize(len, 0.0);
        }
        Ok(())
    }
}
