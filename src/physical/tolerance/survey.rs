//! Measures the chords of probes on a pair.
//!
//! If x - y runs from a to b along a chord, the zeros of |x - y|² lie on the Bernstein ellipse whose
//! semi-major axis is (|a| + |b|) / |a - b|. The inverse of that is the chord's *closeness*: 0 where
//! the kernel is constant, and 1 where it is singular.

use super::degree::{Goal, Rates, Warped, fourth_power};
use super::probe::{Probes, Row, Slot};
use super::samples::edges;
use crate::error::Result;
use crate::physical::chart::{Chart, inner};
use crate::physical::pair::Pair;
use crate::physical::surface::{Terms, Twists};
use crate::vector::{Baseline, Eight, LANES, Lanes, Registers, vectorized};

/// What was found for a vector of slots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    /// Of the closest chord.
    pub closeness: Eight,
    /// The degree that reaches the tolerance, less what the patch's own Jacobian adds.
    pub degree: Eight,
    /// The mean of the pair's extent over |x - y|, to the goal's power.
    pub kernel: Eight,
}

/// A vector of chords.
struct Chords<R> {
    /// The square of the closeness.
    square: Lanes<R>,
    /// |x - y| at the two ends.
    distances: [Lanes<R>; 2],
    /// The inverse of their sum.
    inverse: Lanes<R>,
    /// The square of the length of the path of x - y.
    length: Lanes<R>,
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
        let sum = distances[0] + distances[1] + 1e-17 * self.extent();
        let (inverse, length) = (Lanes::<R>::one() / sum, inner(&change, &change, len));
        if matches!(form, Form::Short(_) | Form::Affine) {
            return Chords {
                square: length * inverse * inverse,
                distances,
                inverse,
                length,
            };
        }
        let mut sag = self.end::<R>(form, row, 2);
        for c in 0..len {
            sag[c] -= (a[c] + b[c]) * 0.5;
        }
        let (sag, straight) = (inner(&sag, &sag, len).sqrt(), length.sqrt());
        let closeness = parabola_closeness(straight, sag, sum) * inverse;
        let length = straight + sag * 4.0;
        Chords {
            square: (closeness * closeness).min(1.0),
            distances,
            inverse,
            length: length * length,
        }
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
    pub fn survey(
        &self,
        probes: &Probes,
        goal: &Goal,
        basis_degrees: [u32; 2],
        findings: &mut Vec<Findings>,
    ) -> Result<()> {
        findings.clear();
        findings.try_reserve(probes.traits.len())?;
        vectorized!(R if N == 3 => for (slots, traits) in probes.slots.chunks(LANES).zip(&probes.traits) {
            let mut found = Findings::default();
            let rates = match self.short_difference() {
                Some((terms, None)) if const { R::TUNED } => self.measure_slots::<R>(&Form::Short(terms), probes, slots, goal, &mut found),
                Some((terms, Some(twists))) if const { R::TUNED } => self.measure_slots::<R>(&Form::Twisted(terms, twists), probes, slots, goal, &mut found),
                _ => self.measure_slots::<R>(&self.general_form(), probes, slots, goal, &mut found),
            };
            let mut warps = None;
            if !self.is_affine {
                warps = Some([0, 1].map(|side| {
                    let Chart { bending, dim, .. } = self.charts[side];
                    let branches = (bending.tilt > 0.0).then(|| self.branch_closeness(side, probes, slots, traits.reach[side]));
                    Warped { bending, dim, branches }
                }));
            }
            found.closeness = rates.closeness.to_array();
            found.degree = goal.degrees(traits, &rates, basis_degrees, warps.as_ref()).to_array();
            findings.push(found);
        });
        Ok(())
    }

    #[inline(always)]
    fn measure_slots<R: Registers>(
        &self,
        form: &Form<N>,
        probes: &Probes,
        slots: &[Slot],
        goal: &Goal,
        found: &mut Findings,
    ) -> Rates<R> {
        let (extent, has_waves) = (2.0 * self.extent(), goal.wavenumber > 0.0);
        let per_extent = 1.0 / (extent * extent);
        let [
            mut closest,
            mut plain_error,
            mut error,
            mut longest,
            mut wave_error,
        ] = [[0.0; LANES]; 5];
        for (lane, slot) in slots.iter().enumerate().take(LANES) {
            let [mut square, mut plain_errors, mut errors, mut kernels] = [Lanes::<R>::zero(); 4];
            let [mut paths, mut wave_errors] = [Lanes::<R>::zero(); 2];
            for row in slot.rows.clone() {
                let row = probes.row(row);
                let (chords, weights) = (self.chords::<R>(form, row), row.weights::<R>());
                let kernel = (chords.inverse * extent).powi(goal.power);
                let share = weights * error_at_degree_seven(chords.square);
                square = square.max(chords.square);
                plain_errors += share;
                errors += share * kernel;
                kernels += weights * kernel;
                if has_waves {
                    let mut path = chords.length;
                    if slot.is_singular {
                        // Along it |x - y| runs up from zero.
                        path = chords.distances[0].max(chords.distances[1]) + path.sqrt();
                        path *= path;
                    }
                    paths = paths.max(path * per_extent);
                    wave_errors += weights * fourth_power(path * per_extent);
                }
            }
            closest[lane] = square.largest();
            (plain_error[lane], error[lane], found.kernel[lane]) =
                (plain_errors.sum(), errors.sum(), kernels.sum());
            if has_waves {
                // With the kernel in the rule's weight, the error is a Bessel function, which is
                // less than half its bound.
                longest[lane] = paths.largest();
                wave_error[lane] = wave_errors.sum() * if slot.is_singular { 0.5 } else { 1.0 };
            }
        }
        let (closest, longest) = (Lanes::<R>::new(closest), Lanes::<R>::new(longest));
        let mean_error =
            (Lanes::<R>::new(error) / (Lanes::<R>::new(found.kernel) + 1e-300)).max(plain_error);
        let share = (mean_error + 1e-300) / (error_at_degree_seven(closest) + 1e-300);
        let mut rates = Rates {
            closeness: closest.sqrt(),
            share,
            path: longest,
            wave_share: share,
        };
        if has_waves {
            rates.path = longest.sqrt() * extent;
            rates.wave_share =
                (Lanes::<R>::new(wave_error) + 1e-300) / (fourth_power(longest) + 1e-300);
        }
        rates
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

/// The closeness of a parabola from a to b, times `sum` = |a| + |b|. With `length` = |a - b|, it
/// cannot vanish while sag σ² + length σ / 2 < sum / 2.
#[inline(always)]
pub fn parabola_closeness<R: Registers>(
    length: Lanes<R>,
    sag: Lanes<R>,
    sum: Lanes<R>,
) -> Lanes<R> {
    (length + (length * length + sag * sum * 8.0).sqrt()) * 0.5
}

/// Proportional to the eighth power of the rate, roughly, given the square of the closeness.
#[inline(always)]
fn error_at_degree_seven<R: Registers>(square: Lanes<R>) -> Lanes<R> {
    fourth_power(square * (square * (square * 0.6 + 0.5) + 1.0))
}
