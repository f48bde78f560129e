//! The local matrix of a kernel, from reduced rules.

use super::reduced::Task;
use super::workspace::Reducing;
use super::{Scheme, Workspace};
use crate::basis::Basis;
use crate::error::{Result, fail};
use crate::physical::{Element, Pair, with_pair};
use crate::rule::{Block, Columns, Target};
use crate::vector::{LANES, Lanes, Registers, padded, vectorized};
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most points of a batch. Not a power of two, so that its rows do not collide in the cache.
const BATCH: usize = 520;

/// Points at which a kernel is wanted.
#[derive(Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// The number of points: a multiple of 8.
    pub count: usize,
    /// The length of a row of `z`.
    pub stride: usize,
    /// Coordinate `c` of z_q = x - y is at `c * stride + q`.
    pub z: &'a [f64],
    /// Takes k(z_q), or its real part.
    pub re: &'a mut [f64],
    /// Takes its imaginary part. Empty if the kernel is real.
    pub im: &'a mut [f64],
}

/// Whole vectors of points of a block of moments.
#[derive(Default)]
struct Stretch<'a> {
    columns: Columns<'a>,
    points: Range<usize>,
}

/// Evaluates the kernel on stretches, and sums it against their weights.
struct Contraction<'a, const N: usize> {
    pair: &'a Pair<N>,
    kernel: &'a mut dyn FnMut(Batch<'_>) -> i32,
    /// 1 for a real kernel, 2 for a complex one.
    parts: usize,
    /// Shape: [coordinate, point], then [part, point].
    batch: &'a mut [f64],
    /// Shape: [entry, part, lane].
    sums: &'a mut [f64],
}

impl Scheme {
    /// Writes the integral of φ_i(x) ψ_j(y) k(x - y) to `matrix[i * columns + j]`, where `columns`
    /// is the size of `basis_y`. If `complex`, each entry is two numbers, real part first. The kernel
    /// is called once or more, and returns 0 unless it fails.
    #[expect(clippy::too_many_arguments, reason = "it has those of the C function")]
    pub fn matrix(
        &self,
        workspace: &mut Workspace,
        space_dim: usize,
        x: Element<'_>,
        basis_x: &Basis,
        y: Element<'_>,
        basis_y: &Basis,
        complex: bool,
        kernel: &mut dyn FnMut(Batch<'_>) -> i32,
        matrix: &mut [f64],
    ) -> Result<()> {
        let Workspace {
            prepared,
            planning,
            reducing,
            output,
            ..
        } = workspace;
        let (bases, parts) = ([basis_x, basis_y], 1 + usize::from(complex));
        let len = basis_x.size() * basis_y.size() * parts;
        if matrix.len() != len {
            fail!(
                BadArgument,
                "the matrix holds {} numbers, and these bases need {len}",
                matrix.len()
            );
        }
        let (origin, reduction) =
            self.prepare_bases(space_dim, [x, y], bases, prepared, planning)?;
        let batch_len = (space_dim + parts) * BATCH;
        let (batch, sums) = output
            .resize(batch_len + len * LANES)?
            .split_at_mut(batch_len);
        with_pair!(&prepared.geometry, pair => {
            let task = self.task(pair, prepared.source(origin), reduction, bases);
            let mut contraction = Contraction { pair, kernel, parts, batch, sums };
            contraction.integrate(&task, reducing, matrix)
        })
    }
}

impl<const N: usize> Contraction<'_, N> {
    #[inline]
    fn integrate(
        &mut self,
        task: &Task<'_, N>,
        reducing: &mut Reducing,
        matrix: &mut [f64],
    ) -> Result<()> {
        vectorized!(R if N == 3 => self.run::<R>(task, reducing, matrix))
    }

