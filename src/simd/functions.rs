//! The elementary functions of the built-in kernels, to no more digits than a tolerance needs.

use super::{LANES, Lanes, Registers};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E, TAU};

/// Adding this rounds to a whole number, and leaves that in the last bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The relative accuracy of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Digits {
    /// 2e-5
    Four,
    /// 2e-8
    Seven,
    All,
}

impl Digits {
    /// The cube of a value then errs by a twentieth of the tolerance at most.
    pub fn for_tolerance(tolerance: f64) -> Self {
        match tolerance {
            1e-3.. => Self::Four,
            7e-7.. => Self::Seven,
            _ => Self::All,
        }
    }
}

/// x^n / n!, with the signs of the cosine and the sine if `turns`.
const fn taylor<const N: usize>(x: f64, turns: bool) -> [f64; N] {
    let (mut terms, mut n) = ([1.0; N], 1);
    while n < N {
        let sign = if turns && n % 2 == 0 { -1.0 } else { 1.0 };
        terms[n] = sign * terms[n - 1] * x / n as f64;
        n += 1;
    }
    terms
}

impl<R: Registers> Lanes<R> {
    #[inline(always)]
    fn map_bits(self, change: impl Fn(u64) -> u64) -> Self {
        let mut values = self.to_array();
        for lane in 0..LANES {
            values[lane] = f64::from_bits(change(values[lane].to_bits()));
        }
        Self::new(values)
    }

    /// By Horner's rule, from every `STEP`th coefficient.
    #[inline(always)]
    fn polynomial<const STEP: usize>(self, coefficients: &[f64]) -> Self {
        let last = (coefficients.len() - 1) / STEP;
        let mut sum = Self::splat(coefficients[last * STEP]);
        for n in (0..last).rev() {
            sum = sum.mul_add(self, coefficients[n * STEP]);
        }
        sum
    }

    /// 1 / √s for positive s.
    ///
    /// Halving the bits gives a y with 3/4 ≤ s y² ≤ 27/32, and Chebyshev interpolants on that
    /// interval correct it. Unlike a processor's own estimate, this is the same on all of them.
    #[inline(always)]
    pub fn inverse_sqrt(self, digits: Digits) -> Self {
        const QUADRATIC: [f64; 3] = [2.102127104255086, -1.7603560074917062, 0.6627939902987616];
        const QUARTIC: [f64; 5] = [
            2.7590916655499202,
            -4.622689022603179,
            5.225630542105933,
            -3.124156471977046,
            0.7623489061540797,
        ];
        let guess = self.map_bits(|bits| 0x5FE4_0000_0000_0000u64.wrapping_sub(bits >> 1));
        let product = self * guess * guess;
        if digits == Digits::Four {
            return guess * product.polynomial::<1>(&QUADRATIC);
        }
        let root = guess * product.polynomial::<1>(&QUARTIC);
        if digits == Digits::Seven {
            return root;
        }
        (self * root).mul_add(root * -0.5, 0.5).mul_add(root, root)
    }

    /// The logarithm of positive values.
    #[inline(always)]
    pub fn ln(self) -> Self {
        const FRACTION: u64 = (1 << 52) - 1;
        const LOW: u64 = FRAC_1_SQRT_2.to_bits();
        /// Of 2 artanh(t) / t, in t².
        const SERIES: [f64; 10] = {
            let (mut terms, mut n) = ([0.0; _], 0);
            while n < terms.len() {
                terms[n] = 2.0 / (2 * n + 1) as f64;
                n += 1;
            }
            terms
        };
        // The mantissa is between 1/√2 and √2.
        let shifted = self.map_bits(|bits| bits.wrapping_add(1f64.to_bits() - LOW));
        let exponent = shifted.map_bits(|bits| bits >> 52 | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
        let mantissa = shifted.map_bits(|bits| (bits & FRACTION) + LOW);
        let t = (mantissa - 1.0) / (mantissa + 1.0);
        exponent.mul_add(LN_2, t * (t * t).polynomial::<1>(&SERIES))
    }

    /// It is infinite where it overflows, and zero below 1e-307.
    #[inline(always)]
    pub fn exp(self, digits: Digits) -> Self {
        const SERIES: [f64; 14] = taylor(LN_2, false);
        let power = (self * LOG2_E).max(-1023.0).min(1024.0);
        let rounded = power + ROUNDER;
        let rest = power - (rounded - ROUNDER);
        let value = match digits {
            Digits::Four => rest.polynomial::<1>(&SERIES[..6]),
            Digits::Seven => rest.polynomial::<1>(&SERIES[..8]),
            Digits::All => rest.polynomial::<1>(&SERIES),
        };
        value * rounded.map_bits(|bits| bits.wrapping_add(1023) << 52)
    }

    /// The cosine and the sine: those of a quarter of the angle, doubled twice.
    #[inline(always)]
    pub fn cos_sin(self, digits: Digits) -> [Self; 2] {
        const SERIES: [f64; 16] = taylor(FRAC_PI_2, true);
        let turns = self * (1.0 / TAU);
        let t = turns - ((turns + ROUNDER) - ROUNDER);
        let [mut cos, mut sin] = match digits {
            Digits::Four => t.even_and_odd(&SERIES[..8]),
            Digits::Seven => t.even_and_odd(&SERIES[..12]),
            Digits::All => t.even_and_odd(&SERIES),
        };
        for _ in 0..2 {
            (cos, sin) = ((cos - sin) * (cos + sin), (cos + cos) * sin);
        }
        [cos, sin]
    }

    #[inline(always)]
    fn even_and_odd(self, coefficients: &[f64]) -> [Self; 2] {
        let square = self * self;
        let odd = square.polynomial::<2>(&coefficients[1..]);
        [square.polynomial::<2>(coefficients), odd * self]
    }
}
