//! Rules for Hadamard's finite part on an interval.
//!
//! No Gauss rule for such a weight has all its nodes inside, so these interpolate: the smooth factor is
//! expanded in Chebyshev polynomials, whose finite parts are known.

use super::forms::LineRule;
use super::jacobi::gauss_jacobi;
use std::f64::consts::PI;

/// The rule on [0, 1] for the finite part of (1-x)^s x^p, with p ≤ -1, exact to degree `points - 1`.
///
/// The finite part of 1 / x is taken as zero. The second list has the weights that give the coefficient of
/// that power, and is empty unless p is whole.
pub fn finite_part_rule(points: usize, s: u8, p: f64) -> (LineRule, Vec<f64>) {
    let divergent = (-p).floor() as usize;
    let gauss = gauss_jacobi(points / 2 + 1, s.into(), p + divergent as f64);
    // A polynomial is its first Taylor terms, plus x^divergent times a rest that the Gauss rule takes. Both have
    // Chebyshev's recurrence. These are those of T(k) and T(k - 1), from k = 0.
    let start = |slope: f64, constant: f64| {
        let taylor = [constant, slope].into_iter().chain(std::iter::repeat(0.0));
        let rest = if divergent == 1 { slope } else { 0.0 };
        (
            taylor.take(divergent).collect::<Vec<_>>(),
            vec![rest; gauss.nodes.len()],
        )
    };
    let (mut now, mut before) = (start(0.0, 1.0), start(2.0, -1.0));
    let mut moments = Vec::with_capacity(points);
    for _ in 0..points {
        let rest = now
            .1
            .iter()
            .zip(&gauss.weights)
            .map(|(value, weight)| value * weight);
        let mut moment = [rest.sum(), 0.0];
        for (j, coefficient) in now.0.iter().enumerate() {
            let of_power = power_moments(s, p + j as f64);
            moment = [0, 1].map(|part| moment[part] + coefficient * of_power[part]);
        }
        moments.push(moment);
        for j in 0..divergent {
            let lower = j.checked_sub(1).map_or(0.0, |j| now.0[j]);
            before.0[j] = 4.0 * lower - 2.0 * now.0[j] - before.0[j];
        }
        for (q, x) in gauss.nodes.iter().enumerate() {
            before.1[q] = (4.0 * x - 2.0) * now.1[q] + 4.0 * now.0[divergent - 1] - before.1[q];
        }
        std::mem::swap(&mut now, &mut before);
    }

    let weight = |i: usize, part: usize| {
        let terms = moments.iter().enumerate().map(|(k, moment)| {
            let turns = k * (2 * (points - i) - 1) % (4 * points);
            moment[part] * (PI * turns as f64 / (2 * points) as f64).cos()
        });
        (2.0 * terms.sum::<f64>() - moments[0][part]) / points as f64
    };
    let node = |i: usize| {
        (PI * (2 * i + 1) as f64 / (4 * points) as f64)
            .sin()
            .powi(2)
    };
    let rule =
        LineRule::from_rows((0..points).map(|i| (node(i), node(points - 1 - i), weight(i, 0))));
    let residues = (0..points)
        .filter(|_| p.fract() == 0.0)
        .map(|i| weight(i, 1));
    (rule, residues.collect())
}

/// The finite part of (1-x)^s x^p, and its coefficient of 1 / x.
fn power_moments(s: u8, p: f64) -> [f64; 2] {
    let (mut moments, mut binomial) = ([0.0; 2], 1.0);
    for i in (0..=s).map(f64::from) {
        match p + i + 1.0 {
            0.0 => moments[1] = binomial,
            rise => moments[0] += binomial / rise,
        }
        binomial *= (i - f64::from(s)) / (i + 1.0);
    }
    moments
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(rule: &LineRule, weights: &[f64], f: impl Fn(f64) -> f64) -> [f64; 2] {
        let terms = rule
            .nodes
            .iter()
            .zip(weights)
            .map(|(&x, weight)| weight * f(x));
        terms.fold([0.0; 2], |sum, term| [sum[0] + term, sum[1] + term.abs()])
    }

    #[test]
    fn the_exponential_has_the_finite_part_of_its_series() {
        for p in [-1.0, -1.5, -2.0, -2.999, -3.0, -3.7] {
            for points in [16, 31, 90] {
                let (rule, residues) = finite_part_rule(points, 1, p);
                // (1 - x) exp(x) has the coefficients (1 - k) / k!.
                let (mut exact, mut factorial) = ([0.0; 2], 1.0);
                for k in (0..25).map(f64::from) {
                    match p + k + 1.0 {
                        0.0 => exact[1] = (1.0 - k) / factorial,
                        rise => exact[0] += (1.0 - k) / factorial / rise,
                    }
                    factorial *= k + 1.0;
                }
                assert_eq!(residues.is_empty(), p.fract() != 0.0);
                for (weights, exact) in [&rule.weights, &residues].into_iter().zip(exact) {
                    let [sum, size] = apply(&rule, weights, f64::exp);
                    assert!(
                        (sum - exact).abs() <= 16.0 * f64::EPSILON * size,
                        "{p}, {points}: {sum} against {exact}"
                    );
                }
            }
        }
    }

    #[test]
    fn it_is_exact_below_its_number_of_points() {
        for points in 1..8 {
            let (rule, _) = finite_part_rule(points, 0, -2.5);
            let top = points as i32 - 1;
            let [sum, size] = apply(&rule, &rule.weights, |x| x.powi(top));
            assert!((sum - 1.0 / (f64::from(top) - 1.5)).abs() < 1e-13 * size);
        }
    }
}
