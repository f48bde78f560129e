//! Rules for a kernel of x - y alone, with a weight for each pair of basis functions.

use super::handle::Scheme;
use super::workspace::Workspace;
use crate::basis::Basis;
use crate::error::{Result, fail};
use crate::integrate::{Domain, Task, prepare_bases};
use crate::pair::{Element, with_pair};
use crate::simd::padded;

/// The sum over `q` of `w[(i * columns + j) * stride + q] k(z_q)` approximates the integral of
/// φ_i(x) ψ_j(y) k(x - y). The rows are aligned and padded like those of [`Points`](crate::Points).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reduced<'a> {
    /// The number of points.
    pub count: usize,
    /// The length of a row of `z` or `w`.
    pub stride: usize,
    /// The rows of `z`.
    pub space_dim: usize,
    /// The number of functions φ.
    pub rows: usize,
    /// The number of functions ψ.
    pub columns: usize,
    /// Coordinate `c` of point `q` is at `c * stride + q`.
    pub z: &'a [f64],
    /// The weights.
    pub w: &'a [f64],
}

impl Scheme {
    /// The reduced rule for two elements: directions along which x - y is constant are summed
    /// beforehand, and for a homogeneous kernel the radial one too. Elements that are not affine
    /// get a right rule, but not a shorter one. With a tolerance, the bases give their own degrees.
    pub fn reduced<'w>(
        &self,
        workspace: &'w mut Workspace,
        space_dim: usize,
        x: Element<'_>,
        basis_x: &Basis,
        y: Element<'_>,
        basis_y: &Basis,
    ) -> Result<Reduced<'w>> {
        let (bases, entries) = ([basis_x, basis_y], basis_x.size() * basis_y.size());
        let (store, domain) = (&self.store, Domain::Elements { space_dim, x, y });
        let (prepared, planning) = (&mut workspace.pair.prepared, &mut workspace.pair.planning);
        let (origin, reduction) =
            prepare_bases(store, &domain, (bases, false), prepared, planning)?;
        let (reducing, output) = (&mut workspace.pair.reducing, &mut workspace.pair.output);
        let source = prepared.source(origin);
        with_pair!(&prepared.geometry, pair => {
            let task = Task::new(store, pair, source, reduction, bases);
            let count: u64 = source.plan.jobs.iter().map(|job| task.kept(job)).sum();
            if count > store.most_points(space_dim + entries) {
                fail!(
                    MemoryLimit,
                    "{count} points with {entries} weights each are past the memory limit of {} bytes; \
                     ask for the matrix instead",
                    store.budget.limit()
                );
            }
            let (count, stride) = (count as usize, padded(count as usize));
            let (z, w) = output.resize((space_dim + entries) * stride)?.split_at_mut(space_dim * stride);
            task.write(reducing, z, w, stride)?;
            // Within the limit on coefficients, only huge elements can overflow.
            if pair.measure() > 1e100 && w.iter().any(|w| w.is_infinite()) {
                fail!(NotFinite, "the weights do not fit a double; use another unit of length");
            }
            Ok(Reduced { count, stride, space_dim, rows: basis_x.size(), columns: basis_y.size(), z, w })
        })
    }
}
