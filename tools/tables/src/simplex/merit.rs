//! Which of two rules of one degree is the better.

use super::basis::{Basis, count_below};
use super::group::{Group, compose};
use super::orbit::{Orbit, size};
use super::table::images;

/// A rule of the same size replaces another only if its error is smaller by this factor.
const MARGIN: f64 = 0.98;

#[derive(Clone, Copy)]
pub struct Merit {
    pub size: usize,
    /// The norm of the errors for the orthonormal polynomials of the next degree. It is the leading
    /// constant in the error for a smooth integrand.
    pub error: f64,
}

impl Merit {
    pub fn of(group: &Group, degree: usize, rule: &[Orbit]) -> Self {
        let dim = group.vertices - 1;
        let mut basis = Basis::new(dim, degree + 1);
        let mut errors = vec![0.0; count_below(dim, degree + 2)];
        errors[0] = -1.0;
        for orbit in rule {
            let weight = orbit.mass / orbit.size as f64;
            for classes in images(group, &orbit.classes) {
                let values = basis.evaluate(&compose(&orbit.point, &classes)[..=dim]);
                errors
                    .iter_mut()
                    .zip(values)
                    .for_each(|(error, value)| *error += weight * value);
            }
        }
        Self {
            size: size(rule),
            error: errors.iter().map(|error| error * error).sum::<f64>().sqrt(),
        }
    }

    pub fn beats(self, other: Self) -> bool {
        (self.size, self.error) < (other.size, MARGIN * other.error)
    }
}
