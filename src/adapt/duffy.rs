//! The Duffy-type split of a nearly singular base into pyramids, as if it were singular.
//!
//! The apex is the base's nearest point. Each facet that is still close is split in the same way, so
//! that a subregion is the join of some points, each farther than the last, and of a face that is
//! far. No two of their differences x - y point against each other. Near singularity is then only a
//! matter of their lengths, and a line between the short and the long ones carries all of it:
//! grading that line costs the logarithm of the gap, even where the elements run side by side.

use crate::decomposition::{Direction, Factor, MAX_FACTORS, Patch, Patches, Shape};
use crate::error::Result;
use crate::pair::Pair;
use crate::proximity::{
    Base, BaseFace, BasePoint, Nearest, WolfeScratch, corner_point, members, nonconforming,
};
use crate::tuning::{ALIKE_DISTANCES, APEX_LEEWAY, FAR_FACE};
use std::ops::Range;
use tinyvec::ArrayVec;

/// A node of a join, in prefix order.
#[derive(Clone, Default)]
enum Node {
    /// The lines from the points of the next node to those of the one after.
    #[default]
    Join,
    /// The simplex of some of the apices.
    Apices(Range<usize>),
    /// The far face.
    Face,
}

struct Splitter<'a, const N: usize> {
    pair: &'a Pair<N>,
    piece: Patch<'a>,
    base: Base<'a, N>,
    apices: ArrayVec<[Nearest; MAX_FACTORS + 1]>,
    wolfe: &'a mut WolfeScratch,
    subregions: &'a mut Patches,
    limit: usize,
}

/// Appends subregions that fill a piece: the piece itself if its base is far. They may take `limit`
/// bytes.
pub fn duffy_split<const N: usize>(
    pair: &Pair<N>,
    piece: Patch<'_>,
    wolfe: &mut WolfeScratch,
    subregions: &mut Patches,
    limit: usize,
) -> Result<()> {
    let base = Base::new(pair, piece);
    let whole = base.whole();
    Splitter {
        pair,
        piece,
        base,
        apices: ArrayVec::new(),
        wolfe,
        subregions,
        limit,
    }
    .split(whole, piece.shape.jacobian_constant)
}

impl<const N: usize> Splitter<'_, N> {
    /// `scale` is the piece's, times the height of each apex so far above the face that follows it.
    fn split(&mut self, face: BaseFace, scale: f64) -> Result<()> {
        let mut nearest = self.base.nearest(face, APEX_LEEWAY, self.wolfe)?;
        if nearest.distance <= APEX_LEEWAY * self.pair.slack {
            return Err(nonconforming());
        }
        if nearest.distance >= FAR_FACE * nearest.longest {
            return self.push(face, nearest, scale);
        }
        self.snap(face, &mut nearest);
        self.apices.push(nearest);
        let factors: ArrayVec<[BaseFace; MAX_FACTORS]> = self.base.split(face).collect();
        for factor in factors.into_iter().filter(|factor| factor.count_ones() > 1) {
            for v in members(factor).filter(|&v| nearest.point[v] > 0.0) {
                self.split(face ^ 1 << v, scale * nearest.point[v])?;
            }
        }
        self.apices.pop();
        Ok(())
    }

    /// Moves an apex onto the facets that it is nearly on, whose thin pyramids would cost as much as
    /// any.
    fn snap(&self, face: BaseFace, apex: &mut Nearest) {
        for factor in self.base.split(face) {
            for v in members(factor).map(Some).chain([None]) {
                let mut point = apex.point;
                if let Some(v) = v {
                    point[v] = 0.0;
                }
                let sum: f64 = members(factor).map(|v| point[v]).sum();
                if sum >= 0.5 && (v.is_none() || point != apex.point) {
                    members(factor).for_each(|v| point[v] /= sum);
                    if v.is_none() || self.base.distance(&point) <= APEX_LEEWAY * apex.distance {
                        apex.point = point;
                    }
                }
            }
        }
    }

    /// Appends the join of the apices and a far face.
    fn push(&mut self, face: BaseFace, nearest: Nearest, scale: f64) -> Result<()> {
        let (first, old) = (self.piece.shape.first_angular(), self.piece.shape);
        let mut shape = Shape {
            jacobian_constant: scale,
            ..*old
        };
        shape.factors.truncate(first);
        let mut join = Join {
            base: &self.base,
            apices: self.apices,
            face,
            nodes: ArrayVec::new(),
        };
        join.apices.push(nearest);
        join.arrange(0..join.apices.len(), &mut shape);
        let (table, width) = (old.corners(first..) * old.width, old.width);
        self.subregions
            .push_with(&self.pair.layout, shape, |vertices, corner| {
                let outer = vertices
                    .iter()
                    .zip(&old.factors)
                    .take(first)
                    .fold(0, |at, (v, factor)| at * factor.corners() + v);
                let table = &self.piece.corners[outer * table..];
                let point = join.point(
                    &mut join.nodes.iter(),
                    &mut vertices[first..].iter().copied(),
                );
                corner.copy_from_slice(&table[..width]);
                for (f, factor) in (first..).zip(self.base.factors()) {
                    for (v, share) in point[factor].iter().enumerate().skip(1) {
                        (0..width).for_each(|c| {
                            corner[c] += share * (table[v * old.step(f) + c] - table[c])
                        });
                    }
                }
            })?;
        self.subregions.check_size(self.limit)
    }
}

