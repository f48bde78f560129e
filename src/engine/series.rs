//! The radial integrals of exp(ikr) / r and its derivatives, from polynomials in r.
//!
//! With r = λ ρ, a term r^(n-1) gives ρ^(n-1) times an integral over λ alone. So waves on a piece need
//! no radial points and no sine, only the moments of some powers of ρ. The polynomials are Chebyshev's
//! for exp(ikr), and for (1 - ikr) exp(ikr) in a derivative. Each number of terms has one, for the
//! longest range of r that it can serve.

use super::expansion::Group;
use crate::cache::reuse;
use crate::error::Result;
use crate::kernel::{BuiltIn, Family};
use crate::simd::{F64x8, Lanes, vectorized};
use crate::tuning::{MOST_SERIES_PHASE, MOST_SERIES_TERMS, SERIES_ROUNDING, SERIES_SHARE};

/// Of the powers of |k| r. Shape: [n, part].
type Coefficients = [[f64; 2]; MOST_SERIES_TERMS];

/// What the error of a polynomial for exp(i phase t) on [0, 1] may be.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct WaveBound {
    pub error: f64,
    /// Up to this phase, the terms do not cancel so far that rounding would pass that.
    pub phase: f64,
}

impl WaveBound {
    /// The nth derivative of (1 - ikr) exp(ikr) is about n times that of exp(ikr).
    pub fn new(tolerance: f64, has_derivatives: bool) -> Self {
        let error = SERIES_SHARE[usize::from(has_derivatives)] * tolerance;
        Self {
            error,
            phase: (tolerance / (SERIES_ROUNDING * f64::EPSILON))
                .ln()
                .min(MOST_SERIES_PHASE),
        }
    }

    /// The phase at which the first term that is left out, 2 (phase / 4)^n / n!, is the error.
    fn range(&self, terms: usize) -> f64 {
        let size = (1..=terms).fold(0.5 * self.error, |size, n| size * n as f64);
        (4.0 * size.powf(1.0 / terms as f64)).min(self.phase)
    }
}

#[derive(Default)]
pub struct Series {
    /// What the polynomials are for: ik / |k|, and the bound.
    made_for: ([f64; 2], WaveBound),
    /// Shape: [half the number of terms, value or derivative].
    polynomials: [Option<[Coefficients; 2]>; MOST_SERIES_TERMS / 2 + 1],
    /// The radial integral of each power of λ from -2 on.
    integrals: Vec<f64>,
    /// Their products for one number of terms. Shape: [value or derivative, power of λ].
    coefficients: Vec<Coefficients>,
    powers: usize,
    terms: usize,
}

/// Taylor's series, from which each power from `terms` on is taken with the multiple of the Chebyshev
/// polynomial on [0, `range`] that has it as its highest.
fn economized(turn: [f64; 2], is_derivative: bool, terms: usize, range: f64) -> Coefficients {
    // Past this, the terms are below rounding on any range.
    const LEN: usize = MOST_SERIES_TERMS + 32;
    let (mut series, mut term) = ([[0.0; 2]; LEN], [1.0, 0.0]);
    for n in 0..LEN {
        series[n] = term.map(|part| part * if is_derivative { 1.0 - n as f64 } else { 1.0 });
        term = [
            term[0] * turn[0] - term[1] * turn[1],
            term[0] * turn[1] + term[1] * turn[0],
        ]
        .map(|part| part / (n + 1) as f64);
    }
    for n in (terms..LEN).rev() {
        let mut multiple = series[n];
        for k in (1..=n).rev() {
            let ratio = -range * (k * (2 * k - 1)) as f64 / (2 * (n + k - 1) * (n - k + 1)) as f64;
            multiple = multiple.map(|part| part * ratio);
            series[k - 1] = [
                series[k - 1][0] - multiple[0],
                series[k - 1][1] - multiple[1],
            ];
        }
    }
    std::array::from_fn(|n| series[n])
}

impl Series {
    /// Gets ready for the pieces of a group.
    pub fn prepare(&mut self, kernel: &BuiltIn, bound: WaveBound, group: &Group) -> Result<()> {
        let Family::Helmholtz(re, im) = kernel.family else {
            unreachable!("other kernels have one term")
        };
        let size = re.hypot(im).max(f64::MIN_POSITIVE);
        let made_for = ([-im / size, re / size], bound);
        if self.made_for != made_for {
            (self.made_for, self.polynomials) = (made_for, Default::default());
        }
        (self.powers, self.terms) = (group.powers(), 0);
        for (at, integral) in reuse(&mut self.integrals, self.powers + MOST_SERIES_TERMS)?
            .iter_mut()
            .enumerate()
        {
            *integral = group.radial_moment(at as f64 - 2.0);
        }
        reuse(&mut self.coefficients, 2 * self.powers).map(drop)
    }

    /// Gets ready for an even number of terms.
    pub fn set_terms(&mut self, terms: usize) {
        if std::mem::replace(&mut self.terms, terms) == terms {
            return;
        }
        let (turn, bound) = self.made_for;
        let make = || {
            [false, true]
                .map(|is_derivative| economized(turn, is_derivative, terms, bound.range(terms)))
        };
        for (weaker, polynomial) in self.polynomials[terms / 2]
            .get_or_insert_with(make)
            .iter()
            .enumerate()
        {
            for (power, row) in self.coefficients[weaker * self.powers..][..self.powers]
                .iter_mut()
                .enumerate()
            {
                for n in 0..terms {
                    row[n] =
                        polynomial[n].map(|part| part * self.integrals[1 + power + n - weaker]);
                }
            }
        }
    }

    /// From `powers` of the shape [monomial, member, term] to `moments` of the shape
    /// [power of λ, monomial, member, part].
    pub fn sum(
        &self,
        is_derivative: impl Iterator<Item = bool> + Clone,
        powers: &[F64x8],
        moments: &mut [F64x8],
    ) {
        let count = powers.len() / self.terms;
        vectorized!(R => for (at, (values, weaker)) in powers.chunks_exact(self.terms).zip(is_derivative.cycle()).enumerate() {
            for (power, row) in self.coefficients[usize::from(weaker) * self.powers..][..self.powers].iter().enumerate() {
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
