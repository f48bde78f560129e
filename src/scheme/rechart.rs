//! The plan for a warped pair that may be better served in other coordinates.

use super::Scheme;
use super::planning::{Cells, Demand};
use super::prepare::Origin;
use super::workspace::Planning;
use crate::decomposition::{Patches, Skeleton};
use crate::error::{ErrorKind, Result};
use crate::physical::tolerance::{Goal, Planner};
use crate::physical::{Outlines, Pair, push_pieces};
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
        let (scheme, oriented) = (self.scheme, self.cells.oriented);
        // Cutting would find a clash too, but only after all the near misses around it.
        self.pair
            .check_separation(&oriented.kind.pieces, &mut self.planning.scratch.hulls)?;
        let is_rational = self.pair.charts.each_ref().map(|chart| chart.is_rational());
        let (lattices, locals) = (
            &scheme.cell_skeleton(oriented)?.lattices,
            &mut self.planning.locals,
        );
        let outlines = self
            .pair
            .find_outlines(&oriented.orientation, lattices, locals)?;
        match (outlines, self.pair.is_rational()) {
            (Some(outlines), false) => return self.race(outlines),
            (Some(outlines), true) => self.straightened(outlines, usize::MAX)?,
            (None, false) => return self.as_given(usize::MAX).map(|_| Origin::Cells(oriented)),
            (None, true) => {
                let degrees =
                    self.pair
                        .crease(&oriented.orientation, self.demand.basis_degrees, locals)?;
                let halves = scheme.half_skeletons(oriented, is_rational)?;
                self.recharted(halves, degrees, usize::MAX)?
            }
        };
        Ok(Origin::Recharted(oriented))
    }

    /// Straightening has a cost of its own: more pieces, and the branch points of the inverse map.
    /// It does not pay where the close points have matching reference coordinates, as on the two
    /// sides of a shell. So the two take turns, with growing patience, until one of them finishes.
    fn race(mut self, outlines: Outlines) -> Result<Origin<'a>> {
        let (oriented, mut patience) = (self.cells.oriented, FIRST_PATIENCE);
        // It goes first if it leaves nothing of the warps, which makes for far fewer points.
        let mut is_straight = (0..2).all(|side| {
            self.pair.charts[side].warps.is_empty()
                || self.demand.basis_degrees[side] == 0 && outlines[side].is_none()
        });
        for turn in 1.. {
            let (outcome, origin) = match is_straight {
                true => (
                    self.straightened(outlines, patience),
                    Origin::Recharted(oriented),
                ),
                false => (self.as_given(patience), Origin::Cells(oriented)),
            };
            match outcome {
                Ok(true) => return Ok(origin),
                Ok(false) if turn % 2 == 0 => patience *= 4,
                Ok(false) => {}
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
        }
        unreachable!("the limit on pieces ends the race")
    }

    fn as_given(&mut self, patience: usize) -> Result<bool> {
        let (kind, scratch) = (&self.cells.oriented.kind, &mut self.planning.scratch);
        let planner = Planner {
            patience,
            ..self.scheme.planner(self.pair, self.goal, self.demand)
        };
        let probes = self
            .scheme
            .survey(&planner, kind, &mut self.planning.probes, scratch)?;
        planner.plan(&kind.pieces, probes, self.plan, scratch)
    }

    fn straightened(&mut self, outlines: Outlines, patience: usize) -> Result<bool> {
        let skeleton = self.scheme.cell_skeleton(self.cells.oriented)?;
        let degrees = self.pair.straighten(
            &self.cells.oriented.orientation,
            (&self.planning.locals, outlines),
            self.demand.basis_degrees,
        );
        self.recharted(std::slice::from_ref(skeleton), degrees, patience)
    }

    /// Plans the pieces of these skeletons, in the coordinates that the pair has been given.
    fn recharted(
        &mut self,
        skeletons: &[Skeleton],
        basis_degrees: [u32; 2],
        patience: usize,
    ) -> Result<bool> {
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
        planner.plan(self.pieces, None, self.plan, scratch)
    }
}
