//! The form in which every piece is integrated: a product of simplices, mapped into the pair.

use crate::error::{Result, fail};
use crate::limits::{MAX_DIM, MAX_PIECES};
use tinyvec::ArrayVec;

/// The dimension of the largest pair.
pub const MAX_FACTORS: usize = 2 * MAX_DIM;
/// The most parts of a product cell with an apex set of their own, besides the leading one.
pub const MAX_FADES: usize = 3;
pub const MAX_COLUMNS: usize = 3 * MAX_DIM + MAX_FADES;

/// What moves along a factor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// x and y together, within the common face.
    Apex,
    /// The distance from the common face.
    Radial,
    /// The point on the base.
    #[default]
    Angular,
}

/// One simplex of a patch's product.
#[derive(Clone, Copy, Debug, Default)]
pub struct Factor {
    pub direction: Direction,
    pub dim: u8,
    /// A line's variable t has the Jacobian (1 - t)^powers\[0\] t^powers\[1\].
    pub powers: [u8; 2],
    /// The part of [0, 1] that a line covers.
    pub span: [f64; 2],
    /// The degree of the patch's fades along this factor.
    pub fade_degree: u8,
    /// How many factors of each cell move. A basis function of degree p has p times this degree.
    pub moves: [u8; 2],
    /// The largest part of a chord of each cell that it covers.
    pub reach: [f32; 2],
}

impl Factor {
    pub fn new(direction: Direction, dim: usize, powers: [usize; 2]) -> Self {
        Self {
            direction,
            dim: dim as u8,
            powers: powers.map(|power| power as u8),
            span: [0.0, 1.0],
            ..Self::default()
        }
    }

    pub fn corners(&self) -> usize {
        self.dim as usize + 1
    }

    /// The powers that vanish at an end of the span, and so are the weight of a Gauss-Jacobi rule.
    pub fn weight_powers(&self) -> [u8; 2] {
        let at_end = [self.span[1] == 1.0, self.span[0] == 0.0];
        [0, 1].map(|end| if at_end[end] { self.powers[end] } else { 0 })
    }

    /// The other powers, which are part of the integrand.
    pub fn smooth_powers(&self) -> [u8; 2] {
        let in_weight = self.weight_powers();
        [0, 1].map(|end| self.powers[end] - in_weight[end])
    }

    /// The degree of the part of the Jacobian that is not the weight of the factor's rule.
    #[inline]
    pub fn own_degree(&self) -> usize {
        let [s, r] = self.smooth_powers();
        (self.fade_degree + s + r).into()
    }

    /// Whether x = y at one end.
    pub fn is_singular(&self) -> bool {
        self.direction == Direction::Radial && self.span[0] == 0.0
    }
}

/// The columns that describe a point: the frame coordinates of x, those of y, their difference on
/// the axes of the common face (kept apart because subtracting would cancel), and the fades.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub dims: [usize; 2],
    /// The number of axes that the frames share.
    pub shared: usize,
    /// The least power of the radial variable in any piece's Jacobian. The integral exists for
    /// alpha below this plus one.
    pub radial_power: usize,
    /// For each coordinate of x and y, the factor of its cell as one bit, or zero if the basis
    /// functions do not depend on it.
    pub cell_factors: [u8; MAX_FACTORS],
}

impl Layout {
    /// The first column of x (side 0) or y (side 1).
    #[inline(always)]
    pub fn start(&self, side: usize) -> usize {
        side * self.dims[0]
    }

    /// The first column of the difference.
    #[inline(always)]
    pub fn difference(&self) -> usize {
        self.dims[0] + self.dims[1]
    }

    /// The number of columns without the fades.
    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.difference() + self.shared
    }
}

/// A patch without its corners.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// Apex factors, then the radial one, then angular factors.
    pub factors: ArrayVec<[Factor; MAX_FACTORS]>,
    /// The Jacobian has each fade column to this power. A fade is the 1 - λ of a part of a product
    /// cell whose own radial variable λ is not the largest.
    pub fades: ArrayVec<[u8; MAX_FADES]>,
    /// The constant factor of the Jacobian, for unit simplices and spans of [0, 1].
    pub scale: f64,
    /// The columns of a corner, fades included.
    pub width: usize,
}

impl Shape {
    /// The number of corners of the factors in `range`.
    pub fn corners(
        &self,
        range: impl std::slice::SliceIndex<[Factor], Output = [Factor]>,
    ) -> usize {
        self.factors[..][range]
            .iter()
            .map(Factor::corners)
            .product()
    }

    /// The distance in the table of corners between the vertices of factor `f`.
    pub fn step(&self, f: usize) -> usize {
        self.corners(f + 1..) * self.width
    }

    /// The number of factors before the first angular one.
    pub fn first_angular(&self) -> usize {
        self.factors
            .iter()
            .take_while(|f| f.direction != Direction::Angular)
            .count()
    }
}

/// A map that is affine on each factor, given by its values at the corners.
#[derive(Clone, Copy)]
pub struct Patch<'a> {
    pub shape: &'a Shape,
    /// Shape: [vertex of factor 0, vertex of factor 1, ..., column].
    pub corners: &'a [f64],
}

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
            _ => shape.scale *= fraction,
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
            let from = if factor.direction == Direction::Angular {
                base
            } else {
                0
            };
            for (v, edge) in (1..factor.corners()).zip(&mut rows) {
                let to = from + v * shape.step(f);
                (0..dim).for_each(|c| edge[c] = corners[to + c] - corners[from + c]);
            }
        }
        shape.scale = determinant(&mut edges[..dim]);
        if shape.scale == 0.0 {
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
    let (mut moving, mut reach, mut fading) = ([0u8; 2], [0.0f64; 2], [false; MAX_FADES]);
    let edges = (1..count).flat_map(|b| (0..b).map(move |a| (a * step, b * step)));
    for block in corners.chunks_exact(step * count) {
        for (a, b) in edges
            .clone()
            .flat_map(|(a, b)| (0..step).step_by(width).map(move |at| (a + at, b + at)))
        {
            let change = |c: usize| block[b + c] - block[a + c];
            for side in 0..2 {
                // On a simplex, the longest chord in any direction gains one or loses one in all.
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
    let fades = shape.fades.iter().zip(fading);
    factor.fade_degree = fades.map(|(&power, fading)| power * u8::from(fading)).sum();
}

/// The magnitude of a determinant, by elimination in place, since a matrix type would allocate.
fn determinant(rows: &mut [[f64; MAX_FACTORS]]) -> f64 {
    let mut product = 1.0;
    for c in 0..rows.len() {
        let larger = |&a: &usize, &b: &usize| rows[a][c].abs().total_cmp(&rows[b][c].abs());
        rows.swap(c, (c..rows.len()).max_by(larger).unwrap_or(c));
        let pivot = rows[c];
        product *= pivot[c].abs();
        if product == 0.0 {
            break;
        }
        for row in &mut rows[c + 1..] {
            let ratio = row[c] / pivot[c];
            row.iter_mut()
                .zip(pivot)
                .for_each(|(value, pivot)| *value -= ratio * pivot);
        }
    }
    product
}
