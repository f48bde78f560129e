//! Short formulas for the commonest pairs, in at most three dimensions of space.

use super::chart::{Chart, add_scaled, cross, splat};
use super::pair::Pair;
use crate::rule::Columns;
use crate::simd::{Lanes, Registers};

/// An affine x - y of at most four terms: a column times a vector each.
#[derive(Clone, Copy)]
pub struct Terms<const N: usize> {
    offset: [f64; N],
    columns: [usize; 4],
    vectors: [[f64; N]; 4],
}

/// The terms u v of two surface elements.
#[derive(Clone, Copy)]
pub struct Twists<const N: usize> {
    vectors: [[f64; N]; 2],
    /// Whether both are the same element.
    is_common: bool,
}

/// The normal of a surface element is affine. Shape: [constant or axis, coordinate].
#[derive(Clone, Copy)]
pub struct Normal<const N: usize>(pub [[f64; N]; 3]);

impl<const N: usize> Terms<N> {
    #[inline(always)]
    pub fn at<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        let mut sum = splat::<R, N>(&self.offset);
        for term in 0..4 {
            add_scaled(
                &mut sum,
                columns.get(self.columns[term]),
                &self.vectors[term],
                N,
            );
        }
        sum
    }
}

impl<const N: usize> Twists<N> {
    /// Adds their part of x - y.
    #[inline(always)]
    pub fn add<R: Registers>(&self, sum: &mut [Lanes<R>; N], columns: Columns<'_>) {
        if self.is_common {
            let change = columns.get::<R>(4) * columns.get::<R>(1)
                + columns.get::<R>(2) * columns.get::<R>(5);
            add_scaled(sum, change, &self.vectors[0], N);
        } else {
            add_scaled(
                sum,
                columns.get::<R>(0) * columns.get::<R>(1),
                &self.vectors[0],
                N,
            );
            add_scaled(
                sum,
                columns.get::<R>(2) * columns.get::<R>(3),
                &self.vectors[1],
                N,
            );
        }
    }
}

impl<const N: usize> Normal<N> {
    /// Its length is the Jacobian, in the chart's unit.
    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> [Lanes<R>; N] {
        let mut normal = splat::<R, N>(&self.0[0]);
        add_scaled(&mut normal, place.get(0), &self.0[1], N);
        add_scaled(&mut normal, place.get(1), &self.0[2], N);
        normal
    }
}

impl<const N: usize> Chart<N> {
    /// The term u v of a surface element or a pyramid.
    #[inline(always)]
    pub fn twist(&self) -> [f64; N] {
        self.warps.first().map_or([0.0; N], |warp| warp.vector)
    }

    /// For a surface element in three dimensions.
    pub fn normal(&self) -> Normal<N> {
        let scale = 1.0 / self.unit;
        let [a, b, twist] =
            [self.axes[0], self.axes[1], self.twist()].map(|vector| vector.map(|c| c * scale));
        Normal([cross(&a, &b), cross(&a, &twist), cross(&twist, &b)])
    }
}

impl<const N: usize> Pair<N> {
    /// Whether it is two surface elements in at most three dimensions.
    #[inline(always)]
    pub fn is_surface(&self) -> bool {
        N == 3 && self.layout.dims == [2, 2]
    }

    /// x - y, if it is that short.
    #[inline(always)]
    pub fn short_difference(&self) -> Option<(Terms<N>, Option<Twists<N>>)> {
        let ([x, y], [dim_x, dim_y, shared]) = (&self.charts, self.dims());
        let mut terms = Terms {
            offset: self.offset,
            columns: [0; 4],
            vectors: [[0.0; N]; 4],
        };
        if self.is_surface() {
            // A shared axis has one term, in the difference, where the others have two.
            for axis in 0..2 {
                let is_shared = axis < shared;
                terms.columns[axis] = if is_shared { 4 + axis } else { axis };
                terms.columns[2 + axis] = 2 + axis;
                terms.vectors[axis] = x.axes[axis];
                terms.vectors[2 + axis] = y.axes[axis].map(|c| if is_shared { 0.0 } else { -c });
            }
            let twists = || Twists {
                vectors: [x.twist(), y.twist().map(|c| -c)],
                is_common: shared == 2,
            };
            return Some((terms, (!self.is_affine).then(twists)));
        }
        if N != 3 || !self.is_affine || !(1..=4).contains(&(dim_x + dim_y - shared)) {
            return None;
        }
        for axis in 0..dim_x {
            terms.columns[axis] = if axis < shared {
                dim_x + dim_y + axis
            } else {
                axis
            };
            terms.vectors[axis] = x.axes[axis];
        }
        for axis in shared..dim_y {
            terms.columns[dim_x + axis - shared] = dim_x + axis;
            terms.vectors[dim_x + axis - shared] = y.axes[axis].map(|c| -c);
        }
        Some((terms, None))
    }
}
