//! The radial integrals of exp(ikr) / r and its derivatives, as power series.
//!
//! With r = λ ρ, the nth term is (ik)^n ρ^(n-1) / n! times an integral over λ alone. So waves on a
//! piece need no radial points and no sine, only the moments of some powers of ρ. A derivative has the
//! factor 1 - n besides, and one power of λ less.

use super::expansion::Group;
use crate::error::Result;
use crate::kernel::{BuiltIn, Family};
use crate::simd::{F64x8, Lanes, vectorized};
use crate::tuning::MOST_SERIES_TERMS;

/// The coefficients of (|k| ρ)^n for one group.
#[derive(Default)]
pub struct Series {
    /// Shape: [value or derivative, power of λ, n, part].
    coefficients: Vec<[[f64; 2]; MOST_SERIES_TERMS]>,
    powers: usize,
}

impl Series {
    /// Makes the first `terms`.
    pub fn set(
        &mut self,
        kernel: &BuiltIn,
        group: &Group,
        members: &[usize],
        terms: usize,
    ) -> Result<()> {
        let Family::Helmholtz(re, im) = kernel.family else {
            unreachable!("other kernels have one term")
        };
        let size = re.hypot(im).max(f64::MIN_POSITIVE);
        let turn = [-im / size, re / size];
        self.powers = group.powers();
        self.coefficients.clear();
        self.coefficients.try_reserve(2 * self.powers)?;
        self.coefficients.resize(2 * self.powers, [[0.0; 2]; _]);
        for (weaker, rows) in self.coefficients.chunks_exact_mut(self.powers).enumerate() {
            if members
                .iter()
                .all(|&member| usize::from(kernel.is_derivative(member)) != weaker)
            {
                continue;
            }
            let mut term = [1.0, 0.0];
            for n in 0..terms {
                let own = if weaker == 1 { 1.0 - n as f64 } else { 1.0 };
                for (power, row) in rows.iter_mut().enumerate() {
                    let radial =
                        own * group.radial_moment((power + n) as f64 - (1 + weaker) as f64);
                    row[n] = term.map(|part| part * radial);
                }
                term = [
                    term[0] * turn[0] - term[1] * turn[1],
                    term[0] * turn[1] + term[1] * turn[0],
                ]
                .map(|part| part / (n + 1) as f64);
            }
        }
        Ok(())
    }

    /// From `powers` of the shape [monomial, member, term] to `moments` of the shape
    /// [power of λ, monomial, member, part].
    pub fn sum(
        &self,
        kernel: &BuiltIn,
        members: &[usize],
        terms: usize,
        powers: &[F64x8],
        moments: &mut [F64x8],
    ) {
        let count = powers.len() / terms;
        vectorized!(R => for (at, (values, &member)) in powers.chunks_exact(terms).zip(members.iter().cycle()).enumerate() {
            let rows = &self.coefficients[usize::from(kernel.is_derivative(member)) * self.powers..][..self.powers];
            for (power, row) in rows.iter().enumerate() {
                let [mut re, mut im] = [Lanes::<R>::zero(); 2];
                for (&value, coefficient) in values.iter().zip(row) {
                    re = Lanes::<R>::new(value).mul_add(coefficient[0], re);
                    im = Lanes::<R>::new(value).mul_add(coefficient[1], im);
                }
                let to = 2 * (power * count + at);
                (moments[to], moments[to + 1]) = (re.to_array(), im.to_array());
            }
        })
    }
}
