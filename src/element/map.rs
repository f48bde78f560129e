//! The map from frame coordinates to one element.

use super::bubble::PlacedBubble;
use super::terms::{Crease, Height, Term, multilinear_terms};
use crate::contact::Frame;
use crate::limits::{MAX_CUBE_DIM, MAX_DIM};
use crate::numeric::{DoubleDouble, Flat, Qr, cross, dot, embed, norm, unit_for};
use crate::polytope::{Cell, Lattice, VertexSet};
use crate::rule::Columns;
use crate::simd::{Baseline, LANES, Lanes, Registers, add_scaled, inner, splat};
use tinyvec::ArrayVec;

type Tangents<R, const N: usize> = [[Lanes<R>; N]; MAX_CUBE_DIM];

/// The most product terms of a cube: one for each set of two or more axes.
const MAX_TERMS: usize = (1 << MAX_CUBE_DIM) - MAX_CUBE_DIM - 1;

/// The product terms that take a map through all its vertices.
#[derive(Clone, Debug)]
pub enum Nonlinear<const N: usize> {
    None,
    Multilinear(ArrayVec<[Term<N>; MAX_TERMS]>),
    /// One term, over the height.
    Pyramid(Term<N>, Height),
    /// The same solid, with the crease added to the term's factor.
    TwoTetrahedra(Term<N>, Crease),
}

/// origin + Σ u_c axes\[c\] + the product terms + the bubble, in a space of up to `N` dimensions.
#[derive(Clone, Debug)]
pub struct ElementMap<const N: usize> {
    pub dim: usize,
    pub origin: [f64; N],
    pub axes: [[f64; N]; MAX_DIM],
    pub nonlinear: Nonlinear<N>,
    /// Set if it is curved.
    pub bubble: Option<PlacedBubble>,
    /// By label, from the origin.
    pub vertices: Vec<[f64; N]>,
    /// A power of two near the element's size. In this unit no product of lengths overflows.
    pub unit: f64,
    /// The Jacobian of the affine part, in that unit.
    pub measure: f64,
    /// Whether that is all of the Jacobian, and right to rounding however thin the element is.
    pub is_refined: bool,
    /// The least distance of an axis's end from the span of the axes before it.
    pub thickness: f64,
}

impl<const N: usize> Default for ElementMap<N> {
    fn default() -> Self {
        Self {
            dim: 0,
            origin: [0.0; N],
            axes: [[0.0; N]; MAX_DIM],
            nonlinear: Nonlinear::None,
            bubble: None,
            vertices: Vec::new(),
            unit: 1.0,
            measure: 1.0,
            is_refined: false,
            thickness: 1.0,
        }
    }
}

impl<const N: usize> ElementMap<N> {
    #[inline(always)]
    pub fn is_affine(&self) -> bool {
        matches!(self.nonlinear, Nonlinear::None) && self.bubble.is_none()
    }

    /// The most that its bubble takes it off the hull of its vertices.
    #[inline]
    pub fn bulge(&self) -> f64 {
        self.bubble
            .as_ref()
            .map_or(0.0, |placed| placed.bubble.size)
    }

    #[inline(always)]
    pub fn terms(&self) -> &[Term<N>] {
        match &self.nonlinear {
            Nonlinear::None => &[],
            Nonlinear::Multilinear(terms) => terms,
            Nonlinear::Pyramid(term, _) | Nonlinear::TwoTetrahedra(term, _) => {
                std::slice::from_ref(term)
            }
        }
    }

