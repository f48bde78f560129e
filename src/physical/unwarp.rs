//! From the coordinates that a chart has been given back to those of its reference cell.

use super::crease::Crease;
use super::multilinear::Multilinear;
use super::twist::Twist;
use crate::rule::{Columns, Placement, Target, Vectors};
use crate::vector::{Baseline, LANES, Lanes};

/// How a chart's coordinates were changed.
#[derive(Clone, Copy, Debug)]
pub enum Unwarp {
    /// To the affine ones of a product cell with flat faces.
    Product(Multilinear),
    /// To the affine ones of a pyramid, or else to those of its creased map.
    Pyramid(Twist, Option<Crease>),
}

impl Unwarp {
    fn reference(&self, place: Columns<'_>) -> [Lanes; 3] {
        match self {
            Self::Product(map) => map.invert(place),
            Self::Pyramid(twist, crease) => {
                let mut point = [0, 1, 2].map(|c| place.get::<Baseline>(c));
                if let Some(crease) = crease {
                    let factor = point[twist.axes[0]] * point[twist.axes[1]] + crease.at(place);
                    (0..3).for_each(|c| point[c] += factor * twist.vector[c]);
                }
                twist.invert(point)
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
            let values = self
                .reference(vectors.get(at).from(start))
                .map(Lanes::to_array);
            placement.write::<Baseline>(
                Vectors::one(Columns(&values)),
                0,
                Target::new(target.values, target.stride, target.first + at * LANES),
            );
        }
    }
}
