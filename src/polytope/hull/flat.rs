//! Affine planes spanned by points.

use crate::limits::MAX_DIM;
use crate::polytope::nearest::dot;

/// An affine plane of up to [`MAX_DIM`] dimensions, with orthonormal axes.
#[derive(Clone, Debug)]
pub struct Flat<const N: usize> {
    pub dim: usize,
    /// The `dim + 1` points that span it. The first is its origin.
    pub pivots: [usize; MAX_DIM + 1],
    /// Pivot `k + 1` is `heights[k]` away from the plane of those before it.
    pub heights: [f64; MAX_DIM],
    origin: [f64; N],
    axes: [[f64; N]; MAX_DIM],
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
            heights: [0.0; MAX_DIM],
            origin: points[first],
            axes: [[0.0; N]; MAX_DIM],
        };
        while flat.dim < MAX_DIM {
            let (mut pivot, mut height) = (first, 0.0);
            for member in members() {
                let distance = flat.distance(&points[member]);
                if distance > height {
                    (pivot, height) = (member, distance);
                }
            }
            if height == 0.0 || !wanted(&flat, height) {
                break;
            }
            let axis = flat.reject(flat.offset(&points[pivot]));
            let length = norm(&axis);
            if length < 0.5 * height {
                break;
            }
            flat.axes[flat.dim] = axis.map(|v| v / length);
            flat.heights[flat.dim] = height;
            flat.dim += 1;
            flat.pivots[flat.dim] = pivot;
        }
        flat
    }

    /// The part of a vector that is normal to the plane.
    pub fn reject(&self, mut vector: [f64; N]) -> [f64; N] {
        for axis in &self.axes[..self.dim] {
            let along = dot(axis, &vector);
            vector
                .iter_mut()
                .zip(axis)
                .for_each(|(v, a)| *v -= along * a);
        }
        vector
    }

    /// The shortest vector from the plane to a point.
    pub fn offset(&self, point: &[f64; N]) -> [f64; N] {
        self.reject(difference(point, &self.origin))
    }

    pub fn distance(&self, point: &[f64; N]) -> f64 {
        norm(&self.offset(point))
    }

    /// The coordinates of a point along the axes, padded with zeros.
    pub fn coordinates(&self, point: &[f64; N]) -> [f64; MAX_DIM] {
        let vector = difference(point, &self.origin);
        self.axes.each_ref().map(|axis| dot(axis, &vector))
    }
}

pub fn difference<const N: usize>(a: &[f64; N], b: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|c| a[c] - b[c])
}

pub fn norm<const N: usize>(vector: &[f64; N]) -> f64 {
    dot(vector, vector).sqrt()
}

/// A power of two near the largest coordinate. In this unit no square overflows.
#[inline]
pub fn unit_for<'a>(coordinates: impl IntoIterator<Item = &'a f64>) -> f64 {
    let mut largest = f64::MIN_POSITIVE.to_bits();
    for c in coordinates {
        largest = largest.max(c.to_bits() & f64::INFINITY.to_bits());
    }
    f64::from_bits(largest)
}

/// A point in the given unit, padded with zeros.
pub fn padded<const N: usize>(point: &[f64], unit: f64) -> [f64; N] {
    std::array::from_fn(|c| point.get(c).map_or(0.0, |v| v / unit))
}
