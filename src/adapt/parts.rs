//! The *parts* of a pair whose error is measured: its pieces or their subregions, each with its degrees
//! and the error along each factor.

use crate::decomposition::{Factor, Layout, MAX_FACTORS, Patch, Patches};
use crate::error::Result;
use crate::estimate::{Errors, Model, ModelMemory, Scale, Sums};
use crate::limits::MAX_MEASURED_POINTS;
use crate::rule::FactorDegrees;
use crate::tuning::{
    BLIND_CHANGE, COARSE_DEGREE, COARSE_PER_RATE, DOUBTED_RATE, FIRST_RATE, KEPT_DEGREE, RATES,
    WORK_IN_REACH,
};

/// What is known of one factor of a part.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    pub errors: Errors,
    /// The degrees of all factors in the rule that they were measured on.
    rule: FactorDegrees,
    /// The logarithm of what a degree gains.
    pub rate: f64,
    /// Whether no cut would help it.
    pub is_smooth: bool,
    /// Whether the two rules differ so much on the kernel's magnitude that both may miss a peak.
    pub is_blind: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub patch: u32,
    pub piece: u32,
    pub is_whole: bool,
    /// Whether it comes from a Duffy-type split.
    pub is_split: bool,
    pub degrees: [u8; MAX_FACTORS],
    /// Where its measures start, and whether they are for these degrees.
    first: usize,
    is_measured: bool,
    pub sums: Sums,
}

/// The parts of one pair, in one kind of coordinates.
#[derive(Debug, Default)]
pub struct Refinement {
    pub parts: Vec<Part>,
    /// Those of the parts, and of their forebears.
    pub patches: Patches,
    pub spare: Patches,
    /// As many for each part as the pair has dimensions.
    measures: Vec<Measure>,
    dim: usize,
    pub is_halved: bool,
    /// Whether the kernel has decayed everywhere, so that any rule will do.
    pub is_negligible: bool,
    /// The error over what is allowed.
    pub excess: f64,
    /// Its part of [`ModelMemory::work`]; and that with the least excess, at its last three doublings.
    pub work: u64,
    history: [(u64, f64); 3],
}

/// The least degree from `degree` on that has its own name. Rules on intervals come in odd degrees.
pub fn rounded(factor: &Factor, degree: f64) -> u8 {
    degree.ceil().min(250.0) as u8 | u8::from(factor.dim == 1)
}

/// The degree that a factor's is compared with. A table on a simplex may have one more than is asked.
pub fn finer(factor: &Factor, degree: u8) -> u8 {
    rounded(
        factor,
        2.0 + f64::from(degree) + f64::from(u8::from(factor.dim > 1) + degree / 5),
    )
}

/// The degree that a factor has while another is measured. Where its error falls slowly, the elements are
/// close at one of its ends, and few nodes would not come near enough to see what the other errs there.
fn coarser(factor: &Factor, degree: u8, known: &Measure, (tolerance, dim): (f64, usize)) -> u8 {
    let (degree, [share, least, rise]) = (f64::from(degree), COARSE_DEGREE);
    let rate = (-tolerance.ln() / degree).min(if known.is_known() {
        known.rate
    } else {
        FIRST_RATE
    });
    let coarse = (share * degree)
        .min(least + rise * degree)
        .max((1.0 - COARSE_PER_RATE * rate) * degree);
    // One node would miss all that is odd.
    let kept = if dim > 4 {
        2.0
    } else {
        degree.clamp(2.0, KEPT_DEGREE)
    };
    rounded(factor, coarse.floor().max(kept))
}

impl Measure {
    pub fn is_known(&self) -> bool {
        self.rule.0 != 0
    }
}

impl Part {
    pub fn all_degrees(&self) -> FactorDegrees {
        FactorDegrees(u128::from_le_bytes(std::array::from_fn(|f| {
            self.degrees.get(f).copied().unwrap_or(0)
        })))
    }
}

