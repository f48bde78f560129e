//! Arithmetic on a function's values at two points that keeps the digits of their difference.

use super::{Arithmetic, Lanes};
use std::ops::{Add, Mul};

/// The values at x and at y, and the first less the second.
#[derive(Clone, Copy)]
pub struct WithDifference<R> {
    pub x: Lanes<R>,
    pub y: Lanes<R>,
    pub apart: Lanes<R>,
}

impl<R: Arithmetic> WithDifference<R> {
    #[inline(always)]
    pub fn new(x: Lanes<R>, y: Lanes<R>, apart: Lanes<R>) -> Self {
        Self { x, y, apart }
    }

    #[inline(always)]
    pub fn constant(value: f64) -> Self {
        Self::new(Lanes::splat(value), Lanes::splat(value), Lanes::zero())
    }

    /// The greater of it and zero.
    #[inline(always)]
    pub fn positive(self) -> Self {
        let (x, y) = (self.x.max(0.0), self.y.max(0.0));
        Self::new(x, y, self.apart.min(x).max(Lanes::<R>::zero() - y))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let (x, y) = (self.x.sqrt(), self.y.sqrt());
        Self::new(x, y, self.apart / (x + y))
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        let (x, y) = (Lanes::<R>::one() / self.x, Lanes::<R>::one() / self.y);
        Self::new(x, y, self.apart * x * y * -1.0)
    }
}

impl<R: Arithmetic> Add for WithDifference<R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.apart + other.apart)
    }
}

impl<R: Arithmetic> Mul for WithDifference<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let apart = self.apart * other.x + self.y * other.apart;
        Self::new(self.x * other.x, self.y * other.y, apart)
    }
}

impl<R: Arithmetic> Mul<f64> for WithDifference<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.apart * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Baseline;

    #[test]
    fn a_difference_keeps_its_digits() {
        // 1 / sqrt(1 + 3 max(t, 0)²)
        let change = |t: f64, step: f64| {
            let t = WithDifference::<Baseline>::new(
                Lanes::splat(t + step),
                Lanes::splat(t),
                Lanes::splat(step),
            );
            let sum = t.positive() * t.positive() * 3.0 + WithDifference::constant(1.0);
            sum.sqrt().inverse().apart.largest()
        };
        assert!((change(1.0, 1e-30) / 1e-30 + 0.375).abs() < 1e-15);
        assert!((change(-2.0, 3.0) + 0.5).abs() < 1e-15);
        assert!((change(1.0, -3.0) - 0.5).abs() < 1e-15);
        assert_eq!(change(-1.0, 1e-30), 0.0);
    }
}
