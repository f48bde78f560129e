//! Makes the plan for a tolerance: a degree for every factor of every piece, or of its subregions.

use super::bisect::bisect;
use super::duffy::Splitter;
use super::error_budget::ErrorBudget;
use super::rounding::Sensitivity;
use super::size_estimate::estimate_size;
use super::snap_error::SnapError;
use crate::decomposition::{Patch, Patches, Shape};
use crate::error::{Result, fail};
use crate::estimate::{Estimate, Estimator, Measured, SampleLines, patch_degrees};
use crate::limits::MAX_PHASE;
use crate::options::Options;
use crate::proximity::{WolfeScratch, check_patch, check_separation};
use crate::rule::{FactorDegrees, Plan};
use crate::tuning::{
    HIGHEST_DEGREE, MOST_CUTS, RECHECK_CUTS, SIZE_ESTIMATE_AT, SUSPECT_ECCENTRICITY,
};

/// The memory of a planner.
#[derive(Debug, Default)]
pub struct Scratch {
    pub wolfe: WolfeScratch,
    /// For the pieces of a contact type.
    pub estimates: Vec<Estimate>,
    pub measured: Measured,
    /// The subregions that wait, and the one in hand.
    stack: Patches,
    current: Patches,
    /// For the size estimate.
    generations: [Patches; 2],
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

/// Plans the rule for one pair.
pub struct Planner<'a, const N: usize> {
    pub estimator: Estimator<'a, N>,
    /// The most points, and the most bytes of subregions.
    pub most: u64,
    pub limit: usize,
    /// The most cuts of one pyramid of a Duffy-type split, before planning is given up.
    pub max_cuts: usize,
    /// Those with fixed degrees, which no factor of a tile's piece falls below.
    pub fixed: Option<&'a Options>,
}

