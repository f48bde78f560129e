//! Packs the sample lines of a contact type into single precision.
//!
//! x - y is a sum of a few vectors of the pair, its *terms*, times numbers that depend only on the
//! line.

use super::lines::{FactorLines, Row, SampleLines};
use super::order::ErrorTarget;
use crate::decomposition::Layout;
use crate::error::Result;

use crate::simd::{Baseline, F32_LANES, F32x16, F64x8, LANES, Lanes};
use crate::tuning::F32_HIGHEST_POWER;
use std::ops::Range;
use tinyvec::ArrayVec;

/// The most axes of two cells in three dimensions.
pub const MOST_AXES: usize = 6;

/// Sample lines, by vector of factors.
#[derive(Debug, Default)]
pub struct PackedLines {
    pub groups: Vec<Group>,
    /// Shape: [row, number], with a line in each lane: its weight, the start and the change of each
    /// term's multiple.
    pub values: Vec<F32x16>,
    /// The number of terms.
    pub axes: usize,
}

#[derive(Debug)]
pub struct Group {
    pub values: Range<usize>,
    /// Lane `i` belongs to factor `i % period`. It is a power of two.
    pub period: usize,
    pub is_singular: F32x16,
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
        let width = 1 + 2 * self.axes;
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
                        numbers = Self::numbers(lines.row(along.rows.start + line / LANES), layout);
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

    /// Those of a row of lines, in the order of the values.
    fn numbers(row: Row<'_>, layout: &Layout) -> ArrayVec<[F64x8; 1 + 2 * MOST_AXES]> {
        let (shared, start, end) = (layout.shared, layout.start(1), layout.difference());
        let mut numbers = ArrayVec::new();
        numbers.push(row.weights::<Baseline>().to_array());
        // The axes of x, then those of y that are not shared.
        for column in (end..end + shared)
            .chain(shared..start)
            .chain(start + shared..end)
        {
            let [a, b] = [0, 1].map(|point| row.point(point).get::<Baseline>(column));
            numbers.extend([a, b - a].map(Lanes::to_array));
        }

        numbers
    }
}
