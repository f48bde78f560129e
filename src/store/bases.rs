//! The Lagrange bases, and how two bases sit in a contact type.

use super::entries::{Blocks, Oriented, Reduction};
use super::tables::Store;
use crate::basis::{Basis, NodeOrder};
use crate::cache::{Budget, Need};
use crate::error::{Result, fail};
use crate::polytope::Cell;
use crate::rule::Placement;
use std::sync::Arc;

impl Store {
    pub fn lagrange(&self, cell: Cell, degree: u32, order: NodeOrder) -> Result<&Basis> {
        let order = order.canonical(cell, degree);
        // Two words, since the keys of the caller's own polynomials have three or more.
        let key = [cell.code() as u64, (order as u64) << 32 | u64::from(degree)];
        if let Some(basis) = self.bases.get(&key[..]) {
            return Ok(basis);
        }
        Budget::check_headroom(0)?;
        let basis = Basis::lagrange(cell, self.options.convention, degree, order)?;
        let keep = || self.keep(basis.bytes(), "a basis", basis);
        self.bases.get_or_build(&key[..], keep)
    }

    #[inline]
    pub fn check_basis(&self, name: &str, basis: &Basis, cell: Cell) -> Result<()> {
        let (own, convention) = (basis.convention(), self.options.convention);
        if basis.cell() != cell {
            fail!(
                BadArgument,
                "basis_{name} is on a {}, but element {name} is a {cell}",
                basis.cell()
            );
        }
        if own != convention {
            fail!(
                BadArgument,
                "basis_{name} is from a scheme with the convention {own:?}, not {convention:?}"
            );
        }
        Ok(())
    }

    #[inline]
    pub fn reduction<'a>(
        &self,
        oriented: &'a Oriented,
        bases: [&Basis; 2],
    ) -> Result<&'a Reduction> {
        let key = u128::from(bases[0].serial()) << 64 | u128::from(bases[1].serial());
        oriented
            .reductions
            .get_or_build(&key, || self.build_reduction(oriented, bases, key))
    }

    #[cold]
    fn build_reduction(
        &self,
        oriented: &Oriented,
        bases: [&Basis; 2],
        key: u128,
    ) -> Result<Reduction> {
        let what = format_args!("a pair of bases");
        let fresh = || self.keep(size_of::<Blocks>(), "a pair of bases", Arc::default());
        let is_symmetric = |basis: &&Basis| {
            !basis.nodes().is_empty() && (basis.cell().is_simplex() || basis.cell().is_cube())
        };
        let bytes =
            size_of::<Reduction>() + (bases[0].size() + bases[1].size()) * size_of::<usize>();
        self.budget.spend(bytes, Need::Required, what, || {
            if !bases.iter().all(is_symmetric) {
                let functions = bases.map(|basis| (0..basis.size()).collect());
                return Ok(Reduction {
                    placements: oriented.placements.clone(),
                    functions,
                    moments: fresh()?,
                });
            }
            let placements =
                bases.map(|basis| Placement::standard(basis.cell(), self.options.convention));
            let functions = [0, 1].map(|side| {
                permutation(bases[side], &placements[side], &oriented.placements[side])
            });
            let moments = oriented.kind.moments.get_or_build(&key, fresh)?.clone();
            Ok(Reduction {
                placements,
                functions,
                moments,
            })
        })
    }
}

/// For each node in the standard placement, the node that is at the same point of the frame.
fn permutation(basis: &Basis, standard: &Placement, actual: &Placement) -> Vec<usize> {
    let node = |i: usize| &basis.nodes()[i * actual.dim..][..actual.dim];
    let twin = |i: usize| basis.function_at(&actual.image(&standard.preimage(node(i))));
    (0..basis.size()).map(twin).collect()
}
