//! Numbers that carry their derivatives.

use std::array::from_fn;
use std::ops::{Add, Mul};

/// A value, then its derivatives in up to seven directions: one 512-bit vector.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Dual(pub [f64; 8]);

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self(from_fn(|i| if i == 0 { value } else { 0.0 }))
    }
}

impl Add for Dual {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] + other.0[i]))
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut slopes = other.0;
        slopes[0] = 0.0;
        Self(from_fn(|i| self.0[i] * other.0[0] + self.0[0] * slopes[i]))
    }
}
