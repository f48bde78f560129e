//! How close lines pass to the branch points of a warped element's Jacobian, or of a reparametrized
//! one's inverse map.

use super::lines::{FactorLines, Row, SampleLines};
use super::order::{ErrorTarget, FactorConstants, NonAffine};
use crate::element::{Multilinear, Substitution};
use crate::pair::Pair;
use crate::simd::{Baseline, F32_LANES, F32x16, Lanes, Registers, inner, vectorized};

/// That of the nearer zero of the quadratic with these positive values at -1, 0 and 1.
#[inline(always)]
fn eccentricity_of_zeros<R: Registers>(a: Lanes<R>, middle: Lanes<R>, b: Lanes<R>) -> Lanes<R> {
    let (slope, curvature) = ((b - a).abs() * 0.5, (a + b) * 0.5 - middle);
    let middle = middle + f64::MIN_POSITIVE;
    let discriminant = slope * slope - curvature * middle * 4.0;
    let real = (slope + discriminant.max(0.0).sqrt()) / (middle * 2.0) * discriminant.step();
    // For real zeros this gives no more than that does.
    let complex = curvature.max(0.0) * 2.0 / (middle + curvature + (a * b).sqrt());
    real.max(complex.sqrt())
}

/// That of the branch points of a map's inverse, on lines whose columns begin at `start`. Those are
/// the map's arguments if `is_inverted`, and else its values.
#[inline(never)]
fn inverse_eccentricity(map: &Multilinear, row: Row<'_>, start: usize, is_inverted: bool) -> Lanes {
    Lanes::new(vectorized!(R => {
        // The square of the Jacobian is about a quadratic, whose zeros they are.
        let mut squares = [Lanes::<R>::zero(); 3];
        for point in 0..3 {
            let place = row.point(point).from(start);
            let u = if is_inverted { map.padded(place) } else { map.invert(place) };
            squares[point] = map.jacobian(&u).powi(2);
        }
        eccentricity_of_zeros(squares[0], squares[2], squares[1]).to_array()
    }))
}

/// One element on a vector of factors. `eccentricity` gives that of its branch points.
#[inline(always)]
pub fn non_affine<const N: usize>(
    pair: &Pair<N>,
    side: usize,
    target: &ErrorTarget,
    eccentricity: impl Fn() -> F32x16,
) -> NonAffine {
    let bounds = &pair.jacobians[side];
    NonAffine {
        variation: bounds.variation,
        non_polynomial: bounds.non_polynomial,
        dim: pair.maps[side].dim,
        branches: bounds.has_branches(target.tolerance).then(eccentricity),
    }
}

/// The same for an element that [is gentle](crate::element::JacobianBounds::is_gentle).
#[inline(always)]
pub fn gently_non_affine<const N: usize>(
    pair: &Pair<N>,
    side: usize,
    target: &ErrorTarget,
    constants: &FactorConstants,
) -> NonAffine {
    let bounds = &pair.jacobians[side];
    non_affine(pair, side, target, || {
        bounds.gentle_eccentricity(&constants.spans[side])
    })
}

/// The eccentricity for one side, on a vector of factors with this reach.
#[inline(never)]
pub fn branch_eccentricity<const N: usize>(
    pair: &Pair<N>,
    side: usize,
    lines: &SampleLines,
    factors: &[FactorLines],
    reach: &F32x16,
) -> F32x16 {
    let (map, start) = (&pair.maps[side], pair.layout.start(side));
    let worst = |eccentricity: &dyn Fn(Row<'_>) -> Lanes| {
        let of_factor = |along: &FactorLines| {
            along
                .rows
                .clone()
                .map(|row| eccentricity(lines.row(row)).largest())
                .fold(0.0, f64::max)
        };
        std::array::from_fn::<_, F32_LANES, _>(|lane| factors.get(lane).map_or(0.0, of_factor))
    };
    let inverse = match pair.substitution(side) {
        Some(Substitution::Proxy(map)) => worst(&|row| inverse_eccentricity(map, row, start, true)),
        Some(Substitution::Lifted(_, lift)) => worst(&|row| {
            let [a, b, middle] =
                [0, 1, 2].map(|point| lift.discriminant(row.point(point).from(start)));
            eccentricity_of_zeros(a, middle, b)
        }),
        Some(Substitution::Affine(map)) => {
            worst(&|row| inverse_eccentricity(map, row, start, false))
        }
        _ => [0.0; F32_LANES],
    };
    let own = if map.is_affine() || map.dim == pair.space_dim {
        [0.0; F32_LANES]
    } else if N == 3 {
        // The normal is affine along a line, as x - y is on an affine pair.
        let normal = map.normal();
        worst(&|row| {
            let [a, b] = [0, 1].map(|point| normal.at::<Baseline>(row.point(point).from(start)));
            let length = |vector: &[Lanes; N]| inner(vector, vector, N).sqrt();
            length(&std::array::from_fn(|c| a[c] - b[c])) / (length(&a) + length(&b))
        })
    } else {
        // The element's worst line, as a stretch of it sees it.
        let beyond = 1.0 / pair.jacobians[side].eccentricity.clamp(1e-30, 0.999) - 1.0;
        reach.0.map(f64::from).map(|reach| reach / (reach + beyond))
    };
    F32x16(std::array::from_fn(|lane| {
        own[lane].max(inverse[lane]) as f32
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_eccentricity_is_that_of_the_ellipse_through_the_nearer_zero() {
        let found = |q: &dyn Fn(f64) -> f64| {
            let [a, middle, b] = [-1.0, 0.0, 1.0].map(|t| <Lanes>::splat(q(t)));
            eccentricity_of_zeros(a, middle, b).largest()
        };
        for (near, far) in [(1.2, 1.3), (1.1, -4.0), (-3.0, 1e9), (5.0, -5.0)] {
            let eccentricity = found(&|t| (1.0 - t / near) * (1.0 - t / far));
            assert!((eccentricity - 1.0 / f64::abs(near)).abs() < 1e-12);
        }
        for (re, im) in [(0.0, 0.3), (0.7, 0.1), (1.5, 0.01), (-4.0, 7.0)] {
            let expected = 2.0 / (f64::hypot(re - 1.0, im) + f64::hypot(re + 1.0, im));
            assert!((found(&|t| (t - re) * (t - re) + im * im) - expected).abs() < 1e-12);
        }
    }
}
