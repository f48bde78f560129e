//! The sum over the product blocks of one piece, with a pair in each lane.
//!
//! Maps and normals are evaluated once for each point of x and of y. The matrix of a block is then
//! Φᵀ K Ψ, of which the side with more points, the *inner* one, is multiplied first.

use super::blocks::{Blocks, CurvedType};
use super::contract::accumulate;

use crate::cache::reuse;
use crate::error::Result;
use crate::kernel::{Kernel, Point, Row, Sites};
use crate::simd::{Aligned, Digits, F64x8, Lanes, Quad, Registers, outer, square, vectorized};
use crate::tuning::BLOCK_ROWS;

/// The rows of a mapped point: its position, its Jacobian, and its unit normal.
const MAPPED: usize = 7;
type Mapped = [F64x8; MAPPED];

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
        let is_inverse = self.kernel.is_inverse_distance(self.members);
        self.memory.sums.as_mut_slice().fill(0.0);
        for first in (0..self.blocks.count).step_by(at_a_time) {
            let blocks = at_a_time.min(self.blocks.count - first);
            for side in 0..2 {
                self.map(side, first, blocks);
            }
            let all = blocks * self.blocks.sides[1 - inner].count;
            for row in (0..all).step_by(most_rows) {
                let rows = row..all.min(row + most_rows);
                if !is_inverse {
                    self.fill_sites(rows.clone());
                    let BlockMemory { sites, values, .. } = self.memory;
                    self.kernel.evaluate(
                        sites,
                        self.members,
                        values.as_mut_slice().as_chunks_mut().0,
                    )?;
                }
                match is_inverse {
                    true => self.sum_inner::<true>(first, rows.clone()),
                    false => self.sum_inner::<false>(first, rows.clone()),
                }
                self.sum_outer(first, rows);
            }
        }
        Ok(())
    }

    /// Maps one side's points of some blocks.
    #[inline(never)]
    fn map(&mut self, side: usize, first: usize, blocks: usize) {
        let (lattice, points, digits) =
            (&self.kind.maps[side], &self.blocks.sides[side], self.digits);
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
                (true, 2, 4) => map_points::<R>(&terms[..4], (2, [&[1, 3], &[2, 3], &[]]), newton, (digits, sense), mapped),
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

    /// Sums each row over its inner points. `INVERSE` says that the kernel is 1 / r, which is then
    /// computed on the way.
    #[inline(never)]
    fn sum_inner<const INVERSE: bool>(&mut self, block: usize, rows: std::ops::Range<usize>) {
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
            match functions - 4 * group {
                1 => rows.sum::<R, INVERSE, 1>(&mut sums[4 * group..]),
                2 => rows.sum::<R, INVERSE, 2>(&mut sums[4 * group..]),
                3 => rows.sum::<R, INVERSE, 3>(&mut sums[4 * group..]),
                _ => rows.sum::<R, INVERSE, 4>(&mut sums[4 * group..]),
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

#[inline(always)]
fn add_term<R: Registers>(sum: &mut [Lanes<R>; 3], term: &Point, factor: f64) {
    for c in 0..3 {
        sum[c] = Lanes::<R>::new(term[c]).mul_add(factor, sum[c]);
    }
}

/// `moving` is that of the map's lattice. Normals are written only if they have a `sense`.
#[inline(always)]
fn map_points<R: Registers>(
    terms: &[Point],
    (dim, moving): (usize, [&[usize]; 3]),
    mut newton: &[f64],
    (digits, sense): (Digits, Option<&F64x8>),
    mapped: &mut [Mapped],
) {
    let (zero, width) = (
        Lanes::<R>::zero(),
        terms.len() - 1 + moving[0].len() + moving[1].len() + moving[2].len(),
    );
    for point in mapped {
        let mut row;
        (row, newton) = newton.split_at(width);
        let mut position = [
            Lanes::<R>::new(terms[0][0]),
            Lanes::new(terms[0][1]),
            Lanes::new(terms[0][2]),
        ];
        for (term, &factor) in terms[1..].iter().zip(row) {
            add_term(&mut position, term, factor);
        }
        row = &row[terms.len() - 1..];
        for c in 0..3 {
            point[c] = position[c].to_array();
        }
        let mut tangents = [[zero; 3]; 3];
        for axis in 0..dim {
            // The first is the axis itself, whose derivative is one.
            let first = &terms[moving[axis][0]];
            tangents[axis] = [
                Lanes::new(first[0]),
                Lanes::new(first[1]),
                Lanes::new(first[2]),
            ];
            for (&term, &factor) in moving[axis].iter().zip(row).skip(1) {
                add_term(&mut tangents[axis], &terms[term], factor);
            }
            row = &row[moving[axis].len()..];
        }
        let [a, b, c] = tangents;
        let normal = match dim {
            0 => [Lanes::one(), zero, zero],
            1 => [a[1], zero - a[0], a[2]],
            2 => outer(&a, &b),
            _ => {
                let face = outer(&a, &b);
                [
                    face[0].mul_add(c[0], face[1].mul_add(c[1], face[2] * c[2])),
                    zero,
                    zero,
                ]
            }
        };
        let size = square(normal);
        let inverse = size.inverse_sqrt(digits);
        point[3] = (size * inverse).to_array();
        if let Some(&sense) = sense {
            let inverse = inverse * sense;
            for c in 0..3 {
                point[4 + c] = (normal[c] * inverse).to_array();
            }
        }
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

impl Rows<'_> {
    /// Writes the sums of `COUNT` functions. Shape: [row, channel, function].
    #[inline(always)]
    fn sum<R: Registers, const INVERSE: bool, const COUNT: usize>(&self, sums: &mut [F64x8]) {
        let ([count, channels, functions], mut to) = (self.sizes, 0);
        for (row, (own, &start)) in self.outer.iter().zip(self.starts).enumerate() {
            let (others, weights) = (
                &self.inner[start..][..count],
                &self.weights[start..][..count],
            );
            for channel in 0..if INVERSE { 1 } else { channels } {
                let (mut totals, mut from) = (
                    [Lanes::<R>::zero(); COUNT],
                    row * count * channels + channel,
                );
                for (other, weights) in others.iter().zip(weights) {
                    let value = match INVERSE {
                        true => square([
                            Lanes::<R>::new(own[0]) - other[0],
                            Lanes::new(own[1]) - other[1],
                            Lanes::new(own[2]) - other[2],
                        ])
                        .inverse_sqrt(self.digits),
                        false => Lanes::new(self.values[from]),
                    };
                    accumulate(&mut totals, value * other[3], weights);
                    from += channels;
                }
                for (sum, total) in sums[to..][..COUNT].iter_mut().zip(totals) {
                    *sum = (total * own[3]).to_array();
                }
                to += functions;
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
