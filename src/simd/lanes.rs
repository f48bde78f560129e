//! Eight doubles as one value.

use super::{Arithmetic, Baseline, F32_LANES, F32x16, F64x8, LANES, Quad, Registers, SimdF32};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

/// Eight doubles in the registers `R`, or sixteen singles in theirs.
/// On the stack they are aligned too: a store that straddles two pages is many times slower.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes<R = Baseline>(R);

impl<R: Arithmetic> Lanes<R> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    pub fn one() -> Self {
        Self::splat(1.0)
    }

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self(R::splat(value))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// `self * factor + term`, fused where the registers can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<R>, term: impl Operand<R>) -> Self {
        Self(self.0.mul_add(factor.registers(), term.registers()))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(Self::zero() - self)
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<R>) -> Self {
        Self(self.0.max(other.registers()))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<R>) -> Self {
        Self(self.0.min(other.registers()))
    }

    /// One where it is positive, and else zero. It rises in between up to 1e-30.
    #[inline(always)]
    pub fn step(self) -> Self {
        (self * 1e30).max(0.0).min(1.0)
    }

    #[inline(always)]
    pub fn powi(self, exponent: u8) -> Self {
        match exponent {
            0 => Self::one(),
            1 => self,
            _ => {
                let mut power = self * self;
                for _ in 2..exponent {
                    // Keeps the compiler from unrolling a loop that is nearly always short.
                    power *= std::hint::black_box(self);
                }
                power
            }
        }
    }
}

impl<R: Registers> Lanes<R> {
    #[inline(always)]
    pub fn new(values: F64x8) -> Self {
        Self(R::from_array(values))
    }

    #[inline(always)]
    pub fn to_array(self) -> F64x8 {
        self.0.to_array()
    }

    #[inline(always)]
    pub fn load(values: &[f64], at: usize) -> Self {
        Self::new(*values[at..].first_chunk().expect("rows are padded"))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        *values[at..].first_chunk_mut().expect("rows are padded") = self.to_array();
    }

    /// Lane `i` of each of the four gets its number from `quads[i]`.
    #[inline(always)]
    pub fn gather(quads: [Quad; LANES]) -> [Self; 4] {
        let [a, b, c, d] = R::gather(quads);
        [Self(a), Self(b), Self(c), Self(d)]
    }

    /// The reverse of [`Self::gather`], to `quads[starts[i] + at]`.
    #[inline(always)]
    pub fn scatter(values: &[F64x8; 4], quads: &mut [Quad], starts: &[usize; LANES], at: usize) {
        let [a, b, c, d] = *values;
        let all = [
            R::from_array(a),
            R::from_array(b),
            R::from_array(c),
            R::from_array(d),
        ];
        for (start, quad) in starts.iter().zip(R::scatter(all)) {
            quads[start + at] = quad;
        }
    }

    /// Two vectors of doubles as one of singles.
    #[inline(always)]
    pub fn narrow(self, high: Self) -> Lanes<R::Singles> {
        let (low, high, mut singles) = (self.to_array(), high.to_array(), F32x16::default());
        for lane in 0..LANES {
            (singles.0[lane], singles.0[LANES + lane]) = (low[lane] as f32, high[lane] as f32);
        }
        Lanes::singles(&singles)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.sum()
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.0.largest()
    }
}

impl<S: SimdF32> Lanes<S> {
    #[inline(always)]
    pub fn singles(values: &F32x16) -> Self {
        Self(S::load(values))
    }

    #[inline(always)]
    pub fn to_singles(self) -> F32x16 {
        self.0.store()
    }

    /// Lane `i` gets what lane `i ^ BIT` has.
    #[inline(always)]
    pub fn exchanged<const BIT: usize>(self) -> Self {
        let (old, mut new) = (self.to_singles(), F32x16::default());
        for lane in 0..F32_LANES {
            new.0[lane] = old.0[lane ^ BIT];
        }
        Self::singles(&new)
    }

