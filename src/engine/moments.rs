//! The moments of a vector of pieces that have the same rule.
//!
//! x - y on the base is a sum of one point from each factor, so the points are mapped factor by
//! factor. The kernel's values are summed factor by factor too, from the last to the first.

use super::contract::contract;
use super::nodes::Nodes;
use super::powers::{Powers, Products};
use super::series::Series;
use crate::error::Result;
use crate::estimate::MOST_LANE_FACTORS;
use crate::kernel::{Kernel, Point, Row, Sites};
use crate::simd::{Aligned, F64x8, LANES, Lanes, Registers, vectorized};
use crate::tuning::{BLOCK_ROWS, BLOCK_VALUES};
use tinyvec::ArrayVec;

/// What is done about λ.
#[derive(Clone, Copy)]
pub enum Radial<'a> {
    /// Nothing: the kernel is homogeneous, or the elements are apart.
    None,
    /// A [`Series`] of so many terms.
    Series(usize),
    Rule(&'a Nodes),
}

#[derive(Default)]
pub struct MomentMemory {
    /// The nodes of each factor, and then the rows of a block.
    points: Aligned,
    /// The kernel's values; the sums within a block, in turn; those of the factors before; the last.
    values: Aligned,
    stages: [Aligned; 2],
    levels: Aligned,
    sums: Aligned,
    sites: Sites,
    pub series: Series,
    /// Enough for all outputs of a built-in kernel.
    directions: [Option<Point>; 6],
}

/// The geometry of a vector of pieces.
#[derive(Default)]
pub struct LaneGeometry {
    /// x - y at the first corner of the base, and the edges of each factor.
    pub vectors: [Point; MOST_LANE_FACTORS + 1],
    pub normals: [Point; 2],
    pub elements: [[i64; LANES]; 2],
}

/// A product rule on a base. The factors from `split` on make a *block*, whose points are made at once:
/// it has a *row* for each node of all but the last.
pub struct Summation<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    members: &'a [usize],
    radial: Radial<'a>,
    factors: ArrayVec<[Option<&'a Nodes>; MOST_LANE_FACTORS]>,
    /// Where each factor's nodes start, and then the rows.
    starts: [usize; MOST_LANE_FACTORS + 1],
    split: usize,
    rows: usize,
    /// The rows whose values are made at a time.
    chunk: usize,
    /// The values at a point, and the sums over the base.
    width: usize,
    len: usize,
    /// Whether the kernel is summed as powers of r, without its sites being written out.
    is_fused: bool,
}

/// The arrays of a [`MomentMemory`] that a block uses.
struct Block<'a> {
    points: &'a [Point],
    powers: Option<Powers<'a>>,
    values: &'a mut [F64x8],
    stages: [&'a mut [F64x8]; 2],
    sites: &'a mut Sites,
    /// λ
    scale: f64,
}

#[inline(always)]
fn map_nodes<R: Registers>(edges: &[Point], coordinates: &[f64], nodes: &mut [Point]) {
    for (node, shares) in nodes.iter_mut().zip(coordinates.chunks_exact(edges.len())) {
        for c in 0..3 {
            let mut sum = Lanes::<R>::new(edges[0][c]) * shares[0];
            for v in 1..edges.len() {
                sum = Lanes::<R>::new(edges[v][c]).mul_add(shares[v], sum);
            }
            node[c] = sum.to_array();
        }
    }
}

#[inline]
fn vectors(memory: &mut Aligned) -> &mut [F64x8] {
    memory.as_mut_slice().as_chunks_mut().0
}

