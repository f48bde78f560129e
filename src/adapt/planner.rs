//! Makes the plan for a tolerance: a degree for every factor of every piece, or of its subregions.

use super::bisect::bisect;
use super::decay::horizon;
use super::duffy::Splitter;
use super::error_budget::ErrorBudget;
use super::parts::Refinement;
use super::refine::Candidate;
use super::rounding::Sensitivity;

use super::snap_error::SnapError;
use crate::cache::Budget;
use crate::decomposition::{Patch, Patches, Shape};
use crate::error::{Result, fail};
use crate::estimate::{
    Estimate, Estimator, Measured, ModelMemory, Prediction, SampleLines, Scale, patch_degrees,
};
use crate::limits::{MAX_DECAY, MAX_PHASE};
use crate::options::Options;
use crate::proximity::{WolfeScratch, check_separation};
use crate::rule::{FactorDegrees, Plan};
use crate::tuning::{MOST_CUTS, SUSPECT_ECCENTRICITY};

/// The memory of a planner.
#[derive(Default)]
pub struct Scratch {
    pub wolfe: WolfeScratch,
    /// For the pieces of a contact type.
    pub estimates: Vec<Estimate>,
    pub measured: Measured,
    /// The subregions that wait, and the one in hand.
    stack: Patches,
    current: Patches,
    /// For pairs that are not affine.
    pub prediction: Option<Box<Prediction>>,
    pub model: ModelMemory,
    /// One for each kind of coordinates.
    pub refinements: [Refinement; 2],
    pub candidates: Vec<Candidate>,
}

/// What the subregions of one plan have in common.
#[derive(Clone, Copy, Default)]
pub struct PlanState {
    pub sensitivity: Sensitivity,
    /// On tiles.
    pub snap_error: Option<SnapError>,
    /// Made when the first subregion asks.
    budget: Option<ErrorBudget>,
}

/// A stretch of measuring, in one of two kinds of coordinates.
#[derive(Clone, Copy)]
pub struct Turn {
    pub kind: usize,
    /// Whether it goes on from the last turn of its kind.
    pub resumes: bool,
    /// See [`Refiner::run`].
    pub patience: u64,
}

impl Turn {
    pub const ONLY: Self = Self {
        kind: 0,
        resumes: false,
        patience: u64::MAX,
    };
}

/// Plans the rule for one pair.
pub struct Planner<'a, const N: usize> {
    pub estimator: Estimator<'a, N>,
    /// The most points.
    pub most: u64,
    /// Its limit bounds the bytes of subregions.
    pub budget: &'a Budget,
    pub turn: Turn,
    /// Those with fixed degrees, which no factor of a tile's piece falls below.
    pub fixed: Option<&'a Options>,
}

