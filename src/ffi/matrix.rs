//! Local matrices, from a kernel in the caller's code.

use std::ptr;

use libc::c_void;

use super::arguments::array_mut;
use super::basis::{basis_of, pyraquad_basis};
use super::cell::{element_pair, pyraquad_cell};
use super::float_mode::FloatMode;
use super::guard::guard;
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use super::workspace::{pyraquad_workspace, workspace_of};
use crate::Batch;
use crate::error::fail;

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
    // SAFETY: the C contract, and the kernel gets arrays of the lengths that its comment states.
    guard(|| unsafe {
        let (scheme, workspace) = (scheme_of(scheme)?, &mut workspace_of(workspace)?.core);
        let (space_dim, x, y) = element_pair(scheme, space_dim, x, y)?;
        let (basis_x, basis_y) = (basis_of("basis_x", basis_x)?, basis_of("basis_y", basis_y)?);
        let Some(kernel) = kernel else {
            fail!(NullPointer, "kernel is null");
        };
        let (complex, width) = match scalar {
            PYRAQUAD_REAL => (false, 1),
            PYRAQUAD_COMPLEX => (true, 2),
            _ => fail!(
                BadArgument,
                "scalar is {scalar}, and must be PYRAQUAD_REAL or PYRAQUAD_COMPLEX"
            ),
        };
        if (rows, columns) != (basis_x.size(), basis_y.size()) {
            fail!(
                BadArgument,
                "the matrix has {rows} rows and {columns} columns, but basis_x has {} functions and basis_y {}",
                basis_x.size(),
                basis_y.size()
            );
        }
        let matrix = array_mut("matrix", matrix, rows * columns * width)?;
        let mut call = |batch: Batch| {
            let im = if complex {
                batch.im.as_mut_ptr()
            } else {
                ptr::null_mut()
            };
            let (z, re) = (batch.z.as_ptr(), batch.re.as_mut_ptr());
            host_mode.run(move || kernel(context, batch.count, batch.stride, z, re, im))
        };
        scheme.matrix(
            workspace, space_dim, x, basis_x, y, basis_y, complex, &mut call, matrix,
        )
    })
}
