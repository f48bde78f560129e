//! The map from frame coordinates to one element.

use super::bending::Bending;
use super::crease::Crease;
use super::unwarp::Unwarp;
use crate::limits::{MAX_CUBE_DIM, MAX_DIM};
use crate::polytope::dot;
use crate::polytope::hull::unit_for;
use crate::rule::Columns;
use crate::simd::{Lanes, Registers};
pub use crate::simd::{add_scaled, inner, splat};

/// A term of a multilinear map: `vector` times the product of the coordinates in the bits `axes`.
#[derive(Clone, Copy, Debug)]
pub struct Warp<const N: usize> {
    pub axes: u8,
    pub vector: [f64; N],
}

/// The affine function that is 1 on a pyramid's base and 0 at its tip. It divides the warp.
#[derive(Clone, Copy, Debug)]
pub struct Height {
    pub constant: f64,
    pub slopes: [f64; 3],
}

impl Height {
    /// What it gains from the origin to the points.
    #[inline(always)]
    pub fn change<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        place.get::<R>(0) * self.slopes[0]
            + place.get::<R>(1) * self.slopes[1]
            + place.get::<R>(2) * self.slopes[2]
    }

    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        self.change::<R>(place) + self.constant
    }
}

/// origin + Σ u_c axes\[c\] + the warps, in a space of up to `N` dimensions.
#[derive(Clone, Debug)]
pub struct Chart<const N: usize> {
    pub dim: usize,
    pub origin: [f64; N],
    pub axes: [[f64; N]; MAX_DIM],
    pub warps: Vec<Warp<N>>,
    pub height: Option<Height>,
    /// By label, from the origin.
    pub vertices: Vec<[f64; N]>,
    /// A power of two near the element's size. In this unit no product of lengths overflows.
    pub unit: f64,
    /// The Jacobian of the affine part, in that unit.
    pub measure: f64,
    /// The least distance of an axis's end from the span of the axes before it.
    pub thickness: f64,
    pub bending: Bending,
    /// Set if the coordinates of this map are not the reference ones.
    pub unwarp: Option<Unwarp>,
    /// Adds to the factor of the first warp.
    pub crease: Option<Crease>,
}

impl<const N: usize> Default for Chart<N> {
    fn default() -> Self {
        Self {
            dim: 0,
            origin: [0.0; N],
            axes: [[0.0; N]; MAX_DIM],
            warps: Vec::new(),
            height: None,
            vertices: Vec::new(),
            unit: 1.0,
            measure: 1.0,
            thickness: 1.0,
            bending: Bending::default(),
            unwarp: None,
            crease: None,
        }
    }
}

/// For three dimensions.
#[inline(always)]
pub fn cross<const N: usize>(a: &[f64; N], b: &[f64; N]) -> [f64; N] {
    let mut product = [0.0; N];
    for (c, i, j) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        product[c] = a[i] * b[j] - a[j] * b[i];
    }
    product
}

/// Takes from `vector` its part along `axis`, whose squared length is `square`.
#[inline(always)]
pub fn reject<const N: usize>(vector: &mut [f64; N], axis: &[f64; N], square: f64) {
    let along = dot(vector, axis) / square;
    for c in 0..N {
        vector[c] -= along * axis[c];
    }
}

impl<const N: usize> Chart<N> {
    /// Forgets all but the affine part.
    #[inline(always)]
    pub fn clear_warps(&mut self) {
        self.warps.clear();
        (self.height, self.bending) = (None, Bending::default());
        (self.unwarp, self.crease) = (None, None);
    }

    /// Sets `unit`, `measure` and `thickness`, by orthogonalising the axes. A Gram determinant
    /// would lose twice as many digits on a sliver.
    #[inline(always)]
    pub fn measure_axes(&mut self, dim: usize) {
        self.dim = dim;
        self.unit = unit_for(self.axes[..dim].as_flattened());
        let scale = 1.0 / self.unit;
        if N == 3 && dim == 2 {
            let (a, b) = (
                self.axes[0].map(|c| c * scale),
                self.axes[1].map(|c| c * scale),
            );
            let (normal, square) = (cross(&a, &b), dot(&a, &a));
            let area = dot(&normal, &normal);
            let height = area / (square + f64::MIN_POSITIVE);
            let least = if height < square { height } else { square };
            (self.measure, self.thickness) = (area.sqrt(), least.sqrt() * self.unit);
            return;
        }
        let mut rest = [[0.0; N]; MAX_DIM];
        for a in 0..dim {
            rest[a] = self.axes[a].map(|c| c * scale);
        }
        let (mut product, mut least) = (1.0, f64::INFINITY);
        for a in 0..dim {
            let (axis, square) = (rest[a], dot(&rest[a], &rest[a]));
            product *= square;
            least = if square < least { square } else { least };
            for later in &mut rest[a + 1..dim] {
                reject(later, &axis, square + f64::MIN_POSITIVE);
            }
        }
        (self.measure, self.thickness) = (product.sqrt(), least.sqrt() * self.unit);
    }

