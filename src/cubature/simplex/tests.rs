use super::SimplexFamily::{Collapsed, Fewest};
use super::*;
use crate::cubature::jacobi::MAX_POINTS;
use crate::cubature::tables::SIMPLEX_TABLES;
use crate::numeric::DoubleDouble;

/// Published node counts for dimensions 2 to 5 and degrees 1, 2, ...
const PUBLISHED: [&[usize]; 4] = [
    &[1, 3, 4, 6, 7, 11, 12, 16, 19, 24, 27, 32, 36, 42, 47],
    &[1, 4, 6, 11, 14, 23, 31, 44, 57, 74, 94, 118, 142, 176, 207],
    &[1, 5, 8, 17, 26, 45, 68, 110, 148, 214],
    &[1, 6, 11, 26, 46, 85, 140, 250],
];

/// The largest relative error over the barycentric monomials of total degree `degree`.
///
/// The coordinates sum to one, so each lower monomial is a sum of these, and its relative error is
/// no larger. The integral of λ^α is α! / (|α| + dim)!.
fn moment_error(rule: &SimplexRule, dim: usize, degree: usize) -> f64 {
    /// With the exponents α before `vertex` chosen, `terms` holds w λ^α for each node, and `scale`
    /// is (degree + dim)! / α!.
    fn extend(
        rule: &SimplexRule,
        dim: usize,
        vertex: usize,
        remaining: usize,
        mut terms: Vec<DoubleDouble>,
        mut scale: DoubleDouble,
    ) -> f64 {
        let mut error = 0.0_f64;
        for power in 1..=remaining {
            if vertex < dim {
                error = error.max(extend(
                    rule,
                    dim,
                    vertex + 1,
                    remaining + 1 - power,
                    terms.clone(),
                    scale,
                ));
            }
            for (term, node) in terms.iter_mut().zip(rule.barycentric.chunks_exact(dim + 1)) {
                *term = *term * node[vertex];
            }
            scale = scale / power as f64;
        }
        let sum = terms
            .into_iter()
            .fold(DoubleDouble::ZERO, |sum, term| sum + term);
        error.max((sum * scale - 1.0).hi.abs())
    }
    let factorial = (1..=degree + dim).fold(DoubleDouble::ONE, |product, k| product * k as f64);
    extend(
        rule,
        dim,
        0,
        degree,
        rule.weights.iter().map(|&w| w.into()).collect(),
        factorial,
    )
}

#[track_caller]
fn assert_well_formed(rule: &SimplexRule, dim: usize, size: usize) {
    assert_eq!(
        (rule.weights.len(), rule.barycentric.len()),
        (size, size * (dim + 1))
    );
    assert!(
        rule.weights
            .iter()
            .chain(&rule.barycentric)
            .all(|&x| x > 0.0 && x <= 1.0)
    );
    for node in rule.barycentric.chunks_exact(dim + 1) {
        let sum = node
            .iter()
            .fold(DoubleDouble::ZERO, |sum, &lambda| sum + lambda);
        assert!(
            (sum - 1.0).hi.abs() <= dim as f64 * f64::EPSILON,
            "{node:?}"
        );
    }
}

#[test]
fn every_table_is_positive_interior_and_exact() {
    for &(dim, degree, size, text) in SIMPLEX_TABLES {
        let rule = SimplexTable { dim, size, text }.expand();
        assert_well_formed(&rule, dim, size);
        let error = moment_error(&rule, dim, degree);
        assert!(
            error <= 1e-15,
            "dimension {dim}, degree {degree}: {error:e}"
        );
    }
}

#[test]
fn counts_are_within_15_percent_of_the_published_ones() {
    let listed = (2..).zip(PUBLISHED).flat_map(|(dim, counts)| {
        (1..)
            .zip(counts)
            .map(move |(degree, &count)| (dim, degree, count))
    });
    for (dim, degree, published) in listed.chain([(2, 20, 79)]) {
        let size = simplex_rule_size(dim, degree, Fewest);
        assert!(
            100 * size <= 115 * published,
            "dimension {dim}, degree {degree}: {size} against {published}"
        );
    }
}

#[test]
fn tables_reach_the_documented_degrees() {
    for (dim, highest) in [(2, 40), (3, 22), (4, 14), (5, 14), (6, 8)] {
        for degree in 4..=highest {
            assert!(
                SIMPLEX_TABLES
                    .iter()
                    .any(|table| (table.0, table.1) == (dim, degree)),
                "dimension {dim}, degree {degree}"
            );
            assert!(
                simplex_rule_size(dim, degree, Fewest) < simplex_rule_size(dim, degree, Collapsed)
            );
        }
    }
}

#[test]
fn both_families_are_exact_and_have_the_stated_size() {
    for (dim, highest) in [
        (0, 3),
        (1, 40),
        (2, 24),
        (3, 12),
        (4, 7),
        (5, 5),
        (6, 4),
        (7, 3),
        (12, 2),
    ] {
        for degree in 0..=highest {
            for family in [Fewest, Collapsed] {
                let rule = simplex_rule(dim, degree, family);
                assert_well_formed(&rule, dim, simplex_rule_size(dim, degree, family));
                let error = moment_error(&rule, dim, degree);
                assert!(
                    error <= 3e-15,
                    "{family:?}, dimension {dim}, degree {degree}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn the_moment_check_sees_a_degree_too_many() {
    assert!(moment_error(&simplex_rule(3, 5, Fewest), 3, 6) > 1e-3);
}

#[test]
fn the_highest_degree_falls_back_to_the_collapsed_rule() {
    let degree = 2 * MAX_POINTS - 1;
    assert_well_formed(&simplex_rule(2, degree, Fewest), 2, MAX_POINTS * MAX_POINTS);
    assert_eq!(simplex_rule_size(12, degree, Fewest), usize::MAX);
}

#[test]
fn the_documented_counts_are_the_present_ones() {
    let page = include_str!("../../../docs/cubature.md");
    let rows = page.lines().filter_map(|line| {
        let (degree, counts) = line.strip_prefix("| ")?.split_once(" |")?;
        Some((degree.parse().ok()?, counts))
    });
    let mut checked = 0;
    for (degree, counts) in rows {
        for (dim, cell) in (2..).zip(counts.split('|')) {
            if let Some(count) = cell.split_whitespace().next() {
                let size = simplex_rule_size(dim, degree, Fewest);
                assert_eq!(count, size.to_string(), "dimension {dim}, degree {degree}");
                checked += 1;
            }
        }
    }
    assert!(checked >= SIMPLEX_TABLES.len());
}
