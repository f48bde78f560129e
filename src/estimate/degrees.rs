//! From the degrees that the kernel needs to those of the rules, with all that the polynomials add.
//!
//! What does not depend on the geometry is worked out with the lines, so that little is left to do
//! for each pair.

use crate::decomposition::{Factor, Shape};
use crate::rule::{FactorDegrees, FactorRules};
use crate::simd::{F32x16, Lanes, SimdF32};
use crate::tuning::HIGHEST_DEGREE;

/// Stands for the degree of a factor that must be subdivided.
pub const SUBDIVIDE: u8 = u8::MAX;

/// The degree of the polynomials along a factor, without the bases. A power weaker by one than the
/// scheme's is among them: that seldom costs a point, and gives the single layer with the double layer.
fn least_degree(rules: &FactorRules, factor: &Factor) -> u8 {
    let weaker = factor.is_singular() && rules.singularity.power().is_some();
    factor.own_degree() as u8 + u8::from(weaker)
}

/// What a vector of factors adds to the kernel's degree, and the most that it can have.
#[derive(Clone, Copy, Debug, Default)]
pub struct DegreeBounds {
    added: F32x16,
    least: F32x16,
    /// One where `least` is enforced, which is on the singular factors of affine pairs.
    is_singular: F32x16,
    /// The highest degree is `limit`, or `room` more than that of the polynomials.
    limit: F32x16,
    room: F32x16,
}

impl DegreeBounds {
    pub fn set(&mut self, lane: usize, rules: &FactorRules, factor: &Factor, is_affine: bool) {
        // The weaker power is one more factor λ. For waves that is paid only if it is singular.
        let is_exact = factor.is_singular() && is_affine;
        let weaker = is_exact && rules.singularity.power().is_some_and(|alpha| alpha > 1.0);
        self.added
            .set(lane, factor.own_degree() as u8 + u8::from(weaker));
        self.least.set(lane, least_degree(rules, factor));
        self.is_singular.set(lane, is_exact);
        // Subdivision does not lower the polynomials' degree.
        match rules.singularity.degree_limit(factor) {
            Some(limit) => self.limit.set(lane, limit as f64),
            None => self.room.set(lane, HIGHEST_DEGREE),
        }
    }

    /// The degree of each factor, where the kernel needs `order` and the bases have the degree
    /// `bases`. Those with a positive `excess` must be subdivided.
    #[inline(always)]
    pub fn degrees<S: SimdF32>(
        &self,
        order: Lanes<S>,
        excess: Lanes<S>,
        bases: Lanes<S>,
    ) -> LaneDegrees {
        /// Adding this leaves the nearest whole number in the last bits.
        const ROUNDER: f64 = (3 << 22) as f64;
        let least = bases + &self.least;
        let highest = (least + &self.room).max(&self.limit);
        let degree = (order + &self.added).max(least * &self.is_singular) - 0.4999;
        let cut = (degree - (highest + 0.5)).max(excess).step() * f64::from(SUBDIVIDE);
        LaneDegrees((degree.max(cut).min(f64::from(SUBDIVIDE)) + ROUNDER).to_singles())
    }
}

/// The degrees of a vector of factors, each in the last byte of a single.
#[derive(Clone, Copy, Debug, Default)]
pub struct LaneDegrees(F32x16);

impl LaneDegrees {
    /// That of one factor, or [`SUBDIVIDE`].
    #[inline(always)]
    pub fn get(&self, lane: usize) -> u8 {
        self.0.0[lane].to_bits() as u8
    }
}

/// The degrees of a patch, as far as no sample line decides them.
#[derive(Clone, Copy, Debug, Default)]
pub struct PolynomialDegrees {
    /// Where its sampled factors end, among those of all patches.
    pub end: usize,
    least: FactorDegrees,
    /// What each degree of either basis adds.
    moves: [FactorDegrees; 2],
    /// Rules on intervals come in odd degrees. One name for each keeps the cache small.
    odd: FactorDegrees,
}

impl PolynomialDegrees {
    pub fn new(rules: &FactorRules, shape: &Shape, is_sampled: impl Fn(&Factor) -> bool) -> Self {
        let mut polynomial = Self::default();
        for (f, factor) in shape.factors.iter().enumerate() {
            let is_odd = factor.dim == 1 && !factor.is_singular();
            polynomial.odd.set(f, is_odd.into());
            if !is_sampled(factor) {
                polynomial.least.set(f, least_degree(rules, factor));
                (0..2).for_each(|side| polynomial.moves[side].set(f, factor.moves[side]));
            }
        }
        polynomial
    }

    /// `factors` has the number and the degree of each sampled one. `None` if one must be subdivided.
    #[inline(always)]
    pub fn degrees(
        &self,
        basis_degrees: [u32; 2],
        factors: impl Iterator<Item = (usize, u8)>,
    ) -> Option<FactorDegrees> {
        let [x, y] = [0, 1].map(|side| self.moves[side].0 * u128::from(basis_degrees[side]));
        let mut degrees = FactorDegrees((self.least.0 + x + y) | self.odd.0);
        for (f, degree) in factors {
            if degree == SUBDIVIDE {
                return None;
            }
            degrees.set(f, degree);
        }
        Some(degrees)
    }
}
