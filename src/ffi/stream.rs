//! Streams: rules delivered in blocks.

use super::arguments::{
    Output, array_mut, bounded, check_pointer, create, free, most_rows, object,
};
use super::cell::{element_pair, pyraquad_cell, reference_pair};
use super::guard::guard;
use super::polytope::{polytope_pair, pyraquad_polytope, singular_set};
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::pyraquad_status;
use super::workspace::{pyraquad_workspace, workspace_of};
use crate::error::fail;
use crate::limits::MAX_SPACE_DIM;
use crate::{Buffers, Domain, Result, Scheme, Stream};

/// A rule of any size, delivered in blocks into the caller's buffers. It copies its geometry, and
/// must be freed before its scheme.
pub struct pyraquad_stream(Stream<'static>);

/// # Safety
/// The C contract, by which the scheme outlives the stream.
unsafe fn open(
    scheme: *const pyraquad_scheme,
    stream: *mut *mut pyraquad_stream,
    make: impl FnOnce(&'static Scheme) -> Result<Stream<'static>>,
) -> pyraquad_status {
    // SAFETY: the same contract.
    guard(|| unsafe {
        create("stream", stream, || {
            make(scheme_of(scheme)?).map(pyraquad_stream)
        })
    })
}

/// The points of pyraquad_rule_get as a stream. Its x and y are ref_x and ref_y; it has no diff.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_rule_stream(
    scheme: *const pyraquad_scheme,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    stream: *mut *mut pyraquad_stream,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe {
        open(scheme, stream, |scheme| {
            let (cell_x, ids_x, cell_y, ids_y) = reference_pair(cell_x, ids_x, cell_y, ids_y)?;
            scheme.rule_stream(cell_x, ids_x, cell_y, ids_y)
        })
    }
}

/// The points of pyraquad_points_get as a stream. The ids may be null as there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_points_stream(
    scheme: *const pyraquad_scheme,
    space_dim: i32,
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    vertices_x: *const f64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
    vertices_y: *const f64,
    stream: *mut *mut pyraquad_stream,
) -> pyraquad_status {
    let (x, y) = ((cell_x, ids_x, vertices_x), (cell_y, ids_y, vertices_y));
    // SAFETY: the C contract.
    unsafe {
        open(scheme, stream, |scheme| {
            let (space_dim, x, y) = element_pair(scheme, space_dim, x, y)?;
            scheme.stream(Domain::Elements { space_dim, x, y })
        })
    }
}

/// The points of pyraquad_polytope_points_get as a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_polytope_points_stream(
    scheme: *const pyraquad_scheme,
    x: *const pyraquad_polytope,
    y: *const pyraquad_polytope,
    stream: *mut *mut pyraquad_stream,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe { open(scheme, stream, |scheme| scheme.stream(polytope_pair(x, y)?)) }
}

/// The points of pyraquad_singular_points_get as a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_singular_points_stream(
    scheme: *const pyraquad_scheme,
    polytope: *const pyraquad_polytope,
    singular_count: usize,
    singular: *const f64,
    stream: *mut *mut pyraquad_stream,
) -> pyraquad_status {
    // SAFETY: the C contract.
    unsafe {
        open(scheme, stream, |scheme| {
            scheme.stream(singular_set(polytope, singular_count, singular)?)
        })
    }
}

/// The number of points in all, and the dimensions as in pyraquad_points. space_dim is 0 for
/// pyraquad_rule_stream. Any output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_stream_size(
    stream: *const pyraquad_stream,
    count: *mut u64,
    space_dim: *mut i32,
    dim_x: *mut i32,
    dim_y: *mut i32,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let mut count = Output::new(count, 0);
        let [mut space_dim, mut dim_x, mut dim_y] =
            [space_dim, dim_x, dim_y].map(|to| Output::new(to, 0));
        let stream = &object("stream", stream)?.0;
        let rows = stream.rows();
        count.set(stream.count());
        space_dim.set(rows.diff as i32);
        dim_x.set(rows.ref_x as i32);
        dim_y.set(rows.ref_y as i32);
        Ok(())
    })
}

/// Writes the points from index * block_size on, and their count: block_size, fewer in the last
/// block, 0 past the end. The buffers are those of pyraquad_points with block_size as the stride.
/// Any may be null, and none may overlap. Threads may share the stream, but not the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_stream_block(
    stream: *const pyraquad_stream,
    workspace: *mut pyraquad_workspace,
    index: u64,
    block_size: usize,
    x: *mut f64,
    y: *mut f64,
    diff: *mut f64,
    w: *mut f64,
    ref_x: *mut f64,
    ref_y: *mut f64,
    count: *mut usize,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let mut count = Output::new(count, 0).required("count")?;
        let stream = &object("stream", stream)?.0;
        let buffers = buffers(stream, block_size, [x, y, diff, w, ref_x, ref_y])?;
        count.set(stream.block(
            &mut workspace_of(workspace)?.core,
            index,
            block_size,
            buffers,
        )?);
        Ok(())
    })
}

/// The same for the points after those that this call last gave. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_stream_next(
    stream: *mut pyraquad_stream,
    workspace: *mut pyraquad_workspace,
    block_size: usize,
    x: *mut f64,
    y: *mut f64,
    diff: *mut f64,
    w: *mut f64,
    ref_x: *mut f64,
    ref_y: *mut f64,
    count: *mut usize,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let mut count = Output::new(count, 0).required("count")?;
        check_pointer("stream", stream)?;
        let stream = &mut (*stream).0;
        let buffers = buffers(stream, block_size, [x, y, diff, w, ref_x, ref_y])?;
        count.set(stream.next_block(&mut workspace_of(workspace)?.core, block_size, buffers)?);
        Ok(())
    })
}

/// Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_stream_free(stream: *mut pyraquad_stream) {
    // SAFETY: the C contract.
    unsafe { free(stream) }
}

/// The arguments `x` to `ref_y`.
///
/// # Safety
/// The C contract.
unsafe fn buffers<'a>(
    stream: &Stream,
    block_size: usize,
    pointers: [*mut f64; 6],
) -> Result<Buffers<'a>> {
    const NAMES: [&str; 6] = ["x", "y", "diff", "w", "ref_x", "ref_y"];
    let block_size = bounded("block_size", block_size, most_rows(MAX_SPACE_DIM))?;
    let rows = stream.rows();
    let lengths = [rows.x, rows.y, rows.diff, 1, rows.ref_x, rows.ref_y].map(|n| n * block_size);
    let given = || (0..6).filter(|&i| !pointers[i].is_null());
    let end = |i: usize| pointers[i].wrapping_add(lengths[i]);
    for i in given() {
        let overlaps = |&j: &usize| j < i && pointers[i].max(pointers[j]) < end(i).min(end(j));
        if let Some(j) = given().find(overlaps) {
            fail!(
                BadArgument,
                "the buffers {} and {} overlap: with block_size {block_size} they hold {} and {} values",
                NAMES[j],
                NAMES[i],
                lengths[j],
                lengths[i]
            );
        }
    }
    let mut slices = [const { None }; 6];
    for i in given() {
        // SAFETY: the caller's buffers have these lengths, and they are disjoint.
        slices[i] = Some(unsafe { array_mut(NAMES[i], pointers[i], lengths[i]) }?);
    }
    let [x, y, diff, w, ref_x, ref_y] = slices;
    Ok(Buffers {
        x,
        y,
        diff,
        w,
        ref_x,
        ref_y,
    })
}
