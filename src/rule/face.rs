//! The rule on one factor of a patch. The singularity enters here, in the radial rule.

use crate::cache::{Budget, Need, Table};
use crate::cubature::{
    LineRule, MAX_LOG_POINTS, SimplexFamily, gauss_jacobi, gauss_log, simplex_rule,
    simplex_rule_size,
};
use crate::decomposition::{Factor, Layout};
use crate::error::{Result, fail};
use crate::limits::MAX_DIM;
use crate::simd::LANES;

/// How the integrand behaves where x = y.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Singularity {
    /// Every integrable whole power of |x - y| at once, as in Sauter-Schwab rules.
    #[default]
    WholePowers,
    /// |x - y|^-alpha, and powers weaker by a whole number.
    Power(f64),
    /// f + g log|x - y| with smooth f and g, passed unsplit.
    Log,
}

/// Nodes and weights on the unit simplex.
#[derive(Debug)]
pub struct FaceRule {
    pub count: usize,
    /// Shape: [vertex, node], then the weights. A whole vector can be read from any node on.
    values: Vec<f64>,
}

impl FaceRule {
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
        Ok(Self { count, values })
    }

    /// The coordinates of a vertex; past the last vertex, the weights.
    #[inline(always)]
    pub fn row(&self, vertex: usize) -> &[f64] {
        &self.values[vertex * self.count..]
    }
}

/// The face rules of a scheme.
pub struct Faces {
    pub singularity: Singularity,
    family: SimplexFamily,
    /// Shape: [dimension, degree]. The number of nodes.
    sizes: Box<[[u64; 256]]>,
    rules: Table<u128, FaceRule, 64>,
}

impl Faces {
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
            let known = self
                .sizes
                .get(factor.dim as usize)
                .map(|sizes| sizes[degree]);
            return known.unwrap_or_else(|| {
                simplex_rule_size(factor.dim.into(), degree, self.family) as u64
            });
        }
        (match self.singularity {
            Singularity::WholePowers if factor.is_singular() => {
                (degree + layout.radial_power) / 2 + 1
            }
            Singularity::Log if factor.is_singular() => degree + log_surplus(factor),
            _ => degree / 2 + 1,
        }) as u64
    }

    /// The highest degree that a factor can have, if that is less than the general limit.
    pub fn degree_limit(&self, factor: &Factor) -> Option<usize> {
        let is_log = self.singularity == Singularity::Log && factor.is_singular();
        is_log.then(|| MAX_LOG_POINTS - log_surplus(factor))
    }

    pub fn get(
        &self,
        budget: &Budget,
        layout: &Layout,
        factor: &Factor,
        degree: u8,
    ) -> Result<&FaceRule> {
        let count = self.size(layout, factor, degree);
        let [s, r] = factor.weight_powers();
        let singular = factor.is_singular();
        let radial_power = if singular {
            layout.radial_power as u8 + 1
        } else {
            0
        };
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
                    return FaceRule::new(corners, &rule.weights, |q, v| {
                        rule.barycentric[q * corners + v]
                    });
                }
                let (count, s, r) = (count as usize, f64::from(s), f64::from(r));
                let line = match singular {
                    true => self.radial(count, s, r, layout.radial_power as f64)?,
                    false => gauss_jacobi(count, s, r),
                };
                FaceRule::new(2, &line.weights, |q, v| {
                    [&line.complements, &line.nodes][v][q]
                })
            })
        })
    }

    /// A rule for the integral of (1 - λ)^s λ^r f(λ), where f includes the singular factor.
    fn radial(&self, count: usize, s: f64, r: f64, radial_power: f64) -> Result<LineRule> {
        // The Gauss weight takes (1 - λ)^s λ^r less these powers, which go into the weights.
        let (mut line, powers) = match self.singularity {
            Singularity::WholePowers => (
                gauss_jacobi(count, s, r - radial_power),
                [0.0, radial_power],
            ),
            Singularity::Power(alpha) => (gauss_jacobi(count, s, r - alpha), [0.0, alpha]),
            Singularity::Log if count <= MAX_LOG_POINTS => (gauss_log(count), [s, r]),
            Singularity::Log => fail!(
                TooLarge,
                "a log rule of {count} points is past the limit of {MAX_LOG_POINTS}"
            ),
        };
        for q in 0..count {
            line.weights[q] *= line.complements[q].powf(powers[0]) * line.nodes[q].powf(powers[1]);
        }
        Ok(line)
    }
}

/// A log rule of n points is exact below degree n, and has no weight function for the Jacobian.
fn log_surplus(factor: &Factor) -> usize {
    factor.weight_powers().iter().sum::<u8>() as usize + 1
}
