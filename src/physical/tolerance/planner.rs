//! Makes the plan: a degree for every factor of every piece, or of its parts.

use super::degree::Goal;
use super::probe::{Prober, Probes};
use super::refine::Sensitivity;
use super::samples::Samples;
use super::survey::Findings;
use crate::decomposition::{Factor, Patch, Patches, Shape};
use crate::error::{Result, fail};
use crate::limits::MAX_PHASE;
use crate::physical::base::Hulls;
use crate::physical::pair::Pair;
use crate::rule::{Block, Faces, FactorDegrees, Plan, Singularity, Tables};
use crate::vector::LANES;
use std::ops::Range;

/// Past this closeness two halves need fewer points than the whole, and the chords between the
/// samples may be much worse than those measured.
pub(super) const TOO_CLOSE: f64 = 0.84;
/// A factor that needs a higher degree than this, besides that of its polynomials, is cut.
const HIGHEST_DEGREE: usize = 72;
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
}

/// For one patch at a time.
#[derive(Debug, Default)]
pub(super) struct Single {
    pub probes: Probes,
    pub findings: Vec<Findings>,
    tables: Tables,
    block: Block,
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
            layout: &self.pair.layout,
            is_affine: self.pair.is_affine,
        }
    }

    /// The probes of all pieces, to be kept; `None` unless `has_room` for their bytes.
    pub fn probe_all(
        &self,
        pieces: &Patches,
        has_room: impl FnOnce(usize) -> bool,
    ) -> Result<Option<Probes>> {
        let mut probes = Probes::default();
        if !has_room(probes.lay_out(&self.prober(), pieces.iter())?) {
            return Ok(None);
        }
        probes.fill(
            &self.prober(),
            |piece| pieces.get(piece),
            &mut Tables::default(),
            &mut Block::default(),
        )?;
        Ok(Some(probes))
    }

    /// Measures the probes of all the pieces, if they are at hand. The next two calls build on it.
    #[inline]
    pub fn survey(&self, probes: Option<&Probes>, scratch: &mut Scratch) -> Result<()> {
        probes.map_or(Ok(()), |probes| {
            self.pair
                .survey(probes, self.goal, self.basis_degrees, &mut scratch.findings)
        })
    }

    /// Whether the survey has shown that no piece is so close to the singularity that it must be cut.
    pub fn is_clear(&self, probes: Option<&Probes>, scratch: &Scratch) -> bool {
        let mut all = scratch.findings.iter().flat_map(|found| found.closeness);
        probes.is_some() && all.all(|closeness| closeness <= TOO_CLOSE)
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
        let (mut sensitivity, mut end) = (Sensitivity::default(), 0);
        for (index, piece) in pieces.iter().enumerate() {
            let degrees = match probes {
                Some(probes) => {
                    let start = end;
                    end += probes.slots[start..]
                        .iter()
                        .take_while(|slot| slot.piece == index)
                        .count();
                    self.degrees(piece.shape, probes, start..end, &scratch.findings)
                }
                None => self.survey_one(piece, &mut scratch.single)?,
            };
            match degrees {
                Some(degrees) => self.push(plan, Some(index), piece.shape, degrees)?,
                None if self.refine(piece, plan, scratch, &mut sensitivity)? => {}
                None => return Ok(false),
            }
        }
        self.check_rounding(&sensitivity)?;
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

    /// The degree that a slot needs, or `None` if it must be cut.
    #[inline(always)]
    pub(super) fn slot_degree(
        &self,
        factor: &Factor,
        slot: usize,
        findings: &[Findings],
    ) -> Option<u8> {
        let (found, lane) = (&findings[slot / LANES], slot % LANES);
        let least = self.least_degree(factor);
        let mut degree = found.degree[lane].min(255.0) as usize + factor.own_degree();
        if factor.is_singular() {
            // The weaker power is one more factor λ. For waves that is paid only if it is singular.
            let weaker = matches!(self.faces.singularity, Singularity::Power(alpha) if alpha > 1.0 || !self.pair.is_affine);
            degree = least.max(degree + usize::from(weaker));
        }
        // Cutting does not lower the polynomials' degree.
        let highest = self
            .faces
            .degree_limit(factor)
            .map_or(HIGHEST_DEGREE + least, |limit| limit.max(least));
        (found.closeness[lane] <= TOO_CLOSE && degree <= highest).then_some(degree as u8)
    }

    /// The degree of the polynomials along a factor. A power weaker by one than the scheme's is
    /// among them: that seldom costs a point, and gives the single layer with the double layer.
    #[inline(always)]
    fn least_degree(&self, factor: &Factor) -> usize {
        let weaker =
            factor.is_singular() && matches!(self.faces.singularity, Singularity::Power(_));
        let basis = self.basis_degrees[0] * u32::from(factor.moves[0])
            + self.basis_degrees[1] * u32::from(factor.moves[1]);
        basis as usize + factor.own_degree() + usize::from(weaker)
    }

    /// The degrees of a patch whose slots these are, or `None` if it must be cut.
    #[inline(always)]
    fn degrees(
        &self,
        shape: &Shape,
        probes: &Probes,
        slots: Range<usize>,
        findings: &[Findings],
    ) -> Option<FactorDegrees> {
        let mut degrees = FactorDegrees::default();
        let mut slots = slots.peekable();
        for (f, factor) in shape.factors.iter().enumerate() {
            let degree = match slots.next_if(|&slot| probes.slots[slot].factor == f) {
                Some(slot) => self.slot_degree(factor, slot, findings)?,
                None => self.least_degree(factor) as u8,
            };
            // Rules on lines come in odd degrees. One name for each keeps the cache small.
            degrees.set(
                f,
                degree | u8::from(factor.dim == 1 && !factor.is_singular()),
            );
        }
        Some(degrees)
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
        Ok(self.degrees(patch.shape, probes, 0..probes.slots.len(), findings))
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
