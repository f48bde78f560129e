//! The normals of curves in the plane and of surfaces in space.

use crate::element::Bubble;
use crate::numeric::{cross, difference, embed, norm, unit_for};
use crate::polytope::{Cell, Convention};
use crate::simd::{Digits, F64x8, LANES, Lanes, inner, outer, vectorized};

/// The normal of one element, as the product of two tangents. A curve's second is the third axis.
#[derive(Clone, Copy, Default)]
pub struct Normals<'a> {
    /// The two at the first vertex, and what each gains along the other. Zero if it has no normal.
    tangents: [[f64; 3]; 3],
    bubble: Option<&'a Bubble>,
    /// The inverse of their unit.
    scale: f64,
    /// Where the reference coordinates start.
    origin: f64,
    dim: usize,
    /// Set if it is the same everywhere.
    pub constant: Option<[f64; 3]>,
}

impl<'a> Normals<'a> {
    pub fn new<'v>(
        cell: Cell,
        convention: Convention,
        vertex: impl Fn(usize) -> &'v [f64],
        bubble: Option<&'a Bubble>,
    ) -> Self {
        let (space_dim, first): (_, [f64; 3]) = (vertex(0).len(), embed(vertex(0)));
        if !cell.has_normal(space_dim) {
            return Self::default();
        }
        let scale = 1.0 / unit_for(&difference(&embed(vertex(1)), &first));
        let edge = |v: usize| difference(&embed(vertex(v)), &first).map(|c| c * scale);
        let [across, opposite] = if convention == Convention::Basix {
            [2, 3]
        } else {
            [3, 2]
        };
        let tangents = match cell {
            Cell::INTERVAL => [edge(1), [0.0, 0.0, 1.0], [0.0; 3]],
            Cell::TRIANGLE => [edge(1), edge(2), [0.0; 3]],
            _ => [
                edge(1),
                edge(across),
                difference(&difference(&edge(opposite), &edge(1)), &edge(across)),
            ],
        };
        Self {
            tangents,
            bubble,
            scale,
            origin: cell.vertex(convention, 0)[0],
            dim: cell.dim(),
            constant: None,
        }
    }

    /// The unit normal at the centre of the straight element, or zero.
    pub fn central(&self) -> [f64; 3] {
        let [a, b] = [0, 1]
            .map(|axis| [0, 1, 2].map(|c| self.tangents[axis][c] + 0.5 * self.tangents[2][c]));
        let normal = cross(&a, &b);
        let length = norm(&normal).max(f64::MIN_POSITIVE);
        normal.map(|c| c / length)
    }

    /// Writes the unit normals at the first `len` vectors of reference points. Both have rows of `stride`.
    pub fn write(&self, reference: &[F64x8], [len, stride]: [usize; 2], normals: &mut [F64x8]) {
        if let Some(normal) = self.constant {
            return normals
                .chunks_exact_mut(stride)
                .zip(normal)
                .for_each(|(row, c)| row[..len].fill([c; LANES]));
        }
        let [a, b, twist] = self.tangents;
        vectorized!(R => for at in 0..len {
            let (mut point, mut tangents) = ([[0.0; LANES]; 3], [[Lanes::<R>::zero(); 3]; 2]);
            for axis in 0..self.dim {
                point[axis] = ((Lanes::<R>::new(reference[axis * stride + at]) - self.origin) * (1.0 / (1.0 - self.origin))).to_array();
            }
            for c in 0..3 {
                tangents[0][c] = Lanes::<R>::new(point[1]).mul_add(twist[c], a[c]);
                tangents[1][c] = Lanes::<R>::new(point[0]).mul_add(twist[c], b[c]);
            }
            if let Some(bubble) = self.bubble {
                for (tangent, part) in tangents.iter_mut().zip(&bubble.with_tangents(&point)[1..]) {
                    for c in 0..3 {
                        tangent[c] += Lanes::<R>::new(part[c]) * self.scale;
                    }
                }
            }
            let normal = outer(&tangents[0], &tangents[1]);
            let inverse = inner(&normal, &normal, 3).inverse_sqrt(Digits::All);
            for c in 0..=self.dim {
                normals[c * stride + at] = (normal[c] * inverse).to_array();
            }
        });
    }
}
