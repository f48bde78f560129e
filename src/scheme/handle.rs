//! The scheme itself, and its bases.

use crate::adapt::Request;
use crate::basis::{Basis, NodeOrder};
use crate::cache::Budget;
use crate::engine::Tables;
use crate::error::Result;
use crate::options::Options;
use crate::polytope::Cell;
use crate::store::{Statistics, Store};

/// Fixed options plus the cache of their rules. Any number of threads may share one.
pub struct Scheme {
    pub(super) store: Store,
    pub(super) tables: Tables,
}

impl Scheme {
    /// Checks the options. Rules are built when they are first asked for.
    pub fn new(options: Options) -> Result<Self> {
        Store::new(options).map(|store| Self {
            store,
            tables: Tables::default(),
        })
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.store.options
    }

    /// What its cache holds.
    pub fn statistics(&self) -> Statistics {
        self.store.statistics()
    }

    /// What points and streams ask for.
    #[inline]
    pub(super) fn request(&self, most: u64) -> Request<'_, '_> {
        Request::new(&self.store, [self.options().basis_degree; 2], most)
    }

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
        let basis = Basis::new(
            cell,
            self.options().convention,
            size,
            exponents,
            coefficients,
        )?;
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
        let bytes = basis.bytes() + size_of_val(&key[..]);
        let keep = || self.store.keep(bytes, "a basis", basis);
        self.store.bases.get_or_build(&key, keep)
    }

    /// The Lagrange basis of a degree. Degree 0 is the constant 1; degree 1 follows the vertices.
    ///
    /// The other nodes follow the vertices in ascending order, the first coordinate changing fastest.
    /// From degree 2 on, that matches none of Basix, VTK and Gmsh, except on intervals. For theirs, see
    /// [`Self::native_lagrange_basis`].
    pub fn lagrange_basis(&self, cell: Cell, degree: u32) -> Result<&Basis> {
        self.store.lagrange(cell, degree, NodeOrder::Ascending)
    }

    /// The functions of [`Self::lagrange_basis`] in the node order of the scheme's convention: that
    /// of Basix's equispaced Lagrange elements, VTK's Lagrange cells, or Gmsh's complete elements.
    /// Above three dimensions, where they have no cells, the order is the ascending one.
    pub fn native_lagrange_basis(&self, cell: Cell, degree: u32) -> Result<&Basis> {
        self.store.lagrange(cell, degree, NodeOrder::Native)
    }
}

impl std::fmt::Debug for Scheme {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Scheme");
        fields
            .field("options", self.options())
            .field("statistics", &self.statistics())
            .finish()
    }
}
