//! Arrays that start on a cache line.

use super::{F64x8, LANES};
use crate::error::Result;

/// The stride of rows of `count` values: whole cache lines.
pub fn padded(count: usize) -> usize {
    count.next_multiple_of(LANES)
}

/// A reusable array of doubles, aligned to 64 bytes.
#[derive(Debug, Default)]
pub struct Aligned {
    /// Longer than asked for, by the values skipped to reach a cache line.
    values: Vec<f64>,
    start: usize,
    len: usize,
}

impl Aligned {
    /// Sets the length. The contents are unspecified.
    #[inline]
    pub fn resize(&mut self, len: usize) -> Result<&mut [f64]> {
        if self.values.len() < len.saturating_add(LANES) {
            self.grow(len)?;
        }
        self.len = len;
        Ok(self.as_mut_slice())
    }

    /// The same, counted in vectors.
    #[inline]
    pub fn vectors(&mut self, len: usize) -> Result<&mut [F64x8]> {
        Ok(self.resize(len.saturating_mul(LANES))?.as_chunks_mut().0)
    }

    #[cold]
    fn grow(&mut self, len: usize) -> Result<()> {
        *self = Self::default();
        self.values.try_reserve_exact(len.saturating_add(LANES))?;
        self.values.resize(len + LANES, 0.0);
        self.start = self.values.as_ptr().addr().wrapping_neg() % 64 / size_of::<f64>();
        Ok(())
    }

    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.values[self.start..][..self.len]
    }

    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.values[self.start..][..self.len]
    }
}
