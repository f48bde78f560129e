//! From a block in frame coordinates to physical points and weights.

use super::pair::Pair;
use crate::rule::{Block, Columns, Placement, Sink, Target};
use crate::vector::{Eight, LANES, Lanes, Registers, vectorized};
use std::ops::Range;

impl<const N: usize> Pair<N> {
    /// Appends a block. Without placements the reference coordinates are the physical ones.
    pub fn write(&self, placements: Option<&[Placement; 2]>, block: &Block, sink: &mut Sink<'_>) {
        vectorized!(R if N == 3 => {
            let [x, y, diff, w, ref_x, ref_y] = sink.targets();
            for (at, target) in [x, y, ref_x, ref_y].into_iter().enumerate() {
                match (target, placements.filter(|_| at > 1)) {
                    (Some(target), Some(placements)) => self.write_reference::<R>(at % 2, &placements[at % 2], block, target),
                    (Some(target), None) => self.write_positions::<R>(at % 2, block, target),
                    (None, _) => {}
                }
            }
            if let Some(target) = diff {
                self.write_differences::<R>(block.columns(), 0..block.count(), target);
            }
            if let Some(target) = w {
                self.write_weights::<R>(block, target);
            }
        });
        sink.count += block.count();
    }

    #[inline(always)]
    fn put<R: Registers>(&self, vector: &[Lanes<R>; N], target: &mut Target<'_>, at: usize) {
        for c in 0..self.len() {
            if c < self.space_dim {
                target.put(c, at, vector[c]);
            }
        }
    }

    #[inline(always)]
    fn write_positions<R: Registers>(&self, side: usize, block: &Block, mut target: Target<'_>) {
        let (chart, columns) = (&self.charts[side], block.columns());
        let points = (0..block.count()).step_by(LANES);
        // Flat surface elements get code of their own, without loops over axes.
        if const { N == 3 && R::TUNED } && chart.dim == 2 && chart.warps.is_empty() {
            for at in points {
                let position = chart.position::<R>(2, &[], self.place(side, columns, at), N);
                self.put(&position, &mut target, at);
            }
        } else {
            for at in points {
                let position = chart.position::<R>(
                    chart.dim,
                    &chart.warps,
                    self.place(side, columns, at),
                    self.len(),
                );
                self.put(&position, &mut target, at);
            }
        }
    }

    /// Writes one side's reference coordinates.
    #[inline(always)]
    pub fn write_reference<R: Registers>(
        &self,
        side: usize,
        placement: &Placement,
        block: &Block,
        target: Target<'_>,
    ) {
        let start = self.layout.start(side);
        match &self.charts[side].unwarp {
            Some(unwarp) => unwarp.write(placement, block, start, target),
            None => placement.write::<R>(block.columns(), start, block.count(), target),
        }
    }

    /// Writes x - y for some points, which begin with a whole vector.
    #[inline(always)]
    pub fn write_differences<R: Registers>(
        &self,
        columns: Columns<'_>,
        points: Range<usize>,
        target: Target<'_>,
    ) {
        match self.dims() {
            dims @ [2, 2, 0] if const { N == 3 && R::TUNED } && self.is_affine => {
                self.write_affine::<R>(dims, columns, points, target)
            }
            dims @ [2, 2, 1] if const { N == 3 && R::TUNED } && self.is_affine => {
                self.write_affine::<R>(dims, columns, points, target)
            }
            dims @ [2, 2, 2] if const { N == 3 && R::TUNED } && self.is_affine => {
                self.write_affine::<R>(dims, columns, points, target)
            }
            _ => self.write_any_differences(columns, points, target),
        }
    }

    #[inline(always)]
    fn write_affine<R: Registers>(
        &self,
        dims: [usize; 3],
        columns: Columns<'_>,
        points: Range<usize>,
        mut target: Target<'_>,
    ) {
        for at in (0..points.len()).step_by(LANES) {
            self.put(
                &self.affine_difference::<R>(dims, columns, points.start + at),
                &mut target,
                at,
            );
        }
    }

    /// The same for any pair. Its code is long, and is kept once.
    #[inline(never)]
    pub fn write_any_differences(
        &self,
        columns: Columns<'_>,
        points: Range<usize>,
        mut target: Target<'_>,
    ) {
        vectorized!(R if N == 3 => for at in (0..points.len()).step_by(LANES) {
            self.put(&self.difference::<R>(columns, points.start + at), &mut target, at);
        });
    }

    /// x - y for one vector of points.
    #[inline(always)]
    pub fn differences(&self, columns: Columns<'_>) -> [Eight; N] {
        let mut differences = [[0.0; LANES]; N];
        self.write_any_differences(
            columns,
            0..LANES,
            Target::new(differences.as_flattened_mut(), LANES, 0),
        );
        differences
    }

    /// The product of the Jacobians of the affine parts.
    #[inline(always)]
    pub fn measure(&self) -> f64 {
        self.charts[0].measure * self.charts[1].measure * self.unit
    }

    #[inline(always)]
    fn write_weights<R: Registers>(&self, block: &Block, mut target: Target<'_>) {
        if !self.is_affine {
            return self.write_warped_weights(block, self.unit, target);
        }
        let (weights, measure) = (block.weights(), self.measure());
        for at in (0..block.count()).step_by(LANES) {
            target.put(0, at, Lanes::<R>::load(weights, at) * measure);
        }
    }

    /// Writes the weights times `scale` and the Jacobians, in the charts' units.
    #[inline(never)]
    pub fn write_warped_weights(&self, block: &Block, scale: f64, mut target: Target<'_>) {
        vectorized!(R if N == 3 => for at in (0..block.count()).step_by(LANES) {
            let mut weight = Lanes::<R>::load(block.weights(), at);
            for (side, chart) in self.charts.iter().enumerate() {
                weight *= chart.jacobian::<R>(self.place(side, block.columns(), at), self.len());
            }
            target.put(0, at, weight * scale);
        });
    }
}
