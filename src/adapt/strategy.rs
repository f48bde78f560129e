//! The plan for two elements, in the coordinates that serve them best.

use super::planning::Planning;
use super::request::Request;
use crate::decomposition::Patches;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{ErrorTarget, Estimate, SampleLines, patch_degrees};
use crate::options::{Contacts, Options};
use crate::pair::{Dropped, Element, Pair, Proxies, Proxy};
use crate::proximity::check_separation;
use crate::rule::Plan;

use crate::store::{Oriented, Origin};
use crate::tuning::{FIRST_MAX_CUTS, MAX_ECCENTRICITY, SUSPECT_ECCENTRICITY};

/// Two elements, with their contact.
#[derive(Clone, Copy)]
pub struct ElementPair<'a, 'e> {
    pub oriented: &'a Oriented,
    pub space_dim: usize,
    pub elements: [&'e Element<'e>; 2],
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
            self.elements,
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
        // Only a non-affine pair that needs subdivision may do better in other coordinates.
        let max_cuts = if self.pair.is_affine() { usize::MAX } else { 0 };
        if !self.pair.is_rational()
            && let Some(origin) = self.as_given(target, max_cuts)?
        {
            return Ok(origin);
        }
        self.plan_nearly_singular(target)
    }

    #[inline(never)]
    fn plan_nearly_singular(&mut self, target: &ErrorTarget) -> Result<Origin<'a>> {
        // Subdivision would find an intersection too, but only after all the near misses around it.
        let pieces = &self.cells.oriented.kind.pieces;
        check_separation(self.pair, pieces, &mut self.planning.scratch.wolfe)?;
        let (proxies, dims) = (self.find_proxies()?, self.pair.layout.dims);
        let is_bent =
            |proxies: Proxies| (0..2).any(|side| dims[side] == 3 && proxies.sides[side].is_some());
        let origin = match proxies {
            // The two-tetrahedron map can only pay where a solid has non-planar faces.
            Some(proxies) if self.pair.is_rational() && !is_bent(proxies) => {
                self.reparametrized(target, proxies, usize::MAX)?
            }
            Some(proxies) => return self.deepen(target, proxies),
            None => self.as_given(target, usize::MAX)?,
        };
        Ok(origin.expect("its cuts have no bound"))
    }

    /// Leaves their vertices in the workspace.
    fn find_proxies(&mut self) -> Result<Option<Proxies>> {
        let (oriented, locals) = (self.cells.oriented, &mut self.planning.locals);
        let lattices = &self.request.store.cell_pyramidal(oriented)?.lattices;
        self.pair
            .find_proxies(&oriented.orientation, lattices, locals)
    }

    /// Affine coordinates have a cost of their own: more pieces, and the branch points of the inverse
    /// map. They do not pay where the close points have matching reference coordinates, as on the two
    /// sides of a shell. So the two take turns, by iterative deepening, until one of them finishes.
    fn deepen(&mut self, target: &ErrorTarget, proxies: Proxies) -> Result<Origin<'a>> {
        let mut max_cuts = FIRST_MAX_CUTS;
        // They go first if they leave nothing but polynomials, which makes for far fewer points.
        let mut in_affine = (0..2).all(|side| {
            self.pair.maps[side].is_affine()
                || self.request.basis_degrees[side] == 0 && proxies.sides[side].is_none()
        });
        let is_too_large = |kind| matches!(kind, ErrorKind::MemoryLimit | ErrorKind::TooLarge);
        for turn in 1.. {
            let outcome = match in_affine {
                true => self.reparametrized(target, proxies, max_cuts),
                false => self.as_given(target, max_cuts),
            };
            match outcome {
                Ok(Some(origin)) => return Ok(origin),
                Ok(None) if turn % 2 == 0 => max_cuts *= 4,
                Ok(None) => {}
                // The other may yet fit.
                Err(error) if max_cuts < usize::MAX && is_too_large(error.kind()) => {
                    max_cuts = usize::MAX
                }
                Err(error) => return Err(error),
            }
            in_affine = !in_affine;
            self.cells.place(self.request.options, self.pair)?;
            if in_affine && self.pair.is_rational() {
                // The two-tetrahedron map has put its own vertices in their place.
                self.find_proxies()?;
            }
        }
        unreachable!("the limit on pieces ends the turns")
    }

    /// In the reference coordinates, or for a rational pyramid in those of its two-tetrahedron map.
    /// This and the next give `None` if they need more than `max_cuts`; with none, if a piece is
    /// nearly singular.
    #[inline]
    fn as_given(&mut self, target: &ErrorTarget, max_cuts: usize) -> Result<Option<Origin<'a>>> {
        let (oriented, request) = (self.cells.oriented, self.request);
        let Planning {
            locals,
            scratch,
            lines,
            ..
        } = self.planning;
        if self.pair.is_rational() {
            let halved = [0, 1].map(|side| self.pair.maps[side].height().is_some());
            let degrees =
                self.pair
                    .halve_pyramids(&oriented.orientation, request.basis_degrees, locals)?;
            return self.substituted(target, halved, degrees, max_cuts);
        }
        let mut planner = request.planner(self.pair, target);
        let (estimator, kind) = (&planner.estimator, &*oriented.kind);
        let all = request
            .store
            .type_lines(estimator, kind, lines, &mut scratch.measured)?;
        if let Some(all) = all {
            estimator.measure_all(all, &mut scratch.estimates)?;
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
        if request.defers && self.pair.is_affine() && all.is_some_and(|all| is_cut(&all.lines)) {
            self.plan.clear();
            return Ok(Some(Origin::Cells(oriented)));
        }
        let is_close = |found: &Estimate| found.is_above(MAX_ECCENTRICITY);
        match max_cuts {
            0 if all.is_none() || scratch.estimates.iter().any(is_close) => return Ok(None),
            0 => {}
            _ => planner.max_cuts = max_cuts,
        }
        let is_done = planner.plan(&kind.pieces, all.map(|all| &all.lines), self.plan, scratch)?;
        Ok(is_done.then_some(Origin::Cells(oriented)))
    }

    fn reparametrized(
        &mut self,
        target: &ErrorTarget,
        proxies: Proxies,
        max_cuts: usize,
    ) -> Result<Option<Origin<'a>>> {
        let (orientation, locals) = (&self.cells.oriented.orientation, &self.planning.locals);
        let degrees = self.request.basis_degrees;
        let degrees = self
            .pair
            .reparametrize(orientation, (locals, proxies), degrees);
        let halved = proxies
            .sides
            .map(|proxy| matches!(proxy, Some(Proxy::Halves(..))));
        self.substituted(target, halved, degrees, max_cuts)
    }

    /// Plans the cells, some of them `halved`, in the coordinates that the pair has been given.
    fn substituted(
        &mut self,
        target: &ErrorTarget,
        halved: [bool; 2],
        basis_degrees: [u32; 2],
        max_cuts: usize,
    ) -> Result<Option<Origin<'a>>> {
        let (oriented, store) = (self.cells.oriented, self.request.store);
        let pyramidals = match halved {
            [false, false] => std::slice::from_ref(store.cell_pyramidal(oriented)?),
            _ => store.half_pyramidals(oriented, halved)?,
        };
        let mut planner = self.request.planner(self.pair, target);
        (planner.estimator.basis_degrees, planner.max_cuts) = (basis_degrees, max_cuts);
        let (layout, locals) = (&self.pair.layout, &self.planning.locals);
        self.pieces.truncate(0);
        for pyramidal in pyramidals {
            pyramidal.push_pieces(self.pieces, layout, locals, planner.limit)?;
        }
        let is_done = planner.plan(self.pieces, None, self.plan, &mut self.planning.scratch)?;
        Ok(is_done.then_some(Origin::Substituted(oriented)))
    }
}
