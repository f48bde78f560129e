//! Weights times products of basis functions, summed where the kernel is constant or known.

use crate::basis::Basis;
use crate::decomposition::{Direction, Shape};
use crate::error::Result;
use crate::pair::Pair;
use crate::rule::{Block, Placement, RowWriter, Sampler, Vectors};
use crate::simd::{Aligned, F64x8, LANES, padded, vectorized};
use std::ops::Range;

/// How a piece is reduced.
#[derive(Clone, Copy)]
pub struct Reducer<'a, const N: usize> {
    pub pair: &'a Pair<N>,
    pub bases: [&'a Basis; 2],
    pub placements: &'a [Placement; 2],
    /// The degree of a homogeneous kernel, negated.
    pub alpha: Option<f64>,
}

impl<const N: usize> Reducer<'_, N> {
    /// The number of factors, from the first, that are summed.
    #[inline]
    pub fn summed(&self, shape: &Shape) -> usize {
        match (self.pair.is_affine(), self.alpha) {
            (false, _) => 0,
            (true, Some(_)) => shape.first_angular(),
            (true, None) => shape
                .factors
                .iter()
                .take_while(|f| f.direction == Direction::Apex)
                .count(),
        }
    }

    /// The number of pairs of basis functions.
    #[inline]
    pub fn entries(&self) -> usize {
        self.bases[0].size() * self.bases[1].size()
    }

    /// Makes the points `kept` of the reduced rule. Their block has the layout's columns, then a
    /// weight for each entry, in frame coordinates. The sampler's summed factors must be
    /// its slowest, and it must give the radial variable.
    pub fn reduce(
        &self,
        sampler: &mut Sampler<'_>,
        shape: &Shape,
        kept: Range<usize>,
        (points, values): (&mut Block, &mut Aligned),
        moments: &mut [F64x8],
    ) -> Result<()> {
        let (columns, summed) = (self.pair.layout.columns(), self.summed(shape));
        let len = padded(kept.len());
        let period = sampler.count_from(summed);
        let radial = shape.factors[..summed]
            .last()
            .filter(|f| f.direction == Direction::Radial);
        let dim = self.placements[0].dim.max(self.placements[1].dim);
        let (reference, values) = values
            .resize((dim + self.bases[0].size() + self.bases[1].size()) * len)?
            .split_at_mut(dim * len);
        let (in_x, in_y) = values.split_at_mut(self.bases[0].size() * len);
        let mut outermost = None;
        for node in (0..sampler.count_from(0) / period).rev() {
            let stretch = (node * period + kept.start as u64, kept.len());
            self.pair.fill(sampler, stretch, points)?;
            let lambda = radial.map_or(1.0, |f| {
                f.span[0] + (f.span[1] - f.span[0]) * points.values()[shape.width][0]
            });
            if outermost.is_none() {
                // These points stand for all: the kernel is a known multiple at the others.
                let vectors = moments.chunks_exact_mut(columns + self.entries());
                for (at, vector) in vectors.enumerate() {
                    vector[..columns].copy_from_slice(&points.vectors().get(at).0[..columns]);
                    vector[columns..].fill([0.0; LANES]);
                }
            }
            let ratio = *outermost.get_or_insert(lambda) / lambda;
            for (side, values) in [&mut *in_x, &mut *in_y].into_iter().enumerate() {
                vectorized!(R if N == 3 => self.pair.write_reference::<R>(side, &self.placements[side], points.vectors(), RowWriter::new(reference, len, 0)));
                self.bases[side].evaluate(reference, [len; 2], values);
            }
            accumulate(
                points.vectors(),
                ratio.powf(self.alpha.unwrap_or(0.0)),
                [in_x, in_y],
                moments,
                columns,
            );
        }
        Ok(())
    }
}

/// Adds the weights times `scale` and each product of a row of x's values with one of y's to the
/// moments' columns from `first` on.
fn accumulate(
    points: Vectors<'_>,
    scale: f64,
    values: [&[f64]; 2],
    moments: &mut [F64x8],
    first: usize,
) {
    let [x, y] = values.map(|values| values.as_chunks::<LANES>().0);
    let (len, rows, columns) = (points.len(), x.len() / points.len(), y.len() / points.len());
    vectorized!(R => for (at, vector) in moments.chunks_exact_mut(first + rows * columns).enumerate() {
        let weight = points.get(at).weights::<R>() * scale;
        for i in 0..rows {
            let weight = weight * x[i * len + at];
            for (j, moment) in vector[first + i * columns..][..columns].iter_mut().enumerate() {
                *moment = (weight * y[j * len + at] + *moment).to_array();
            }
        }
    });
}
