//! Other coordinates for an element than those of its reference cell.

use super::inverse::{BilinearMap, Multilinear};
use super::normal_lift::NormalLift;
use super::terms::Crease;
use crate::rule::{Columns, Placement, RowWriter, Vectors};
use crate::simd::{Baseline, F64x8, LANES, Lanes, add_scaled, vectorized};

/// What the coordinates of the patches are, on an element where they are not the reference ones.
#[derive(Clone, Copy, Debug)]
pub enum Substitution {
    /// The affine ones of a product cell with flat faces. Its map is made affine.
    Affine(Multilinear),
    /// The affine ones of a proxy. Points are pulled back to the reference cell, and mapped from there.
    Proxy(Multilinear),
    /// The affine ones of a pyramid, or else those of its two-tetrahedron map.
    Pyramid(BilinearMap, Option<Crease>),
    /// The affine ones of two tetrahedra. Points are lifted to the affine ones of a pyramid.
    Lifted(BilinearMap, NormalLift),
}

impl Substitution {
    /// Whether points must be moved before the element's map applies to them.
    #[inline]
    pub fn moves_points(&self) -> bool {
        matches!(self, Self::Proxy(_) | Self::Lifted(..))
    }

    /// Whether it is of a pyramid, on which no polynomial in reference coordinates is then smooth.
    pub fn hides_a_tip(&self) -> bool {
        matches!(self, Self::Pyramid(..) | Self::Lifted(..))
    }

    /// The reference coordinates of the arguments of the element's map.
    #[inline(never)]
    pub fn reference(&self, place: Columns<'_>) -> [F64x8; 3] {
        vectorized!(R => {
            let point = || -> [Lanes<R>; 3] { [place.get(0), place.get(1), place.get(2)] };
            let u = match self {
                Self::Affine(map) => map.invert(place),
                Self::Proxy(map) => map.padded(place),
                Self::Pyramid(map, None) | Self::Lifted(map, _) => map.invert(point()),
                Self::Pyramid(map, Some(crease)) => {
                    let mut point = point();
                    let factor = point[map.axes[0]] * point[map.axes[1]] + crease.at::<R>(place);
                    add_scaled(&mut point, factor, &map.vector, 3);
                    map.invert(point)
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
        writer: RowWriter<'_>,
    ) {
        for at in 0..vectors.len() {
            let values = self.reference(vectors.get(at).from(start));
            placement.write::<Baseline>(
                Vectors::one(Columns(&values)),
                0,
                RowWriter::new(writer.values, writer.stride, writer.first + at * LANES),
            );
        }
    }
}
