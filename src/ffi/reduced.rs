//! Reduced rules.

use super::arguments::lent;
use super::basis::{basis_of, pyraquad_basis};
use super::cell::{element_pair, pyraquad_cell};
use super::guard::guard;
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use super::views::pyraquad_reduced;
use super::workspace::{pyraquad_workspace, workspace_of};

/// The reduced rule for two elements with their bases: directions along which x - y is constant
/// are summed beforehand. Elements that are not affine get a right rule, but not a shorter one.
/// The ids may be null as in pyraquad_points_get.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_reduced_get(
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
    reduced: *mut *const pyraquad_reduced,
) -> pyraquad_status {
    let (x, y) = ((cell_x, ids_x, vertices_x), (cell_y, ids_y, vertices_y));
    // SAFETY: the C contract.
    guard(|| unsafe {
        let mut output = lent("reduced", reduced)?;
        let (scheme, workspace) = (scheme_of(scheme)?, &mut *workspace_of(workspace)?);
        let (space_dim, x, y) = element_pair(scheme, space_dim, x, y)?;
        let (basis_x, basis_y) = (basis_of("basis_x", basis_x)?, basis_of("basis_y", basis_y)?);
        let reduced = scheme.reduced(&mut workspace.core, space_dim, x, basis_x, y, basis_y)?;
        output.set(workspace.reduced.insert(pyraquad_reduced {
            count: reduced.count,
            stride: reduced.stride,
            rows: reduced.rows,
            columns: reduced.columns,
            z: reduced.z.as_ptr(),
            w: reduced.w.as_ptr(),
            space_dim: reduced.space_dim as i32,
        }));
        Ok(())
    })
}
