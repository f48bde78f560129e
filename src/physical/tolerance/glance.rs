//! The survey of a contact type's pieces in single precision, with a slot in each lane.
//!
//! Nearly all pairs of a mesh are not too close. On them x - y is a sum of a few vectors of the pair,
//! its *terms*, times factors that depend only on the chord. So the chords of the full survey can be
//! packed to cost a fraction of its time.

mod packing;

use super::degree::{Goal, Rates};
use super::tally::{Chords, Tally};
use crate::physical::chart::inner;
use crate::physical::pair::Pair;
use crate::polytope::hull::unit_for;
use crate::simd::{F32x16, Lanes, Registers, SimdF32};
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most axes and warps of two cells in three dimensions.
const MOST_AXES: usize = 6;
const MOST_WARPS: usize = 8;
const MOST_TERMS: usize = MOST_AXES + MOST_WARPS;
/// A chord whose ends are this many times nearer than the pair is large keeps three digits.
const NEAREST: f64 = 2e3;

/// The chords of some probes, by vector of slots.
#[derive(Debug, Default)]
pub struct Glance {
    groups: Vec<Group>,
    /// Shape: [row, number], with a chord in each lane: its weight, the start and the change of each
    /// term's factor, and if any bends, the sag of each warp's.
    values: Vec<F32x16>,
    /// The terms: this many axes, then the warps that the cells can have, by side and axes.
    axes: usize,
    warps: ArrayVec<[(usize, u8); MOST_WARPS]>,
    /// Whether x - y is curved along any chord. Between two quadrilaterals it seldom is.
    bends: bool,
}

#[derive(Debug)]
struct Group {
    values: Range<usize>,
    /// Lane `i` belongs to slot `i % period`. It is a power of two.
    period: usize,
    is_singular: F32x16,
}

/// The vectors of a pair, in units of `extent`.
#[derive(Debug, Default)]
pub struct Terms {
    extent: f64,
    offset: [f32; 3],
    vectors: [[f32; 3]; MOST_TERMS],
}

impl Glance {
    /// Whether it has chords, which it has only for the pairs that it can serve.
    #[inline]
    pub fn is_filled(&self) -> bool {
        !self.groups.is_empty()
    }

    pub fn clear(&mut self) {
        self.groups.clear();
        self.values.clear();
    }

    /// Works in place: a copy would have to wait for the stores.
    #[inline]
    pub fn set_terms<const N: usize>(&self, pair: &Pair<N>, terms: &mut Terms) {
        let ([x, y], [dim_x, dim_y, shared]) = (&pair.charts, pair.dims());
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
        for (vector, &(side, axes)) in vectors[self.axes..].iter_mut().zip(&self.warps) {
            let warps = &pair.charts[side].warps;
            let warp = warps.iter().find(|warp| warp.axes == axes);
            *vector = warp.map_or([0.0; 3], |warp| scaled(&warp.vector, [scale, -scale][side]));
        }
    }

    /// The rates of one vector of slots, unless a chord is too near for single precision.
    #[inline(always)]
    pub fn rates<R: Registers, const AFFINE: bool>(
        &self,
        group: usize,
        terms: &Terms,
        goal: &Goal,
    ) -> Option<Rates<R::Singles>> {
        let (group, is_straight) = (&self.groups[group], AFFINE || !self.bends);
        let (mut tally, nearest) = match self.axes + self.warps.len() {
            3 if const { R::TUNED } && is_straight => {
                self.tally::<R::Singles, 3>(group, terms, goal)
            }
            4 if const { R::TUNED && AFFINE } => self.tally::<R::Singles, 4>(group, terms, goal),
            5 if const { R::TUNED && !AFFINE } && is_straight => {
                self.tally::<R::Singles, 5>(group, terms, goal)
            }
            6 if const { R::TUNED } && is_straight => {
                self.tally::<R::Singles, 6>(group, terms, goal)
            }
            _ => self.tally::<R::Singles, MOST_TERMS>(group, terms, goal),
        };
        tally.most[0] = merge::<_, true>(tally.most[0], group.period);
        for at in 0..3 {
            tally.sums[at] = merge::<_, false>(tally.sums[at], group.period);
        }
        if goal.wavenumber > 0.0 {
            tally.most[1] = merge::<_, true>(tally.most[1], group.period);
            tally.sums[3] = merge::<_, false>(tally.sums[3], group.period);
        }
        let nearest = merge::<_, true>(nearest, 1).to_singles().get(0);
        (nearest <= NEAREST).then_some(tally.rates(goal, terms.extent))
    }

    /// Also returns the greatest inverse of a chord's distance. `TERMS` is the number of terms of
    /// straight chords, or else the most that there can be.
    #[inline(always)]
    fn tally<S: SimdF32, const TERMS: usize>(
        &self,
        group: &Group,
        Terms {
            offset, vectors, ..
        }: &Terms,
        goal: &Goal,
    ) -> (Tally<S>, Lanes<S>) {
        let (terms, sags) = match TERMS {
            MOST_TERMS => (
                self.axes + self.warps.len(),
                usize::from(self.bends) * self.warps.len(),
            ),
            _ => (TERMS, 0),
        };
        let (mut tally, mut nearest) = (Tally::<S>::new(), Lanes::<S>::zero());
        for row in self.values[group.values.clone()].chunks_exact(1 + 2 * terms + sags) {
            let [mut a, mut change, mut sag] = [[Lanes::<S>::zero(); 3]; 3];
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
            let mut chords = Chords::straight(distances, inner(&change, &change, 3), 1e-6);
            if sags > 0 {
                for (factor, vector) in row[1 + 2 * terms..].iter().zip(&vectors[self.axes..]) {
                    for c in 0..3 {
                        sag[c] += Lanes::<S>::singles(factor) * f64::from(vector[c]);
                    }
                }
                chords = chords.bent(inner(&sag, &sag, 3));
            }
            let weights = Lanes::singles(&row[0]);
            nearest = nearest.max(chords.inverse);
            tally.add(goal, &chords, weights, 1.0);
            if goal.wavenumber > 0.0 {
                tally.add_waves(&chords, weights, Lanes::singles(&group.is_singular), 1.0);
            }
        }
        (tally, nearest)
    }
}

/// The maximum or the sum of the lanes of each slot.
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

#[cfg(test)]
mod tests;
