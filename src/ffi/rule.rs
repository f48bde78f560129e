//! Rules on reference cells, and what can be asked before one is built.

use std::panic::{self, AssertUnwindSafe};

use super::arguments::{Output, lent};
use super::cell::{pyraquad_cell, reference_pair};
use super::guard::guard;
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::{PYRAQUAD_OK, pyraquad_status};
use super::views::{pyraquad_rule, view};

/// The rule for two reference cells, valid until the scheme is freed. The ids are the mesh's global
/// vertex numbers, one for each vertex of the cell; equal ids make the contact. With none equal it
/// is a regular rule. Once cached, a rule is found without a lock or an allocation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_rule_get(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    rule: *mut *const pyraquad_rule,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe {
        if lend_cached(scheme, cell_x, ids_x, cell_y, ids_y, rule).is_some() {
            return PYRAQUAD_OK;
        }
        lend_built(scheme, cell_x, ids_x, cell_y, ids_y, rule)
    }
}

/// A hit only compares integers and follows pointers, so it is spared the cost of the guard.
///
/// # Safety
/// The C contract.
#[inline(always)]
unsafe fn lend_cached(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    rule: *mut *const pyraquad_rule,
) -> Option<()> {
    // SAFETY: the same contract.
    let hit = || unsafe {
        let (cell_x, ids_x, cell_y, ids_y) = reference_pair(cell_x, ids_x, cell_y, ids_y).ok()?;
        let cached = (scheme_of(scheme).ok()?).cached_rule(cell_x, ids_x, cell_y, ids_y)?;
        lent("rule", rule).ok()?.set(view(cached));
        Some(())
    };
    panic::catch_unwind(AssertUnwindSafe(hit)).ok()?
}

/// # Safety
/// The C contract.
#[cold]
#[inline(never)]
unsafe fn lend_built(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    rule: *mut *const pyraquad_rule,
) -> pyraquad_status {
    // SAFETY: the same contract.
    guard(|| unsafe {
        let mut rule = lent("rule", rule)?;
        let (cell_x, ids_x, cell_y, ids_y) = reference_pair(cell_x, ids_x, cell_y, ids_y)?;
        rule.set(view(scheme_of(scheme)?.rule(cell_x, ids_x, cell_y, ids_y)?));
        Ok(())
    })
}

/// The number of points of that rule, without building it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_rule_size(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    count: *mut u64,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let mut count = Output::new(count, 0).required("count")?;
        let (cell_x, ids_x, cell_y, ids_y) = reference_pair(cell_x, ids_x, cell_y, ids_y)?;
        count.set(scheme_of(scheme)?.rule_size(cell_x, ids_x, cell_y, ids_y)?);
        Ok(())
    })
}

/// How two cells touch: the dimension of the common face (-1 if there is none), its number of
/// vertices, the number of pieces, and a number that two pairs share exactly when they have the
/// same contact type. Any output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_contact_get(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    dim: *mut i32,
    vertex_count: *mut usize,
    piece_count: *mut usize,
    type_id: *mut u64,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut dim, mut type_id) = (Output::new(dim, 0), Output::new(type_id, 0));
        let mut vertex_count = Output::new(vertex_count, 0);
        let mut piece_count = Output::new(piece_count, 0);
        let (cell_x, ids_x, cell_y, ids_y) = reference_pair(cell_x, ids_x, cell_y, ids_y)?;
        let contact = scheme_of(scheme)?.contact(cell_x, ids_x, cell_y, ids_y)?;
        dim.set(contact.dim.map_or(-1, |dim| dim as i32));
        vertex_count.set(contact.vertex_count);
        piece_count.set(contact.piece_count);
        type_id.set(contact.type_id);
        Ok(())
    })
}
