//! From frame coordinates to the caller's reference cell.

use super::block::{Block, Columns, Vectors};
use super::buffers::{RowWriter, Sink};
use crate::contact::Frame;
use crate::limits::MAX_DIM;
use crate::polytope::{Cell, Convention};
use crate::simd::{Lanes, Registers, vectorized};
use nalgebra::DMatrix;

/// The symmetry of a cell that takes a frame to the caller's numbering.
#[derive(Clone, Debug)]
pub struct Placement {
    pub dim: usize,
    origin: [f64; MAX_DIM],
    /// Shape: [reference coordinate, frame coordinate].
    matrix: [[f64; MAX_DIM]; MAX_DIM],
    /// The magnitude of the matrix's determinant.
    measure: f64,
    /// Whether the first two coordinates are then divided by one less the third: VTK's pyramid.
    collapsed: bool,
}

impl Placement {
    pub fn new(frame: &Frame, convention: Convention) -> Self {
        Self::at(frame.cell, convention, frame.order[0].into(), |axis| {
            frame.order[frame.axes[axis] as usize].into()
        })
    }

    /// The placement of a simplex or a cube whose frame is that of the Basix cell.
    pub fn standard(cell: Cell, convention: Convention) -> Self {
        let unit = |axis: usize| std::array::from_fn(|c| i8::from(c == axis));
        let end =
            |axis| (0..cell.vertex_count()).position(|v| cell.corner(convention, v) == unit(axis));
        Self::at(cell, convention, 0, |axis| {
            end(axis).expect("every axis ends at a vertex")
        })
    }

    /// The one that leaves frame coordinates as they are.
    pub fn identity(dim: usize) -> Self {
        let matrix = std::array::from_fn(|c| std::array::from_fn(|axis| f64::from(c == axis)));
        Self {
            dim,
            origin: [0.0; MAX_DIM],
            matrix,
            measure: 1.0,
            collapsed: false,
        }
    }

    fn at(cell: Cell, convention: Convention, origin: usize, end: impl Fn(usize) -> usize) -> Self {
        let (dim, origin) = (cell.dim(), cell.vertex(convention, origin));
        let mut matrix = [[0.0; MAX_DIM]; MAX_DIM];
        for axis in 0..dim {
            let end = cell.vertex(convention, end(axis));
            (0..dim).for_each(|c| matrix[c][axis] = end[c] - origin[c]);
        }
        let measure = DMatrix::from_fn(dim, dim, |c, axis| matrix[c][axis])
            .determinant()
            .abs()
            .round();
        let collapsed = cell == Cell::PYRAMID && convention == Convention::Vtk;
        Self {
            dim,
            origin,
            matrix,
            measure,
            collapsed,
        }
    }

    /// Whether it reverses the sense of a curve or a surface.
    pub fn is_mirrored(&self) -> bool {
        let [[a, b, ..], [c, d, ..], ..] = self.matrix;
        if self.dim == 1 {
            a < 0.0
        } else {
            a * d < b * c
        }
    }

    /// The image of one point, before any collapse.
    pub fn image(&self, point: &[f64]) -> [f64; MAX_DIM] {
        let along = |row: &[f64]| row.iter().zip(point).map(|(a, b)| a * b).sum::<f64>();
        std::array::from_fn(|c| self.origin[c] + along(&self.matrix[c]))
    }

    /// The point with this image, for a standard placement, whose matrix is diagonal.
    pub fn preimage(&self, image: &[f64]) -> Vec<f64> {
        (0..self.dim)
            .map(|c| (image[c] - self.origin[c]) / self.matrix[c][c])
            .collect()
    }

    /// The reference coordinates of points of `dim` dimensions.
    #[inline(always)]
    fn apply<R: Registers, const M: usize>(&self, dim: usize, place: Columns<'_>) -> [Lanes<R>; M] {
        let mut point = [Lanes::zero(); M];
        for c in 0..dim {
            point[c] = Lanes::splat(self.origin[c]);
            for axis in 0..dim {
                point[c] += place.get::<R>(axis) * self.matrix[c][axis];
            }
        }
        if M > 2 && self.collapsed {
            let section = section(point[M.min(3) - 1]);
            (point[0], point[1]) = ((point[0] / section).min(1.0), (point[1] / section).min(1.0));
        }
        point
    }

    /// Writes the reference coordinates of points whose columns begin at `start`.
    #[inline(always)]
    pub fn write<R: Registers>(&self, vectors: Vectors<'_>, start: usize, writer: RowWriter<'_>) {
        match self.dim {
            2 if const { R::TUNED } => self.write_rows::<R, 2>(2, vectors, start, writer),
            3 if const { R::TUNED } => self.write_rows::<R, 3>(3, vectors, start, writer),
            dim => self.write_rows::<R, MAX_DIM>(dim, vectors, start, writer),
        }
    }

    #[inline(always)]
    fn write_rows<R: Registers, const M: usize>(
        &self,
        dim: usize,
        vectors: Vectors<'_>,
        start: usize,
        writer: RowWriter<'_>,
    ) {
        writer.fill(
            dim,
            vectors,
            #[inline(always)]
            |columns| self.apply::<R, M>(dim, columns.from(start)),
        )
    }

    /// Appends a block to a rule on the two reference cells.
    pub fn write_rule(pair: &[Self; 2], block: &Block, sink: &mut Sink<'_>) {
        let (starts, vectors) = ([0, pair[0].dim], block.vectors());
        vectorized!(R => {
            let [x, y, _, w, ref_x, ref_y] = sink.writers();
            for (at, writer) in [x, y, ref_x, ref_y].into_iter().enumerate() {
                if let Some(writer) = writer {
                    pair[at % 2].write::<R>(vectors, starts[at % 2], writer);
                }
            }
            let Some(writer) = w else { return };
            writer.fill(1, vectors, #[inline(always)] |columns| {
                let mut weight = columns.weights::<R>() * (pair[0].measure * pair[1].measure);
                for (placement, start) in pair.iter().zip(starts) {
                    if placement.collapsed {
                        weight = weight / section(placement.apply::<R, 3>(3, columns.from(start))[2]).powi(2);
                    }
                }
                [weight]
            });
        });
        sink.count += block.count();
    }
}

/// The side of the collapsed pyramid's cross-section at a height.
#[inline(always)]
fn section<R: Registers>(height: Lanes<R>) -> Lanes<R> {
    (Lanes::<R>::one() - height).max(f64::EPSILON)
}
