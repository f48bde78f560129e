//! The degree at which a factor's error falls below the tolerance.
//!
//! If the integrand is analytic inside the Bernstein ellipse ρ and bounded there by M, a rule that
//! first fails at degree k, its *order*, has an error of about C M ρ^-k. The kernel's singularity
//! bounds ρ; basis functions and waves make up M. All is done in logarithms, for a vector
//! of factors.

use super::degrees::{DegreeBounds, LaneDegrees};
use crate::decomposition::{Factor, Shape};
use crate::options::Options;
use crate::rule::wave_rate;
use crate::simd::{Arithmetic, F32x16, Lanes, SimdF32};
use crate::tuning::{
    BLIND_FROM, BLIND_SLOPE, ERROR_CONSTANT_PYRAMID, ERROR_CONSTANT_REGULAR,
    ERROR_CONSTANT_SIMPLEX, ERROR_CONSTANT_SQUARE, GRADED_DECAY, MAX_ECCENTRICITY, WEAKER_DEGREE,
};
use std::f64::consts::{E, LN_2};

/// The constant C for a factor of a patch, given that each factor may use the whole tolerance.
fn constant(shape: &Shape) -> f64 {
    let angular = &shape.factors[shape.first_angular()..];
    let is_joining = |factor: &Factor| factor.powers != [0, 0] || factor.is_singular();
    match angular {
        [factor] if factor.dim > 1 => ERROR_CONSTANT_SIMPLEX,
        [a, b] if a.dim + b.dim == 2 && shape.first_angular() > 0 => ERROR_CONSTANT_SQUARE,
        _ if shape.factors.iter().any(is_joining) => ERROR_CONSTANT_PYRAMID,
        _ => ERROR_CONSTANT_REGULAR * angular.len().min(3) as f64,
    }
}

/// What a scheme's tolerance asks for.
#[derive(Clone, Copy, Debug)]
pub struct ErrorTarget {
    pub tolerance: f64,
    /// The modulus of the complex wavenumber, and its two parts.
    pub wavenumber: f64,
    pub oscillation: f64,
    pub decay: f64,
    /// Set if the kernel may be too strong to be integrable: the tolerance against its [`Scale`](super::Scale).
    pub strict: Option<f64>,
    /// The whole power of 1 / |x - y| that weighs the lines.
    pub power: u8,
    /// The strongest singularity that is promised, and the weakest.
    pub alpha: f64,
    pub least_alpha: f64,
    /// The order a of the strongest pole, whose Chebyshev coefficients grow like k^(a-1) / Γ(a).
    pole_order: f64,
    /// Past this eccentricity a factor is subdivided.
    pub most_eccentricity: f64,
    /// How steep the basis functions are, over the steepest that are bounded by one.
    pub steepness: f64,
    /// What a weaker power adds to the radial degree of a pair that is not affine.
    pub weaker: f64,
    /// The part of ln(C M / tolerance) that all factors share.
    offset: f64,
}

/// What the geometry does not change about a vector of factors.
#[derive(Clone, Copy, Debug, Default)]
pub struct FactorConstants {
    /// The logarithm of C.
    constant: F32x16,
    /// How fast the closest line may come nearer than those that were sampled. See [`BLIND_FROM`].
    blindness: F32x16,
    moves: [F32x16; 2],
    /// The most of those in any lane.
    most_moves: [u32; 2],
    pub reach: [F32x16; 2],

    /// The mean of λ is rise / (rise + fall). The reach of an angular factor shrinks with it.
    rise: F32x16,
    fall: F32x16,
    /// One on the radial factor of a pair that is not affine.
    pub is_curved_radial: F32x16,
    pub bounds: DegreeBounds,
}

/// What was measured on a vector of factors.
#[derive(Clone, Copy)]
pub struct Rates<R> {
    /// The square of the closest line's eccentricity.
    pub square: Lanes<R>,
    /// The mean error over the lines at degree seven, relative to that of the closest.
    pub share: Lanes<R>,
    /// With waves: half the most that the phase changes along a line, and the share of their error.
    pub phase: Lanes<R>,
    pub wave_share: Lanes<R>,
}

