//! Lists of patches, and the ways to make one.

use super::patch::{Direction, Factor, Layout, MAX_APEX_SCALES, MAX_FACTORS, Patch, Shape};
use crate::error::{Result, fail};
use crate::limits::{MAX_DIM, MAX_PIECES};
use crate::numeric::abs_determinant;

/// A list of patches in two arrays, so that refilling it allocates nothing.
#[derive(Debug, Default)]
pub struct Patches {
    shapes: Vec<(Shape, usize)>,
    corners: Vec<f64>,
}

impl Patches {
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.shapes[..]) + size_of_val(&self.corners[..])
    }

    /// Refuses a list that has grown past the limit on pieces, or past `limit` bytes.
    pub fn check_size(&self, limit: usize) -> Result<()> {
        let (count, bytes) = (self.len(), self.bytes());
        if count > MAX_PIECES {
            fail!(TooLarge, "the pair needs more than {MAX_PIECES} pieces");
        }
        if bytes > limit {
            fail!(
                MemoryLimit,
                "the first {count} pieces of the pair take {bytes} bytes, past the memory limit of {limit}"
            );
        }
        Ok(())
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if let Some(&(_, start)) = self.shapes.get(len) {
            self.corners.truncate(start);
            self.shapes.truncate(len);
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Patch<'_> {
        let (shape, start) = &self.shapes[index];
        let end = self
            .shapes
            .get(index + 1)
            .map_or(self.corners.len(), |next| next.1);
        let corners = &self.corners[*start..end];
        Patch { shape, corners }
    }

    /// The corners of one, for changes that move no coordinate.
    pub fn corners_mut(&mut self, index: usize) -> &mut [f64] {
        let (start, len) = (self.shapes[index].1, self.get(index).corners.len());
        &mut self.corners[start..][..len]
    }

    pub fn iter(&self) -> impl Iterator<Item = Patch<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Appends a copy, and returns it for changes.
    pub fn push(&mut self, patch: Patch<'_>) -> Result<(&mut Shape, &mut [f64])> {
        let (shape, corners) = self.push_zeros(*patch.shape)?;
        corners.copy_from_slice(patch.corners);
        Ok((shape, corners))
    }

    /// Appends one side of a cut through an edge of factor `f`: the edge keeps its first vertex, and
    /// `fraction` of its length.
    pub fn push_side(
        &mut self,
        layout: &Layout,
        patch: Patch<'_>,
        f: usize,
        [kept, moved]: [usize; 2],
        fraction: f64,
    ) -> Result<()> {
        let (shape, corners) = self.push(patch)?;
        let (step, between) = (shape.step(f), |from: f64, to: f64| {
            from + fraction * (to - from)
        });
        for block in corners.chunks_exact_mut(step * shape.factors[f].corners()) {
            (0..step).for_each(|at| {
                block[moved * step + at] =
                    between(block[kept * step + at], block[moved * step + at])
            });
        }
        match &mut shape.factors[f] {
            Factor { dim: 1, span, .. } => span[moved] = between(span[kept], span[moved]),
            _ => shape.jacobian_constant *= fraction,
        }
        (0..shape.factors.len()).for_each(|f| note_motion(layout, shape, corners, f));
        Ok(())
    }

    fn push_zeros(&mut self, shape: Shape) -> Result<(&mut Shape, &mut [f64])> {
        let (start, len) = (self.corners.len(), shape.corners(..) * shape.width);
        self.shapes.try_reserve(1)?;
        self.corners.try_reserve(len)?;
        self.corners.resize(start + len, 0.0);
        let index = self.shapes.len();
        self.shapes.push((shape, start));
        Ok((&mut self.shapes[index].0, &mut self.corners[start..]))
    }

    /// Appends a copy with its factors in another order, and returns its shape.
    pub fn push_permuted(&mut self, patch: Patch<'_>, order: &[usize]) -> Result<&mut Shape> {
        let (old, width) = (patch.shape, patch.shape.width);
        let factors = order.iter().map(|&f| old.factors[f]).collect();
        let (shape, corners) = self.push_zeros(Shape { factors, ..*old })?;
        for (at, corner) in corners.chunks_exact_mut(width).enumerate() {
            let vertex = |new: usize| at * width / shape.step(new) % shape.factors[new].corners();
            let from: usize = order
                .iter()
                .enumerate()
                .map(|(new, &f)| vertex(new) * old.step(f))
                .sum();
            corner.copy_from_slice(&patch.corners[from..][..width]);
        }
        Ok(shape)
    }

    /// Lets those intervals of the last patch that have no powers count as whole ones again.
    pub fn reset_spans(&mut self) {
        if let Some((shape, _)) = self.shapes.last_mut() {
            let is_plain = |factor: &&mut Factor| {
                factor.powers == [0, 0] && factor.direction != Direction::Radial
            };
            for factor in shape.factors.iter_mut().filter(is_plain) {
                shape.jacobian_constant *= factor.span[1] - factor.span[0];
                factor.span = [0.0, 1.0];
            }
        }
    }

    /// Appends a patch whose corners `fill` writes, given the vertex of each factor.
    pub fn push_with(
        &mut self,
        layout: &Layout,
        shape: Shape,
        mut fill: impl FnMut(&[usize], &mut [f64]),
    ) -> Result<(&mut Shape, &mut [f64])> {
        let (stored, corners) = self.push_zeros(shape)?;
        let mut vertices = [0; MAX_FACTORS];
        for corner in corners.chunks_exact_mut(shape.width.max(1)) {
            fill(&vertices[..shape.factors.len()], corner);
            for (vertex, factor) in vertices.iter_mut().zip(&shape.factors).rev() {
                *vertex = (*vertex + 1) % factor.corners();
                if *vertex != 0 {
                    break;
                }
            }
        }
        for f in 0..shape.factors.len() {
            note_motion(layout, stored, corners, f);
        }
        Ok((stored, corners))
    }

    /// As [`Self::push_with`], for a piece of a decomposition: its scale is the determinant of its
    /// edge vectors. A piece without volume is left out.
    pub fn push_piece(
        &mut self,
        layout: &Layout,
        shape: Shape,
        fill: impl FnMut(&[usize], &mut [f64]),
    ) -> Result<()> {
        let index = self.len();
        let (shape, corners) = self.push_with(layout, shape, fill)?;
        // The apex set has its full size at λ = 0, and the base at λ = 1.
        let base = shape
            .first_angular()
            .checked_sub(1)
            .map_or(0, |radial| shape.step(radial));
        let mut edges = [[0.0; MAX_FACTORS]; MAX_FACTORS];
        let dim = shape.factors.iter().map(|factor| factor.dim as usize).sum();
        let mut rows = edges.iter_mut();
        for (f, factor) in shape.factors.iter().enumerate() {
            let from = base * usize::from(factor.direction == Direction::Angular);
            for (v, edge) in (1..factor.corners()).zip(&mut rows) {
                let to = from + v * shape.step(f);
                (0..dim).for_each(|c| edge[c] = corners[to + c] - corners[from + c]);
            }
        }
        shape.jacobian_constant = abs_determinant(&mut edges[..dim]);
        if shape.jacobian_constant == 0.0 {
            self.truncate(index);
        }
        Ok(())
    }
}