impl<'a, 'k> Summation<'a, 'k> {
    /// Also makes room for it.
    pub fn new(
        (kernel, members): (&'a mut Kernel<'k>, &'a [usize]),
        (radial, factors): (Radial<'a>, ArrayVec<[Option<&'a Nodes>; MOST_LANE_FACTORS]>),
        space_dim: usize,
        memory: &mut MomentMemory,
    ) -> Result<Self> {
        let parts = kernel.declared.parts();
        let (is_fused, width) = match radial {
            Radial::Series(terms) => (true, members.len() * terms),
            _ => (
                parts == 1 && kernel.with_powers().is_some(),
                members.len() * parts,
            ),
        };
        let mut this = Self {
            kernel,
            members,
            radial,
            factors,
            starts: [0; _],
            split: 0,
            rows: 1,
            chunk: 1,
            width,
            len: width,
            is_fused,
        };
        let (mut stage, mut levels, count) = (0, 0, factors.len());
        for (f, nodes) in factors.iter().flatten().enumerate() {
            this.starts[f + 1] = this.starts[f] + nodes.count;
        }
        for f in (0..count).rev() {
            let nodes = this.factor(f);
            if f + 1 < count && this.split == 0 {
                match f + 2 == count || this.rows * nodes.count <= BLOCK_ROWS {
                    true => (this.rows, stage) = (this.rows * nodes.count, stage * nodes.count),
                    false => this.split = f + 1,
                }
            }
            levels += if this.split > 0 {
                nodes.count * this.len
            } else {
                0
            };
            this.len *= nodes.moments;
            stage = if this.split > 0 {
                stage
            } else {
                stage.max(this.len)
            };
        }
        let last = this.factor(count - 1).count;
        // The sites of a kernel take about as much as four values.
        this.chunk = (BLOCK_VALUES / (last * (width + 4))).clamp(1, this.rows);
        memory
            .points
            .vectors(3 * (this.starts[count] + this.rows))?;
        memory.values.vectors(
            last * if is_fused {
                Powers::room(members.len()).max(BLOCK_VALUES / 2 / last)
            } else {
                this.chunk * width
            },
        )?;
        if let Radial::Series(terms) = radial {
            memory.series.set_terms(terms);
        }
        memory.stages[0].vectors(stage)?;
        memory.stages[1].vectors(stage)?;
        memory.levels.vectors(levels)?;
        memory.sums.vectors(
            this.len
                * if let Radial::Rule(nodes) = radial {
                    nodes.count
                } else {
                    1
                },
        )?;
        if !is_fused {
            memory
                .sites
                .reserve(&this.kernel.declared, space_dim, this.chunk * last)?;
        }
        Ok(this)
    }