impl FactorConstants {
    pub fn set(&mut self, lane: usize, target: &ErrorTarget, shape: &Shape, f: usize) {
        let factor = &shape.factors[f];
        self.constant.set(lane, constant(shape).ln());
        // A join has its nearest point at a corner, which is a sample.
        let has_others = shape.factors.len() > shape.first_angular() + 1 && !shape.is_join();
        let is_blind = has_others && f >= shape.first_angular();
        self.blindness.set(lane, BLIND_SLOPE * f64::from(is_blind));
        for side in 0..2 {
            self.moves[side].set(lane, factor.moves[side]);
            self.most_moves[side] = self.most_moves[side].max(factor.moves[side].into());
            self.reach[side].set(lane, factor.reach[side]);
        }
        let radial = shape.factors[..f]
            .iter()
            .find(|factor| factor.is_singular());
        let [s, r] = radial
            .map(Factor::weight_powers)
            .map_or([-1.0, 0.0], |powers| powers.map(f64::from));
        self.rise.set(lane, (r + 1.0 - target.least_alpha).max(0.0));
        self.fall.set(lane, s + 1.0);
    }
}

#[inline(always)]
fn eighth_power<R: SimdF32>(value: Lanes<R>) -> Lanes<R> {
    // Less would underflow, which is slow.
    fourth_power((value * value).max(1e-6))
}

#[inline(always)]
pub fn fourth_power<R: Arithmetic>(value: Lanes<R>) -> Lanes<R> {
    let square = value * value;
    square * square
}

/// ρ, from the semi-major axis σ.
#[inline(always)]
fn radius<R: SimdF32>(sigma: Lanes<R>) -> Lanes<R> {
    sigma + (sigma * sigma - 1.0).max(0.0).sqrt()
}

/// The logarithm of the most that a polynomial bounded by one on a cell can be on the ellipse σ of
/// a line with this reach. Its degree is zero, or at least one.
#[inline(always)]
fn growth<R: SimdF32>(
    degree: Lanes<R>,
    reach: Lanes<R>,
    sigma: Lanes<R>,
    is_linear: bool,
) -> Lanes<R> {
    let sigma = reach * (sigma - 1.0) + 1.0;
    let first = sigma.rough_ln() * degree.min(1.0);
    if is_linear {
        first
    } else {
        first + radius(sigma).rough_ln() * (degree - 1.0).max(0.0)
    }
}

/// The integrand's factors besides the singular one.
struct Smooth<R> {
    degrees: [Lanes<R>; 2],
    /// The highest of those in any lane.
    highest: [u32; 2],
    reach: [Lanes<R>; 2],
    /// Half the change of the phase along a line, and the share of the error.
    waves: Option<[Lanes<R>; 2]>,
}

impl<R: SimdF32> Smooth<R> {
    /// The logarithm of the polynomials' bound on an ellipse.
    #[inline(always)]
    fn bound(&self, sigma: Lanes<R>) -> Lanes<R> {
        let mut bound = Lanes::<R>::zero();
        for side in 0..2 {
            let highest = self.highest[side];
            if highest > 0 {
                bound += growth(self.degrees[side], self.reach[side], sigma, highest == 1);
            }
        }
        bound
    }
}

impl ErrorTarget {
    pub fn new(tolerance: f64, options: &Options) -> Self {
        Self {
            strict: (options.finite_part && options.singularity.power().is_some())
                .then_some(tolerance),
            ..Self::between(
                tolerance,
                options.singularity.exponents(),
                [options.wavenumber, options.decay],
            )
        }
    }

    /// Whether the kernel falls so fast on elements of this size that most of them need no points.
    #[inline]
    pub fn is_graded(&self, size: f64) -> bool {
        self.decay * size > GRADED_DECAY[0] + GRADED_DECAY[1] * self.oscillation * size
    }

    /// For the powers of 1 / |x - y| from the weakest to the strongest.
    pub fn between(
        tolerance: f64,
        [least_alpha, alpha]: [f64; 2],
        [oscillation, decay]: [f64; 2],
    ) -> Self {
        let wavenumber = wave_rate(oscillation, decay);
        let order = alpha.max(1.0);
        // Stirling's series for ln Γ(order + 1), which is good to 1e-3 from 2 on.
        let z = order + 1.0;
        let ln_gamma = (z - 0.5) * z.ln() - z + 0.5 * std::f64::consts::TAU.ln() + 1.0 / (12.0 * z)
            - order.ln();
        // A positive power of |x - y| at most doubles on the ellipse through its zeros.
        let offset = (-alpha).max(0.0) * LN_2 - tolerance.ln() - ln_gamma;
        Self {
            tolerance,
            wavenumber,
            oscillation,
            decay,
            strict: None,
            power: order.ceil() as u8,
            alpha,
            least_alpha,
            pole_order: order,
            most_eccentricity: MAX_ECCENTRICITY,
            steepness: 1.0,
            weaker: if wavenumber > 0.0 { 1.0 } else { WEAKER_DEGREE },
            offset,
        }
    }