/// The last of the apices stands for the face.
struct Join<'a, const N: usize> {
    base: &'a Base<'a, N>,
    apices: ArrayVec<[Nearest; MAX_FACTORS + 1]>,
    face: BaseFace,
    nodes: ArrayVec<[Node; 2 * MAX_FACTORS + 1]>,
}

impl<const N: usize> Join<'_, N> {
    /// The dimension of the far face, if it is among these apices.
    fn face_dim(&self, apices: &Range<usize>) -> usize {
        let dim = self.face.count_ones() as usize - self.base.factors().count();
        if apices.end == self.apices.len() {
            dim
        } else {
            0
        }
    }

    /// Appends the nodes and factors for some apices, parting them where the distance grows most.
    fn arrange(&mut self, apices: Range<usize>, shape: &mut Shape) {
        let angular = |dim, powers| Factor::new(Direction::Angular, dim, powers);
        let growth = |from: usize, to: usize| self.apices[to].distance / self.apices[from].distance;
        if self.face_dim(&apices) == 0 && growth(apices.start, apices.end - 1) <= ALIKE_DISTANCES {
            shape
                .factors
                .extend((apices.len() > 1).then(|| angular(apices.len() - 1, [0, 0])));
            self.nodes.push(Node::Apices(apices));
        } else if let Some(mut cut) = (apices.start + 1..apices.end)
            .max_by(|&a, &b| growth(a - 1, a).total_cmp(&growth(b - 1, b)))
        {
            if growth(apices.start, apices.end - 1) <= ALIKE_DISTANCES {
                cut = apices.end - 1;
            }
            let (near, far) = (apices.start..cut, cut..apices.end);
            shape.factors.push(angular(
                1,
                [near.len() - 1, far.len() - 1 + self.face_dim(&far)],
            ));
            self.nodes.push(Node::Join);
            self.arrange(near, shape);
            self.arrange(far, shape);
        } else {
            let dims = self
                .base
                .split(self.face)
                .map(|factor| factor.count_ones() as usize - 1);
            shape
                .factors
                .extend(dims.filter(|&dim| dim > 0).map(|dim| angular(dim, [0, 0])));
            self.nodes.push(Node::Face);
        }
    }

    /// The point of the base at a corner, given by a vertex of each factor in turn.
    fn point<'t>(
        &self,
        nodes: &mut impl Iterator<Item = &'t Node>,
        vertices: &mut impl Iterator<Item = usize>,
    ) -> BasePoint {
        let mut next = |count: usize| {
            if count > 1 {
                vertices.next().unwrap_or(0)
            } else {
                0
            }
        };
        match nodes.next().expect("a join has two nodes") {
            Node::Apices(apices) => self.apices[apices.start + next(apices.len())].point,
            Node::Face => {
                let vertex =
                    |factor: BaseFace| members(factor).nth(next(factor.count_ones() as usize));
                corner_point(
                    self.base
                        .split(self.face)
                        .filter_map(vertex)
                        .map(|v| 1 << v)
                        .sum(),
                )
            }
            Node::Join => {
                let end = next(2);
                [self.point(nodes, vertices), self.point(nodes, vertices)][end]
            }
        }
    }
}
