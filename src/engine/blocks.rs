//! The product blocks of a piece, with all that the maps and the bases need at their points.

use super::lattice::Lattice;
use crate::cache::{Table, refill};
use crate::contact::Frame;
use crate::error::Result;
use crate::rule::ProductRule;
use crate::simd::Quad;

/// A contact type with the degrees of its maps and of its bases.
pub struct CurvedType {
    pub maps: [Lattice; 2],
    pub bases: [Lattice; 2],
    /// The coefficients of the two maps that belong to the common face, each with its
    /// [leverage](Lattice::leverage). A map of a lower degree lacks some.
    pub common: Vec<([Option<usize>; 2], f64)>,
    /// By the singularity, the piece and its degrees.
    pub blocks: Table<u128, Blocks, 256>,
}

impl CurvedType {
    pub fn new(frames: &[Frame; 2], shared: usize, geometry: [u8; 2], degrees: [u32; 2]) -> Self {
        let maps = [0, 1].map(|side| Lattice::new(&frames[side], geometry[side].into()));
        let richer = &maps[usize::from(geometry[1] > geometry[0])];
        let on_face =
            (1..richer.len()).filter(|&term| richer.steps[term][shared..].iter().all(|&n| n == 0));
        let twins = |term: usize| {
            maps.each_ref().map(|map| {
                map.steps
                    .iter()
                    .position(|&step| step == richer.steps[term])
            })
        };
        // Straight elements agree through their vertices.
        let common = on_face
            .filter(|_| richer.degree > 1)
            .map(|term| (twins(term), richer.leverage(term)))
            .collect();
        Self {
            common,
            maps,
            bases: [0, 1].map(|side| Lattice::new(&frames[side], degrees[side] as usize)),
            blocks: Table::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self
                .maps
                .iter()
                .chain(&self.bases)
                .map(Lattice::bytes)
                .sum::<usize>()
    }

    /// What [`Blocks`] of these sizes take.
    pub fn block_bytes(&self, (blocks, counts): (usize, [usize; 2])) -> usize {
        let numbers = |side: usize| {
            counts[side] * (self.maps[side].width() + self.bases[side].len().next_multiple_of(4))
        };
        blocks
            .saturating_mul((numbers(0) + numbers(1)) * size_of::<f64>())
            .saturating_add(size_of::<Blocks>())
    }
}

#[derive(Default)]
pub struct Blocks {
    pub count: usize,
    pub sides: [Points; 2],
}

/// Those of one element.
#[derive(Default)]
pub struct Points {
    /// In each block.
    pub count: usize,
    /// For each, a row of [`Lattice::push_newton`].
    pub newton: Vec<f64>,
    /// The weights times the basis. Shape: [four functions, point].
    pub weights: Vec<Quad>,
}

impl Blocks {
    pub fn fill(&mut self, kind: &CurvedType, rule: &ProductRule) -> Result<()> {
        self.count = rule.blocks;
        for (side, points) in self.sides.iter_mut().enumerate() {
            let (map, basis, all) = (
                &kind.maps[side],
                &kind.bases[side],
                rule.weights[side].len(),
            );
            points.count = rule.counts[side];
            points.newton.clear();
            points.newton.try_reserve_exact(all * map.width())?;
            refill(&mut points.weights, all * basis.len().div_ceil(4), [0.0; 4])?;
            for (at, weight) in rule.weights[side].iter().enumerate() {
                let point = &rule.points[side][at * map.dim..][..map.dim];
                map.push_newton(point, &mut points.newton);
                for (function, value) in basis.lagrange(point).enumerate() {
                    points.weights[function / 4 * all + at][function % 4] = weight * value;
                }
            }
        }
        Ok(())
    }
}
