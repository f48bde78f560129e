//! Any stretch of the product of rules on factors, mapped through a patch.
//!
//! The table of corners is contracted with one node of each outer factor in turn, like an odometer.
//! What is left is affine on the inner factor, whose nodes are taken a vector at a time.

use super::block::Block;
use super::factor::FactorRule;
use crate::decomposition::{Direction, Factor, MAX_FACTORS, Patch, Shape};
use crate::error::Result;
use crate::simd::{Aligned, F64x8, LANES, Lanes, Registers, vectorized};
use crate::tuning::CHUNK;

/// The memory of a sampler.
#[derive(Debug, Default)]
pub struct Tables {
    /// The table of corners, and what each outer factor leaves of it.
    corners: Vec<F64x8>,
    /// The points by column, where a vector may start at any of them.
    rows: Aligned,
}

/// One factor, in the order of contraction.
#[derive(Clone, Copy, Default)]
struct Level<'a> {
    /// Its number in the patch.
    number: usize,
    rule: Option<&'a FactorRule>,
    corners: usize,
    span: [f64; 2],
    smooth_powers: [u8; 2],
    /// Where its table starts.
    table: usize,
}

pub struct Sampler<'a> {
    shape: &'a Shape,
    tables: &'a mut [F64x8],
    rows: &'a mut Aligned,
    /// The outer factors, then the inner one, which may be a mere point.
    levels: [Level<'a>; MAX_FACTORS + 1],
    outer: usize,
    /// The columns of a point, and the vectors that hold them.
    width: usize,
    vectors: usize,
    scale: f64,
}

impl<'a> Level<'a> {
    fn new(number: usize, factor: &Factor, rule: &'a FactorRule) -> Self {
        Self {
            number,
            rule: Some(rule),
            corners: factor.corners(),
            span: factor.span,
            smooth_powers: factor.smooth_powers(),
            table: 0,
        }
    }

    #[inline(always)]
    fn count(&self) -> usize {
        self.rule.map_or(1, |rule| rule.count)
    }

    /// The coordinates of a vertex from `node` on, or the weights.
    #[inline(always)]
    fn row(&self, vertex: usize) -> &'a [f64] {
        self.rule.map_or(&[1.0; LANES], |rule| rule.row(vertex))
    }

    /// The weights from `node` on, with the powers that the rule's weight function lacks.
    #[inline(always)]
    fn weights<R: Registers>(&self, node: usize) -> Lanes<R> {
        let weights = Lanes::<R>::load(self.row(self.corners), node);
        if self.smooth_powers == [0, 0] {
            return weights;
        }
        let ([start, end], [s, r]) = (self.span, self.smooth_powers);
        let (a, b) = (
            Lanes::<R>::load(self.row(0), node),
            Lanes::<R>::load(self.row(1), node),
        );
        weights * (a * (1.0 - start) + b * (1.0 - end)).powi(s) * (a * start + b * end).powi(r)
    }
}

