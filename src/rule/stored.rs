//! A stored rule on two reference cells.

use super::buffers::{Rows, Sink};
use crate::error::Result;
use crate::simd::{Aligned, padded};
use std::sync::atomic::AtomicPtr;

/// What C sees of a rule. The pointers are atomic only so that threads may share them.
#[derive(Debug)]
#[repr(C)]
pub struct Header {
    pub count: usize,
    pub stride: usize,
    pub dims: [i32; 2],
    /// x, y and w.
    pub arrays: [AtomicPtr<f64>; 3],
}

/// The sum of `w[q] f(x_q, y_q)` approximates the integral of the whole integrand `f`, singular
/// factor included, over the two reference cells.
///
/// Coordinate `c` of point `q` is at `c * stride + q`. Each row is aligned to 64 bytes, and padded
/// from `count` to `stride` with harmless points of weight zero.
#[derive(Debug)]
pub struct Rule {
    header: Header,
    /// The rows of x, those of y, and w.
    values: Aligned,
}

impl Rule {
    /// What a rule occupies, saturating.
    pub(crate) fn bytes(dims: [usize; 2], count: u64) -> usize {
        let stride = usize::try_from(count)
            .unwrap_or(usize::MAX)
            .saturating_add(8);
        stride.saturating_mul((dims[0] + dims[1] + 1) * size_of::<f64>())
    }

    pub(crate) fn new(
        dims: [usize; 2],
        count: usize,
        fill: impl FnOnce(&mut Sink<'_>) -> Result<()>,
    ) -> Result<Self> {
        let stride = padded(count);
        let mut values = Aligned::default();
        let (x, rest) = values
            .resize((dims[0] + dims[1] + 1) * stride)?
            .split_at_mut(dims[0] * stride);
        let (y, w) = rest.split_at_mut(dims[1] * stride);
        let mut sink = Sink::new([Some(x), Some(y), None, Some(w), None, None], stride);
        fill(&mut sink)?;
        sink.pad(&Rows {
            x: dims[0],
            y: dims[1],
            ..Rows::default()
        });
        let row =
            |row: usize| AtomicPtr::new(values.as_slice()[row * stride..].as_ptr().cast_mut());
        let arrays = [0, dims[0], dims[0] + dims[1]].map(row);
        let header = Header {
            count,
            stride,
            dims: dims.map(|dim| dim as i32),
            arrays,
        };
        Ok(Self { header, values })
    }

    #[inline]
    pub(crate) fn header(&self) -> &Header {
        &self.header
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.header.count
    }

    /// The length of a row.
    pub fn stride(&self) -> usize {
        self.header.stride
    }

    /// The dimension of the first cell.
    pub fn dim_x(&self) -> usize {
        self.header.dims[0] as usize
    }

    /// The dimension of the second cell.
    pub fn dim_y(&self) -> usize {
        self.header.dims[1] as usize
    }

    /// The points in the first cell.
    pub fn x(&self) -> &[f64] {
        self.rows(0, self.dim_x())
    }

    /// The points in the second cell.
    pub fn y(&self) -> &[f64] {
        self.rows(self.dim_x(), self.dim_y())
    }

    /// The weights.
    pub fn w(&self) -> &[f64] {
        self.rows(self.dim_x() + self.dim_y(), 1)
    }

    fn rows(&self, first: usize, count: usize) -> &[f64] {
        &self.values.as_slice()[first * self.stride()..][..count * self.stride()]
    }
}
