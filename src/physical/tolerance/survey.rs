//! Measures the chords of probes on a pair.

use super::degree::{Goal, Rates};
use super::glance;
use super::probe::{Probes, Row, Slot};
use super::recipe::{SlotDegrees, TOO_CLOSE};
use super::samples::edges;
use super::tally::{Chords, Tally};
use crate::error::Result;
use crate::physical::chart::inner;
use crate::physical::pair::Pair;
use crate::physical::surface::{Terms, Twists};
use crate::simd::{Baseline, F32_LANES, F32x16, LANES, Lanes, Registers, vectorized};

/// What was found for a vector of slots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    /// The square of the closest chord's closeness.
    pub square: F32x16,
    /// Those that reach the tolerance.
    pub degrees: SlotDegrees,
    /// The pair's extent over |x - y|, as a power mean with the goal's power. A glance leaves it zero.
    pub nearness: F32x16,
}

impl Findings {
    /// Whether the singularity is too close for any degree.
    pub fn is_close(&self, lane: usize) -> bool {
        self.square.0[lane] > (TOO_CLOSE * TOO_CLOSE) as f32
    }
}

/// How x - y is computed. Each case is compiled by itself, without branches in its loop.
enum Form<const N: usize> {
    Short(Terms<N>),
    Twisted(Terms<N>, Twists<N>),
    Affine,
    Warped,
}

/// Where a factor is best cut.
pub struct Cut {
    pub edge: [usize; 2],
    /// Roughly where on the edge x - y is least, from 0 to 1.
    pub fraction: f64,
    /// The longest path of x - y along an edge.
    pub length: f64,
    /// Whether the singularity is why.
    pub is_close: bool,
}

impl<const N: usize> Pair<N> {
    #[inline(always)]
    fn chords<R: Registers>(&self, form: &Form<N>, row: Row<'_>) -> Chords<R> {
        let len = self.len();
        let (a, b) = (self.end::<R>(form, row, 0), self.end::<R>(form, row, 1));
        let mut change = a;
        for c in 0..len {
            change[c] -= b[c];
        }
        let distances = [inner(&a, &a, len).sqrt(), inner(&b, &b, len).sqrt()];
        let chords = Chords::straight(
            distances,
            inner(&change, &change, len),
            1e-17 * self.extent(),
        );
        if matches!(form, Form::Short(_) | Form::Affine) {
            return chords;
        }
        let mut sag = self.end::<R>(form, row, 2);
        for c in 0..len {
            sag[c] -= (a[c] + b[c]) * 0.5;
        }
        chords.bent(inner(&sag, &sag, len))
    }

    #[inline(always)]
    fn general_form(&self) -> Form<N> {
        if self.is_affine {
            Form::Affine
        } else {
            Form::Warped
        }
    }

    /// x - y at one point of each chord.
    #[inline(always)]
    fn end<R: Registers>(&self, form: &Form<N>, row: Row<'_>, point: usize) -> [Lanes<R>; N] {
        let (columns, mut difference) = (row.point(point), [Lanes::zero(); N]);
        match form {
            Form::Short(terms) => return terms.at(columns),
            Form::Affine => return self.affine_difference(columns),
            Form::Twisted(terms, twists) => {
                difference = terms.at(columns);
                twists.add(&mut difference, columns);
            }
            Form::Warped => {
                for (lanes, values) in difference.iter_mut().zip(self.differences(columns)) {
                    *lanes = Lanes::new(values);
                }
            }
        }
        for c in 0..self.len() {
            difference[c] *= row.scale::<R>(point);
        }
        difference
    }

    /// Measures all slots.
    #[inline]
    pub fn survey(
        &self,
        probes: &Probes,
        goal: &Goal,
        basis_degrees: [u32; 2],
        findings: &mut Vec<Findings>,
    ) -> Result<()> {
        findings.clear();
        findings.try_reserve(probes.traits.len())?;
        let is_done = match self.is_affine {
            _ if N != 3 || !probes.glance.is_filled() => false,
            true => self.glance::<true>(probes, goal, basis_degrees, findings),
            false => self.glance::<false>(probes, goal, basis_degrees, findings),
        };
        if !is_done {
            self.survey_fully(probes, goal, basis_degrees, findings);
        }
        Ok(())
    }

    /// Returns false if that is not exact enough.
    fn glance<const AFFINE: bool>(
        &self,
        probes: &Probes,
        goal: &Goal,
        basis_degrees: [u32; 2],
        findings: &mut Vec<Findings>,
    ) -> bool {
        if !AFFINE
            && !self
                .charts
                .iter()
                .all(|chart| chart.bending.is_gentle(goal.tolerance))
        {
            return false;
        }
        let mut terms = glance::Terms::default();
        probes.glance.set_terms(self, &mut terms);
        vectorized!(R if N == 3 => {
            for (group, traits) in probes.traits.iter().enumerate() {
                let Some(rates) = probes.glance.rates::<R, AFFINE>(group, &terms, goal) else {
                    return false;
                };
                let warps = match AFFINE {
                    true => None,
                    false => Some(&[self.gently_warped(0, goal, traits), self.gently_warped(1, goal, traits)]),
                };
                findings.push(Findings {
                    square: rates.square.to_singles(),
                    degrees: goal.degrees(traits, &rates, basis_degrees, warps),
                    ..Findings::default()
                });
            }
            true
        })
    }

