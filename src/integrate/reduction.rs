//! Writes a reduced rule out.

use super::task::{Reducing, Task};
use crate::error::Result;
use crate::rule::{Block, RowWriter, pad_rows};
use crate::simd::{LANES, vectorized};

/// The vectors of points that are written at a time.
const STRETCH: usize = 16;

impl<const N: usize> Task<'_, N> {
    /// Writes the whole rule, in the caller's order of functions.
    pub fn write(
        &self,
        reducing: &mut Reducing,
        z: &mut [f64],
        w: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        let (pair, [rows, columns]) = (self.reducer.pair, &self.reduction.functions);
        let mut count = 0;
        let mut append = |block: &Block| {
            let vectors = block.vectors();
            vectorized!(R if N == 3 => {
                pair.write_differences::<R>(&pair.short_difference(), vectors, RowWriter::new(z, stride, count));
                for first in (0..vectors.len()).step_by(STRETCH) {
                    let part = vectors.part(first..vectors.len().min(first + STRETCH));
                    let mut stretches = [[1.0; LANES]; STRETCH];
                    pair.write_stretches(part, RowWriter::new(stretches.as_flattened_mut(), STRETCH * LANES, 0));
                    let mut from = pair.layout.columns();
                    for i in rows {
                        for j in columns {
                            let row = RowWriter::new(&mut w[(i * columns.len() + j) * stride..], stride, count + first * LANES);
                            let mut at = 0;
                            row.fill(1, part, #[inline(always)] |vector| {
                                at += 1;
                                [vector.get::<R>(from) * stretches[at - 1] * pair.measure()]
                            });
                            from += 1;
                        }
                    }
                }
            });
            count += block.count();
        };
        for job in &self.source.plan.jobs {
            match self.cached(job, reducing) {
                Some(block) => append(block),
                None => self.each_chunk(job, reducing, |_, block| {
                    append(block);
                    Ok(())
                })?,
            }
        }
        pad_rows(z, count, stride, false);
        pad_rows(w, count, stride, true);
        Ok(())
    }
}
