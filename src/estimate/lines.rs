//! The *sample lines* of patches, along which the kernel's smoothness is measured.

use super::degrees::PolynomialDegrees;
use super::order::{ErrorTarget, FactorConstants};
use super::samples::{Sample, Samples};
use crate::decomposition::{Direction, Factor, Layout, Patch, Shape};
use crate::error::Result;
use crate::pair::PullBack;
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

/// The lines of some patches. On an affine pair, x - y is constant along apex factors and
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
    sizes: (usize, usize),
    /// Whether x - y is affine along each line.
    pub is_straight: bool,
}

/// A vector of lines: the start, the end, on curved lines the middle, and then the weights.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    values: &'a [F64x8],
    width: usize,
}

/// The numbers of a point (the columns, and on curved lines the inverse of λ), and of a row.
#[inline(always)]
fn sizes(columns: usize, is_straight: bool) -> (usize, usize) {
    let (width, points) = if is_straight {
        (columns, 2)
    } else {
        (columns + 1, 3)
    };
    (width, points * width + 1)
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn point(&self, point: usize) -> Columns<'a> {
        Columns(&self.values[point * self.width..][..self.width])
    }

    /// On curved lines, what takes x - y at a point to the end of the radial span.
    #[inline(always)]
    pub fn scale<R: Registers>(&self, point: usize) -> Lanes<R> {
        self.point(point).get(self.width - 1)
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
    pub is_straight: bool,
    pub pull_back: Option<&'a PullBack>,
}

impl LineSampler<'_> {
    /// Whether the kernel may vary along a factor in a way that its rule does not follow exactly.
    fn is_sampled(&self, factor: &Factor) -> bool {
        let is_exact = factor.direction == Direction::Apex
            || factor.is_singular() && self.target.wavenumber == 0.0;
        !(self.is_straight && is_exact)
    }

    /// What is taken on factor `f` for a point of the lines along factor `moving`.
    fn sample(&self, shape: &Shape, moving: usize, point: Sample, f: usize) -> Sample {
        let factor = &shape.factors[f];
        match factor.direction {
            _ if !self.is_straight && f == moving => point,
            _ if !self.is_straight => Sample::Grid,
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
        let (width, len) = self.sizes;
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
        self.sizes = sizes(sampler.layout.columns(), sampler.is_straight);
        self.factors.clear();
        self.polynomials.clear();
        self.is_straight = sampler.is_straight;
        self.constants.clear();
        let mut row = 0;
        for (piece, patch @ Patch { shape, .. }) in patches.enumerate() {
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
                for side in
                    (0..2).filter(|&side| sampler.layout.dims[side] == 2 && !sampler.is_straight)
                {
                    for (axis, spans) in constants.spans[side].iter_mut().enumerate() {
                        spans.set(lane, patch.span(factor, sampler.layout.start(side) + axis));
                    }
                }
                constants.bounds.set(
                    lane,
                    sampler.rules,
                    &shape.factors[factor],
                    sampler.is_straight,
                );
            }
            let mut polynomial =
                PolynomialDegrees::new(sampler.rules, shape, |factor| sampler.is_sampled(factor));
            polynomial.end = self.factors.len();
            self.polynomials.try_reserve(1)?;
            self.polynomials.push(polynomial);
        }
        Ok(row * self.sizes.1 * size_of::<F64x8>()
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
        let columns = sampler.layout.columns();
        let (width, row_len) = self.sizes;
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
            let is_singular = shape.factors.iter().any(Factor::is_singular);
            let ends = [Sample::Start, Sample::End, Sample::Middle];
            for (p, &point) in ends[..3 - usize::from(sampler.is_straight)]
                .iter()
                .enumerate()
            {
                let rule_of = |f, _: &Factor| sampler.rule(&shape, along.factor, point, f);
                let (shape, with_radial) = (&shape, !sampler.is_straight);
                let patch = Patch { shape, corners };
                let mut points = Sampler::new(tables, patch, 0, with_radial, rule_of)?;
                PullBack::fill(sampler.pull_back, &mut points, (0, along.count), block)?;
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
                    row[p * width..][..columns].copy_from_slice(&vector.0[..columns]);
                    if !sampler.is_straight {
                        row[p * width + columns] = vector.0[shape.width]
                            .map(|lambda| if is_singular { 1.0 / lambda } else { 1.0 });
                    }
                    row[row_len - 1] =
                        (vector.weights::<Baseline>() * (1.0 / along.volume)).to_array();
                }
            }
        }
        Ok(())
    }
}
