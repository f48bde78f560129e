//! The plan for two elements that meet in any way: what is snapped, and in which coordinates.
//!
//! Snapping saves the grading toward a gap, so it is tried first on all that the tolerance is not
//! likely to see. The plan then bounds what that has changed. Where the bound is too high, the reach
//! shrinks, at last to the rounding of doubles.

use super::planner::PlanState;
use super::planning::Planning;
use super::request::Request;
use super::strategy::ElementPair;
use super::tiling::{Attempt, Effort, Snapping, Tiling};
use crate::decomposition::{Difference, PyramidalDecomposition};
use crate::error::{ErrorKind, Result, fail};
use crate::estimate::ErrorTarget;
use crate::limits::MAX_WARPED_PIECES;
use crate::numeric::evident_resolution;
use crate::pair::{Dropped, Pair, Parts};
use crate::polytope::Polytope;
use crate::rule::Plan;
use crate::tuning::{MOST_REACH, REACH_STEP, REACH_TURNS, RESOLVED_REACH, WARPED_ZERO_GAP};

/// Two elements without common vertices.
#[derive(Clone, Copy)]
pub enum Operands<'a> {
    Cells(ElementPair<'a, 'a>),
    /// With the labels in the workspace.
    Polytopes([&'a Polytope; 2]),
}

/// Plans two elements as tiles.
pub struct AnyContact<'a, const N: usize> {
    pub request: Request<'a, 'a>,
    pub operands: Operands<'a>,
    /// It has their triangulations.
    pub pyramidal: &'a PyramidalDecomposition,
    pub pair: &'a mut Pair<N>,
    pub plan: &'a mut Plan,
    pub planning: &'a mut Planning,
}

