//! The sum over the product blocks of one piece, with a pair in each lane.
//!
//! Maps and normals are evaluated once for each point of x and of y. The matrix of a block is then
//! Φᵀ K Ψ, of which the side with more points, the *inner* one, is multiplied first.

use super::block_map::{MAPPED, Mapped, map_bilinear, map_points};
use super::blocks::{Blocks, CurvedType};
use super::contract::accumulate;

use crate::cache::reuse;
use crate::error::Result;
use crate::kernel::{Kernel, Point, Row, Sites};
use crate::simd::{Aligned, Digits, F64x8, Lanes, Quad, Registers, square, vectorized};
use crate::tuning::BLOCK_ROWS;

#[derive(Default)]
pub struct BlockMemory {
    /// Of the two maps, counted from the origin of x. Shape: [term, coordinate].
    pub coefficients: Aligned,
    pub origin: Point,
    /// For each side, -1 where the frame runs against the normal, and else 1.
    pub senses: [F64x8; 2],
    pub sites: Sites,
    /// Shape: [outer function, channel, inner function].
    pub sums: Aligned,
    mapped: [Aligned; 2],
    /// The kernel at each site, and its sums over the inner points of each row.
    values: Aligned,
    rows: Aligned,
    /// For each row, the first inner point of its block.
    starts: Vec<usize>,
}

pub struct BlockSum<'a, 'k> {
    pub kind: &'a CurvedType,
    pub blocks: &'a Blocks,
    pub kernel: &'a mut Kernel<'k>,
    pub members: &'a [usize],
    pub space_dim: usize,
    pub digits: Digits,
    pub memory: &'a mut BlockMemory,
}

impl BlockSum<'_, '_> {
    /// The side whose points are the inner ones.
    pub fn inner(&self) -> usize {
        usize::from(self.blocks.sides[1].count >= self.blocks.sides[0].count)
    }

    fn channels(&self) -> usize {
        self.members.len() * self.kernel.declared.parts()
    }

    /// The blocks that are mapped at a time, and the rows that are summed at a time.
    fn chunks(&self) -> [usize; 2] {
        let [x, y] = self.blocks.sides.each_ref().map(|side| side.count);
        [
            (BLOCK_ROWS / (x * y)).max(1),
            (BLOCK_ROWS / x.max(y)).max(1),
        ]
    }

    /// Makes room for [`Self::run`].
    pub fn reserve(&mut self) -> Result<()> {
        let ([blocks, rows], inner, channels) = (self.chunks(), self.inner(), self.channels());
        let (memory, sites) = (&mut *self.memory, rows * self.blocks.sides[inner].count);
        for (mapped, side) in memory.mapped.iter_mut().zip(&self.blocks.sides) {
            mapped.vectors(blocks * side.count * MAPPED)?;
        }
        memory
            .sites
            .reserve(&self.kernel.declared, self.space_dim, sites)?;
        memory.values.vectors(sites * channels)?;
        memory
            .rows
            .vectors(rows * channels * self.kind.bases[inner].len())?;
        memory
            .sums
            .vectors(channels * self.kind.bases[0].len() * self.kind.bases[1].len())?;
        reuse(
            &mut memory.starts,
            blocks * self.blocks.sides[1 - inner].count,
        )?;
        for (row, start) in memory.starts.iter_mut().enumerate() {
            *start = row / self.blocks.sides[1 - inner].count * self.blocks.sides[inner].count;
        }
        Ok(())
    }

    /// Writes the sums for the pairs whose coefficients are in the memory.
    pub fn run(&mut self) -> Result<()> {
        let ([at_a_time, most_rows], inner) = (self.chunks(), self.inner());
        let is_fused = self
            .members
            .iter()
            .all(|&member| self.kernel.layer(member).is_some());
        self.memory.sums.as_mut_slice().fill(0.0);
        for first in (0..self.blocks.count).step_by(at_a_time) {
            let blocks = at_a_time.min(self.blocks.count - first);
            for side in 0..2 {
                self.map(side, first, blocks);
            }
            let all = blocks * self.blocks.sides[1 - inner].count;
            for row in (0..all).step_by(most_rows) {
                let rows = row..all.min(row + most_rows);
                if !is_fused {
                    self.fill_sites(rows.clone());
                    let BlockMemory { sites, values, .. } = self.memory;
                    self.kernel.evaluate(
                        sites,
                        self.members,
                        values.as_mut_slice().as_chunks_mut().0,
                    )?;
                }
                self.sum_inner(first, rows.clone(), is_fused);
                self.sum_outer(first, rows);
            }
        }
        Ok(())
    }

