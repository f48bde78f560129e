//! Measures the chords of probes on a pair.
//!
//! If x - y runs from a to b along a chord, the zeros of |x - y|² lie on the Bernstein ellipse whose
//! semi-major axis is (|a| + |b|) / |a - b|. The inverse of that is the chord's *closeness*: 0 where
//! the kernel is constant, and 1 where it is singular.

use super::degree::{Goal, Rates, fourth_power};
use super::probe::{Probes, Row, Slot, edges};
use crate::error::Result;
use crate::physical::chart::inner;
use crate::physical::pair::Pair;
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

/// Where a factor is best cut.
pub struct Cut {
    pub edge: [usize; 2],
    /// Roughly where on the edge x - y is least, from 0 to 1.
    pub fraction: f64,
    /// The longest path of x - y along an edge.
    pub length: f64,
}

impl<const N: usize> Pair<N> {
    /// `dims` are those of an affine pair, or `None` for a warped one.
    #[inline(always)]
    fn chords<R: Registers>(&self, dims: Option<[usize; 3]>, row: Row<'_>) -> Chords<R> {
        let len = self.len();
        let (a, b) = match dims {
            Some(dims) => (
                self.affine_difference::<R>(dims, row.point(0), 0),
                self.affine_difference::<R>(dims, row.point(1), 0),
            ),
            None => (
                self.scaled_difference::<R>(row, 0),
                self.scaled_difference::<R>(row, 1),
            ),
        };
        let mut change = a;
        for c in 0..len {
            change[c] -= b[c];
        }
        let distances = [inner(&a, &a, len).sqrt(), inner(&b, &b, len).sqrt()];
        let sum = distances[0] + distances[1] + 1e-17 * self.extent();
        let (inverse, length) = (Lanes::<R>::one() / sum, inner(&change, &change, len));
        if dims.is_some() {
            return Chords {
                square: length * inverse * inverse,
                distances,
                inverse,
                length,
            };
        }
        // A parabola that sags by c cannot vanish while c σ² + |a - b| σ / 2 < (|a| + |b|) / 2.
        let mut sag = self.scaled_difference::<R>(row, 2);
        for c in 0..len {
            sag[c] -= (a[c] + b[c]) * 0.5;
        }
        let (sag, straight) = (inner(&sag, &sag, len).sqrt(), length.sqrt());
        let closeness = (straight + (length + sag * sum * 8.0).sqrt()) * inverse * 0.5;
        let length = straight + sag * 4.0;
        Chords {
            square: (closeness * closeness).min(1.0),
            distances,
            inverse,
            length: length * length,
        }
    }

    #[inline(always)]
    fn scaled_difference<R: Registers>(&self, row: Row<'_>, point: usize) -> [Lanes<R>; N] {
        let (values, mut difference) =
            (self.differences(row.point(point)), [Lanes::<R>::zero(); N]);
        for c in 0..self.len() {
            difference[c] = row.scale::<R>(point) * values[c];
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
            // Surface elements get code of their own, without loops over axes.
            let rates = match (self.is_affine, self.dims()) {
                (true, dims @ [2, 2, 0]) if const { R::TUNED } => self.measure_slots::<R>(Some(dims), probes, slots, goal, &mut found),
                (true, dims @ [2, 2, 1]) if const { R::TUNED } => self.measure_slots::<R>(Some(dims), probes, slots, goal, &mut found),
                (is_affine, dims) => self.measure_slots::<R>(is_affine.then_some(dims), probes, slots, goal, &mut found),
            };
            let bendings = [&self.charts[0].bending, &self.charts[1].bending];
            let bendings = (!self.is_affine).then_some((bendings, self.layout.dims));
            found.closeness = rates.closeness.to_array();
            found.degree = goal.degrees(traits, &rates, basis_degrees, bendings).to_array();
            findings.push(found);
        });
        Ok(())
    }

    #[inline(always)]
    fn measure_slots<R: Registers>(
        &self,
        dims: Option<[usize; 3]>,
        probes: &Probes,
        slots: &[Slot],
        goal: &Goal,
        found: &mut Findings,
    ) -> Rates<R> {
        let (extent, has_waves) = (2.0 * self.extent(), goal.wavenumber > 0.0);
        let (columns, per_extent) = (
            dims.unwrap_or(self.dims()).iter().sum(),
            1.0 / (extent * extent),
        );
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
            for row in probes.rows(slot, columns, dims.is_some()) {
                let (chords, weights) = (self.chords::<R>(dims, row), row.weights::<R>());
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

    /// Where to cut the factor of a slot that has this many corners.
    pub fn cut(&self, probes: &Probes, slot: &Slot, corners: usize) -> Cut {
        let (mut cut, mut worst) = (
            Cut {
                edge: [0, 1],
                fraction: 0.5,
                length: 0.0,
            },
            0.0,
        );
        for (row, first) in probes
            .rows(slot, self.layout.columns(), self.is_affine)
            .zip((0..).step_by(LANES))
        {
            let chords = self.chords::<Baseline>(self.is_affine.then_some(self.dims()), row);
            for lane in 0..LANES.min(slot.count - first) {
                let Some(edge) = edges(corners).nth((first + lane) / slot.period % slot.chords)
                else {
                    continue;
                };
                let length = chords.length.to_array()[lane].sqrt();
                cut.length = cut.length.max(length);
                if chords.square.to_array()[lane] > worst {
                    let [start, end] = chords.distances.map(|distance| distance.to_array()[lane]);
                    (worst, cut.edge, cut.fraction) = (
                        chords.square.to_array()[lane],
                        edge,
                        0.5 + 0.5 * (start - end) / length,
                    );
                }
            }
        }
        cut
    }
}

/// Proportional to the eighth power of the rate, roughly, given the square of the closeness.
#[inline(always)]
fn error_at_degree_seven<R: Registers>(square: Lanes<R>) -> Lanes<R> {
    fourth_power(square * (square * (square * 0.6 + 0.5) + 1.0))
}
