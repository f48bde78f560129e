//! Arithmetic to about 32 digits on unevaluated sums of two doubles.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The number `hi + lo`, where `hi` is the nearest double to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct DoubleDouble {
    pub hi: f64,
    pub lo: f64,
}

impl DoubleDouble {
    pub const ZERO: Self = Self { hi: 0.0, lo: 0.0 };
    pub const ONE: Self = Self { hi: 1.0, lo: 0.0 };

    /// The exact sum (Knuth).
    pub fn sum(a: f64, b: f64) -> Self {
        let hi = a + b;
        let b_part = hi - a;
        Self {
            hi,
            lo: (a - (hi - b_part)) + (b - b_part),
        }
    }

    /// The exact sum, given |large| >= |small| (Dekker).
    fn ordered_sum(large: f64, small: f64) -> Self {
        let hi = large + small;
        Self {
            hi,
            lo: small - (hi - large),
        }
    }

    /// The root of a positive number.
    pub fn sqrt(self) -> Self {
        let root = self.hi.sqrt();
        let defect = root.mul_add(-root, self.hi) + self.lo;
        Self::ordered_sum(root, defect / (2.0 * root))
    }

    /// A power of a positive number, only as accurate as `f64::powf`: the low parts keep a large
    /// exponent from magnifying the rounding of the base.
    pub fn pow(self, exponent: Self) -> Self {
        let correction = exponent.hi * (self.lo / self.hi) + exponent.lo * self.hi.ln();
        Self::sum(1.0, correction.exp_m1()) * self.hi.powf(exponent.hi)
    }
}

impl From<f64> for DoubleDouble {
    fn from(hi: f64) -> Self {
        Self { hi, lo: 0.0 }
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            hi: -self.hi,
            lo: -self.lo,
        }
    }
}

impl<T: Into<Self>> Add<T> for DoubleDouble {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        let high = Self::sum(self.hi, other.hi);
        Self::sum(high.hi, high.lo + (self.lo + other.lo))
    }
}

impl<T: Into<Self>> Sub<T> for DoubleDouble {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(other.into().neg())
    }
}

impl<T: Into<Self>> Mul<T> for DoubleDouble {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other = other.into();
        let product = self.hi * other.hi;
        let rounding = self.hi.mul_add(other.hi, -product);
        Self::ordered_sum(
            product,
            rounding + (self.hi * other.lo + self.lo * other.hi),
        )
    }
}

impl<T: Into<Self>> Div<T> for DoubleDouble {
    type Output = Self;

    fn div(self, other: T) -> Self {
        let other = other.into();
        let quotient = self.hi / other.hi;
        let remainder = self - other * quotient;
        Self::ordered_sum(quotient, remainder.hi / other.hi)
    }
}
