//! Local matrices, from a kernel in the caller's code.

use std::ptr;

use libc::c_void;

use super::arguments::{array_mut, bounded};
use super::basis::{basis_of, pyraquad_basis};
use super::cell::{element_pair, pyraquad_cell};
use super::float_mode::FloatMode;
use super::guard::guard;
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use super::workspace::{pyraquad_workspace, workspace_of};
use crate::error::fail;
use crate::limits::MAX_SPACE_DIM;
use crate::{Batch, Result};

/// scalar: the kernel and the matrix are real.
pub const PYRAQUAD_REAL: i32 = 0;
/// scalar: they are complex.
pub const PYRAQUAD_COMPLEX: i32 = 1;

/// Writes k(z_q) to re[q] and, if it is complex, im[q], for q < count; im is null if it is real.
/// Coordinate c of z_q = x - y is z[c * stride + q]. count is a multiple of 8. Returns 0, or else
/// the call fails. It must return: no exception and no longjmp may leave it.
pub type pyraquad_kernel = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        count: usize,
        stride: usize,
        z: *const f64,
        re: *mut f64,
        im: *mut f64,
    ) -> i32,
>;

pub(super) fn is_complex(scalar: i32) -> Result<bool> {
    match scalar {
        PYRAQUAD_REAL | PYRAQUAD_COMPLEX => Ok(scalar == PYRAQUAD_COMPLEX),
        _ => fail!(
            BadArgument,
            "scalar is {scalar}, and must be PYRAQUAD_REAL or PYRAQUAD_COMPLEX"
        ),
    }
}

/// Calls the caller's function, in the caller's floating-point mode.
///
/// # Safety
/// The C contract, for as long as the result lives.
#[inline]
unsafe fn caller(
    kernel: pyraquad_kernel,
    context: *mut c_void,
    host_mode: FloatMode,
) -> Result<impl FnMut(Batch<'_>) -> i32> {
    let Some(kernel) = kernel else {
        fail!(NullPointer, "kernel is null");
    };
    Ok(move |batch: Batch<'_>| {
        let im = if batch.im.is_empty() {
            ptr::null_mut()
        } else {
            batch.im.as_mut_ptr()
        };
        let (z, re) = (batch.z.as_ptr(), batch.re.as_mut_ptr());
        // SAFETY: the kernel gets arrays of the lengths that its comment states.
        host_mode.run(move || unsafe { kernel(context, batch.count, batch.stride, z, re, im) })
    })
}

/// Tries a kernel at a few distances, from about size down. It returns PYRAQUAD_ERROR_WRONG_KERNEL if the
/// kernel is more singular than the scheme's options declare, or not homogeneous as they declare. Either
/// mistake gives wrong integrals in silence, so call this once, with the size of an element.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_kernel_check(
    scheme: *const pyraquad_scheme,
    space_dim: i32,
    size: f64,
    kernel: pyraquad_kernel,
    context: *mut c_void,
    scalar: i32,
) -> pyraquad_status {
    let host_mode = FloatMode::current();
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (scheme, space_dim) = (
            scheme_of(scheme)?,
            bounded("space_dim", space_dim, MAX_SPACE_DIM)?,
        );
        scheme.check_kernel(
            space_dim,
            size,
            is_complex(scalar)?,
            &mut caller(kernel, context, host_mode)?,
        )
    })
}

/// Writes the integral of phi_i(x) psi_j(y) k(x - y) to matrix[i * columns + j], where rows and
/// columns are the sizes of basis_x and basis_y. With PYRAQUAD_COMPLEX each entry is two doubles,
/// real part first. The kernel is called once or more, in this thread, with context, which may be
/// null. After a failure the matrix holds nothing of use. The ids may be null as in
/// pyraquad_points_get.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_matrix_get(
    scheme: *const pyraquad_scheme,
    workspace: *mut pyraquad_workspace,
    space_dim: i32,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    vertices_x: *const f64,
    basis_x: *const pyraquad_basis,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    vertices_y: *const f64,
    basis_y: *const pyraquad_basis,
    kernel: pyraquad_kernel,
    context: *mut c_void,
    scalar: i32,
    rows: usize,
    columns: usize,
    matrix: *mut f64,
) -> pyraquad_status {
    let (x, y) = ((cell_x, ids_x, vertices_x), (cell_y, ids_y, vertices_y));
    let host_mode = FloatMode::current();
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (scheme, workspace) = (scheme_of(scheme)?, &mut workspace_of(workspace)?.core);
        let (space_dim, x, y) = element_pair(scheme, space_dim, x, y)?;
        let (basis_x, basis_y) = (basis_of("basis_x", basis_x)?, basis_of("basis_y", basis_y)?);
        let (mut call, complex) = (caller(kernel, context, host_mode)?, is_complex(scalar)?);
        let width = 1 + usize::from(complex);
        if (rows, columns) != (basis_x.size(), basis_y.size()) {
            fail!(
                BadArgument,
                "the matrix has {rows} rows and {columns} columns, but basis_x has {} functions and basis_y {}",
                basis_x.size(),
                basis_y.size()
            );
        }
        let matrix = array_mut("matrix", matrix, rows * columns * width)?;

        scheme.matrix(
            workspace, space_dim, x, basis_x, y, basis_y, complex, &mut call, matrix,
        )
    })
}