    /// False only at a pyramid's tip, for a point in frame coordinates.
    pub fn is_below_tip(&self, point: &[f64]) -> bool {
        self.height
            .is_none_or(|h| h.constant + dot(&h.slopes, &[point[0], point[1], point[2]]) > 0.0)
    }

    /// What divides the warp.
    #[inline(always)]
    pub fn divisor<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        match &self.height {
            Some(height) => height.at::<R>(place).max(1e-100),
            None => Lanes::one(),
        }
    }

    /// The factor of a warp.
    #[inline(always)]
    pub fn term<R: Registers>(&self, axes: u8, place: Columns<'_>) -> Lanes<R> {
        let product = place.product::<R>(axes);
        if self.height.is_some() {
            product / self.divisor::<R>(place)
        } else {
            product
        }
    }

    /// The image of the points.
    #[inline(always)]
    pub fn position<R: Registers>(&self, place: Columns<'_>, len: usize) -> [Lanes<R>; N] {
        let mut sum = [Lanes::<R>::zero(); N];
        for axis in 0..self.dim {
            add_scaled(&mut sum, place.get::<R>(axis), &self.axes[axis], len);
        }
        for warp in &self.warps {
            add_scaled(
                &mut sum,
                self.term::<R>(warp.axes, place),
                &warp.vector,
                len,
            );
        }
        if let Some(crease) = &self.crease {
            add_scaled(&mut sum, crease.at::<R>(place), &self.twist(), len);
        }
        for c in 0..len {
            sum[c] += self.origin[c];
        }
        sum
    }

    /// The derivative along an axis, in the chart's unit.
    #[inline(always)]
    pub fn tangent<R: Registers>(
        &self,
        axis: usize,
        place: Columns<'_>,
        len: usize,
    ) -> [Lanes<R>; N] {
        let mut sum = splat::<R, N>(&self.axes[axis]);
        for warp in &self.warps {
            if warp.axes >> axis & 1 == 1 {
                add_scaled(
                    &mut sum,
                    self.term::<R>(warp.axes ^ 1 << axis, place),
                    &warp.vector,
                    len,
                );
            }
            if let Some(height) = &self.height {
                let change = self.term::<R>(warp.axes, place) / self.divisor::<R>(place)
                    * -height.slopes[axis];
                add_scaled(&mut sum, change, &warp.vector, len);
            }
        }
        if let Some(crease) = &self.crease {
            add_scaled(&mut sum, crease.slope::<R>(axis, place), &self.twist(), len);
        }
        let scale = 1.0 / self.unit;
        for c in 0..len {
            sum[c] *= scale;
        }
        sum
    }

    /// The Jacobian at the points, in the chart's unit.
    #[inline(always)]
    pub fn jacobian<R: Registers>(&self, place: Columns<'_>, len: usize) -> Lanes<R> {
        if self.warps.is_empty() {
            return Lanes::<R>::splat(self.measure);
        }
        // Only cubes, prisms and pyramids are warped.
        let mut rest = [[Lanes::<R>::zero(); N]; MAX_CUBE_DIM];
        let mut squares = [Lanes::<R>::one(); MAX_CUBE_DIM];
        let mut product = Lanes::<R>::one();
        for axis in 0..self.dim {
            let mut tangent = self.tangent::<R>(axis, place, len);
            for before in 0..axis {
                let along = inner(&tangent, &rest[before], len) / squares[before];
                for c in 0..len {
                    tangent[c] -= along * rest[before][c];
                }
            }
            squares[axis] = inner(&tangent, &tangent, len) + f64::MIN_POSITIVE;
            product *= squares[axis];
            rest[axis] = tangent;
        }
        product.sqrt()
    }
}
