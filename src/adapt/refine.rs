//! The plan of a pair that is not affine, by measuring its error.
//!
//! The error of a product rule is about the sum of those along its factors. Each of those is measured
//! on the [`Model`], as the change from a higher degree there, with about half the degree on the other
//! factors. So all of them together take fewer points than the rule itself. Then, round after round, the
//! factors that err most for what they cost get higher degrees, or their patches are cut, until the sum
//! over the whole pair is within the tolerance.

use super::cutting::{Cutter, Verdict};
use crate::cache::refill;
use crate::decomposition::{Factor, MAX_FACTORS, Patch, Patches};
use crate::error::{Result, fail};
use crate::estimate::{Model, ModelMemory, Samples, Sums};
use crate::limits::MAX_MEASURED_POINTS;
use crate::proximity::WolfeScratch;
use crate::rule::FactorDegrees;
use crate::tuning::{HIGHEST_DEGREE, knob};

/// What is known of one factor of a part.
#[derive(Clone, Copy, Debug, Default)]
struct Measure {
    /// For the strong and the weak kernels.
    errors: [f64; 2],
    /// The degrees of all factors in the rule that they were measured on.
    rule: u128,
    /// The logarithm of what a degree gains.
    rate: f32,
    /// Whether no cut would help it.
    is_smooth: bool,
}

/// A piece, or a subregion of one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    patch: u32,
    pub piece: u32,
    pub is_whole: bool,
    /// Whether it comes from a Duffy-type split.
    is_split: bool,
    degrees: [u8; MAX_FACTORS],
    measures: [Measure; MAX_FACTORS],
    is_measured: bool,
    pub sums: Sums,
}

/// A factor that may be refined.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    part: u32,
    factor: u8,
    error: f64,
    /// The error that would be in proportion to the cost of a degree.
    share: f64,
}

#[derive(Debug, Default)]
pub struct Refinement {
    pub parts: Vec<Part>,
    pub model: ModelMemory,
    /// Those of the parts, and of their forebears.
    patches: Patches,
    spare: Patches,
    candidates: Vec<Candidate>,
}

impl Part {
    pub fn degrees(&self) -> FactorDegrees {
        FactorDegrees(u128::from_le_bytes(std::array::from_fn(|f| {
            self.degrees.get(f).copied().unwrap_or(0)
        })))
    }
}

impl Refinement {
    pub fn patch(&self, part: &Part) -> Patch<'_> {
        self.patches.get(part.patch as usize)
    }
}

/// Refines the pieces of one pair.
pub struct Refiner<'a, const N: usize> {
    pub model: Model<'a, N>,
    pub samples: &'a Samples,
    /// Planning ends once there are more points than the first, and is given up if a part is halved
    /// while there are more than the second.
    pub most: u64,
    pub patience: u64,
    pub memory: &'a mut Refinement,
    pub wolfe: &'a mut WolfeScratch,
}

/// The least degree from `degree` on that has its own name. Rules on intervals come in odd degrees.
fn rounded(factor: &Factor, degree: f64) -> u8 {
    degree.ceil().min(250.0) as u8 | u8::from(factor.dim == 1)
}

/// The degree that a factor's is compared with. A table on a simplex may have one more than is asked.
fn finer(factor: &Factor, degree: u8) -> u8 {
    rounded(
        factor,
        f64::from(degree + 2 + u8::from(factor.dim > 1) + degree / 5),
    )
}

