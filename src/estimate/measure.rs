//! Measures sample lines on a pair.

use super::degrees::LaneDegrees;
use super::lines::{FactorLines, Row, SampleLines};
use super::measure_f32::PairVectors;
use super::order::{ErrorTarget, Rates};
use super::packing::PackedLines;
use super::rates::{LineStats, Segments};
use crate::pair::{AffineTerms, Pair};
use crate::simd::{Baseline, F32_LANES, F32x16, Lanes, Registers, inner, vectorized};
use crate::tuning::MAX_ECCENTRICITY;

/// What was found for a vector of factors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// The square of the closest line's eccentricity.
    pub square: F32x16,
    /// Those that reach the tolerance.
    pub degrees: LaneDegrees,
    /// The pair's extent over |x - y|, as a power mean with the target's power. Single precision
    /// leaves it zero.
    pub nearness: F32x16,
}

impl Estimate {
    /// Whether any line's eccentricity is above this.
    #[inline]
    pub fn is_above(&self, eccentricity: f64) -> bool {
        let bound = (eccentricity * eccentricity) as f32;
        self.square
            .0
            .iter()
            .filter(|&&square| square > bound)
            .count()
            > 0
    }

    /// Whether the singularity is too close for any degree.
    pub fn is_close(&self, lane: usize) -> bool {
        self.square.0[lane] > (MAX_ECCENTRICITY * MAX_ECCENTRICITY) as f32
    }
}

/// x - y along one row of lines.
pub fn measure_row<const N: usize>(
    pair: &Pair<N>,
    lines: &SampleLines,
    row: usize,
) -> Segments<Baseline> {
    segments(pair, None, lines.row(row))
}

/// `short` is x - y as a few terms, if it is that.
#[inline(always)]
fn segments<R: Registers, const N: usize>(
    pair: &Pair<N>,
    short: Option<&AffineTerms<N>>,
    row: Row<'_>,
) -> Segments<R> {
    let (len, ends) = (pair.len(), [row.point(0), row.point(1)]);
    let [a, b] = match short {
        Some(terms) => [terms.at::<R>(ends[0]), terms.at(ends[1])],
        None => [
            pair.affine_difference::<R>(ends[0]),
            pair.affine_difference(ends[1]),
        ],
    };
    let mut change = a;
    for c in 0..len {
        change[c] -= b[c];
    }
    let distances = [inner(&a, &a, len).sqrt(), inner(&b, &b, len).sqrt()];
    Segments::new(
        distances,
        inner(&change, &change, len),
        1e-17 * pair.extent(),
    )
}

/// Appends the estimates from single precision. Returns false if that is not exact enough.
pub fn measure_f32<const N: usize>(
    pair: &Pair<N>,
    (lines, packed): (&SampleLines, &PackedLines),
    target: &ErrorTarget,
    basis_degrees: [u32; 2],
    estimates: &mut Vec<Estimate>,
) -> bool {
    let mut terms = PairVectors::default();
    packed.set_terms(pair, &mut terms);
    vectorized!(R if N == 3 => {
        for (group, constants) in lines.constants.iter().enumerate() {
            let Some(rates) = packed.rates::<R>(group, &terms, target) else {
                return false;
            };

            estimates.push(Estimate {
                square: rates.square.to_singles(),
                degrees: target.degrees(constants, &rates, basis_degrees),
                ..Estimate::default()
            });
        }
        true
    })
}

/// What the lines of a vector of factors show, whatever the tolerance: the fields of [`Rates`].
#[derive(Clone, Copy, Debug)]
pub struct Measures([F32x16; 4]);

/// Gives the `estimates` the degrees for a looser target.
pub fn loosen(
    (lines, measures): (&SampleLines, &[Measures]),
    target: &ErrorTarget,
    basis_degrees: [u32; 2],
    estimates: &mut [Estimate],
) {
    vectorized!(R => for ((found, kept), constants) in estimates.iter_mut().zip(measures).zip(&lines.constants) {
        let [square, share, phase, wave_share] = kept.0.each_ref().map(Lanes::<<R as Registers>::Singles>::singles);

        found.degrees = target.degrees(constants, &Rates { square, share, phase, wave_share }, basis_degrees);
    });
}

/// Measures every factor, and hands what it has found on each vector of them to `keep`.
pub fn measure_f64<const N: usize>(
    pair: &Pair<N>,
    lines: &SampleLines,
    target: &ErrorTarget,
    basis_degrees: [u32; 2],
    estimates: &mut Vec<Estimate>,
    keep: &mut dyn FnMut(Measures),
) {
    estimates.clear();
    vectorized!(R if N == 3 => for (factors, constants) in lines.factors.chunks(F32_LANES).zip(&lines.constants) {
        let mut found = Estimate::default();
        let rates = match pair.short_difference() {
            Some((terms, _)) if const { R::TUNED } => measure_factors::<R, N>(pair, Some(&terms), lines, factors, target, &mut found),
            _ => measure_factors::<R, N>(pair, None, lines, factors, target, &mut found),
        };

        found.square = rates.square.to_singles();
        found.degrees = target.degrees(constants, &rates, basis_degrees);
        estimates.push(found);
        keep(Measures([found.square, rates.share.to_singles(), rates.phase.to_singles(), rates.wave_share.to_singles()]));
    });
}

#[inline(always)]
fn measure_factors<R: Registers, const N: usize>(
    pair: &Pair<N>,
    short: Option<&AffineTerms<N>>,
    lines: &SampleLines,
    factors: &[FactorLines],
    target: &ErrorTarget,
    found: &mut Estimate,
) -> Rates<R::Singles> {
    let extent = 2.0 * pair.extent();
    let (mut most, mut sums) = ([F32x16::default(); 2], [F32x16::default(); 4]);
    for (lane, along) in factors.iter().enumerate().take(F32_LANES) {
        let mut stats = LineStats::<R>::new();
        for row in along.rows.clone() {
            let row = lines.row(row);
            let (segments, weights) = (segments::<R, N>(pair, short, row), row.weights::<R>());
            stats.add(target, &segments, weights, extent);
            if target.wavenumber > 0.0 {
                let is_singular = Lanes::splat(along.is_singular.into());
                stats.add_waves(&segments, weights, is_singular, 1.0 / extent);
            }
        }
        for (most, lanes) in most.iter_mut().zip(stats.most) {
            most.set(lane, lanes.largest());
        }
        // The kernel itself may not fit single precision.
        let kernel = stats.sums[2].sum();
        let units = [1.0, kernel + 1e-300, kernel + 1e-300, 1.0];
        for at in 0..4 {
            sums[at].set(lane, stats.sums[at].sum() / units[at]);
        }
        found.nearness.set(lane, target.root(kernel));
    }
    let (most, sums) = (
        most.each_ref().map(Lanes::singles),
        sums.each_ref().map(Lanes::singles),
    );
    LineStats { most, sums }.rates(target, extent)
}
