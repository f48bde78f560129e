//! Makes the plan: a degree for every factor of every piece, or of its parts.

use super::allowance::Allowance;
use super::degree::Goal;
use super::probe::{Prober, Probes};
use super::refine::Sensitivity;
use super::samples::Samples;
use super::survey::Findings;
use crate::decomposition::{Patch, Patches, Shape};
use crate::error::{Result, fail};
use crate::limits::MAX_PHASE;
use crate::physical::base::Hulls;
use crate::physical::pair::Pair;
use crate::rule::{Block, Faces, FactorDegrees, Plan, Tables};
use crate::simd::F32_LANES;

/// The memory of a planner.
#[derive(Debug, Default)]
pub struct Scratch {
    pub hulls: Hulls,
    /// For the pieces of a contact type.
    findings: Vec<Findings>,
    pub(super) single: Single,
    /// The parts that wait, and the one in hand.
    pub(super) stack: Patches,
    pub(super) current: Patches,
    /// For the forecast.
    pub(super) generations: [Patches; 2],
}

/// For one patch at a time.
#[derive(Debug, Default)]
pub(super) struct Single {
    pub probes: Probes,
    pub findings: Vec<Findings>,
    tables: Tables,
    block: Block,
}

impl Single {
    /// Where each slot's findings are.
    pub fn lanes(&self) -> impl Iterator<Item = (&Findings, usize)> {
        (0..self.probes.slots.len()).map(|at| (&self.findings[at / F32_LANES], at % F32_LANES))
    }
}

/// What the parts of one plan have in common.
#[derive(Default)]
pub(super) struct Ledger {
    pub sensitivity: Sensitivity,
    /// Made when the first part asks.
    allowance: Option<Allowance>,
}

/// Plans the rule for one pair.
pub struct Planner<'a, const N: usize> {
    pub pair: &'a Pair<N>,
    pub goal: &'a Goal,
    pub faces: &'a Faces,
    pub samples: &'a Samples,
    pub basis_degrees: [u32; 2],
    /// The most points, and the most bytes of parts.
    pub most: u64,
    pub limit: usize,
    /// The most parts that one cone may be cut into before planning is given up.
    pub patience: usize,
}

