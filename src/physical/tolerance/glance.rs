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
use crate::physical::chart::{inner, splat};
use crate::physical::pair::{Pair, telescoped};
use crate::vector::{Baseline, Eight, LANES, Lanes, Registers, Singles, Sixteen};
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

/// The chords of some probes, by vector of slots.
#[derive(Debug, Default)]
pub struct Glance {
    groups: Vec<Group>,
    /// Shape: [row, number], with the [numbers](Self::numbers) of a chord in each lane.
    values: Vec<Sixteen>,
    /// The terms: this many axes, then the warps that the cells can have, by side and axes.
    axes: usize,
    warps: ArrayVec<[(usize, u8); MOST_WARPS]>,
}

#[derive(Debug)]
struct Group {
    values: Range<usize>,
    /// Lane `i` belongs to slot `i % period`. It is 2, 4 or 8.
    period: usize,
    is_singular: Sixteen,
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
        let width = 1 + 2 * self.axes + 3 * self.warps.len();
        for slots in probes.slots.chunks(LANES) {
            let period = slots.len().next_power_of_two().max(2);
            let lanes = 2 * LANES / period;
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

    /// The rates of one vector of slots, unless a chord is too near for single precision.
    #[inline(always)]
    pub fn rates<R: Registers, const N: usize, const AFFINE: bool>(
        &self,
        group: usize,
        pair: &Pair<N>,
        goal: &Goal,
    ) -> Option<Rates<R>> {
        let group = &self.groups[group];
        let apart = pair.offset[0].abs() + pair.offset[1].abs() + pair.offset[2].abs();
        let extent = 2.0 * pair.extent() + apart;
        let (singles, nearest) = match self.axes {
            _ if !AFFINE => self.tally::<R::Singles, N, MOST_TERMS>(group, pair, goal, extent),
            4 if const { R::TUNED } => self.tally::<R::Singles, N, 4>(group, pair, goal, extent),
            3 if const { R::TUNED } => self.tally::<R::Singles, N, 3>(group, pair, goal, extent),
            _ => self.tally::<R::Singles, N, MOST_AXES>(group, pair, goal, extent),
        };
        let mut tally = Tally::<R>::new();
        tally.most[0] = merge::<R, true>(singles.most[0], group.period);
        for at in 0..3 {
            tally.sums[at] = merge::<R, false>(singles.sums[at], group.period);
        }
        if goal.wavenumber > 0.0 {
            tally.most[1] = merge::<R, true>(singles.most[1], group.period);
            tally.sums[3] = merge::<R, false>(singles.sums[3], group.period);
        }
        let nearest = merge::<R, true>(nearest, LANES).largest();
        (nearest <= NEAREST).then_some(tally.rates(goal, extent))
    }

    /// In units of `extent`. Also returns the greatest inverse of a chord's distance. `TERMS` is the
    /// number of terms of an affine pair, or the most that an affine pair has, or the most of all.
    #[inline(always)]
    fn tally<S: Singles, const N: usize, const TERMS: usize>(
        &self,
        group: &Group,
        pair: &Pair<N>,
        goal: &Goal,
        extent: f64,
    ) -> (Tally<S>, Lanes<S>) {
        let ([x, y], [dim_x, _, shared], scale) = (&pair.charts, pair.dims(), 1.0 / extent);
        let axes = if TERMS < MOST_AXES { TERMS } else { self.axes };
        let warps = if TERMS == MOST_TERMS {
            &self.warps[..]
        } else {
            &[]
        };
        let terms = axes + warps.len();
        let offset = scaled::<S, N>(&pair.offset, scale);
        let mut vectors = [[Lanes::<S>::zero(); 3]; TERMS];
        for term in 0..axes {
            vectors[term] = match term.checked_sub(dim_x) {
                None => scaled(&x.axes[term], scale),
                Some(axis) => scaled(&y.axes[shared + axis], -scale),
            };
        }
        for (term, &(side, axes)) in (axes..).zip(warps) {
            if let Some(warp) = pair.charts[side]
                .warps
                .iter()
                .find(|warp| warp.axes == axes)
            {
                vectors[term] = scaled(&warp.vector, [scale, -scale][side]);
            }
        }
        let (mut tally, mut nearest) = (Tally::<S>::new(), Lanes::<S>::zero());
        for row in self.values[group.values.clone()].chunks_exact(1 + 2 * terms + warps.len()) {
            let (mut a, mut change) = (offset, [Lanes::<S>::zero(); 3]);
            for term in 0..terms {
                for c in 0..3 {
                    a[c] += Lanes::<S>::singles(&row[1 + 2 * term]) * vectors[term][c];
                    let step = Lanes::<S>::singles(&row[2 + 2 * term]) * vectors[term][c];
                    change[c] = if term == 0 { step } else { change[c] + step };
                }
            }
            let b = [a[0] + change[0], a[1] + change[1], a[2] + change[2]];
            let squares = [
                inner(&a, &a, 3),
                inner(&b, &b, 3),
                inner(&change, &change, 3),
            ];
            let (mut chords, weights) = (Chords::straight(squares, 1e-6), Lanes::singles(&row[0]));
            if TERMS == MOST_TERMS {
                let mut sag = [Lanes::<S>::zero(); 3];
                for (factor, vector) in row[1 + 2 * terms..].iter().zip(&vectors[axes..]) {
                    for c in 0..3 {
                        sag[c] += Lanes::<S>::singles(factor) * vector[c];
                    }
                }
                chords = chords.bent(inner(&sag, &sag, 3));
            }
            nearest = nearest.max(chords.inverse);
            tally.add(goal, &chords, weights, 1.0);
            if goal.wavenumber > 0.0 {
                tally.add_waves(&chords, weights, Lanes::singles(&group.is_singular), 1.0);
            }
        }
        (tally, nearest)
    }
}

#[inline(always)]
fn scaled<S: Singles, const N: usize>(vector: &[f64; N], scale: f64) -> [Lanes<S>; 3] {
    splat(&[vector[0] * scale, vector[1] * scale, vector[2] * scale])
}

/// The maximum or the sum of the lanes of each slot.
#[inline(always)]
fn merge<R: Registers, const BY_MAX: bool>(singles: Lanes<R::Singles>, period: usize) -> Lanes<R> {
    let [low, high] = Lanes::<R>::widened(singles);
    let mut merged = join::<R, BY_MAX>(low, high);
    if period <= 4 {
        merged = join::<R, BY_MAX>(merged, merged.exchanged::<4>());
    }
    if period <= 2 {
        merged = join::<R, BY_MAX>(merged, merged.exchanged::<2>());
    }
    merged
}

#[inline(always)]
fn join<R: Registers, const BY_MAX: bool>(a: Lanes<R>, b: Lanes<R>) -> Lanes<R> {
    if BY_MAX { a.max(b) } else { a + b }
}

#[cfg(test)]
mod tests;
