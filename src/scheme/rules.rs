//! The calls on two reference cells. They have no geometry, so they use the degrees even where
//! the scheme has a tolerance.

use super::handle::Scheme;
use crate::cache::Need;
use crate::contact::Matching;
use crate::error::{Result, fail};
use crate::polytope::Cell;
use crate::rule::{Plan, Rule};
use crate::store::Oriented;

/// How two cells touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contact {
    /// The dimension of the common face, if there is one.
    pub dim: Option<usize>,
    /// The number of its vertices.
    pub vertex_count: usize,
    /// The number of pieces in the paper's decomposition.
    pub piece_count: usize,
    /// The same for all orientations of a contact type, and different for other types.
    pub type_id: u64,
}

impl Scheme {
    /// How two cells touch. The ids are the mesh's global vertex numbers; equal ids make the contact.
    pub fn contact(
        &self,
        cell_x: Cell,
        ids_x: &[i64],
        cell_y: Cell,
        ids_y: &[i64],
    ) -> Result<Contact> {
        let oriented = self.store.oriented(cell_x, ids_x, cell_y, ids_y)?;
        Ok(Contact {
            dim: oriented.orientation.common_dim,
            vertex_count: oriented.orientation.common,
            piece_count: self.store.cell_pyramidal(oriented)?.hulls.len(),
            type_id: oriented.kind.id,
        })
    }

    /// The rule for two reference cells, in the caller's own vertex numbering. With no equal ids
    /// it is a regular rule. Once cached, it is found without a lock or an allocation.
    #[inline(always)]
    pub fn rule(&self, cell_x: Cell, ids_x: &[i64], cell_y: Cell, ids_y: &[i64]) -> Result<&Rule> {
        let oriented = self.store.oriented(cell_x, ids_x, cell_y, ids_y)?;
        oriented.rule.get_or_build(|| self.build_rule(oriented))
    }

    /// The rule, if it is built already. This does no floating-point arithmetic.
    #[inline(always)]
    pub(crate) fn cached_rule(
        &self,
        cell_x: Cell,
        ids_x: &[i64],
        cell_y: Cell,
        ids_y: &[i64],
    ) -> Option<&Rule> {
        let matching = Matching::new(cell_x, ids_x, cell_y, ids_y).ok()?;
        self.store.orientations.get(&matching.key())?.rule.get()
    }

    /// The number of points of that rule, without building it.
    pub fn rule_size(
        &self,
        cell_x: Cell,
        ids_x: &[i64],
        cell_y: Cell,
        ids_y: &[i64],
    ) -> Result<u64> {
        Ok(self
            .reference_plan(self.store.oriented(cell_x, ids_x, cell_y, ids_y)?)?
            .count)
    }

    pub(super) fn reference_plan(&self, oriented: &Oriented) -> Result<Plan> {
        let (kind, common_dim) = (&oriented.kind, oriented.orientation.common_dim);
        let options = self.options();
        options.check_integrable(&kind.layout, common_dim)?;
        if kind
            .pieces
            .iter()
            .any(|piece| options.singularity.has_log_term(piece.shape))
        {
            fail!(
                Divergent,
                "the finite part of a whole power has a term in log|x - y|, so no rule on the reference cells gives it; use a \
                 call that is given the elements' coordinates"
            );
        }
        let mut plan = Plan::default();
        plan.fix(&self.store.rules, &kind.layout, &kind.pieces, |direction| {
            self.store.options.degree_of(common_dim, direction)
        })?;
        Ok(plan)
    }

    #[cold]
    fn build_rule(&self, oriented: &Oriented) -> Result<Rule> {
        self.store
            .reference_rule(oriented, &self.reference_plan(oriented)?, Need::Required)
    }
}
