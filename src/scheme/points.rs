//! All the points of a physical pair, in a workspace.

use super::planning::Demand;
use super::prepare::Origin;
use super::workspace::{Prepared, Sampling};
use super::{Domain, Scheme, Workspace};
use crate::error::Result;
use crate::physical::with_pair;
use crate::rule::{Buffers, Sink};
use crate::simd::padded;
use std::ops::Range;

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
}

impl Scheme {
    /// The points of a domain. With a tolerance, degrees and subdivision follow from its geometry.
    pub fn points<'w>(
        &self,
        workspace: &'w mut Workspace,
        domain: Domain<'_>,
    ) -> Result<Points<'w>> {
        let Workspace {
            prepared,
            planning,
            sampling,
            output,
            ..
        } = workspace;
        let space_dim = domain.space_dim();
        let own_rows = match domain {
            Domain::Elements { x, y, .. } => [x.cell.dim(), y.cell.dim()],
            _ => [0, 0],
        };
        let all_rows = space_dim
            .saturating_mul(3)
            .saturating_add(1 + own_rows[0] + own_rows[1]);
        let demand = Demand {
            basis_degrees: [self.options.basis_degree; 2],
            most: self.most_points(all_rows),
        };
        let origin = self.prepare(&domain, demand, prepared, planning)?;
        let (rows, count) = (prepared.rows(origin), prepared.plan.count as usize);
        let stride = padded(count);

        let mut rest = output.resize(all_rows * stride)?;
        let mut take = |rows: usize| rest.split_off_mut(..rows * stride).filter(|_| rows > 0);
        let (x, y, diff, w) = (take(space_dim), take(space_dim), take(space_dim), take(1));
        let buffers = Buffers {
            x,
            y,
            diff,
            w,
            ref_x: take(own_rows[0]),
            ref_y: take(own_rows[1]),
        };
        let mut sink = Sink {
            buffers,
            stride,
            count: 0,
        };
        self.write_points(prepared, origin, 0..count as u64, sampling, &mut sink)?;

        let lend = |buffer: Option<&'w mut [f64]>| -> &'w [f64] { buffer.unwrap_or_default() };
        let Buffers {
            x,
            y,
            diff,
            w,
            ref_x,
            ref_y,
        } = sink.buffers;
        let (x, y, diff, w) = (lend(x), lend(y), lend(diff), lend(w));
        let (ref_x, ref_y) = match origin {
            Origin::Polytopes => (x, y),
            _ => (lend(ref_x), lend(ref_y)),
        };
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
        })
    }

    /// How many points of this many numbers the memory limit allows in a workspace.
    #[inline]
    pub(super) fn most_points(&self, rows: usize) -> u64 {
        (self.budget.limit().min(isize::MAX as usize) / size_of::<f64>() / rows) as u64
    }

    /// Writes the points in `range`, and their padding.
    #[inline]
    pub(super) fn write_points(
        &self,
        prepared: &Prepared,
        origin: Origin<'_>,
        range: Range<u64>,
        sampling: &mut Sampling,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let placements = origin.oriented().map(|oriented| &oriented.placements);
        let write =
            |block: &_| with_pair!(&prepared.geometry, pair => pair.write(placements, block, sink));
        self.each_block(prepared.source(origin), range, sampling, write)?;
        sink.pad(&prepared.rows(origin));
        Ok(())
    }
}
