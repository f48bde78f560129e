//! The parts of a pair whose kernel falls as exp(-κ r), within a small part of the elements' size.
//!
//! Nothing counts beyond a *horizon* of some lengths 1/κ from the nearest point. A singular piece ends there, and a
//! part that lies past it is dropped. Any other is cut until x - y moves by no more than the horizon along each
//! factor. It then gets degrees at which its nodes see the kernel, and its error is measured as always. Only the
//! grading toward a gap depends on κ, by its logarithm.

use super::cutting::{Cutter, Verdict};
use super::parts::{Refinement, rounded};
use super::refine::Refiner;
use crate::decomposition::{Direction, MAX_FACTORS};
use crate::error::{Result, fail};
use crate::estimate::ErrorTarget;
use crate::limits::MAX_MEASURED_POINTS;
use crate::tuning::{
    BEYOND_HORIZON, MAX_ECCENTRICITY, MOST_RADIAL_HORIZONS, SAMPLED_NEAREST, SEEING_DEGREE,
};

/// What the sample lines of a part show of κ r. On a singular one, that is at the end of λ.
struct Survey {
    /// The least and the most.
    range: [f64; 2],
    /// The most that it may change along each factor.
    changes: [f64; MAX_FACTORS],
    /// Whether nothing between the lines is much nearer.
    is_sure: bool,
}

/// The κ r past which r^(rise - 1) exp(-κ r) has a negligible part of its integral, by Chernoff's bound.
pub fn horizon(target: &ErrorTarget, rise: f64) -> f64 {
    let (digits, rise) = (-(BEYOND_HORIZON * target.tolerance).ln(), rise.max(1.0));
    (0..4).fold(digits + rise, |horizon, _| {
        digits + rise + rise * (horizon / rise).ln()
    })
}

impl<const N: usize> Refiner<'_, N> {
    /// Cuts the whole pieces down to the horizon.
    pub fn grade(&mut self) -> Result<()> {
        let (pair, target) = (self.model.pair, self.model.target);
        let far = horizon(
            target,
            pair.layout.difference() as f64 - target.alpha.min(0.0),
        );
        // Past this gap, the whole pair is below the tolerance.
        let mut gap = -target.tolerance.ln();
        if self
            .state
            .parts
            .iter()
            .any(|part| self.state.patch(part).shape.singular().is_some())
        {
            gap = 0.0;
        }
        let mut at = 0;
        while let Some(part) = self.state.parts.get(at).copied() {
            let (shape, mut survey) = (*self.state.patch(&part).shape, self.survey(at)?);
            let nearest = SAMPLED_NEAREST * survey.range[0];
            let by_change =
                |&f: &usize, &g: &usize| survey.changes[f].total_cmp(&survey.changes[g]);
            let longest = (0..shape.factors.len())
                .filter(|&f| !shape.factors[f].is_singular())
                .max_by(by_change);
            let must_cut = match shape.factors.iter().position(|factor| factor.is_singular()) {
                Some(radial) => {
                    let own = horizon(
                        target,
                        f64::from(shape.factors[radial].powers[1]) + 2.0 - target.alpha,
                    );
                    let kept = if survey.is_sure {
                        (own / nearest).min(1.0)
                    } else {
                        1.0
                    };
                    survey.changes = [0.0; MAX_FACTORS];
                    survey.changes[radial] = kept * survey.range[1];
                    let must_cut = survey.changes[radial] > MOST_RADIAL_HORIZONS * own;
                    if kept < 1.0 && !must_cut {
                        self.state.shorten(at, &pair.layout, radial, kept)?;
                    }
                    must_cut
                }
                None if survey.is_sure && nearest > gap + far => {
                    // A rule has a point at least.
                    match self.state.parts.len() {
                        1 => self.state.is_negligible = true,
                        _ => {
                            self.state.parts.swap_remove(at);
                            continue;
                        }
                    }
                    return Ok(());
                }
                None => {
                    gap = gap.min(survey.range[0]);
                    longest.is_some_and(|f| survey.changes[f] > far)
                }
            };

            match longest.filter(|_| must_cut) {
                Some(f) => self.cut_for_decay(at, f)?,
                None => {
                    for (f, factor) in shape.factors.iter().enumerate() {
                        let degree = &mut self.state.parts[at].degrees[f];
                        *degree =
                            rounded(factor, SEEING_DEGREE * survey.changes[f].sqrt()).max(*degree);
                    }
                    at += 1;
                }
            }
        }
        Ok(())
    }

    fn survey(&mut self, at: usize) -> Result<Survey> {
        let (part, decay) = (&self.state.parts[at], self.model.target.decay);
        let patch = self.state.patch(part);
        let mut survey = Survey {
            range: [f64::INFINITY, 0.0],
            changes: [0.0; MAX_FACTORS],
            is_sure: true,
        };
        let is_affine = self.model.pair.is_affine() && !part.is_split;
        for (f, factor) in patch.shape.factors.iter().enumerate() {
            if is_affine && factor.direction == Direction::Apex {
                continue;
            }
            self.model.each_line(
                (patch, f),
                self.samples,
                self.memory,
                |_, [a, b], length| {
                    let (near, far) = (a.min(b), a.max(b));
                    // How far along the line its nearest point is from the nearer end.
                    let foot = (0.5 * (length - (far - near) * (far + near) / length)).max(0.0);
                    let least = ((near - foot) * (near + foot)).max(0.0).sqrt();
                    survey.range = [
                        survey.range[0].min(decay * least),
                        survey.range[1].max(decay * far),
                    ];
                    survey.changes[f] = survey.changes[f].max(decay * length);
                    // A split has put the nearest point at a corner.
                    survey.is_sure &= part.is_split
                        || patch.shape.is_join()
                        || length <= MAX_ECCENTRICITY * (a + b);
                },
            )?;
        }
        survey.is_sure &= !patch.shape.factors.is_empty();
        Ok(survey)
    }

    fn cut_for_decay(&mut self, at: usize, f: usize) -> Result<()> {
        if self.memory.work > MAX_MEASURED_POINTS {
            fail!(
                TooLarge,
                "the elements run within 1 / decay of each other along a curved set, and following it takes more than \
                 {MAX_MEASURED_POINTS} measured points; split them into smaller ones"
            );
        }
        let (part, first) = (self.state.parts[at], self.state.patches.len());
        let Refinement { patches, spare, .. } = self.state;
        let mut cutter = Cutter {
            model: &self.model,
            samples: self.samples,
            memory: self.memory,
            wolfe: self.wolfe,
            patches,
            spare,
        };
        let verdict = cutter.cut(part.patch as usize, f, (true, !part.is_split))?;
        self.state.replace(
            at,
            first,
            (verdict == Verdict::Halved).then_some(f),
            self.model.budget.limit(),
        )
    }
}
