//! Points in frame coordinates, before they are mapped anywhere.

use crate::error::Result;
use crate::vector::{Aligned, LANES, Lanes, Registers, padded};

/// Points as rows of numbers, padded to whole vectors with copies of a point that weigh nothing.
#[derive(Debug, Default)]
pub struct Block {
    /// Shape: [column, point], then the weights.
    values: Aligned,
    width: usize,
    stride: usize,
    count: usize,
}

/// The columns of a block, as a [`Layout`](crate::decomposition::Layout) numbers them.
#[derive(Clone, Copy, Default)]
pub struct Columns<'a> {
    pub values: &'a [f64],
    pub stride: usize,
}

impl Columns<'_> {
    #[inline(always)]
    pub fn load<R: Registers>(&self, column: usize, at: usize) -> Lanes<R> {
        Lanes::load(self.values, column * self.stride + at)
    }

    pub fn row(&self, column: usize, len: usize) -> &[f64] {
        &self.values[column * self.stride..][..len]
    }

    pub fn get(&self, column: usize, at: usize) -> f64 {
        self.values[column * self.stride + at]
    }
}

impl Block {
    /// What a block of this size occupies.
    pub fn bytes(width: usize, count: usize) -> usize {
        (width + 1) * (padded(count) + LANES) * size_of::<f64>()
    }

    /// Makes room, and returns the values with their stride. A whole vector fits after any point.
    #[inline]
    pub fn resize(&mut self, width: usize, count: usize) -> Result<(&mut [f64], usize)> {
        let stride = padded(count) + LANES;
        (self.width, self.stride, self.count) = (width, stride, count);
        Ok((self.values.resize((width + 1) * stride)?, stride))
    }

    /// Fills the last vector.
    #[inline]
    pub fn pad(&mut self) {
        let (count, width) = (self.count, self.width);
        for (column, row) in self
            .values
            .as_mut_slice()
            .chunks_exact_mut(self.stride)
            .enumerate()
        {
            let value = if column < width { row[count - 1] } else { 0.0 };
            <Lanes>::splat(value).store(row, count);
        }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn columns(&self) -> Columns<'_> {
        Columns {
            values: self.values.as_slice(),
            stride: self.stride,
        }
    }

    /// The weights, with their padding.
    #[inline(always)]
    pub fn weights(&self) -> &[f64] {
        &self.values.as_slice()[self.width * self.stride..][..padded(self.count)]
    }
}