    /// Maps one side's points of some blocks.
    #[inline(never)]
    fn map(&mut self, side: usize, first: usize, blocks: usize) {
        let (lattice, points) = (&self.kind.maps[side], &self.blocks.sides[side]);
        // The caller's kernel may count on unit normals.
        let digits = if self.kernel.with_powers().is_none() {
            Digits::All
        } else {
            self.digits
        };
        let terms = &self
            .memory
            .coefficients
            .as_slice()
            .as_chunks()
            .0
            .as_chunks()
            .0[side * self.kind.maps[0].len()..][..lattice.len()];
        let mapped = &mut self.memory.mapped[side]
            .as_mut_slice()
            .as_chunks_mut()
            .0
            .as_chunks_mut()
            .0[..blocks * points.count];
        let (newton, sense) = (
            &points.newton[first * points.count * lattice.width()..],
            self.kernel.declared.normals()[side].then_some(&self.memory.senses[side]),
        );
        let moving = lattice.moving.each_ref().map(|terms| &terms[..]);
        vectorized!(R => {
            // The commonest maps get loops of fixed length.
            match (const { R::TUNED }, lattice.dim, lattice.len()) {
                (true, 2, 4) => map_bilinear::<R>(terms, newton, (digits, sense), mapped),
                (true, 2, 6) => map_points::<R>(&terms[..6], (2, [&[1, 2, 4], &[3, 4, 5], &[]]), newton, (digits, sense), mapped),
                (_, dim, _) => map_points::<R>(terms, (dim, moving), newton, (digits, sense), mapped),
            }
        })
    }

    #[inline(never)]
    fn fill_sites(&mut self, rows: std::ops::Range<usize>) {
        let (inner, count) = (self.inner(), self.blocks.sides[self.inner()].count);
        let BlockMemory {
            sites,
            mapped,
            starts,
            origin,
            ..
        } = self.memory;
        let mapped: [&[Mapped]; 2] = mapped
            .each_ref()
            .map(|side| side.as_slice().as_chunks().0.as_chunks().0);
        let (stride, space_dim, sign) = (
            sites.stride,
            self.space_dim,
            if inner == 1 { 1.0 } else { -1.0 },
        );
        sites.len = rows.len() * count;
        let each_row = || {
            mapped[1 - inner][rows.clone()].iter().zip(
                starts[rows.clone()]
                    .iter()
                    .map(|&start| &mapped[inner][start..][..count]),
            )
        };
        vectorized!(R => {
            for (c, row) in sites.row_mut(Row::Difference).chunks_exact_mut(stride).enumerate().take(3) {
                for (to, (own, others)) in row.chunks_exact_mut(count).zip(each_row()) {
                    let own = Lanes::<R>::new(own[c]) * sign;
                    for (to, other) in to.iter_mut().zip(others) {
                        *to = Lanes::<R>::new(other[c]).mul_add(-sign, own).to_array();
                    }
                }
            }
            for side in 0..2 {
                for (kind, first) in [(Row::Normal(side), 4), (Row::Position(side), 0)] {
                    for (c, row) in sites.row_mut(kind).chunks_exact_mut(stride).enumerate().take(space_dim.min(3)) {
                        let shift = if first == 0 { Lanes::<R>::new(origin[c]) } else { Lanes::zero() };
                        for (to, (own, others)) in row.chunks_exact_mut(count).zip(each_row()) {
                            for (to, other) in to.iter_mut().zip(others) {
                                *to = (shift + if side == inner { other } else { own }[first + c]).to_array();
                            }
                        }
                    }
                }
            }
        })
    }

    /// Sums each row over its inner points. The layers of the Laplace kernel are `fused`: computed on the way.
    #[inline(never)]
    fn sum_inner(&mut self, block: usize, rows: std::ops::Range<usize>, is_fused: bool) {
        let (inner, channels, digits) = (self.inner(), self.channels(), self.digits);
        let (points, functions) = (&self.blocks.sides[inner], self.kind.bases[inner].len());
        let BlockMemory {
            mapped,
            starts,
            values,
            rows: sums,
            ..
        } = self.memory;
        let mapped: [&[Mapped]; 2] = mapped
            .each_ref()
            .map(|side| side.as_slice().as_chunks().0.as_chunks().0);
        let sums = sums.as_mut_slice().as_chunks_mut().0;
        vectorized!(R => for (group, weights) in points.weights.chunks_exact(self.blocks.count * points.count).enumerate() {
            let rows = Rows {
                outer: &mapped[1 - inner][rows.clone()],
                starts: &starts[rows.clone()],
                inner: mapped[inner],
                weights: &weights[block * points.count..],
                values: values.as_slice().as_chunks().0,
                sizes: [points.count, channels, functions],
                digits,
            };
            for channel in 0..channels {
                let (sums, left) = (&mut sums[channel * functions + 4 * group..], functions - 4 * group);
                match is_fused.then(|| self.kernel.layer(self.members[channel])).flatten() {
                    None => rows.sum_some::<R, GIVEN>(left, channel, sums),
                    Some(None) => rows.sum_some::<R, SINGLE>(left, channel, sums),
                    Some(Some(side)) if side as usize == inner => rows.sum_some::<R, INNER_NORMAL>(left, channel, sums),
                    Some(Some(_)) => rows.sum_some::<R, OUTER_NORMAL>(left, channel, sums),
                }
            }
        })
    }

