//! Vectors of space, with a point in each lane.

use super::{Arithmetic, Lanes};

/// `sum += factor * vector`, on the first `len` coordinates.
#[inline(always)]
pub fn add_scaled<R: Arithmetic, const N: usize>(
    sum: &mut [Lanes<R>; N],
    factor: Lanes<R>,
    vector: &[f64; N],
    len: usize,
) {
    for c in 0..len {
        sum[c] += factor * vector[c];
    }
}

#[inline(always)]
pub fn splat<R: Arithmetic, const N: usize>(vector: &[f64; N]) -> [Lanes<R>; N] {
    let mut lanes = [Lanes::<R>::zero(); N];
    for c in 0..N {
        lanes[c] = Lanes::<R>::splat(vector[c]);
    }
    lanes
}

#[inline(always)]
pub fn inner<R: Arithmetic, const N: usize>(
    a: &[Lanes<R>; N],
    b: &[Lanes<R>; N],
    len: usize,
) -> Lanes<R> {
    let mut sum = a[0] * b[0];
    for c in 1..len {
        sum += a[c] * b[c];
    }
    sum
}

/// The square of a length, with fused operations.
#[inline(always)]
pub fn square<R: Arithmetic>([x, y, z]: [Lanes<R>; 3]) -> Lanes<R> {
    x.mul_add(x, y.mul_add(y, z * z))
}

/// The cross product, with fused operations.
#[inline(always)]
pub fn outer<R: Arithmetic>(a: &[Lanes<R>; 3], b: &[Lanes<R>; 3]) -> [Lanes<R>; 3] {
    let zero = Lanes::<R>::zero();
    [
        a[1].mul_add(b[2], zero - a[2] * b[1]),
        a[2].mul_add(b[0], zero - a[0] * b[2]),
        a[0].mul_add(b[1], zero - a[1] * b[0]),
    ]
}
