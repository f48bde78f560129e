//! All the points of a physical pair, in a workspace.

use super::handle::Scheme;
use super::workspace::{PairMemory, Workspace};
use crate::adapt::Request;
use crate::error::Result;
use crate::integrate::Domain;
use crate::mesh::Normals;
use crate::rule::Sink;
use crate::simd::{LANES, padded};

/// The sum of `w[q] f(x_q, y_q)` approximates the integral of the whole integrand `f`.
///
/// Coordinate `c` of point `q` is at `c * stride + q`. Each row is aligned to 64 bytes, and padded
/// from `count` to `stride` with harmless points of weight zero.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Points<'a> {
    /// The number of points.
    pub count: usize,
    /// The length of a row.
    pub stride: usize,
    /// The rows of `x`, `y` and `diff`.
    pub space_dim: usize,
    /// The rows of `ref_x`.
    pub dim_x: usize,
    /// The rows of `ref_y`.
    pub dim_y: usize,
    /// The points of the first element.
    pub x: &'a [f64],
    /// The points of the second element.
    pub y: &'a [f64],
    /// x - y, free of cancellation: give this to the kernel.
    pub diff: &'a [f64],
    /// The weights, with the Jacobians.
    pub w: &'a [f64],
    /// The reference coordinates of x, for the basis functions. On a polytope they are `x`.
    pub ref_x: &'a [f64],
    /// The same for y.
    pub ref_y: &'a [f64],
    /// The unit normal at x, in `space_dim` rows. Only a mesh gives it, and only on a curve in the plane or
    /// a surface in space. Else it is empty.
    pub normal_x: &'a [f64],
    /// The same at y.
    pub normal_y: &'a [f64],
}

impl Scheme {
    /// The points of a domain. With a tolerance, degrees and subdivision follow from its geometry.
    pub fn points<'w>(
        &self,
        workspace: &'w mut Workspace,
        domain: Domain<'_>,
    ) -> Result<Points<'w>> {
        points_for(self.request(0), &mut workspace.pair, domain, [None; 2])
    }
}

/// The request may have as many points as the memory limit holds.
#[inline]
pub(super) fn points_for<'w>(
    request: Request<'_, '_>,
    workspace: &'w mut PairMemory,
    domain: Domain<'_>,
    normals: [Option<Normals<'_>>; 2],
) -> Result<Points<'w>> {
    let (store, prepared) = (request.store, &mut workspace.prepared);
    let space_dim = domain.space_dim();
    let own_rows = match domain {
        Domain::Elements { x, y, .. } => [x.cell.dim(), y.cell.dim()],
        _ => [0, 0],
    };
    let all_rows = space_dim
        .saturating_mul(3 + normals.iter().flatten().count())
        .saturating_add(1 + own_rows[0] + own_rows[1]);
    let request = Request {
        most: store.most_points(all_rows),
        ..request
    };
    let origin = prepared.prepare(request, &domain, &mut workspace.planning)?;
    // The points lie on the elements, whatever the tolerance.
    prepared.geometry.low.lengthen(request.bubbles);
    let (rows, count) = (prepared.rows(origin), prepared.plan.count as usize);
    let stride = padded(count);

    let mut rest = workspace.output.resize(all_rows * stride)?;
    let mut take = |rows: usize| rest.split_off_mut(..rows * stride).filter(|_| rows > 0);
    let (x, y, diff, w) = (take(space_dim), take(space_dim), take(space_dim), take(1));
    let (ref_x, ref_y) = (take(own_rows[0]), take(own_rows[1]));
    let [mut normal_x, mut normal_y] = normals.map(|normals| normals.and_then(|_| take(space_dim)));
    let mut sink = Sink::new([x, y, diff, w, ref_x, ref_y], stride);
    let (range, sampling) = (0..count as u64, &mut workspace.sampling);
    prepared.write_points(store, origin, range, sampling, &mut sink)?;

    let lend =
        |buffer: &mut Option<&'w mut [f64]>| -> &'w [f64] { buffer.take().unwrap_or_default() };
    let [x, y, diff, w, ref_x, ref_y] = sink.buffers.all().map(lend);
    let (ref_x, ref_y) = origin.oriented().map_or((x, y), |_| (ref_x, ref_y));
    for (normals, (reference, rows)) in normals
        .iter()
        .zip([(ref_x, &mut normal_x), (ref_y, &mut normal_y)])
    {
        if let (Some(normals), Some(rows)) = (normals, rows) {
            normals.write(
                reference.as_chunks().0,
                [stride / LANES; 2],
                rows.as_chunks_mut().0,
            );
        }
    }
    Ok(Points {
        count,
        stride,
        space_dim,
        dim_x: rows.ref_x,
        dim_y: rows.ref_y,
        x,
        y,
        diff,
        w,
        ref_x,
        ref_y,
        normal_x: lend(&mut normal_x),
        normal_y: lend(&mut normal_y),
    })
}