    fn survey_fully(
        &self,
        probes: &Probes,
        goal: &Goal,
        basis_degrees: [u32; 2],
        findings: &mut Vec<Findings>,
    ) {
        findings.clear();
        vectorized!(R if N == 3 => for (slots, traits) in probes.slots.chunks(F32_LANES).zip(&probes.traits) {
            let mut found = Findings::default();
            let rates = match self.short_difference() {
                Some((terms, None)) if const { R::TUNED } => self.measure_slots::<R>(&Form::Short(terms), probes, slots, goal, &mut found),
                Some((terms, Some(twists))) if const { R::TUNED } => self.measure_slots::<R>(&Form::Twisted(terms, twists), probes, slots, goal, &mut found),
                _ => self.measure_slots::<R>(&self.general_form(), probes, slots, goal, &mut found),
            };
            let warps = (!self.is_affine).then(|| [0, 1].map(|side| self.warped(side, goal, || self.branch_closeness(side, probes, slots, &traits.reach[side]))));
            found.square = rates.square.to_singles();
            found.degrees = goal.degrees(traits, &rates, basis_degrees, warps.as_ref());
            findings.push(found);
        });
    }

    #[inline(always)]
    fn measure_slots<R: Registers>(
        &self,
        form: &Form<N>,
        probes: &Probes,
        slots: &[Slot],
        goal: &Goal,
        found: &mut Findings,
    ) -> Rates<R::Singles> {
        let extent = 2.0 * self.extent();
        let (mut most, mut sums) = ([F32x16::default(); 2], [F32x16::default(); 4]);
        for (lane, slot) in slots.iter().enumerate().take(F32_LANES) {
            let mut tally = Tally::<R>::new();
            for row in slot.rows.clone() {
                let row = probes.row(row);
                let (chords, weights) = (self.chords::<R>(form, row), row.weights::<R>());
                tally.add(goal, &chords, weights, extent);
                if goal.wavenumber > 0.0 {
                    let is_singular = Lanes::splat(slot.is_singular.into());
                    tally.add_waves(&chords, weights, is_singular, 1.0 / extent);
                }
            }
            for (most, lanes) in most.iter_mut().zip(tally.most) {
                most.set(lane, lanes.largest());
            }
            // The kernel itself may not fit single precision.
            let kernel = tally.sums[2].sum();
            let units = [1.0, kernel + 1e-300, kernel + 1e-300, 1.0];
            for at in 0..4 {
                sums[at].set(lane, tally.sums[at].sum() / units[at]);
            }
            found.nearness.set(lane, goal.root(kernel));
        }
        let (most, sums) = (
            most.each_ref().map(Lanes::singles),
            sums.each_ref().map(Lanes::singles),
        );
        Tally { most, sums }.rates(goal, extent)
    }

    /// Where to cut the factor of a slot that has this many corners. If it `is_close`, that is the
    /// closest edge near its nearest point. Otherwise waves or a warp need too high a degree, and it is
    /// the middle of the longest edge.
    pub fn cut(&self, probes: &Probes, slot: &Slot, corners: usize, is_close: bool) -> Cut {
        let mut cut = Cut {
            edge: [0, 1],
            fraction: 0.5,
            length: 0.0,
            is_close,
        };
        let mut worst = 0.0;
        for (row, first) in slot.rows.clone().zip((0..).step_by(LANES)) {
            let row = probes.row(row);
            let chords = self.chords::<Baseline>(&self.general_form(), row);
            let mut urgency = chords.square;
            if is_close && corners > 2 {
                // Cutting only the short edges would flatten the simplex, and never shrink it.
                urgency *= chords.length.sqrt();
            } else if !is_close {
                urgency += chords.length / self.extent().powi(2);
                // x - y may stand still along an edge that moves both points.
                for c in (0..self.layout.difference()).filter(|_| !self.is_affine) {
                    urgency +=
                        (row.point(0).get::<Baseline>(c) - row.point(1).get::<Baseline>(c)).powi(2);
                }
            }
            let [urgency, lengths, starts, ends] = [
                urgency,
                chords.length.sqrt(),
                chords.distances[0],
                chords.distances[1],
            ]
            .map(Lanes::to_array);
            for lane in 0..LANES.min(slot.count - first) {
                let Some(edge) = edges(corners).nth((first + lane) / slot.period % slot.chords)
                else {
                    continue;
                };
                cut.length = cut.length.max(lengths[lane]);
                if urgency[lane] > worst {
                    (worst, cut.edge) = (urgency[lane], edge);
                    if is_close {
                        cut.fraction = 0.5 + 0.5 * (starts[lane] - ends[lane]) / lengths[lane];
                    }
                }
            }
        }
        cut
    }
}
