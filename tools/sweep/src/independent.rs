//! References that owe nothing to the library, and what rounded coordinates leave open about them.

use crate::case::{Case, Kernel, Radial};
use crate::check::{MARGIN, Method, Reference};
use crate::exact::{self, Flat};
use crate::meeting::Original;
use crate::suite::Suite;
use crate::{Complex, Vector, modulus};

/// A kernel, and what the tolerance is relative to for it.
#[derive(Clone, Copy)]
pub struct Scaled {
    pub kernel: Kernel,
    pub scale: f64,
}

/// The integral with constant bases: over the pair as given, or as it was before rounding.
pub fn reference(case: &Case, scaled: Scaled) -> Option<Reference> {
    // Before rounding, faces are exactly parallel or clearly not, and few digits cancel.
    match unrounded(case, scaled) {
        Some(first) if first.doubt <= 0.3 * MARGIN => Some(first),
        first => (first.into_iter().chain(given(case, scaled)))
            .min_by(|a, b| a.doubt.total_cmp(&b.doubt)),
    }
}

fn given(case: &Case, scaled: Scaled) -> Option<Reference> {
    let (flat, n) = (case.pair.as_flat()?, case.direction?);
    let play = case.pair.meeting.as_ref().map_or(0.0, |m| m.play);
    let change = change(case, scaled, &flat, case.pair.power_limit(), play);
    let (value, mut doubt) = over(case, scaled, &flat, n, change)?;
    // Faces that nearly coincide cancel digits at random, which one estimate can underrate.
    if case.pair.meeting.is_some() && doubt - change > 1e-3 * MARGIN {
        let (other, its_doubt) = over(case, scaled, &flat.swapped(), -n, change)?;
        let spread = modulus(other - value) / (case.tolerance * scaled.scale);
        doubt = doubt.max(its_doubt) + 3.0 * spread;
    }
    Some(Reference {
        method: Method::Divergence,
        value,
        doubt,
    })
}

fn unrounded(case: &Case, scaled: Scaled) -> Option<Reference> {
    let meeting = case.pair.meeting.as_ref()?;
    let original = meeting.original.as_ref()?;
    let change = change_from(original, case, scaled, original.moved + meeting.play);
    let n = original.turn.tr_mul(&case.direction?);
    // Turning n rounds it.
    let change = change + 4.0 * f64::EPSILON / case.tolerance;
    let (value, doubt) = over(case, scaled, &original.flat, n, change)?;
    Some(Reference {
        method: Method::Unrounded,
        value,
        doubt,
    })
}

/// The value over `flat`, which is within `change` of the case's, and its doubt.
fn over(
    case: &Case,
    scaled: Scaled,
    flat: &Flat,
    n: Vector,
    change: f64,
) -> Option<(Complex, f64)> {
    // With so much doubt nothing but a gross miss could show.
    (change < 0.01 / case.tolerance).then_some(())?;
    let allowed = case.tolerance * scaled.scale;
    let goal = allowed * change.max(0.02);
    let (value, error) = exact::integral(flat, scaled.kernel, case.wavenumber, n, goal)?;
    Some((value, error / allowed + change + phase_noise(case)))
}

/// How far two right answers of the library may differ, in units of the allowed error.
pub fn noise(case: &Case, scaled: Scaled) -> f64 {
    if case.suite() == Suite::Moderate {
        return phase_noise(case);
    }
    let pair = &case.pair;
    let play = pair
        .meeting
        .as_ref()
        .map_or(0.0, |meeting| match &meeting.original {
            Some(original) => change_from(original, case, scaled, meeting.play),
            None => stretch(case, meeting.play),
        });
    let physical = pair
        .sides
        .iter()
        .filter(|s| pair.is_physical(s) && s.shape.dim > 0);
    let positions = physical.map(|side| side.vertices[0].amax() / side.diameter());
    let basis = f64::EPSILON * f64::from(case.basis_degree) * positions.sum::<f64>();
    phase_noise(case) + play + basis / case.tolerance
}