impl<const N: usize> Refiner<'_, N> {
    /// Leaves the parts in the memory. Returns false if it is given up. With more than
    /// `most` points, the parts are not final.
    pub fn run(&mut self, pieces: &Patches) -> Result<bool> {
        let Refinement { parts, patches, .. } = self.memory;
        patches.truncate(0);
        refill(parts, pieces.len(), Part::default())?;
        for ((piece, part), number) in pieces.iter().zip(parts).zip(0..) {
            patches.push(piece)?;
            *part = Part {
                patch: number,
                piece: number,
                is_whole: true,
                degrees: [1; MAX_FACTORS],
                ..*part
            };
        }
        loop {
            let mut count = 0u64;
            for part in &self.memory.parts {
                count = count.saturating_add(self.count(part));
            }
            if count > self.most {
                return Ok(true);
            }
            for at in 0..self.memory.parts.len() {
                self.measure(at)?;
            }
            let mut excess = self.list_candidates()?;
            if knob(39, 0.0) > 0.0 {
                eprintln!(
                    "parts {} count {count} work {} excess {:.1e} {:?}",
                    self.memory.parts.len(),
                    self.memory.model.work,
                    excess / self.model.target.tolerance,
                    self.memory
                        .candidates
                        .first()
                        .map(|c| (c.factor, &self.memory.parts[c.part as usize].degrees[..6]))
                );
            }
            if excess <= 0.0 {
                return Ok(true);
            }
            for at in 0..self.memory.candidates.len() {
                let candidate = self.memory.candidates[at];
                if excess <= 0.0 || at > 0 && candidate.error < candidate.share {
                    break;
                }
                let (gain, verdict) = self.refine(candidate)?;
                if verdict == Verdict::Halved && count > self.patience {
                    return Ok(false);
                }
                excess -= gain;
            }
        }
    }

    fn count(&self, part: &Part) -> u64 {
        let factors = self
            .memory
            .patch(part)
            .shape
            .factors
            .iter()
            .zip(part.degrees);
        let sizes = factors.map(|(factor, degree)| {
            self.model
                .rules
                .size(&self.model.pair.layout, factor, degree)
        });
        sizes.fold(1, u64::saturating_mul)
    }

    /// Measures the factors of a part whose rules have changed.
    fn measure(&mut self, at: usize) -> Result<()> {
        let Refinement {
            parts,
            patches,
            model: memory,
            ..
        } = self.memory;
        let (part, model) = (&mut parts[at], &self.model);
        if std::mem::replace(&mut part.is_measured, true) {
            return Ok(());
        }
        let (patch, mut coarse) = (patches.get(part.patch as usize), FactorDegrees::default());
        for (f, factor) in patch.shape.factors.iter().enumerate() {
            // One node would miss all that is odd.
            let degree = f64::from(part.degrees[f]);
            coarse.set(
                f,
                rounded(
                    factor,
                    (knob(8, 0.5) * degree)
                        .min(3.0 + knob(9, 0.25) * degree)
                        .floor()
                        .max(2.0),
                ),
            );
        }
        if patch.shape.factors.is_empty() {
            part.sums = model.sum(patch, coarse, memory)?;
        }
        let mut base = None;
        for (f, factor) in patch.shape.factors.iter().enumerate() {
            let (degree, known) = (part.degrees[f], &mut part.measures[f]);
            let (rule, old) = (coarse.with(f, degree), FactorDegrees(known.rule).all()[f]);
            if rule.0 == known.rule {
                continue;
            }
            let mut sum = |rule: FactorDegrees| match base {
                _ if rule.0 != coarse.0 => model.sum(patch, rule, memory),
                Some(sums) => Ok(sums),
                None => Ok(*base.insert(model.sum(patch, rule, memory)?)),
            };
            part.sums = sum(coarse.with(f, finer(factor, degree)))?;
            let errors = model.errors(&sum(rule)?, &part.sums);
            if known.rule == 0 {
                known.rate = knob(10, 1.2) as f32;
            } else if degree > old && errors[0] > 0.0 {
                known.rate = ((known.errors[0] / errors[0]).ln() / f64::from(degree - old))
                    .clamp(0.1, 3.0) as f32;
            }
            (known.errors, known.rule) = (errors, rule.0);
        }
        Ok(())
    }

    /// Lists all factors, the most urgent first. Returns how far the error must fall, relative to the
    /// integral.
    fn list_candidates(&mut self) -> Result<f64> {
        let mut candidates = std::mem::take(&mut self.memory.candidates);
        let (parts, allowed) = (
            &self.memory.parts,
            knob(11, 0.6) * self.model.target.tolerance,
        );
        let scales = [0, 1].map(|kind| {
            parts.iter().map(|part| part.sums.scales[kind]).sum::<f64>() + f64::MIN_POSITIVE
        });
        let (mut total, mut costs) = (scales[0] * 0.0, 0.0);
        candidates.clear();
        for (part, number) in parts.iter().zip(0..) {
            let (count, factors) = (
                self.count(part) as f64,
                &self.memory.patch(part).shape.factors,
            );
            candidates.try_reserve(factors.len())?;
            for (f, factor) in factors.iter().enumerate() {
                let Measure { errors, rate, .. } = part.measures[f];
                // Where it falls slowly, the finer rule has a part of it left.
                let left = (f64::from(rate) * (f64::from(part.degrees[f]) - f64::from(finer(factor, part.degrees[f])))).exp();
                let error = (errors[0] / scales[0]).max(errors[1] / scales[1]) / (1.0 - left.min(0.7));
                let share = count * f64::from(factor.dim)
                    / (f64::from(part.degrees[f] + 2) * f64::from(rate).max(0.3));
                (total, costs) = (total + error, costs + share);
                candidates.push(Candidate {
                    part: number,
                    factor: f as u8,
                    error,
                    share,
                });
            }
        }
        candidates
            .iter_mut()
            .for_each(|candidate| candidate.share *= allowed / costs);
        candidates.retain(|candidate| candidate.error > 0.0);
        candidates.sort_unstable_by(|a, b| (b.error / b.share).total_cmp(&(a.error / a.share)));
        self.memory.candidates = candidates;
        if !total.is_finite() {
            fail!(
                ToleranceUnreachable,
                "the elements are so close that the kernel does not fit a double"
            );
        }
        // Aiming a little lower saves a round for the last few percent.
        Ok(if total > allowed {
            total - 0.8 * allowed
        } else {
            0.0
        })
    }

    /// Raises a factor's degree or cuts its patch. Returns what that should gain, and which it was.
    fn refine(
        &mut self,
        Candidate {
            part: at,
            factor: f,
            error,
            share,
        }: Candidate,
    ) -> Result<(f64, Verdict)> {
        let Refinement {
            parts,
            patches,
            spare,
            model: memory,
            ..
        } = self.memory;
        let (part, f, model) = (&mut parts[at as usize], usize::from(f), &self.model);
        if part.measures[f].rule == 0 {
            // It has been cut in this round.
            return Ok((0.5 * error, Verdict::Smooth));
        }
        let patch = patches.get(part.patch as usize);
        let (factor, degree, rate) = (
            &patch.shape.factors[f],
            f64::from(part.degrees[f]),
            f64::from(part.measures[f].rate),
        );
        let wanted = ((error / share).ln() / rate).max(1.0);
        let next = rounded(
            factor,
            degree + (knob(12, 0.7) * wanted).clamp(1.0, 2.0 + 0.5 * degree),
        );
        let polynomials = (0..2)
            .map(|side| f64::from(factor.moves[side]) * f64::from(model.basis_degrees[side]))
            .sum::<f64>()
            + factor.own_degree() as f64;
        let is_too_high = match model.rules.singularity.degree_limit(factor) {
            Some(limit) => usize::from(finer(factor, next)) > limit,
            None => f64::from(next) > (HIGHEST_DEGREE + polynomials).min(200.0),
        };
        let is_slow = degree >= knob(13, 7.0)
            && degree + wanted > knob(14, 24.0) + polynomials
            && !part.measures[f].is_smooth;
        let first = patches.len();
        let mut cutter = Cutter {
            model,
            samples: self.samples,
            memory,
            wolfe: self.wolfe,
            patches,
            spare,
        };
        let verdict = match is_too_high || is_slow {
            true => cutter.cut(part.patch as usize, f, (is_too_high, !part.is_split))?,
            false => Verdict::Smooth,
        };
        if verdict == Verdict::Smooth {
            part.measures[f].is_smooth |= is_slow;
            (part.degrees[f], part.is_measured) = (next, false);
            return Ok((
                error * (1.0 - (rate * (degree - f64::from(next))).exp()),
                verdict,
            ));
        }

        if memory.work > MAX_MEASURED_POINTS * knob(38, 1.0) as u64 {
            fail!(
                TooLarge,
                "measuring the error of the pair takes more than {MAX_MEASURED_POINTS} points, since its elements \
                 come close along a curved set; raise the tolerance, or split them into smaller ones or into simplices"
            );
        }
        patches.check_size(model.budget.limit())?;
        let mut child = Part {
            is_whole: false,
            is_measured: false,
            measures: Default::default(),
            ..*part
        };
        if verdict == Verdict::Split {
            (child.degrees, child.is_split) = ([1; MAX_FACTORS], true);
        }
        // One side of a cut often needs far less.
        for (degree, factor) in child
            .degrees
            .iter_mut()
            .zip(&patches.get(first).shape.factors)
        {
            *degree = rounded(
                factor,
                (knob(15, 0.5) * f64::from(*degree)).floor().max(1.0),
            );
        }
        parts.try_reserve(patches.len() - first)?;

        for patch in first..patches.len() {
            child.patch = patch as u32;

            match patch == first {
                true => parts[at as usize] = child,
                false => parts.push(child),
            }
        }
        Ok((0.5 * error, verdict))
    }
}
