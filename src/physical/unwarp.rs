//! From the coordinates that a chart has been given back to those of its reference cell.

use super::chart::add_scaled;
use super::crease::Crease;
use super::multilinear::Multilinear;
use super::twist::Twist;
use crate::rule::{Columns, Placement, Target, Vectors};
use crate::simd::{Baseline, F64x8, LANES, Lanes, vectorized};

/// How a chart's coordinates were changed.
#[derive(Clone, Copy, Debug)]
pub enum Unwarp {
    /// To the affine ones of a product cell with flat faces.
    Product(Multilinear),
    /// To the affine ones of a pyramid, or else to those of its creased map.
    Pyramid(Twist, Option<Crease>),
}

impl Unwarp {
    #[inline(never)]
    fn reference(&self, place: Columns<'_>) -> [F64x8; 3] {
        vectorized!(R => {
            let u: [Lanes<R>; 3] = match self {
                Self::Product(map) => map.invert(place),
                Self::Pyramid(twist, crease) => {
                    let mut point: [Lanes<R>; 3] = [place.get(0), place.get(1), place.get(2)];
                    if let Some(crease) = crease {
                        let factor = point[twist.axes[0]] * point[twist.axes[1]] + crease.at::<R>(place);
                        add_scaled(&mut point, factor, &twist.vector, 3);
                    }
                    twist.invert(point)
                }
            };
            [u[0].to_array(), u[1].to_array(), u[2].to_array()]
        })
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
            let values = self.reference(vectors.get(at).from(start));
            placement.write::<Baseline>(
                Vectors::one(Columns(&values)),
                0,
                Target::new(target.values, target.stride, target.first + at * LANES),
            );
        }
    }
}
