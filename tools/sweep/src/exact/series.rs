//! Radial functions that stay in closed form under integration.

use super::algebra::{NOTHING, Tuple, Value, whole};
use crate::case::Radial;
use qd::Quad;

/// The sum over n of `i^n (plain[n] + log[n] ln r) r^(exponent + n)`.
#[derive(Clone)]
pub struct Series {
    exponent: Quad,
    plain: Vec<Quad>,
    log: Vec<Quad>,
}

impl Series {
    /// The kernel times exp(i k r), for r up to one, where r counts in `unit`s. A power leaves
    /// out its factor `unit^-alpha`.
    pub fn new(radial: Radial, k: Quad, unit: f64) -> Self {
        let mut wave = vec![Quad::ONE];
        while let Some(next) =
            Some(wave[wave.len() - 1] * k / whole(wave.len())).filter(|c| c.0 > 1e-28)
        {
            wave.push(next);
        }
        let times = |factor: Quad| wave.iter().map(|&c| c * factor).collect();
        let (exponent, plain, log) = match radial {
            Radial::Power(alpha) => (-alpha, Quad::ONE, Quad::ZERO),
            Radial::Log => (0.0, Quad::from(unit).ln(), Quad::ONE),
        };
        Self {
            exponent: exponent.into(),
            plain: times(plain),
            log: times(log),
        }
    }

    pub fn times_power(&self, power: f64) -> Self {
        Self {
            exponent: self.exponent + Quad::from(power),
            ..self.clone()
        }
    }

    /// A primitive of `r^(dim - 1) f(r)`.
    pub fn primitive(&self, dim: usize) -> Self {
        let mut result = self.times_power(dim as f64);
        for (n, (plain, log)) in result.plain.iter_mut().zip(&mut result.log).enumerate() {
            let power = result.exponent + whole(n);
            (*plain, *log) = match (power.0, log.0) {
                (0.0, 0.0) => (Quad::ZERO, *plain),
                _ => ((*plain - *log / power) / power, *log / power),
            };
        }
        result
    }

    /// Zero at zero, which is the finite part of a primitive.
    pub fn at(&self, r: Quad) -> Value {
        if r.0 < NOTHING {
            return Value::ZERO;
        }
        let square = -(r * r);
        let sum = |coefficients: &[Quad]| {
            let [even, odd] = [0, 1].map(|parity| {
                let terms = coefficients[parity..].iter().step_by(2).rev();
                terms
                    .copied()
                    .reduce(|sum, c| sum * square + c)
                    .unwrap_or(Quad::ZERO)
            });
            Tuple([even, odd * r])
        };
        let mut value = sum(&self.plain);
        if self.log.iter().any(|c| c.0 != 0.0) {
            value = value + sum(&self.log) * r.ln();
        }
        if self.exponent.0.fract() != 0.0 {
            return value * (self.exponent * r.ln()).exp();
        }
        let factor = if self.exponent.0 < 0.0 { r.recip() } else { r };
        (0..self.exponent.0.abs() as usize).fold(value, |value, _| value * factor)
    }
}
