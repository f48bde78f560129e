//! The singularity, and all that depends on it.
//!
//! On a piece |x - y|^-α is λ^-α times a smooth function, so the theorem in section 5 of the paper
//! takes the Gauss-Jacobi rule for (1 - λ)^s λ^(r - α); it prints r and s swapped. Rules for all
//! whole powers at once, and for the logarithm, are not in the paper.

use crate::cubature::{LineRule, MAX_LOG_POINTS, gauss_jacobi, gauss_log};
use crate::decomposition::{Factor, Layout};
use crate::error::{Result, fail};
use crate::limits::MAX_ALPHA;
use tinyvec::ArrayVec;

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

impl Singularity {
    /// Refuses an exponent without meaning, a wavenumber likewise, and a promise of homogeneity that
    /// does not go with them.
    pub(crate) fn check(self, homogeneous: bool, wavenumber: f64) -> Result<()> {
        match self {
            Self::Power(alpha) if !alpha.is_finite() => {
                fail!(BadOption, "alpha is {alpha}, and must be finite")
            }
            Self::Power(alpha) if !(-MAX_ALPHA..MAX_ALPHA).contains(&alpha) => fail!(
                TooLarge,
                "alpha is {alpha}, and its magnitude must be below the limit of {MAX_ALPHA}"
            ),
            Self::WholePowers | Self::Log if homogeneous => fail!(
                BadOption,
                "homogeneous needs the kernel's degree: set the singularity to a power, with its alpha"
            ),
            _ if !wavenumber.is_finite() || wavenumber < 0.0 => fail!(
                BadOption,
                "wavenumber is {wavenumber}, and must be finite and not negative"
            ),
            _ if homogeneous && wavenumber > 0.0 => fail!(
                BadOption,
                "homogeneous is set, but a kernel with wavenumber {wavenumber} is not homogeneous"
            ),
            _ => Ok(()),
        }
    }

    /// Refuses a contact on which the integral does not exist.
    #[inline]
    pub(crate) fn check_integrable(self, layout: &Layout, common_dim: Option<usize>) -> Result<()> {
        let bound = layout.radial_power + usize::from(layout.dims != [0, 0]);
        match (common_dim, self) {
            (Some(dim), Self::Power(alpha)) if alpha >= bound as f64 => fail!(
                Divergent,
                "the integral diverges: alpha is {alpha}, and must be below {bound} where the \
                 singular set has {dim} dimensions"
            ),
            (Some(_), Self::WholePowers | Self::Log) if bound == 0 => {
                fail!(
                    Divergent,
                    "the integral diverges: x and y are the same point"
                )
            }
            _ => Ok(()),
        }
    }

    /// The weakest and the strongest power of 1 / |x - y| whose poles a tolerance must cover.
    pub(crate) fn exponents(self) -> [f64; 2] {
        match self {
            Self::WholePowers => [0.0, 2.0],
            Self::Power(alpha) => [alpha; 2],
            Self::Log => [0.0, 1.0],
        }
    }

    /// The powers of 1 / |x - y| against whose integrals an error counts, where those exist.
    pub(crate) fn promised(self) -> ArrayVec<[f64; 3]> {
        match self {
            Self::WholePowers => [0.0, 1.0, 2.0].into(),
            Self::Log => [0.0, 1.0].into_iter().collect(),
            Self::Power(alpha) => [alpha].into_iter().collect(),
        }
    }

    /// Tells powers from each other, and from the rest.
    pub(crate) fn key(self) -> u64 {
        match self {
            Self::Power(alpha) => alpha.to_bits(),
            Self::Log => u64::MAX,
            Self::WholePowers => u64::MAX - 1,
        }
    }

    /// The alpha that the radial rule has in its weight. A weaker power then costs a degree.
    pub(crate) fn power(self) -> Option<f64> {
        match self {
            Self::Power(alpha) => Some(alpha),
            _ => None,
        }
    }

    /// The number of radial nodes for a smooth factor of this degree.
    #[inline]
    pub(crate) fn node_count(self, layout: &Layout, factor: &Factor, degree: usize) -> usize {
        match self {
            Self::WholePowers => (degree + layout.whole_power(factor)) / 2 + 1,
            Self::Power(_) => degree / 2 + 1,
            Self::Log => degree + log_surplus(factor),
        }
    }

    /// The highest degree that a factor can have, if that is less than the general limit.
    pub(crate) fn degree_limit(self, factor: &Factor) -> Option<usize> {
        let is_log = self == Self::Log && factor.is_singular();
        is_log.then(|| MAX_LOG_POINTS - log_surplus(factor))
    }

    /// A rule for the integral of (1 - λ)^s λ^r f(λ), where f includes the singular factor.
    pub(crate) fn radial_rule(
        self,
        count: usize,
        s: f64,
        r: f64,
        radial_power: f64,
    ) -> Result<LineRule> {
        // The Gauss weight takes (1 - λ)^s λ^r less these powers, which go into the weights.
        let (mut line, powers) = match self {
            Self::WholePowers => (
                gauss_jacobi(count, s, r - radial_power),
                [0.0, radial_power],
            ),
            Self::Power(alpha) => (gauss_jacobi(count, s, r - alpha), [0.0, alpha]),
            Self::Log if count <= MAX_LOG_POINTS => (gauss_log(count), [s, r]),
            Self::Log => fail!(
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
