//! The plan for a warped pair that may be better served in other coordinates.

use super::Scheme;
use super::planning::{Cells, Demand};
use super::prepare::Origin;
use super::workspace::Planning;
use crate::decomposition::Patches;
use crate::error::{ErrorKind, Result};
use crate::physical::tolerance::{Goal, Planner};
use crate::physical::{Outline, Outlines, Pair, push_pieces};
use crate::rule::Plan;

/// Grading toward a gap of 1/1000 takes fewer parts of a cone than this, if the coordinates suit.
const FIRST_PATIENCE: usize = 16;

/// A pair that needs cutting, or has a rational pyramid.
pub(super) struct Awkward<'a, 'w, const N: usize> {
    pub scheme: &'w Scheme,
    pub goal: &'w Goal,
    pub cells: Cells<'a, 'w>,
    pub demand: Demand,
    pub pair: &'w mut Pair<N>,
    pub pieces: &'w mut Patches,
    pub plan: &'w mut Plan,
    pub planning: &'w mut Planning,
}

impl<'a, const N: usize> Awkward<'a, '_, N> {
    #[inline(never)]
    pub fn plan(mut self) -> Result<Origin<'a>> {
        let oriented = self.cells.oriented;
        // Cutting would find a clash too, but only after all the near misses around it.
        self.pair
            .check_separation(&oriented.kind.pieces, &mut self.planning.scratch.hulls)?;
        let (outlines, dims) = (self.find_outlines()?, self.pair.layout.dims);
        let is_twisted =
            |outlines: Outlines| (0..2).any(|side| dims[side] == 3 && outlines[side].is_some());
        let origin = match outlines {
            // A crease can only pay where a solid has twisted faces.
            Some(outlines) if self.pair.is_rational() && !is_twisted(outlines) => {
                self.straightened(outlines, usize::MAX)?
            }
            Some(outlines) => return self.race(outlines),
            None => self.as_given(usize::MAX)?,
        };
        Ok(origin.expect("its patience has no end"))
    }

    /// Leaves their vertices in the workspace.
    fn find_outlines(&mut self) -> Result<Option<Outlines>> {
        let oriented = self.cells.oriented;
        let lattices = &self.scheme.cell_skeleton(oriented)?.lattices;
        self.pair
            .find_outlines(&oriented.orientation, lattices, &mut self.planning.locals)
    }

    /// Straightening has a cost of its own: more pieces, and the branch points of the inverse map.
    /// It does not pay where the close points have matching reference coordinates, as on the two
    /// sides of a shell. So the two take turns, with growing patience, until one of them finishes.
    fn race(mut self, outlines: Outlines) -> Result<Origin<'a>> {
        let mut patience = FIRST_PATIENCE;
        // It goes first if it leaves nothing of the warps, which makes for far fewer points.
        let mut is_straight = (0..2).all(|side| {
            self.pair.charts[side].warps.is_empty()
                || self.demand.basis_degrees[side] == 0 && outlines[side].is_none()
        });
        for turn in 1.. {
            let outcome = match is_straight {
                true => self.straightened(outlines, patience),
                false => self.as_given(patience),
            };
            match outcome {
                Ok(Some(origin)) => return Ok(origin),
                Ok(None) if turn % 2 == 0 => patience *= 4,
                Ok(None) => {}
                // The other may yet fit.
                Err(error)
                    if patience < usize::MAX
                        && matches!(error.kind(), ErrorKind::MemoryLimit | ErrorKind::TooLarge) =>
                {
                    patience = usize::MAX;
                }
                Err(error) => return Err(error),
            }
            is_straight = !is_straight;
            self.scheme.set_cells(self.pair, self.cells)?;
            if is_straight && self.pair.is_rational() {
                // The crease has put its own vertices in their place.
                self.find_outlines()?;
            }
        }
        unreachable!("the limit on pieces ends the race")
    }

    /// In the reference coordinates, or for a rational pyramid in those of its creased map. This and
    /// the next give `None` if their patience runs out.
    fn as_given(&mut self, patience: usize) -> Result<Option<Origin<'a>>> {
        let oriented = self.cells.oriented;
        let Planning {
            locals,
            scratch,
            probes,
            ..
        } = self.planning;
        if self.pair.is_rational() {
            let creased = self.pair.charts.each_ref().map(|chart| chart.is_rational());
            let degrees =
                self.pair
                    .crease(&oriented.orientation, self.demand.basis_degrees, locals)?;
            return self.recharted(creased, degrees, patience);
        }
        let planner = Planner {
            patience,
            ..self.scheme.planner(self.pair, self.goal, self.demand)
        };
        let probes = self
            .scheme
            .survey(&planner, &oriented.kind, probes, scratch)?;
        let is_done = planner.plan(&oriented.kind.pieces, probes, self.plan, scratch)?;
        Ok(is_done.then_some(Origin::Cells(oriented)))
    }

    fn straightened(&mut self, outlines: Outlines, patience: usize) -> Result<Option<Origin<'a>>> {
        let degrees = self.pair.straighten(
            &self.cells.oriented.orientation,
            (&self.planning.locals, outlines),
            self.demand.basis_degrees,
        );
        let halved = outlines.map(|outline| matches!(outline, Some(Outline::Halves(..))));
        self.recharted(halved, degrees, patience)
    }

    /// Plans the cells, some of them `halved`, in the coordinates that the pair has been given.
    fn recharted(
        &mut self,
        halved: [bool; 2],
        basis_degrees: [u32; 2],
        patience: usize,
    ) -> Result<Option<Origin<'a>>> {
        let oriented = self.cells.oriented;
        let skeletons = match halved {
            [false, false] => std::slice::from_ref(self.scheme.cell_skeleton(oriented)?),
            _ => self.scheme.half_skeletons(oriented, halved)?,
        };
        let planner = Planner {
            basis_degrees,
            patience,
            ..self.scheme.planner(self.pair, self.goal, self.demand)
        };
        let Planning {
            locals, scratch, ..
        } = self.planning;
        self.pieces.truncate(0);
        for skeleton in skeletons {
            push_pieces(
                self.pieces,
                &self.pair.layout,
                skeleton,
                locals,
                None,
                planner.limit,
            )?;
        }
        let is_done = planner.plan(self.pieces, None, self.plan, scratch)?;
        Ok(is_done.then_some(Origin::Recharted(oriented)))
    }
}
