//! Rules for a kernel of x - y alone, with a weight for each pair of basis functions.

use super::task::Task;
use super::workspace::Reducing;
use super::{Scheme, Workspace};
use crate::basis::Basis;
use crate::error::{Result, fail};
use crate::physical::{Element, with_pair};
use crate::rule::{Block, Target};
use crate::simd::{LANES, padded, vectorized};

/// The vectors of points that are written at a time.
const STRETCH: usize = 16;

/// The sum over `q` of `w[(i * columns + j) * stride + q] k(z_q)` approximates the integral of
/// φ_i(x) ψ_j(y) k(x - y). The rows are aligned and padded like those of [`Points`](super::Points).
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
        let Workspace {
            prepared,
            planning,
            reducing,
            output,
            ..
        } = workspace;
        let (bases, entries) = ([basis_x, basis_y], basis_x.size() * basis_y.size());
        let (origin, reduction) =
            self.prepare_bases(space_dim, [x, y], bases, prepared, planning)?;
        let source = prepared.source(origin);
        with_pair!(&prepared.geometry, pair => {
            let task = self.task(pair, source, reduction, bases);
            let count: u64 = source.plan.jobs.iter().map(|job| task.kept(job)).sum();
            if count > self.most_points(space_dim + entries) {
                fail!(
                    MemoryLimit,
                    "{count} points with {entries} weights each are past the memory limit of {} bytes; \
                     ask for the matrix instead",
                    self.budget.limit()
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

impl<const N: usize> Task<'_, N> {
    /// Writes the whole rule, in the caller's order of functions.
    fn write(
        &self,
        reducing: &mut Reducing,
        z: &mut [f64],
        w: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        let (pair, [rows, columns]) = (self.reducer.pair, &self.reduction.functions);
        let mut count = 0;
        let mut append = |block: &Block| {
            let vectors = block.vectors();
            vectorized!(R if N == 3 => {
                pair.write_differences::<R>(vectors, Target::new(z, stride, count));
                for first in (0..vectors.len()).step_by(STRETCH) {
                    let part = vectors.part(first..vectors.len().min(first + STRETCH));
                    let mut stretches = [[1.0; LANES]; STRETCH];
                    if !pair.is_affine {
                        pair.write_stretches(part, Target::new(stretches.as_flattened_mut(), STRETCH * LANES, 0));
                    }
                    let mut from = pair.layout.columns();
                    for i in rows {
                        for j in columns {
                            let row = Target::new(&mut w[(i * columns.len() + j) * stride..], stride, count + first * LANES);
                            let mut at = 0;
                            row.fill(1, part, #[inline(always)] |vector| {
                                at += 1;
                                [vector.get::<R>(from) * stretches[at - 1] * pair.measure()]
                            });
                            from += 1;
                        }
                    }
                }
            });
            count += block.count();
        };
        for job in &self.source.plan.jobs {
            match self.cached(job, reducing) {
                Some(block) => append(block),
                None => self.each_chunk(job, reducing, |_, block| {
                    append(block);
                    Ok(())
                })?,
            }
        }
        if count < stride {
            for row in z.chunks_exact_mut(stride) {
                let last = row[count - 1];
                row[count..].fill(last);
            }
            w.chunks_exact_mut(stride)
                .for_each(|row| row[count..].fill(0.0));
        }
        Ok(())
    }
}