impl<const N: usize> AnyContact<'_, N> {
    pub fn plan(mut self) -> Result<()> {
        let options = self.request.options;
        let mut target = ErrorTarget::new(options.accuracy(), options);
        target.strict = self
            .request
            .target
            .map_or(target.strict, |asked| asked.strict);
        if options.tolerance.is_none() {
            // Fixed degrees cut nothing for its sake.
            (target.decay, target.wavenumber) = (0.0, target.oscillation);
        }
        self.place(0.0)?;
        let (reach, free) = (self.pair.first_reach(options), self.pair.least_reach());
        let state = self
            .shrink(&target, Snapping { reach, free })
            .or_else(|error| {
                // Rounding can turn a contact into a thin overlap, and bend faces so that they cross.
                // Where that leaves no answer, the coordinates are believed only to their resolution.
                let reach =
                    (RESOLVED_REACH * self.resolution()).min(MOST_REACH * self.pair.thickness());
                match error.kind() {
                    ErrorKind::Divergent | ErrorKind::ToleranceUnreachable if reach > free => {
                        self.shrink(&target, Snapping { reach, free: reach })
                    }
                    _ => Err(error),
                }
            })?;
        match options.tolerance {
            Some(_) => state.sensitivity.check(self.pair, &target),
            None => Ok(()),
        }
    }

    /// Plans at ever smaller reaches, until the bound on snapping is met.
    fn shrink(&mut self, target: &ErrorTarget, mut snapping: Snapping) -> Result<PlanState> {
        for turn in 1.. {
            let (Snapping { reach, free }, mut moved) = (snapping, 0.0);
            let excess = match self.attempt(target, snapping, &mut moved) {
                Ok(state) => match state
                    .snap_error
                    .map_or(0.0, |error| error.excess(target.tolerance))
                {
                    ..=1.0 => return Ok(state),
                    excess => excess,
                },
                // A gap may yet keep the integral finite.
                Err(error) if error.kind() == ErrorKind::Divergent && moved > 0.0 => f64::INFINITY,
                // The search for the nearest point has lost a common one in its own rounding.
                Err(error) if error.kind() == ErrorKind::Overlap && turn <= 2 * REACH_TURNS => {
                    snapping.free *= REACH_STEP;
                    snapping.reach = reach.max(snapping.free);
                    continue;
                }
                Err(error) => return Err(error),
            };
            let next = moved.min(reach) / (REACH_STEP * excess);
            snapping.reach = if turn < REACH_TURNS {
                next.max(free)
            } else {
                free
            };
        }
        unreachable!("the reach falls to what is free")
    }

    /// Warped elements are first tried in their reference coordinates, which serve unless they lie
    /// on each other in some other way than as parent and child.
    fn attempt(
        &mut self,
        target: &ErrorTarget,
        mut snapping: Snapping,
        moved: &mut f64,
    ) -> Result<PlanState> {
        self.place(snapping.reach)?;
        let has_choice = self
            .pair
            .maps
            .iter()
            .any(|map| map.dim == 2 && !map.terms().is_empty());
        let (mut may_project, mut effort) = (
            false,
            Effort {
                may_halve: !has_choice,
                is_patient: !has_choice,
            },
        );
        loop {
            let basis_degrees = self.tile(snapping, may_project)?;
            if self.pair.layout.apart == Difference::Anchored {
                snapping.free = snapping.free.max(WARPED_ZERO_GAP * self.pair.extent());
                snapping.reach = snapping.reach.max(snapping.free);
            }
            self.pair.slack = 0.25 * snapping.free;
            let (request, Planning { tiles, scratch, .. }) = (
                Request {
                    basis_degrees,
                    ..self.request
                },
                &mut *self.planning,
            );
            *moved = 0.0;
            let (pair, plan) = (&mut *self.pair, &mut *self.plan);
            let tiling = Tiling {
                request,
                target,
                snapping,
                pair,
                plan,
                tiles,
                scratch,
                moved,
            };
            (may_project, effort.may_halve) = match tiling.plan(effort)? {
                Attempt::Planned(state) => return Ok(state),
                Attempt::Curved if effort.may_halve => return too_curved(target),
                // Only in the reference coordinates is the set flat.
                Attempt::Curved if may_project => (false, true),
                Attempt::Curved => (true, true),
                Attempt::Slow => (true, false),
            };
            effort.is_patient = true;
        }
    }

    /// Gives the pair its geometry, without the product terms that are well within `reach`.
    fn place(&mut self, reach: f64) -> Result<()> {
        let Planning { labels, locals, .. } = self.planning;
        match self.operands {
            Operands::Cells(mut cells) => {
                cells.dropped = Dropped::Within(reach);
                cells.place(self.request.options, self.pair)
            }
            Operands::Polytopes(polytopes) => self.pair.set_polytopes(labels, polytopes, locals),
        }
    }

    /// Makes the tiles, and returns the degrees that the bases have on them.
    fn tile(&mut self, snapping: Snapping, may_project: bool) -> Result<[u32; 2]> {
        self.place(snapping.reach)?;
        let (pair, mut degrees) = (&mut *self.pair, self.request.basis_degrees);
        let Planning {
            labels,
            locals,
            tiles,
            ..
        } = self.planning;
        let (tiles, limit) = (&mut tiles.all, self.request.store.budget.limit());
        tiles.truncate(0);
        match self.operands {
            Operands::Cells(ElementPair {
                oriented,
                space_dim,
                elements,
                ..
            }) => {
                let orientation = &oriented.orientation;
                let warped = (pair.noise[1].max(snapping.free), may_project);
                let parts =
                    pair.cut_elements((orientation, self.pyramidal), warped, &mut degrees, locals)?;
                let vertex = |side: usize, label: usize| {
                    let v = usize::from(orientation.frames[side].order[label]);
                    &elements[side].vertices[v * space_dim..][..space_dim]
                };
                pair.push_tiles(parts, (locals, vertex), tiles, limit)?;
            }
            Operands::Polytopes(polytopes) => {
                pair.choose_difference();
                let parts = [0, 1].map(|side| Parts::Simplices(self.pyramidal.triangulation(side)));
                let vertex = |side: usize, label: usize| {
                    polytopes[side]
                        .list
                        .vertex([&labels.x, &labels.y][side][label])
                };
                pair.push_tiles(parts, (locals, vertex), tiles, limit)?;
            }
        }
        Ok(degrees)
    }

    /// How coarsely the coordinates show that they were rounded.
    fn resolution(&self) -> f64 {
        evident_resolution(match self.operands {
            Operands::Cells(cells) => cells.elements.map(|element| element.vertices),
            Operands::Polytopes(polytopes) => polytopes.map(|polytope| &polytope.list.vertices[..]),
        })
    }
}

#[cold]
fn too_curved<T>(target: &ErrorTarget) -> Result<T> {
    fail!(
        ToleranceUnreachable,
        "warped elements cross or overlap along a curved set, and following it to {:e} takes more than \
         {MAX_WARPED_PIECES} pieces; raise the tolerance, or split them into simplices",
        target.tolerance
    )
}
