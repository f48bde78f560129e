//! Packs the sample lines of a contact type into single precision.
//!
//! x - y is a sum of a few vectors of the pair, its *terms*, times numbers that depend only on the
//! line.

use super::lines::{FactorLines, Row, SampleLines};
use super::order::ErrorTarget;
use crate::decomposition::Layout;
use crate::error::Result;
use crate::pair::telescoped;
use crate::simd::{Baseline, F32_LANES, F32x16, F64x8, LANES, Lanes};
use crate::tuning::{F32_HIGHEST_POWER, LEAST_SAG};
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most axes and product terms of two cells in three dimensions.
pub const MOST_AXES: usize = 6;

pub const MOST_PRODUCTS: usize = 8;

pub const MOST_TERMS: usize = MOST_AXES + MOST_PRODUCTS;

/// Sample lines, by vector of factors.
#[derive(Debug, Default)]
pub struct PackedLines {
    pub groups: Vec<Group>,
    /// Shape: [row, number], with a line in each lane: its weight, the start and the change of each
    /// term's multiple, and if any bends, the sag of each product's.
    pub values: Vec<F32x16>,
    /// The terms: this many axes, then the products that the cells can have, by side and axes.
    pub axes: usize,
    pub products: ArrayVec<[(usize, u8); MOST_PRODUCTS]>,
    /// Whether x - y is curved along any line. Between two quadrilaterals it seldom is.
    pub bends: bool,
}

#[derive(Debug)]
pub struct Group {
    pub values: Range<usize>,
    /// Lane `i` belongs to factor `i % period`. It is a power of two.
    pub period: usize,
    pub is_singular: F32x16,
}

/// The products of axes that a cell's map can have: those of two or more of its factors.
fn possible_products(layout: &Layout, side: usize) -> impl Iterator<Item = (usize, u8)> {
    let factors = &layout.cell_factors[layout.start(side)..][..layout.dims[side]];
    let is_product = move |axes: &u8| {
        let chosen = (0..factors.len()).filter(|axis| axes >> axis & 1 == 1);
        let moved = chosen.fold(0, |bits, axis| bits | factors[axis]);
        // Those of the common face are counted with x.
        axes.count_ones() > 1
            && moved.count_ones() == axes.count_ones()
            && (side == 0 || axes >> layout.shared != 0)
    };
    (0..1 << factors.len())
        .filter(is_product)
        .map(move |axes| (side, axes))
}

impl PackedLines {
    /// It stays empty for pairs that it cannot serve. It takes no more memory than the lines do, but
    /// for padding.
    pub fn fill(
        &mut self,
        lines: &SampleLines,
        layout: &Layout,

        target: &ErrorTarget,
    ) -> Result<()> {
        self.groups.clear();
        self.values.clear();
        if layout.dims.iter().any(|&dim| 2 * dim > MOST_AXES) || target.power > F32_HIGHEST_POWER {
            return Ok(());
        }
        self.axes = layout.difference() - layout.shared;
        let terms = (0..2).flat_map(|side| possible_products(layout, side));
        self.products = terms.filter(|_| !lines.is_straight).collect();
        let straight = 1 + 2 * (self.axes + self.products.len());
        let rows = lines.factors.last().map_or(0, |along| along.rows.end);
        self.bends = !self.products.is_empty()
            && (0..rows).any(|row| {
                let sags = &self.numbers(lines.row(row), layout)[straight..];
                sags.as_flattened().iter().any(|sag| sag.abs() > LEAST_SAG)
            });
        let width = straight + usize::from(self.bends) * self.products.len();
        for factors in lines.factors.chunks(F32_LANES) {
            let period = factors.len().next_power_of_two();
            let lanes = F32_LANES / period;
            let rows = |along: &FactorLines| along.count.div_ceil(lanes);
            let start = self.values.len();
            let end = start + factors.iter().map(rows).max().unwrap_or(0) * width;
            self.values.try_reserve(end - start)?;
            self.values.resize(end, F32x16::default());
            let mut is_singular = F32x16::default();
            for first in 0..period {
                // Spare places repeat a line, without weight.
                let (along, mut numbers) =
                    (factors.get(first).unwrap_or(&factors[0]), ArrayVec::new());
                for wanted in 0..(end - start) / width * lanes {
                    let (line, lane) =
                        (wanted.min(along.count - 1), wanted % lanes * period + first);
                    if line % LANES == 0 {
                        numbers = self.numbers(lines.row(along.rows.start + line / LANES), layout);
                    }
                    let row = &mut self.values[start + wanted / lanes * width..][..width];
                    for (to, from) in row.iter_mut().zip(&numbers) {
                        to.0[lane] = from[line % LANES] as f32;
                    }
                    row[0].0[lane] *= f32::from(line == wanted);
                    is_singular.0[lane] = along.is_singular.into();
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

    /// Those of a row of lines, in the order of the values, and always with the sags.
    fn numbers(
        &self,
        row: Row<'_>,
        layout: &Layout,
    ) -> ArrayVec<[F64x8; 1 + 2 * MOST_TERMS + MOST_PRODUCTS]> {
        let (shared, start, end) = (layout.shared, layout.start(1), layout.difference());
        let scale = |point| match self.products.is_empty() {
            true => Lanes::one(),
            false => row.scale::<Baseline>(point),
        };
        let (mut numbers, mut sags) = (ArrayVec::new(), ArrayVec::<[F64x8; MOST_PRODUCTS]>::new());
        numbers.push(row.weights::<Baseline>().to_array());
        // The axes of x, then those of y that are not shared.
        for column in (end..end + shared)
            .chain(shared..start)
            .chain(start + shared..end)
        {
            let [a, b] = [0, 1].map(|point| row.point(point).get(column) * scale(point));
            numbers.extend([a, b - a].map(Lanes::to_array));
        }
        for (side, axes) in self.products {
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
