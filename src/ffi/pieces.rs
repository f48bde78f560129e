//! Decompositions, for inspection.

use super::arguments::{Output, create, free, lent, object};
use super::cell::{pyraquad_cell, reference_pair};
use super::guard::guard;
use super::polytope::{polytope_pair, pyraquad_polytope, singular_set};
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use crate::error::fail;
use crate::{Piece, Result, Scheme};

/// The pieces of a pyramidal decomposition. They do not depend on the scheme that made them.
pub struct pyraquad_pieces {
    views: Vec<pyraquad_piece>,
    /// The views point into these.
    _pieces: Vec<Piece>,
}

/// The convex hull of an apex set, in the common face, and a base, the product of two faces.
/// Vertices are given by their positions, from 0, in the caller's lists.
#[repr(C)]
pub struct pyraquad_piece {
    pub apex_count: usize,
    pub face_x_count: usize,
    pub face_y_count: usize,
    /// Vertices of x. None for a singular point that is not a vertex.
    pub apex: *const usize,
    pub face_x: *const usize,
    pub face_y: *const usize,
    /// -1 if there is no singularity.
    pub apex_dim: i32,
    pub base_dim: i32,
    /// How many iterated pyramids were merged into this piece.
    pub path_count: usize,
    /// The constant delta in the Jacobian delta * (1 - lambda)^apex_dim * lambda^base_dim.
    pub jacobian: f64,
    pub volume: f64,
}

fn view(piece: &Piece) -> pyraquad_piece {
    pyraquad_piece {
        apex_count: piece.apex.len(),
        face_x_count: piece.face_x.len(),
        face_y_count: piece.face_y.len(),
        apex: piece.apex.as_ptr(),
        face_x: piece.face_x.as_ptr(),
        face_y: piece.face_y.as_ptr(),
        apex_dim: piece.apex_dim.map_or(-1, |dim| dim as i32),
        base_dim: piece.base_dim as i32,
        path_count: piece.path_count,
        jacobian: piece.jacobian,
        volume: piece.volume,
    }
}

/// # Safety
/// The C contract.
unsafe fn decompose(
    scheme: *const pyraquad_scheme,
    pieces: *mut *mut pyraquad_pieces,
    count: *mut usize,
    make: impl FnOnce(&Scheme) -> Result<Vec<Piece>>,
) -> pyraquad_status {
    // SAFETY: the same contract.
    guard(|| unsafe {
        let count = Output::new(count, 0).required("count");
        create("pieces", pieces, || {
            count.as_ref().map_err(Clone::clone)?;
            let made = make(scheme_of(scheme)?)?;
            let mut views = Vec::new();
            views.try_reserve_exact(made.len())?;
            views.extend(made.iter().map(view));
            Ok(pyraquad_pieces {
                views,
                _pieces: made,
            })
        })?;
        count?.set((**pieces).views.len());
        Ok(())
    })
}

/// The decomposition of two reference cells, and its number of pieces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_rule_pieces(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    pieces: *mut *mut pyraquad_pieces,
    count: *mut usize,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe {
        decompose(scheme, pieces, count, |scheme| {
            let (cell_x, ids_x, cell_y, ids_y) = reference_pair(cell_x, ids_x, cell_y, ids_y)?;
            scheme.rule_pieces(cell_x, ids_x, cell_y, ids_y)
        })
    }
}

/// The same for two polytopes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_polytope_pieces(
    scheme: *const pyraquad_scheme,
    x: *const pyraquad_polytope,
    y: *const pyraquad_polytope,
    pieces: *mut *mut pyraquad_pieces,
    count: *mut usize,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe {
        decompose(scheme, pieces, count, |scheme| {
            scheme.pieces(polytope_pair(x, y)?)
        })
    }
}

/// The same for one polytope with a singular set, as in pyraquad_singular_points_get.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_singular_pieces(
    scheme: *const pyraquad_scheme,
    polytope: *const pyraquad_polytope,
    singular_count: usize,
    singular: *const f64,
    pieces: *mut *mut pyraquad_pieces,
    count: *mut usize,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe {
        decompose(scheme, pieces, count, |scheme| {
            scheme.pieces(singular_set(polytope, singular_count, singular)?)
        })
    }
}

/// One piece, counting from 0. Valid until the pieces are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_pieces_get(
    pieces: *const pyraquad_pieces,
    index: usize,
    piece: *mut *const pyraquad_piece,
) -> pyraquad_status {
    guard(|| {
        // SAFETY: the C contract.
        let (mut piece, pieces) = unsafe { (lent("piece", piece)?, object("pieces", pieces)?) };
        let Some(view) = pieces.views.get(index) else {
            let count = pieces.views.len();
            fail!(
                BadArgument,
                "index is {index}, and there are {count} pieces, counted from 0"
            );
        };
        piece.set(view);
        Ok(())
    })
}

/// Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_pieces_free(pieces: *mut pyraquad_pieces) {
    // SAFETY: the C contract.
    unsafe { free(pieces) }
}
