//! The bases that a scheme owns, and how two of them sit in a contact type.

use super::Scheme;
use super::blocks::Blocks;
use super::types::Oriented;
use crate::basis::Basis;
use crate::cache::{Budget, Need};
use crate::error::{Result, fail};
use crate::polytope::Cell;
use crate::rule::Placement;
use std::sync::Arc;

/// Two bases on an oriented pair.
///
/// A symmetry of a cell only permutes a Lagrange basis, so for those all orientations share the
/// moments that are made in one standard placement.
pub(super) struct Reduction {
    pub placements: [Placement; 2],
    /// For each function of x and y in those placements, its number in the caller's basis.
    pub functions: [Vec<usize>; 2],
    pub moments: Arc<Blocks>,
}

impl Scheme {
    /// A basis of `size` polynomials in the reference coordinates u of the scheme's convention.
    /// Function `i` is the sum over `t` of `coefficients[i * term_count + t]` times the product over
    /// `c` of u_c to the power `exponents[t * dim + c]`.
    pub fn basis(
        &self,
        cell: Cell,
        size: usize,
        exponents: &[u32],
        coefficients: &[f64],
    ) -> Result<&Basis> {
        let basis = Basis::new(cell, self.options.convention, size, exponents, coefficients)?;
        let mut key = Vec::new();
        key.try_reserve_exact(3 + exponents.len() + coefficients.len())?;
        key.extend([cell.code() as u64, size as u64, exponents.len() as u64]);
        key.extend(
            exponents
                .iter()
                .map(|&e| u64::from(e))
                .chain(coefficients.iter().map(|c| c.to_bits())),
        );
        Budget::check_headroom(size_of_val(&key[..]))?;
        self.bases
            .get_or_build(&key, || self.keep(basis, size_of_val(&key[..])))
    }

    /// The Lagrange basis of a degree. Degree 0 is the constant 1; degree 1 follows the vertices.
    pub fn lagrange_basis(&self, cell: Cell, degree: u32) -> Result<&Basis> {
        let key = [cell.code() as u64, degree.into()];
        if let Some(basis) = self.bases.get(&key[..]) {
            return Ok(basis);
        }
        Budget::check_headroom(0)?;
        let basis = Basis::lagrange(cell, self.options.convention, degree)?;
        self.bases.get_or_build(&key[..], || self.keep(basis, 0))
    }

    fn keep(&self, basis: Basis, key_bytes: usize) -> Result<Basis> {
        self.budget.spend(
            basis.bytes() + key_bytes,
            Need::Required,
            format_args!("a basis"),
            || Ok(basis),
        )
    }

    #[inline]
    pub(super) fn check_basis(&self, name: &str, basis: &Basis, cell: Cell) -> Result<()> {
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
    pub(super) fn reduction<'a>(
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
        let fresh = || {
            self.budget
                .spend(size_of::<Blocks>(), Need::Required, what, || {
                    Ok(Arc::default())
                })
        };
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
    let twin = |i: usize| {
        let image = actual.image(&standard.preimage(node(i)));
        let is_there = |&j: &usize| node(j).iter().zip(image).all(|(a, b)| (a - b).abs() < 1e-6);
        (0..basis.size())
            .find(is_there)
            .expect("symmetries permute the nodes")
    };
    (0..basis.size()).map(twin).collect()
}