impl<'a> Sampler<'a> {
    /// The nodes of the first `slowest` factors change slowest. `with_radial` adds a last column:
    /// how far along its span the radial variable is.
    pub fn new(
        tables: &'a mut Tables,
        patch: Patch<'a>,
        slowest: usize,
        with_radial: bool,
        mut rule_of: impl FnMut(usize, &Factor) -> Result<&'a FactorRule>,
    ) -> Result<Self> {
        let shape = patch.shape;
        let mut levels = [Level::default(); MAX_FACTORS + 1];
        let mut scale = shape.jacobian_constant;
        for (f, factor) in shape.factors.iter().enumerate() {
            levels[f] = Level::new(f, factor, rule_of(f, factor)?);
            let powers = 1 + factor.weight_powers().iter().sum::<u8>();
            scale *= (factor.span[1] - factor.span[0]).powi(powers.into());
        }
        let mut outer = shape.factors.len();
        let mut below = 1;
        match (slowest..outer).max_by_key(|&f| levels[f].count()) {
            Some(inner) => {
                levels[inner..outer].rotate_left(1);
                below = shape.corners(inner + 1..);
                outer -= 1;
            }
            None => {
                levels[outer] = Level {
                    number: outer,
                    corners: 1,
                    ..Level::default()
                }
            }
        }

        let width = shape.width + usize::from(with_radial);
        let vectors = width.div_ceil(LANES);
        let (mut end, mut len) = (0, shape.corners(..) * vectors);
        for level in &mut levels[..=outer] {
            level.table = end;
            end += len;
            len /= level.corners;
        }
        let (rows, tables) = (&mut tables.rows, &mut tables.corners);
        tables.clear();
        tables.try_reserve(end)?;
        tables.resize(end, [0.0; LANES]);

        let radial = shape
            .factors
            .iter()
            .position(|factor| factor.direction == Direction::Radial);
        let radial_step = radial.map(|f| shape.corners(f + 1..));
        let inner = levels[outer].corners;
        for (from, corner) in patch.corners.chunks_exact(shape.width.max(1)).enumerate() {
            let (high, vertex, low) = (from / below / inner, from / below % inner, from % below);
            let to = &mut tables[((high * below + low) * inner + vertex) * vectors..];
            for (c, &value) in corner.iter().enumerate() {
                to[c / LANES][c % LANES] = value;
            }
            if with_radial {
                let c = shape.width;
                to[c / LANES][c % LANES] = radial_step.map_or(1, |step| from / step % 2) as f64;
            }
        }
        Ok(Self {
            shape,
            tables,
            rows,
            levels,
            outer,
            width,
            vectors,
            scale,
        })
    }

    /// The number of points on the factors from `first` on.
    pub fn count_from(&self, first: usize) -> u64 {
        let levels = self.levels[..=self.outer]
            .iter()
            .filter(|level| level.number >= first);
        levels.fold(1, |count, level| count.saturating_mul(level.count() as u64))
    }

    /// The node that a point has on each level.
    fn nodes(&self, mut point: u64) -> [usize; MAX_FACTORS + 1] {
        let mut nodes = [0; MAX_FACTORS + 1];
        for (node, level) in nodes.iter_mut().zip(&self.levels[..=self.outer]).rev() {
            if point == 0 {
                break;
            }
            *node = (point % level.count() as u64) as usize;
            point /= level.count() as u64;
        }
        nodes
    }

    /// After how many points the node of factor `f` changes.
    pub fn period(&self, f: usize) -> usize {
        let faster = self.levels[..=self.outer]
            .iter()
            .rev()
            .take_while(|level| level.number != f);
        faster.map(Level::count).product()
    }

    /// The [`FactorRule::log_shares`] of its radial rule, if that has any, with the period of that factor.
    #[inline]
    pub fn log_shares(&self) -> Option<(&'a [f64], usize)> {
        self.levels[..=self.outer].iter().find_map(|level| {
            let rule = level.rule.filter(|rule| !rule.log_shares.is_empty())?;
            Some((&rule.log_shares[..], self.period(level.number)))
        })
    }

    /// Writes `count` points from `first` on.
    pub fn fill(&mut self, first: u64, count: usize, block: &mut Block) -> Result<()> {
        let (width, stride) = (self.width + 1, CHUNK + LANES);
        let mut memory = std::mem::take(self.rows);
        let (rows, packed) = (memory.resize(width * stride)?, block.resize(width, count)?);
        vectorized!(R => for start in (0..count).step_by(CHUNK) {
            let count = CHUNK.min(count - start);
            self.run::<R>(self.nodes(first + start as u64), count, rows, stride);
            let packed = &mut packed[start / LANES * width..];
            for (c, row) in rows.chunks_exact_mut(stride).enumerate() {
                Lanes::<R>::splat(if c < self.width { row[count - 1] } else { 0.0 }).store(row, count);
                for (vector, values) in row.as_chunks().0[..count.div_ceil(LANES)].iter().enumerate() {
                    packed[vector * width + c] = *values;
                }
            }
        });
        *self.rows = memory;
        Ok(())
    }

