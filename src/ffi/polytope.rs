//! Polytopes, and the arguments that make a domain of them.

use super::arguments::{array, bounded, create, free, object};
use super::guard::guard;
use super::status::pyraquad_status;
use crate::limits::{MAX_DIM, MAX_SPACE_DIM, MAX_VERTICES};
use crate::{Domain, Polytope, Result};

/// A convex polytope with its faces. It belongs to no scheme, and threads may share it.
pub struct pyraquad_polytope(Polytope);

/// Any convex polytope of `dim` dimensions, from its vertices in any order and their global ids.
/// Both are copied. With null `ids` it shares no vertex by id.
///
/// The vertices may be off the planes of the polytope and of its faces by `flatness`, a length.
/// With 0 that is judged from the coordinates: from single precision, or the digits they have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_polytope_new_dim(
    space_dim: i32,
    dim: i32,
    flatness: f64,
    vertex_count: usize,
    ids: *const i64,
    vertices: *const f64,
    polytope: *mut *mut pyraquad_polytope,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        create("polytope", polytope, || {
            let space_dim = bounded("space_dim", space_dim, MAX_SPACE_DIM)?;
            let dim = bounded("dim", dim, MAX_DIM)?;
            let vertex_count = bounded("vertex_count", vertex_count, MAX_VERTICES)?;
            let ids = array("ids", ids, if ids.is_null() { 0 } else { vertex_count })?;
            let vertices = array("vertices", vertices, vertex_count * space_dim)?;
            Polytope::with_dim(space_dim, dim, flatness, ids, vertices).map(pyraquad_polytope)
        })
    })
}

/// As `pyraquad_polytope_new_dim`, with the dimension inferred, and with ids. It refuses a list
/// that may be either a rounded polytope or a thin one of more dimensions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_polytope_new(
    space_dim: i32,
    vertex_count: usize,
    ids: *const i64,
    vertices: *const f64,
    polytope: *mut *mut pyraquad_polytope,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        create("polytope", polytope, || {
            let space_dim = bounded("space_dim", space_dim, MAX_SPACE_DIM)?;
            let vertex_count = bounded("vertex_count", vertex_count, MAX_VERTICES)?;
            let ids = array("ids", ids, vertex_count)?;
            let vertices = array("vertices", vertices, vertex_count * space_dim)?;
            Polytope::new(space_dim, ids, vertices).map(pyraquad_polytope)
        })
    })
}

/// Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_polytope_free(polytope: *mut pyraquad_polytope) {
    // SAFETY: the C contract.
    unsafe { free(polytope) }
}

/// The arguments `x, y`.
///
/// # Safety
/// The C contract.
pub(super) unsafe fn polytope_pair<'a>(
    x: *const pyraquad_polytope,
    y: *const pyraquad_polytope,
) -> Result<Domain<'a>> {
    // SAFETY: the same contract.
    let (x, y) = unsafe { (&object("polytope x", x)?.0, &object("polytope y", y)?.0) };
    Ok(Domain::Polytopes { x, y })
}

/// The arguments `polytope, singular_count, singular`.
///
/// # Safety
/// The C contract.
pub(super) unsafe fn singular_set<'a>(
    polytope: *const pyraquad_polytope,
    count: usize,
    singular: *const f64,
) -> Result<Domain<'a>> {
    // SAFETY: the same contract.
    let polytope = &unsafe { object("polytope", polytope) }?.0;
    let count = bounded("singular_count", count, MAX_VERTICES)?;
    // SAFETY: each point has the polytope's number of coordinates.
    let points = unsafe { array("singular", singular, count * polytope.space_dim()) }?;
    Ok(Domain::Singular { polytope, points })
}