/// Rounding r moves the phase, whatever the rule.
fn phase_noise(case: &Case) -> f64 {
    f64::EPSILON * case.wavenumber * case.pair.reach() / case.tolerance
}

/// What the Jacobians and the phase change if vertices move by `moved`, over the tolerance.
fn stretch(case: &Case, moved: f64) -> f64 {
    let sides = case.pair.sides.iter();
    let rate: f64 = sides.map(|s| s.shape.dim as f64 / s.thickness()).sum();
    2.0 * moved * (rate + case.wavenumber) / case.tolerance
}

/// The power of a kernel, and a bound on r times its gradient over its value.
fn steepness(kernel: Kernel) -> (f64, f64) {
    let alpha = match kernel.radial {
        Radial::Power(alpha) => alpha,
        Radial::Log => 0.0,
    };
    (alpha, alpha.abs() + 1.0)
}

/// Bounds what an integral changes if each vertex moves by up to `moved`, in units of the allowed
/// error. Powers below `limit` must be integrable before and after.
///
/// The kernel changes by about min(1, d / r) of itself if x - y moves by d. That is at most
/// (d / r)^s for any s up to one, so the integral of a higher power is a bound.
fn change(case: &Case, scaled: Scaled, flat: &Flat, limit: f64, moved: f64) -> f64 {
    let (alpha, steepness) = steepness(scaled.kernel);
    let s = (0.9 * (limit - alpha)).min(1.0);
    if moved == 0.0 {
        return 0.0;
    } else if s <= 0.0 {
        return f64::INFINITY;
    }
    let higher = Kernel {
        radial: Radial::Power(alpha + s),
        double_layer: false,
    };
    let integral = exact::integral(flat, higher, 0.0, Vector::z(), f64::INFINITY);
    let integral = integral.map_or(f64::INFINITY, |(value, error)| modulus(value) + error);
    let kernel = steepness * (2.0 * moved).powf(s) * integral / scaled.scale;
    stretch(case, moved) + kernel / case.tolerance
}

/// The same from the pair before rounding. If its contacts stay, only its gaps feel the move.
fn change_from(original: &Original, case: &Case, scaled: Scaled, moved: f64) -> f64 {
    let steepness = steepness(scaled.kernel).1;
    let by_gaps = original.narrowest.map_or(f64::INFINITY, |gap| {
        stretch(case, moved) + 2.0 * steepness * moved / gap / case.tolerance
    });
    if by_gaps <= 0.2 * MARGIN {
        return by_gaps;
    }
    let limit = original.limit.min(case.pair.power_limit());
    by_gaps.min(change(case, scaled, &original.flat, limit, moved))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The two share no coordinates, and with rounding they seldom meet in the same way.
    #[test]
    fn the_pair_as_given_and_before_rounding_agree_within_their_doubts() {
        let mut sharp = 0;
        for case in (Suite::Meeting.numbers().take(110)).map(|number| Case::new(3, number)) {
            let (Some(flat), Some(&kernel)) = (case.pair.as_flat(), case.kernels.last()) else {
                continue;
            };
            if case.pair.dim() == 3 || case.wavenumber > 0.0 || kernel.radial == Radial::Log {
                continue;
            }
            let single = Kernel {
                double_layer: false,
                ..kernel
            };
            let scale = exact::integral(&flat, single, 0.0, Vector::z(), f64::INFINITY);
            let scaled = Scaled {
                kernel,
                scale: modulus(scale.unwrap().0),
            };
            let (Some(a), Some(b)) = (given(&case, scaled), unrounded(&case, scaled)) else {
                continue;
            };
            let ratio = modulus(a.value - b.value) / (case.tolerance * scaled.scale);
            assert!(
                ratio <= a.doubt + b.doubt,
                "{}: {a:?}, {b:?}",
                case.summary()
            );
            sharp += usize::from(a.doubt.max(b.doubt) <= MARGIN);
        }
        assert!(sharp >= 20, "only {sharp} comparisons were sharp");
    }
}
