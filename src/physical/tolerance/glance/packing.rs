//! Packs the chords of probes into a glance, once for each contact type.

use super::{Glance, Group, MOST_AXES, MOST_TERMS, MOST_WARPS};
use crate::decomposition::Layout;
use crate::error::Result;
use crate::physical::pair::telescoped;
use crate::physical::tolerance::degree::Goal;
use crate::physical::tolerance::probe::{Probes, Row, Slot};
use crate::simd::{Baseline, F32_LANES, F32x16, F64x8, LANES, Lanes};
use tinyvec::ArrayVec;

/// Up to this power, the kernel fits single precision wherever the distance has digits left.
const HIGHEST_POWER: u8 = 4;
/// Less than this is the rounding of x - y over a small λ.
const LEAST_SAG: f64 = 1e-9;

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
        let straight = 1 + 2 * (self.axes + self.warps.len());
        let rows = probes.slots.last().map_or(0, |slot| slot.rows.end);
        self.bends = !self.warps.is_empty()
            && (0..rows).any(|row| {
                let sags = &self.numbers(probes.row(row), layout)[straight..];
                sags.as_flattened().iter().any(|sag| sag.abs() > LEAST_SAG)
            });
        let width = straight + usize::from(self.bends) * self.warps.len();
        for slots in probes.slots.chunks(F32_LANES) {
            let period = slots.len().next_power_of_two();
            let lanes = F32_LANES / period;
            let rows = |slot: &Slot| slot.count.div_ceil(lanes);
            let start = self.values.len();
            let end = start + slots.iter().map(rows).max().unwrap_or(0) * width;
            self.values.try_reserve(end - start)?;
            self.values.resize(end, F32x16::default());
            let mut is_singular = F32x16::default();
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

    /// Those of a row of chords, in the order of the values, and always with the sags.
    fn numbers(
        &self,
        row: Row<'_>,
        layout: &Layout,
    ) -> ArrayVec<[F64x8; 1 + 2 * MOST_TERMS + MOST_WARPS]> {
        let (shared, start, end) = (layout.shared, layout.start(1), layout.difference());
        let scale = |point| match self.warps.is_empty() {
            true => Lanes::one(),
            false => row.scale::<Baseline>(point),
        };
        let (mut numbers, mut sags) = (ArrayVec::new(), ArrayVec::<[F64x8; MOST_WARPS]>::new());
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
}
