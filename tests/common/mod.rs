//! Reference values, kernels and random numbers for the integration tests.

#![allow(dead_code, reason = "each test binary uses a part")]

pub mod cases;
pub mod random;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// Fails unless `value` is within a relative error of `bound` of `expected`. NaN fails.
#[track_caller]
pub fn assert_close(value: f64, expected: f64, bound: f64, what: impl std::fmt::Display) {
    let error = (value / expected - 1.0).abs();
    assert!(
        error <= bound,
        "{what}: {value} for {expected}, off by {error:.1e} > {bound:.0e}"
    );
}

/// A compensated sum, so that millions of terms lose no digits.
pub fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut total, mut lost) = (0.0, 0.0);
    for term in terms {
        let next: f64 = total + term;
        let taken = next - total;
        lost += (total - (next - taken)) + (term - taken);
        total = next;
    }
    total + lost
}
