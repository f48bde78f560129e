//! Ways to make the elements of a pair other than affine.

use crate::Vector;
use crate::random::Draw;
use crate::shape::{Face, Shape, heights};
use fastrand::Rng;
use nalgebra::Matrix3;
use pyraquad::Cell;

/// Rounds to the binary grid with this many bits after the point.
pub(crate) fn snap(v: Vector, bits: i32) -> Vector {
    let steps = 2f64.powi(bits);
    v.map(|c| (c * steps).round() / steps)
}

/// Whether the Jacobian at every corner keeps its sense and a fifth of its size.
pub(crate) fn keeps_corners(shape: &Shape, before: &[Vector], after: &[Vector]) -> bool {
    (0..before.len()).all(|corner| {
        let ends = shape.neighbours(corner);
        let gram = |other: &[Vector]| {
            let entry = |i: usize, j: usize| match i.max(j) < shape.dim {
                true => (before[ends[i]] - before[corner]).dot(&(other[ends[j]] - other[corner])),
                false => f64::from(i == j),
            };
            Matrix3::from_fn(entry).determinant()
        };
        gram(after) >= 0.2 * gram(before)
    })
}

/// Each method moves the vertices of both elements, and gives `None` if one is then too bad.
pub(crate) struct Distortion<'a> {
    pub shapes: [&'static Shape; 2],
    /// For each common vertex, its places in the two elements.
    pub common: &'a [[usize; 2]],
    pub rng: &'a mut Rng,
}

impl Distortion<'_> {
    fn step(&mut self) -> f64 {
        f64::from(self.rng.i32(-6..=6)) / 16.0
    }

    /// Lets `change` move them, and gives the second element the common vertices of the first.
    fn apply(
        &mut self,
        vertices: &mut [Vec<Vector>; 2],
        mut change: impl FnMut(&mut Self, usize, &mut [Vector]),
    ) -> Option<()> {
        let before = vertices.clone();
        (0..2).for_each(|side| change(self, side, &mut vertices[side]));
        for &[v, w] in self.common {
            vertices[1][w] = vertices[0][v];
        }
        (0..2)
            .all(|s| keeps_corners(self.shapes[s], &before[s], &vertices[s]))
            .then_some(())
    }

    /// Moves the corners of quadrilaterals within their planes, but for those of the `faces` that
    /// meet or come closest, unless these are the quadrilaterals themselves.
    pub fn skew(&mut self, templates: &mut [Vec<Vector>; 2], faces: [Face; 2]) -> Option<()> {
        let is_quadrilateral = self.shapes.map(|s| s.cell == Some(Cell::QUADRILATERAL));
        let is_free = is_quadrilateral == [true; 2] || self.common.is_empty();
        self.apply(templates, |this, side, template| {
            let whole = faces[side].dim == 2 && is_free;
            for v in (0..4).filter(|&v| is_quadrilateral[side] && (whole || !faces[side].has(v))) {
                template[v] += Vector::new(this.step(), this.step(), 0.0);
            }
        })
    }

    /// Widens or narrows solids along one axis, such that all faces stay flat.
    pub fn taper(&mut self, templates: &mut [Vec<Vector>; 2]) -> Option<()> {
        self.apply(templates, |this, side, template| {
            let (along, is_even) = (this.rng.usize(..3), this.rng.bool());
            let mut rates = Vector::from_fn(|_, _| this.step() * f64::from(this.rng.u8(..3)));
            if is_even {
                rates.fill(rates[0]);
            }
            rates[along] = 0.0;
            for t in template.iter_mut().filter(|_| this.shapes[side].dim == 3) {
                *t += t.component_mul(&rates) * t[along];
            }
        })?;
        let is_flat = |side: usize| {
            let mut polygons = self.shapes[side].faces.iter().filter(|face| face.dim == 2);
            polygons.all(|face| {
                let corners: Vec<_> = face
                    .vertices()
                    .iter()
                    .map(|&v| templates[side][v])
                    .collect();
                heights(&corners).len() == 2
            })
        };
        (is_flat(0) && is_flat(1)).then_some(())
    }

    /// Moves the vertices of the cells of up to `most` dimensions freely, in a space of `dim`.
    pub fn warp(
        &mut self,
        vertices: &mut [Vec<Vector>; 2],
        amount: f64,
        [most, dim]: [usize; 2],
        bits: i32,
    ) -> Option<()> {
        let is_fixed = self.shapes[1].dim > most;
        self.apply(vertices, |this, side, vertices| {
            for (v, vertex) in vertices.iter_mut().enumerate() {
                if !(is_fixed && (side == 1 || this.common.iter().any(|pair| pair[0] == v))) {
                    *vertex += snap(this.rng.direction(dim) * amount, bits);
                }
            }
        })
    }
}
