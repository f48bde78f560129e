//! The structs through which C reads arrays that a scheme or a workspace owns.

use std::mem::offset_of;

use crate::rule::Header;
use crate::{Points, Product, Rule};

/// The sum of w[q] f(x_q, y_q) approximates the integral of the whole integrand f, singular factor
/// included, over the two reference cells, in the caller's own vertex numbering.
#[repr(C)]
pub struct pyraquad_rule {
    pub count: usize,
    pub stride: usize,
    pub dim_x: i32,
    pub dim_y: i32,
    /// x[c * stride + q] for c < dim_x.
    pub x: *const f64,
    /// y[c * stride + q] for c < dim_y.
    pub y: *const f64,
    /// w[q].
    pub w: *const f64,
}

/// A rule's header is a `pyraquad_rule`, with `AtomicPtr` for the pointers, which has their layout.
pub(super) fn view(rule: &Rule) -> *const pyraquad_rule {
    type C = pyraquad_rule;
    const {
        let (dims, arrays) = (offset_of!(Header, dims), offset_of!(Header, arrays));
        assert!(size_of::<C>() == size_of::<Header>() && align_of::<C>() <= align_of::<Header>());
        assert!(offset_of!(C, count) == offset_of!(Header, count));
        assert!(offset_of!(C, stride) == offset_of!(Header, stride));
        assert!(offset_of!(C, dim_x) == dims && offset_of!(C, dim_y) == dims + size_of::<i32>());
        assert!(offset_of!(C, x) == arrays);
        assert!(offset_of!(C, y) == arrays + size_of::<*const f64>());
        assert!(offset_of!(C, w) == arrays + 2 * size_of::<*const f64>());
    }
    std::ptr::from_ref(rule.header()).cast()
}

/// The sum of w[q] f(x_q, y_q) approximates the integral of the whole integrand f over two
/// physical elements. Valid until the workspace is used again, or it or the scheme is freed.
#[repr(C)]
pub struct pyraquad_points {
    pub count: usize,
    pub stride: usize,
    /// x[c * stride + q] for c < space_dim.
    pub x: *const f64,
    /// Like x.
    pub y: *const f64,
    /// x - y, free of cancellation: give this to the kernel.
    pub diff: *const f64,
    /// w[q], with the Jacobians.
    pub w: *const f64,
    /// For the basis functions: ref_x[c * stride + q] for c < dim_x. On a polytope it is x.
    pub ref_x: *const f64,
    /// The same for y, with c < dim_y.
    pub ref_y: *const f64,
    pub space_dim: i32,
    pub dim_x: i32,
    pub dim_y: i32,
    /// The unit normal at x, like x. Only pyraquad_mesh_points_get gives it, and only on a curve in the
    /// plane or a surface in space. Else it is null.
    pub normal_x: *const f64,
    /// The same at y.
    pub normal_y: *const f64,
}

/// Null for an array that is left out.
pub(super) fn or_null<T>(row: &[T]) -> *const T {
    if row.is_empty() {
        std::ptr::null()
    } else {
        row.as_ptr()
    }
}

#[inline(always)]
pub(super) fn points_view(points: &Points<'_>) -> pyraquad_points {
    pyraquad_points {
        count: points.count,
        stride: points.stride,
        x: points.x.as_ptr(),
        y: points.y.as_ptr(),
        diff: points.diff.as_ptr(),
        w: points.w.as_ptr(),
        ref_x: points.ref_x.as_ptr(),
        ref_y: points.ref_y.as_ptr(),
        space_dim: points.space_dim as i32,
        dim_x: points.dim_x as i32,
        dim_y: points.dim_y as i32,
        normal_x: or_null(points.normal_x),
        normal_y: or_null(points.normal_y),
    }
}

/// The sum over q of w[(i * columns + j) * stride + q] k(z_q) approximates the integral of
/// phi_i(x) psi_j(y) k(x - y). Valid as long as a pyraquad_points.
#[repr(C)]
pub struct pyraquad_reduced {
    pub count: usize,
    pub stride: usize,
    /// The size of basis_x, whose functions are phi_i.
    pub rows: usize,
    /// The size of basis_y, whose functions are psi_j.
    pub columns: usize,
    /// z[c * stride + q] for c < space_dim.
    pub z: *const f64,
    pub w: *const f64,
    pub space_dim: i32,
}

/// A list of pairs: element x[p] of one mesh with element y[p] of the other, for p < count.
#[repr(C)]
pub struct pyraquad_pairs {
    pub count: usize,
    pub x: *const i64,
    pub y: *const i64,
}

/// Part of the rule of a pair, on the two reference cells.
#[repr(C)]
pub struct pyraquad_block {
    pub rule: *const pyraquad_rule,
    /// Its number in the scheme's cache, counted from 0. Equal numbers mean the same rule, which is
    /// valid until the scheme is freed. -1 for one that serves this pair alone, and is valid as long as
    /// a pyraquad_points.
    pub id: i64,
}

/// The rule of a pair: the sum of blocks[b] for b < count.
#[repr(C)]
pub struct pyraquad_blocks {
    pub count: usize,
    pub blocks: *const pyraquad_block,
}

/// Part of the rule of a pair, on the two reference cells, as blocks in which each point of x goes with
/// each point of y. It is the sum of w_x[p] w_y[q] f(x_p, y_q) over p = b * count_x + i and
/// q = b * count_y + j, for b < block_count, i < count_x and j < count_y. Only the last block is padded.
#[repr(C)]
pub struct pyraquad_product {
    pub block_count: usize,
    pub count_x: usize,
    pub count_y: usize,
    pub stride_x: usize,
    pub stride_y: usize,
    pub dim_x: i32,
    pub dim_y: i32,
    /// x[c * stride_x + p] for c < dim_x.
    pub x: *const f64,
    /// y[c * stride_y + q] for c < dim_y.
    pub y: *const f64,
    pub w_x: *const f64,
    pub w_y: *const f64,
    /// As a pyraquad_block's, but no block has the number of a product. Unless it is -1, the four arrays
    /// are valid until the scheme is freed. This struct is valid only as long as its list.
    pub id: i64,
}

pub(super) fn product_view(product: &Product<'_>) -> pyraquad_product {
    pyraquad_product {
        block_count: product.block_count,
        count_x: product.count_x,
        count_y: product.count_y,
        stride_x: product.stride_x,
        stride_y: product.stride_y,
        dim_x: product.dim_x as i32,
        dim_y: product.dim_y as i32,
        x: product.x.as_ptr(),
        y: product.y.as_ptr(),
        w_x: product.w_x.as_ptr(),
        w_y: product.w_y.as_ptr(),
        id: id_view(product.id),
    }
}

pub(super) fn id_view(id: Option<usize>) -> i64 {
    id.map_or(-1, |id| id as i64)
}

/// The rule of a pair: the sum of *products[k] for k < count.
#[repr(C)]
pub struct pyraquad_products {
    pub count: usize,
    pub products: *const *const pyraquad_product,
}
