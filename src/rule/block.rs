//! Points in frame coordinates, before they are mapped anywhere.

use crate::error::Result;
use crate::simd::{Aligned, F64x8, LANES, Lanes, Registers, padded};
use std::ops::Range;

/// Points with their weights, a vector at a time, so that they are read as one stream. The last
/// vector is padded with copies of a point that weigh nothing.
#[derive(Debug, Default)]
pub struct Block {
    /// Shape: [vector, column, lane]. The weights are the last column, or the last few.
    values: Aligned,
    width: usize,
    count: usize,
}

/// Some of a block's vectors of points.
#[derive(Clone, Copy, Default)]
pub struct Vectors<'a> {
    values: &'a [F64x8],
    width: usize,
    len: usize,
}

/// One vector of points. Its columns are those of a [`Layout`](crate::decomposition::Layout).
#[derive(Clone, Copy)]
pub struct Columns<'a>(pub &'a [F64x8]);

impl Columns<'_> {
    #[inline(always)]
    pub fn get<R: Registers>(self, column: usize) -> Lanes<R> {
        Lanes::new(self.0[column])
    }

    /// The last column.
    #[inline(always)]
    pub fn weights<R: Registers>(self) -> Lanes<R> {
        self.get(self.0.len() - 1)
    }

    /// Those from `start` on.
    #[inline(always)]
    pub fn from(self, start: usize) -> Self {
        Self(&self.0[start..])
    }

    /// The product of the columns in the bits `axes`.
    #[inline(always)]
    pub fn product<R: Registers>(self, mut axes: u8) -> Lanes<R> {
        let mut product = Lanes::one();
        while axes != 0 {
            product *= self.get::<R>(axes.trailing_zeros() as usize);
            axes &= axes - 1;
        }
        product
    }
}

impl<'a> Vectors<'a> {
    /// A single vector.
    #[inline(always)]
    pub fn one(Columns(values): Columns<'a>) -> Self {
        Self {
            values,
            width: values.len(),
            len: 1,
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get(self, vector: usize) -> Columns<'a> {
        Columns(&self.values[vector * self.width..][..self.width])
    }

    #[inline(always)]
    pub fn part(self, range: Range<usize>) -> Self {
        Self {
            values: &self.values[range.start * self.width..],
            len: range.len(),
            ..self
        }
    }
}

impl Block {
    /// What a block of this size occupies.
    pub fn bytes(width: usize, count: usize) -> usize {
        (width * padded(count) + LANES) * size_of::<f64>()
    }

    /// Makes room for `count` points of `width` numbers, weights included.
    #[inline]
    pub fn resize(&mut self, width: usize, count: usize) -> Result<&mut [F64x8]> {
        (self.width, self.count) = (width, count);
        Ok(self.values.resize(width * padded(count))?.as_chunks_mut().0)
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn values(&self) -> &[F64x8] {
        self.values.as_slice().as_chunks().0
    }

    /// The columns of each vector.
    pub fn vectors_mut(&mut self) -> impl Iterator<Item = &mut [F64x8]> {
        self.values
            .as_mut_slice()
            .as_chunks_mut()
            .0
            .chunks_exact_mut(self.width)
    }

    #[inline(always)]
    pub fn vectors(&self) -> Vectors<'_> {
        Vectors {
            values: self.values(),
            width: self.width,
            len: self.count.div_ceil(LANES),
        }
    }
}
