//! Euler's Beta function to about 17 digits.

use crate::numeric::DoubleDouble;

/// From here on, the first omitted term of Stirling's series is below 2e-18.
const STIRLING_START: f64 = 16.0;

/// B_2k / (2k (2k - 1)) for k = 1, 2, ..., with the Bernoulli numbers B.
const STIRLING_SERIES: [f64; 6] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
];

const TAU: DoubleDouble = DoubleDouble {
    hi: std::f64::consts::TAU,
    lo: 2.449_293_598_294_706_4e-16,
};

/// B(p, q) for positive arguments.
pub fn beta(mut p: DoubleDouble, mut q: DoubleDouble) -> DoubleDouble {
    // B(p, q) = B(p + 1, q) (p + q) / p, and likewise in q.
    let mut factor = DoubleDouble::ONE;
    for _ in 0..2 {
        while p.hi < STIRLING_START {
            factor = factor * (p + q) / p;
            p = p + 1.0;
        }
        (p, q) = (q, p);
    }
    let sum = p + q;
    let remainder =
        stirling_remainder(p.hi) + stirling_remainder(q.hi) - stirling_remainder(sum.hi);
    let exponent = (p - 0.5) * (p / sum).ln() + (q - 0.5) * (q / sum).ln() + remainder;
    factor * (TAU / sum).sqrt() * exponent.exp()
}

/// ln Γ(x) - (x - 1/2) ln x + x - ln(2π) / 2.
fn stirling_remainder(x: f64) -> f64 {
    STIRLING_SERIES
        .iter()
        .rev()
        .fold(0.0, |sum, term| sum / x / x + term)
        / x
}
