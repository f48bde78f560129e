//! The plan of all tiles of a pair, at one reach. A tile of warped elements is halved until the set
//! where they meet on it is flat to within the reach, or a gentle curve.

use super::duffy::{Change, Splitter};
use super::planner::{PlanState, Scratch};
use super::request::Request;
use super::snap_error::SnapError;
use crate::decomposition::{Difference, Direction, Layout, Patch, Patches};
use crate::error::{ErrorKind, Result};
use crate::estimate::{ErrorTarget, Scale, edges};
use crate::limits::MAX_WARPED_PIECES;
use crate::numeric::{difference, embed, norm};
use crate::pair::{ApexCurve, Pair};
use crate::proximity::{Base, Crossing, Intersection, check_patch};
use crate::rule::Plan;
use crate::tuning::{
    CURVE_RESIDUAL, FEW_HALVINGS, HALVING_COST, MOST_FLAT_TILES, SNAP_LEEWAY, TILE_PATIENCE,
};

/// The tiles of a pair, and the memory to plan them.
#[derive(Debug, Default)]
pub struct Tiles {
    pub all: Patches,
    /// The tiles that wait, the one in hand, and its pieces.
    stack: Patches,
    current: Patches,
    pieces: Patches,
    intersection: Intersection,
    /// On a pair that is measured, the pieces of all tiles so far, and how far each was snapped.
    gathered: Patches,
    moves: Vec<f64>,
}

/// What is snapped.
#[derive(Clone, Copy)]
pub struct Snapping {
    /// Points this close are.
    pub reach: f64,
    /// Moves up to this are rounding, and cost nothing.
    pub free: f64,
}

/// What became of one tile.
enum Outcome {
    Planned,
    /// Its apex sets sag by this many times what is allowed.
    Curved(f64),
}

/// How hard the tiles are tried.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Whether there may be more than a few halvings.
    pub may_halve: bool,
    /// Whether the error is refined however long that takes.
    pub is_patient: bool,
}

pub enum Attempt {
    Planned(PlanState),
    /// The set where the elements meet takes too many pieces.
    Curved,
    /// Beside that set, they run close along a curved one.
    Slow,
}

/// Plans the tiles of a pair.
pub struct Tiling<'a, const N: usize> {
    /// With the degrees that the bases have on the tiles.
    pub request: Request<'a, 'a>,
    pub target: &'a ErrorTarget,
    pub snapping: Snapping,
    pub pair: &'a mut Pair<N>,
    pub plan: &'a mut Plan,
    pub tiles: &'a mut Tiles,
    pub scratch: &'a mut Scratch,
    /// Takes the largest move that was not free, even if planning fails.
    pub moved: &'a mut f64,
}

