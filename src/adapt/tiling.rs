//! The plan of all tiles of a pair, at one reach. A tile on which warped elements meet along a curve
//! is halved until that curve is straight to within the reach.

use super::duffy::Splitter;
use super::planner::{PlanState, Planner, Scratch};
use super::snap_error::SnapError;
use crate::decomposition::{Difference, Layout, Patch, Patches};
use crate::error::{ErrorKind, Result};
use crate::estimate::edges;
use crate::numeric::norm;
use crate::pair::Pair;
use crate::proximity::Intersection;
use crate::rule::Plan;
use crate::tuning::SNAP_LEEWAY;

/// The tiles of a pair, and the memory to plan them.
#[derive(Debug, Default)]
pub struct Tiling {
    pub tiles: Patches,
    /// The tiles that wait, the one in hand, and its pieces.
    stack: Patches,
    current: Patches,
    pieces: Patches,
    intersection: Intersection,
}

/// How tiles are planned.
#[derive(Clone, Copy)]
pub struct Snapping {
    /// Points this close are snapped.
    pub reach: f64,
    /// Moves up to this are rounding, and cost nothing.
    pub free: f64,
    /// The most tiles that may be halved.
    pub most_halvings: usize,
}

impl Tiling {
    /// Plans them all. `None` if that needs more halvings. `moved` takes the largest move that was
    /// not free, even if planning fails.
    pub fn plan<const N: usize>(
        &mut self,
        planner: &Planner<'_, N>,
        snapping: Snapping,
        (plan, scratch): (&mut Plan, &mut Scratch),
        moved: &mut f64,
    ) -> Result<Option<PlanState>> {
        let (pair, singularity) = (planner.estimator.pair, planner.estimator.rules.singularity);
        let (layout, mut state) = (&pair.layout, PlanState::default());
        state.snap_error = Some(SnapError::new(pair, singularity));
        // Along a curve, a tile of size h errs by its move times h to this power, and has 1 / h peers.
        let rise = layout.difference().min(pair.space_dim) as f64 - singularity.exponents()[1];
        let growth = (rise - 1.0).clamp(0.0, 1.0);
        plan.clear();
        self.stack.truncate(0);
        let mut halvings = 0;
        for root in self.tiles.iter() {
            self.stack.push(root)?;
            while let Some(last) = self.stack.len().checked_sub(1) {
                self.current.truncate(0);
                self.current.push(self.stack.get(last))?;
                self.stack.truncate(last);
                let (tile, before) = (self.current.get(0), (plan.jobs.len(), state));
                let edge = warped_edge(pair, tile);
                let leeway = edge.map_or(1.0, |edge| edge.size.min(1.0).powf(-growth));
                let reach = snapping.reach * leeway;
                let mut plan_tile = || {
                    self.pieces.truncate(0);
                    let splitter = Splitter::new(
                        pair,
                        tile,
                        &mut scratch.wolfe,
                        (&mut self.pieces, planner.limit),
                    );
                    let snapped = splitter.split_tile(reach, &mut self.intersection)?;
                    if snapped > SNAP_LEEWAY * reach {
                        return Ok(false);
                    }
                    let moves = [pair.moved, snapped].into_iter();
                    let own: f64 = moves
                        .filter(|&length| length > SNAP_LEEWAY * snapping.free)
                        .sum();
                    *moved = moved.max(own / leeway);
                    state
                        .snap_error
                        .iter_mut()
                        .for_each(|error| error.moved = own);
                    if layout.dims == [0, 0] && self.pieces.len() == 0 {
                        singularity.check_integrable(layout, Some(0))?;
                    }
                    for radial in self
                        .pieces
                        .iter()
                        .filter_map(|piece| piece.shape.singular())
                    {
                        let [s, radial_power] = radial.powers.map(usize::from);
                        singularity.check_integrable(
                            &Layout {
                                radial_power,
                                ..*layout
                            },
                            Some(s),
                        )?;
                    }
                    planner.plan_tile((&self.tiles, &self.pieces), plan, scratch, &mut state)
                };
                match (plan_tile(), edge) {
                    (Ok(true), _) => continue,
                    (Err(error), _) if edge.is_none() || error.kind() != ErrorKind::Overlap => {
                        return Err(error);
                    }
                    (_, Some(edge)) if halvings < snapping.most_halvings => {
                        halvings += 1;
                        plan.truncate(before.0);
                        state = before.1;
                        for ends in [edge.ends, [edge.ends[1], edge.ends[0]]] {
                            self.stack.push_side(layout, tile, edge.factor, ends, 0.5)?;
                            self.stack.reset_spans();
                        }
                    }
                    _ => return Ok(None),
                }
            }
        }
        Ok(Some(state))
    }
}

/// An edge of one factor of a tile.
#[derive(Clone, Copy)]
struct Edge {
    factor: usize,
    ends: [usize; 2],
    /// Its length, in the coordinates of its element.
    size: f64,
}

/// The edge along which the product terms of the elements change most, if they have any.
fn warped_edge<const N: usize>(pair: &Pair<N>, tile: Patch<'_>) -> Option<Edge> {
    let (layout, mut longest) = (&pair.layout, None);
    for (factor, simplex) in tile
        .shape
        .factors
        .iter()
        .enumerate()
        .filter(|_| layout.apart == Difference::Anchored)
    {
        let side = usize::from(simplex.moves[1] > 0);
        let warp: f64 = pair.maps[side]
            .terms()
            .iter()
            .map(|term| norm(&term.vector))
            .sum();
        for ends in edges(simplex.corners()).filter(|_| warp > 0.0) {
            let [a, b] =
                ends.map(|v| &tile.corners[v * tile.shape.step(factor)..][..layout.difference()]);
            let square: f64 = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
            if longest.is_none_or(|(most, _)| warp * square > most) {
                longest = Some((
                    warp * square,
                    Edge {
                        factor,
                        ends,
                        size: square.sqrt(),
                    },
                ));
            }
        }
    }
    longest.map(|(_, edge)| edge)
}