impl<const N: usize> Planner<'_, N> {
    fn prober(&self) -> Prober<'_> {
        Prober {
            samples: self.samples,
            goal: self.goal,
            faces: self.faces,
            layout: &self.pair.layout,
            is_affine: self.pair.is_affine,
            pull_back: self.pair.pull_back.as_ref(),
        }
    }

    /// Makes the probes of all pieces if `has_room` for their bytes, and returns whether it did.
    pub fn probe_all(
        &self,
        pieces: &Patches,
        probes: &mut Probes,
        Scratch { single, .. }: &mut Scratch,
        has_room: impl FnOnce(usize) -> bool,
    ) -> Result<bool> {
        // The glance takes about as much again.
        if !has_room(2 * probes.lay_out(&self.prober(), pieces.iter())?) {
            return Ok(false);
        }
        let piece = |piece| pieces.get(piece);
        probes.fill(&self.prober(), piece, &mut single.tables, &mut single.block)?;
        let mut glance = std::mem::take(&mut probes.glance);
        glance.fill(probes, &self.pair.layout, self.pair.is_affine, self.goal)?;
        probes.glance = glance;
        Ok(true)
    }

    /// Measures the probes of all the pieces. The next two calls build on it, if they are given them.
    #[inline]
    pub fn survey(&self, probes: &Probes, scratch: &mut Scratch) -> Result<()> {
        self.pair
            .survey(probes, self.goal, self.basis_degrees, &mut scratch.findings)
    }

    /// Whether the survey has shown that no piece is so close to the singularity that it must be cut.
    pub fn is_clear(&self, probes: Option<&Probes>, scratch: &Scratch) -> bool {
        let is_close =
            |found: &Findings| (0..F32_LANES).fold(false, |any, lane| any | found.is_close(lane));
        probes.is_some() && !scratch.findings.iter().any(is_close)
    }

    /// Plans every piece, or its parts. Returns false if its patience ran out.
    #[inline]
    pub fn plan(
        &self,
        pieces: &Patches,
        probes: Option<&Probes>,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<bool> {
        plan.clear();
        self.check_pair(pieces, &mut scratch.hulls)?;
        let mut ledger = Ledger::default();
        for (index, piece) in pieces.iter().enumerate() {
            let degrees = match probes {
                Some(probes) => self.degrees(probes, index, &scratch.findings),
                None => self.settle(pieces, piece, &mut scratch.single, &mut ledger)?,
            };
            match degrees {
                Some(degrees) => self.push(plan, Some(index), piece.shape, degrees)?,
                None if self.refine(pieces, index, plan, scratch, &mut ledger)? => {}
                None => return Ok(false),
            }
        }
        self.check_rounding(&ledger.sensitivity)?;
        Ok(true)
    }

    #[inline]
    fn check_pair(&self, pieces: &Patches, hulls: &mut Hulls) -> Result<()> {
        let pair = self.pair;
        let wavenumber = self.goal.wavenumber;
        if wavenumber * pair.extent() > MAX_PHASE {
            fail!(
                TooLarge,
                "wavenumber {wavenumber:e} times the elements' size is past the limit of {MAX_PHASE}"
            );
        }
        // Where the bases are points, there is no chord to show a clash.
        let [x, y, shared] = pair.dims();
        if x + y - shared <= 1 && pair.is_two_elements() {
            pair.check_separation(pieces, hulls)?;
        }
        Ok(())
    }

    /// The degrees of one of the patches that were surveyed, or `None` if it must be cut.
    #[inline(always)]
    fn degrees(
        &self,
        probes: &Probes,
        patch: usize,
        findings: &[Findings],
    ) -> Option<FactorDegrees> {
        let recipe = &probes.recipes[patch];
        let start = patch
            .checked_sub(1)
            .map_or(0, |before| probes.recipes[before].end);
        let slots = (start..recipe.end).map(|at| {
            (
                probes.slots[at].factor,
                findings[at / F32_LANES].degrees.get(at % F32_LANES),
            )
        });
        recipe.degrees(self.basis_degrees, slots)
    }

    pub(super) fn survey_one(
        &self,
        patch: Patch<'_>,
        single: &mut Single,
    ) -> Result<Option<FactorDegrees>> {
        let Single {
            probes,
            findings,
            tables,
            block,
        } = single;
        probes.lay_out(&self.prober(), std::iter::once(patch))?;
        probes.fill(&self.prober(), |_| patch, tables, block)?;
        self.pair
            .survey(probes, self.goal, self.basis_degrees, findings)?;
        Ok(self.degrees(probes, 0, findings))
    }

    /// As [`Self::survey_one`], with a share of the allowance if that lowers the degrees.
    pub(super) fn settle(
        &self,
        pieces: &Patches,
        part: Patch<'_>,
        single: &mut Single,
        Ledger { allowance, .. }: &mut Ledger,
    ) -> Result<Option<FactorDegrees>> {
        let Some(degrees) = self.survey_one(part, single)? else {
            return Ok(None);
        };
        let allowance = allowance.get_or_insert_with(|| Allowance::new(self.pair, pieces));
        let Some(goal) = allowance.grant(self.goal, part.shape, single) else {
            return Ok(Some(degrees));
        };
        let Single {
            probes, findings, ..
        } = single;
        self.pair
            .survey(probes, &goal, self.basis_degrees, findings)?;
        Ok(self.degrees(probes, 0, findings).or(Some(degrees)))
    }

    #[inline]
    pub(super) fn push(
        &self,
        plan: &mut Plan,
        piece: Option<usize>,
        shape: &Shape,
        degrees: FactorDegrees,
    ) -> Result<()> {
        plan.push(self.faces, &self.pair.layout, piece, shape, degrees)?;
        if plan.count > self.most {
            fail!(
                MemoryLimit,
                "the tolerance {:e} needs more than {} points for this pair, which is all that the \
                 memory limit of {} bytes holds; raise either, or use a stream",
                self.goal.tolerance,
                self.most,
                self.limit
            );
        }
        Ok(())
    }
}
