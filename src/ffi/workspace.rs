//! Workspaces.

use std::cell::{RefCell, RefMut};

use super::arguments::{create, free, object};
use super::guard::guard;
use super::status::pyraquad_status;
use super::views::{
    pyraquad_block, pyraquad_blocks, pyraquad_pairs, pyraquad_points, pyraquad_product,
    pyraquad_products, pyraquad_reduced,
};
use crate::error::fail;
use crate::{Result, Workspace};

/// Memory for one call at a time. Each thread needs its own; it serves any scheme.
pub struct pyraquad_workspace(RefCell<Contents>);

/// A workspace, and the structs that it lends to C.
#[derive(Default)]
pub(super) struct Contents {
    pub(super) core: Workspace,
    pub(super) points: Option<pyraquad_points>,
    pub(super) reduced: Option<pyraquad_reduced>,
    pub(super) blocks: (Vec<pyraquad_block>, Option<pyraquad_blocks>),
    pub(super) products: (
        Vec<pyraquad_product>,
        Vec<*const pyraquad_product>,
        Option<pyraquad_products>,
    ),
    /// On the heap, since the caller passes them back to calls that change the workspace.
    pub(super) pairs: Vec<([Vec<i64>; 2], Option<pyraquad_pairs>)>,
}

/// The argument `workspace`.
///
/// # Safety
/// The C contract.
#[inline(always)]
pub(super) unsafe fn workspace_of<'a>(
    workspace: *mut pyraquad_workspace,
) -> Result<RefMut<'a, Contents>> {
    // SAFETY: the same contract.
    match unsafe { object("workspace", workspace) }?
        .0
        .try_borrow_mut()
    {
        Ok(contents) => Ok(contents),
        Err(_) => fail!(
            BadArgument,
            "the workspace is in use by another call: each thread, and a kernel, needs its own"
        ),
    }
}

/// An empty workspace. It grows to the largest pair that it is used for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_workspace_new(
    workspace: *mut *mut pyraquad_workspace,
) -> pyraquad_status {
    let empty = || Ok(pyraquad_workspace(RefCell::default()));
    // SAFETY: the C contract.
    guard(|| unsafe { create("workspace", workspace, empty) })
}

/// Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_workspace_free(workspace: *mut pyraquad_workspace) {
    // SAFETY: the C contract.
    unsafe { free(workspace) }
}