impl<const N: usize> Planner<'_, N> {
    /// Plans every piece, or its subregions. `lines` are those of the pieces, if their estimates are
    /// in `scratch`. The pair is affine.
    #[inline]
    pub fn plan(
        &self,
        pieces: &Patches,
        lines: Option<&SampleLines>,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let Estimator { pair, target, .. } = self.estimator;
        plan.clear();
        self.check_phase()?;
        // Sample lines pass by an intersection, and show none where the bases are points.
        let [x, y, shared] = pair.dims();
        let is_unseen = x + y - shared <= 1 || pair.space_dim > 3;
        let is_near = lines.is_none()
            || scratch
                .estimates
                .iter()
                .any(|found| found.is_above(SUSPECT_ECCENTRICITY));
        if is_unseen || is_near {
            check_separation(pair, pieces, &mut scratch.wolfe)?;
        }
        if self.must_measure(pieces) {
            return self.plan_measured(pieces, plan, scratch);
        }
        let (mut state, basis_degrees) = (PlanState::default(), self.estimator.basis_degrees);
        for (index, piece) in pieces.iter().enumerate() {
            let degrees = match lines {
                Some(lines) => patch_degrees(lines, index, &scratch.estimates, basis_degrees),
                None => self.settle(pieces, piece, &mut scratch.measured, &mut state)?,
            };
            match degrees {
                Some(degrees) => self.push(plan, Some(index), piece.shape, degrees)?,
                None if Scale::is_capped(pair, target) => {
                    return self.plan_measured(pieces, plan, scratch);
                }
                None => self.subdivide(pieces, piece, plan, scratch, &mut state)?,
            }
        }
        state.sensitivity.check(pair, target)
    }

    /// Whether no estimate of the degrees holds: for a finite part, or for a kernel that falls fast.
    #[inline]
    pub fn must_measure(&self, pieces: &Patches) -> bool {
        let Estimator { pair, target, .. } = self.estimator;
        target.is_graded(pair.extent()) || Scale::diverges(target, pieces)
    }

    /// Appends jobs for the pieces of one of the tiles of an affine pair.
    pub fn plan_tile(
        &self,
        (tiles, pieces): (&Patches, &Patches),
        plan: &mut Plan,
        scratch: &mut Scratch,
        state: &mut PlanState,
    ) -> Result<()> {
        self.check_phase()?;
        for piece in pieces.iter() {
            match self.settle(tiles, piece, &mut scratch.measured, state)? {
                Some(degrees) => {
                    self.push_subregion(plan, piece, degrees, scratch.measured.sampled(), state)?
                }
                None => self.subdivide(tiles, piece, plan, scratch, state)?,
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_phase(&self) -> Result<()> {
        let Estimator { pair, target, .. } = self.estimator;
        let mut size = pair.extent();
        if target.is_graded(size) {
            if target.decay * size > MAX_DECAY {
                fail!(
                    TooLarge,
                    "decay {:e} times the elements' size is past the limit of {MAX_DECAY:e}",
                    target.decay
                );
            }
            size = size.min(horizon(target, 1.0) / target.decay);
        }
        if target.oscillation * size > MAX_PHASE {
            fail!(
                TooLarge,
                "wavenumber {:e} times the elements' size is past the limit of {MAX_PHASE}",
                target.oscillation
            );
        }
        Ok(())
    }

    /// The degrees of a patch, with a share of the error budget if that lowers them.
    fn settle(
        &self,
        pieces: &Patches,
        patch: Patch<'_>,
        measured: &mut Measured,
        PlanState { budget, .. }: &mut PlanState,
    ) -> Result<Option<FactorDegrees>> {
        let estimator = &self.estimator;
        let Some(degrees) = estimator.measure(patch, measured)? else {
            return Ok(None);
        };
        let budget = budget.get_or_insert_with(|| ErrorBudget::new(estimator.pair, pieces));
        let target = budget.grant(estimator.target, patch.shape, measured);
        let lower = target.and_then(|target| estimator.measure_for(&target, measured));
        Ok(lower.or(Some(degrees)))
    }

    /// The least degrees, if the subregion that was measured last adds too little to be worth a cut.
    fn neglect(
        &self,
        pieces: &Patches,
        shape: &Shape,
        measured: &Measured,
        PlanState { budget, .. }: &mut PlanState,
    ) -> Result<Option<FactorDegrees>> {
        let Estimator {
            pair,
            target,
            rules,
            ..
        } = self.estimator;
        let budget = budget.get_or_insert_with(|| ErrorBudget::new(pair, pieces));
        if !budget.neglects(target, shape, measured) {
            return Ok(None);
        }
        let mut degrees = FactorDegrees::default();
        for (f, factor) in shape.factors.iter().enumerate() {
            degrees.set(f, rules.fixed_degree(factor, 1)?);
        }
        Ok(Some(degrees))
    }

    /// Appends jobs for subregions that fill one of the pieces.
    #[cold]
    fn subdivide(
        &self,
        pieces: &Patches,
        piece: Patch<'_>,
        plan: &mut Plan,
        scratch: &mut Scratch,
        state: &mut PlanState,
    ) -> Result<()> {
        let Estimator { pair, target, .. } = self.estimator;
        let (wolfe, measured) = (&mut scratch.wolfe, &mut scratch.measured);
        let (stack, current) = (&mut scratch.stack, &mut scratch.current);

        stack.truncate(0);
        Splitter::new(pair, piece, wolfe, (stack, self.budget.limit())).split_piece()?;
        let deepest = stack.len() + MOST_CUTS;

        while let Some(last) = stack.len().checked_sub(1) {
            stack.check_size(self.budget.limit())?;
            if last > deepest {
                fail!(
                    ToleranceUnreachable,
                    "a part of the pair is not smooth enough for {:e} after {MOST_CUTS} cuts",
                    target.tolerance
                );
            }
            current.truncate(0);
            current.push(stack.get(last))?;
            stack.truncate(last);
            let subregion = current.get(0);
            let degrees = match self.settle(pieces, subregion, measured, state)? {
                None => self.neglect(pieces, subregion.shape, measured, state)?,
                degrees => degrees,
            };
            match degrees {
                Some(degrees) => {
                    self.push_subregion(plan, subregion, degrees, measured.sampled(), state)?
                }
                None => bisect(pair, subregion, measured, stack)?,
            }
        }
        Ok(())
    }

    /// Appends a job for a subregion. See [`SnapError::add`].
    pub(super) fn push_subregion(
        &self,
        plan: &mut Plan,
        subregion: Patch<'_>,
        mut degrees: FactorDegrees,
        sampled: Option<[f64; 2]>,
        state: &mut PlanState,
    ) -> Result<()> {
        let (
            Estimator {
                pair,
                target,
                rules,
                ..
            },
            shape,
        ) = (self.estimator, subregion.shape);
        if let Some(options) = self.fixed {
            let common_dim = shape
                .first_angular()
                .checked_sub(1)
                .map(|radial| shape.factors[radial].powers[0].into());
            let planned = std::mem::take(&mut degrees).all();
            for (f, factor) in shape.factors.iter().enumerate() {
                let asked = options.degree_of(common_dim, factor.direction);
                degrees.set(f, rules.fixed_degree(factor, asked)?.max(planned[f]));
            }
        }

        plan.subregions.push(subregion)?;
        plan.subregions.check_size(self.budget.limit())?;
        if let Some([volume, nearness]) = sampled {
            // Nothing more cancels toward the apex.
            state.sensitivity.add(
                target,
                [
                    volume,
                    nearness * shape.singular().map_or(1.0, |radial| radial.span[1]),
                ],
            );
        }
        if let Some(error) = &mut state.snap_error {
            error.add(pair, target, subregion, sampled);
        }
        self.push(plan, None, shape, degrees)
    }

    #[inline]
    pub(super) fn push(
        &self,
        plan: &mut Plan,
        piece: Option<usize>,
        shape: &Shape,
        degrees: FactorDegrees,
    ) -> Result<()> {
        let Estimator { pair, rules, .. } = self.estimator;
        plan.push(rules, &pair.layout, piece, shape, degrees)?;
        self.check_count(plan)
    }

    #[inline]
    pub fn check_count(&self, plan: &Plan) -> Result<()> {
        if plan.count > self.most {
            fail!(
                MemoryLimit,
                "the tolerance {:e} needs more than {} points for this pair, which is all that the \
                 memory limit of {} bytes holds; raise either, or use a stream",
                self.estimator.target.tolerance,
                self.most,
                self.budget.limit()
            );
        }
        Ok(())
    }
}
