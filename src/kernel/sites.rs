//! The points at which a kernel is wanted, with all that it may ask for.

use super::declaration::Custom;
use crate::error::Result;
use crate::simd::{Aligned, F64x8, LANES};

/// Points at which the caller's own kernel is wanted. Coordinate `c` of point `q` is at
/// `c * stride + q`. What the kernel has not asked for is empty.
#[derive(Debug)]
#[non_exhaustive]
pub struct KernelBatch<'a> {
    /// The number of points: a multiple of 8. They may belong to different pairs.
    pub count: usize,
    /// The length of a row.
    pub stride: usize,
    /// x - y, free of cancellation.
    pub z: &'a [f64],
    /// The points of the first element.
    pub x: &'a [f64],
    /// The points of the second element.
    pub y: &'a [f64],
    /// The unit normal at x.
    pub normal_x: &'a [f64],
    /// The unit normal at y.
    pub normal_y: &'a [f64],
    /// The number of each point's first element, in its mesh.
    pub element_x: &'a [i64],
    /// The same for the second.
    pub element_y: &'a [i64],
    /// Takes component `k` at point `q`, or its real part, at `k * stride + q`.
    pub re: &'a mut [f64],
    /// Takes the imaginary parts. Empty if the kernel is real.
    pub im: &'a mut [f64],
}

/// A vector of space at each site.
#[derive(Clone, Copy)]
pub enum Row {
    Difference,
    /// By side.
    Normal(usize),
    Position(usize),
}

/// The memory behind a [`KernelBatch`]. It is counted in vectors of points.
#[derive(Default)]
pub struct Sites {
    pub len: usize,
    pub stride: usize,
    pub space_dim: usize,
    /// In the order of [`Row`]. Shape: [coordinate, vector].
    rows: [Aligned; 5],
    /// Shape: [side, vector].
    elements: Vec<[i64; LANES]>,
    /// Shape: [part, component, vector].
    answers: Aligned,
}

impl Row {
    #[inline(always)]
    fn place(self) -> usize {
        match self {
            Self::Difference => 0,
            Self::Normal(side) => 1 + side,
            Self::Position(side) => 3 + side,
        }
    }
}

impl Sites {
    /// Makes room for up to `most` vectors.
    pub fn reserve(&mut self, kernel: &Custom, space_dim: usize, most: usize) -> Result<()> {
        // Rows a power of two apart would collide in the processor's cache.
        (self.stride, self.space_dim) = (most | 1, space_dim);
        let (positions, stride) = (kernel.positions.is_some(), self.stride);
        let wanted = [true, kernel.normal_x, kernel.normal_y, positions, positions];
        for (row, is_wanted) in self.rows.iter_mut().zip(wanted) {
            row.vectors(usize::from(is_wanted) * space_dim * stride)?;
        }
        self.elements.clear();
        if kernel.elements {
            self.elements.try_reserve(2 * stride)?;
            self.elements.resize(2 * stride, [0; LANES]);
        }
        self.answers
            .vectors(kernel.parts() * kernel.components.len() * stride)?;
        Ok(())
    }

    /// Empty if the kernel has not asked for it.
    #[inline(always)]
    pub fn row(&self, row: Row) -> &[F64x8] {
        self.rows[row.place()].as_slice().as_chunks().0
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: Row) -> &mut [F64x8] {
        self.rows[row.place()].as_mut_slice().as_chunks_mut().0
    }

    /// x - y, x and y, as far as they are wanted.
    pub fn geometry(&mut self) -> [Option<&mut [f64]>; 3] {
        let [z, _, _, x, y] = &mut self.rows;
        [z, x, y].map(|row| Some(row.as_mut_slice()).filter(|row| !row.is_empty()))
    }

    /// Gives all vectors the same values in a row, if it is wanted.
    #[inline(always)]
    pub fn fill(&mut self, row: Row, values: &[F64x8]) {
        let stride = self.stride;
        for (row, &value) in self.row_mut(row).chunks_exact_mut(stride).zip(values) {
            row.fill(value);
        }
    }

    /// The same for the numbers of the elements.
    #[inline]
    pub fn fill_elements(&mut self, elements: [[i64; LANES]; 2]) {
        for (row, lanes) in self.elements.chunks_exact_mut(self.stride).zip(elements) {
            row.fill(lanes);
        }
    }

    pub(super) fn batch(&mut self, parts: usize) -> KernelBatch<'_> {
        let [z, normal_x, normal_y, x, y] = self.rows.each_ref().map(Aligned::as_slice);
        let (elements, answers) = (self.elements.as_flattened(), self.answers.as_mut_slice());
        let (element_x, element_y) = elements.split_at(elements.len() / 2);
        let (re, im) = answers.split_at_mut(answers.len() / parts);
        let (count, stride) = (self.len * LANES, self.stride * LANES);
        KernelBatch {
            count,
            stride,
            z,
            x,
            y,
            normal_x,
            normal_y,
            element_x,
            element_y,
            re,
            im,
        }
    }

    /// What the kernel has written to one row of a batch, with those of `im` after those of `re`.
    #[inline(always)]
    pub(super) fn answer(&self, row: usize) -> &[F64x8] {
        &self.answers.as_slice().as_chunks().0[row * self.stride..][..self.len]
    }
}
