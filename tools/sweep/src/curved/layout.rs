//! Where elements lie on a surface. They are laid out with edges of about one, and then distorted together.

use super::element::Element;
use super::part::shape;
use super::surface::{Form, Surface};
use crate::Vector;
use crate::random::Draw;
use fastrand::Rng;
use nalgebra::{Matrix3, Rotation3};
use pyraquad::Cell;
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Distortion {
    Regular,
    Skewed,
    /// The vertices are moved one by one, which makes trapezoids.
    Irregular,
    Thin,
    /// The nodes between the vertices are moved along the surface.
    Shifted,
}

pub(super) const DISTORTIONS: [Distortion; 5] = [
    Distortion::Regular,
    Distortion::Skewed,
    Distortion::Irregular,
    Distortion::Thin,
    Distortion::Shifted,
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub surface: Surface,
    pub distortion: Distortion,
    /// An edge, over the radius.
    pub edge: f64,
    /// The length of an element over its width.
    pub aspect: f64,
    pub unit: f64,
    /// From the layout to the surface's parameters.
    linear: Matrix3<f64>,
    centre: Vector,
    /// Of the waves that move the vertices, and of those that move all nodes.
    amplitudes: [f64; 2],
    phases: Vector,
}

impl Layout {
    pub fn random(form: Form, rng: &mut Rng) -> Self {
        let is_plane = form.space_dim() == 2;
        let distortion = match is_plane {
            true => rng.pick(&[Distortion::Regular, Distortion::Shifted]),
            false => rng.pick(&DISTORTIONS),
        };
        let (mut shear, mut aspect, mut amplitudes) = (rng.between(0.0, 0.4), 1.0, [0.0; 2]);
        match distortion {
            Distortion::Regular => {}
            Distortion::Skewed => shear = rng.between(-1.2, 1.5),
            Distortion::Irregular => amplitudes[0] = rng.between(0.05, 0.25),
            Distortion::Thin => aspect = rng.decades(0.5, 1.7),
            Distortion::Shifted => amplitudes[1] = rng.between(0.02, 0.12),
        }
        let mut linear = Matrix3::identity();
        if !is_plane {
            linear[(0, 1)] = shear;
            linear /= shear.hypot(1.0);
            linear.row_mut(rng.usize(..2)).unscale_mut(aspect);
            linear[(2, 2)] = 1.0;
            let angle = if rng.chance(0.3) {
                0.0
            } else {
                rng.between(0.0, TAU)
            };
            linear = Rotation3::new(Vector::z() * angle) * linear;
        }
        let axis = if is_plane {
            Vector::z()
        } else {
            rng.direction(3)
        };
        let unit = if rng.chance(0.7) {
            1.0
        } else {
            rng.decades(-3.0, 3.0)
        };
        let edge = rng.decades(0.02f64.log10(), 0.0);
        Self {
            surface: Surface {
                form,
                frame: Rotation3::new(axis * rng.between(0.0, PI)).into_inner() * unit,
            },
            distortion,
            edge,
            aspect,
            unit,
            linear: linear * edge,
            centre: rng.direction(form.space_dim() - 1) * rng.between(0.0, 0.2),
            amplitudes,
            phases: Vector::from_fn(|_, _| rng.between(0.0, TAU)),
        }
    }

    /// The length of an edge in space.
    pub fn length(&self) -> f64 {
        self.edge * self.unit
    }

    fn waved(&self, at: &Vector, amplitude: f64) -> Vector {
        let phases = Vector::new(PI * at.x + 1.3 * at.y, PI * at.y - 1.1 * at.x, 0.0) + self.phases;
        at + Vector::new(phases.x.sin(), phases.y.sin(), 0.0) * amplitude
    }

    /// The element with these vertices, in the order of Basix. The third coordinate is the height.
    pub fn element(&self, cell: Cell, vertices: &[Vector]) -> Element {
        let (shape, dim) = (shape(cell), cell.dim());
        let share = |corner: &Vector, t: &Vector| match shape.is_simplex() {
            true if corner.sum() == 0.0 => 1.0 - t.sum(),
            true => corner.dot(t),
            false => (0..dim).map(|c| (1.0 - corner[c] - t[c]).abs()).product(),
        };
        Element::exact(cell, self.surface, |t| {
            let terms = (vertices.iter().zip(&shape.vertices))
                .map(|(vertex, corner)| self.waved(vertex, self.amplitudes[0]) * share(corner, t));
            self.centre + self.linear * self.waved(&terms.sum(), self.amplitudes[1])
        })
    }
}
