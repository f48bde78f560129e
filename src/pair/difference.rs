//! x - y without cancellation, and short formulas for it on the commonest pairs.

use super::geometry::Pair;
use crate::decomposition::Difference;
use crate::limits::MAX_DIM;
use crate::rule::Columns;
use crate::simd::{LANES, Lanes, Registers, add_scaled, splat};

/// An affine x - y of at most four terms: a column times a vector each.
#[derive(Clone, Copy)]
pub struct AffineTerms<const N: usize> {
    offset: [f64; N],
    columns: [usize; 4],
    vectors: [[f64; N]; 4],
}

/// The terms u v of two surface elements.
#[derive(Clone, Copy)]
pub struct BilinearTerms<const N: usize> {
    vectors: [[f64; N]; 2],
    /// Whether both are the same element.
    is_common: bool,
}

/// All of x - y, if it is that short.
pub type ShortDifference<const N: usize> = Option<(AffineTerms<N>, Option<BilinearTerms<N>>)>;

impl<const N: usize> AffineTerms<N> {
    #[inline(always)]
    pub fn at<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        let mut sum = splat::<R, N>(&self.offset);
        for term in 0..4 {
            let column = columns.get(self.columns[term]);
            add_scaled(&mut sum, column, &self.vectors[term], N);
        }
        sum
    }
}

impl<const N: usize> BilinearTerms<N> {
    /// Adds their part of x - y.
    #[inline(always)]
    pub fn add<R: Registers>(&self, sum: &mut [Lanes<R>; N], columns: Columns<'_>) {
        let (u, v) = (columns.get::<R>(0), columns.get::<R>(1));
        let (s, t) = (columns.get::<R>(2), columns.get::<R>(3));
        if self.is_common {
            let change = columns.get::<R>(4) * v + s * columns.get::<R>(5);
            add_scaled(sum, change, &self.vectors[0], N);
        } else {
            add_scaled(sum, u * v, &self.vectors[0], N);
            add_scaled(sum, s * t, &self.vectors[1], N);
        }
    }
}

