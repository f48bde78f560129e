//! The arrays that finished points are written to.

use super::block::{Columns, Vectors};
use crate::simd::{F64x8, LANES, Lanes, Registers, padded};

/// The caller's arrays for a block of points. Coordinate `c` of point `q` goes to
/// `c * block_size + q`. Those that are `None` are skipped.
#[derive(Debug, Default)]
pub struct Buffers<'a> {
    /// The points of the first element.
    pub x: Option<&'a mut [f64]>,
    /// The points of the second element.
    pub y: Option<&'a mut [f64]>,
    /// x - y, free of cancellation.
    pub diff: Option<&'a mut [f64]>,
    /// The weights.
    pub w: Option<&'a mut [f64]>,
    /// The reference coordinates of x.
    pub ref_x: Option<&'a mut [f64]>,
    /// The reference coordinates of y.
    pub ref_y: Option<&'a mut [f64]>,
}

/// The number of coordinates that a point has in each of the [`Buffers`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rows {
    /// In `x`.
    pub x: usize,
    /// In `y`.
    pub y: usize,
    /// In `diff`.
    pub diff: usize,
    /// In `ref_x`.
    pub ref_x: usize,
    /// In `ref_y`.
    pub ref_y: usize,
}

impl Rows {
    /// In the order of [`Buffers::all`].
    pub(crate) fn all(&self) -> [usize; 6] {
        [self.x, self.y, self.diff, 1, self.ref_x, self.ref_y]
    }
}

impl<'a> Buffers<'a> {
    pub(crate) fn all(&mut self) -> [&mut Option<&'a mut [f64]>; 6] {
        [
            &mut self.x,
            &mut self.y,
            &mut self.diff,
            &mut self.w,
            &mut self.ref_x,
            &mut self.ref_y,
        ]
    }
}

/// Buffers that are being filled, block after block.
pub struct Sink<'a> {
    pub buffers: Buffers<'a>,
    pub stride: usize,
    /// The number of points so far.
    pub count: usize,
}

/// Where a block goes in one array of rows.
pub struct RowWriter<'a> {
    pub values: &'a mut [f64],
    pub stride: usize,
    pub first: usize,
}

impl<'a> RowWriter<'a> {
    #[inline(always)]
    pub fn new(values: &'a mut [f64], stride: usize, first: usize) -> Self {
        Self {
            values,
            stride,
            first,
        }
    }

    /// Writes the first `rows` of the values of each vector. What spills past the block's last point
    /// is overwritten by the next block.
    #[inline(always)]
    pub fn fill<R: Registers, const M: usize>(
        self,
        rows: usize,
        vectors: Vectors<'_>,
        mut values: impl FnMut(Columns<'_>) -> [Lanes<R>; M],
    ) {
        let whole = (self.stride - self.first) / LANES;
        let (mut rest, mut slices) = (&mut *self.values, [const { None }; M]);
        for slice in slices.iter_mut().take(rows) {
            let row;
            (row, rest) = rest.split_at_mut(self.stride);
            *slice = Some(&mut row[self.first..].as_chunks_mut().0[..whole]);
        }
        for vector in 0..vectors.len() {
            let values = values(vectors.get(vector));
            if vector >= whole {
                // A copy, or the values of all vectors would go through memory.
                let mut last = [[0.0; LANES]; M];
                for m in 0..M {
                    last[m] = values[m].to_array();
                }
                return self.finish_rows(&last[..rows.min(M)]);
            }
            for m in 0..M {
                if let Some(row) = &mut slices[m] {
                    row[vector] = values[m].to_array();
                }
            }
        }
    }

    /// Writes the lanes that fit at the end of each row, after its whole vectors.
    #[cold]
    fn finish_rows(self, last: &[F64x8]) {
        for (row, lanes) in self.values.chunks_exact_mut(self.stride).zip(last) {
            let rest = row[self.first..].as_chunks_mut::<LANES>().1;
            rest.copy_from_slice(&lanes[..rest.len()]);
        }
    }
}

impl<'a> Sink<'a> {
    /// From arrays in the order of [`Buffers::all`].
    #[inline]
    pub fn new([x, y, diff, w, ref_x, ref_y]: [Option<&'a mut [f64]>; 6], stride: usize) -> Self {
        Self {
            buffers: Buffers {
                x,
                y,
                diff,
                w,
                ref_x,
                ref_y,
            },
            stride,
            count: 0,
        }
    }

    /// Where the next block goes, in the order of [`Buffers::all`].
    #[inline(always)]
    pub fn writers(&mut self) -> [Option<RowWriter<'_>>; 6] {
        let mut writers = [const { None }; 6];
        for (writer, buffer) in writers.iter_mut().zip(self.buffers.all()) {
            if let Some(values) = buffer {
                *writer = Some(RowWriter::new(values, self.stride, self.count));
            }
        }
        writers
    }

    /// Fills the last vector with copies of the last point that weigh nothing.
    pub fn pad(&mut self, rows: &Rows) {
        let (count, stride) = (self.count, self.stride);

        for (at, (buffer, rows)) in self.buffers.all().into_iter().zip(rows.all()).enumerate() {
            let Some(buffer) = buffer else { continue };
            pad_rows(&mut buffer[..rows * stride], count, stride, at == 3);
        }
    }
}

/// Fills the last vector of each row after `count` values: with the last of them, or weights with zero.
pub fn pad_rows(rows: &mut [f64], count: usize, stride: usize, are_weights: bool) {
    let end = padded(count).min(stride);
    for row in rows.chunks_exact_mut(stride.max(1)).filter(|_| count < end) {
        let last = row[count - 1];
        row[count..end].fill(if are_weights { 0.0 } else { last });
    }
}