    /// That of a rational map.
    #[inline(always)]
    pub fn height(&self) -> Option<&Height> {
        match &self.nonlinear {
            Nonlinear::Pyramid(_, height) => Some(height),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn crease(&self) -> Option<&Crease> {
        match &self.nonlinear {
            Nonlinear::TwoTetrahedra(_, crease) => Some(crease),
            _ => None,
        }
    }

    /// Completes an affine map so that it meets all the vertices, but for terms up to `noise`. Returns
    /// the sum of the lengths of those.
    pub fn fit_vertices(&mut self, frame: &Frame, noise: f64) -> f64 {
        let mut dropped = 0.0;
        let mut matters = |term: &Term<N>| {
            let length = norm(&term.vector);
            dropped += if length > noise { 0.0 } else { length };
            length > noise
        };
        if frame.cell == Cell::PYRAMID {
            // The one term belongs to the vertex that is on no axis.
            let label = frame.label_off_axes();
            let (corner, axes) = (frame.coordinates[label], frame.steps(label));
            let affine = |c: usize| {
                (0..3)
                    .map(|a| f64::from(corner[a]) * self.axes[a][c])
                    .sum::<f64>()
            };
            let vector = std::array::from_fn(|c| self.vertices[label][c] - affine(c));
            let (term, (constant, slopes)) = (Term { axes, vector }, frame.height());
            let (constant, slopes) = (constant.into(), slopes.map(f64::from));
            if matters(&term) {
                self.nonlinear = Nonlinear::Pyramid(term, Height { constant, slopes });
            }
        } else if !frame.cell.is_simplex() {
            let mut terms = multilinear_terms(frame, |label| self.vertices[label])
                .filter(matters)
                .peekable();
            if terms.peek().is_some() {
                self.nonlinear = Nonlinear::Multilinear(terms.collect());
            }
        }
        self.is_refined &= self.is_affine();
        dropped
    }

    /// The vertices, in the caller's order, of the part that stays clear of the boundary by a
    /// `fraction` of the way to the centre.
    pub fn shrunk(&self, frame: &Frame, space_dim: usize, fraction: f64) -> Vec<f64> {
        let mut vertices = vec![0.0; frame.order.len() * space_dim];
        for (&v, corner) in frame.order.iter().zip(&frame.coordinates) {
            let place: [_; MAX_DIM] = std::array::from_fn(|c| {
                [(1.0 - fraction) * f64::from(corner[c]) + fraction * frame.centre(c); LANES]
            });
            let position = self.position::<Baseline>(Columns(&place), space_dim);
            for c in 0..space_dim {
                vertices[v as usize * space_dim + c] = position[c].to_array()[0];
            }
        }
        vertices
    }

    /// How far some vertices are from a plane of `dim` dimensions.
    pub fn warp(&self, labels: VertexSet, dim: usize) -> f64 {
        let flat = Flat::span(&self.vertices, || labels.iter(), |flat, _| flat.dim < dim);
        let distances = labels
            .iter()
            .map(|label| flat.distance(&self.vertices[label]));
        distances.fold(0.0, f64::max)
    }

    /// The most that a face of four vertices is from planar, if the map is not affine. A curved
    /// element has no flat face.
    pub fn face_warp(&self, lattice: &Lattice) -> f64 {
        let faces = lattice.squares().filter(|_| !self.is_affine());
        let least = if self.bubble.is_some() {
            f64::INFINITY
        } else {
            0.0
        };
        faces.map(|face| self.warp(face, 2)).fold(least, f64::max)
    }

    /// The term u v of a surface element or a pyramid.
    #[inline(always)]
    pub fn bilinear_term(&self) -> [f64; N] {
        self.terms().first().map_or([0.0; N], |term| term.vector)
    }

    /// A vector in the map's unit. That is a power of two, so its inverse needs no division.
    #[inline(always)]
    fn in_unit(&self, vector: &[f64; N]) -> [f64; N] {
        let scale = f64::from_bits(2 * 1f64.to_bits() - self.unit.to_bits());
        std::array::from_fn(|c| vector[c] * scale)
    }

    /// For a surface element in three dimensions.
    #[inline]
    pub fn normal(&self) -> Normal<N> {
        let (a, b) = (self.in_unit(&self.axes[0]), self.in_unit(&self.axes[1]));
        let term = self.in_unit(&self.bilinear_term());
        Normal([cross(&a, &b), cross(&a, &term), cross(&term, &b)])
    }

    /// Sets `unit`, `measure` and `thickness`, by orthogonalising the axes. A Gram determinant
    /// would lose twice as many digits on a sliver.
    #[inline(always)]
    pub fn measure_axes(&mut self, dim: usize) {
        (self.dim, self.is_refined) = (dim, false);
        self.unit = unit_for(self.axes[..dim].as_flattened());
        if N == 3 && dim == 2 {
            let (a, b) = (self.in_unit(&self.axes[0]), self.in_unit(&self.axes[1]));
            let (normal, square) = (cross(&a, &b), dot(&a, &a));
            let area = dot(&normal, &normal);
            let height = area / (square + f64::MIN_POSITIVE);
            let least = if height < square { height } else { square };
            (self.measure, self.thickness) = (area.sqrt(), least.sqrt() * self.unit);
            return;
        }
        let qr: Qr<N> = Qr::of(self.axes[..dim].iter().map(|axis| self.in_unit(axis)));
        let heights = (0..dim).map(|axis| qr.height(axis));
        self.measure = heights.clone().product();
        self.thickness = heights.fold(f64::INFINITY, f64::min) * self.unit;
    }

    /// Sets `measure` again in twice the precision, from the `ends` of the axes. A sliver's has lost as
    /// many digits as it is thin.
    #[cold]
    pub fn refine_measure(&mut self, ends: impl Fn(usize) -> [f64; N]) {
        let dot = |a: &[DoubleDouble; N], b: &[DoubleDouble; N]| {
            (0..N).fold(DoubleDouble::ZERO, |sum, c| sum + a[c] * b[c])
        };
        let mut rests = [[DoubleDouble::ZERO; N]; MAX_DIM];
        (self.measure, self.is_refined) = (1.0, true);
        for axis in 0..self.dim {
            let end = ends(axis);
            let mut rest = std::array::from_fn(|c| {
                DoubleDouble::sum(end[c], -self.origin[c]) * self.unit.recip()
            });
            for before in &rests[..axis] {
                let along = dot(&rest, before) / dot(before, before);
                (0..N).for_each(|c| rest[c] = rest[c] - before[c] * along);
            }
            self.measure *= dot(&rest, &rest).hi.sqrt();
            rests[axis] = rest;
        }
    }

    /// False only at a pyramid's tip, for a point in frame coordinates.
    pub fn is_below_tip(&self, point: &[f64]) -> bool {
        self.height()
            .is_none_or(|h| h.constant + dot(&h.slopes, &embed(point)) > 0.0)
    }

    /// What divides the product term.
    #[inline(always)]
    pub fn divisor<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        match self.height() {
            Some(height) => height.at::<R>(place).max(1e-100),
            None => Lanes::one(),
        }
    }

    /// The factor of a product term.
    #[inline(always)]
    pub fn term<R: Registers>(&self, axes: u8, place: Columns<'_>) -> Lanes<R> {
        let product = place.product::<R>(axes);
        match self.height() {
            Some(_) => product / self.divisor::<R>(place),
            None => product,
        }
    }

    /// The image of the points.
    #[inline(always)]
    pub fn position<R: Registers>(&self, place: Columns<'_>, len: usize) -> [Lanes<R>; N] {
        let mut sum = [Lanes::<R>::zero(); N];
        for axis in 0..self.dim {
            add_scaled(&mut sum, place.get::<R>(axis), &self.axes[axis], len);
        }
        for term in self.terms() {
            let factor = self.term::<R>(term.axes, place);
            add_scaled(&mut sum, factor, &term.vector, len);
        }
        if let Some(crease) = self.crease() {
            add_scaled(&mut sum, crease.at::<R>(place), &self.bilinear_term(), len);
        }
        if let Some(bubble) = &self.bubble {
            let value = bubble.with_tangents::<R>(place)[0];
            for c in 0..3 {
                sum[c] += value[c];
            }
        }
        for c in 0..len {
            sum[c] += self.origin[c];
        }
        sum
    }

    /// The derivative along an axis, without the bubble.
    #[inline(always)]
    fn tangent<R: Registers>(&self, axis: usize, place: Columns<'_>, len: usize) -> [Lanes<R>; N] {
        let mut sum = splat::<R, N>(&self.axes[axis]);
        for term in self.terms() {
            if term.axes >> axis & 1 == 1 {
                let factor = self.term::<R>(term.axes ^ 1 << axis, place);
                add_scaled(&mut sum, factor, &term.vector, len);
            }
            if let Some(height) = self.height() {
                let change = self.term::<R>(term.axes, place) / self.divisor::<R>(place)
                    * -height.slopes[axis];
                add_scaled(&mut sum, change, &term.vector, len);
            }
        }
        if let Some(crease) = self.crease() {
            let slope = crease.slope::<R>(axis, place);
            add_scaled(&mut sum, slope, &self.bilinear_term(), len);
        }
        sum
    }

    /// The derivatives along the axes, in the map's unit. It must not be affine past four dimensions.
    #[inline(always)]
    pub fn tangents<R: Registers>(&self, place: Columns<'_>, len: usize) -> Tangents<R, N> {
        let (mut all, mut curved) = ([[Lanes::<R>::zero(); N]; MAX_CUBE_DIM], None);
        if let Some(bubble) = &self.bubble {
            curved = Some((bubble, bubble.with_tangents::<R>(place)));
        }
        for axis in 0..self.dim {
            all[axis] = self.tangent::<R>(axis, place, len);
            if let Some((bubble, parts)) = &curved {
                bubble.add_tangent(axis, parts, &mut all[axis]);
            }
            for c in 0..len {
                all[axis][c] *= 1.0 / self.unit;
            }
        }
        all
    }

    /// The same after Gram-Schmidt in every lane, with the squares of their lengths.
    #[inline(always)]
    pub fn orthogonal_tangents<R: Registers>(
        &self,
        place: Columns<'_>,
        len: usize,
    ) -> (Tangents<R, N>, [Lanes<R>; MAX_CUBE_DIM]) {
        let (mut all, mut squares) = (
            self.tangents::<R>(place, len),
            [Lanes::<R>::one(); MAX_CUBE_DIM],
        );
        for axis in 0..self.dim {
            for before in 0..axis {
                let along = inner(&all[axis], &all[before], len) / squares[before];
                for c in 0..len {
                    all[axis][c] -= along * all[before][c];
                }
            }
            squares[axis] = inner(&all[axis], &all[axis], len) + f64::MIN_POSITIVE;
        }
        (all, squares)
    }

    /// The Jacobian at the points, in the map's unit.
    #[inline(always)]
    pub fn jacobian<R: Registers>(&self, place: Columns<'_>, len: usize) -> Lanes<R> {
        if self.is_affine() {
            return Lanes::<R>::splat(self.measure);
        }
        let [a, b, c, d] = self.orthogonal_tangents::<R>(place, len).1;
        (a * b * c * d).sqrt()
    }
}

/// The normal of a surface element is affine. Shape: [constant or axis, coordinate].
#[derive(Clone, Copy)]
pub struct Normal<const N: usize>(pub [[f64; N]; 3]);

impl<const N: usize> Normal<N> {
    /// Its length is the Jacobian, in the map's unit.
    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> [Lanes<R>; N] {
        let mut normal = splat::<R, N>(&self.0[0]);
        add_scaled(&mut normal, place.get(0), &self.0[1], N);
        add_scaled(&mut normal, place.get(1), &self.0[2], N);
        normal
    }
}
