//! The plan for a physical pair: by the caller's degrees, or for the tolerance.

use super::Scheme;
use super::prepare::Origin;
use super::rechart::Awkward;
use super::types::{ContactType, Oriented};
use super::workspace::Planning;
use crate::cache::Need;
use crate::decomposition::Patches;
use crate::error::{Result, fail};
use crate::physical::tolerance::{Goal, Planner, Probes, Scratch};
use crate::physical::{Element, Pair};
use crate::rule::Plan;

/// The probes of a contact type may take a quarter of the memory limit, within these bounds. Larger
/// ones are made anew for each piece.
const MOST_PROBE_BYTES: [usize; 2] = [2 << 20, 32 << 20];

/// What a call asks of a rule, besides the scheme's options.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub basis_degrees: [u32; 2],
    /// The most points that it may have.
    pub most: u64,
}

/// Two elements, with their contact.
#[derive(Clone, Copy)]
pub(super) struct Cells<'a, 'e> {
    pub oriented: &'a Oriented,
    pub space_dim: usize,
    pub elements: [&'e Element<'e>; 2],
}

impl Scheme {
    /// Gives `pair` the geometry of two elements, in their reference coordinates.
    #[inline]
    pub(super) fn set_cells<const N: usize>(
        &self,
        pair: &mut Pair<N>,
        cells: Cells<'_, '_>,
    ) -> Result<()> {
        pair.set_elements(
            &cells.oriented.orientation,
            &cells.oriented.kind.layout,
            cells.space_dim,
            cells.elements,
            self.options.tolerance.unwrap_or(1e-10),
        )
    }

    /// Plans two elements. If they get other coordinates, their new pieces go to `pieces`.
    #[inline]
    pub(super) fn plan_cells<'a, const N: usize>(
        &self,
        pair: &mut Pair<N>,
        cells: Cells<'a, '_>,
        demand: Demand,
        (pieces, plan): (&mut Patches, &mut Plan),
        planning: &mut Planning,
    ) -> Result<Origin<'a>> {
        self.set_cells(pair, cells)?;
        let (oriented, scratch) = (cells.oriented, &mut planning.scratch);
        let kind = &*oriented.kind;
        let Some(goal) = &self.goal else {
            let common_dim = oriented.orientation.common_dim;
            self.plan_pieces(pair, &kind.pieces, common_dim, demand, plan, scratch)?;
            return Ok(Origin::Cells(oriented));
        };
        if pair.is_affine || !pair.is_rational() {
            let planner = self.planner(pair, goal, demand);
            let probes = self.survey(&planner, kind, &mut planning.probes, scratch)?;
            if pair.is_affine || planner.is_clear(probes, scratch) {
                planner.plan(&kind.pieces, probes, plan, scratch)?;
                return Ok(Origin::Cells(oriented));
            }
        }
        Awkward {
            scheme: self,
            goal,
            cells,
            demand,
            pair,
            pieces,
            plan,
            planning,
        }
        .plan()
    }

    /// Plans pieces without the help of a contact type.
    #[inline(never)]
    pub(super) fn plan_pieces<const N: usize>(
        &self,
        pair: &Pair<N>,
        pieces: &Patches,
        common_dim: Option<usize>,
        demand: Demand,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<()> {
        match &self.goal {
            // Nothing but the basis varies.
            Some(_) if pair.is_plain() => plan.fix(&self.faces, &pair.layout, pieces, |_| {
                demand.basis_degrees[0]
            })?,
            Some(goal) => {
                let planner = self.planner(pair, goal, demand);
                planner.plan(pieces, None, plan, scratch)?;
            }
            None => {
                if pair.is_two_elements() {
                    pair.check_separation(pieces, &mut scratch.hulls)?;
                }
                plan.fix(&self.faces, &pair.layout, pieces, |direction| {
                    self.options.degree_of(common_dim, direction)
                })?;
            }
        }
        if plan.count > demand.most {
            fail!(
                MemoryLimit,
                "the pair has {} points, and the memory limit of {} bytes holds {}; lower the \
                 degrees, raise memory_limit or use a stream",
                plan.count,
                self.budget.limit(),
                demand.most
            );
        }
        Ok(())
    }

    #[inline]
    pub(super) fn planner<'a, const N: usize>(
        &'a self,
        pair: &'a Pair<N>,
        goal: &'a Goal,
        demand: Demand,
    ) -> Planner<'a, N> {
        let (faces, samples, limit) = (&self.faces, &self.samples, self.budget.limit());
        Planner {
            pair,
            goal,
            faces,
            samples,
            basis_degrees: demand.basis_degrees,
            most: demand.most,
            limit,
            patience: usize::MAX,
        }
    }

    /// Surveys the pieces of a contact type at once and returns their probes, unless those are too
    /// large. What the cache has no room for is made in `spare`, so that the rule is the same.
    #[inline]
    pub(super) fn survey<'a, const N: usize>(
        &self,
        planner: &Planner<'_, N>,
        kind: &'a ContactType,
        spare: &'a mut Probes,
        scratch: &mut Scratch,
    ) -> Result<Option<&'a Probes>> {
        let fits =
            |bytes| bytes <= (planner.limit / 4).clamp(MOST_PROBE_BYTES[0], MOST_PROBE_BYTES[1]);
        let book = |bytes| {
            self.budget
                .spend(bytes, Need::Optional, format_args!("probes"), || Ok(()))
        };
        let build = || {
            let mut probes = Probes::default();
            let has_room = |bytes| fits(bytes) && book(bytes).is_ok();
            Ok(planner
                .probe_all(&kind.pieces, &mut probes, scratch, has_room)?
                .then_some(probes))
        };
        let probes = match kind.probes[usize::from(planner.pair.is_affine)].get_or_build(build)? {
            Some(probes) => probes,
            None if planner.probe_all(&kind.pieces, spare, scratch, fits)? => spare,
            None => return Ok(None),
        };
        planner.survey(probes, scratch)?;
        Ok(Some(probes))
    }
}