/// Records what changes along factor `f`.
fn note_motion(layout: &Layout, shape: &mut Shape, corners: &[f64], f: usize) {
    /// Changes below this are rounding; coordinates are of order one.
    const STILL: f64 = 1e-14;
    let (step, count, width) = (shape.step(f), shape.factors[f].corners(), shape.width);
    let (mut moving, mut reach, mut fading) = ([0u8; 2], [0.0f64; 2], [false; MAX_APEX_SCALES]);
    let edges = (1..count).flat_map(|b| (0..b).map(move |a| (a * step, b * step)));
    for block in corners.chunks_exact(step * count) {
        for (a, b) in edges
            .clone()
            .flat_map(|(a, b)| (0..step).step_by(width).map(move |at| (a + at, b + at)))
        {
            let change = |c: usize| block[b + c] - block[a + c];
            for side in 0..2 {
                // On a simplex, the longest line in any direction gains one or loses one in all.
                let mut gains = [[0.0; 2]; MAX_DIM];
                for c in (layout.start(side)..).take(layout.dims[side]) {
                    let (bit, change) = (layout.cell_factors[c], change(c));
                    if bit != 0 && change.abs() > STILL {
                        moving[side] |= bit;
                        let gain =
                            &mut gains[bit.trailing_zeros() as usize][usize::from(change > 0.0)];
                        *gain += change.abs();
                        reach[side] = reach[side].max(*gain);
                    }
                }
            }
            for (fading, c) in fading.iter_mut().zip(layout.columns()..width) {
                *fading |= change(c).abs() > STILL;
            }
        }
    }
    let factor = &mut shape.factors[f];
    factor.moves = moving.map(|bits| bits.count_ones() as u8);
    factor.reach = reach.map(|reach| reach.min(1.0) as f32);
    let apex_scales = shape.apex_scales.iter().zip(fading);
    factor.apex_scale_degree = apex_scales
        .map(|(&power, fading)| power * u8::from(fading))
        .sum();
}
