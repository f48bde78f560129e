//! Generalized Gauss rules for a logarithmic singularity at zero.

use super::forms::LineRule;

/// The most points of a log rule.
pub const MAX_LOG_POINTS: usize = 40;

/// The rules of 1, 2, ... points, one after another. A line holds node, complement and weight.
static TABLE: &str = include_str!("tables/log.txt");

/// The rule on [0, 1] that is exact for p(x) + q(x) ln x, with p and q of degree below `points`.
///
/// # Panics
/// Unless `1 <= points <= MAX_LOG_POINTS`.
pub fn gauss_log(points: usize) -> LineRule {
    assert!(
        (1..=MAX_LOG_POINTS).contains(&points),
        "no log rule of {points} points"
    );
    let lines = TABLE.lines().skip(points * (points - 1) / 2).take(points);
    LineRule::from_rows(lines.map(|line| {
        let mut numbers = line.split(' ').flat_map(str::parse);
        let mut next = || {
            numbers
                .next()
                .expect("a line of the log table has three numbers")
        };
        (next(), next(), next())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::DoubleDouble;

    #[test]
    fn nodes_ascend_inside_with_positive_weights() {
        for points in 1..=MAX_LOG_POINTS {
            let LineRule {
                nodes,
                complements,
                weights,
            } = gauss_log(points);
            assert_eq!(nodes.len(), points);
            assert!(nodes.is_sorted_by(|x, y| x < y));
            assert!(
                nodes
                    .iter()
                    .chain(&complements)
                    .chain(&weights)
                    .all(|&x| x > 0.0)
            );
            for (&x, &complement) in nodes.iter().zip(&complements) {
                assert!((DoubleDouble::sum(x, complement) - 1.0).hi.abs() <= f64::EPSILON / 2.0);
            }
        }
    }

    #[test]
    fn integrates_powers_with_and_without_a_logarithm() {
        for points in 1..=MAX_LOG_POINTS {
            let rule = gauss_log(points);
            for k in 0..points as i32 {
                let (mut plain, mut logarithmic) = (DoubleDouble::ZERO, DoubleDouble::ZERO);
                for (i, &rounded) in rule.nodes.iter().enumerate() {
                    // A large power magnifies the rounding of a node near one, but not of its
                    // complement.
                    let x = if rounded < 0.5 {
                        rounded.into()
                    } else {
                        DoubleDouble::sum(1.0, -rule.complements[i])
                    };
                    let term = (0..k).fold(DoubleDouble::from(rule.weights[i]), |term, _| term * x);
                    plain = plain + term;
                    logarithmic = logarithmic + term * (x.hi.ln() + x.lo / x.hi);
                }
                let n = f64::from(k + 1);
                let errors =
                    [plain * n - 1.0, logarithmic * (n * n) + 1.0].map(|error| error.hi.abs());
                assert!(
                    errors.iter().all(|&error| error < 5e-16),
                    "{points} points, x^{k}: {errors:?}"
                );
            }
        }
    }
}
