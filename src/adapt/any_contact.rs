//! The plan for two elements that meet in any way: what is snapped, and in which coordinates.
//!
//! Snapping saves the grading toward a gap, so it is tried first on all that the tolerance is not
//! likely to see. The plan then bounds what that has changed. Where the bound is too high, the reach
//! shrinks, at last to the rounding of doubles.

use super::planner::PlanState;
use super::request::{Planning, Request};
use super::strategy::ElementPair;
use super::tiling::{Snapping, Tiling};
use crate::decomposition::{Difference, PyramidalDecomposition};
use crate::error::{ErrorKind, Result, fail};
use crate::estimate::ErrorTarget;
use crate::limits::MAX_HALVINGS;
use crate::numeric::evident_resolution;
use crate::pair::{Pair, Parts, Warped};
use crate::polytope::Polytope;
use crate::rule::Plan;
use crate::tuning::{
    HALVINGS_OF_ROUNDED, MOST_REACH, REACH_STEP, REACH_TURNS, RESOLVED_REACH, WARPED_ZERO_GAP,
};

/// Two elements without common vertices.
#[derive(Clone, Copy)]
pub enum Operands<'a> {
    Cells(ElementPair<'a, 'a>),
    /// With the labels in the workspace.
    Polytopes([&'a Polytope; 2]),
}

/// Plans two elements as tiles.
pub struct AnyContact<'a, const N: usize> {
    pub request: Request<'a>,
    pub operands: Operands<'a>,
    /// It has their triangulations.
    pub pyramidal: &'a PyramidalDecomposition,
    pub pair: &'a mut Pair<N>,
    pub plan: &'a mut Plan,
    pub planning: &'a mut Planning,
}

impl<const N: usize> AnyContact<'_, N> {
    pub fn plan(mut self) -> Result<()> {
        let options = &self.request.store.options;
        let target = ErrorTarget::new(options.accuracy(), options.singularity, options.wavenumber);
        self.place(0.0)?;
        let (mut reach, mut free) = (self.pair.first_reach(options), self.pair.least_reach());
        let most = MOST_REACH * self.pair.thickness();
        let mut may_resolve = true;
        for turn in 1.. {
            let mut moved = 0.0;
            let excess = match self.attempt(&target, [reach, free], &mut moved) {
                Ok(state) => match state
                    .snap_error
                    .map_or(0.0, |error| error.excess(target.tolerance))
                {
                    excess if excess > 1.0 && reach > free => excess,
                    excess if excess > 1.0 => return too_curved(&target),
                    _ if options.tolerance.is_none() => return Ok(()),
                    _ => return state.sensitivity.check(self.pair, &target),
                },
                Err(error)
                    if error.kind() == ErrorKind::Divergent && moved > 0.0 && reach > free =>
                {
                    f64::INFINITY
                }
                // Rounded coordinates do not tell a thin overlap from a contact, which has an integral.
                Err(error) if error.kind() == ErrorKind::Divergent => {
                    let resolved = (RESOLVED_REACH * self.resolution()).min(most);
                    if !std::mem::take(&mut may_resolve) || resolved <= free {
                        return Err(error);
                    }
                    (reach, free) = (resolved, resolved);
                    continue;
                }
                // The search for the nearest point has lost a common one in its own rounding.
                Err(error) if error.kind() == ErrorKind::Overlap && turn <= 2 * REACH_TURNS => {
                    free *= REACH_STEP;
                    reach = reach.max(free);
                    continue;
                }
                Err(error) => return Err(error),
            };
            let next = moved.min(reach) / (REACH_STEP * excess);
            reach = if turn < REACH_TURNS {
                next.max(free)
            } else {
                free
            };
        }
        unreachable!("the reach falls to what is free")
    }

    /// Warped elements are tried in their reference coordinates, which serve where they meet along
    /// edges or as parent and child; then with halvings; and at last as flat, if they may be.
    fn attempt(
        &mut self,
        target: &ErrorTarget,
        [reach, free]: [f64; 2],
        moved: &mut f64,
    ) -> Result<PlanState> {
        let snapping = Snapping { reach, free };
        let mut warped = Warped {
            flatness: 0.0,
            is_projected: false,
        };
        if let Some(state) = self.plan_tiles(target, snapping, (warped, 0), moved)? {
            return Ok(state);
        }
        let flatness = (RESOLVED_REACH * self.resolution()).min(MOST_REACH * self.pair.thickness());
        self.tile(reach, Warped { flatness, ..warped })?;
        let may_be_flat = self.pair.layout.apart != Difference::Anchored;
        warped.is_projected = true;
        let halvings = if may_be_flat {
            HALVINGS_OF_ROUNDED
        } else {
            MAX_HALVINGS
        };
        let mut state = self.plan_tiles(target, snapping, (warped, halvings), moved)?;
        if state.is_none() && may_be_flat {
            state = self.plan_tiles(target, snapping, (Warped { flatness, ..warped }, 0), moved)?;
        }
        state.map_or_else(|| too_curved(target), Ok)
    }

    fn plan_tiles(
        &mut self,
        target: &ErrorTarget,
        mut snapping: Snapping,
        (warped, most_halvings): (Warped, usize),
        moved: &mut f64,
    ) -> Result<Option<PlanState>> {
        let basis_degrees = self.tile(snapping.reach, warped)?;
        if warped.flatness > 0.0 {
            self.pair.moved = 0.0;
        }
        if self.pair.layout.apart == Difference::Anchored {
            snapping.free = snapping.free.max(WARPED_ZERO_GAP * self.pair.extent());
            snapping.reach = snapping.reach.max(snapping.free);
        }
        self.pair.slack = 0.25 * snapping.free;
        let Planning { tiles, scratch, .. } = self.planning;
        let request = Request {
            basis_degrees,
            ..self.request
        };
        *moved = 0.0;
        Tiling {
            request,
            target,
            snapping,
            pair: self.pair,
            plan: self.plan,
            tiles,
            scratch,
            moved,
        }
        .plan(most_halvings)
    }

    /// Gives the pair its geometry, without the product terms that are well within `reach`.
    fn place(&mut self, reach: f64) -> Result<()> {
        let (store, Planning { labels, locals, .. }) = (self.request.store, &mut *self.planning);
        match self.operands {
            Operands::Cells(mut cells) => {
                cells.optimism = if reach > 0.0 {
                    reach / self.pair.first_reach(&store.options).max(f64::MIN_POSITIVE)
                } else {
                    0.0
                };
                cells.place(store, self.pair)
            }
            Operands::Polytopes(polytopes) => self.pair.set_polytopes(labels, polytopes, locals),
        }
    }

    /// Makes the tiles, and returns the degrees that the bases have on them.
    fn tile(&mut self, reach: f64, mut warped: Warped) -> Result<[u32; 2]> {
        self.place(reach)?;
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
                warped.flatness = warped.flatness.max(pair.noise).max(pair.least_reach());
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
         {MAX_HALVINGS} halvings; raise the tolerance, or split them into simplices",
        target.tolerance
    )
}
