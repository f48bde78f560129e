//! The *sample lines* of patches, along which the kernel's smoothness is measured.

use super::degrees::PolynomialDegrees;
use super::order::{ErrorTarget, FactorConstants};
use super::samples::{Sample, Samples};
use crate::decomposition::{Direction, Factor, Layout, Patch, Shape};
use crate::error::Result;

use crate::rule::{Block, Columns, FactorRule, FactorRules, Sampler, Tables};
use crate::simd::{Aligned, Baseline, F32_LANES, F64x8, LANES, Lanes, Registers};
use std::ops::Range;

/// The lines along one factor of one patch.
#[derive(Clone, Debug)]
pub struct FactorLines {
    pub piece: usize,
    pub factor: usize,
    pub is_singular: bool,
    /// Each row is a vector of lines.
    pub rows: Range<usize>,
    /// The number of lines at all samples of the other factors.
    pub count: usize,
    /// Line `i` runs along line `i / period % lines` of the factor.
    pub period: usize,
    pub per_factor: usize,
    /// The volume of the patch, in frame coordinates.
    pub volume: f64,
}

/// The lines of some patches. x - y is constant along apex factors and
/// proportional to λ, so fewer are needed.
#[derive(Debug, Default)]
pub struct SampleLines {
    pub factors: Vec<FactorLines>,
    /// For each patch.
    pub polynomials: Vec<PolynomialDegrees>,
    /// For each vector of factors.
    pub constants: Vec<FactorConstants>,
    /// Shape: [row, point, lane]. See [`Row`].
    values: Aligned,
    width: usize,
}

/// A vector of lines: the start, the end, and then the weights.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    values: &'a [F64x8],
    width: usize,
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn point(&self, point: usize) -> Columns<'a> {
        Columns(&self.values[point * self.width..][..self.width])
    }

    /// Over all rows of a factor they sum to one.
    #[inline(always)]
    pub fn weights<R: Registers>(&self) -> Lanes<R> {
        Columns(self.values).weights()
    }
}

/// What making lines takes.
pub struct LineSampler<'a> {
    pub samples: &'a Samples,
    pub target: &'a ErrorTarget,
    pub rules: &'a FactorRules,
    pub layout: &'a Layout,
}

impl LineSampler<'_> {
    /// Whether the kernel may vary along a factor in a way that its rule does not follow exactly.
    fn is_sampled(&self, factor: &Factor) -> bool {
        let is_exact = factor.direction == Direction::Apex
            || factor.is_singular() && self.target.wavenumber == 0.0;
        !is_exact
    }

    /// What is taken on factor `f` for a point of the lines along factor `moving`.
    fn sample(&self, shape: &Shape, moving: usize, point: Sample, f: usize) -> Sample {
        let factor = &shape.factors[f];
        match factor.direction {
            Direction::Radial if f != moving || factor.is_singular() => Sample::LastVertex,
            _ if f == moving => point,
            Direction::Apex => Sample::Centre,
            _ => Sample::Grid,
        }
    }

    fn rule(&self, shape: &Shape, moving: usize, point: Sample, f: usize) -> Result<&FactorRule> {
        self.samples
            .get(self.sample(shape, moving, point, f), &shape.factors[f])
    }
}

impl SampleLines {
    #[inline(always)]
    pub fn row(&self, row: usize) -> Row<'_> {
        let (width, len) = (self.width, 2 * self.width + 1);
        Row {
            values: &self.values.as_slice().as_chunks().0[row * len..][..len],
            width,
        }
    }

    /// Lists the factors of these patches, and returns the bytes that [`Self::fill`] will take.
    pub fn lay_out<'a>(
        &mut self,
        sampler: &LineSampler<'_>,
        patches: impl Iterator<Item = Patch<'a>>,
    ) -> Result<usize> {
        self.width = sampler.layout.columns();
        self.factors.clear();
        self.polynomials.clear();

        self.constants.clear();
        let mut row = 0;
        for (piece, Patch { shape, .. }) in patches.enumerate() {
            for factor in
                (0..shape.factors.len()).filter(|&f| sampler.is_sampled(&shape.factors[f]))
            {
                let size = |f| {
                    sampler
                        .rule(shape, factor, Sample::Start, f)
                        .map(|rule| rule.count)
                };
                let count = (0..shape.factors.len())
                    .map(size)
                    .product::<Result<usize>>()?;
                let (rows, lane) = (
                    row..row + count.div_ceil(LANES),
                    self.factors.len() % F32_LANES,
                );
                row = rows.end;
                self.factors.try_reserve(1)?;
                self.factors.push(FactorLines {
                    piece,
                    factor,
                    is_singular: shape.factors[factor].is_singular(),
                    rows,
                    count,
                    period: 1,
                    per_factor: size(factor)?,
                    volume: 0.0,
                });
                if lane == 0 {
                    self.constants.try_reserve(1)?;
                    self.constants.push(FactorConstants::default());
                }
                let constants = self
                    .constants
                    .last_mut()
                    .expect("every factor has its constants");
                constants.set(lane, sampler.target, shape, factor);
                constants
                    .bounds
                    .set(lane, sampler.rules, &shape.factors[factor], true);
            }
            let mut polynomial =
                PolynomialDegrees::new(sampler.rules, shape, |factor| sampler.is_sampled(factor));
            polynomial.end = self.factors.len();
            self.polynomials.try_reserve(1)?;
            self.polynomials.push(polynomial);
        }
        Ok(row * (2 * self.width + 1) * size_of::<F64x8>()
            + size_of_val(&self.factors[..])
            + size_of_val(&self.polynomials[..])
            + size_of_val(&self.constants[..]))
    }

    /// Makes the lines. `patch` gives the patches that were laid out, by number.
    pub fn fill<'a>(
        &mut self,
        sampler: &LineSampler<'_>,
        patch: impl Fn(usize) -> Patch<'a>,
        tables: &mut Tables,
        block: &mut Block,
    ) -> Result<()> {
        let (width, row_len) = (self.width, 2 * self.width + 1);
        let values = self
            .values
            .resize(self.factors.last().map_or(0, |along| along.rows.end) * row_len * LANES)?
            .as_chunks_mut()
            .0;
        for along in &mut self.factors {
            let Patch { shape, corners } = patch(along.piece);
            // Apex scales vanish at corners, whose lines count all the same.
            let mut shape = *shape;
            shape.apex_scales[..].fill(0);
            for (p, point) in [Sample::Start, Sample::End].into_iter().enumerate() {
                let rule_of = |f, _: &Factor| sampler.rule(&shape, along.factor, point, f);
                let patch = Patch {
                    shape: &shape,
                    corners,
                };
                let mut points = Sampler::new(tables, patch, 0, false, rule_of)?;
                points.fill(0, along.count, block)?;
                along.period = points.period(along.factor);
                let vectors = (0..along.rows.len()).map(|vector| block.vectors().get(vector));
                let volume: f64 = vectors
                    .clone()
                    .map(|vector| vector.weights::<Baseline>().sum())
                    .sum();
                along.volume = volume.max(f64::MIN_POSITIVE);
                for (row, vector) in values[along.rows.start * row_len..]
                    .chunks_exact_mut(row_len)
                    .zip(vectors)
                {
                    row[p * width..][..width].copy_from_slice(&vector.0[..width]);
                    row[row_len - 1] =
                        (vector.weights::<Baseline>() * (1.0 / along.volume)).to_array();
                }
            }
        }
        Ok(())
    }
}
