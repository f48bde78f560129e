//! Measures the sample lines of a contact type in single precision, with a factor in each lane.
//!
//! That settles nearly all pairs of a mesh, in a fraction of the time.

use super::order::{ErrorTarget, Rates};
use super::packing::{Group, MOST_AXES, PackedLines};
use super::rates::{LineStats, Segments};
use crate::numeric::unit_for;
use crate::pair::Pair;
use crate::simd::{Lanes, Registers, SimdF32, inner};
use crate::tuning::F32_NEAREST;

/// The vectors of a pair, in units of `extent`.
#[derive(Debug, Default)]
pub struct PairVectors {
    extent: f64,
    offset: [f32; 3],
    vectors: [[f32; 3]; MOST_AXES],
}

impl PackedLines {
    /// Works in place: a copy would have to wait for the stores.
    #[inline]
    pub fn set_terms<const N: usize>(&self, pair: &Pair<N>, terms: &mut PairVectors) {
        let ([x, y], [dim_x, dim_y, shared]) = (&pair.maps, pair.dims());
        let mut extent = 2.0 * pair.extent();
        if pair.common == 0 {
            extent = extent.max(unit_for(&pair.offset));
        }
        // It is a power of two.
        let scale = f64::from_bits(2 * 1f64.to_bits() - extent.to_bits());
        let scaled = |vector: &[f64; N], scale: f64| [0, 1, 2].map(|c| (vector[c] * scale) as f32);
        (terms.extent, terms.offset) = (extent, scaled(&pair.offset, scale));
        let vectors = &mut terms.vectors;
        for axis in 0..dim_x.min(3) {
            vectors[axis] = scaled(&x.axes[axis], scale);
        }
        for axis in shared..dim_y.min(3) {
            vectors[dim_x + axis - shared] = scaled(&y.axes[axis], -scale);
        }
    }

    /// The rates of one vector of factors, unless a line is too near for single precision.
    #[inline(always)]
    pub fn rates<R: Registers>(
        &self,
        group: usize,
        terms: &PairVectors,
        target: &ErrorTarget,
    ) -> Option<Rates<R::Singles>> {
        let group = &self.groups[group];
        let (mut stats, nearest) = match if const { R::TUNED } { self.axes } else { 0 } {
            3 => self.stats::<R::Singles>(3, group, terms, target),
            4 => self.stats::<R::Singles>(4, group, terms, target),
            _ => self.stats::<R::Singles>(self.axes, group, terms, target),
        };
        stats.most[0] = merge::<_, true>(stats.most[0], group.period);
        for at in 0..3 {
            stats.sums[at] = merge::<_, false>(stats.sums[at], group.period);
        }
        if target.wavenumber > 0.0 {
            stats.most[1] = merge::<_, true>(stats.most[1], group.period);
            stats.sums[3] = merge::<_, false>(stats.sums[3], group.period);
        }
        let nearest = merge::<_, true>(nearest, 1).to_singles().get(0);
        (nearest <= F32_NEAREST).then_some(stats.rates(target, terms.extent))
    }

    /// Also returns the greatest inverse of a line's distance. `terms` is the number of axes.
    #[inline(always)]
    fn stats<S: SimdF32>(
        &self,
        terms: usize,
        group: &Group,
        PairVectors {
            offset, vectors, ..
        }: &PairVectors,
        target: &ErrorTarget,
    ) -> (LineStats<S>, Lanes<S>) {
        let (mut stats, mut nearest) = (LineStats::<S>::new(), Lanes::<S>::zero());
        for row in self.values[group.values.clone()].chunks_exact(1 + 2 * terms) {
            let [mut a, mut change] = [[Lanes::<S>::zero(); 3]; 2];
            for c in 0..3 {
                a[c] = Lanes::splat(offset[c].into());
            }
            for term in 0..terms {
                for c in 0..3 {
                    let part = f64::from(vectors[term][c]);
                    a[c] += Lanes::<S>::singles(&row[1 + 2 * term]) * part;
                    let step = Lanes::<S>::singles(&row[2 + 2 * term]) * part;
                    change[c] = if term == 0 { step } else { change[c] + step };
                }
            }
            let b = [a[0] + change[0], a[1] + change[1], a[2] + change[2]];
            let distances = [inner(&a, &a, 3).sqrt(), inner(&b, &b, 3).sqrt()];
            let segments = Segments::new(distances, inner(&change, &change, 3), 1e-6);

            let weights = Lanes::singles(&row[0]);
            nearest = nearest.max(segments.inverse);
            stats.add(target, &segments, weights, 1.0);
            if target.wavenumber > 0.0 {
                stats.add_waves(&segments, weights, Lanes::singles(&group.is_singular), 1.0);
            }
        }
        (stats, nearest)
    }
}

/// The maximum or the sum of the lanes of each factor.
#[inline(always)]
fn merge<S: SimdF32, const BY_MAX: bool>(mut lanes: Lanes<S>, period: usize) -> Lanes<S> {
    if period <= 8 {
        lanes = join::<S, BY_MAX>(lanes, lanes.exchanged::<8>());
    }
    if period <= 4 {
        lanes = join::<S, BY_MAX>(lanes, lanes.exchanged::<4>());
    }
    if period <= 2 {
        lanes = join::<S, BY_MAX>(lanes, lanes.exchanged::<2>());
    }
    if period == 1 {
        lanes = join::<S, BY_MAX>(lanes, lanes.exchanged::<1>());
    }
    lanes
}

#[inline(always)]
fn join<S: SimdF32, const BY_MAX: bool>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    if BY_MAX { a.max(b) } else { a + b }
}
