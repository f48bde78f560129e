//! From a block in frame coordinates to physical points and weights.

use super::difference::ShortDifference;
use super::geometry::Pair;
use crate::rule::{Block, Columns, Placement, RowWriter, Sink, Vectors};
use crate::simd::{F64x8, LANES, Lanes, Registers, add_scaled, inner, splat, vectorized};

impl<const N: usize> Pair<N> {
    /// Appends a block. Without placements the reference coordinates are the physical ones.
    pub fn write(&self, placements: Option<&[Placement; 2]>, block: &Block, sink: &mut Sink<'_>) {
        self.write_vectors(placements, block.vectors(), sink);
        sink.count += block.count();
    }

    /// Writes whole vectors after the sink's points, without counting them.
    pub fn write_vectors(
        &self,
        placements: Option<&[Placement; 2]>,
        vectors: Vectors<'_>,
        sink: &mut Sink<'_>,
    ) {
        vectorized!(R if N == 3 => {
            let [x, y, diff, w, ref_x, ref_y] = sink.writers();
            for (at, writer) in [x, y, ref_x, ref_y].into_iter().enumerate() {
                match (writer, placements.filter(|_| at > 1)) {
                    (Some(writer), Some(placements)) => self.write_reference::<R>(at % 2, &placements[at % 2], vectors, writer),
                    (Some(writer), None) => self.write_positions::<R>(at % 2, vectors, writer),
                    (None, _) => {}
                }
            }
            if let Some(writer) = diff {
                self.write_differences::<R>(&self.short_difference(), vectors, writer);
            }
            match w {
                Some(writer) if self.is_affine() => {
                    let measure = self.measure();
                    writer.fill(1, vectors, #[inline(always)] |columns| [columns.weights::<R>() * measure]);
                }
                Some(writer) => self.write_jacobians(vectors, true, self.unit, writer),
                None => {}
            }
        });
    }

    #[inline(always)]
    fn write_positions<R: Registers>(
        &self,
        side: usize,
        vectors: Vectors<'_>,
        writer: RowWriter<'_>,
    ) {
        let (map, start) = (&self.maps[side], self.layout.start(side));
        if const { N == 3 && R::TUNED }
            && (map.dim == 2 && map.bubble.is_none() || map.dim == 3 && map.is_affine())
        {
            // Three terms serve all surface elements, and affine volumes.
            let (is_flat, origin, [a, b, ..]) = (map.dim == 2, map.origin, map.axes);
            let c = if is_flat {
                map.bilinear_term()
            } else {
                map.axes[2]
            };
            writer.fill(
                self.space_dim,
                vectors,
                #[inline(always)]
                |columns| {
                    let (u, v) = (columns.get::<R>(start), columns.get::<R>(start + 1));
                    let mut sum = [Lanes::zero(); N];
                    add_scaled(&mut sum, u, &a, N);
                    add_scaled(&mut sum, v, &b, N);
                    let w = if is_flat {
                        u * v
                    } else {
                        columns.get(start + 2)
                    };
                    add_scaled(&mut sum, w, &c, N);
                    let origin = splat::<R, N>(&origin);
                    for c in 0..N {
                        sum[c] += origin[c];
                    }
                    sum
                },
            );
        } else {
            writer.fill(
                self.space_dim,
                vectors,
                #[inline(always)]
                |columns| map.position::<R>(columns.from(start), self.len()),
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
        writer: RowWriter<'_>,
    ) {
        let start = self.layout.start(side);
        match self.substitution(side) {
            Some(substitution) => substitution.write(placement, vectors, start, writer),
            None => placement.write::<R>(vectors, start, writer),
        }
    }

    /// Writes x - y. `short` is [`Self::short_difference`], which serves many blocks.
    #[inline(always)]
    pub fn write_differences<R: Registers>(
        &self,
        short: &ShortDifference<N>,
        vectors: Vectors<'_>,
        writer: RowWriter<'_>,
    ) {
        match *short {
            Some((terms, bilinear)) if const { N == 3 && R::TUNED } => {
                writer.fill(
                    self.space_dim,
                    vectors,
                    #[inline(always)]
                    |columns| {
                        let mut sum = terms.at::<R>(columns);
                        if let Some(bilinear) = &bilinear {
                            bilinear.add(&mut sum, columns);
                        }
                        sum
                    },
                );
            }
            _ => self.write_any_differences(vectors, writer),
        }
    }

    /// The same for any pair. Its code is long, and is kept once.
    #[inline(never)]
    fn write_any_differences(&self, vectors: Vectors<'_>, writer: RowWriter<'_>) {
        vectorized!(R if N == 3 => writer.fill(self.space_dim, vectors, #[inline(always)] |columns| self.difference::<R>(columns)));
    }

    /// x - y for one vector of points.
    #[inline(always)]
    pub fn differences(&self, columns: Columns<'_>) -> [F64x8; N] {
        let mut differences = [[0.0; LANES]; N];
        self.write_any_differences(
            Vectors::one(columns),
            RowWriter::new(differences.as_flattened_mut(), LANES, 0),
        );
        differences
    }

    /// The product of the Jacobians of the affine parts.
    #[inline(always)]
    pub fn measure(&self) -> f64 {
        self.maps[0].measure * self.maps[1].measure * self.unit
    }

    /// Writes the product of the Jacobians relative to [`Self::measure`], unless that is one.
    #[inline(always)]
    pub fn write_stretches(&self, vectors: Vectors<'_>, writer: RowWriter<'_>) -> bool {
        if !self.is_affine() {
            let scale = 1.0 / (self.maps[0].measure * self.maps[1].measure);
            self.write_jacobians(vectors, false, scale, writer);
        }
        !self.is_affine()
    }

    /// Writes `scale` times the Jacobians in the maps' units, and times the weights if `weighted`.
    #[inline(never)]
    fn write_jacobians(
        &self,
        vectors: Vectors<'_>,
        weighted: bool,
        scale: f64,
        writer: RowWriter<'_>,
    ) {
        let normals = self
            .is_surface()
            .then(|| self.maps.each_ref().map(|map| map.normal()));
        vectorized!(R if N == 3 => writer.fill(1, vectors, #[inline(always)] |columns| {
            let mut product = if weighted { columns.weights::<R>() } else { Lanes::one() };
            if let Some([x, y]) = &normals {
                let (x, y) = (x.at::<R>(columns), y.at::<R>(columns.from(2)));
                product *= (inner(&x, &x, N) * inner(&y, &y, N)).sqrt();
            } else {
                for (side, map) in self.maps.iter().enumerate() {
                    product *= map.jacobian::<R>(columns.from(self.layout.start(side)), self.len());
                }
            }
            [product * scale]
        }));
    }
}
