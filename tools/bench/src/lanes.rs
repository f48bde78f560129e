//! A register of doubles with operators, as a solver's author would write on top of `pulp`.

use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

/// Rows of points are padded to a multiple of this.
pub const PADDING: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub S, pub S::f64s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// `self * factor + term`
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, term.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    /// The cosine and the sine of `self` whole turns.
    #[inline(always)]
    pub fn cos_sin_of_turns(self) -> [Self; 2] {
        /// The Taylor coefficients in t of the cosine (even places) and sine (odd) of t quarter turns.
        const TAYLOR: [f64; 16] = {
            let (mut terms, mut n) = ([1.0; 16], 1);
            while n < 16 {
                let sign = if n % 2 == 0 { -1.0 } else { 1.0 };
                terms[n] = sign * terms[n - 1] * std::f64::consts::FRAC_PI_2 / n as f64;
                n += 1;
            }
            terms
        };
        // Adding this leaves no bits for a fraction.
        let rounder = Self::splat(self.0, 1.5 * (1u64 << 52) as f64);
        let t = self - ((self + rounder) - rounder);
        let square = t * t;
        let (mut cos, mut sin) = (
            Self::splat(self.0, TAYLOR[14]),
            Self::splat(self.0, TAYLOR[15]),
        );
        for n in (0..7).rev() {
            cos = cos.mul_add(square, Self::splat(self.0, TAYLOR[2 * n]));
            sin = sin.mul_add(square, Self::splat(self.0, TAYLOR[2 * n + 1]));
        }
        sin = sin * t;
        for _ in 0..2 {
            (cos, sin) = ((cos - sin) * (cos + sin), (cos + cos) * sin);
        }
        [cos, sin]
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $call:ident),*) => {$(
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$call(self.1, other.1))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

/// The first `len` registers of each of `N` rows that lie `stride` apart.
#[inline(always)]
pub fn rows<S: Simd, const N: usize>(values: &[f64], stride: usize, len: usize) -> [&[S::f64s]; N] {
    let mut rows = [&[][..]; N];
    for (c, row) in rows.iter_mut().enumerate() {
        *row = &S::as_simd_f64s(&values[c * stride..]).0[..len];
    }
    rows
}

/// The registers that `count` points fill, with their padding.
#[inline(always)]
pub fn registers<S: Simd>(count: usize) -> usize {
    count.next_multiple_of(PADDING) / S::F64_LANES
}

/// The width of the registers that this processor's code uses.
pub fn register_bits() -> usize {
    struct Width;
    impl pulp::WithSimd for Width {
        type Output = usize;
        fn with_simd<S: Simd>(self, _: S) -> usize {
            64 * S::F64_LANES
        }
    }
    pulp::Arch::new().dispatch(Width)
}

/// Rows of equal length that start on cache lines.
pub struct Table {
    values: Vec<f64>,
    start: usize,
}

impl Table {
    pub fn filled(len: usize, value: f64) -> Self {
        let values = vec![value; len + PADDING];
        Self {
            start: values.as_ptr().addr().wrapping_neg() % 64 / size_of::<f64>(),
            values,
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values[self.start..]
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.start..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cosine_and_sine_agree_with_the_standard_library() {
        for turns in (0..1000).map(|step| 0.00317 * f64::from(step)) {
            let [cos, sin] = Lanes::splat(pulp::Scalar::new(), turns).cos_sin_of_turns();
            let angle = std::f64::consts::TAU * turns;
            assert!(
                (cos.1 - angle.cos()).hypot(sin.1 - angle.sin()) < 1e-14,
                "{turns}"
            );
        }
    }
}
