//! Measures sample lines on a pair.

use super::branch_points::{branch_eccentricity, gently_non_affine, non_affine};
use super::degrees::LaneDegrees;
use super::lines::{FactorLines, Row, SampleLines};
use super::measure_f32::PairVectors;
use super::order::{ErrorTarget, Rates};
use super::packing::PackedLines;
use super::rates::{LineStats, Segments};
use crate::pair::{AffineTerms, BilinearTerms, Pair};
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

/// How x - y is computed. Each case is compiled by itself, without branches in its loop.
enum Formula<const N: usize> {
    Short(AffineTerms<N>),
    Bilinear(AffineTerms<N>, BilinearTerms<N>),
    Affine,
    Curved,
}

impl<const N: usize> Formula<N> {
    #[inline(always)]
    fn general(lines: &SampleLines) -> Self {
        if lines.is_straight {
            Self::Affine
        } else {
            Self::Curved
        }
    }
}

/// x - y along one row of lines.
pub fn measure_row<const N: usize>(
    pair: &Pair<N>,
    lines: &SampleLines,
    row: usize,
) -> Segments<Baseline> {
    segments(pair, &Formula::general(lines), lines.row(row))
}

#[inline(always)]
fn segments<R: Registers, const N: usize>(
    pair: &Pair<N>,
    form: &Formula<N>,
    row: Row<'_>,
) -> Segments<R> {
    let len = pair.len();
    let (a, b) = (
        end::<R, N>(pair, form, row, 0),
        end::<R, N>(pair, form, row, 1),
    );
    let mut change = a;
    for c in 0..len {
        change[c] -= b[c];
    }
    let distances = [inner(&a, &a, len).sqrt(), inner(&b, &b, len).sqrt()];
    let segments = Segments::straight(
        distances,
        inner(&change, &change, len),
        1e-17 * pair.extent(),
    );
    if matches!(form, Formula::Short(_) | Formula::Affine) {
        return segments;
    }
    let mut sag = end::<R, N>(pair, form, row, 2);
    for c in 0..len {
        sag[c] -= (a[c] + b[c]) * 0.5;
    }
    segments.bent(inner(&sag, &sag, len))
}

/// x - y at one point of each line.
#[inline(always)]
fn end<R: Registers, const N: usize>(
    pair: &Pair<N>,
    form: &Formula<N>,
    row: Row<'_>,
    point: usize,
) -> [Lanes<R>; N] {
    let (columns, mut difference) = (row.point(point), [Lanes::zero(); N]);
    match form {
        Formula::Short(terms) => return terms.at(columns),
        Formula::Affine => return pair.affine_difference(columns),
        Formula::Bilinear(terms, bilinear) => {
            difference = terms.at(columns);
            bilinear.add(&mut difference, columns);
        }
        Formula::Curved => {
            for (lanes, values) in difference.iter_mut().zip(pair.differences(columns)) {
                *lanes = Lanes::new(values);
            }
        }
    }
    for c in 0..pair.len() {
        difference[c] *= row.scale::<R>(point);
    }
    difference
}

/// Appends the estimates from single precision. Returns false if that is not exact enough.
pub fn measure_f32<const AFFINE: bool, const N: usize>(
    pair: &Pair<N>,
    (lines, packed): (&SampleLines, &PackedLines),
    target: &ErrorTarget,
    basis_degrees: [u32; 2],
    estimates: &mut Vec<Estimate>,
) -> bool {
    if !AFFINE
        && !pair
            .jacobians
            .iter()
            .all(|bounds| bounds.is_gentle(target.tolerance))
    {
        return false;
    }
    let mut terms = PairVectors::default();
    packed.set_terms(pair, &mut terms);
    vectorized!(R if N == 3 => {
        for (group, constants) in lines.constants.iter().enumerate() {
            let Some(rates) = packed.rates::<R, AFFINE>(group, &terms, target) else {
                return false;
            };
            let terms = match AFFINE {
                true => None,
                false => Some(&[gently_non_affine(pair, 0, target, constants), gently_non_affine(pair, 1, target, constants)]),
            };
            estimates.push(Estimate {
                square: rates.square.to_singles(),
                degrees: target.degrees(constants, &rates, basis_degrees, terms),
                ..Estimate::default()
            });
        }
        true
    })
}

/// What the lines of a vector of factors show, whatever the tolerance.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    /// The fields of [`Rates`].
    rates: [F32x16; 4],
    /// The eccentricity of each element's branch points, if they mattered.
    branches: [Option<F32x16>; 2],
}

/// Gives the `estimates` the degrees for a looser target.
pub fn loosen<const N: usize>(
    pair: &Pair<N>,
    (lines, measures): (&SampleLines, &[Measures]),
    target: &ErrorTarget,
    basis_degrees: [u32; 2],
    estimates: &mut [Estimate],
) {
    vectorized!(R if N == 3 => for ((found, kept), constants) in estimates.iter_mut().zip(measures).zip(&lines.constants) {
        let [square, share, phase, wave_share] = kept.rates.each_ref().map(Lanes::<<R as Registers>::Singles>::singles);
        let terms = (!lines.is_straight).then(|| [0, 1].map(|side| non_affine(pair, side, target, || kept.branches[side].unwrap_or_default())));
        found.degrees = target.degrees(constants, &Rates { square, share, phase, wave_share }, basis_degrees, terms.as_ref());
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
            Some((terms, None)) if const { R::TUNED } => measure_factors::<R, N>(pair, &Formula::Short(terms), lines, factors, target, &mut found),
            Some((terms, Some(bilinear))) if const { R::TUNED } => measure_factors::<R, N>(pair, &Formula::Bilinear(terms, bilinear), lines, factors, target, &mut found),
            _ => measure_factors::<R, N>(pair, &Formula::general(lines), lines, factors, target, &mut found),
        };
        let terms = (!lines.is_straight).then(|| [0, 1].map(|side| non_affine(pair, side, target, || branch_eccentricity(pair, side, lines, factors, &constants.reach[side]))));
        found.square = rates.square.to_singles();
        found.degrees = target.degrees(constants, &rates, basis_degrees, terms.as_ref());
        estimates.push(found);
        keep(Measures {
            rates: [found.square, rates.share.to_singles(), rates.phase.to_singles(), rates.wave_share.to_singles()],
            branches: terms.map_or([None; 2], |terms| terms.map(|term| term.branches)),
        });
    });
}

#[inline(always)]
fn measure_factors<R: Registers, const N: usize>(
    pair: &Pair<N>,
    form: &Formula<N>,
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
            let (segments, weights) = (segments::<R, N>(pair, form, row), row.weights::<R>());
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
