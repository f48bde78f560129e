//! The join of some points and a face, as factors of a patch.

use crate::decomposition::{Direction, Factor, MAX_FACTORS, Shape};
use crate::proximity::{Base, BaseFace, BasePoint, Nearest, corner_point, members};
use crate::tuning::ALIKE_DISTANCES;
use std::ops::Range;
use tinyvec::ArrayVec;

/// Points of a base, each about as far as the one before it, or farther.
pub type Apices = ArrayVec<[Nearest; MAX_FACTORS + 1]>;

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

/// The last of the apices stands for the face.
pub struct Join<'a, const N: usize> {
    base: &'a Base<'a, N>,
    apices: Apices,
    face: BaseFace,
    nodes: ArrayVec<[Node; 2 * MAX_FACTORS + 1]>,
}

impl<'a, const N: usize> Join<'a, N> {
    /// Appends its factors to `shape`.
    pub fn new(base: &'a Base<'a, N>, apices: Apices, face: BaseFace, shape: &mut Shape) -> Self {
        let mut join = Self {
            base,
            apices,
            face,
            nodes: ArrayVec::new(),
        };
        join.arrange(0..apices.len(), shape);
        join
    }

    /// The point of the base at a corner, given by a vertex of each of its factors.
    pub fn corner(&self, vertices: &[usize]) -> BasePoint {
        self.point(&mut self.nodes.iter(), &mut vertices.iter().copied())
    }

    /// The dimension of the far face, if it is among these apices.
    fn face_dim(&self, apices: &Range<usize>) -> usize {
        if apices.end == self.apices.len() {
            self.base.dim(self.face)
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

    /// That for the next node.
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
