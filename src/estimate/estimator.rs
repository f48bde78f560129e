//! The estimate for the pieces of a contact type at once, or for one patch.

use super::lines::{FactorLines, LineSampler, SampleLines};
use super::measure::{Estimate, Measures, loosen, measure_f32, measure_f64};
use super::order::ErrorTarget;
use super::packing::PackedLines;
use super::samples::Samples;
use crate::decomposition::{Patch, Patches};
use crate::error::Result;
use crate::pair::Pair;
use crate::rule::{Block, FactorDegrees, FactorRules, Tables};
use crate::simd::F32_LANES;

/// Estimates the degrees of patches on one affine pair.
#[derive(Clone, Copy)]
pub struct Estimator<'a, const N: usize> {
    pub pair: &'a Pair<N>,
    pub target: &'a ErrorTarget,
    pub rules: &'a FactorRules,
    pub samples: &'a Samples,
    pub basis_degrees: [u32; 2],
}

/// The sample lines of all the pieces of a contact type.
#[derive(Debug, Default)]
pub struct TypeLines {
    pub lines: SampleLines,
    pub packed: PackedLines,
}

/// The patch that was measured last.
#[derive(Debug, Default)]
pub struct Measured {
    pub lines: SampleLines,
    pub estimates: Vec<Estimate>,
    measures: Vec<Measures>,
    tables: Tables,
    block: Block,
}

impl Measured {
    /// Its volume, and the pair's extent over |x - y| on it, unless its base is a point.
    pub fn sampled(&self) -> Option<[f64; 2]> {
        let (along, found, lane) = self.factors().next()?;
        Some([along.volume, found.nearness.get(lane)])
    }

    /// Each sampled factor, its estimate, and its lane there.
    pub fn factors(&self) -> impl Iterator<Item = (&FactorLines, &Estimate, usize)> {
        let factors = self.lines.factors.iter().enumerate();
        factors.map(|(at, along)| (along, &self.estimates[at / F32_LANES], at % F32_LANES))
    }
}

/// The degrees of one of the patches that were measured, or `None` if it must be subdivided.
#[inline(always)]
pub fn patch_degrees(
    lines: &SampleLines,
    patch: usize,
    estimates: &[Estimate],
    basis_degrees: [u32; 2],
) -> Option<FactorDegrees> {
    let polynomial = &lines.polynomials[patch];
    let start = patch.checked_sub(1).map_or(0, |p| lines.polynomials[p].end);
    let degree = |at: usize| estimates[at / F32_LANES].degrees.get(at % F32_LANES);
    let factors = (start..polynomial.end).map(|at| (lines.factors[at].factor, degree(at)));
    polynomial.degrees(basis_degrees, factors)
}

impl<const N: usize> Estimator<'_, N> {
    fn sampler(&self) -> LineSampler<'_> {
        LineSampler {
            samples: self.samples,
            target: self.target,
            rules: self.rules,
            layout: &self.pair.layout,
        }
    }

    /// Makes the lines of all pieces if `has_room` for their bytes, and returns whether it did.
    pub fn sample_all(
        &self,
        pieces: &Patches,
        TypeLines { lines, packed }: &mut TypeLines,
        Measured { tables, block, .. }: &mut Measured,
        has_room: impl FnOnce(usize) -> bool,
    ) -> Result<bool> {
        // The packed ones take about as much again.
        if !has_room(2 * lines.lay_out(&self.sampler(), pieces.iter())?) {
            return Ok(false);
        }
        lines.fill(&self.sampler(), |piece| pieces.get(piece), tables, block)?;
        packed.fill(lines, &self.pair.layout, self.target)?;
        Ok(true)
    }

    #[inline]
    pub fn measure_all(&self, all: &TypeLines, estimates: &mut Vec<Estimate>) -> Result<()> {
        let (pair, target, degrees) = (self.pair, self.target, self.basis_degrees);
        let both = (&all.lines, &all.packed);
        estimates.clear();
        estimates.try_reserve(all.lines.constants.len())?;
        let is_packed = N == 3 && !all.packed.groups.is_empty();
        if !(is_packed && measure_f32(pair, both, target, degrees, estimates)) {
            measure_f64(pair, &all.lines, target, degrees, estimates, &mut drop);
        }
        Ok(())
    }

    /// The degrees of one patch, or `None` if it must be subdivided.
    pub fn measure(
        &self,
        patch: Patch<'_>,
        measured: &mut Measured,
    ) -> Result<Option<FactorDegrees>> {
        let (lines, sampler) = (&mut measured.lines, self.sampler());
        lines.lay_out(&sampler, std::iter::once(patch))?;
        lines.fill(
            &sampler,
            |_| patch,
            &mut measured.tables,
            &mut measured.block,
        )?;
        let (estimates, measures) = (&mut measured.estimates, &mut measured.measures);
        estimates.clear();
        estimates.try_reserve(lines.constants.len())?;
        measures.clear();
        measures.try_reserve(lines.constants.len())?;
        let keep = &mut |found| measures.push(found);
        measure_f64(
            self.pair,
            lines,
            self.target,
            self.basis_degrees,
            estimates,
            keep,
        );
        Ok(patch_degrees(lines, 0, estimates, self.basis_degrees))
    }

    /// The same for the patch that was measured last, and a looser target.
    pub fn measure_for(
        &self,
        target: &ErrorTarget,
        Measured {
            lines,
            estimates,
            measures,
            ..
        }: &mut Measured,
    ) -> Option<FactorDegrees> {
        loosen((lines, measures), target, self.basis_degrees, estimates);
        patch_degrees(lines, 0, estimates, self.basis_degrees)
    }
}
