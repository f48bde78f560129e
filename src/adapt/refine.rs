//! The plan of a pair that is not affine, by measuring its error.
//!
//! The error of a product rule is about the sum of those along its factors. Each of those is measured
//! on the [`Model`], as the change from a higher degree there, with about half the degree on the other
//! factors. So all of them together take about as many points as the rule itself. Then, round after round, the
//! factors that err most for what they cost get higher degrees, or their patches are cut, until the error
//! of the whole pair is within the tolerance.

use super::cutting::{Cutter, Verdict};
use super::parts::{Part, Refinement, finer, rounded};

use crate::element::Substitution;
use crate::error::{Result, fail};
use crate::estimate::{Errors, Model, ModelMemory, Samples, Scale};
use crate::limits::{MAX_DEGREE, MAX_MEASURED_POINTS};
use crate::proximity::WolfeScratch;
use crate::tuning::{
    DIFFERENCE_ROUNDING, HIGHEST_DEGREE, MEASURED_SHARE, RAISE_SHARE, SLOW_DEGREES, SLOW_JOIN,
    STREAM_HOPE, TERM_ROUNDING, WEAK_POWER_SHARE,
};

/// A factor that may be refined.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    part: u32,
    factor: u8,
    error: f64,
    /// The error that would be in proportion to the cost of a degree.
    share: f64,
}

/// Refines the parts of one pair.
pub struct Refiner<'a, const N: usize> {
    /// The caller's, of which the model's may be a part.
    pub tolerance: f64,
    pub model: Model<'a, N>,
    pub samples: &'a Samples,
    pub state: &'a mut Refinement,
    pub candidates: &'a mut Vec<Candidate>,
    pub memory: &'a mut ModelMemory,
    pub wolfe: &'a mut WolfeScratch,
}

