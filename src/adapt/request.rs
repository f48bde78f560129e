//! What a call asks for, and the plan that gives it on pieces that are already made.

use super::planner::{Planner, Scratch, Turn};
use crate::decomposition::Patches;
use crate::error::{Result, fail};
use crate::estimate::{ErrorTarget, Estimator};
use crate::options::Options;
use crate::pair::{Bubbles, Pair};
use crate::proximity::check_separation;
use crate::rule::Plan;
use crate::store::Store;

/// What a call asks of a rule.
#[derive(Clone, Copy)]
pub struct Request<'s, 'a> {
    pub store: &'s Store,
    /// They may differ from the store's in their contacts, their tolerance and the size of their wavenumber.
    pub options: &'a Options,
    pub target: Option<&'a ErrorTarget>,
    pub basis_degrees: [u32; 2],
    pub bubbles: Bubbles<'a>,
    /// The most points that it may have.
    pub most: u64,
    /// Whether two affine elements that conform, and must be subdivided, get an empty plan instead.
    pub defers: bool,
}

impl<'s: 'a, 'a> Request<'s, 'a> {
    /// With the store's own options.
    #[inline]
    pub fn new(store: &'s Store, basis_degrees: [u32; 2], most: u64) -> Self {
        let (options, target) = (&store.options, store.target.as_ref());
        Self {
            store,
            options,
            target,
            basis_degrees,
            bubbles: [None; 2],
            most,
            defers: false,
        }
    }

    #[inline]
    pub fn planner<const N: usize>(
        &self,
        pair: &'a Pair<N>,
        target: &'a ErrorTarget,
    ) -> Planner<'a, N> {
        let (Store { rules, samples, .. }, basis_degrees) = (self.store, self.basis_degrees);
        Planner {
            estimator: Estimator {
                pair,
                target,
                rules,
                samples,
                basis_degrees,
            },
            most: self.most,
            budget: &self.store.budget,
            turn: Turn::ONLY,
            fixed: None,
        }
    }

    /// Plans pieces without the help of a contact type.
    #[inline(never)]
    pub fn plan_pieces<const N: usize>(
        &self,
        pair: &Pair<N>,
        pieces: &Patches,
        common_dim: Option<usize>,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (store, layout) = (self.store, &pair.layout);
        match self.target {
            // Nothing but the basis varies.
            Some(_) if pair.is_plain() => {
                plan.fix(&store.rules, layout, pieces, |_| self.basis_degrees[0])?
            }
            Some(target) => self
                .planner(pair, target)
                .plan(pieces, None, plan, scratch)?,
            None => {
                check_separation(pair, pieces, &mut scratch.wolfe)?;
                let degree_of = |direction| self.options.degree_of(common_dim, direction);
                plan.fix(&store.rules, layout, pieces, degree_of)?;
            }
        }
        if plan.count > self.most {
            fail!(
                MemoryLimit,
                "the pair has {} points, and the memory limit of {} bytes holds {}; lower the \
                 degrees, raise memory_limit or use a stream",
                plan.count,
                store.budget.limit(),
                self.most
            );
        }
        Ok(())
    }
}
