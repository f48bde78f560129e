//! The split of a base into pyramids about its nearest points, whether x = y there or only nearly.
//!
//! The paper's recursion never needs an apex to be a vertex. So the apex is the base's nearest point,
//! and each facet that is still close is split in the same way. A subregion is then the join of some
//! points, each farther than the last, and of a face that is far.
//!
//! The first points may be within reach of x = y. They are *snapped* to it, and form the apex set of
//! a singular piece. Of the others, no two differences x - y point against each other. Near
//! singularity is then only a matter of their lengths, and a line between the short and the long ones
//! carries all of it: grading that line costs the logarithm of the gap, even where the elements run
//! side by side.

use super::join::{Apices, Join};
use crate::decomposition::{Difference, Direction, Factor, Patch, Patches, Shape};
use crate::error::Result;
use crate::limits::MAX_DIM;
use crate::numeric::{Flat, factorial};
use crate::pair::Pair;
use crate::proximity::{
    Base, BaseFace, BasePoint, Intersection, Nearest, WolfeScratch, members, nonconforming,
};
use crate::tuning::{APEX_LEEWAY, CLOSE_FACE, FAR_FACE, FAR_TILE_BASE};
use tinyvec::ArrayVec;

/// What snapping has done to a tile.
#[derive(Clone, Copy, Default)]
pub struct Change {
    /// The most that it moves x - y.
    pub moved: f64,
    /// The part of the tile's volume that is left out.
    pub lost: f64,
}

/// Splits one piece or tile.
pub struct Splitter<'a, const N: usize> {
    pair: &'a Pair<N>,
    piece: Patch<'a>,
    base: Base<'a, N>,
    /// The apices so far: those that were snapped, and the others.
    snapped: ArrayVec<[BasePoint; MAX_DIM + 2]>,
    apices: Apices,
    change: Change,
    /// Whether x - y need not vanish between them.
    may_sag: bool,
    wolfe: &'a mut WolfeScratch,
    subregions: &'a mut Patches,
    limit: usize,
}

