//! From a block in frame coordinates to physical points and weights.

use super::pair::Pair;
use crate::rule::{Block, Columns, Placement, Sink};
use crate::vector::{LANES, Lanes, vectorized};
use std::ops::Range;

impl<const N: usize> Pair<N> {
    /// Appends a block. Without placements the reference coordinates are the physical ones.
    pub fn write(&self, placements: Option<&[Placement; 2]>, block: &Block, sink: &mut Sink<'_>) {
        let (stride, to, buffers) = (sink.stride, sink.count, &mut sink.buffers);
        vectorized!({
            let outputs = [
                (&mut buffers.x, &mut buffers.ref_x),
                (&mut buffers.y, &mut buffers.ref_y),
            ];
            for (side, (physical, reference)) in outputs.into_iter().enumerate() {
                if let Some(out) = physical {
                    self.write_positions(side, block, out, stride, to);
                }
                match (reference, placements) {
                    (Some(out), Some(placements)) => {
                        self.write_reference(side, &placements[side], block, out, stride, to)
                    }
                    (Some(out), None) => self.write_positions(side, block, out, stride, to),
                    (None, _) => {}
                }
            }
            if let Some(out) = &mut buffers.diff {
                self.write_differences(block.columns(), 0..block.count(), out, stride, to);
            }
            if let Some(out) = &mut buffers.w {
                self.write_weights(block, out, stride, to);
            }
        });
        sink.count += block.count();
    }

    #[inline(always)]
    fn put(&self, vector: &[Lanes; N], out: &mut [f64], stride: usize, at: usize) {
        for c in 0..self.len() {
            if c < self.space_dim {
                Sink::put(out, stride, c, at, vector[c]);
            }
        }
    }

    #[inline(always)]
    fn write_positions(
        &self,
        side: usize,
        block: &Block,
        out: &mut [f64],
        stride: usize,
        to: usize,
    ) {
        let (chart, columns) = (&self.charts[side], block.columns());
        let points = (0..block.count()).step_by(LANES);
        // Surface elements get code of their own, without loops over axes.
        if N == 3 && chart.dim == 2 {
            for at in points {
                self.put(
                    &chart.position(2, self.place(side, columns, at), N),
                    out,
                    stride,
                    to + at,
                );
            }
        } else {
            for at in points {
                self.put(
                    &chart.position(chart.dim, self.place(side, columns, at), self.len()),
                    out,
                    stride,
                    to + at,
                );
            }
        }
    }

    /// Writes one side's reference coordinates, from point `to` of `out` on.
    #[inline(always)]
    pub fn write_reference(
        &self,
        side: usize,
        placement: &Placement,
        block: &Block,
        out: &mut [f64],
        stride: usize,
        to: usize,
    ) {
        placement.write(
            block.columns(),
            self.layout.start(side),
            block.count(),
            out,
            stride,
            to,
        );
    }

    /// Writes x - y for `points`, from point `to` of `out` on.
    #[inline(always)]
    pub fn write_differences(
        &self,
        columns: Columns<'_>,
        points: Range<usize>,
        out: &mut [f64],
        stride: usize,
        to: usize,
    ) {
        let places = points.step_by(LANES).zip((to..).step_by(LANES));
        match (N == 3 && self.is_affine, self.dims()) {
            (true, dims @ [2, 2, 0]) => {
                for (at, to) in places {
                    self.put(&self.affine_difference(dims, columns, at), out, stride, to);
                }
            }
            (true, dims @ [2, 2, 1]) => {
                for (at, to) in places {
                    self.put(&self.affine_difference(dims, columns, at), out, stride, to);
                }
            }
            _ => {
                for (at, to) in places {
                    self.put(&self.difference(columns, at), out, stride, to);
                }
            }
        }
    }

    /// The product of the Jacobians of the affine parts.
    #[inline(always)]
    pub fn measure(&self) -> f64 {
        self.charts[0].measure * self.charts[1].measure * self.unit
    }

    /// The product of the Jacobians, in the pair's unit.
    #[inline(always)]
    pub fn jacobians(&self, columns: Columns<'_>, at: usize) -> Lanes {
        let mut product = Lanes::ONE;
        for (side, chart) in self.charts.iter().enumerate() {
            product *= chart.jacobian(self.place(side, columns, at), self.len());
        }
        product
    }

    #[inline(always)]
    fn write_weights(&self, block: &Block, out: &mut [f64], stride: usize, to: usize) {
        let (weights, measure) = (block.weights(), self.measure());
        for at in (0..block.count()).step_by(LANES) {
            let factor = if self.is_affine {
                Lanes::splat(measure)
            } else {
                self.jacobians(block.columns(), at) * self.unit
            };
            Sink::put(out, stride, 0, to + at, Lanes::load(weights, at) * factor);
        }
    }
}
