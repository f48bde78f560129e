//! Gauss-Jacobi rules: eigenvalues for a first guess, then Newton's method in double-double.

use super::beta::beta;
use super::forms::LineRule;
use crate::numeric::DoubleDouble;
use nalgebra::DMatrix;
use std::iter::once;

/// The most points of a Gauss-Jacobi rule.
pub const MAX_POINTS: usize = 128;

/// A relative step this small changes neither a node nor its weight in double precision.
const NEWTON_TOLERANCE: f64 = 1e-21;

/// Two steps are usual. A node within rounding of an end takes up to four.
const MAX_NEWTON_STEPS: usize = 8;

/// The Gauss rule on [0, 1] for the weight (1-x)^a x^b, exact to degree `2 * points - 1`.
///
/// The weights sum to B(a+1, b+1), and underflow where that does.
///
/// # Panics
/// Unless `1 <= points <= MAX_POINTS` and both exponents are above -1.
pub fn gauss_jacobi(points: usize, a: f64, b: f64) -> LineRule {
    assert!(
        (1..=MAX_POINTS).contains(&points),
        "no Gauss-Jacobi rule of {points} points"
    );
    assert!(
        a > -1.0 && b > -1.0,
        "the exponents {a} and {b} must be above -1"
    );
    let (p, q) = (DoubleDouble::sum(a, 1.0), DoubleDouble::sum(b, 1.0));
    let mass = beta(p, q);
    // Each node is found as its distance from the nearer end, which keeps its relative accuracy.
    let from_zero = Recurrence::new(points, p, q);
    let from_one = Recurrence::new(points, q, p);
    LineRule::from_rows(from_zero.approximate_roots().into_iter().map(|guess| {
        if guess <= 0.5 {
            let (node, share) = from_zero.refine(guess);
            (node.hi, (DoubleDouble::ONE - node).hi, (mass * share).hi)
        } else {
            let (complement, share) = from_one.refine(1.0 - guess);
            (
                (DoubleDouble::ONE - complement).hi,
                complement.hi,
                (mass * share).hi,
            )
        }
    }))
}

/// The orthonormal polynomials P_k of a weight of mass one, by the bidiagonal Cholesky factor of
/// their Jacobi matrix:
///
/// ```text
/// d_k Q_k = P_k - e_(k-1) Q_(k-1),    e_k P_(k+1) = x Q_k - d_k P_k.
/// ```
///
/// Unlike the three-term recurrence, this never subtracts a constant from a small x.
struct Recurrence {
    columns: Vec<Column>,
}

/// The diagonal entry d_k, the entry e_k below it, and their reciprocals.
struct Column {
    d: DoubleDouble,
    e: DoubleDouble,
    d_inverse: DoubleDouble,
    e_inverse: DoubleDouble,
}

impl Recurrence {
    /// Up to `degree`, for the weight (1-x)^(p-1) x^(q-1).
    fn new(degree: usize, p: DoubleDouble, q: DoubleDouble) -> Self {
        // The ratio is 1 at k = 0, where its formula can be 0 / 0. A branch on k would not do: the
        // optimiser evaluates both arms, and hosts trap the invalid operation.
        let ratio = |k: usize| (p + q + (k - 1) as f64) / (p + q + (2 * k - 1) as f64);
        let ratios = once(DoubleDouble::ONE).chain((1..degree).map(ratio));
        let column = |(k, ratio): (usize, DoubleDouble)| {
            let k = k as f64;
            let s = p + q + 2.0 * k;
            let d = ((q + k) / s * ratio).sqrt();
            let e = ((p + k) / s * (k + 1.0) / (s + 1.0)).sqrt();
            Column {
                d,
                e,
                d_inverse: DoubleDouble::ONE / d,
                e_inverse: DoubleDouble::ONE / e,
            }
        };
        Self {
            columns: ratios.enumerate().map(column).collect(),
        }
    }

    /// The roots of the last polynomial, ascending, to an absolute error near 1e-16.
    fn approximate_roots(&self) -> Vec<f64> {
        let size = self.columns.len();
        let mut matrix = DMatrix::<f64>::zeros(size, size);
        for (k, Column { d, e, .. }) in self.columns.iter().enumerate() {
            matrix[(k, k)] += d.hi * d.hi;
            if k + 1 < size {
                matrix[(k + 1, k + 1)] = e.hi * e.hi;
                matrix[(k + 1, k)] = d.hi * e.hi;
                matrix[(k, k + 1)] = d.hi * e.hi;
            }
        }
        let mut roots = matrix.symmetric_eigenvalues().as_slice().to_vec();
        roots.sort_by(f64::total_cmp);
        roots
    }

    /// The root near `guess`, and its share of the weight's mass.
    fn refine(&self, guess: f64) -> (DoubleDouble, DoubleDouble) {
        let mut root = DoubleDouble::from(guess);
        let mut share = DoubleDouble::ZERO;
        for _ in 0..MAX_NEWTON_STEPS {
            let (step, squares) = self.evaluate(root);
            root = root - step;
            share = DoubleDouble::ONE / squares;
            if step.abs() <= NEWTON_TOLERANCE * root.hi {
                break;
            }
        }
        (root, share)
    }

