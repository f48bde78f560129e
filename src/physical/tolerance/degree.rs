//! The degree at which a factor's error falls below the tolerance.
//!
//! If the integrand is analytic inside the Bernstein ellipse ρ and bounded there by M, a rule that
//! first fails at degree k has an error of about C M ρ^-k. The kernel's singularity bounds ρ; basis
//! functions, Jacobians and waves make up M. All is done in logarithms, for a vector of slots.

use super::recipe::{Bounds, SlotDegrees, TOO_CLOSE};
use crate::decomposition::{Factor, Shape};
use crate::rule::Singularity;
use crate::simd::{Arithmetic, F32x16, Lanes, SimdF32};
use std::f64::consts::{E, LN_2};

/// Up to this degree, cutting a factor would save no points.
const CHEAP_DEGREE: f64 = 10.0;

/// The constant C for a factor of a patch, given that each factor may use the whole tolerance.
///
/// Gauss-Legendre rules have π/2 for a pole. The rest is what the worst cases of the sweep need. On
/// a pyramid the errors along several factors partly cancel; from afar they all add up. A simplex
/// or a square by itself has no other factor to average its rule's errors.
fn constant(shape: &Shape) -> f64 {
    let angular = &shape.factors[shape.first_angular()..];
    match angular {
        [factor] if factor.dim > 1 => 4.5,
        [a, b] if a.dim + b.dim == 2 && shape.first_angular() > 0 => 3.3,
        _ if shape
            .factors
            .iter()
            .any(|factor| factor.powers != [0, 0] || factor.is_singular()) =>
        {
            2.2
        }
        _ => 2.5 * angular.len().min(3) as f64,
    }
}

/// What a scheme's tolerance asks for.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub tolerance: f64,
    pub wavenumber: f64,
    /// The whole power of 1 / |x - y| that weighs the chords.
    pub power: u8,
    /// The strongest singularity that is promised, and the weakest.
    pub alpha: f64,
    least_alpha: f64,
    /// The order a of the strongest pole, whose Chebyshev coefficients grow like k^(a-1) / Γ(a).
    order: f64,
    /// The part of ln(C M / tolerance) that all slots share.
    offset: f64,
}

/// What the geometry does not change about a vector of slots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// The logarithm of C.
    constant: F32x16,
    moves: [F32x16; 2],
    /// The most of those in any lane.
    most_moves: [u32; 2],
    pub reach: [F32x16; 2],
    /// Shape: [side, axis]. On warped surface elements, the most that each coordinate changes.
    pub spans: [[F32x16; 2]; 2],
    /// The mean of λ is rise / (rise + fall). The reach of an angular factor shrinks with it.
    rise: F32x16,
    fall: F32x16,
    pub bounds: Bounds,
}

/// What was measured on a vector of slots.
pub struct Rates<R> {
    /// The square of the closest chord's closeness.
    pub square: Lanes<R>,
    /// The mean error over the chords at degree seven, relative to that of the closest.
    pub share: Lanes<R>,
    /// With waves: half the most that the phase changes along a chord, and the share of their error.
    pub phase: Lanes<R>,
    pub wave_share: Lanes<R>,
}

/// One element of a pair that is not affine.
pub struct Warped {
    /// Those of its [`Bending`](crate::physical::bending::Bending).
    pub variation: f64,
    pub tilt: f64,
    pub dim: usize,
    /// The closeness of its branch points on a vector of slots, if it has any.
    pub branches: Option<F32x16>,
}

impl Traits {
    pub fn set(&mut self, lane: usize, goal: &Goal, shape: &Shape, f: usize) {
        let factor = &shape.factors[f];
        self.constant.set(lane, constant(shape).ln());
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
        self.rise.set(lane, (r + 1.0 - goal.least_alpha).max(0.0));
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
/// a chord with this reach. Its degree is zero, or at least one.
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
struct Smooth<'a, R> {
    moves: [Lanes<R>; 2],
    degrees: [Lanes<R>; 2],
    /// The highest of those in any lane.
    highest: [u32; 2],
    reach: [Lanes<R>; 2],
    /// Half the change of the phase along a chord, and the share of the error.
    waves: Option<[Lanes<R>; 2]>,
    warps: Option<&'a [Warped; 2]>,
}

impl<R: SimdF32> Smooth<'_, R> {
    /// The logarithm of the polynomials' bound on an ellipse.
    #[inline(always)]
    fn bound(&self, sigma: Lanes<R>) -> Lanes<R> {
        let mut bound = Lanes::<R>::zero();
        for side in 0..2 {
            let highest = self.highest[side];
            if highest > 0 {
                bound += growth(self.degrees[side], self.reach[side], sigma, highest == 1);
            }
            if let Some(warps) = self.warps
                && warps[side].variation > 0.0
            {
                // The Jacobian is 1 + variation × a polynomial, and ln(1 + e^y) is close to this.
                let most = warps[side].dim as f64 - 1.0;
                let degree = (self.moves[side] * most).min(most * most);
                let variation = Lanes::<R>::splat(1.5 * warps[side].variation).rough_ln();
                let y = growth(degree, self.reach[side], sigma, false) + variation;
                bound += (y.max(0.0) + (Lanes::<R>::one() - y.abs() * 0.3).max(0.0) * LN_2)
                    * degree.min(1.0);
            }
        }
        bound
    }
}

