//! The plan for a physical pair: by the caller's degrees, or for the tolerance.

use super::Scheme;
use super::prepare::Origin;
use super::types::{ContactType, Oriented};
use super::workspace::Planning;
use crate::cache::Need;
use crate::decomposition::Patches;
use crate::error::{Result, fail};
use crate::physical::tolerance::{Goal, Planner, Probes, Scratch};
use crate::physical::{Pair, push_pieces};
use crate::rule::Plan;

/// Larger probes are made anew for each piece: the rule has far more points anyway.
const MOST_PROBE_BYTES: usize = 4 << 20;

/// What a call asks of a rule, besides the scheme's options.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub basis_degrees: [u32; 2],
    /// The most points that it may have.
    pub most: u64,
}

impl Scheme {
    /// Plans two elements. If they have to be straightened, their new pieces go to `pieces`.
    #[inline]
    pub(super) fn plan_cells<'a, const N: usize>(
        &self,
        pair: &mut Pair<N>,
        oriented: &'a Oriented,
        demand: Demand,
        (pieces, plan): (&mut Patches, &mut Plan),
        Planning {
            locals, scratch, ..
        }: &mut Planning,
    ) -> Result<Origin<'a>> {
        let (kind, orientation) = (&*oriented.kind, &oriented.orientation);
        let Some(goal) = &self.goal else {
            self.plan_pieces(
                pair,
                &kind.pieces,
                orientation.common_dim,
                demand,
                plan,
                scratch,
            )?;
            return Ok(Origin::Cells(oriented));
        };
        let planner = self.planner(pair, goal, demand);
        let probes = self.probes(&planner, kind)?;
        planner.survey(probes, scratch)?;
        if pair.is_affine
            || !pair.is_polytopal(orientation)
            || !(pair.is_rational() || planner.is_narrow(&kind.pieces, probes, scratch)?)
        {
            planner.plan(&kind.pieces, probes, plan, scratch)?;
            return Ok(Origin::Cells(oriented));
        }
        let basis_degrees = pair.straighten(orientation, demand.basis_degrees, locals)?;
        push_pieces(
            pieces,
            &pair.layout,
            self.cell_skeleton(oriented)?,
            locals,
            None,
            self.budget.limit(),
        )?;
        self.plan_pieces(
            pair,
            pieces,
            orientation.common_dim,
            Demand {
                basis_degrees,
                ..demand
            },
            plan,
            scratch,
        )?;
        Ok(Origin::Straightened(oriented))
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
            Some(goal) => self
                .planner(pair, goal, demand)
                .plan(pieces, None, plan, scratch)?,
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
    fn planner<'a, const N: usize>(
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
        }
    }

    #[inline]
    fn probes<'a, const N: usize>(
        &self,
        planner: &Planner<'_, N>,
        kind: &'a ContactType,
    ) -> Result<Option<&'a Probes>> {
        let book = |bytes| {
            self.budget
                .spend(bytes, Need::Optional, format_args!("probes"), || Ok(()))
        };
        let build = || {
            planner.probe_all(&kind.pieces, |bytes| {
                bytes <= MOST_PROBE_BYTES && book(bytes).is_ok()
            })
        };
        Ok(kind.probes[usize::from(planner.pair.is_affine)]
            .get_or_build(build)?
            .as_ref())
    }
}
