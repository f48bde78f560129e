//! From a block in frame coordinates to physical points and weights.

use super::chart::{add_scaled, inner, splat};
use super::pair::Pair;
use crate::rule::{Block, Columns, Placement, Sink, Target, Vectors};
use crate::simd::{F64x8, LANES, Lanes, Registers, vectorized};

impl<const N: usize> Pair<N> {
    /// Appends a block. Without placements the reference coordinates are the physical ones.
    pub fn write(&self, placements: Option<&[Placement; 2]>, block: &Block, sink: &mut Sink<'_>) {
        let vectors = block.vectors();
        vectorized!(R if N == 3 => {
            let [x, y, diff, w, ref_x, ref_y] = sink.targets();
            for (at, target) in [x, y, ref_x, ref_y].into_iter().enumerate() {
                match (target, placements.filter(|_| at > 1)) {
                    (Some(target), Some(placements)) => self.write_reference::<R>(at % 2, &placements[at % 2], vectors, target),
                    (Some(target), None) => self.write_positions::<R>(at % 2, vectors, target),
                    (None, _) => {}
                }
            }
            if let Some(target) = diff {
                self.write_differences::<R>(vectors, target);
            }
            match w {
                Some(target) if self.is_affine => {
                    let measure = self.measure();
                    target.fill(1, vectors, #[inline(always)] |columns| [columns.weights::<R>() * measure]);
                }
                Some(target) => self.write_jacobians(vectors, true, self.unit, target),
                None => {}
            }
        });
        sink.count += block.count();
    }

    #[inline(always)]
    fn write_positions<R: Registers>(&self, side: usize, vectors: Vectors<'_>, target: Target<'_>) {
        let (chart, start) = (&self.charts[side], self.layout.start(side));
        if const { N == 3 && R::TUNED }
            && (chart.dim == 2 || chart.dim == 3 && chart.warps.is_empty())
        {
            // Three terms serve all surface elements, and affine volumes.
            let (is_flat, origin, [a, b, ..]) = (chart.dim == 2, chart.origin, chart.axes);
            let c = if is_flat {
                chart.twist()
            } else {
                chart.axes[2]
            };
            target.fill(
                self.space_dim,
                vectors,
                #[inline(always)]
                |columns| {
                    let (u, v) = (columns.get::<R>(start), columns.get::<R>(start + 1));
                    let mut sum = [Lanes::zero(); N];
                    add_scaled(&mut sum, u, &a, N);
                    add_scaled(&mut sum, v, &b, N);
                    add_scaled(
                        &mut sum,
                        if is_flat {
                            u * v
                        } else {
                            columns.get(start + 2)
                        },
                        &c,
                        N,
                    );
                    let origin = splat::<R, N>(&origin);
                    for c in 0..N {
                        sum[c] += origin[c];
                    }
                    sum
                },
            );
        } else {
            target.fill(
                self.space_dim,
                vectors,
                #[inline(always)]
                |columns| chart.position::<R>(columns.from(start), self.len()),
            );
        }
    }

    /// Writes one side's reference coordinates.
    #[inline(always)]
    pub fn write_reference<R: Registers>(
        &self,
        side: usize,
        placement: &Placement,
        vectors: Vectors<'_>,
        target: Target<'_>,
    ) {
        let start = self.layout.start(side);
        match &self.charts[side].unwarp {
            Some(unwarp) => unwarp.write(placement, vectors, start, target),
            None => placement.write::<R>(vectors, start, target),
        }
    }

    /// Writes x - y.
    #[inline(always)]
    pub fn write_differences<R: Registers>(&self, vectors: Vectors<'_>, target: Target<'_>) {
        match self.short_difference() {
            Some((terms, twists)) if const { N == 3 && R::TUNED } => {
                target.fill(
                    self.space_dim,
                    vectors,
                    #[inline(always)]
                    |columns| {
                        let mut sum = terms.at::<R>(columns);
                        if let Some(twists) = &twists {
                            twists.add(&mut sum, columns);
                        }
                        sum
                    },
                );
            }
            _ => self.write_any_differences(vectors, target),
        }
    }

    /// The same for any pair. Its code is long, and is kept once.
    #[inline(never)]
    fn write_any_differences(&self, vectors: Vectors<'_>, target: Target<'_>) {
        vectorized!(R if N == 3 => target.fill(self.space_dim, vectors, #[inline(always)] |columns| self.difference::<R>(columns)));
    }

    /// x - y for one vector of points.
    #[inline(always)]
    pub fn differences(&self, columns: Columns<'_>) -> [F64x8; N] {
        let mut differences = [[0.0; LANES]; N];
        self.write_any_differences(
            Vectors::one(columns),
            Target::new(differences.as_flattened_mut(), LANES, 0),
        );
        differences
    }

    /// The product of the Jacobians of the affine parts.
    #[inline(always)]
    pub fn measure(&self) -> f64 {
        self.charts[0].measure * self.charts[1].measure * self.unit
    }

    /// Writes the product of the Jacobians of a warped pair, relative to [`Self::measure`].
    pub fn write_stretches(&self, vectors: Vectors<'_>, target: Target<'_>) {
        self.write_jacobians(
            vectors,
            false,
            1.0 / (self.charts[0].measure * self.charts[1].measure),
            target,
        );
    }

    /// Writes `scale` times the Jacobians in the charts' units, and times the weights if `weighted`.
    #[inline(never)]
    fn write_jacobians(
        &self,
        vectors: Vectors<'_>,
        weighted: bool,
        scale: f64,
        target: Target<'_>,
    ) {
        let normals = self
            .is_surface()
            .then(|| self.charts.each_ref().map(|chart| chart.normal()));
        vectorized!(R if N == 3 => target.fill(1, vectors, #[inline(always)] |columns| {
            let mut product = if weighted { columns.weights::<R>() } else { Lanes::one() };
            if let Some([x, y]) = &normals {
                let (x, y) = (x.at::<R>(columns), y.at::<R>(columns.from(2)));
                product *= (inner(&x, &x, N) * inner(&y, &y, N)).sqrt();
            } else {
                for (side, chart) in self.charts.iter().enumerate() {
                    product *= chart.jacobian::<R>(columns.from(self.layout.start(side)), self.len());
                }
            }
            [product * scale]
        }));
    }
}