impl Goal {
    pub fn new(tolerance: f64, singularity: Singularity, wavenumber: f64) -> Self {
        let [least_alpha, alpha] = match singularity {
            Singularity::WholePowers => [0.0, 2.0],
            Singularity::Power(alpha) => [alpha; 2],
            Singularity::Log => [0.0, 1.0],
        };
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
            power: order.ceil() as u8,
            alpha,
            least_alpha,
            order,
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

    /// The degrees for a vector of slots, as [`Bounds::degrees`] gives them.
    #[inline(always)]
    pub fn degrees<R: SimdF32>(
        &self,
        traits: &Traits,
        rates: &Rates<R>,
        basis_degrees: [u32; 2],
        warps: Option<&[Warped; 2]>,
    ) -> SlotDegrees {
        let moves = [
            Lanes::<R>::singles(&traits.moves[0]),
            Lanes::<R>::singles(&traits.moves[1]),
        ];
        let degrees = [
            moves[0] * f64::from(basis_degrees[0]),
            moves[1] * f64::from(basis_degrees[1]),
        ];
        let mut reach = [
            Lanes::<R>::singles(&traits.reach[0]),
            Lanes::<R>::singles(&traits.reach[1]),
        ];
        if basis_degrees != [0, 0] {
            // High powers of λ have their weight nearer to one.
            let rise = (degrees[0] + degrees[1]) * 0.5 + &traits.rise + 0.01;
            let mean = rise / (rise + &traits.fall);
            reach = [reach[0] * mean, reach[1] * mean];
        }
        let waves = (self.wavenumber > 0.0).then_some([rates.phase, rates.wave_share]);
        let smooth = Smooth {
            moves,
            degrees,
            highest: [0, 1].map(|side| traits.most_moves[side] * basis_degrees[side]),
            reach,
            waves,
            warps,
        };
        // On a warped pair the apex and radial factors add errors too.
        let margin = if warps.is_some() { 0.4 } else { 0.0 };
        let needed = Lanes::<R>::singles(&traits.constant) + (self.offset + margin);

        let mut first_miss = self.first_miss(&smooth, needed, rates.square, rates.share);
        let mut excess = rates.square - TOO_CLOSE * TOO_CLOSE;
        for warped in warps.into_iter().flatten() {
            if let Some(closeness) = warped.branches {
                // The part out of the plane grows on the way to the branch point.
                let closeness = Lanes::<R>::singles(&closeness);
                let size = Lanes::<R>::splat(warped.tilt) / (closeness * closeness + 1e-30);
                let needed = needed + size.min(0.3).rough_ln();
                let miss = self.first_miss(&smooth, needed, closeness * closeness, Lanes::one());
                // One that is too close, and matters, calls for a cut.
                excess = excess.max((closeness - TOO_CLOSE).min(miss - CHEAP_DEGREE));
                first_miss = first_miss.max(miss);
            }
        }
        // Truncating this gives the least whole degree below which there is no miss.
        traits
            .bounds
            .degrees(first_miss.max(0.0), excess, degrees[0] + degrees[1])
    }

    /// The k at which the error bound falls to exp(-needed), given the square of the closeness.
    #[inline(always)]
    fn first_miss<R: SimdF32>(
        &self,
        smooth: &Smooth<'_, R>,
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
        if self.order > 1.0 {
            let (plain, mut k) = (needed, needed.max(0.0) * inverse);
            for _ in 0..self.power.min(4) {
                needed = plain + (k + 0.5 * self.order).rough_ln() * (self.order - 1.0);
                k = needed.max(0.0) * inverse;
            }
        }
        // The share only falls as the degree rises. Below degree seven, the power mean bounds it.
        ((needed + share) * inverse).max(needed / (rate - share * 0.125))
    }
}
