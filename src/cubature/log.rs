//! Generalized Gauss rules for a logarithmic singularity at zero.

use super::LineRule;

/// The most points of a log rule.
pub const MAX_LOG_POINTS: usize = 1;

/// The rule on [0, 1] that is exact for p(x) + q(x) ln x, with p and q of degree below `points`.
///
/// # Panics
/// Unless `1 <= points <= MAX_LOG_POINTS`.
pub fn gauss_log(points: usize) -> LineRule {
    assert!(
        (1..=MAX_LOG_POINTS).contains(&points),
        "no log rule of {points} points"
    );
    let node = (-1.0_f64).exp();
    LineRule::from_rows([(node, 1.0 - node, 1.0)].into_iter())
}
