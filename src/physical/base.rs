//! The base of a piece as a set of differences x - y, and where on it they are least.

use super::pair::Pair;
use crate::decomposition::{Direction, MAX_COLUMNS, MAX_FACTORS, Patch};
use crate::error::Result;
use crate::polytope::hull::{difference, norm};
use crate::polytope::nearest;
use crate::rule::Columns;
use crate::vector::LANES;
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most vertices of all the angular factors of a piece.
pub const MAX_BASE_VERTICES: usize = 2 * MAX_FACTORS;

/// The barycentric coordinates on every angular factor, one factor after another.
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

/// A piece at the end of its radial variable and the middle of its apex set. Its columns are affine
/// on the whole base, not only on each factor.
pub struct Base<'a, const N: usize> {
    pair: &'a Pair<N>,
    /// Where each factor's vertices start, and where the last ends.
    starts: ArrayVec<[usize; MAX_FACTORS + 1]>,
    origin: [f64; MAX_COLUMNS],
    /// What each vertex adds to the columns.
    steps: [[f64; MAX_COLUMNS]; MAX_BASE_VERTICES],
}

/// The members of a face, ascending.
pub fn members(face: BaseFace) -> impl Iterator<Item = usize> + Clone {
    (0..MAX_BASE_VERTICES).filter(move |v| face >> v & 1 == 1)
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
            origin,
            steps,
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

    /// Hands x - y at each of `count` points to `take`.
    fn images(
        &self,
        count: usize,
        point: impl Fn(usize) -> BasePoint,
        mut take: impl FnMut(usize, [f64; N]),
    ) {
        let width = self.pair.layout.columns();
        for first in (0..count).step_by(LANES) {
            let mut values = self.origin.map(|c| [c; LANES]);
            let lanes = 0..LANES.min(count - first);
            for lane in lanes.clone() {
                for (share, step) in point(first + lane)
                    .iter()
                    .zip(&self.steps)
                    .filter(|(share, _)| **share != 0.0)
                {
                    (0..width).for_each(|c| values[c][lane] += share * step[c]);
                }
            }

            let images = self.pair.differences(Columns(&values));
            lanes.for_each(|lane| take(first + lane, std::array::from_fn(|c| images[c][lane])));
        }
    }

    /// |x - y| at a point.
    pub fn distance(&self, point: &BasePoint) -> f64 {
        let mut distance = 0.0;
        self.images(1, |_| *point, |_, image| distance = norm(&image));
        distance
    }

    /// Searches a face by Wolfe's method, on a warped pair for one tangent plane after another. A
    /// corner is preferred if it is at most `leeway` times as far as the nearest point.
    pub fn nearest(&self, face: BaseFace, leeway: f64, hulls: &mut Hulls) -> Result<Nearest> {
        let count = self
            .split(face)
            .map(|factor| factor.count_ones() as usize)
            .product();
        hulls.list_corners::<N>(self.split(face), count)?;
        let (corners, weights) = (&hulls.corners, &mut hulls.weights);
        let images = hulls.images.as_chunks_mut::<N>().0;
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
        let mut best = at_corner;
        // The tangent map is trusted on the face shrunk to this size about the best point. On the
        // whole face its zeros lie anywhere, and steps to them would never close in on a clash.
        let mut trust = 1.0;
        for round in 0..if self.pair.is_affine { 1 } else { 60 } {
            if round > 0 {
                self.linearize(face, &best.point, trust, corners, images);
            }
            let promised = norm(&nearest(images, weights));
            let gain = best.distance - promised;
            if round > 0 && gain <= 1e-3 * trust * best.distance {
                break;
            }
            let mut point = best.point.map(|share| (1.0 - trust) * share);
            for (&corner, weight) in corners.iter().zip(weights.iter()) {
                members(corner).for_each(|v| point[v] += trust * weight);
            }
            let distance = self.distance(&point);
            if round > 0 {
                // The shortfall goes as the square of the step.
                let shortfall = (distance - promised).max(0.02 * gain);
                trust = (trust * (0.08 * gain / shortfall).sqrt().max(0.1)).min(1.0);
            }
            if distance < best.distance * if round > 0 { 1.0 } else { 0.999 } {
                (best.point, best.distance) = (point, distance);
            }
            if best.distance <= self.pair.slack {
                break;
            }
        }
        Ok(if least <= leeway * best.distance {
            at_corner
        } else {
            best
        })
    }

    /// The images of the corners under the tangent map at a point, shrunk about it to `size`.
    fn linearize(
        &self,
        face: BaseFace,
        point: &BasePoint,
        size: f64,
        corners: &[BaseFace],
        images: &mut [[f64; N]],
    ) {
        const STEP: f64 = 1e-6;
        // The last entry is the point itself.
        let mut moved = [[0.0; N]; MAX_BASE_VERTICES + 1];
        let vertices: ArrayVec<[usize; MAX_BASE_VERTICES + 1]> =
            members(face).chain([MAX_BASE_VERTICES]).collect();
        let toward = |i: usize| {
            let mut point = *point;
            if let Some(factor) = self.factors().find(|factor| factor.contains(&vertices[i])) {
                point[factor]
                    .iter_mut()
                    .for_each(|share| *share *= 1.0 - STEP);
                point[vertices[i]] += STEP;
            }
            point
        };
        self.images(vertices.len(), toward, |i, image| {
            moved[vertices[i]] = image
        });
        let here = moved[MAX_BASE_VERTICES];
        for (image, &corner) in images.iter_mut().zip(corners) {
            *image = std::array::from_fn(|c| {
                here[c]
                    + members(corner).map(|v| moved[v][c] - here[c]).sum::<f64>() * (size / STEP)
            });
        }
    }
}

impl Hulls {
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
