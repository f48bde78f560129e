//! Weights times products of basis functions, summed where the kernel is constant or known.

use super::pair::Pair;
use crate::basis::Basis;
use crate::decomposition::{Direction, Shape};
use crate::error::Result;
use crate::rule::{Block, Placement, Sampler, Target};
use crate::vector::{Aligned, LANES, Lanes, padded, vectorized};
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
        match (self.pair.is_affine, self.alpha) {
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
    /// weight for each entry, relative to [`Pair::measure`]. The sampler's summed factors must be
    /// its slowest, and it must give the radial variable.
    pub fn reduce(
        &self,
        sampler: &mut Sampler<'_>,
        shape: &Shape,
        kept: Range<usize>,
        (points, values): (&mut Block, &mut Aligned),
        (moments, stride): (&mut [f64], usize),
    ) -> Result<()> {
        let (columns, len, summed) = (
            self.pair.layout.columns(),
            padded(kept.len()),
            self.summed(shape),
        );
        let period = sampler.count_from(summed);
        let radial = shape.factors[..summed]
            .last()
            .filter(|f| f.direction == Direction::Radial);
        let dim = self.placements[0].dim.max(self.placements[1].dim).max(1);
        let (reference, values) = values
            .resize((dim + self.bases[0].size() + self.bases[1].size()) * len)?
            .split_at_mut(dim * len);
        let (in_x, in_y) = values.split_at_mut(self.bases[0].size() * len);
        let mut outermost = None;
        for node in (0..sampler.count_from(0) / period).rev() {
            sampler.fill(node * period + kept.start as u64, kept.len(), points)?;
            let lambda = radial.map_or(1.0, |f| {
                f.span[0] + (f.span[1] - f.span[0]) * points.columns().get(shape.width, 0)
            });
            if outermost.is_none() {
                // These points stand for all: the kernel is a known multiple at the others.
                for (c, row) in moments
                    .chunks_mut(stride)
                    .take(columns + self.entries())
                    .enumerate()
                {
                    match c < columns {
                        true => row[..len].copy_from_slice(points.columns().row(c, len)),
                        false => row[..len].fill(0.0),
                    }
                }
            }
            let ratio = *outermost.get_or_insert(lambda) / lambda;
            for (side, values) in [&mut *in_x, &mut *in_y].into_iter().enumerate() {
                vectorized!(R if N == 3 => self.pair.write_reference::<R>(side, &self.placements[side], points, Target::new(reference, len, 0)));
                self.bases[side].evaluate(reference, len, values);
            }
            let weights = if self.pair.is_affine {
                points.weights()
            } else {
                let [x, y] = &self.pair.charts;
                self.pair.write_warped_weights(
                    points,
                    1.0 / (x.measure * y.measure),
                    Target::new(reference, len, 0),
                );
                &reference[..len]
            };
            let scale = ratio.powf(self.alpha.unwrap_or(0.0));
            accumulate(
                weights,
                scale,
                [in_x, in_y],
                &mut moments[columns * stride..],
                stride,
            );
        }
        Ok(())
    }
}

/// Adds the weights times `scale` and each product of a row of x's values with one of y's.
fn accumulate(
    weights: &[f64],
    scale: f64,
    values: [&[f64]; 2],
    moments: &mut [f64],
    stride: usize,
) {
    let len = weights.len();
    let [rows, columns] = values.map(|values| values.len() / len);
    vectorized!(R => for at in (0..len).step_by(LANES) {
        let weight = Lanes::<R>::load(weights, at) * scale;
        for i in 0..rows {
            let weight = weight * Lanes::<R>::load(values[0], i * len + at);
            for j in 0..columns {
                let to = (i * columns + j) * stride + at;
                (Lanes::<R>::load(moments, to) + weight * Lanes::<R>::load(values[1], j * len + at)).store(moments, to);
            }
        }
    });
}
