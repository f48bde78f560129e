//! Rules on the unit simplex.

use super::forms::SimplexRule;
use super::jacobi::gauss_jacobi;
use super::simplex_table::SimplexTable;

/// Where a simplex rule comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum SimplexFamily {
    /// The smallest table of at least the degree, unless the collapsed rule is as small.
    #[default]
    Fewest,
    /// A product of Gauss-Jacobi rules on a cube, collapsed onto the simplex.
    Collapsed,
}

/// A rule that is exact to total degree `degree`, for `dim <= 12` and `degree < 2 * MAX_POINTS`.
///
/// The rule can be too large to store: ask [`simplex_rule_size`] first.
pub fn simplex_rule(dim: usize, degree: usize, family: SimplexFamily) -> SimplexRule {
    table(dim, degree, family).map_or_else(|| collapsed_rule(dim, degree), SimplexTable::expand)
}

/// The number of nodes of [`simplex_rule`], saturating. It neither allocates nor parses.
pub fn simplex_rule_size(dim: usize, degree: usize, family: SimplexFamily) -> usize {
    table(dim, degree, family).map_or_else(|| collapsed_size(dim, degree), |table| table.size)
}

fn table(dim: usize, degree: usize, family: SimplexFamily) -> Option<SimplexTable> {
    match family {
        SimplexFamily::Fewest => SimplexTable::smallest(dim, degree)
            .filter(|table| table.size < collapsed_size(dim, degree)),
        SimplexFamily::Collapsed => None,
    }
}

fn points_per_direction(degree: usize) -> usize {
    degree / 2 + 1
}

fn collapsed_size(dim: usize, degree: usize) -> usize {
    points_per_direction(degree).saturating_pow(dim.try_into().unwrap_or(u32::MAX))
}

/// Builds each simplex as a cone over the one before: λ = ((1 - t) λ_base, t), whose Jacobian is
/// (1 - t)^base_dim.
fn collapsed_rule(dim: usize, degree: usize) -> SimplexRule {
    let point = SimplexRule {
        barycentric: vec![1.0],
        weights: vec![1.0],
    };
    (0..dim).fold(point, |base, base_dim| {
        let height = gauss_jacobi(points_per_direction(degree), base_dim as f64, 0.0);
        let size = base.weights.len() * height.weights.len();
        let mut barycentric = Vec::with_capacity(size * (base_dim + 2));
        let mut weights = Vec::with_capacity(size);
        for (i, &t) in height.nodes.iter().enumerate() {
            for node in base.barycentric.chunks_exact(base_dim + 1) {
                barycentric.extend(node.iter().map(|lambda| lambda * height.complements[i]));
                barycentric.push(t);
            }
            weights.extend(base.weights.iter().map(|weight| weight * height.weights[i]));
        }
        SimplexRule {
            barycentric,
            weights,
        }
    })
}

#[cfg(test)]
mod tests;