impl Refinement {
    /// Begins again, with the least degrees on whole pieces.
    pub fn start<const N: usize>(&mut self, pieces: &Patches, model: &Model<'_, N>) -> Result<()> {
        let dim = model.pair.layout.difference();
        self.is_negligible = false;
        self.parts.clear();
        self.patches.truncate(0);
        self.measures.clear();
        (self.dim, self.is_halved, self.work, self.history) =
            (dim, false, 0, [(0, f64::INFINITY); 3]);
        for (piece, number) in pieces.iter().zip(0..) {
            self.patches.push(piece)?;
            let mut degrees = [1; MAX_FACTORS];
            for (degree, factor) in degrees.iter_mut().zip(&piece.shape.factors) {
                // A finite part weighs the highest terms of a polynomial most.
                *degree = match model.polynomial_degree(factor) {
                    Some(exact) if model.pair.is_affine() => exact,
                    Some(least) if model.scale != Scale::Integral => {
                        rounded(factor, f64::from(least.max(1)))
                    }
                    _ => 1,
                };
            }
            self.push(Part {
                patch: number,
                piece: number,
                is_whole: true,
                degrees,
                ..Part::default()
            })?;
        }
        Ok(())
    }

    fn push(&mut self, part: Part) -> Result<()> {
        let first = self.measures.len();
        self.parts.try_reserve(1)?;
        self.measures.try_reserve(self.dim)?;
        self.parts.push(Part { first, ..part });
        self.measures.resize(first + self.dim, Measure::default());
        Ok(())
    }

