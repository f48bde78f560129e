//! The chords of patches along which the kernel's smoothness is measured.

use super::degree::{Goal, Traits};
use super::glance::Glance;
use super::recipe::Recipe;
use super::samples::{Sample, Samples};
use crate::decomposition::{Direction, Factor, Layout, Patch, Shape};
use crate::error::Result;
use crate::physical::PullBack;
use crate::rule::{Block, Columns, FaceRule, Faces, Sampler, Tables};
use crate::simd::{Aligned, Baseline, F32_LANES, F64x8, LANES, Lanes, Registers};
use std::ops::Range;

/// The chords along one factor of one patch.
#[derive(Clone, Debug)]
pub struct Slot {
    pub piece: usize,
    pub factor: usize,
    pub is_singular: bool,
    /// Each row is a vector of chords.
    pub rows: Range<usize>,
    /// The number of chords at all samples of the other factors.
    pub count: usize,
    /// Chord `i` runs along chord `i / period % chords` of the factor.
    pub period: usize,
    pub chords: usize,
    /// The volume of the patch, in frame coordinates.
    pub volume: f64,
}

/// The chords of some patches. On an affine pair, x - y is constant along apex factors and
/// proportional to λ, so fewer are needed.
#[derive(Debug, Default)]
pub struct Probes {
    pub slots: Vec<Slot>,
    /// For each patch.
    pub recipes: Vec<Recipe>,
    /// For each vector of slots.
    pub traits: Vec<Traits>,
    /// Shape: [row, point, lane]. See [`Row`].
    values: Aligned,
    sizes: (usize, usize),
    /// For those of a contact type.
    pub(super) glance: Glance,
}

/// A vector of chords: the start, the end, on a warped pair the middle, and then the weights.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    values: &'a [F64x8],
    width: usize,
}

/// The numbers of a point (the columns, and on a warped pair the inverse of λ), and of a row.
#[inline(always)]
fn sizes(columns: usize, is_affine: bool) -> (usize, usize) {
    let (width, points) = if is_affine {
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

    /// On a warped pair, what takes x - y at a point to the end of the radial span.
    #[inline(always)]
    pub fn scale<R: Registers>(&self, point: usize) -> Lanes<R> {
        self.point(point).get(self.width - 1)
    }

    /// Over all rows of a slot they sum to one.
    #[inline(always)]
    pub fn weights<R: Registers>(&self) -> Lanes<R> {
        Columns(self.values).weights()
    }
}

/// What making probes takes.
pub struct Prober<'a> {
    pub samples: &'a Samples,
    pub goal: &'a Goal,
    pub faces: &'a Faces,
    pub layout: &'a Layout,
    pub is_affine: bool,
    pub pull_back: Option<&'a PullBack>,
}

impl Prober<'_> {
    /// Whether the kernel may vary along a factor in a way that its rule does not follow exactly.
    fn is_probed(&self, factor: &Factor) -> bool {
        let is_exact = factor.direction == Direction::Apex
            || factor.is_singular() && self.goal.wavenumber == 0.0;
        !(self.is_affine && is_exact)
    }

    /// What is taken on factor `f` for a point of the chords along factor `along`.
    fn sample(&self, shape: &Shape, along: usize, point: Sample, f: usize) -> Sample {
        let factor = &shape.factors[f];
        match factor.direction {
            _ if !self.is_affine => {
                if f == along {
                    point
                } else {
                    Sample::Grid
                }
            }
            Direction::Radial if f != along || factor.is_singular() => Sample::LastVertex,
            _ if f == along => point,
            Direction::Apex => Sample::Centre,
            _ => Sample::Grid,
        }
    }

    fn rule(&self, shape: &Shape, along: usize, point: Sample, f: usize) -> Result<&FaceRule> {
        self.samples
            .get(self.sample(shape, along, point, f), &shape.factors[f])
    }
}

