//! Affine planes spanned by points.

use super::linalg::{difference, dot, norm};
use super::qr::Qr;
use crate::limits::MAX_DIM;

/// An affine plane of up to [`MAX_DIM`] dimensions, with orthonormal axes.
#[derive(Clone, Debug)]
pub struct Flat<const N: usize> {
    pub dim: usize,
    /// The `dim + 1` points that span it. The first is its origin.
    pub pivots: [usize; MAX_DIM + 1],
    origin: [f64; N],
    /// Of the other pivots, from the origin.
    pub axes: Qr<N>,
}

impl<const N: usize> Flat<N> {
    /// Takes in the farthest of `members` for as long as `wanted(plane so far, its distance)`
    /// holds, which keeps close points from deciding a direction. There must be a member.
    pub fn span<I: Iterator<Item = usize>>(
        points: &[[f64; N]],
        members: impl Fn() -> I,
        wanted: impl Fn(&Self, f64) -> bool,
    ) -> Self {
        let first = members().next().unwrap_or(0);
        let mut flat = Self {
            dim: 0,
            pivots: [first; MAX_DIM + 1],

            origin: points[first],
            axes: Qr::of([]),
        };
        while flat.dim < MAX_DIM {
            let (mut pivot, mut height) = (first, 0.0);
            for member in members() {
                let distance = flat.distance(&points[member]);
                if distance > height {
                    (pivot, height) = (member, distance);
                }
            }
            let edge = difference(&points[pivot], &flat.origin);
            if height == 0.0 || !wanted(&flat, height) || !flat.axes.push(edge, 0.0) {
                break;
            }
            flat.dim += 1;
            flat.pivots[flat.dim] = pivot;
        }
        flat
    }

    /// The shortest vector from the plane to a point.
    pub fn offset(&self, point: &[f64; N]) -> [f64; N] {
        self.axes.reject(difference(point, &self.origin))
    }

    pub fn distance(&self, point: &[f64; N]) -> f64 {
        norm(&self.offset(point))
    }

    /// The coordinates of a point along the axes, padded with zeros.
    pub fn coordinates(&self, point: &[f64; N]) -> [f64; MAX_DIM] {
        let vector = difference(point, &self.origin);
        self.axes.q.each_ref().map(|axis| dot(axis, &vector))
    }
}