impl<const N: usize> Refiner<'_, N> {
    /// Goes on until the tolerance is met, or there are more than `most` points. Returns false if it stops
    /// before that, because a part has been halved and its work is past `patience`. It may then run again.
    pub fn run(&mut self, most: u64, patience: u64) -> Result<bool> {
        loop {
            let (count, before) = (self.state.count(&self.model), self.memory.work);
            if count > most || self.state.is_negligible {
                return Ok(true);
            }
            if self.state.is_halved && self.state.work > patience {
                return Ok(false);
            }
            self.state.measure(&self.model, self.memory)?;
            let mut excess = self.list_candidates()?;
            self.check_cancellation()?;
            if self.state.excess <= 1.0 {
                return Ok(true);
            }
            // It only grows as the close points are resolved, and no degree would get below it.
            let steepness = self
                .model
                .steepness(self.state.parts.iter().map(|part| &part.sums));
            if DIFFERENCE_ROUNDING * steepness > 2.0 * self.tolerance {
                fail!(
                    ToleranceUnreachable,
                    "the elements are at least {:.0e} times as long as they are thick or far apart, so rounding allows \
                     no tolerance below {:.0e}, and perhaps only a far looser one",
                    0.5 * steepness,
                    DIFFERENCE_ROUNDING * steepness
                );
            }
            let parts = self.state.parts.len();
            for at in 0..self.candidates.len() {
                let candidate = self.candidates[at];
                if excess <= 0.0 || at > 0 && candidate.error < candidate.share {
                    break;
                }
                excess -= self.refine(candidate)?;
            }
            self.state.note_work(self.memory.work - before);
            if self.state.parts.len() > parts
                && !self.state.is_in_reach(self.memory.work, self.hope(most))
            {
                fail!(
                    TooLarge,
                    "after {MAX_MEASURED_POINTS} measured points the error is {:.0e} times the tolerance and falls slowly, since \
                     the elements run close along a curved set; raise the tolerance, or split them into smaller ones or into simplices",
                    self.state.excess
                );
            }
        }
    }

    /// Refuses a tolerance that is below the rounding of terms which are far larger than their sum.
    fn check_cancellation(&self) -> Result<()> {
        if self.model.scale == Scale::Integral {
            return Ok(());
        }
        let sums = self.state.parts.iter().map(|part| &part.sums);
        let loss = sums.clone().map(|sums| sums.magnitudes[0]).sum::<f64>()
            / self.model.scales(sums.clone())[0];
        let least = loss * (TERM_ROUNDING + self.model.noise(sums));
        if least > self.tolerance {
            fail!(
                ToleranceUnreachable,
                "the terms of this rule cancel in {:.0} digits or more, so rounding allows no tolerance below {least:.0e}",
                loss.log10()
            );
        }
        Ok(())
    }

    /// How much faster the error may yet fall. In the coordinates of flat faces or of tiles it is sure to in the
    /// end. And a call that can take more points than memory holds is worth more patience.
    fn hope(&self, most: u64) -> f64 {
        let pair = self.model.pair;
        let has_proxy = |side: usize| {
            !matches!(
                pair.substitution(side),
                None | Some(Substitution::Pyramid(_, Some(_)))
            )
        };
        match pair.is_curved() {
            false if pair.is_affine() || has_proxy(0) || has_proxy(1) || pair.layout.is_tiled() => {
                f64::INFINITY
            }
            _ if most >= self.model.budget.limit() as u64 => STREAM_HOPE,
            _ => 1.0,
        }
    }

    /// Lists all factors, the most urgent first, and sets the excess. Returns how far the sum of their errors
    /// must fall.
    fn list_candidates(&mut self) -> Result<f64> {
        let (state, allowed) = (
            &*self.state,
            MEASURED_SHARE[usize::from(self.model.pair.layout.difference() > 4)]
                * if self.model.target.alpha < 1.0 {
                    WEAK_POWER_SHARE
                } else {
                    1.0
                }
                * self.model.target.tolerance,
        );
        let scales = self.model.scales(state.parts.iter().map(|part| &part.sums));
        let relative = |errors: &Errors| {
            let [strong, weak] = errors.sizes();
            (strong / scales[0]).max(weak / scales[1])
        };
        let (mut signed, mut sum, mut squares, mut costs) =
            (Errors::default(), 0.0 * scales[0], 0.0, 0.0);
        // A scale that is not the integral can dwarf all that a rule has seen so far.
        let has_floor = matches!(self.model.scale, Scale::AtLeast(_))
            && !self.model.target.is_graded(self.model.pair.extent());
        self.candidates.clear();
        for (part, number) in state.parts.iter().zip(0..) {
            let (count, factors) = (
                state.points(part, &self.model) as f64,
                &state.patch(part).shape.factors,
            );
            self.candidates.try_reserve(factors.len())?;
            for (f, (factor, measure)) in factors.iter().zip(state.measures(part)).enumerate() {
                let (degree, rate) = (part.degrees[f], measure.rate);
                // Where the error falls slowly, the finer rule has a part of it left.
                let whole = 1.0
                    / (1.0
                        - (-rate * f64::from(finer(factor, degree) - degree))
                            .exp()
                            .min(0.7));
                let least = if measure.is_blind && has_floor {
                    2.0 * allowed
                } else {
                    0.0
                };
                let (error, share) = (
                    least.max(whole * relative(&measure.errors)),
                    count * f64::from(factor.dim) / (f64::from(degree + 2) * rate.max(0.3)),
                );
                signed.add(whole, &measure.errors);
                (sum, squares, costs) = (sum + error, squares + error * error, costs + share);
                self.candidates.push(Candidate {
                    part: number,
                    factor: f as u8,
                    error,
                    share,
                });
            }
        }
        if !sum.is_finite() {
            fail!(
                ToleranceUnreachable,
                "the elements are so close that the kernel does not fit a double"
            );
        }
        // The errors partly cancel. But each is known only roughly, and so is how far they do.
        let total = sum.min(relative(&signed) + squares.sqrt());
        let goal = allowed * sum / (total + f64::MIN_POSITIVE);
        self.candidates.retain(|candidate| candidate.error > 0.0);
        self.candidates
            .iter_mut()
            .for_each(|candidate| candidate.share *= goal / costs);
        self.candidates
            .sort_unstable_by(|a, b| (b.error / b.share).total_cmp(&(a.error / a.share)));
        self.state.excess = total / allowed;
        // Aiming a little lower saves a round for the last few percent.
        Ok(sum - 0.8 * goal)
    }

    /// Raises a factor's degree or cuts its patch. Returns what that should gain.
    fn refine(
        &mut self,
        Candidate {
            part: at,
            factor: f,
            error,
            share,
        }: Candidate,
    ) -> Result<f64> {
        let (at, f, model) = (at as usize, usize::from(f), &self.model);
        let part: Part = self.state.parts[at];
        let Some(measure) = self
            .state
            .measures(&part)
            .get(f)
            .filter(|measure| measure.is_known())
        else {
            // It has been cut in this round.
            return Ok(0.5 * error);
        };
        let (factor, degree, rate) = (
            self.state.patch(&part).shape.factors[f],
            f64::from(part.degrees[f]),
            measure.rate,
        );
        let wanted = ((error / share).ln() / rate).max(1.0);
        // Each degree of a finite part costs a whole node, and digits.
        let is_careful =
            model.scale != Scale::Integral && model.polynomial_degree(&factor).is_some();
        let most = 2.0 + if is_careful { 0.0 } else { 0.5 * degree };
        let next = rounded(&factor, degree + (RAISE_SHARE * wanted).clamp(1.0, most));
        let bases = (0..2).map(|side| u32::from(factor.moves[side]) * model.basis_degrees[side]);
        let polynomials = f64::from(bases.sum::<u32>()) + factor.own_degree() as f64;
        let is_too_high = match model.rules.singularity.degree_limit(&factor) {
            Some(limit) => usize::from(finer(&factor, next)) > limit,
            None => f64::from(next) > (HIGHEST_DEGREE + polynomials).min(MAX_DEGREE.into()),
        };
        // All lines along a join are about as close, so its geometry tells at once what a degree would gain.
        let is_join = part.is_split && factor.powers != [0, 0] && !factor.is_singular();
        let is_slow = !measure.is_smooth
            && match is_join {
                true => degree + wanted > SLOW_JOIN,
                false => {
                    degree >= SLOW_DEGREES[0] && degree + wanted > SLOW_DEGREES[1] + polynomials
                }
            };
        if is_too_high || is_slow {
            let first = self.state.patches.len();
            let Refinement { patches, spare, .. } = self.state;
            let mut cutter = Cutter {
                model,
                samples: self.samples,
                memory: self.memory,
                wolfe: self.wolfe,
                patches,
                spare,
            };
            let verdict = cutter.cut(part.patch as usize, f, (is_too_high, !part.is_split))?;
            if verdict != Verdict::Smooth {
                self.state.replace(
                    at,
                    first,
                    (verdict == Verdict::Halved).then_some(f),
                    model.budget.limit(),
                )?;
                return Ok(0.5 * error);
            }
        }
        self.state.raise(at, f, next, is_slow);
        Ok(error * (1.0 - (rate * (degree - f64::from(next))).exp()))
    }
}
