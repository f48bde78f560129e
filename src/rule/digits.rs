//! The fixed degrees that reach a number of digits on well-shaped elements.

use super::radial::Singularity;
use crate::error::{Result, fail};
use crate::tuning::{
    ANGULAR_FITS, DIGITS_PER_POWER, FITTED_BASIS_DEGREE, FITTED_DIGITS, FITTED_PHASE,
    SPARE_RADIAL_DEGREES, WAVE_DIGITS, WAVE_REACH,
};

/// The degrees for an accuracy.
#[derive(Clone, Copy, Debug)]
pub struct FittedDegrees {
    pub apex: u32,
    pub radial: u32,
    /// It serves every pair.
    pub angular: u32,
    /// The lower angular degree that serves pairs which share only a vertex.
    pub vertex: u32,
    /// For pairs that do not touch.
    pub regular: u32,
}

impl FittedDegrees {
    /// `phase` is the wavenumber times the diameter of the largest element.
    pub fn new(singularity: Singularity, digits: f64, basis: u32, phase: f64) -> Result<Self> {
        singularity.check(false, 0.0)?;
        check(digits, basis, phase)?;
        // The fits are for 1/r². Powers below 1 are no easier on segments than 1/r.
        let excess = singularity.exponents()[1].max(1.0) - 2.0;
        let on_shape = digits + excess * DIGITS_PER_POWER[usize::from(excess > 0.0)];
        let [regular, edge] = ANGULAR_FITS.map(|[start, gain, loss]| {
            let lost = loss * f64::from(basis.saturating_sub(1));
            let for_shape = ((on_shape + lost - start) / gain).ceil() as u32;
            // Across one element, r changes by at most its diameter.
            let for_wave = wave_degree(phase, digits) + basis;
            // On a line, the next odd degree is free. On a triangle it gains little.
            for_shape.max(for_wave).max(2).next_multiple_of(2)
        });

        let spare = match singularity {
            Singularity::WholePowers => SPARE_RADIAL_DEGREES[usize::from(basis > 0)],
            _ => 0,
        };
        let for_wave = wave_degree(WAVE_REACH * phase, digits);
        // That little is the margin of the pairs at a vertex, which have most of the error.
        let vertex = regular + 1;
        let angular = edge.max(vertex);
        Ok(Self {
            apex: 2 * basis,
            radial: 2 * basis + for_wave.saturating_sub(spare),
            angular,
            // A logarithm is for segments, whose common vertex is as hard as a surface's edge.
            vertex: match singularity {
                Singularity::Log => angular,
                _ => vertex,
            },
            regular,
        })
    }
}

fn check(digits: f64, basis: u32, phase: f64) -> Result<()> {
    let [fewest, most] = FITTED_DIGITS;
    if !(fewest..=most).contains(&digits) {
        fail!(
            BadArgument,
            "digits is {digits}, and must be from {fewest} to {most}: 6 asks for an error of 1e-6"
        );
    }
    if basis > FITTED_BASIS_DEGREE {
        fail!(
            TooLarge,
            "basis_degree is {basis}, past the limit of {FITTED_BASIS_DEGREE}"
        );
    }
    if !phase.is_finite() || phase < 0.0 {
        fail!(
            BadArgument,
            "wavenumber_width is {phase}, and must be finite and not negative"
        );
    }
    if phase > FITTED_PHASE {
        fail!(
            TooLarge,
            "wavenumber_width is {phase}, past the limit of {FITTED_PHASE}: ask for a tolerance"
        );
    }
    Ok(())
}

/// The degree that follows exp(i t) over an interval of length `phase`. Its Chebyshev coefficient
/// of degree n is at most 2 (phase / 4)^n / n!.
fn wave_degree(phase: f64, digits: f64) -> u32 {
    let (mut degree, mut next_term) = (0, phase / 2.0);
    while next_term > 10f64.powf(WAVE_DIGITS - digits) {
        degree += 1;
        next_term *= phase / 4.0 / f64::from(degree + 1);
    }
    degree
}