impl<const N: usize> Pair<N> {
    /// The affine part of x - y. Every term vanishes on the common face, so none cancel near it.
    #[inline(always)]
    pub fn affine_difference<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        let ([x, y], [dim_x, dim_y, shared], len) = (&self.maps, self.dims(), self.len());
        if let Difference::Components(count) = self.layout.apart {
            let mut sum = [Lanes::zero(); N];
            for (c, axis) in self.span.q[..count].iter().enumerate() {
                add_scaled(&mut sum, columns.get::<R>(dim_x + dim_y + c), axis, len);
            }
            return sum;
        }
        let mut sum = splat::<R, N>(&self.offset);
        for axis in shared..dim_x {
            add_scaled(&mut sum, columns.get::<R>(axis), &x.axes[axis], len);
        }
        for axis in shared..dim_y {
            let factor = Lanes::<R>::zero() - columns.get::<R>(dim_x + axis);
            add_scaled(&mut sum, factor, &y.axes[axis], len);
        }
        for axis in 0..shared {
            let apart = columns.get::<R>(dim_x + dim_y + axis);
            add_scaled(&mut sum, apart, &x.axes[axis], len);
        }
        sum
    }

    /// x - y.
    #[inline(always)]
    pub fn difference<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        if self.layout.apart == Difference::Anchored {
            return self.anchored_difference(columns);
        }
        let (mut sum, len) = (self.affine_difference::<R>(columns), self.len());
        let ([map_x, map_y], layout) = (&self.maps, &self.layout);
        let (x, y) = (columns, columns.from(layout.start(1)));
        let in_face = |axes: u8| axes >> layout.shared == 0;
        for term in map_x.terms() {
            let factor = match in_face(term.axes) {
                true => self.common_term::<R>(term.axes, columns),
                false => map_x.term::<R>(term.axes, x),
            };
            add_scaled(&mut sum, factor, &term.vector, len);
        }
        for term in map_y.terms() {
            if !in_face(term.axes) {
                let factor = Lanes::<R>::zero() - map_y.term::<R>(term.axes, y);
                add_scaled(&mut sum, factor, &term.vector, len);
            }
        }
        let is_one = layout.dims == [layout.shared; 2];
        if let Some(crease) = map_x.crease() {
            let factor = match is_one {
                true => crease.change::<R>([x, y, columns.from(layout.difference())]),
                false => crease.at(x),
            };
            add_scaled(&mut sum, factor, &map_x.bilinear_term(), len);
        }
        if !is_one && let Some(crease) = map_y.crease() {
            let factor = crease.at::<R>(y) * -1.0;
            add_scaled(&mut sum, factor, &map_y.bilinear_term(), len);
        }
        if self.is_curved() {
            self.add_bubbles(columns, &mut sum);
        }
        sum
    }

    /// The bubbles agree on the common face, so both are counted from the point of it that is below y.
    #[inline(always)]
    fn add_bubbles<R: Registers>(&self, columns: Columns<'_>, sum: &mut [Lanes<R>; N]) {
        let (layout, mut from) = (&self.layout, [[0.0; LANES]; 3]);
        from[..layout.shared].copy_from_slice(&columns.0[layout.start(1)..][..layout.shared]);
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let (Some(bubble), true) = (
                &self.maps[side].bubble,
                side == 0 || layout.dims[1] > layout.shared,
            ) else {
                continue;
            };
            let mut step = [[0.0; LANES]; 3];
            for axis in side * layout.shared..layout.dims[side] {
                step[axis] = columns.0[axis
                    + if axis < layout.shared {
                        layout.difference()
                    } else {
                        layout.start(side)
                    }];
            }
            bubble.add_change([Columns(&from), Columns(&step)], (sign, Lanes::zero()), sum);
        }
    }

    /// What x - y gains from the anchor, plus λ times its value there. That value is small, and
    /// fades so that x = y on all of the apex set.
    #[inline(always)]
    fn anchored_difference<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        let (steps, len) = (self.layout.difference(), self.len());
        let radius = columns.get::<R>(2 * steps);
        let mut sum = [Lanes::<R>::zero(); N];
        add_scaled(&mut sum, radius, &self.offset, len);
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let (map, place) = (&self.maps[side], columns.from(self.layout.start(side)));
            let (step, mut anchor) = (place.from(steps), [[0.0; LANES]; MAX_DIM]);
            for axis in 0..map.dim {
                let from = place.get::<R>(axis) - step.get::<R>(axis);
                anchor[axis] = from.to_array();
                add_scaled(
                    &mut sum,
                    (step.get::<R>(axis) + radius * from) * sign,
                    &map.axes[axis],
                    len,
                );
            }
            let places = [place, Columns(&anchor), step];
            for term in map.terms() {
                let [change, from] = product_change::<R>(term.axes, places);
                add_scaled(&mut sum, (change + radius * from) * sign, &term.vector, len);
            }
            if let Some(crease) = map.crease() {
                let factor = crease.change::<R>(places) + radius * crease.at::<R>(places[1]);
                add_scaled(&mut sum, factor * sign, &map.bilinear_term(), len);
            }
            if let Some(bubble) = &map.bubble {
                bubble.add_change([places[1], step], (sign, radius), &mut sum);
            }
        }
        sum
    }

    /// The factor of a product term of the common face at x less that at y.
    #[inline(always)]
    fn common_term<R: Registers>(&self, axes: u8, columns: Columns<'_>) -> Lanes<R> {
        let (x, y) = (columns, columns.from(self.layout.start(1)));
        let apart = columns.from(self.layout.difference());
        let [change, at_y] = product_change::<R>(axes, [x, y, apart]);
        let [map_x, map_y] = &self.maps;
        if map_x.height().is_none() && map_y.height().is_none() {
            return change;
        }
        // A pyramid shares its base or all of itself. Its height falls along its last axis.
        let fall = match (self.layout.shared, map_x.height(), map_y.height()) {
            (3, Some(height), _) => Lanes::<R>::zero() - height.change::<R>(apart),
            (_, Some(_), Some(_)) => x.get::<R>(2) - y.get::<R>(2),
            (_, Some(_), None) => x.get::<R>(2),
            _ => Lanes::<R>::zero() - y.get::<R>(2),
        };
        (change + at_y / map_y.divisor::<R>(y) * fall) / map_x.divisor::<R>(x)
    }

    /// Whether it is two surface elements in at most three dimensions, and they are not curved.
    #[inline(always)]
    pub fn is_surface(&self) -> bool {
        N == 3 && self.layout.dims == [2, 2] && !self.is_curved()
    }

    #[inline(always)]
    pub fn short_difference(&self) -> ShortDifference<N> {
        let ([x, y], [dim_x, dim_y, shared]) = (&self.maps, self.dims());
        let mut terms = AffineTerms {
            offset: self.offset,
            columns: [0; 4],
            vectors: [[0.0; N]; 4],
        };
        match self.layout.apart {
            Difference::Shared => {}
            Difference::Components(count) if N == 3 => {
                terms.offset = [0.0; N];
                for c in 0..count {
                    (terms.columns[c], terms.vectors[c]) = (dim_x + dim_y + c, self.span.q[c]);
                }
                return Some((terms, None));
            }
            _ => return None,
        }
        if self.is_surface() {
            // A shared axis has one term, in the difference, where the others have two.
            for axis in 0..2 {
                let is_shared = axis < shared;
                terms.columns[axis] = if is_shared { 4 + axis } else { axis };
                terms.columns[2 + axis] = 2 + axis;
                terms.vectors[axis] = x.axes[axis];
                terms.vectors[2 + axis] = y.axes[axis].map(|c| if is_shared { 0.0 } else { -c });
            }
            let bilinear = || BilinearTerms {
                vectors: [x.bilinear_term(), y.bilinear_term().map(|c| -c)],
                is_common: shared == 2,
            };
            return Some((terms, (!x.is_affine() || !y.is_affine()).then(bilinear)));
        }
        if N != 3 || !self.is_affine() || !(1..=4).contains(&(dim_x + dim_y - shared)) {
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

/// The product of the coordinates in the bits `axes` at one point less that at another, and the
/// latter. `apart` is the difference of the points.
#[inline(always)]
fn product_change<R: Registers>(
    mut axes: u8,
    [to, from, apart]: [Columns<'_>; 3],
) -> [Lanes<R>; 2] {
    let (mut change, mut product) = (Lanes::<R>::zero(), Lanes::<R>::one());
    while axes != 0 {
        let axis = axes.trailing_zeros() as usize;
        change = change * to.get::<R>(axis) + product * apart.get::<R>(axis);
        product *= from.get::<R>(axis);
        axes &= axes - 1;
    }
    [change, product]
}
