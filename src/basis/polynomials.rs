//! A basis in either form.

use super::lagrange::Lagrange;
use super::monomials::Monomials;
use super::node_order::NodeOrder;
use super::space::{check_size, heap_bytes};
use crate::error::{Result, fail};
use crate::limits::MAX_BASIS_DEGREE;
use crate::polytope::{Cell, Convention};
use crate::simd::{LANES, vectorized};
use std::sync::atomic::{AtomicU64, Ordering};

/// The serials that each order of Lagrange nodes takes: one for each degree.
const SERIALS_PER_ORDER: u64 = MAX_BASIS_DEGREE as u64 + 1;

/// Polynomials on a reference cell, in the reference coordinates of one convention.
#[derive(Debug)]
pub struct Basis {
    cell: Cell,
    convention: Convention,
    serial: u64,
    size: usize,
    degree: u32,
    nodes: Vec<f64>,
    form: Form,
}

#[derive(Debug, PartialEq)]
enum Form {
    Lagrange(Lagrange),
    Monomials(Monomials),
}

impl Basis {
    /// Function `i` is the sum over `t` of `coefficients[i * term_count + t]` times the product over
    /// `c` of `u_c ^ exponents[t * dim + c]`.
    pub(crate) fn new(
        cell: Cell,
        convention: Convention,
        size: usize,
        exponents: &[u32],
        coefficients: &[f64],
    ) -> Result<Self> {
        check_size(size)?;
        let (monomials, degree) = Monomials::new(cell, size, exponents, coefficients)?;
        if cell == Cell::PYRAMID && convention == Convention::Vtk && degree > 0 {
            fail!(
                BadArgument,
                "a basis on VTK's pyramid must be constant, but has degree {degree}: its coordinates \
                 are those of a collapsed cube, so the functions would be rational on the element"
            );
        }
        static SERIALS: AtomicU64 = AtomicU64::new(2 * SERIALS_PER_ORDER);
        Ok(Self {
            cell,
            convention,
            serial: SERIALS.fetch_add(1, Ordering::Relaxed),
            size,
            degree,
            nodes: Vec::new(),
            form: Form::Monomials(monomials),
        })
    }

    /// The Lagrange basis on equispaced nodes.
    pub(crate) fn lagrange(
        cell: Cell,
        convention: Convention,
        degree: u32,
        order: NodeOrder,
    ) -> Result<Self> {
        if degree > MAX_BASIS_DEGREE {
            fail!(
                TooLarge,
                "no Lagrange basis of degree {degree}: the limit is {MAX_BASIS_DEGREE}"
            );
        }
        let degree = if cell == Cell::POINT { 0 } else { degree };
        let (lagrange, nodes) = Lagrange::new(cell, convention, degree as usize, order)?;
        Ok(Self {
            cell,
            convention,
            serial: order as u64 * SERIALS_PER_ORDER + u64::from(degree),
            size: lagrange.size(),
            degree,
            nodes,
            form: Form::Lagrange(lagrange),
        })
    }

    /// The cell that the functions live on.
    pub fn cell(&self) -> Cell {
        self.cell
    }

    /// The number of functions.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Function `i` of a Lagrange basis is 1 at the reference point `nodes[i * dim + c]`. Empty for
    /// any other basis.
    ///
    /// The cell's vertices come first, in the convention's order. The order of the others is that of
    /// the call that made the basis. Degree 0 has the mean of the vertices.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The largest total degree within one factor of the cell: a simplex and a pyramid are one
    /// factor, a prism is two, and a cube has one for each axis.
    pub fn degree(&self) -> u32 {
        self.degree
    }

    pub(crate) fn convention(&self) -> Convention {
        self.convention
    }

    /// Tells it from all other bases on its cell in its convention: for a Lagrange basis, its degree
    /// and node order, and for the others a number that is never given again.
    pub(crate) fn serial(&self) -> u64 {
        self.serial
    }

    /// The degree and the order of a Lagrange basis.
    #[inline]
    pub(crate) fn as_lagrange(&self) -> Option<(u32, NodeOrder)> {
        let orders = [NodeOrder::Ascending, NodeOrder::Native].into_iter();
        orders
            .map(|order| (self.degree, order))
            .find(|&(_, order)| order as u64 == self.serial / SERIALS_PER_ORDER)
    }

    /// The memory that the basis holds, itself included.
    pub(crate) fn bytes(&self) -> usize {
        let form = match &self.form {
            Form::Lagrange(lagrange) => lagrange.heap_bytes(),
            Form::Monomials(monomials) => monomials.heap_bytes(),
        };
        size_of::<Self>() + heap_bytes(&self.nodes) + form
    }

    /// The Lagrange function whose node is at a point.
    pub(crate) fn function_at(&self, point: &[f64]) -> usize {
        let dim = self.cell.dim();
        let is_there = |&i: &usize| {
            self.nodes[i * dim..][..dim]
                .iter()
                .zip(point)
                .all(|(a, b)| (a - b).abs() < 1e-6)
        };
        (0..self.size)
            .find(is_there)
            .expect("symmetries permute the nodes")
    }

    /// Writes function `i` at the point `points[c * stride + q]` to `values[i * stride + q]`, for all
    /// `q < count`. Both are multiples of [`LANES`].
    pub(crate) fn evaluate(
        &self,
        points: &[f64],
        sizes @ [_, stride]: [usize; 2],
        values: &mut [f64],
    ) {
        debug_assert!(stride.is_multiple_of(LANES));
        let values = &mut values[..self.size * stride];
        match &self.form {
            Form::Lagrange(lagrange) => {
                vectorized!(R => lagrange.evaluate::<R>(points, sizes, values))
            }
            Form::Monomials(monomials) => {
                vectorized!(R => monomials.evaluate::<R>(points, sizes, values))
            }
        }
    }
}
