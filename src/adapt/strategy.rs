//! The plan for two elements, in the coordinates that serve them best.

use super::planner::Turn;
use super::planning::Planning;
use super::request::Request;
use crate::decomposition::Patches;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{ErrorTarget, SampleLines, patch_degrees};
use crate::options::{Contacts, Options};
use crate::pair::{Bubbles, Dropped, Element, Pair, Proxies, Proxy};
use crate::proximity::check_separation;
use crate::rule::Plan;

use crate::store::{Oriented, Origin};
use crate::tuning::{FIRST_TURN, SUSPECT_ECCENTRICITY, TRAILING_TURN};

/// Two elements, with their contact.
#[derive(Clone, Copy)]
pub struct ElementPair<'a, 'e> {
    pub oriented: &'a Oriented,
    pub space_dim: usize,
    pub elements: [&'e Element<'e>; 2],
    pub bubbles: Bubbles<'e>,
    pub dropped: Dropped,
}

impl ElementPair<'_, '_> {
    /// Gives `pair` their geometry, in their reference coordinates.
    #[inline(always)]
    pub fn place<const N: usize>(&self, options: &Options, pair: &mut Pair<N>) -> Result<()> {
        let (orientation, layout) = (&self.oriented.orientation, &self.oriented.kind.layout);

        pair.set_elements(
            orientation,
            layout,
            self.space_dim,
            (self.elements, self.bubbles),
            (options, self.dropped),
        )
    }
}

/// Plans two elements. If they get other coordinates, their new pieces go to `pieces`.
pub struct Strategy<'a, 'w, const N: usize> {
    pub request: Request<'w, 'w>,
    pub cells: ElementPair<'a, 'w>,
    pub pair: &'w mut Pair<N>,
    pub pieces: &'w mut Patches,
    pub plan: &'w mut Plan,
    pub planning: &'w mut Planning,
}