    /// Undoes [`Self::power`].
    #[inline]
    pub fn root(&self, value: f64) -> f64 {
        match self.power {
            1 => value,
            2 => value.sqrt(),
            power => value.powf(1.0 / f64::from(power)),
        }
    }

    /// The same with a tolerance this many times as large, but not above one.
    pub fn loosened(&self, gain: f64) -> Self {
        let tolerance = (gain * self.tolerance).min(1.0);
        Self {
            tolerance,
            offset: self.offset - (tolerance / self.tolerance).ln(),
            ..*self
        }
    }

    /// The degrees for a vector of factors, as [`DegreeBounds::degrees`] gives them.
    #[inline(always)]
    pub fn degrees<R: SimdF32>(
        &self,
        constants: &FactorConstants,
        rates: &Rates<R>,
        basis_degrees: [u32; 2],
    ) -> LaneDegrees {
        let ([x, y], [reach_x, reach_y]) = (&constants.moves, &constants.reach);
        let moves = [Lanes::<R>::singles(x), Lanes::<R>::singles(y)];
        let degrees = [
            moves[0] * f64::from(basis_degrees[0]),
            moves[1] * f64::from(basis_degrees[1]),
        ];
        let mut reach = [Lanes::<R>::singles(reach_x), Lanes::<R>::singles(reach_y)];
        if basis_degrees != [0, 0] {
            // High powers of λ have their weight nearer to one.
            let rise = (degrees[0] + degrees[1]) * 0.5 + &constants.rise + 0.01;
            let mean = rise * self.steepness / (rise + &constants.fall);
            reach = [reach[0] * mean, reach[1] * mean];
        }
        let waves = (self.wavenumber > 0.0).then_some([rates.phase, rates.wave_share]);
        let smooth = Smooth {
            degrees,
            highest: [0, 1].map(|side| constants.most_moves[side] * basis_degrees[side]),
            reach,
            waves,
        };
        let needed = Lanes::<R>::singles(&constants.constant) + self.offset;

        let square =
            rates.square + (rates.square - BLIND_FROM * BLIND_FROM).max(0.0) * &constants.blindness;
        let order = self.order(&smooth, needed, square, rates.share);
        let excess = square - self.most_eccentricity.powi(2);
        // Truncating this gives the least whole degree below which there is no miss.
        constants.bounds.degrees(
            Lanes::singles(&constants.is_curved_radial).mul_add(self.weaker, order.max(0.0)),
            excess,
            degrees[0] + degrees[1],
        )
    }

    /// The k at which the error bound falls to exp(-needed), given the square of the eccentricity.
    #[inline(always)]
    fn order<R: SimdF32>(
        &self,
        smooth: &Smooth<R>,
        mut needed: Lanes<R>,
        square: Lanes<R>,
        mut share: Lanes<R>,
    ) -> Lanes<R> {
        let inverse = Lanes::<R>::one() / square.max(1e-24).min(0.998);
        let mut sigma = inverse.sqrt();
        let mut rho = sigma + (inverse - 1.0).sqrt();
        if let Some([phase, wave_share]) = smooth.waves {
            // A smaller ellipse may be better: this is near the saddle point of the bound.
            let ratio = needed.max(1.0) * 2.0 / (phase + 1e-12);
            let saddle = ratio / ((ratio + 3.0).rough_ln() * 0.68) + E;
            // The error comes from the singularity or from the saddle, whichever is nearer.
            let ratio = rho / saddle;
            let fading = [
                eighth_power((Lanes::<R>::splat(2.0) / ratio).min(1.0)),
                eighth_power((ratio * 2.0).min(1.0)),
            ];
            share = (share * fading[0]).max(wave_share * fading[1]);
            rho = rho.min(saddle);
            sigma = (rho + Lanes::<R>::one() / rho) * 0.5;
            // At the singularity itself the phase is zero, so it counts only as the saddle draws near.
            needed += phase * (rho - sigma) * (ratio * 4.0).min(1.0);
        }
        let (rate, share) = (rho.rough_ln(), share.max(1e-4).min(1.0).rough_ln());
        let mut needed = needed + smooth.bound(sigma);
        let inverse = Lanes::<R>::one() / rate;
        if self.pole_order > 1.0 {
            let (plain, mut k) = (needed, needed.max(0.0) * inverse);
            for _ in 0..self.power.min(4) {
                needed = plain + (k + 0.5 * self.pole_order).rough_ln() * (self.pole_order - 1.0);
                k = needed.max(0.0) * inverse;
            }
        }
        // The share only falls as the degree rises. Below degree seven, the power mean bounds it.
        ((needed + share) * inverse).max(needed / (rate - share * 0.125))
    }
}
