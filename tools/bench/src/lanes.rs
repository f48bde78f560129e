//! A register of doubles with operators, as a solver's author would write on top of `pulp`.

use pulp::{Simd, WithSimd};
use std::ops::{Add, Div, Mul, Sub};

/// Rows of points are padded to a multiple of this.
pub const PADDING: usize = 8;

/// Runs vector code in the registers that the library uses.
#[inline(always)]
pub fn dispatch<Code: WithSimd>(code: Code) -> Code::Output {
    let best = match pulp::Arch::new() {
        #[cfg(all(target_arch = "x86_64", pyraquad_avx2))]
        pulp::Arch::V4(simd) => pulp::Arch::V3(*simd),
        best => best,
    };
    best.dispatch(code)
}

/// The relative accuracy of a function. These, and the functions that take them, mirror the
/// library's private `src/simd/functions.rs`, so that the baseline has the same arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Digits {
    /// 2e-5
    Four,
    /// 2e-8
    Seven,
    All,
}

impl Digits {
    pub fn for_tolerance(tolerance: f64) -> Self {
        match tolerance {
            1e-3.. => Self::Four,
            7e-7.. => Self::Seven,
            _ => Self::All,
        }
    }
}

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

    /// By Horner's rule, from every `STEP`th coefficient.
    #[inline(always)]
    pub fn polynomial<const STEP: usize>(self, coefficients: &[f64]) -> Self {
        let last = (coefficients.len() - 1) / STEP;
        let mut sum = Self::splat(self.0, coefficients[last * STEP]);
        for n in (0..last).rev() {
            sum = sum.mul_add(self, Self::splat(self.0, coefficients[n * STEP]));
        }
        sum
    }

    /// 1 / √s for positive s: a guess from halving the bits, and a polynomial that corrects it.
    #[inline(always)]
    pub fn inverse_sqrt<const DIGITS: u8>(self) -> Self {
        const QUADRATIC: [f64; 3] = [2.102127104255086, -1.7603560074917062, 0.6627939902987616];
        const QUARTIC: [f64; 5] = [
            2.7590916655499202,
            -4.622689022603179,
            5.225630542105933,
            -3.124156471977046,
            0.7623489061540797,
        ];
        let mut guess = self;
        for bits in pulp::bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut guess.1)) {
            *bits = 0x5FE4_0000_0000_0000u64.wrapping_sub(*bits >> 1);
        }
        let product = self * guess * guess;
        if DIGITS == Digits::Four as u8 {
            return guess * product.polynomial::<1>(&QUADRATIC);
        }
        let root = guess * product.polynomial::<1>(&QUARTIC);
        if DIGITS == Digits::Seven as u8 {
            return root;
        }
        (self * root)
            .mul_add(root * Self::splat(self.0, -0.5), Self::splat(self.0, 0.5))
            .mul_add(root, root)
    }

    /// The cosine and the sine of `self` whole turns.
    #[inline(always)]
    pub fn cos_sin_of_turns<const DIGITS: u8>(self) -> [Self; 2] {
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
        let (square, terms) = (t * t, &TAYLOR[..[8, 12, 16][DIGITS as usize]]);
        let (mut cos, mut sin) = (
            square.polynomial::<2>(terms),
            square.polynomial::<2>(&terms[1..]) * t,
        );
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
    impl WithSimd for Width {
        type Output = usize;
        fn with_simd<S: Simd>(self, _: S) -> usize {
            64 * S::F64_LANES
        }
    }
    dispatch(Width)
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

    /// Of the inverse square root, and of the cosine and the sine.
    fn worst_errors<const DIGITS: u8>() -> [f64; 2] {
        let mut worst = [0.0f64; 2];
        for value in (1..2000).map(|step| 0.00317 * f64::from(step)) {
            let lanes = Lanes::splat(pulp::Scalar::new(), value);
            let [cos, sin] = lanes.cos_sin_of_turns::<DIGITS>();
            let angle = std::f64::consts::TAU * value;
            worst[0] = worst[0].max((lanes.inverse_sqrt::<DIGITS>().1 * value.sqrt() - 1.0).abs());
            worst[1] = worst[1].max((cos.1 - angle.cos()).hypot(sin.1 - angle.sin()));
        }
        worst
    }

    #[test]
    fn the_functions_have_their_digits() {
        for (errors, bound) in [
            (worst_errors::<{ Digits::Four as u8 }>(), 2e-5),
            (worst_errors::<{ Digits::Seven as u8 }>(), 2e-8),
            (worst_errors::<{ Digits::All as u8 }>(), 2e-14),
        ] {
            assert!(errors.iter().all(|&error| error < bound), "{errors:?}");
        }
    }
}