    /// Adds the rows, times the outer basis, to the sums.
    #[inline(never)]
    fn sum_outer(&mut self, block: usize, rows: std::ops::Range<usize>) {
        let (inner, channels) = (self.inner(), self.channels());
        let (points, width) = (
            &self.blocks.sides[1 - inner],
            channels * self.kind.bases[inner].len(),
        );
        let from = &self.memory.rows.as_slice().as_chunks().0[..rows.len() * width];
        let groups = self
            .memory
            .sums
            .as_mut_slice()
            .as_chunks_mut()
            .0
            .chunks_mut(4 * width);
        vectorized!(R => for (sums, weights) in groups.zip(points.weights.chunks_exact(self.blocks.count * points.count)) {
            let weights = &weights[block * points.count..][rows.clone()];
            match sums.len() / width {
                1 => add_rows::<R, 1>(from, weights, width, sums),
                2 => add_rows::<R, 2>(from, weights, width, sums),
                3 => add_rows::<R, 3>(from, weights, width, sums),
                _ => add_rows::<R, 4>(from, weights, width, sums),
            }
        })
    }
}

/// Some outer points, each with the inner points of its block.
struct Rows<'a> {
    outer: &'a [Mapped],
    starts: &'a [usize],
    inner: &'a [Mapped],
    weights: &'a [Quad],
    values: &'a [F64x8],
    /// The inner points of a block, the channels and the inner functions.
    sizes: [usize; 3],
    digits: Digits,
}

/// Where the kernel comes from: its values, or the formula of a layer of 1 / r.
const GIVEN: u8 = 0;
const SINGLE: u8 = 1;
const INNER_NORMAL: u8 = 2;
const OUTER_NORMAL: u8 = 3;

impl Rows<'_> {
    /// Writes one channel's sums of up to four of the functions that are `left`. Shape: [row, channel, function].
    #[inline(always)]
    fn sum_some<R: Registers, const KERNEL: u8>(
        &self,
        left: usize,
        channel: usize,
        sums: &mut [F64x8],
    ) {
        match left {
            1 => self.sum::<R, KERNEL, 1>(channel, sums),
            2 => self.sum::<R, KERNEL, 2>(channel, sums),
            3 => self.sum::<R, KERNEL, 3>(channel, sums),
            _ => self.sum::<R, KERNEL, 4>(channel, sums),
        }
    }

    #[inline(always)]
    fn sum<R: Registers, const KERNEL: u8, const COUNT: usize>(
        &self,
        channel: usize,
        sums: &mut [F64x8],
    ) {
        let ([count, channels, functions], mut from) = (self.sizes, channel);
        for ((own, &start), sums) in self
            .outer
            .iter()
            .zip(self.starts)
            .zip(sums.chunks_mut(channels * functions))
        {
            let mut totals = [Lanes::<R>::zero(); COUNT];
            for (other, weights) in self.inner[start..][..count]
                .iter()
                .zip(&self.weights[start..][..count])
            {
                let value = if KERNEL == GIVEN {
                    Lanes::new(self.values[from])
                } else {
                    // From the point that has the normal.
                    let [to, at] = if KERNEL == OUTER_NORMAL {
                        [other, own]
                    } else {
                        [own, other]
                    };
                    let apart = [
                        Lanes::<R>::new(to[0]) - at[0],
                        Lanes::new(to[1]) - at[1],
                        Lanes::new(to[2]) - at[2],
                    ];
                    let inverse = square(apart).inverse_sqrt(self.digits);
                    match KERNEL {
                        SINGLE => inverse,
                        _ => {
                            apart[0].mul_add(at[4], apart[1].mul_add(at[5], apart[2] * at[6]))
                                * inverse
                                * (inverse * inverse)
                        }
                    }
                };
                accumulate(&mut totals, value * other[3], weights);
                from += channels;
            }
            for (sum, total) in sums[..COUNT].iter_mut().zip(totals) {
                *sum = (total * own[3]).to_array();
            }
        }
    }
}

/// Adds the rows of `from`, times each of `COUNT` weights, to as many rows of `sums`.
#[inline(always)]
fn add_rows<R: Registers, const COUNT: usize>(
    from: &[F64x8],
    weights: &[Quad],
    width: usize,
    sums: &mut [F64x8],
) {
    for at in 0..width {
        let mut totals = [Lanes::<R>::zero(); COUNT];
        for m in 0..COUNT {
            totals[m] = Lanes::new(sums[m * width + at]);
        }
        for (row, weights) in from.chunks_exact(width).zip(weights) {
            accumulate(&mut totals, Lanes::new(row[at]), weights);
        }
        for m in 0..COUNT {
            sums[m * width + at] = totals[m].to_array();
        }
    }
}