impl<const N: usize> Planner<'_, N> {
    /// Plans every piece, or its subregions. `lines` are those of the pieces, if their estimates are
    /// in `scratch`. Returns false if it needs more than `max_cuts`.
    #[inline]
    pub fn plan(
        &self,
        pieces: &Patches,
        lines: Option<&SampleLines>,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<bool> {
        let Estimator { pair, target, .. } = self.estimator;
        plan.clear();
        self.check_phase()?;
        // Sample lines pass by an intersection, and show none where the bases are points. A proxy
        // has been checked in its reference coordinates.
        let [x, y, shared] = pair.dims();
        let is_unseen = x + y - shared <= 1 || pair.space_dim > 3;
        let is_near = lines.is_none()
            || scratch
                .estimates
                .iter()
                .any(|found| found.is_above(SUSPECT_ECCENTRICITY));
        if (is_unseen || is_near) && (pair.pull_back.is_none() || pair.has_affine_difference()) {
            check_separation(pair, pieces, &mut scratch.wolfe)?;
        }
        let (mut state, basis_degrees) = (PlanState::default(), self.estimator.basis_degrees);
        for (index, piece) in pieces.iter().enumerate() {
            let degrees = match lines {
                Some(lines) => patch_degrees(lines, index, &scratch.estimates, basis_degrees),
                None => self.settle(pieces, piece, &mut scratch.measured, &mut state)?,
            };
            match degrees {
                Some(degrees) => self.push(plan, Some(index), piece.shape, degrees)?,
                None if self.subdivide(pieces, piece, plan, scratch, &mut state)? => {}
                None => return Ok(false),
            }
        }
        state.sensitivity.check(pair, target)?;
        Ok(true)
    }

    /// Appends jobs for the pieces of one of the tiles. Returns false if it needs more than `max_cuts`.
    pub fn plan_tile(
        &self,
        (tiles, pieces): (&Patches, &Patches),
        plan: &mut Plan,
        scratch: &mut Scratch,
        state: &mut PlanState,
    ) -> Result<bool> {
        self.check_phase()?;
        // Warped elements may meet twice on one face. Subdivision would find that too, but only after
        // the near misses around it.
        let pair = self.estimator.pair;
        for piece in pieces.iter().filter(|_| !pair.has_affine_difference()) {
            check_patch(pair, piece, &mut scratch.wolfe)?;
        }
        for piece in pieces.iter() {
            match self.settle(tiles, piece, &mut scratch.measured, state)? {
                Some(degrees) => {
                    self.push_subregion(plan, piece, degrees, &scratch.measured, state)?
                }
                None if self.subdivide(tiles, piece, plan, scratch, state)? => {}
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    #[inline]
    fn check_phase(&self) -> Result<()> {
        let Estimator { pair, target, .. } = self.estimator;
        if target.wavenumber * pair.extent() > MAX_PHASE {
            fail!(
                TooLarge,
                "wavenumber {:e} times the elements' size is past the limit of {MAX_PHASE}",
                target.wavenumber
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
    ) -> Result<bool> {
        let Estimator { pair, target, .. } = self.estimator;
        let (wolfe, measured) = (&mut scratch.wolfe, &mut scratch.measured);
        let (stack, current) = (&mut scratch.stack, &mut scratch.current);

        stack.truncate(0);
        Splitter::new(pair, piece, wolfe, (stack, self.limit)).split_piece()?;
        let deepest = stack.len() + MOST_CUTS;
        let (mut pyramid, mut cuts) = (stack.len(), 0usize);
        while let Some(last) = stack.len().checked_sub(1) {
            if last < pyramid {
                (pyramid, cuts) = (last, 0);
            }
            stack.check_size(self.limit)?;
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
            if let Some(degrees) = degrees {
                self.push_subregion(plan, subregion, degrees, measured, state)?;
                if plan.subregions.len() == SIZE_ESTIMATE_AT
                    && !pair.is_affine()
                    && !pair.layout.is_tiled()
                {
                    let generations = &mut scratch.generations;
                    estimate_size(
                        &self.estimator,
                        self.limit,
                        pieces,
                        (wolfe, measured),
                        generations,
                    )?;
                }
                continue;
            }
            cuts += 1;
            if cuts >= self.max_cuts {
                return Ok(false);
            }
            if !pair.has_affine_difference() && cuts >= RECHECK_CUTS && cuts.is_power_of_two() {
                check_patch(pair, subregion, wolfe)?;
            }
            bisect(pair, subregion, measured, stack)?;
        }
        Ok(true)
    }

    /// Appends a job for the subregion that was measured last.
    fn push_subregion(
        &self,
        plan: &mut Plan,
        subregion: Patch<'_>,
        mut degrees: FactorDegrees,
        measured: &Measured,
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
        if let Some(curve) = pair
            .pull_back
            .as_ref()
            .and_then(|to| to.curve(|c| subregion.corners[c]))
        {
            let (planned, [start, end]) = (degrees.all()[0], shape.factors[0].span);
            let own = curve
                .degree(target.tolerance, end - start)
                .min(HIGHEST_DEGREE) as u8;
            degrees.0 += u128::from(own.saturating_sub(planned) + 2);
        }
        plan.subregions.push(subregion)?;
        plan.subregions.check_size(self.limit)?;
        state.sensitivity.add(target, measured);
        if let Some(error) = &mut state.snap_error {
            error.add(pair, target, subregion, measured);
        }
        self.push(plan, None, shape, degrees)
    }

    #[inline]
    fn push(
        &self,
        plan: &mut Plan,
        piece: Option<usize>,
        shape: &Shape,
        degrees: FactorDegrees,
    ) -> Result<()> {
        let Estimator { pair, rules, .. } = self.estimator;
        plan.push(rules, &pair.layout, piece, shape, degrees)?;
        if plan.count > self.most {
            fail!(
                MemoryLimit,
                "the tolerance {:e} needs more than {} points for this pair, which is all that the \
                 memory limit of {} bytes holds; raise either, or use a stream",
                self.estimator.target.tolerance,
                self.most,
                self.limit
            );
        }
        Ok(())
    }
}