    #[inline(always)]
    fn run<R: Registers>(
        &mut self,
        task: &Task<'_, N>,
        reducing: &mut Reducing,
        matrix: &mut [f64],
    ) -> Result<()> {
        for at in (0..self.sums.len()).step_by(LANES) {
            Lanes::<R>::zero().store(self.sums, at);
        }
        // Small pieces go to the kernel together.
        let (mut waiting, mut count) = (ArrayVec::<[Stretch<'_>; 8]>::new(), 0);
        for job in &task.source.plan.jobs {
            let Some(block) = task.cached(job, reducing) else {
                task.each_chunk(job, reducing, |_, block| self.add_block(block))?;
                continue;
            };
            let (mut first, end) = (0, padded(block.count()));
            while first < end {
                if count == BATCH || waiting.len() == waiting.capacity() {
                    self.add_apart(&waiting)?;
                    waiting.clear();
                    count = 0;
                }
                let points = first..end.min(first + BATCH - count);
                (first, count) = (points.end, count + points.len());
                waiting.push(Stretch {
                    columns: block.columns(),
                    points,
                });
            }
        }
        self.add::<R>(&waiting)?;
        self.finish::<R>(&task.reduction.functions, matrix)
    }

    fn add_block(&mut self, block: &Block) -> Result<()> {
        self.add_apart(&[Stretch {
            columns: block.columns(),
            points: 0..padded(block.count()),
        }])
    }

    /// Keeps the rare calls out of the common path's code.
    #[inline(never)]
    fn add_apart(&mut self, stretches: &[Stretch<'_>]) -> Result<()> {
        vectorized!(R if N == 3 => self.add::<R>(stretches))
    }

    #[inline(always)]
    fn add<R: Registers>(&mut self, stretches: &[Stretch<'_>]) -> Result<()> {
        let (z, values) = self.batch.split_at_mut(self.pair.space_dim * BATCH);
        let mut count = 0;
        for stretch in stretches {
            self.pair.write_differences::<R>(
                stretch.columns,
                stretch.points.clone(),
                Target::new(z, BATCH, count),
            );
            count += stretch.points.len();
        }
        if count == 0 {
            return Ok(());
        }
        let (re, im) = values.split_at_mut(BATCH);
        let (re, im) = (&mut re[..count], &mut im[..count * (self.parts - 1)]);
        match (self.kernel)(Batch {
            count,
            stride: BATCH,
            z,
            re,
            im,
        }) {
            0 => {}
            status => fail!(KernelFailed, "the kernel returned {status}"),
        }
        let (first_weight, mut first) = (self.pair.layout.columns(), 0);
        for Stretch { columns, points } in stretches {
            let weights = &columns.values[first_weight * columns.stride + points.start..];
            let (re, len) = (&re[first..][..points.len()], points.len());
            match self.parts {
                1 => contract::<R, _>(weights, columns.stride, [re], self.sums),
                _ => contract::<R, _>(
                    weights,
                    columns.stride,
                    [re, &im[first..][..len]],
                    self.sums,
                ),
            }
            first += len;
        }
        Ok(())
    }

    #[inline(always)]
    fn finish<R: Registers>(
        &self,
        [rows, columns]: &[Vec<usize>; 2],
        matrix: &mut [f64],
    ) -> Result<()> {
        let (measure, mut from, mut largest) = (self.pair.measure(), 0, 0);
        for i in rows {
            for j in columns {
                for part in 0..self.parts {
                    let value = Lanes::<R>::load(self.sums, from).sum() * measure;
                    matrix[(i * columns.len() + j) * self.parts + part] = value;
                    largest = value.abs().to_bits().max(largest);
                    from += LANES;
                }
            }
        }
        if largest >= f64::INFINITY.to_bits() {
            fail!(
                NotFinite,
                "the matrix is not finite: the kernel gave an infinite value or a NaN"
            );
        }
        Ok(())
    }
}

/// Adds each row of weights times each part of the kernel to its sum.
#[inline(always)]
fn contract<R: Registers, const PARTS: usize>(
    weights: &[f64],
    stride: usize,
    values: [&[f64]; PARTS],
    sums: &mut [f64],
) {
    // Three rows at a time hide the latency of the additions.
    let mut groups = sums.chunks_exact_mut(3 * PARTS * LANES);
    let mut first = 0;
    for sums in &mut groups {
        contract_rows::<R, 3, PARTS>(&weights[first..], stride, values, sums);
        first += 3 * stride;
    }
    for sums in groups.into_remainder().chunks_exact_mut(PARTS * LANES) {
        contract_rows::<R, 1, PARTS>(&weights[first..], stride, values, sums);
        first += stride;
    }
}

#[inline(always)]
fn contract_rows<R: Registers, const ROWS: usize, const PARTS: usize>(
    weights: &[f64],
    stride: usize,
    values: [&[f64]; PARTS],
    sums: &mut [f64],
) {
    let vectors = values[0].len() / LANES;
    let (mut rows, mut parts) = ([&[][..]; ROWS], [&[][..]; PARTS]);
    for r in 0..ROWS {
        rows[r] = &weights[r * stride..].as_chunks::<LANES>().0[..vectors];
    }
    for p in 0..PARTS {
        parts[p] = &values[p].as_chunks::<LANES>().0[..vectors];
    }
    let mut totals = [[Lanes::<R>::zero(); PARTS]; ROWS];
    for v in 0..vectors {
        for r in 0..ROWS {
            for p in 0..PARTS {
                totals[r][p] += Lanes::<R>::new(rows[r][v]) * parts[p][v];
            }
        }
    }
    for (at, total) in totals.as_flattened().iter().enumerate() {
        (Lanes::<R>::load(sums, at * LANES) + *total).store(sums, at * LANES);
    }
}