impl<'a, const N: usize> Strategy<'a, '_, N> {
    /// Product terms are dropped in the hope that the elements are no closer than they are thick.
    /// Where that proves wrong, they are planned again as they are.
    #[inline]
    pub fn plan(mut self) -> Result<Origin<'a>> {
        loop {
            match self.plan_as_placed() {
                Err(error)
                    if self.cells.dropped == Dropped::Unseen
                        && self.pair.moved > 0.0
                        && self.may_be_cause(&error) =>
                {
                    self.cells.dropped = Dropped::Noise;
                }
                outcome => return outcome,
            }
        }
    }

    /// Whether dropped terms may have caused an error, and nothing else would mend it.
    fn may_be_cause(&self, error: &Error) -> bool {
        match error.kind() {
            ErrorKind::Overlap => self.request.options.contacts == Contacts::ByIds,
            kind => kind == ErrorKind::ToleranceUnreachable,
        }
    }

    #[inline]
    fn plan_as_placed(&mut self) -> Result<Origin<'a>> {
        let (request, oriented) = (self.request, self.cells.oriented);
        self.cells.place(request.options, self.pair)?;
        let Some(target) = request.target else {
            let (pieces, dim) = (&oriented.kind.pieces, oriented.orientation.common_dim);
            request.plan_pieces(
                self.pair,
                pieces,
                dim,
                self.plan,
                &mut self.planning.scratch,
            )?;
            return Ok(Origin::Cells(oriented));
        };
        if self.pair.is_affine() {
            return self.plan_affine(target).map(|()| Origin::Cells(oriented));
        }
        self.plan_non_affine(target)
    }

    #[inline]
    fn plan_affine(&mut self, target: &ErrorTarget) -> Result<()> {
        let (request, kind) = (self.request, &*self.cells.oriented.kind);
        let (Planning { scratch, lines, .. }, planner) =
            (&mut *self.planning, request.planner(self.pair, target));
        let all =
            request
                .store
                .type_lines(&planner.estimator, kind, lines, &mut scratch.measured)?;
        if let Some(all) = all {
            planner.estimator.measure_all(all, &mut scratch.estimates)?;
        }
        let is_cut = |lines: &SampleLines| {
            let is_open = |piece| {
                patch_degrees(lines, piece, &scratch.estimates, request.basis_degrees).is_none()
            };
            scratch
                .estimates
                .iter()
                .any(|found| found.is_above(SUSPECT_ECCENTRICITY))
                && (0..kind.pieces.len()).any(is_open)
        };
        if request.defers
            && target.strict.is_none()
            && !planner.must_measure(&kind.pieces)
            && all.is_some_and(|all| is_cut(&all.lines))
        {
            self.plan.clear();
            return Ok(());
        }
        planner.plan(&kind.pieces, all.map(|all| &all.lines), self.plan, scratch)
    }

    #[inline(never)]
    fn plan_non_affine(&mut self, target: &ErrorTarget) -> Result<Origin<'a>> {
        let (request, oriented) = (self.request, self.cells.oriented);
        let (pieces, scratch) = (&oriented.kind.pieces, &mut self.planning.scratch);
        if N == 3
            && !request.planner(self.pair, target).must_measure(pieces)
            && let Some(predictor) = request.store.predictor(oriented, target)?
        {
            let distortions = [0, 1]
                .map(|side| self.pair.maps[side].distortion(&oriented.orientation.frames[side]));
            if predictor.serves(distortions[0].size.max(distortions[1].size))
                && request.planner(self.pair, target).predict(
                    (&predictor, distortions),
                    pieces,
                    self.plan,
                    scratch,
                )?
            {
                return Ok(Origin::Cells(oriented));
            }
        }

        // Subdivision would find an intersection too, but only after all the near misses around it.
        check_separation(self.pair, pieces, &mut scratch.wolfe)?;
        let Some(proxies) = self.find_proxies()? else {
            return Ok(self
                .as_given(target, Turn::ONLY)?
                .expect("its patience has no end"));
        };
        // Every call chooses as that for the points does, so that all have the same rule.
        let most = request
            .store
            .most_points(3 * self.pair.space_dim + 1 + self.pair.layout.difference());
        self.request.most = most;
        let outcome = self.deepen(target, proxies);
        self.request.most = request.most;
        match outcome {
            Err(error) if error.kind() == ErrorKind::MemoryLimit && request.most > most => {
                self.deepen(target, proxies)
            }
            Ok(_) => request
                .planner(self.pair, target)
                .check_count(self.plan)
                .and(outcome),
            _ => outcome,
        }
    }

    /// Leaves their vertices in the workspace.
    fn find_proxies(&mut self) -> Result<Option<Proxies>> {
        let (oriented, locals) = (self.cells.oriented, &mut self.planning.locals);
        let lattices = &self.request.store.cell_pyramidal(oriented)?.lattices;
        let proxies = self
            .pair
            .find_proxies(&oriented.orientation, lattices, locals)?;
        Ok(proxies.filter(|_| self.pair.maps.iter().any(|map| !map.terms().is_empty())))
    }

    /// Affine coordinates have a cost of their own: more pieces, and the branch points of the inverse
    /// map. They do not pay where the close points have matching reference coordinates, as on the two
    /// sides of a shell. So the two take turns of growing length, the longer for that with the lower error, until
    /// one finishes.
    fn deepen(&mut self, target: &ErrorTarget, proxies: Proxies) -> Result<Origin<'a>> {
        let digits = -target.tolerance.log10();
        let mut length = (FIRST_TURN[0]
            * (FIRST_TURN[1] * digits + 1.0).powi(self.pair.layout.difference() as i32))
            as u64;
        let (mut is_out, mut excesses) = ([false; 2], [f64::NAN; 2]);
        for (round, kind) in (0..).flat_map(|round| [(round, 0), (round, 1)]) {
            length = length.saturating_mul(if kind == 0 && round > 0 { 2 } else { 1 });
            let patience = match excesses[kind] > excesses[1 - kind] {
                _ if is_out[kind] => continue,
                _ if is_out[1 - kind] => u64::MAX,
                true => length / TRAILING_TURN,
                false => length,
            };
            let turn = Turn {
                kind,
                resumes: round > 0,
                patience,
            };
            self.cells.place(self.request.options, self.pair)?;
            let outcome = match kind {
                0 => self.as_given(target, turn),
                _ => self.reparametrized(target, proxies, turn),
            };
            match outcome {
                Ok(Some(origin)) => return Ok(origin),
                // Its error is not measured, so neither leads.
                Ok(None) if self.pair.is_affine() => excesses = [f64::NAN; 2],
                Ok(None) => excesses[kind] = self.planning.scratch.refinements[kind].least_excess(),
                // The other may yet fit.
                Err(error)
                    if matches!(error.kind(), ErrorKind::MemoryLimit | ErrorKind::TooLarge)
                        && !is_out[1 - kind] =>
                {
                    is_out[kind] = true
                }
                Err(error) => return Err(error),
            }
        }
        unreachable!("the limits end the turns")
    }

    /// In the reference coordinates, or for a rational pyramid in those of its two-tetrahedron map.
    /// This and the next give `None` if their turn ends first.
    fn as_given(&mut self, target: &ErrorTarget, turn: Turn) -> Result<Option<Origin<'a>>> {
        let (oriented, request) = (self.cells.oriented, self.request);
        let Planning {
            locals, scratch, ..
        } = self.planning;
        if self.pair.is_rational() {
            let halved = [0, 1].map(|side| self.pair.maps[side].height().is_some());
            let degrees =
                self.pair
                    .halve_pyramids(&oriented.orientation, request.basis_degrees, locals)?;
            return self.substituted(target, halved, degrees, turn);
        }
        let mut planner = request.planner(self.pair, target);
        planner.turn = turn;
        let is_done = planner.plan_turn(&oriented.kind.pieces, self.plan, scratch)?;
        Ok(is_done.then_some(Origin::Cells(oriented)))
    }

    fn reparametrized(
        &mut self,
        target: &ErrorTarget,
        proxies: Proxies,
        turn: Turn,
    ) -> Result<Option<Origin<'a>>> {
        // The two-tetrahedron map may have put its own vertices in their place.
        self.find_proxies()?;
        let (orientation, locals) = (&self.cells.oriented.orientation, &self.planning.locals);
        let degrees = self.request.basis_degrees;
        let degrees = self
            .pair
            .reparametrize(orientation, (locals, proxies), degrees);
        let halved = proxies
            .sides
            .map(|proxy| matches!(proxy, Some(Proxy::Halves(..))));
        self.substituted(target, halved, degrees, turn)
    }

    /// Plans the cells, some of them `halved`, in the coordinates that the pair has been given.
    fn substituted(
        &mut self,
        target: &ErrorTarget,
        halved: [bool; 2],
        basis_degrees: [u32; 2],
        turn: Turn,
    ) -> Result<Option<Origin<'a>>> {
        let (oriented, store) = (self.cells.oriented, self.request.store);
        let pyramidals = match halved {
            [false, false] => std::slice::from_ref(store.cell_pyramidal(oriented)?),
            _ => store.half_pyramidals(oriented, halved)?,
        };
        let mut planner = self.request.planner(self.pair, target);
        (planner.estimator.basis_degrees, planner.turn) = (basis_degrees, turn);
        // A prediction is not resumed, and its turn is counted in points.
        let is_bounded = self.pair.is_affine() && turn.patience / 2 < planner.most;
        if is_bounded {
            planner.most = turn.patience / 2;
        }
        let (layout, locals) = (&self.pair.layout, &self.planning.locals);
        self.pieces.truncate(0);
        for pyramidal in pyramidals {
            pyramidal.push_pieces(self.pieces, layout, locals, store.budget.limit())?;
        }
        match planner.plan_turn(self.pieces, self.plan, &mut self.planning.scratch) {
            Err(error) if is_bounded && error.kind() == ErrorKind::MemoryLimit => Ok(None),
            outcome => Ok(outcome?.then_some(Origin::Substituted(oriented))),
        }
    }
}