impl<'a, const N: usize> Splitter<'a, N> {
    /// It appends to `subregions`, which may take `limit` bytes.
    pub fn new(
        pair: &'a Pair<N>,
        piece: Patch<'a>,
        wolfe: &'a mut WolfeScratch,
        (subregions, limit): (&'a mut Patches, usize),
    ) -> Self {
        let (base, snapped, apices) = (Base::new(pair, piece), ArrayVec::new(), ArrayVec::new());
        Self {
            pair,
            piece,
            base,
            snapped,
            apices,
            change: Change::default(),
            may_sag: false,
            wolfe,
            subregions,
            limit,
        }
    }

    /// Appends subregions that fill a piece: the piece itself if its base is far.
    pub fn split_piece(mut self) -> Result<()> {
        let Shape {
            jacobian_constant, ..
        } = *self.piece.shape;
        let far = if self.pair.layout.is_tiled() {
            FAR_TILE_BASE
        } else {
            FAR_FACE
        };
        match self.piece.shape.is_join() {
            true => self.subregions.push(self.piece).map(drop),
            false => self.split(self.base.whole(), jacobian_constant, far),
        }
    }

    /// Appends the pieces of a tile, snapping its `intersection`, whose apex sets may be bent if it
    /// `is_curved`. If that moves x - y by more than `most`, the elements meet along a curve, and
    /// pieces are missing.
    pub fn split_tile(
        mut self,
        intersection: &Intersection,
        is_curved: bool,
        most: f64,
    ) -> Result<Change> {
        self.may_sag = !is_curved && !self.pair.has_affine_difference();
        let (whole, scale) = (self.base.whole(), self.piece.shape.jacobian_constant);
        self.split_touching(whole, scale, (intersection, most))?;
        Ok(self.change)
    }

    /// `scale` is the piece's, times the height of each apex so far above the face that follows it.
    fn split_touching(
        &mut self,
        face: BaseFace,
        scale: f64,
        (intersection, most): (&Intersection, f64),
    ) -> Result<()> {
        let Some(apex) = intersection.apex(face) else {
            // A base that is not very close may well need no split, which the planner decides.
            return self.split(face, scale, CLOSE_FACE);
        };
        self.change.moved = self
            .change
            .moved
            .max(apex.distance)
            .max(self.sag(&apex.point));
        self.snapped.push(apex.point);
        match self.width() {
            // These pieces are slivers along the true apex sets, on which the integral may not exist.
            width if width <= most => {
                self.change.moved = self.change.moved.max(width);
                let part = self.volume(face) / self.volume(self.base.whole());
                self.change.lost += part * scale / self.piece.shape.jacobian_constant;
            }
            _ if self.change.moved > most => {}
            _ => {
                for (facet, v) in self.base.facets(face).filter(|&(_, v)| apex.point[v] > 0.0) {
                    self.split_touching(facet, scale * apex.point[v], (intersection, most))?;
                }
            }
        }
        self.snapped.pop();
        Ok(())
    }

    /// That of the join of a face and as many apices as fill the tile, at a scale of one, times the
    /// factorial of the tile's dimension.
    fn volume(&self, face: BaseFace) -> f64 {
        let factors = self
            .base
            .split(face)
            .map(|factor| factorial(factor.count_ones() as u8 - 1));
        factorial(self.base.dim(face) as u8) / factors.product::<f64>()
    }

    /// The largest |x - y| on the lines from the snapped apices to another.
    fn sag(&self, apex: &BasePoint) -> f64 {
        let lines = self.snapped.iter().filter(|_| self.may_sag);
        let points = lines.flat_map(|from| {
            [0.25, 0.5, 0.75].map(|t| std::array::from_fn(|v| from[v] + t * (apex[v] - from[v])))
        });
        points
            .map(|point| self.base.distance(&point))
            .fold(0.0, f64::max)
    }

    /// That of the simplex of the snapped apices, in the element of the lower dimension.
    fn width(&self) -> f64 {
        let (layout, dim) = (&self.pair.layout, self.snapped.len() - 1);
        let side = usize::from(layout.dims[1] < layout.dims[0]);
        let mut points = [[0.0; N]; MAX_DIM + 2];
        for (point, apex) in points.iter_mut().zip(&self.snapped) {
            let (columns, map) = (self.base.columns(*apex).0, &self.pair.maps[side]);
            for (share, axis) in columns[layout.start(side)..]
                .iter()
                .zip(&map.axes[..map.dim])
            {
                (0..N).for_each(|c| point[c] += share * axis[c]);
            }
        }
        let Some(last) = dim.checked_sub(1) else {
            return f64::INFINITY;
        };
        let span = Flat::span(&points, || 0..=dim, |flat, _| flat.dim < layout.dims[side]);
        if span.dim < dim {
            0.0
        } else {
            span.axes.height(last)
        }
    }

    /// The same for a face that is out of reach. It is far if its distance is `far` times its length.
    fn split(&mut self, face: BaseFace, scale: f64, far: f64) -> Result<()> {
        let mut nearest = self.base.nearest(face, APEX_LEEWAY, self.wolfe)?;
        if nearest.distance <= APEX_LEEWAY * self.pair.slack {
            return Err(nonconforming());
        }
        if nearest.distance >= far * nearest.longest {
            return self.push(face, nearest, scale);
        }
        self.settle_on_facets(face, &mut nearest);
        self.apices.push(nearest);
        for (facet, v) in self
            .base
            .facets(face)
            .filter(|&(_, v)| nearest.point[v] > 0.0)
        {
            self.split(facet, scale * nearest.point[v], FAR_FACE)?;
        }
        self.apices.pop();
        Ok(())
    }

    /// Moves an apex onto the facets that it is nearly on, whose thin pyramids would cost as much as
    /// any.
    fn settle_on_facets(&self, face: BaseFace, apex: &mut Nearest) {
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
        let (old, layout) = (self.piece.shape, &self.pair.layout);
        let first = old.first_angular();
        let mut shape = Shape {
            jacobian_constant: scale,
            width: layout.columns() + old.apex_scales.len(),
            ..*old
        };
        shape.factors.truncate(first);
        if let Some(s) = self.snapped.len().checked_sub(1) {
            let r = self.apices.len() + self.base.dim(face);
            shape
                .factors
                .extend((s > 0).then(|| Factor::new(Direction::Apex, s, [0, 0])));
            shape
                .factors
                .push(Factor::new(Direction::Radial, 1, [s, r]));
        }
        let (mut apices, angular) = (self.apices, shape.factors.len());
        apices.push(nearest);
        let join = Join::new(&self.base, apices, face, &mut shape);
        let (base, piece, snapped) = (&self.base, self.piece, &self.snapped);
        self.subregions
            .push_with(layout, shape, |vertices, corner| {
                let outer = vertices.iter().zip(&old.factors).take(first);
                let outer = outer.fold(0, |at, (v, factor)| at * factor.corners() + v);
                let corners = &piece.corners[outer * old.corners(first..) * old.width..];
                let table = Patch { corners, ..piece };
                let anchor = snapped.get(if snapped.len() > 1 { vertices[0] } else { 0 });
                match anchor {
                    Some(anchor) if vertices[angular - 1] == 0 => {
                        interpolate(base, table, anchor, &mut corner[..layout.difference()]);
                    }
                    _ => write_corner(
                        base,
                        table,
                        (&join.corner(&vertices[angular..]), anchor),
                        corner,
                    ),
                }
            })?;
        self.subregions.check_size(self.limit)
    }
}

/// Writes the columns of a point that is not snapped. `table` has the corners of the base.
fn write_corner<const N: usize>(
    base: &Base<'_, N>,
    table: Patch<'_>,
    (point, anchor): (&BasePoint, Option<&BasePoint>),
    corner: &mut [f64],
) {
    interpolate(base, table, point, corner);
    let layout = &base.pair.layout;
    let (coordinates, apart) = corner.split_at_mut(layout.difference());
    match (layout.apart, anchor) {
        (Difference::Anchored, Some(anchor)) => {
            interpolate(base, table, anchor, &mut apart[..coordinates.len()]);
            (0..coordinates.len()).for_each(|c| apart[c] = coordinates[c] - apart[c]);
        }
        (Difference::Components(count), _) => {
            if let Some(exact) = base.exact_components(point) {
                apart.copy_from_slice(&exact[..count]);
            }
        }
        _ => {}
    }
}

/// Writes the first columns of a point of the base.
fn interpolate<const N: usize>(
    base: &Base<'_, N>,
    table: Patch<'_>,
    point: &BasePoint,
    columns: &mut [f64],
) {
    let Patch { shape, corners } = table;
    columns.copy_from_slice(&corners[..columns.len()]);
    for (f, factor) in (shape.first_angular()..).zip(base.factors()) {
        for (v, share) in point[factor].iter().enumerate().skip(1) {
            let vertex = &corners[v * shape.step(f)..];
            (0..columns.len()).for_each(|c| columns[c] += share * (vertex[c] - corners[c]));
        }
    }
}