impl Probes {
    #[inline(always)]
    pub fn row(&self, row: usize) -> Row<'_> {
        let (width, len) = self.sizes;
        Row {
            values: &self.values.as_slice().as_chunks().0[row * len..][..len],
            width,
        }
    }

    /// Lists the slots of these patches, and returns the bytes that [`Self::fill`] will take.
    pub fn lay_out<'a>(
        &mut self,
        prober: &Prober<'_>,
        patches: impl Iterator<Item = Patch<'a>>,
    ) -> Result<usize> {
        self.sizes = sizes(prober.layout.columns(), prober.is_affine);
        self.slots.clear();
        self.recipes.clear();
        self.glance.clear();
        self.traits.clear();
        let mut row = 0;
        for (piece, patch @ Patch { shape, .. }) in patches.enumerate() {
            for factor in (0..shape.factors.len()).filter(|&f| prober.is_probed(&shape.factors[f]))
            {
                let size = |f| {
                    prober
                        .rule(shape, factor, Sample::Start, f)
                        .map(|rule| rule.count)
                };
                let count = (0..shape.factors.len())
                    .map(size)
                    .product::<Result<usize>>()?;
                let (rows, lane) = (
                    row..row + count.div_ceil(LANES),
                    self.slots.len() % F32_LANES,
                );
                row = rows.end;
                self.slots.try_reserve(1)?;
                self.slots.push(Slot {
                    piece,
                    factor,
                    is_singular: shape.factors[factor].is_singular(),
                    rows,
                    count,
                    period: 1,
                    chords: size(factor)?,
                    volume: 0.0,
                });
                if lane == 0 {
                    self.traits.try_reserve(1)?;
                    self.traits.push(Traits::default());
                }
                let traits = self.traits.last_mut().expect("every slot has its traits");
                traits.set(lane, prober.goal, shape, factor);
                for side in
                    (0..2).filter(|&side| prober.layout.dims[side] == 2 && !prober.is_affine)
                {
                    for (axis, spans) in traits.spans[side].iter_mut().enumerate() {
                        spans.set(lane, patch.span(factor, prober.layout.start(side) + axis));
                    }
                }
                traits
                    .bounds
                    .set(lane, prober.faces, &shape.factors[factor], prober.is_affine);
            }
            let mut recipe = Recipe::new(prober.faces, shape, |factor| prober.is_probed(factor));
            recipe.end = self.slots.len();
            self.recipes.try_reserve(1)?;
            self.recipes.push(recipe);
        }
        Ok(row * self.sizes.1 * size_of::<F64x8>()
            + size_of_val(&self.slots[..])
            + size_of_val(&self.recipes[..])
            + size_of_val(&self.traits[..]))
    }

    /// Makes the chords. `patch` gives the patches that were laid out, by number.
    pub fn fill<'a>(
        &mut self,
        prober: &Prober<'_>,
        patch: impl Fn(usize) -> Patch<'a>,
        tables: &mut Tables,
        block: &mut Block,
    ) -> Result<()> {
        let columns = prober.layout.columns();
        let (width, row_len) = self.sizes;
        let values = self
            .values
            .resize(self.slots.last().map_or(0, |slot| slot.rows.end) * row_len * LANES)?
            .as_chunks_mut()
            .0;
        for slot in &mut self.slots {
            let Patch { shape, corners } = patch(slot.piece);
            // Fades vanish at corners, whose chords count all the same.
            let mut shape = *shape;
            shape.fades[..].fill(0);
            let is_singular = shape.factors.iter().any(Factor::is_singular);
            for (p, point) in [Sample::Start, Sample::End, Sample::Middle]
                .into_iter()
                .enumerate()
                .take(if prober.is_affine { 2 } else { 3 })
            {
                let rule_of = |f, _: &Factor| prober.rule(&shape, slot.factor, point, f);
                let mut sampler = Sampler::new(
                    tables,
                    Patch {
                        shape: &shape,
                        corners,
                    },
                    0,
                    !prober.is_affine,
                    rule_of,
                )?;
                PullBack::fill(prober.pull_back, &mut sampler, (0, slot.count), block)?;
                slot.period = sampler.period(slot.factor);
                let vectors = (0..slot.rows.len()).map(|vector| block.vectors().get(vector));
                let volume: f64 = vectors
                    .clone()
                    .map(|vector| vector.weights::<Baseline>().sum())
                    .sum();
                slot.volume = volume.max(f64::MIN_POSITIVE);
                for (row, vector) in values[slot.rows.start * row_len..]
                    .chunks_exact_mut(row_len)
                    .zip(vectors)
                {
                    row[p * width..][..columns].copy_from_slice(&vector.0[..columns]);
                    if !prober.is_affine {
                        row[p * width + columns] = vector.0[shape.width]
                            .map(|lambda| if is_singular { 1.0 / lambda } else { 1.0 });
                    }
                    row[row_len - 1] =
                        (vector.weights::<Baseline>() * (1.0 / slot.volume)).to_array();
                }
            }
        }
        Ok(())
    }
}
