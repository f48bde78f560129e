//! The orthonormal (Proriol-Koornwinder-Dubiner) polynomials of a simplex of volume one.

use std::ops::{Add, Mul, Range};

use super::dual::Dual;
use crate::double_double::DoubleDouble;

/// A number type in which the basis can be evaluated.
pub trait Scalar: Copy + From<f64> + Add<Output = Self> + Mul<Output = Self> {
    /// `self * numerator / denominator`, to the precision of the type.
    fn scale(self, numerator: f64, denominator: f64) -> Self;
}

impl Scalar for f64 {
    fn scale(self, numerator: f64, denominator: f64) -> Self {
        self * (numerator / denominator)
    }
}

impl Scalar for Dual {
    fn scale(self, numerator: f64, denominator: f64) -> Self {
        Self(self.0.map(|x| x.scale(numerator, denominator)))
    }
}

impl Scalar for DoubleDouble {
    fn scale(self, numerator: f64, denominator: f64) -> Self {
        self * numerator / denominator
    }
}

/// The number of polynomials in `dim` variables of degree below `degree`.
pub fn count_below(dim: usize, degree: usize) -> usize {
    (0..dim).fold(degree.min(1), |count, k| count * (degree + k) / (k + 1))
}

/// Where the polynomials of exactly this degree are in the basis.
pub fn block(dim: usize, degree: usize) -> Range<usize> {
    count_below(dim, degree)..count_below(dim, degree + 1)
}

/// Evaluates the basis, reusing its buffers.
pub struct Basis<T> {
    degree: usize,
    values: Vec<T>,
    facet_values: Vec<T>,
}

impl<T: Scalar> Basis<T> {
    pub fn new(dim: usize, degree: usize) -> Self {
        let values = vec![T::from(0.0); count_below(dim, degree + 1)];
        Self {
            degree,
            facet_values: values.clone(),
            values,
        }
    }

    /// All polynomials at a point, by ascending degree.
    ///
    /// With s = λ_0 + ... + λ_k, one of degree n on the k-simplex is one of degree m on its facet
    /// times s^j P_j^(2m+k-1, 0)(2 λ_k / s - 1), where j = n - m.
    pub fn evaluate(&mut self, barycentric: &[T]) -> &[T] {
        self.values[0] = T::from(1.0);
        let mut s = barycentric[0];
        for (k, &lambda) in barycentric.iter().enumerate().skip(1) {
            std::mem::swap(&mut self.values, &mut self.facet_values);
            let t = lambda + s * T::from(-1.0);
            s = s + lambda;
            let s_squared = s * s;
            // A point has no polynomials but the constant.
            for m in 0..=if k == 1 { 0 } else { self.degree } {
                let facet_block = block(k - 1, m);
                let a = (2 * m + k - 1) as f64;
                let (mut previous, mut jacobi) = (T::from(0.0), T::from(1.0));
                for n in m..=self.degree {
                    // The norm is needed to double precision only: it does not affect orthogonality.
                    let factor = jacobi.scale(((2 * n + k) as f64 / k as f64).sqrt(), 1.0);
                    let target = &mut self.values[count_below(k, n) + facet_block.start..];
                    for (value, &facet) in target
                        .iter_mut()
                        .zip(&self.facet_values[facet_block.clone()])
                    {
                        *value = facet * factor;
                    }
                    let j = (n - m + 1) as f64;
                    let next = if n == m {
                        t.scale(a + 2.0, 2.0) + s.scale(a, 2.0)
                    } else {
                        let c = 2.0 * j + a;
                        let divisor = 2.0 * j * (j + a) * (c - 2.0);
                        let linear = t.scale((c - 1.0) * c * (c - 2.0), divisor)
                            + s.scale((c - 1.0) * a * a, divisor);
                        linear * jacobi
                            + (s_squared * previous)
                                .scale(-2.0 * (j + a - 1.0) * (j - 1.0) * c, divisor)
                    };
                    (previous, jacobi) = (jacobi, next);
                }
            }
        }
        &self.values
    }
}
