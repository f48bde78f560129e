//! From the degrees that the kernel needs to those of the rules, with all that the polynomials add.
//!
//! What does not depend on the geometry is worked out with the probes, so that little is left to do
//! for each pair.

use crate::decomposition::{Factor, Shape};
use crate::rule::{Faces, FactorDegrees, Singularity};
use crate::simd::{F32x16, Lanes, SimdF32};

/// Past this closeness two halves need fewer points than the whole, and the chords between the
/// samples may be much worse than those measured.
pub const TOO_CLOSE: f64 = 0.84;
/// A factor that needs a higher degree than this, besides that of its polynomials, is cut.
const HIGHEST_DEGREE: f64 = 72.0;
/// Stands for the degree of a slot that must be cut.
pub const CUT: u8 = u8::MAX;

/// The degree of the polynomials along a factor, without the bases. A power weaker by one than the
/// scheme's is among them: that seldom costs a point, and gives the single layer with the double layer.
fn least_degree(faces: &Faces, factor: &Factor) -> u8 {
    let weaker = factor.is_singular() && matches!(faces.singularity, Singularity::Power(_));
    factor.own_degree() as u8 + u8::from(weaker)
}

/// What a vector of slots adds to the kernel's degree, and the most that it can have.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    added: F32x16,
    least: F32x16,
    /// One where `least` is enforced, which is on singular factors.
    is_singular: F32x16,
    /// The highest degree is `limit`, or `room` more than that of the polynomials.
    limit: F32x16,
    room: F32x16,
}

impl Bounds {
    pub fn set(&mut self, lane: usize, faces: &Faces, factor: &Factor, is_affine: bool) {
        // The weaker power is one more factor λ. For waves that is paid only if it is singular.
        let weaker = factor.is_singular()
            && matches!(faces.singularity, Singularity::Power(alpha) if alpha > 1.0 || !is_affine);
        self.added
            .set(lane, factor.own_degree() as u8 + u8::from(weaker));
        self.least.set(lane, least_degree(faces, factor));
        self.is_singular.set(lane, factor.is_singular());
        // Cutting does not lower the polynomials' degree.
        match faces.degree_limit(factor) {
            Some(limit) => self.limit.set(lane, limit as f64),
            None => self.room.set(lane, HIGHEST_DEGREE),
        }
    }

    /// The degree of each slot, where the kernel needs `first_miss` and the bases have the degree
    /// `bases`. Those with a positive `excess` must be cut.
    #[inline(always)]
    pub fn degrees<S: SimdF32>(
        &self,
        first_miss: Lanes<S>,
        excess: Lanes<S>,
        bases: Lanes<S>,
    ) -> SlotDegrees {
        /// Adding this leaves the nearest whole number in the last bits.
        const ROUNDER: f64 = (3 << 22) as f64;
        let least = bases + &self.least;
        let highest = (least + &self.room).max(&self.limit);
        let degree = (first_miss + &self.added).max(least * &self.is_singular) - 0.4999;
        let cut = (degree - (highest + 0.5)).max(excess).step() * f64::from(CUT);
        SlotDegrees((degree.max(cut).min(f64::from(CUT)) + ROUNDER).to_singles())
    }
}

/// The degrees of a vector of slots, each in the last byte of a single.
#[derive(Clone, Copy, Debug, Default)]
pub struct SlotDegrees(F32x16);

impl SlotDegrees {
    /// That of one slot, or [`CUT`].
    #[inline(always)]
    pub fn get(&self, lane: usize) -> u8 {
        self.0.0[lane].to_bits() as u8
    }
}

/// The degrees of a patch, as far as no slot decides them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recipe {
    /// Where its slots end, among those of all patches.
    pub end: usize,
    least: FactorDegrees,
    /// What each degree of either basis adds.
    moves: [FactorDegrees; 2],
    /// Rules on lines come in odd degrees. One name for each keeps the cache small.
    odd: FactorDegrees,
}

impl Recipe {
    pub fn new(faces: &Faces, shape: &Shape, is_probed: impl Fn(&Factor) -> bool) -> Self {
        let mut recipe = Self::default();
        for (f, factor) in shape.factors.iter().enumerate() {
            let is_odd = factor.dim == 1 && !factor.is_singular();
            recipe.odd.set(f, is_odd.into());
            if !is_probed(factor) {
                recipe.least.set(f, least_degree(faces, factor));
                (0..2).for_each(|side| recipe.moves[side].set(f, factor.moves[side]));
            }
        }
        recipe
    }

    /// `slots` has the factor and the degree of each slot. `None` if one must be cut.
    #[inline(always)]
    pub fn degrees(
        &self,
        basis_degrees: [u32; 2],
        slots: impl Iterator<Item = (usize, u8)>,
    ) -> Option<FactorDegrees> {
        let [x, y] = [0, 1].map(|side| self.moves[side].0 * u128::from(basis_degrees[side]));
        let mut degrees = FactorDegrees((self.least.0 + x + y) | self.odd.0);
        for (f, degree) in slots {
            if degree == CUT {
                return None;
            }
            degrees.set(f, degree);
        }
        Some(degrees)
    }
}
