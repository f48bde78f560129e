//! Reference values, kernels and sums for the integration tests.

#![allow(dead_code, reason = "each test binary uses a part")]

pub mod cases;

pub trait Between {
    fn between(&mut self, low: f64, high: f64) -> f64;
}

impl Between for fastrand::Rng {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.f64()
    }
}

/// The items that are wanted. There must be some, or a loop over them would check nothing.
#[track_caller]
pub fn selected<T>(items: impl IntoIterator<Item = T>, wanted: impl FnMut(&T) -> bool) -> Vec<T> {
    let kept: Vec<T> = items.into_iter().filter(wanted).collect();
    assert!(!kept.is_empty(), "the selection is empty");
    kept
}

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
