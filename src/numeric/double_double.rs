//! Arithmetic to about 32 digits on unevaluated sums of two doubles.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The number `hi + lo`, where `hi` is the nearest double to it.
#[derive(Clone, Copy, Debug)]
pub struct DoubleDouble {
    pub hi: f64,
    pub lo: f64,
}

const LN_2: DoubleDouble = DoubleDouble {
    hi: std::f64::consts::LN_2,
    lo: 2.319_046_813_846_299_6e-17,
};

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

    /// The exponential of a number below 709.
    pub fn exp(self) -> Self {
        if self.hi < -750.0 {
            return Self::ZERO;
        }
        let doublings = (self.hi / LN_2.hi).round();
        let rest = self - LN_2 * doublings;
        // |rest| < 0.35, so the series is cut off below 1e-29.
        let series = (1..=20)
            .rev()
            .fold(Self::ONE, |tail, k| tail * rest / f64::from(k) + 1.0);
        series * doublings.exp2()
    }

    /// The logarithm of a normal positive number, by one Newton step from that of `hi`.
    pub fn ln(self) -> Self {
        let guess = self.hi.ln();
        self * Self::from(-guess).exp() - 1.0 + guess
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
