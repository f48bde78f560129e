//! Cuts a base on which x - y comes close to zero into pyramids, as if it were singular there.
//!
//! The tip is the base's nearest point. Each facet that is still close is cut in the same way, so
//! that a part is the join of some points, each farther than the last, and of a face that is far.
//! No two of their differences x - y point against each other. Closeness is then only a matter of
//! their lengths, and a line between the short and the long ones carries all of it: grading that
//! line costs the logarithm of the gap, even where the elements run side by side.

use crate::decomposition::{Direction, Factor, MAX_FACTORS, Patch, Patches, Shape};
use crate::error::Result;
use crate::physical::base::{Base, BaseFace, BasePoint, Hulls, Nearest, corner_point, members};
use crate::physical::pair::Pair;
use crate::physical::separation::clashing;
use std::ops::Range;
use tinyvec::ArrayVec;

/// A face is far if its distance is this fraction of its longest edge.
const FAR: f64 = 0.5;
/// A tip may be this many times as far as the nearest point, if that makes fewer pyramids.
const LEEWAY: f64 = 1.25;
/// Points whose distances are within this factor form one simplex.
const ALIKE: f64 = 2.5;

/// A term of a join, in prefix order.
#[derive(Clone, Default)]
enum Term {
    /// The lines from the points of the next term to those of the one after.
    #[default]
    Join,
    /// The simplex of some of the tips.
    Tips(Range<usize>),
    /// The far face.
    Face,
}

struct Cones<'a, const N: usize> {
    pair: &'a Pair<N>,
    piece: Patch<'a>,
    base: Base<'a, N>,
    tips: ArrayVec<[Nearest; MAX_FACTORS + 1]>,
    hulls: &'a mut Hulls,
    parts: &'a mut Patches,
    limit: usize,
}

/// Appends parts that fill a piece: the piece itself if its base is far. They may take `limit` bytes.
pub fn push_cones<const N: usize>(
    pair: &Pair<N>,
    piece: Patch<'_>,
    hulls: &mut Hulls,
    parts: &mut Patches,
    limit: usize,
) -> Result<()> {
    let base = Base::new(pair, piece);
    let whole = base.whole();
    Cones {
        pair,
        piece,
        base,
        tips: ArrayVec::new(),
        hulls,
        parts,
        limit,
    }
    .cut(whole, piece.shape.scale)
}

impl<const N: usize> Cones<'_, N> {
    /// `scale` is the piece's, times the height of each tip so far above the face that follows it.
    fn cut(&mut self, face: BaseFace, scale: f64) -> Result<()> {
        let mut nearest = self.base.nearest(face, LEEWAY, self.hulls)?;
        if nearest.distance <= LEEWAY * self.pair.slack {
            return Err(clashing());
        }
        if nearest.distance >= FAR * nearest.longest {
            return self.push(face, nearest, scale);
        }
        self.snap(face, &mut nearest);
        self.tips.push(nearest);
        let factors: ArrayVec<[BaseFace; MAX_FACTORS]> = self.base.split(face).collect();
        for factor in factors.into_iter().filter(|factor| factor.count_ones() > 1) {
            for v in members(factor).filter(|&v| nearest.point[v] > 0.0) {
                self.cut(face ^ 1 << v, scale * nearest.point[v])?;
            }
        }
        self.tips.pop();
        Ok(())
    }

    /// Moves a tip onto the facets that it is nearly on, whose thin pyramids would cost as much as any.
    fn snap(&self, face: BaseFace, tip: &mut Nearest) {
        for factor in self.base.split(face) {
            for v in members(factor).map(Some).chain([None]) {
                let mut point = tip.point;
                if let Some(v) = v {
                    point[v] = 0.0;
                }
                let sum: f64 = members(factor).map(|v| point[v]).sum();
                if sum >= 0.5 && (v.is_none() || point != tip.point) {
                    members(factor).for_each(|v| point[v] /= sum);
                    if v.is_none() || self.base.distance(&point) <= LEEWAY * tip.distance {
                        tip.point = point;
                    }
                }
            }
        }
    }

    /// Appends the join of the tips and a far face.
    fn push(&mut self, face: BaseFace, nearest: Nearest, scale: f64) -> Result<()> {
        let (first, old) = (self.piece.shape.first_angular(), self.piece.shape);
        let mut shape = Shape { scale, ..*old };
        shape.factors.truncate(first);
        let mut join = Join {
            base: &self.base,
            tips: self.tips,
            face,
            terms: ArrayVec::new(),
        };
        join.tips.push(nearest);
        join.arrange(0..join.tips.len(), &mut shape);
        let (table, width) = (old.corners(first..) * old.width, old.width);
        self.parts
            .push_with(&self.pair.layout, shape, |vertices, corner| {
                let outer = vertices
                    .iter()
                    .zip(&old.factors)
                    .take(first)
                    .fold(0, |at, (v, factor)| at * factor.corners() + v);
                let table = &self.piece.corners[outer * table..];
                let point = join.point(
                    &mut join.terms.iter(),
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
        self.parts.check_size(self.limit)
    }
}

/// The last of the tips stands for the face.
struct Join<'a, const N: usize> {
    base: &'a Base<'a, N>,
    tips: ArrayVec<[Nearest; MAX_FACTORS + 1]>,
    face: BaseFace,
    terms: ArrayVec<[Term; 2 * MAX_FACTORS + 1]>,
}

impl<const N: usize> Join<'_, N> {
    /// The dimension of the far face, if it is among these tips.
    fn face_dim(&self, tips: &Range<usize>) -> usize {
        let dim = self.face.count_ones() as usize - self.base.factors().count();
        if tips.end == self.tips.len() { dim } else { 0 }
    }

    /// Appends the terms and factors for some tips, parting them where the distance grows most.
    fn arrange(&mut self, tips: Range<usize>, shape: &mut Shape) {
        let angular = |dim, powers| Factor::new(Direction::Angular, dim, powers);
        let growth = |from: usize, to: usize| self.tips[to].distance / self.tips[from].distance;
        if self.face_dim(&tips) == 0 && growth(tips.start, tips.end - 1) <= ALIKE {
            shape
                .factors
                .extend((tips.len() > 1).then(|| angular(tips.len() - 1, [0, 0])));
            self.terms.push(Term::Tips(tips));
        } else if let Some(mut cut) = (tips.start + 1..tips.end)
            .max_by(|&a, &b| growth(a - 1, a).total_cmp(&growth(b - 1, b)))
        {
            if growth(tips.start, tips.end - 1) <= ALIKE {
                cut = tips.end - 1;
            }
            let (near, far) = (tips.start..cut, cut..tips.end);
            shape.factors.push(angular(
                1,
                [near.len() - 1, far.len() - 1 + self.face_dim(&far)],
            ));
            self.terms.push(Term::Join);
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
            self.terms.push(Term::Face);
        }
    }

    /// The point of the base at a corner, given by a vertex of each factor in turn.
    fn point<'t>(
        &self,
        terms: &mut impl Iterator<Item = &'t Term>,
        vertices: &mut impl Iterator<Item = usize>,
    ) -> BasePoint {
        let mut next = |count: usize| {
            if count > 1 {
                vertices.next().unwrap_or(0)
            } else {
                0
            }
        };
        match terms.next().expect("a join has two terms") {
            Term::Tips(tips) => self.tips[tips.start + next(tips.len())].point,
            Term::Face => {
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
            Term::Join => {
                let end = next(2);
                [self.point(terms, vertices), self.point(terms, vertices)][end]
            }
        }
    }
}