impl<const N: usize> Tiling<'_, N> {
    pub fn plan(mut self, effort: Effort) -> Result<Attempt> {
        let (layout, singularity) = (self.pair.layout, self.request.options.singularity);
        let mut state = PlanState::default();
        state.snap_error = Some(SnapError::new(self.pair, singularity));
        // Where elements cross, small tiles together err by their move times their size to this power.
        let crossing = layout.difference().saturating_sub(self.pair.space_dim) as f64;
        let rise = layout.difference() as f64 - crossing - self.target.alpha;
        let growth = (rise - 1.0).clamp(0.0, f64::from(self.snapping.reach > self.snapping.free));
        let mut halvings = 0;
        self.plan.clear();
        self.tiles.gathered.truncate(0);
        self.tiles.moves.clear();
        self.tiles.stack.truncate(0);
        for root in 0..self.tiles.all.len() {
            self.tiles.stack.push(self.tiles.all.get(root))?;
            while let Some(last) = self.tiles.stack.len().checked_sub(1) {
                let Tiles { stack, current, .. } = self.tiles;
                current.truncate(0);
                current.push(stack.get(last))?;
                stack.truncate(last);
                let edge = warped_edge(self.pair, current.get(0));
                let leeway = edge.map_or(1.0, |edge| edge.size.min(1.0).powf(-growth));

                let edge = match (self.plan_current(leeway, &mut state), edge) {
                    (Ok(Outcome::Planned), _) => continue,
                    // Only a curve can be followed. A surface or a solid takes about this many flat tiles.
                    (Ok(Outcome::Curved(excess)), _)
                        if crossing > 1.0
                            && excess.powf(crossing / (2.0 + growth)) > MOST_FLAT_TILES =>
                    {
                        return Ok(Attempt::Curved);
                    }
                    (Err(error), _) if edge.is_none() || error.kind() != ErrorKind::Overlap => {
                        return Err(error);
                    }

                    (_, Some(edge)) if effort.may_halve || halvings < FEW_HALVINGS => edge,
                    _ => return Ok(Attempt::Curved),
                };
                halvings += 1;
                if HALVING_COST * halvings + self.tiles.moves.len() > MAX_WARPED_PIECES {
                    return Ok(Attempt::Curved);
                }
                let Tiles { stack, current, .. } = self.tiles;
                for ends in [edge.ends, [edge.ends[1], edge.ends[0]]] {
                    stack.push_side(&layout, current.get(0), edge.factor, ends, 0.5)?;
                    stack.reset_spans();
                }
            }
        }
        if !self.is_measured() {
            return Ok(Attempt::Planned(state));
        }
        let mut planner = self.request.planner(self.pair, self.target);
        planner.fixed = self
            .request
            .options
            .tolerance
            .is_none()
            .then_some(self.request.options);
        if !effort.is_patient && !self.pair.is_affine() {
            planner.turn.patience = (TILE_PATIENCE * self.target.tolerance.log10().powi(2)) as u64;
        }
        let is_done = planner.measure(
            (&self.tiles.gathered, &self.tiles.moves),
            self.plan,
            self.scratch,
            &mut state,
        )?;
        Ok(if is_done {
            Attempt::Planned(state)
        } else {
            Attempt::Slow
        })
    }

    /// Whether the pieces of all tiles are gathered, and have their errors measured together.
    fn is_measured(&self) -> bool {
        let (pair, options) = (&*self.pair, self.request.options);
        let is_unusual = options.may_diverge(pair.layout.dims)
            || Scale::is_capped(pair, self.target)
            || self.target.is_graded(pair.extent());
        !pair.is_affine() || is_unusual && options.tolerance.is_some()
    }

    /// Plans the tile in hand at `leeway` times the reach.
    fn plan_current(&mut self, leeway: f64, state: &mut PlanState) -> Result<Outcome> {
        let (Change { moved, lost }, excess) = self.split_current(leeway * self.snapping.reach)?;
        if excess > 1.0 {
            return Ok(Outcome::Curved(excess));
        }
        let Snapping { reach, free } = self.snapping;
        let counts = |length: &f64| reach > free && *length > SNAP_LEEWAY * free;
        // To leave out a part of the volume along the apex sets is like a move by that part of
        // |x - y|, which can be a few times the extent.
        let diameter = 4.0 * self.pair.extent();
        let snapped = Some(moved)
            .filter(counts)
            .map_or(0.0, |moved| moved.max(lost * diameter));
        let moved = snapped + Some(self.pair.moved).filter(counts).unwrap_or(0.0);
        *self.moved = self.moved.max(moved / leeway);
        state
            .snap_error
            .iter_mut()
            .for_each(|error| error.moved = moved);

        let is_measured = self.is_measured();
        let (
            layout,
            Tiles {
                all,
                pieces,
                gathered,
                moves,
                ..
            },
        ) = (&self.pair.layout, &mut *self.tiles);
        let options = self.request.options;
        if layout.dims == [0, 0] && pieces.len() == 0 {
            options.check_integrable(layout, Some(0))?;
        }
        for radial in pieces.iter().filter_map(|piece| piece.shape.singular()) {
            let [s, radial_power] = radial.powers.map(usize::from);
            options.check_integrable(
                &Layout {
                    radial_power,
                    ..*layout
                },
                Some(s),
            )?;
        }
        if !is_measured {
            let mut planner = self.request.planner(self.pair, self.target);
            planner.fixed = options.tolerance.is_none().then_some(options);
            planner.plan_tile((all, pieces), self.plan, self.scratch, state)?;
            return Ok(Outcome::Planned);
        }
        // Warped elements may meet twice on one face.
        for piece in pieces.iter().filter(|_| !self.pair.has_affine_difference()) {
            check_patch(self.pair, piece, &mut self.scratch.wolfe)?;
        }
        moves.try_reserve(pieces.len())?;
        for piece in pieces.iter() {
            gathered.push(piece)?;
            moves.push(moved);
        }
        gathered.check_size(self.request.store.budget.limit())?;
        Ok(Outcome::Planned)
    }

    /// Makes the pieces of the tile in hand, and returns what snapping has changed, and its move over
    /// what is allowed.
    fn split_current(&mut self, reach: f64) -> Result<(Change, f64)> {
        let Tiles {
            current,
            intersection,
            ..
        } = self.tiles;
        let base = Base::new(self.pair, current.get(0));
        intersection.find(&base, reach, &mut self.scratch.wolfe)?;
        let ends = intersection
            .ends()
            .filter(|_| self.pair.layout.apart == Difference::Anchored);
        let enough = (CURVE_RESIDUAL * reach).max(self.snapping.free);
        let most = SNAP_LEEWAY * reach;
        if let Some(crossing) = ends.and_then(|ends| base.crossing(ends, enough)) {
            let mut change = self.split(true, most)?;
            change.moved += crossing.residual;
            if self.bend_pieces(&crossing)? {
                return Ok((change, 0.0));
            }
        }
        let change = self.split(false, most)?;
        Ok((change, change.moved / most.max(f64::MIN_POSITIVE)))
    }

    fn split(&mut self, is_curved: bool, most: f64) -> Result<Change> {
        let Tiles {
            current,
            pieces,
            intersection,
            ..
        } = self.tiles;
        pieces.truncate(0);
        let room = (pieces, self.request.store.budget.limit());
        let splitter = Splitter::new(self.pair, current.get(0), &mut self.scratch.wolfe, room);
        splitter.split_tile(intersection, is_curved, most)
    }

    /// Gives the pieces along the chord of a crossing their curves. Returns false if one would fold.
    fn bend_pieces(&mut self, Crossing { ends, shift, .. }: &Crossing) -> Result<bool> {
        let (pieces, layout) = (&mut self.tiles.pieces, &self.pair.layout);
        let pull_back = self.pair.pull_back.as_mut();
        let curves = &mut pull_back.expect("warped tiles have one").curves;
        for index in 0..pieces.len() {
            let piece = pieces.get(index);
            if piece.shape.factors[0].direction != Direction::Apex {
                continue;
            }
            let Some(curve) = ApexCurve::new(layout, piece, *ends, shift) else {
                return Ok(false);
            };
            curves.try_reserve(1)?;
            curves.push(curve);
            let first = embed(&piece.corners[..layout.difference()]);
            let [to_start, to_end] = ends.map(|end| norm(&difference(&end, &first)));
            let (width, half) = (piece.shape.width, piece.shape.corners(1..));
            for (at, corner) in pieces
                .corners_mut(index)
                .chunks_exact_mut(width)
                .enumerate()
            {
                let t = f64::from((at < half) == (to_end < to_start));
                corner[width - 2..].copy_from_slice(&[t, curves.len() as f64]);
            }
        }
        Ok(true)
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

/// The edge along which the product terms and the bubbles of the elements change most, if they have any.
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
            .sum::<f64>()
            + 4.0 * pair.maps[side].bulge();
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
