//! Points in physical space.

use super::arguments::lent;
use super::cell::{element_pair, pyraquad_cell};
use super::guard::guard;
use super::polytope::{polytope_pair, pyraquad_polytope, singular_set};
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use super::views::{points_view, pyraquad_points};
use super::workspace::{pyraquad_workspace, workspace_of};
use crate::{Domain, Result, Scheme};

/// # Safety
/// The C contract.
#[inline(always)]
unsafe fn get<'a>(
    scheme: *const pyraquad_scheme,
    workspace: *mut pyraquad_workspace,
    points: *mut *const pyraquad_points,
    domain: impl FnOnce(&Scheme) -> Result<Domain<'a>>,
) -> Result<()> {
    // SAFETY: the same contract.
    let (mut output, scheme, workspace) = unsafe {
        (
            lent("points", points)?,
            scheme_of(scheme)?,
            &mut *workspace_of(workspace)?,
        )
    };
    let points = scheme.points(&mut workspace.core, domain(scheme)?)?;
    output.set(workspace.points.insert(points_view(&points)));
    Ok(())
}

/// The points for two affine or multilinear elements. Cells and ids are as in pyraquad_rule_get.
/// With PYRAQUAD_BY_GEOMETRY the elements may meet in any way, and ids_x and ids_y may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_points_get(
    scheme: *const pyraquad_scheme,
    workspace: *mut pyraquad_workspace,
    space_dim: i32,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    vertices_x: *const f64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    vertices_y: *const f64,
    points: *mut *const pyraquad_points,
) -> pyraquad_status {
    let (x, y) = ((cell_x, ids_x, vertices_x), (cell_y, ids_y, vertices_y));
    // SAFETY: the C contract.
    guard(|| unsafe {
        get(scheme, workspace, points, |scheme| {
            let (space_dim, x, y) = element_pair(scheme, space_dim, x, y)?;
            Ok(Domain::Elements { space_dim, x, y })
        })
    })
}

/// The points for two polytopes. By default they must meet in a common face, or not at all. With
/// PYRAQUAD_BY_GEOMETRY they may meet in any way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_polytope_points_get(
    scheme: *const pyraquad_scheme,
    workspace: *mut pyraquad_workspace,
    x: *const pyraquad_polytope,
    y: *const pyraquad_polytope,
    points: *mut *const pyraquad_points,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe { get(scheme, workspace, points, |_| polytope_pair(x, y)) })
}

/// The points for one polytope and an integrand that is singular on a plane S, spanned by the points
/// singular[p * space_dim + c] for p < singular_count. One point may lie anywhere: in, on or off
/// the polytope. Several must be vertices of it. None (singular may then be null) gives a plain
/// rule. In the result y is the point of S nearest to x, so |diff| is the distance from S.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_singular_points_get(
    scheme: *const pyraquad_scheme,
    workspace: *mut pyraquad_workspace,
    polytope: *const pyraquad_polytope,
    singular_count: usize,
    singular: *const f64,
    points: *mut *const pyraquad_points,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        get(scheme, workspace, points, |_| {
            singular_set(polytope, singular_count, singular)
        })
    })
}
