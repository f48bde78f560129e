//! What the errors of a kernel that is too strong to be integrable count against.
//!
//! ∬ r^-α does not serve: it is infinite if the elements touch, and if one lies just above the other it is far
//! more than the integral of a hypersingular kernel. Those are of the size |X| ℓ^(n-α), where n is the dimension
//! of the larger element, X is the other, and ℓ is the thickness of the thinner one.

use super::order::ErrorTarget;
use crate::decomposition::Patches;
use crate::numeric::factorial;
use crate::pair::Pair;
use crate::tuning::NATURAL_SCALE;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// The integral of the power itself.
    Integral,
    /// That of a finite part, but no less than the natural size. This and the next have that for the strong
    /// and the weak power, in the units of a model.
    AtLeast([f64; 2]),
    /// That integral, but no more than the natural size.
    AtMost([f64; 2]),
}

impl Scale {
    /// Whether the natural size bounds it, if the integral exists.
    #[inline]
    pub fn is_capped<const N: usize>(pair: &Pair<N>, target: &ErrorTarget) -> bool {
        target.strict.is_some() && target.alpha > pair.singular_dim() as f64 && !pair.is_coplanar()
    }

    /// Whether a piece has a finite part.
    #[inline]
    pub fn diverges(target: &ErrorTarget, pieces: &Patches) -> bool {
        let mut radials = pieces.iter().filter_map(|piece| piece.shape.singular());
        target.strict.is_some()
            && radials.any(|radial| target.least_alpha >= f64::from(radial.powers[1] + 1))
    }

    pub fn new<const N: usize>(pair: &Pair<N>, target: &ErrorTarget, pieces: &Patches) -> Self {
        match Self::diverges(target, pieces) {
            true => Self::AtLeast(natural(pair, target)),
            false if Self::is_capped(pair, target) => Self::AtMost(natural(pair, target)),
            false => Self::Integral,
        }
    }

    /// From the integrals of the two powers.
    pub fn of(self, integrals: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|kind| match self {
            Self::Integral => integrals[kind],
            Self::AtLeast(least) => integrals[kind].abs().max(least[kind]),
            Self::AtMost(most) => integrals[kind].min(most[kind]),
        } + f64::MIN_POSITIVE)
    }
}

fn natural<const N: usize>(pair: &Pair<N>, target: &ErrorTarget) -> [f64; 2] {
    let (n, extent) = (pair.singular_dim(), pair.extent());
    let jacobian =
        |side: usize| pair.maps[side].measure * (pair.maps[side].unit / extent).powi(n as i32);
    // A singular set is measured with the polytope that holds it.
    let larger = match pair.is_two_elements() || pair.layout.shared == 0 {
        true => (0..2)
            .filter(|&side| pair.layout.dims[side] == n)
            .map(jacobian)
            .fold(0.0, f64::max),
        false => 1.0,
    };
    let simplex = factorial((pair.layout.dims[0].min(pair.layout.dims[1])) as u8);
    let length = pair.thickness().min(1.0 / target.decay) / extent;
    let strong = NATURAL_SCALE / (simplex * larger) * length.powf(n as f64 - target.alpha);
    [strong, strong * length]
}
