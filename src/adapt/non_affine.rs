//! The plan of a pair that is not affine: predicted if it nearly is, and else measured.

use super::planner::{PlanState, Planner, Scratch, Turn};
use super::refine::Refiner;
use super::rounding::Sensitivity;
use crate::decomposition::Patches;
use crate::element::Distortion;
use crate::error::Result;
use crate::estimate::{ErrorTarget, Estimator, Model, Predictor, Scale};
use crate::numeric::{difference, unit_for};
use crate::rule::Plan;
use crate::tuning::{SNAPPED_SHARE, STRICT_SHARE, WEAK_DOUBLE_LAYER};

impl<const N: usize> Planner<'_, N> {
    /// Plans pieces in whatever coordinates the pair has. Returns false if its turn ends first.
    pub fn plan_turn(
        &self,
        pieces: &Patches,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<bool> {
        let (Estimator { pair, target, .. }, mut state) = (self.estimator, PlanState::default());
        if pair.is_affine() {
            return self.plan(pieces, None, plan, scratch).map(|()| true);
        }
        plan.clear();
        Ok(self.measure((pieces, &[]), plan, scratch, &mut state)?
            && state.sensitivity.check(pair, target).map(|()| true)?)
    }

    /// Plans an affine pair by measuring its error.
    #[inline(never)]
    pub(super) fn plan_measured(
        &self,
        pieces: &Patches,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (turn, mut state) = (
            Turn {
                kind: self.turn.kind,
                ..Turn::ONLY
            },
            PlanState::default(),
        );
        plan.clear();
        Self { turn, ..*self }.measure((pieces, &[]), plan, scratch, &mut state)?;
        state
            .sensitivity
            .check(self.estimator.pair, self.estimator.target)
    }

    /// The target for these pieces of a pair that is not affine. Where two curves or surfaces lie in each other,
    /// their double layer is weakly singular, but has a pole of a higher order than other such kernels.
    fn target_on(&self, pieces: &Patches) -> ErrorTarget {
        let Estimator { pair, target, .. } = self.estimator;
        let (dim, mut radials) = (
            pair.layout.dims[0].max(pair.layout.dims[1]),
            pieces.iter().filter_map(|piece| piece.shape.singular()),
        );
        let is_within = dim + 1 == pair.space_dim
            && radials.any(|radial| usize::from(radial.powers[1]) + 1 == dim);
        target.loosened(if is_within { WEAK_DOUBLE_LAYER } else { 1.0 })
    }

    /// Plans the pieces of a nearly affine pair without measuring. Returns false if that does not serve.
    pub fn predict(
        &self,
        (predictor, distortions): (&Predictor, [Distortion; 2]),
        pieces: &Patches,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<bool> {
        let Estimator {
            pair,
            target,
            basis_degrees,
            ..
        } = self.estimator;
        self.check_phase()?;
        let (pairs, size) = (
            scratch.prediction.get_or_insert_default(),
            (2.0 * pair.extent()).max(unit_for(&pair.offset)),
        );
        let in_y = pair.maps[1]
            .vertices
            .iter()
            .map(|vertex| difference(vertex, &pair.offset));
        for (lanes, vertex) in pairs
            .vertices
            .iter_mut()
            .zip(pair.maps[0].vertices.iter().copied().chain(in_y))
        {
            (0..3).for_each(|c| lanes[c].0.fill((vertex[c] / size) as f32));
        }
        (0..2).for_each(|side| pairs.set_distortion((side, 0), &distortions[side], 1.0 / size));
        pairs.phase.0.fill((target.wavenumber * size) as f32);
        plan.clear();
        let aim = &self.target_on(pieces);
        for (index, piece) in pieces.iter().enumerate() {
            predictor.predict(index, aim, basis_degrees, pairs)?;
            let Some(degrees) = predictor.degrees(index, pairs, 0) else {
                return Ok(false);
            };
            plan.push(
                self.estimator.rules,
                &pair.layout,
                Some(index),
                piece.shape,
                degrees,
            )?;
        }
        self.check_count(plan)?;
        Sensitivity::default().check(pair, target).map(|()| true)
    }

    /// Plans pieces by measuring their errors. If they are those of tiles, `moves` has how far each was
    /// snapped. Returns false if its turn ends first.
    pub fn measure(
        &self,
        (pieces, moves): (&Patches, &[f64]),
        plan: &mut Plan,
        scratch: &mut Scratch,
        state: &mut PlanState,
    ) -> Result<bool> {
        let Estimator {
            pair,
            target,
            samples,
            ..
        } = self.estimator;
        self.check_phase()?;
        let is_snapped = moves.iter().any(|&moved| moved > 0.0);
        let scale = Scale::new(pair, target, pieces);
        // The model of a strong kernel has the poles that the others make room for.
        let (aim, tolerance) = match target.strict.filter(|_| scale != Scale::Integral) {
            Some(strict) => (
                target.loosened(STRICT_SHARE * strict / target.tolerance),
                if self.fixed.is_some() { 1.0 } else { strict },
            ),
            None if pair.is_affine() => (*target, target.tolerance),
            None => (self.target_on(pieces), target.tolerance),
        };
        let aim = aim.loosened(if is_snapped { SNAPPED_SHARE } else { 1.0 });
        let model = Model::new(self.estimator, (&aim, scale), self.budget, pieces);
        let Scratch {
            model: memory,
            refinements,
            candidates,
            wolfe,
            ..
        } = scratch;
        let refined = &mut refinements[self.turn.kind];
        if !self.turn.resumes {
            refined.start(pieces, &model)?;
            // Other coordinates must earn their pieces from the start.
            refined.is_halved = self.turn.kind > 0;
        }
        let mut refiner = Refiner {
            tolerance,
            model,
            samples,
            state: refined,
            candidates,
            memory,
            wolfe,
        };
        if !self.turn.resumes && target.is_graded(pair.extent()) {
            refiner.grade()?;
        }
        if !refiner.run(self.most, self.turn.patience)? {
            return Ok(false);
        }
        for part in &refined.parts {
            let (patch, sampled) = (
                refined.patch(part),
                [part.sums.volume, model.nearness(&part.sums)],
            );
            match (moves.get(part.piece as usize), &mut state.snap_error) {
                (Some(&moved), Some(error)) => error.moved = moved,
                _ if part.is_whole => {
                    state.sensitivity.add(target, sampled);
                    self.push(
                        plan,
                        Some(part.piece as usize),
                        patch.shape,
                        part.all_degrees(),
                    )?;
                    continue;
                }
                _ => {}
            }
            self.push_subregion(plan, patch, part.all_degrees(), Some(sampled), state)?;
        }
        Ok(true)
    }
}
