//! The survey of a contact type's pieces in single precision, with a slot in each lane.
//!
//! Nearly all pairs of a mesh are not too close. On them x - y is a sum of a few vectors of the pair,
//! its *terms*, times factors that depend only on the chord. So the chords of the full survey can be
//! packed to cost a fraction of its time.

use super::degree::{Goal, Rates};
use super::probe::{Probes, Row, Slot};
use super::tally::{Chords, Tally};
use crate::decomposition::Layout;
use crate::error::Result;
use crate::physical::chart::inner;
use crate::physical::pair::{Pair, telescoped};
use crate::polytope::hull::unit_for;
use crate::vector::{Baseline, Eight, LANES, Lanes, Registers, SINGLES, Singles, Sixteen};
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most axes and warps of two cells in three dimensions.
const MOST_AXES: usize = 6;
const MOST_WARPS: usize = 8;
const MOST_TERMS: usize = MOST_AXES + MOST_WARPS;
/// Up to this power, the kernel fits single precision wherever the distance has digits left.
const HIGHEST_POWER: u8 = 4;
/// A chord whose ends are this many times nearer than the pair is large keeps three digits.
const NEAREST: f64 = 2e3;
/// Less than this is the rounding of x - y over a small λ.
const LEAST_SAG: f64 = 1e-9;

/// The chords of some probes, by vector of slots.
#[derive(Debug, Default)]
pub struct Glance {
    groups: Vec<Group>,
    /// Shape: [row, number], with the [numbers](Self::numbers) of a chord in each lane.
    values: Vec<Sixteen>,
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
    is_singular: Sixteen,
}

/// The vectors of a pair, in units of `extent`.
#[derive(Debug, Default)]
pub struct Terms {
    extent: f64,
    offset: [f32; 3],
    vectors: [[f32; 3]; MOST_TERMS],
}

/// The products of axes that a cell's map can have: those of two or more of its factors.
fn possible_warps(layout: &Layout, side: usize) -> impl Iterator<Item = (usize, u8)> {
    let factors = &layout.cell_factors[layout.start(side)..][..layout.dims[side]];
    let is_warp = move |axes: &u8| {
        let chosen = (0..factors.len()).filter(|axis| axes >> axis & 1 == 1);
        let moved = chosen.fold(0, |bits, axis| bits | factors[axis]);
        // Those of the common face are counted with x.
        axes.count_ones() > 1
            && moved.count_ones() == axes.count_ones()
            && (side == 0 || axes >> layout.shared != 0)
    };
    (0..1 << factors.len())
        .filter(is_warp)
        .map(move |axes| (side, axes))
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

    /// Fills one that is clear. It takes no more memory than the probes do, but for padding.
    pub fn fill(
        &mut self,
        probes: &Probes,
        layout: &Layout,
        is_affine: bool,
        goal: &Goal,
    ) -> Result<()> {
        if layout.dims.iter().any(|&dim| 2 * dim > MOST_AXES) || goal.power > HIGHEST_POWER {
            return Ok(());
        }
        self.axes = layout.difference() - layout.shared;
        let warps = (0..2).flat_map(|side| possible_warps(layout, side));
        self.warps = warps.filter(|_| !is_affine).collect();
        let (straight, rows) = (
            self.straight_width(),
            probes.slots.last().map_or(0, |slot| slot.rows.end),
        );
        self.bends = !self.warps.is_empty()
            && (0..rows).any(|row| {
                let sags = &self.numbers(probes.row(row), layout)[straight..];
                sags.as_flattened().iter().any(|sag| sag.abs() > LEAST_SAG)
            });
        let width = straight + usize::from(self.bends) * self.warps.len();
        for slots in probes.slots.chunks(SINGLES) {
            let period = slots.len().next_power_of_two();
            let lanes = SINGLES / period;
            let rows = |slot: &Slot| slot.count.div_ceil(lanes);
            let start = self.values.len();
            let end = start + slots.iter().map(rows).max().unwrap_or(0) * width;
            self.values.try_reserve(end - start)?;
            self.values.resize(end, Sixteen::default());
            let mut is_singular = Sixteen::default();
            for first in 0..period {
                // Spare places repeat a chord, without weight.
                let (slot, mut numbers) = (slots.get(first).unwrap_or(&slots[0]), ArrayVec::new());
                for wanted in 0..(end - start) / width * lanes {
                    let (chord, lane) =
                        (wanted.min(slot.count - 1), wanted % lanes * period + first);
                    if chord % LANES == 0 {
                        numbers = self.numbers(probes.row(slot.rows.start + chord / LANES), layout);
                    }
                    let row = &mut self.values[start + wanted / lanes * width..][..width];
                    for (to, from) in row.iter_mut().zip(&numbers) {
                        to.0[lane] = from[chord % LANES] as f32;
                    }
                    row[0].0[lane] *= f32::from(chord == wanted);
                    is_singular.0[lane] = slot.is_singular.into();
                }
            }
            self.groups.try_reserve(1)?;
            self.groups.push(Group {
                values: start..end,
                period,
                is_singular,
            });
        }
        Ok(())
    }

    /// The numbers of a chord, without the sags.
    #[inline(always)]
    fn straight_width(&self) -> usize {
        1 + 2 * (self.axes + self.warps.len())
    }

    /// The weights of a row of chords, the start and the change of each term's factor, and then the
    /// sag of each warp's.
    fn numbers(
        &self,
        row: Row<'_>,
        layout: &Layout,
    ) -> ArrayVec<[Eight; 1 + 2 * MOST_TERMS + MOST_WARPS]> {
        let (shared, start, end) = (layout.shared, layout.start(1), layout.difference());
        let scale = |point| match self.warps.is_empty() {
            true => Lanes::one(),
            false => row.scale::<Baseline>(point),
        };
        let (mut numbers, mut sags) = (ArrayVec::new(), ArrayVec::<[Eight; MOST_WARPS]>::new());
        numbers.push(row.weights::<Baseline>().to_array());
        // The axes of x, then those of y that are not shared.
        for column in (end..end + shared)
            .chain(shared..start)
            .chain(start + shared..end)
        {
            let [a, b] = [0, 1].map(|point| row.point(point).get(column) * scale(point));
            numbers.extend([a, b - a].map(Lanes::to_array));
        }
        for (side, axes) in self.warps {
            let [a, b, middle] = [0, 1, 2].map(|point| match axes >> shared {
                0 => telescoped(layout, axes, row.point(point))[0] * scale(point),
                _ => row.point(point).from(layout.start(side)).product(axes) * scale(point),
            });
            numbers.extend([a, b - a].map(Lanes::to_array));
            sags.push((middle - (a + b) * 0.5).to_array());
        }
        numbers.extend(sags);
        numbers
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
    fn tally<S: Singles, const TERMS: usize>(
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
fn merge<S: Singles, const BY_MAX: bool>(mut lanes: Lanes<S>, period: usize) -> Lanes<S> {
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
fn join<S: Singles, const BY_MAX: bool>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    if BY_MAX { a.max(b) } else { a + b }
}

#[cfg(test)]
mod tests;
