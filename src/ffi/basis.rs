//! Polynomial bases, for reduced rules.

use std::ptr;

use super::arguments::{Output, array, bounded, lent, most_rows, object};
use super::cell::{PYRAQUAD_NO_CELL, pyraquad_cell};
use super::guard::guard;
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use crate::limits::MAX_BASIS_SIZE;
use crate::{Basis, Cell, Result, Scheme};

/// Polynomials on a reference cell. Owned by its scheme, and valid until that is freed.
// Never made: a pointer to one is a pointer to a `Basis`.
pub struct pyraquad_basis(());

/// The argument `name`.
///
/// # Safety
/// The C contract.
#[inline(always)]
pub(super) unsafe fn basis_of<'a>(name: &str, basis: *const pyraquad_basis) -> Result<&'a Basis> {
    // SAFETY: this module made the pointer from a `&Basis`.
    unsafe { object(name, basis.cast()) }
}

/// A basis of size functions, in the reference coordinates u of the scheme's convention. Function i
/// is the sum over t < term_count of coefficients[i * term_count + t] times the product over c of
/// u_c ^ exponents[t * dim + c].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_basis_get(
    scheme: *const pyraquad_scheme,
    cell: pyraquad_cell,
    size: usize,
    term_count: usize,
    exponents: *const i32,
    coefficients: *const f64,
    basis: *mut *const pyraquad_basis,
) -> pyraquad_status {
    // SAFETY: the C contract, and an `i32` that is not negative is the same `u32`.
    guard(|| unsafe {
        let mut basis = lent("basis", basis)?;
        let (scheme, cell) = (scheme_of(scheme)?, Cell::from_code(cell)?);
        let size = bounded("size", size, MAX_BASIS_SIZE)?;
        let term_count = bounded("term_count", term_count, most_rows(MAX_BASIS_SIZE))?;
        for &exponent in array("exponents", exponents, term_count * cell.dim())? {
            bounded("an exponent", exponent, usize::MAX)?;
        }
        let exponents = array("exponents", exponents.cast(), term_count * cell.dim())?;
        let coefficients = array("coefficients", coefficients, size * term_count)?;
        basis.set(ptr::from_ref(scheme.basis(cell, size, exponents, coefficients)?).cast());
        Ok(())
    })
}

/// Lends the basis that `find` gives.
///
/// # Safety
/// The C contract.
unsafe fn lend_lagrange(
    scheme: *const pyraquad_scheme,
    cell: pyraquad_cell,
    degree: i32,
    basis: *mut *const pyraquad_basis,
    find: fn(&Scheme, Cell, u32) -> Result<&Basis>,
) -> Result<()> {
    // SAFETY: the same contract.
    let (mut basis, scheme) = unsafe { (lent("basis", basis)?, scheme_of(scheme)?) };
    let degree = bounded("degree", degree, usize::MAX)? as u32;
    basis.set(ptr::from_ref(find(scheme, Cell::from_code(cell)?, degree)?).cast());
    Ok(())
}

/// The Lagrange basis of a degree. Degree 0 is the constant 1; degree 1 follows the vertices.
/// The other nodes follow the vertices in ascending order, the first coordinate changing fastest.
/// From degree 2 on, that matches none of Basix, VTK and Gmsh, except on intervals. For theirs, see
/// pyraquad_native_lagrange_basis_get.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_lagrange_basis_get(
    scheme: *const pyraquad_scheme,
    cell: pyraquad_cell,
    degree: i32,
    basis: *mut *const pyraquad_basis,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe { lend_lagrange(scheme, cell, degree, basis, Scheme::lagrange_basis) })
}

/// The functions of pyraquad_lagrange_basis_get in the node order of the scheme's convention: that
/// of Basix's equispaced Lagrange elements, VTK's Lagrange cells, or Gmsh's complete elements.
/// Above three dimensions, where they have no cells, the order is the ascending one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_native_lagrange_basis_get(
    scheme: *const pyraquad_scheme,
    cell: pyraquad_cell,
    degree: i32,
    basis: *mut *const pyraquad_basis,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe { lend_lagrange(scheme, cell, degree, basis, Scheme::native_lagrange_basis) })
}

/// A basis's cell and number of functions. For a Lagrange basis, function i is 1 at the reference
/// point nodes[i * dim + c]; for another, nodes is null. Any output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_basis_info(
    basis: *const pyraquad_basis,
    cell: *mut pyraquad_cell,
    size: *mut usize,
    nodes: *mut *const f64,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut cell, mut size) = (Output::new(cell, PYRAQUAD_NO_CELL), Output::new(size, 0));
        let mut nodes = Output::new(nodes, ptr::null());
        let basis = basis_of("basis", basis)?;
        cell.set(basis.cell().code());
        size.set(basis.size());
        if !basis.nodes().is_empty() {
            nodes.set(basis.nodes().as_ptr());
        }
        Ok(())
    })
}