    /// Newton's step P_n(x) / P_n'(x), and the sum of P_k(x)² over k < n.
    fn evaluate(&self, x: DoubleDouble) -> (f64, DoubleDouble) {
        let (mut p, mut p_slope) = (DoubleDouble::ONE, 0.0);
        // e_(k-1) Q_(k-1)
        let (mut carry, mut carry_slope) = (DoubleDouble::ZERO, 0.0);
        let mut squares = DoubleDouble::ZERO;
        for &Column {
            d,
            e,
            d_inverse,
            e_inverse,
        } in &self.columns
        {
            squares = squares + p * p;
            let q = (p - carry) * d_inverse;
            let q_slope = (p_slope - carry_slope) * d_inverse.hi;
            p = (x * q - d * p) * e_inverse;
            p_slope = (q.hi + x.hi * q_slope - d.hi * p_slope) * e_inverse.hi;
            (carry, carry_slope) = (e * q, e.hi * q_slope);
        }
        (p.hi / p_slope, squares)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// Points, a, b, index, node, complement, weight: from mpmath at 80 digits, by the classical
    /// recurrence and the weight formula in Γ and P_n'.
    const MPMATH: &str = "\
        1 -0.999 0.3 0 0.9992313604919293 0.0007686395080707155 999.5923134902478
        10 -0.9999999999999999 -0.9999999999999999 0 1.2335811384723962e-18 1.0 9007199254740988.0
        10 -0.9999999999999999 -0.9999999999999999 1 0.0402330459167706 0.9597669540832294 1.7261199267467608
        10 -0.9999999999999999 -0.9999999999999999 9 1.0 1.2335811384723962e-18 9007199254740988.0
        10 0.0 0.0 0 0.01304673574141414 0.9869532642585859 0.03333567215434407
        10 0.0 0.0 5 0.5744371694908156 0.4255628305091844 0.14776211235737644
        64 -0.999 -0.999 0 2.481319830393467e-07 0.9999997518680169 992.0765939171137
        64 -0.999 -0.999 21 0.25176788483338175 0.7482321151666183 0.1138097466421201
        64 0.3 -0.999 0 2.4311921631436446e-07 0.9999997568807837 992.056030344283
        64 0.3 -0.999 1 0.0008925264041159761 0.999107473595884 1.665864497916954
        64 0.3 -0.999 32 0.504263711959237 0.4957362880407629 0.03931330029466608
        64 0.3 -0.999 63 0.9995052063330653 0.0004947936669347155 0.00011012880631676307
        64 64.0 7.7 0 0.003901469961281445 0.9960985300387185 5.909444030626853e-22
        64 64.0 7.7 32 0.3266260441889681 0.6733739558110319 2.9517343847911043e-17
        64 64.0 7.7 63 0.8733690628730872 0.12663093712691276 3.002656166315735e-60
        128 -0.999 64.0 0 0.050005346295392175 0.9499946537046078 5.441147282612177e-86
        128 -0.999 64.0 64 0.6472856809718509 0.35271431902814915 2.230547652710616e-14
        128 -0.999 64.0 127 0.99999995928982 4.071017996087066e-08 990.282295715657
        128 2.0 -0.5 0 3.692646093401592e-05 0.999963073539066 0.024304764345171835
        128 2.0 -0.5 127 0.9996053464246725 0.0003946535753275489 8.08052106298861e-11
        128 300.0 300.0 0 0.15468027438942583 0.8453197256105741 9.052252417190976e-268
        128 300.0 300.0 42 0.38962865193896074 0.6103713480610392 3.8377549576824605e-190";

    #[track_caller]
    fn assert_close(value: f64, exact: f64, ulps: f64) {
        let error = (value / exact - 1.0).abs() / f64::EPSILON;
        assert!(error <= ulps, "{value:e} is {error} ulp from {exact:e}");
    }

    #[test]
    fn agrees_with_mpmath() {
        for line in MPMATH.lines() {
            let row: Vec<f64> = line
                .split_whitespace()
                .map(|word| word.parse().unwrap())
                .collect();
            let rule = gauss_jacobi(row[0] as usize, row[1], row[2]);
            let index = row[3] as usize;
            assert_close(rule.nodes[index], row[4], 1.0);
            assert_close(rule.complements[index], row[5], 1.0);
            assert_close(rule.weights[index], row[6], 1.0);
        }
    }

    #[test]
    fn the_midpoint_rule_has_no_rounding_error() {
        let rule = gauss_jacobi(1, 0.0, 0.0);
        assert_eq!(
            [rule.nodes, rule.complements, rule.weights],
            [[0.5], [0.5], [1.0]]
        );
    }

    #[test]
    fn agrees_with_chebyshev_rules() {
        for points in 1..=MAX_POINTS {
            let rule = gauss_jacobi(points, -0.5, -0.5);
            for i in 0..points {
                let node = (PI * (2 * i + 1) as f64 / (4 * points) as f64)
                    .sin()
                    .powi(2);
                assert_close(rule.nodes[i], node, 4.0);
                assert_close(rule.complements[points - 1 - i], node, 4.0);
                assert_close(rule.weights[i], PI / points as f64, 1.0);
            }
        }
    }

    #[test]
    fn integrates_powers_exactly() {
        for points in [1, 2, 3, 7, 20, 64, MAX_POINTS] {
            for exponent in [-1.0 + f64::EPSILON, -0.999, -0.5, 0.0, 0.3, 5.0, 64.0, 1e6] {
                let (left, right) = (
                    gauss_jacobi(points, 0.0, exponent),
                    gauss_jacobi(points, exponent, 0.0),
                );
                assert!(left.nodes.is_sorted_by(|x, y| x < y));
                for power in 0..2 * points as i32 {
                    let exact = 1.0 / (exponent + f64::from(power + 1));
                    for (nodes, weights) in [
                        (&left.nodes, &left.weights),
                        (&right.complements, &right.weights),
                    ] {
                        let terms = nodes.iter().zip(weights).map(|(x, w)| w * x.powi(power));
                        let sum = terms.fold(DoubleDouble::ZERO, |sum, term| sum + term);
                        // The power magnifies the rounding of a node.
                        assert_close(sum.hi, exact, 3.0 + f64::from(power));
                    }
                }
            }
        }
    }
}
