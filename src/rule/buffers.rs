//! The arrays that finished points are written to.

use crate::vector::{Lanes, padded};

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

impl Sink<'_> {
    /// Writes a vector at point `at` of a row. What spills past a block is overwritten by the next.
    #[inline(always)]
    pub fn put(buffer: &mut [f64], stride: usize, row: usize, at: usize, value: Lanes) {
        value.store_first(stride - at, buffer, row * stride + at);
    }

    /// Fills the last vector with copies of the last point that weigh nothing.
    pub fn pad(&mut self, rows: &Rows) {
        let (count, stride) = (self.count, self.stride);
        let end = padded(count).min(stride);
        if end == count {
            return;
        }
        for (buffer, rows) in self.buffers.all().into_iter().zip(rows.all()) {
            let Some(buffer) = buffer else { continue };
            for row in buffer.chunks_exact_mut(stride).take(rows) {
                let last = row[count - 1];
                row[count..end].fill(last);
            }
        }
        if let Some(w) = &mut self.buffers.w {
            w[count..end].fill(0.0);
        }
    }
}
