//! The plan for a physical pair: by the caller's degrees, or for the tolerance.

use super::Scheme;
use super::types::ContactType;
use crate::cache::Need;
use crate::decomposition::Patches;
use crate::error::{Result, fail};
use crate::physical::Pair;
use crate::physical::tolerance::{Planner, Probes, Scratch};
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
    /// `kind` is the contact type whose pieces they are, if any.
    #[inline]
    pub(super) fn plan<const N: usize>(
        &self,
        pair: &Pair<N>,
        (pieces, kind): (&Patches, Option<&ContactType>),
        common_dim: Option<usize>,
        Demand {
            basis_degrees,
            most,
        }: Demand,
        plan: &mut Plan,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (faces, limit) = (&self.faces, self.budget.limit());
        match &self.goal {
            // Nothing but the basis varies.
            Some(_) if pair.is_plain() => {
                plan.fix(faces, &pair.layout, pieces, |_| basis_degrees[0])?
            }
            Some(goal) => {
                let planner = Planner {
                    pair,
                    goal,
                    faces,
                    samples: &self.samples,
                    basis_degrees,
                    most,
                    limit,
                };
                let probes = kind.map(|kind| {
                    kind.probes[usize::from(pair.is_affine)]
                        .get_or_build(|| self.probes(&planner, pieces))
                });
                return planner.plan(
                    pieces,
                    probes.transpose()?.and_then(Option::as_ref),
                    plan,
                    scratch,
                );
            }
            None => {
                if pair.is_two_elements() {
                    pair.check_separation(pieces, &mut scratch.hulls)?;
                }
                plan.fix(faces, &pair.layout, pieces, |direction| {
                    self.options.degree_of(common_dim, direction)
                })?;
            }
        }
        if plan.count > most {
            fail!(
                MemoryLimit,
                "the pair has {} points, and the memory limit of {limit} bytes holds {most}; lower \
                 the degrees, raise memory_limit or use a stream",
                plan.count
            );
        }
        Ok(())
    }

    #[cold]
    fn probes<const N: usize>(
        &self,
        planner: &Planner<'_, N>,
        pieces: &Patches,
    ) -> Result<Option<Probes>> {
        let book = |bytes| {
            self.budget
                .spend(bytes, Need::Optional, format_args!("probes"), || Ok(()))
        };
        planner.probe_all(pieces, |bytes| {
            bytes <= MOST_PROBE_BYTES && book(bytes).is_ok()
        })
    }
}
