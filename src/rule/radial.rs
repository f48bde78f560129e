//! The singularity, and all that depends on it.
//!
//! On a piece |x - y|^-α is λ^-α times a smooth function, so the theorem in section 5 of the paper
//! takes the Gauss-Jacobi rule for (1 - λ)^s λ^(r - α); it prints r and s swapped. Rules for all
//! whole powers at once, for the logarithm and for finite parts are not in the paper.

use crate::cubature::{LineRule, MAX_LOG_POINTS, finite_part_rule, gauss_jacobi, gauss_log};
use crate::decomposition::{Factor, Layout, Shape};
use crate::error::{Result, fail};
use crate::limits::{FINITE_PART_POWERS, MAX_ALPHA};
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
    /// Refuses an exponent, a wavenumber or a decay without meaning, and a promise of homogeneity that
    /// does not go with them.
    pub(crate) fn check(self, homogeneous: bool, [wavenumber, decay]: [f64; 2]) -> Result<()> {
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
            _ if !decay.is_finite() || decay < 0.0 => fail!(
                BadOption,
                "decay is {decay}, and must be finite and not negative"
            ),
            _ if homogeneous && decay > 0.0 => fail!(
                BadOption,
                "homogeneous is set, but a kernel with decay {decay} is not homogeneous"
            ),
            _ if homogeneous && wavenumber > 0.0 => fail!(
                BadOption,
                "homogeneous is set, but a kernel with wavenumber {wavenumber} is not homogeneous"
            ),
            _ => Ok(()),
        }
    }

    /// Refuses a contact on which the integral does not exist, unless it gets its `finite_part`.
    #[inline]
    pub(crate) fn check_integrable(
        self,
        layout: &Layout,
        common_dim: Option<usize>,
        finite_part: bool,
    ) -> Result<()> {
        let bound = layout.radial_power + usize::from(layout.dims != [0, 0]);
        match (common_dim, self) {
            (None, _) => Ok(()),
            (_, Self::Power(alpha)) if alpha < bound as f64 => Ok(()),
            (_, Self::Power(alpha)) if bound == 0 => fail!(
                Divergent,
                "the integral diverges: alpha is {alpha}, and must be below 0 where x and y are the same point"
            ),
            _ if bound == 0 => fail!(
                Divergent,
                "the integral diverges: x and y are the same point"
            ),
            (Some(dim), Self::Power(alpha)) if !finite_part => fail!(
                Divergent,
                "the integral diverges: alpha is {alpha}, and must be below {bound} where the \
                 singular set has {dim} dimensions. For its finite part, set the option finite_part"
            ),
            (Some(dim), Self::Power(alpha)) if alpha >= (bound + FINITE_PART_POWERS) as f64 => {
                fail!(
                    TooLarge,
                    "alpha is {alpha}, and for a finite part must be below the limit of {} where the singular \
                 set has {dim} dimensions",
                    bound + FINITE_PART_POWERS
                )
            }
            (_, Self::WholePowers) if finite_part => fail!(
                BadOption,
                "finite_part needs the kernel's strongest power: set the singularity to a power, with its alpha"
            ),
            _ => Ok(()),
        }
    }

    /// Whether a factor gets the rule for a finite part.
    #[inline]
    pub(crate) fn diverges(self, factor: &Factor) -> bool {
        matches!(self, Self::Power(alpha) if alpha >= f64::from(factor.powers[1] + 1) && factor.is_singular())
    }

    /// Whether the weights of a patch have a term in log|x - y|, and so serve no other pair.
    pub(crate) fn has_log_term(self, shape: &Shape) -> bool {
        self.power().is_some_and(|alpha| alpha.fract() == 0.0)
            && shape.factors.iter().any(|factor| self.diverges(factor))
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
            Self::Power(_) if self.diverges(factor) => degree + 1,
            Self::Power(_) => degree / 2 + 1,
            Self::Log => degree + log_surplus(factor),
        }
    }

    /// The highest degree that a factor can have, if that is less than the general limit.
    pub(crate) fn degree_limit(self, factor: &Factor) -> Option<usize> {
        let is_log = self == Self::Log && factor.is_singular();
        is_log.then(|| MAX_LOG_POINTS - log_surplus(factor))
    }

    /// A rule for the integral of (1 - λ)^s λ^r f(λ), where f includes the singular factor. With it comes
    /// the part of each weight that it gains for each unit of log|x - y|, if it has such a term.
    pub(crate) fn radial_rule(
        self,
        count: usize,
        s: f64,
        r: f64,
        radial_power: f64,
    ) -> Result<(LineRule, Vec<f64>)> {
        let mut shares = Vec::new();
        // The Gauss weight takes (1 - λ)^s λ^r less these powers, which go into the weights.
        let (mut line, powers) = match self {
            Self::WholePowers => (
                gauss_jacobi(count, s, r - radial_power),
                [0.0, radial_power],
            ),
            Self::Power(alpha) if alpha >= r + 1.0 => {
                let mut line;
                (line, shares) = finite_part_rule(count, s as u8, r - alpha);
                for (q, share) in shares.iter_mut().enumerate() {
                    // The term is in log(|x - y| / λ). A weight of zero could have no share.
                    let weight = line.weights[q] - *share * line.nodes[q].ln();
                    line.weights[q] = if weight == 0.0 { 1e-30 } else { weight };
                    *share /= line.weights[q];
                }
                (line, [0.0, alpha])
            }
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
        Ok((line, shares))
    }
}

/// A log rule of n points is exact below degree n, and has no weight function for the Jacobian.
fn log_surplus(factor: &Factor) -> usize {
    factor.weight_powers().iter().sum::<u8>() as usize + 1
}

/// The modulus of a complex wavenumber.
#[inline]
pub fn wave_rate(wavenumber: f64, decay: f64) -> f64 {
    if decay == 0.0 {
        wavenumber
    } else {
        wavenumber.hypot(decay)
    }
}
