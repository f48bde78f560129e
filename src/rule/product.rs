//! The rule of a piece as *product blocks*: sets of points of x times sets of points of y.
//!
//! Most factors of a piece move only one of the two points. So at each node of the others, its rule is
//! a product, and whatever depends on one point alone is needed once for each of those.

use super::block::Block;
use super::factor::FactorRules;
use super::plan::FactorDegrees;
use super::sampler::{Sampler, Tables};
use crate::cache::{Budget, refill};
use crate::decomposition::{Factor, Layout, MAX_FACTORS, Patch};
use crate::error::Result;
use crate::simd::LANES;

/// The sum of `weights[0][b, i] weights[1][b, j] f(points[0][b, i], points[1][b, j])`, in frame coordinates.
#[derive(Debug, Default)]
pub struct ProductRule {
    pub blocks: usize,
    /// The points of x and of y in each block.
    pub counts: [usize; 2],
    /// Shape: [block, point, coordinate].
    pub points: [Vec<f64>; 2],
    /// Shape: [block, point].
    pub weights: [Vec<f64>; 2],
    tables: Tables,
    block: Block,
}

/// Whether a factor moves one side and nothing else.
fn is_own(factor: &Factor, side: usize) -> bool {
    factor.moves[1 - side] == 0
        && factor.moves[side] > 0
        && factor.powers == [0, 0]
        && factor.apex_scale_degree == 0
        && !factor.is_singular()
}

impl ProductRule {
    /// The number of blocks of a piece, and the points of x and y in each.
    pub fn sizes(
        rules: &FactorRules,
        layout: &Layout,
        piece: Patch<'_>,
        degrees: FactorDegrees,
    ) -> (usize, [usize; 2]) {
        let mut sizes = [1usize; 3];
        for (factor, degree) in piece.shape.factors.iter().zip(degrees.all()) {
            let size = &mut sizes[(0..2).find(|&side| is_own(factor, side)).unwrap_or(2)];
            *size = size.saturating_mul(rules.size(layout, factor, degree) as usize);
        }
        (sizes[2], [sizes[0], sizes[1]])
    }

    /// Becomes that of a piece.
    pub fn fill(
        &mut self,
        (rules, budget): (&FactorRules, &Budget),
        layout: &Layout,
        piece: Patch<'_>,
        degrees: FactorDegrees,
    ) -> Result<()> {
        (self.blocks, self.counts) = Self::sizes(rules, layout, piece, degrees);
        let (factors, degrees) = (&piece.shape.factors, degrees.all());
        for side in 0..2 {
            // The other side's factors get one node, which has all their weight.
            let degree = |f: usize| {
                if is_own(&factors[f], 1 - side) {
                    0
                } else {
                    degrees[f]
                }
            };
            let rule_of = |f: usize, factor: &Factor| rules.get(budget, layout, factor, degree(f));
            let mut sampler = Sampler::new(&mut self.tables, piece, 0, false, rule_of)?;
            let (count, dim) = (self.blocks * self.counts[side], layout.dims[side]);
            sampler.fill(0, count, &mut self.block)?;
            refill(&mut self.points[side], count * dim, 0.0)?;
            refill(&mut self.weights[side], count, 0.0)?;
            // The side's own factors change fastest. Each has its number of nodes and its period.
            let (own, others) = (
                |f: &usize| is_own(&factors[*f], side),
                |f: &usize| !is_own(&factors[*f], side),
            );
            let (mut digits, mut nodes, mut from) = ([(1, 0); MAX_FACTORS], [0; MAX_FACTORS], 0);
            for (digit, f) in digits.iter_mut().zip(
                (0..factors.len())
                    .filter(own)
                    .chain((0..factors.len()).filter(others)),
            ) {
                *digit = (
                    rules.size(layout, &factors[f], degree(f)) as usize,
                    sampler.period(f),
                );
            }
            for at in 0..count {
                let (columns, lane) = (self.block.vectors().get(from / LANES).0, from % LANES);
                (0..dim).for_each(|c| {
                    self.points[side][at * dim + c] = columns[layout.start(side) + c][lane]
                });
                self.weights[side][at] = columns[columns.len() - 1][lane];
                for (node, (len, period)) in nodes.iter_mut().zip(digits) {
                    (*node, from) = (*node + 1, from + period);
                    if *node < len {
                        break;
                    }
                    (*node, from) = (0, from - len * period);
                }
            }
        }
        // x has the weight of each block.
        for weights in self.weights[1].chunks_exact_mut(self.counts[1]) {
            let scale = 1.0 / weights.iter().sum::<f64>();
            weights.iter_mut().for_each(|weight| *weight *= scale);
        }
        Ok(())
    }
}
