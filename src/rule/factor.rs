//! The rule on one factor of a patch.

use super::radial::Singularity;
use crate::cache::{Budget, Need, Table};
use crate::cubature::{SimplexFamily, gauss_jacobi, simplex_rule, simplex_rule_size};
use crate::decomposition::{Factor, Layout};
use crate::error::{Result, fail};
use crate::limits::MAX_DIM;
use crate::simd::LANES;

/// Nodes and weights on the unit simplex.
#[derive(Debug)]
pub struct FactorRule {
    pub count: usize,
    /// Shape: [vertex, node], then the weights. A whole vector can be read from any node on.
    values: Vec<f64>,
    /// See [`Singularity::radial_rule`].
    pub log_shares: Vec<f64>,
}

impl FactorRule {
    /// From a weight for each node, and the barycentric coordinate of (node, vertex).
    pub fn new(
        corners: usize,
        weights: &[f64],
        coordinate: impl Fn(usize, usize) -> f64,
    ) -> Result<Self> {
        let count = weights.len();
        let mut values = Vec::new();
        values.try_reserve_exact((corners + 1) * count + LANES)?;
        for vertex in 0..corners {
            values.extend((0..count).map(|node| coordinate(node, vertex)));
        }
        values.extend(weights.iter().chain(&[0.0; LANES]));
        Ok(Self {
            count,
            values,
            log_shares: Vec::new(),
        })
    }

    /// The coordinates of a vertex; past the last vertex, the weights.
    #[inline(always)]
    pub fn row(&self, vertex: usize) -> &[f64] {
        &self.values[vertex * self.count..]
    }
}

/// The rules of a scheme on single factors.
pub struct FactorRules {
    pub singularity: Singularity,
    family: SimplexFamily,
    /// Shape: [dimension, degree]. The number of nodes.
    sizes: Box<[[u64; 256]]>,
    rules: Table<u128, FactorRule, 64>,
}

impl FactorRules {
    /// What it takes before it has any rule.
    pub const BYTES: usize = (MAX_DIM + 3) * size_of::<[u64; 256]>();

    pub fn new(singularity: Singularity, family: SimplexFamily) -> Self {
        let sizes =
            |dim| std::array::from_fn(|degree| simplex_rule_size(dim, degree, family) as u64);
        let sizes = (0..=MAX_DIM + 2).map(sizes).collect();
        Self {
            singularity,
            family,
            sizes,
            rules: Table::default(),
        }
    }

    /// The number of nodes that integrate a smooth factor of this degree.
    #[inline]
    pub fn size(&self, layout: &Layout, factor: &Factor, degree: u8) -> u64 {
        let degree = degree as usize;
        if factor.dim > 1 {
            let dim = factor.dim as usize;
            let find = || simplex_rule_size(dim, degree, self.family) as u64;
            return self.sizes.get(dim).map_or_else(find, |sizes| sizes[degree]);
        }
        match factor.is_singular() {
            true => self.singularity.node_count(layout, factor, degree) as u64,
            false => degree as u64 / 2 + 1,
        }
    }

    /// The degree of a factor's rule, where the caller has asked for one.
    pub fn fixed_degree(&self, factor: &Factor, asked: u32) -> Result<u8> {
        let (own, limit) = (factor.own_degree(), self.singularity.degree_limit(factor));
        if let Some(limit) = limit.filter(|&limit| asked as usize + own > limit) {
            fail!(
                TooLarge,
                "the radial degree is {asked}, and log rules for this contact reach {}; lower it, or \
                 ask for a tolerance",
                limit - own
            );
        }
        Ok((asked as usize + own) as u8)
    }

    pub fn get(
        &self,
        budget: &Budget,
        layout: &Layout,
        factor: &Factor,
        degree: u8,
    ) -> Result<&FactorRule> {
        let count = self.size(layout, factor, degree);
        let [s, r] = factor.weight_powers();
        let singular = factor.is_singular();
        let radial_power = u8::from(singular) * (layout.whole_power(factor) as u8 + 1);
        let size = if factor.dim == 1 { count as u8 } else { degree };
        let key = u64::from_le_bytes([factor.dim, size, s, r, radial_power, 0, 0, 0]);
        self.rules.get_or_build(&key.into(), || {
            let corners = factor.corners();
            let bytes = (count as usize).saturating_mul((corners + 1) * size_of::<f64>());
            let what = format_args!("a rule of degree {degree} on a {}-simplex", factor.dim);
            budget.spend(bytes, Need::Required, what, || {
                Budget::check_headroom(bytes.saturating_mul(3))?;
                if factor.dim > 1 {
                    let rule = simplex_rule(factor.dim.into(), degree.into(), self.family);
                    return FactorRule::new(corners, &rule.weights, |q, v| {
                        rule.barycentric[q * corners + v]
                    });
                }
                let (count, s, r) = (count as usize, f64::from(s), f64::from(r));
                let (line, log_shares) = match singular {
                    true => self.singularity.radial_rule(
                        count,
                        s,
                        r,
                        layout.whole_power(factor) as f64,
                    )?,
                    false => (gauss_jacobi(count, s, r), Vec::new()),
                };
                let rule = FactorRule::new(2, &line.weights, |q, v| {
                    [&line.complements, &line.nodes][v][q]
                })?;
                Ok(FactorRule { log_shares, ..rule })
            })
        })
    }
}
