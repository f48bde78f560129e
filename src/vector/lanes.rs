//! Eight doubles as one value.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

/// The doubles in a cache line, and in the widest register.
pub const LANES: usize = 8;

/// Eight doubles, which the compiler keeps in as few registers as the instruction set allows.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Evaluates `$value` for every lane `$i`. A closure here might not be inlined.
macro_rules! each {
    ($i:ident => $value:expr) => {{
        let mut out = [0.0; LANES];
        let mut $i = 0;
        while $i < LANES {
            out[$i] = $value;
            $i += 1;
        }
        Lanes(out)
    }};
}

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn load(values: &[f64], at: usize) -> Self {
        let values = &values[at..at + LANES];
        each!(i => values[i])
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        values[at..at + LANES].copy_from_slice(&self.0);
    }

    /// Stores the first `count` lanes.
    #[inline(always)]
    pub fn store_first(self, count: usize, values: &mut [f64], at: usize) {
        if count >= LANES {
            self.store(values, at);
        } else {
            copy_part(self.0, &mut values[at..at + count]);
        }
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        each!(i => self.0[i].sqrt())
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        each!(i => self.0[i].abs())
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        each!(i => if self.0[i] > other.0[i] { self.0[i] } else { other.0[i] })
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        each!(i => if self.0[i] < other.0[i] { self.0[i] } else { other.0[i] })
    }

    #[inline(always)]
    pub fn powi(self, exponent: u8) -> Self {
        let mut power = Self::ONE;
        for _ in 0..exponent {
            power *= self;
        }
        power
    }

    /// The logarithm of positive values, to about 1e-3: enough to choose a degree.
    #[inline(always)]
    pub fn rough_ln(self) -> Self {
        const TWO_TO_52: f64 = (1u64 << 52) as f64;
        const FRACTION: u64 = (1 << 52) - 1;
        let biased = each!(i => f64::from_bits(self.0[i].to_bits() >> 52 | TWO_TO_52.to_bits()));
        let m = each!(i => f64::from_bits(self.0[i].to_bits() & FRACTION | 1f64.to_bits())) - 1.0;
        // The chord of ln(1 + m) on [0, 1], corrected to match at one third and two thirds.
        let correction = m * (Self::ONE - m) * (m * -0.1069 + 0.2905);
        (biased - (TWO_TO_52 + 1023.0) + m) * std::f64::consts::LN_2 + correction
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let v = self.0;
        ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let v = self.0;
        let half = [
            larger(v[0], v[4]),
            larger(v[1], v[5]),
            larger(v[2], v[6]),
            larger(v[3], v[7]),
        ];
        larger(larger(half[0], half[2]), larger(half[1], half[3]))
    }
}

/// Out of line, so that the whole vectors on the common path stay in registers.
#[inline(never)]
fn copy_part(lanes: [f64; LANES], values: &mut [f64]) {
    values.copy_from_slice(&lanes[..values.len()]);
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

macro_rules! operator {
    ($name:ident $method:ident $op:tt $(, $assign:ident $assign_method:ident)?) => {
        impl<T: Into<Lanes>> $name<T> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other = other.into();
                each!(i => self.0[i] $op other.0[i])
            }
        }
        $(impl<T: Into<Lanes>> $assign<T> for Lanes {
            #[inline(always)]
            fn $assign_method(&mut self, other: T) {
                *self = self.$method(other);
            }
        })?
    };
}
operator!(Add add +, AddAssign add_assign);
operator!(Sub sub -, SubAssign sub_assign);
operator!(Mul mul *, MulAssign mul_assign);
operator!(Div div /);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rough_logarithm_is_within_its_bound() {
        for step in -4000..4000 {
            let value = 1.07f64.powi(step);
            assert!((Lanes::splat(value).rough_ln().0[3] - value.ln()).abs() < 1.5e-3);
        }
    }
}