    pub fn patch(&self, part: &Part) -> Patch<'_> {
        self.patches.get(part.patch as usize)
    }

    pub fn measures(&self, part: &Part) -> &[Measure] {
        &self.measures[part.first..][..self.patch(part).shape.factors.len()]
    }

    pub fn points<const N: usize>(&self, part: &Part, model: &Model<'_, N>) -> u64 {
        let factors = self.patch(part).shape.factors.iter().zip(part.degrees);
        factors
            .map(|(factor, degree)| model.rules.size(&model.pair.layout, factor, degree))
            .fold(1, u64::saturating_mul)
    }

    /// The points of all parts.
    pub fn count<const N: usize>(&self, model: &Model<'_, N>) -> u64 {
        self.parts
            .iter()
            .map(|part| self.points(part, model))
            .fold(0, u64::saturating_add)
    }

    /// Measures the factors whose rules have changed.
    pub fn measure<const N: usize>(
        &mut self,
        model: &Model<'_, N>,
        memory: &mut ModelMemory,
    ) -> Result<()> {
        for part in self.parts.iter_mut().filter(|part| !part.is_measured) {
            let is_whole = part.is_whole && model.pair.is_affine();
            let is_exact = |factor: &Factor| is_whole && model.polynomial_degree(factor).is_some();
            let (patch, mut coarse, mut base) = (
                self.patches.get(part.patch as usize),
                FactorDegrees::default(),
                None,
            );
            for (f, (factor, known)) in patch
                .shape
                .factors
                .iter()
                .zip(&self.measures[part.first..])
                .enumerate()
            {
                coarse.set(
                    f,
                    match is_exact(factor) {
                        true if factor.is_singular() => part.degrees[f],
                        true => part.degrees[f].min(2),
                        false => coarser(
                            factor,
                            part.degrees[f],
                            known,
                            (model.target.tolerance, self.dim),
                        ),
                    },
                );
            }
            let mut sum = |rule: FactorDegrees| match base {
                _ if rule.0 != coarse.0 => model.sum(patch, rule, memory),
                Some(sums) => Ok(sums),
                None => Ok(*base.insert(model.sum(patch, rule, memory)?)),
            };
            if patch.shape.factors.iter().all(is_exact) {
                part.sums = sum(coarse)?;
            }
            for (f, (factor, known)) in patch
                .shape
                .factors
                .iter()
                .zip(&mut self.measures[part.first..])
                .enumerate()
            {
                let (degree, rule, old) = (
                    part.degrees[f],
                    coarse.with(f, part.degrees[f]),
                    known.rule.all()[f],
                );
                if rule.0 == known.rule.0 || is_exact(factor) {
                    continue;
                }
                part.sums = sum(coarse.with(f, finer(factor, degree)))?;
                let lower = sum(rule)?;
                let mut errors = model.errors(&lower, &part.sums);
                let [few, more] = [lower, part.sums].map(|sums| sums.magnitudes[0]);
                known.is_blind =
                    !factor.is_singular() && (few - more).abs() > BLIND_CHANGE * few.max(more);
                let [before, now] = [known.errors, errors].map(|errors| errors.sizes()[0]);

                if !known.is_known() {
                    known.rate = FIRST_RATE;
                } else if degree > old && now > 0.0 {
                    let steps = f64::from(degree - old);
                    let rate = (before / now).ln() / steps;
                    let most = known.rate + DOUBTED_RATE[1];
                    if known.rate < DOUBTED_RATE[0] && rate > most {
                        // An error that hardly fell has not vanished: the two rules agree by chance.
                        errors = Errors::default();
                        errors.add((-most * steps).exp(), &known.errors);
                        known.rate = most;
                    } else {
                        known.rate = rate.clamp(RATES[0], RATES[1]);
                    }
                }
                (known.errors, known.rule) = (errors, rule);
            }
            part.is_measured = true;
        }
        Ok(())
    }

    /// Gives one factor of a part a higher degree.
    pub fn raise(&mut self, at: usize, f: usize, degree: u8, is_smooth: bool) {
        let part = &mut self.parts[at];
        (part.degrees[f], part.is_measured) = (degree, false);
        self.measures[part.first + f].is_smooth |= is_smooth;
    }

    /// Keeps only the start of a part's interval `f`.
    pub fn shorten(&mut self, at: usize, layout: &Layout, f: usize, fraction: f64) -> Result<()> {
        let part = &mut self.parts[at];
        self.spare.truncate(0);
        self.spare.push(self.patches.get(part.patch as usize))?;
        (part.patch, part.is_whole) = (self.patches.len() as u32, false);
        self.patches
            .push_side(layout, self.spare.get(0), f, [0, 1], fraction)
    }

    /// Puts the patches from `first` on in the place of a part: its two sides if a factor was `halved`, and else its
    /// pyramids. They may take `limit` bytes.
    pub fn replace(
        &mut self,
        at: usize,
        first: usize,
        halved: Option<usize>,
        limit: usize,
    ) -> Result<()> {
        let is_split = halved.is_none();
        self.patches.check_size(
            limit.saturating_sub(size_of_val(&self.measures[..]) + size_of_val(&self.parts[..])),
        )?;
        let mut child = Part {
            is_whole: false,
            is_measured: false,
            ..self.parts[at]
        };
        self.is_halved |= !is_split;
        self.measures[child.first..][..self.dim].fill(Measure::default());
        for patch in first..self.patches.len() {
            // The far side of a cut has most of the volume. The near one often needs far less.
            for (g, (degree, factor)) in child
                .degrees
                .iter_mut()
                .zip(&self.patches.get(patch).shape.factors)
                .enumerate()
            {
                let share = if patch == first && Some(g) != halved {
                    1.0
                } else {
                    0.5
                };
                *degree = rounded(factor, (share * f64::from(*degree)).floor().max(1.0));
            }
            if is_split {
                (child.degrees, child.is_split) = ([1; MAX_FACTORS], true);
            }
            child.patch = patch as u32;
            match patch == first {
                true => self.parts[at] = child,
                false => self.push(child)?,
            }
        }
        Ok(())
    }

    /// Counts the work of a round.
    pub fn note_work(&mut self, work: u64) {
        self.work += work;
        let [_, before, last] = self.history;
        if self.work > 2 * before.0 {
            self.history = [before, last, last];
        }
        self.history[2] = (self.work, self.excess.min(last.1));
    }

    /// The least that it has had.
    pub fn least_excess(&self) -> f64 {
        self.history[2].1
    }

    /// Whether the error, if it falls as a power of the work that is `hope` times that so far, meets the tolerance before the work on
    /// the pair is past its limit many times over.
    pub fn is_in_reach(&self, all: u64, hope: f64) -> bool {
        let [(early, was), _, (work, excess)] = self.history;
        let power = (was / excess).ln() / (work as f64 / early.max(1) as f64).ln();
        let room = (WORK_IN_REACH * MAX_MEASURED_POINTS as f64 / all as f64).ln();
        all <= MAX_MEASURED_POINTS
            || work <= MAX_MEASURED_POINTS / 3
            || room > 0.0 && excess.ln() < hope * power.max(f64::EPSILON) * room
    }
}