    #[inline(always)]
    fn run<R: Registers>(
        &mut self,
        mut nodes: [usize; MAX_FACTORS + 1],
        count: usize,
        values: &mut [f64],
        stride: usize,
    ) {
        let inner = self.levels[self.outer];
        let mut weights = [self.scale; MAX_FACTORS + 1];
        let (mut at, mut changed) = (0, 0);
        while at < count {
            for l in changed..self.outer {
                self.contract::<R>(l, nodes[l]);
                weights[l + 1] = weights[l] * self.levels[l].weights::<R>(nodes[l]).to_array()[0];
            }
            let start = nodes[self.outer];
            let end = inner.count().min(start + count - at);
            let table = &self.tables[inner.table..];
            for node in (start..end).step_by(LANES) {
                let to = at + node - start;
                let place = (node, stride, to);
                match if const { R::TUNED } { inner.corners } else { 0 } {
                    2 => self.spread::<R, 2>(&inner, table, values, place),
                    3 => self.spread::<R, 3>(&inner, table, values, place),
                    4 => self.spread::<R, 4>(&inner, table, values, place),
                    5 => self.spread::<R, 5>(&inner, table, values, place),
                    6 => self.spread::<R, 6>(&inner, table, values, place),
                    _ => self.spread::<R, 0>(&inner, table, values, place),
                }
                let mut weight = inner.weights::<R>(node) * weights[self.outer];
                let first_scale = self.shape.width - self.shape.apex_scales.len();
                for (column, &power) in (first_scale..).zip(&self.shape.apex_scales) {
                    weight *= Lanes::<R>::load(values, column * stride + to).powi(power);
                }
                weight.store(values, self.width * stride + to);
            }
            at += end - start;
            nodes[self.outer] = 0;
            for l in (0..self.outer).rev() {
                changed = l;
                nodes[l] += 1;
                if nodes[l] < self.levels[l].count() {
                    break;
                }
                nodes[l] = 0;
            }
        }
    }

    /// Makes the table of the next level from that of level `l`.
    #[inline(always)]
    fn contract<R: Registers>(&mut self, l: usize, node: usize) {
        let level = &self.levels[l];
        let (from, to) = self.tables.split_at_mut(self.levels[l + 1].table);
        let from = &from[level.table..];
        let len = if level.corners == 2 {
            from.len() / 2
        } else {
            from.len() / level.corners
        };
        let (a, b) = (level.row(0)[node], level.row(1)[node]);
        for ((to, &first), &second) in to.iter_mut().zip(&from[..len]).zip(&from[len..]) {
            *to = (Lanes::<R>::new(first) * a + Lanes::<R>::new(second) * b).to_array();
        }
        for v in 2..level.corners {
            let share = level.row(v)[node];
            for (to, &corner) in to.iter_mut().zip(&from[v * len..][..len]) {
                *to = (Lanes::<R>::new(corner) * share + *to).to_array();
            }
        }
    }

    /// Writes the columns for a vector of inner nodes. `CORNERS` is their number, or zero for any.
    #[inline(always)]
    fn spread<R: Registers, const CORNERS: usize>(
        &self,
        inner: &Level<'_>,
        table: &[F64x8],
        values: &mut [f64],
        (node, stride, to): (usize, usize, usize),
    ) {
        let mut shares = [Lanes::<R>::zero(); CORNERS];
        for (v, share) in shares.iter_mut().enumerate() {
            *share = Lanes::<R>::load(inner.row(v), node);
        }
        for c in 0..self.width {
            let corner = |v: usize| table[v * self.vectors + c / LANES][c % LANES];
            let mut sum = Lanes::<R>::zero();
            for (v, &share) in shares.iter().enumerate() {
                sum += share * corner(v);
            }
            if CORNERS == 0 {
                for v in 0..inner.corners {
                    sum += Lanes::<R>::load(inner.row(v), node) * corner(v);
                }
            }
            sum.store(values, c * stride + to);
        }
    }
}