    /// The logarithm of positive values, to about 1e-3: enough to choose a degree.
    #[inline(always)]
    pub fn rough_ln(self) -> Self {
        const TWO_TO_23: f32 = (1 << 23) as f32;
        const FRACTION: u32 = (1 << 23) - 1;
        let (mut biased, mut mantissa) = (self.to_singles(), self.to_singles());
        for lane in 0..F32_LANES {
            let bits = biased.0[lane].to_bits();
            biased.0[lane] = f32::from_bits(bits >> 23 | TWO_TO_23.to_bits());
            mantissa.0[lane] = f32::from_bits(bits & FRACTION | 1f32.to_bits());
        }
        let m = Self::singles(&mantissa) - 1.0;
        // The chord of ln(1 + m) on [0, 1], corrected to match at one third and two thirds.
        let correction = m * (Self::one() - m) * (m * -0.1069 + 0.2905);
        (Self::singles(&biased) - f64::from(TWO_TO_23 + 127.0) + m) * std::f64::consts::LN_2
            + correction
    }
}

/// Lanes, in registers or in memory, or one number for all of them.
pub trait Operand<R> {
    fn registers(self) -> R;
}

impl<R: Arithmetic> Operand<R> for Lanes<R> {
    #[inline(always)]
    fn registers(self) -> R {
        self.0
    }
}

impl<R: Registers> Operand<R> for F64x8 {
    #[inline(always)]
    fn registers(self) -> R {
        R::from_array(self)
    }
}

impl<S: SimdF32> Operand<S> for &F32x16 {
    #[inline(always)]
    fn registers(self) -> S {
        S::load(self)
    }
}

impl<R: Arithmetic> Operand<R> for f64 {
    #[inline(always)]
    fn registers(self) -> R {
        R::splat(self)
    }
}

macro_rules! operator {
    ($name:ident $method:ident $(, $assign:ident $assign_method:ident)?) => {
        impl<R: Arithmetic, T: Operand<R>> $name<T> for Lanes<R> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.registers()))
            }
        }
        $(impl<R: Arithmetic, T: Operand<R>> $assign<T> for Lanes<R> {
            #[inline(always)]
            fn $assign_method(&mut self, other: T) {
                *self = self.$method(other);
            }
        })?
    };
}
operator!(Add add, AddAssign add_assign);
operator!(Sub sub, SubAssign sub_assign);
operator!(Mul mul, MulAssign mul_assign);
operator!(Div div);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::dispatch::{in_each_instruction_set, vectorized};

    #[test]
    fn rough_logarithm_is_within_its_bound() {
        for step in -1200..1200 {
            let value = 1.07f64.powi(step);
            let found = Lanes::<<Baseline as Registers>::Singles>::splat(value).rough_ln();
            assert!((found.to_singles().get(3) - value.ln()).abs() < 1.5e-3);
        }
    }

    #[inline(always)]
    fn arithmetic<R: Arithmetic>(a: Lanes<R>) -> Lanes<R> {
        ((a * a + 0.1).sqrt() / (a - 0.3).abs())
            .max(a)
            .min(2.5)
            .powi(3)
            + (a - 1.0).step()
    }

    #[inline(always)]
    fn every_operation<R: Registers>(values: F64x8) -> (F64x8, f64, f64, [f32; F32_LANES]) {
        let b = arithmetic(Lanes::<R>::new(values));
        let singles = F32x16(std::array::from_fn(|lane| values[lane / 2] as f32));
        let singles = arithmetic(Lanes::<R::Singles>::singles(&singles));
        let singles = singles.rough_ln().exchanged::<8>().to_singles();
        (b.to_array(), b.sum(), b.largest(), singles.0)
    }

    #[test]
    fn all_instruction_sets_give_the_same_bits() {
        let values = [0.7, -1.9, 3.1, 0.01, -0.2, 11.0, 0.4, -5.3];
        let all @ (lanes, sum, largest, singles) = every_operation::<Baseline>(values);
        assert!((lanes[0] - (0.59f64.sqrt() / 0.4).powi(3)).abs() < 1e-13);
        assert_eq!(lanes[5], 2.5 * 2.5 * 2.5 + 1.0);
        assert!((f64::from(singles[8]) - lanes[0].ln()).abs() < 2e-3);
        assert!((sum - lanes.iter().sum::<f64>()).abs() < 1e-14);
        assert_eq!(largest, lanes.into_iter().fold(f64::MIN, f64::max));
        for found in in_each_instruction_set(|| vectorized!(R => every_operation::<R>(values))) {
            assert_eq!(found, all);
        }
    }
}
