//! The local matrix of a kernel, from reduced rules.

use super::task::{Reducing, Task};
use crate::error::{Result, fail};
use crate::pair::Pair;
use crate::rule::{RowWriter, Vectors};
use crate::simd::{F64x8, LANES, Lanes, Registers, vectorized};
use crate::tuning::BATCH;
use tinyvec::ArrayVec;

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

/// Evaluates the kernel on blocks of moments, and sums it against their weights.
pub struct Contraction<'a, const N: usize> {
    pub pair: &'a Pair<N>,
    pub kernel: &'a mut dyn FnMut(Batch<'_>) -> i32,
    /// 1 for a real kernel, 2 for a complex one.
    pub parts: usize,
    /// Shape: [coordinate, point], then [part, point], then the stretches of a non-affine pair.
    pub batch: &'a mut [f64],
    /// Shape: [entry, part, lane].
    pub sums: &'a mut [F64x8],
}

impl<const N: usize> Contraction<'_, N> {
    #[inline]
    pub fn integrate(
        &mut self,
        task: &Task<'_, N>,
        reducing: &mut Reducing,
        matrix: &mut [f64],
    ) -> Result<()> {
        self.sums.fill([0.0; LANES]);
        // Small pieces go to the kernel together.
        let (mut waiting, mut room) = (ArrayVec::<[Vectors<'_>; 8]>::new(), BATCH / LANES);
        for job in &task.source.plan.jobs {
            let Some(block) = task.cached(job, reducing) else {
                task.each_chunk(job, reducing, |_, block| self.add(&[block.vectors()]))?;
                continue;
            };
            let (mut first, vectors) = (0, block.vectors());
            while first < vectors.len() {
                if room == 0 || waiting.len() == waiting.capacity() {
                    self.add(&waiting)?;
                    waiting.clear();
                    room = BATCH / LANES;
                }
                let len = room.min(vectors.len() - first);
                waiting.push(vectors.part(first..first + len));
                (first, room) = (first + len, room - len);
            }
        }
        if !waiting.is_empty() {
            self.add(&waiting)?;
        }
        vectorized!(R if N == 3 => self.finish::<R>(&task.reduction.functions, matrix))
    }

    /// Adds the sums over one batch.
    #[inline(never)]
    fn add(&mut self, blocks: &[Vectors<'_>]) -> Result<()> {
        vectorized!(R if N == 3 => self.add_with::<R>(blocks))
    }

    #[inline(always)]
    fn add_with<R: Registers>(&mut self, blocks: &[Vectors<'_>]) -> Result<()> {
        let (z, values) = self.batch.split_at_mut(self.pair.space_dim * BATCH);
        let (values, stretches) = values.split_at_mut(self.parts * BATCH);
        let (short, mut count, mut is_stretched) = (self.pair.short_difference(), 0, false);
        for &vectors in blocks {
            self.pair
                .write_differences::<R>(&short, vectors, RowWriter::new(z, BATCH, count));
            let writer = RowWriter::new(stretches, BATCH, count);
            is_stretched = self.pair.write_stretches(vectors, writer);
            count += vectors.len() * LANES;
        }
        let (re, im) = values.split_at_mut(BATCH);
        let (re, im) = (&mut re[..count], &mut im[..count * (self.parts - 1)]);
        let status = (self.kernel)(Batch {
            count,
            stride: BATCH,
            z,
            re,
            im,
        });
        if status != 0 {
            fail!(KernelFailed, "the kernel returned {status}");
        }
        let (re, im) = (re.as_chunks_mut().0, im.as_chunks_mut().0);
        if is_stretched {
            for part in [&mut *re, &mut *im] {
                for (value, &stretch) in part.iter_mut().zip(stretches.as_chunks::<LANES>().0) {
                    *value = (Lanes::<R>::new(*value) * stretch).to_array();
                }
            }
        }
        match self.parts {
            1 => contract::<R, 1>(blocks, self.pair.layout.columns(), [re], self.sums),
            _ => contract::<R, 2>(blocks, self.pair.layout.columns(), [re, im], self.sums),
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
                    let value = Lanes::<R>::new(self.sums[from]).sum() * measure;
                    matrix[(i * columns.len() + j) * self.parts + part] = value;
                    largest = value.abs().to_bits().max(largest);
                    from += 1;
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

/// Adds each column of weights, from `first` on, times each part of the kernel to its sum.
#[inline(always)]
fn contract<R: Registers, const PARTS: usize>(
    blocks: &[Vectors<'_>],
    mut first: usize,
    values: [&[F64x8]; PARTS],
    mut sums: &mut [F64x8],
) {
    // As many at a time as stay in registers.
    while !sums.is_empty() {
        let done = match sums.len() / PARTS {
            9 | 18.. if const { R::TUNED } => {
                contract_some::<R, 9, PARTS>(blocks, first, values, sums)
            }
            4.. => contract_some::<R, 4, PARTS>(blocks, first, values, sums),
            _ => contract_some::<R, 1, PARTS>(blocks, first, values, sums),
        };
        (first, sums) = (first + done, &mut sums[done * PARTS..]);
    }
}

#[inline(always)]
fn contract_some<R: Registers, const COUNT: usize, const PARTS: usize>(
    blocks: &[Vectors<'_>],
    first: usize,
    values: [&[F64x8]; PARTS],
    sums: &mut [F64x8],
) -> usize {
    let (mut totals, mut at) = ([[Lanes::<R>::zero(); PARTS]; COUNT], 0);
    for vectors in blocks {
        for vector in 0..vectors.len() {
            let weights = &vectors.get(vector).0[first..][..COUNT];
            for part in 0..PARTS {
                let value = Lanes::<R>::new(values[part][at]);
                for entry in 0..COUNT {
                    totals[entry][part] += value * weights[entry];
                }
            }
            at += 1;
        }
    }
    for (sum, total) in sums[..COUNT * PARTS].iter_mut().zip(totals.as_flattened()) {
        *sum = (*total + *sum).to_array();
    }
    COUNT
}