    #[inline(always)]
    fn factor(&self, f: usize) -> &'a Nodes {
        self.factors[f].expect("every factor has its nodes")
    }

    /// Writes `moments` of the shape [power of λ, monomial of each factor, member, part]. With
    /// [`Radial::None`] there is only one power.
    pub fn run(
        &mut self,
        geometry: &LaneGeometry,
        memory: &mut MomentMemory,
        moments: &mut [F64x8],
    ) -> Result<()> {
        let MomentMemory {
            points,
            values,
            stages,
            levels,
            sums,
            sites,
            series,
            directions,
        } = memory;
        let points = vectors(points).as_chunks_mut().0;
        vectorized!(R => self.map::<R>(&geometry.vectors[1..], points));
        let mut powers = None;
        if let Some(kernel) = self.kernel.with_powers().filter(|_| self.is_fused) {
            let directions = &mut directions[..self.members.len()];
            for (direction, &member) in directions.iter_mut().zip(self.members) {
                *direction = kernel.direction(member, &geometry.normals);
            }
            let (terms, wavenumber) =
                (self.width / self.members.len(), self.kernel.declared.rate());
            powers = Some(Powers {
                directions,
                terms,
                wavenumber,
                digits: kernel.digits,
            });
        } else {
            (0..2).for_each(|side| sites.fill(Row::Normal(side), &geometry.normals[side]));
            sites.fill_elements(geometry.elements);
        }
        let stages = stages.each_mut().map(vectors);
        let mut block = Block {
            points,
            powers,
            values: vectors(values),
            stages,
            sites,
            scale: 1.0,
        };
        let (origin, levels, sums) = (&geometry.vectors[0], vectors(levels), vectors(sums));
        match self.radial {
            Radial::None => self.sum(0, origin, &mut block, levels, &mut moments[..self.len])?,
            Radial::Series(_) => {
                self.sum(0, origin, &mut block, levels, sums)?;
                series.sum(
                    directions[..self.members.len()].iter().map(Option::is_some),
                    sums,
                    moments,
                );
            }
            Radial::Rule(nodes) => {
                for (sums, &scale) in sums.chunks_exact_mut(self.len).zip(&nodes.coordinates) {
                    block.scale = scale;
                    self.sum(0, origin, &mut block, levels, sums)?;
                }
                contract(nodes, self.len, sums, moments);
            }
        }
        Ok(())
    }

    /// Makes the nodes of each factor from its edges, and the rows from those.
    #[inline(always)]
    fn map<R: Registers>(&self, mut edges: &[Point], points: &mut [Point]) {
        let count = self.factors.len();
        let (nodes, rows) = points.split_at_mut(self.starts[count]);
        let mut len = 1;
        rows[0] = Point::default();
        for f in 0..count {
            let (rule, own) = (
                self.factor(f),
                &mut nodes[self.starts[f]..self.starts[f + 1]],
            );
            match if const { R::TUNED } { rule.dim } else { 0 } {
                1 => map_nodes::<R>(&edges[..1], &rule.coordinates, own),
                2 => map_nodes::<R>(&edges[..2], &rule.coordinates, own),
                _ if rule.dim == 0 => own[0] = Point::default(),
                _ => map_nodes::<R>(&edges[..rule.dim], &rule.coordinates, own),
            }
            edges = &edges[rule.dim..];
            if self.split + 2 < count && (self.split..count - 1).contains(&f) {
                for at in (0..len).rev() {
                    let row = rows[at];
                    for (to, node) in rows[at * own.len()..].iter_mut().zip(own.iter()) {
                        for c in 0..3 {
                            to[c] = (Lanes::<R>::new(row[c]) + node[c]).to_array();
                        }
                    }
                }
                len *= own.len();
            }
        }
    }

    /// Sums over the factors from `f` on.
    fn sum(
        &mut self,
        f: usize,
        origin: &Point,
        block: &mut Block<'_>,
        levels: &mut [F64x8],
        sums: &mut [F64x8],
    ) -> Result<()> {
        if f == self.split {
            return self.sum_block(origin, block, sums);
        }
        let nodes = self.factor(f);
        let len = sums.len() / nodes.moments;
        let (own, levels) = levels.split_at_mut(nodes.count * len);
        for (sums, node) in own
            .chunks_exact_mut(len)
            .zip(&block.points[self.starts[f]..])
        {
            let origin = std::array::from_fn(|c| {
                std::array::from_fn(|lane| origin[c][lane] + node[c][lane])
            });
            self.sum(f + 1, &origin, block, levels, sums)?;
        }
        contract(nodes, len, own, sums);
        Ok(())
    }

    fn sum_block(
        &mut self,
        origin: &Point,
        block: &mut Block<'_>,
        sums: &mut [F64x8],
    ) -> Result<()> {
        let Block {
            points,
            powers,
            values,
            stages: [from, to],
            sites,
            scale,
        } = block;
        let ((nodes, rows), last) = (
            points.split_at(self.starts[self.factors.len()]),
            self.factors.len() - 1,
        );
        // The nodes of one factor are their own rows.
        let rows = if self.split + 1 == last {
            &nodes[self.starts[self.split]..self.starts[last]]
        } else {
            rows
        };
        let (rule, inner) = (self.factor(last), &nodes[self.starts[last]..]);
        let (mut from, mut to, mut len) = (&mut **from, &mut **to, rule.moments * self.width);
        let (mut done, first) = (
            rows.len() * len,
            if last == self.split {
                &mut *sums
            } else {
                &mut *from
            },
        );
        if let Some(powers) = powers {
            powers.sum(
                rule,
                Products {
                    origin,
                    rows,
                    nodes: inner,
                },
                values,
                first,
            );
        } else {
            for (at, rows) in rows.chunks(self.chunk).enumerate() {
                let values = &mut values[..rows.len() * rule.count * self.width];
                write_sites(
                    Products {
                        origin,
                        rows,
                        nodes: inner,
                    },
                    *scale,
                    sites,
                );
                self.kernel.evaluate(sites, self.members, values)?;
                contract(
                    rule,
                    self.width,
                    values,
                    &mut first[at * self.chunk * len..],
                );
            }
        }
        for f in (self.split..last).rev() {
            let rule = self.factor(f);
            contract(
                rule,
                len,
                &from[..done],
                if f == self.split { sums } else { to },
            );
            if f > self.split {
                (len, done) = (len * rule.moments, done / rule.count * rule.moments);
                std::mem::swap(&mut from, &mut to);
            }
        }
        Ok(())
    }
}

/// Makes `scale` times the points the sites of a kernel.
fn write_sites(points: Products<'_>, scale: f64, sites: &mut Sites) {
    sites.len = points.rows.len() * points.nodes.len();
    let (stride, space_dim) = (sites.stride, sites.space_dim);
    let all = sites.row_mut(Row::Difference);
    vectorized!(R => for c in 0..space_dim.min(3) {
        let mut rest = &mut all[c * stride..];
        for row in points.rows {
            let start = (Lanes::<R>::new(points.origin[c]) + row[c]) * scale;
            let own = rest.split_off_mut(..points.nodes.len()).expect("the sites have room");
            for (z, node) in own.iter_mut().zip(points.nodes) {
                *z = Lanes::<R>::new(node[c]).mul_add(scale, start).to_array();
            }
        }
    });
}
