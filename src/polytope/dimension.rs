//! The dimension of a hull: checked if the caller states it, else inferred where it is beyond doubt.

use super::boundary::boundary;
use super::faces::Faces;
use super::vertex_list::VertexList;
use crate::error::{Result, fail};
use crate::limits::{MAX_DIM, MAX_VERTICES};
use crate::numeric::{Qr, has_long_number, norm, resolution};
use crate::tuning::{
    CUT_OFF_WITNESSES, DOUBTFUL_THICKNESS, HARMLESS_NOISE, PIVOT_SPREAD, ROUGHEST_FACE,
};

/// Gives the list the dimension that the caller states. `flatness` is in the list's unit.
pub fn impose(list: &mut VertexList, dim: usize, flatness: Option<f64>) -> Result<()> {
    if dim > MAX_DIM {
        fail!(TooLarge, "dim is {dim}, past the limit of {MAX_DIM}");
    }
    if dim > list.space_dim {
        let space_dim = list.space_dim;
        fail!(
            BadArgument,
            "dim is {dim}, more than space_dim, {space_dim}"
        );
    }
    list.set_dim(dim);
    if list.frame.dim < dim {
        let (count, spanned) = (list.ids.len(), list.frame.dim);
        fail!(
            Degenerate,
            "dim is {dim}, but the {count} vertices span only {spanned} dimensions"
        );
    }
    let judged = list.displacement().max(DOUBTFUL_THICKNESS * list.size);
    let allowed = flatness.unwrap_or(judged.max(list.fine_noise(list.size)));
    if list.off_plane <= allowed.max(list.rounding()) {
        return Ok(());
    }
    let warp = warp(list);
    if warp > allowed {
        fail!(
            BadArgument,
            "dim is {dim}, but the vertices are {:.1e} off the nearest plane of {dim} dimensions, \
             and {} {:.1e}. A warped quadrilateral is a standard cell: pass it as one. Split any \
             other warped polygon, or state a flatness up to which it may be flattened",
            warp * list.unit,
            flatness.map_or(
                "the rounding of their coordinates explains only",
                |_| "flatness is"
            ),
            allowed * list.unit
        );
    }
    Ok(())
}

/// About the least distance from a plane that all vertices keep. The mean square of the residuals
/// of a least-squares fit is never more, and the largest of them seldom twice as much.
fn warp(list: &VertexList) -> f64 {
    let count = list.ids.len();
    let column = |value: &dyn Fn(usize) -> f64| -> [f64; MAX_VERTICES] {
        std::array::from_fn(|v| if v < count { value(v) } else { 0.0 })
    };
    let slopes = (0..list.frame.dim).map(|axis| column(&|v| list.local[v][axis]));
    let affine: Qr<MAX_VERTICES, { MAX_DIM + 1 }> =
        Qr::of([column(&|_| 1.0)].into_iter().chain(slopes));
    let offsets: Vec<_> = list.points().iter().map(|p| list.frame.offset(p)).collect();
    let mut squares = vec![0.0; count];
    for c in 0..list.space_dim {
        let residuals = affine.reject(column(&|v| offsets[v][c]));
        squares
            .iter_mut()
            .zip(residuals)
            .for_each(|(sum, r)| *sum += r * r);
    }
    let mean = squares.iter().sum::<f64>() / count as f64;
    let largest = squares.into_iter().fold(0.0, f64::max);
    mean.sqrt().max(0.5 * largest.sqrt())
}

/// Gives the list the least dimension that holds it to twelve digits. Refuses a list that may as
/// well be a rounded polytope of fewer dimensions as a thin one of more.
pub fn infer(list: &mut VertexList) -> Result<()> {
    let doubtful = (PIVOT_SPREAD * list.displacement()).max(DOUBTFUL_THICKNESS * list.size);
    let noise = list.fine_noise(list.size);
    let harmless = noise
        .min(HARMLESS_NOISE[0] * list.size)
        .max(list.rounding());
    for dim in 0..=MAX_DIM {
        list.set_dim(dim);
        let thickness = list.off_plane;
        if thickness <= harmless {
            return Ok(());
        }
        if dim == 0 || thickness > doubtful.max(noise) {
            continue;
        }
        let is_rounding = thickness <= rounding_across(list);
        if is_rounding && thickness <= noise {
            return Ok(());
        }
        if is_rounding || passes_for_flat(list) {
            fail!(
                Degenerate,
                "the {} vertices are only {:.1e} off a plane of {dim} dimensions, at a size of \
                 {:.1e}, so they may be a rounded polytope of {dim} dimensions or a thin one of \
                 more; state which with pyraquad_polytope_new_dim (in Rust, Polytope::with_dim)",
                list.ids.len(),
                thickness * list.unit,
                list.size * list.unit
            );
        }
    }
    fail!(TooLarge, "the vertices span more than {MAX_DIM} dimensions")
}

/// The thickness that rounding is seen to make across the list's plane. A coordinate with short
/// numbers or two values, such as the height of a thin box, shows none.
fn rounding_across(list: &VertexList) -> f64 {
    let offsets = list.points().into_iter().map(|p| list.frame.offset(&p));
    let across = offsets.max_by(|a, b| norm(a).total_cmp(&norm(b)));
    let moved = |(c, part): (usize, f64)| {
        let mut values: Vec<_> = list.column(c).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let shows = values.len() >= CUT_OFF_WITNESSES && has_long_number(&values);
        let own = (resolution(&values) / list.unit).min(list.resolution);
        f64::from(shows) * own * part.abs() / list.off_plane
    };
    let parts = across.into_iter().flatten().take(list.space_dim);
    PIVOT_SPREAD * parts.enumerate().map(moved).sum::<f64>()
}

/// Whether the vertices, projected on their plane, are those of a polytope. Of a thin box, a prism,
/// a needle or a cap, some coincide or fall inside.
fn passes_for_flat(list: &VertexList) -> bool {
    let blur = PIVOT_SPREAD * list.off_plane;
    let has_faces = |simplices: Vec<_>| {
        let tolerances = [blur.min(ROUGHEST_FACE * list.width()), list.tolerance];
        tolerances
            .iter()
            .any(|&t| Faces::new(list, &simplices, t).is_ok())
    };
    list.frame.dim > 1
        && blur < list.width().min(list.closest_pair().0)
        && boundary(list).is_ok_and(has_faces)
}
