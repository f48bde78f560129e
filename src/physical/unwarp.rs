//! From the coordinates that a pair is integrated in back to those of its reference cells.

use super::bulge::Crease;
use super::multilinear::Multilinear;
use super::twist::Twist;
use crate::rule::{Columns, Placement, Target, Vectors};
use crate::vector::{Baseline, Eight, LANES, Lanes};

/// How a chart's coordinates were changed.
#[derive(Clone, Copy, Debug)]
pub enum Unwarp {
    /// To affine ones, on a quadrilateral or a pyramid.
    Twist(Twist),
    /// To affine ones, on a hexahedron or a prism.
    Solid(Multilinear),
    /// To those of a pyramid's creased map.
    Creased(Twist, Crease),
}

impl Unwarp {
    /// Whether it is a pyramid's, and so not smooth at the tip.
    pub fn has_tip(&self) -> bool {
        match self {
            Self::Twist(twist) | Self::Creased(twist, _) => twist.height.is_some(),
            Self::Solid(_) => false,
        }
    }

    /// The Jacobian of the affine coordinates over the reference ones, on a cell without a tip.
    pub fn jacobian(&self, place: Columns<'_>) -> Lanes {
        match self {
            Self::Twist(twist) | Self::Creased(twist, _) => twist.solve(place).root,
            Self::Solid(map) => Lanes::new(map.invert(place).1),
        }
    }

    fn reference(&self, dim: usize, place: Columns<'_>) -> [Eight; 3] {
        let shift = |place: Columns<'_>, factor: Lanes, vector: &[f64; 3]| {
            let mut values = [[0.0; LANES]; 3];
            for c in 0..dim {
                values[c] = (place.get::<Baseline>(c) + factor * vector[c]).to_array();
            }
            values
        };
        let untwist = |twist: &Twist, place: Columns<'_>| {
            shift(place, twist.solve(place).w * -1.0, &twist.vector)
        };
        match self {
            Self::Twist(twist) => untwist(twist, place),
            Self::Solid(map) => map.invert(place).0,
            Self::Creased(twist, crease) => {
                let [u, v] = twist.axes.map(|axis| place.get::<Baseline>(axis));
                let affine = shift(place, u * v + crease.at(place), &twist.vector);
                untwist(twist, Columns(&affine))
            }
        }
    }

    /// Writes the reference coordinates of points whose own begin at column `start`.
    pub fn write(
        &self,
        placement: &Placement,
        vectors: Vectors<'_>,
        start: usize,
        target: Target<'_>,
    ) {
        for at in 0..vectors.len() {
            let values = self.reference(placement.dim, vectors.get(at).from(start));
            placement.write::<Baseline>(
                Vectors::one(Columns(&values)),
                0,
                Target::new(target.values, target.stride, target.first + at * LANES),
            );
        }
    }
}
