//! A map from two tetrahedra onto a pyramid with a non-planar base, which moves points only across it.
//!
//! The tetrahedra have the pyramid's vertices, and meet in the plane of its [`Crease`].
//! The *lift* moves their points along the normal of the base. On the base it is the height of the
//! true face above the two triangles, and on the other faces it vanishes. So points that lie above one
//! another still do afterwards, which the two-tetrahedron map does not ensure.

use super::inverse::BilinearMap;
use super::map::ElementMap;
use super::terms::Crease;
use crate::contact::Frame;
use crate::numeric::{Qr, dot};
use crate::polytope::Local;
use crate::rule::Columns;
use crate::simd::{F64x8, LANES, Registers, WithDifference, vectorized};
use crate::tuning::MAX_LIFT_VARIATION;

/// In the affine coordinates of a pyramid.
#[derive(Clone, Copy, Debug)]
pub struct NormalLift {
    /// The part of the bilinear term that is normal to both diagonals. The lift is a multiple of it.
    pub normal: [f64; 3],
    /// The parts of the bilinear term along the diagonal in the crease, and along the other.
    along: [f64; 2],
    crease: Crease,
    /// The vertex that is on no axis: its coordinates on the crease's axes, and its level above it.
    far: [f64; 3],
}

impl NormalLift {
    /// That of a pyramid whose vertices are at `locals`. `None` if it nearly folds.
    pub fn new<const N: usize>(
        map: &ElementMap<N>,
        frame: &Frame,
        locals: &[Local],
    ) -> Option<Self> {
        let (bilinear, height) = (BilinearMap::of_pyramid(frame, locals, None), *map.height()?);
        let ([a, b], label) = (bilinear.axes, frame.label_off_axes());
        let far = [0, 1, 2].map(|c| locals[label][c]);
        let ends = [a, b].map(|axis| [0, 1, 2].map(|c| f64::from(c == axis)));
        let near = [0, 1, 2].map(|c| ends[0][c] + ends[1][c] + bilinear.vector[c] - far[c]);
        let diagonals =
            [[ends[1], ends[0]], [far, near]].map(|[to, from]| [0, 1, 2].map(|c| to[c] - from[c]));
        let image = |local: &[f64; 3]| -> [f64; N] {
            std::array::from_fn(|c| (0..3).map(|a| local[a] * map.axes[a][c] / map.unit).sum())
        };
        let (_, along) =
            Qr::<N, 2>::of(diagonals.iter().map(image)).solve(image(&bilinear.vector), 2);
        let level = far[a] + far[b] - height.constant - dot(&height.slopes, &far);
        let lift = Self {
            normal: [0, 1, 2].map(|c| {
                bilinear.vector[c] - along[0] * diagonals[0][c] - along[1] * diagonals[1][c]
            }),
            along,
            crease: Crease {
                axes: bilinear.axes,
                height,
            },
            far: [far[a], far[b], level],
        };
        // The projected base has the Jacobians 1 ± these at its corners.
        let skew = along[0].abs().max(along[1].abs());
        if !(skew < MAX_LIFT_VARIATION && level > 0.0) {
            return None;
        }
        let tip = [0, 1, 2].map(|c| -height.constant * height.slopes[c]);
        let variation =
            lift.measure_variation([[tip, ends[0], ends[1], near], [tip, ends[0], ends[1], far]]);
        (variation < MAX_LIFT_VARIATION).then_some(lift)
    }

    /// How far the Jacobian strays from its mean, relative to that, on a lattice just inside each of two tetrahedra.
    fn measure_variation(&self, halves: [[[f64; 3]; 4]; 2]) -> f64 {
        let (mut low, mut high) = (1.0f64, 1.0f64);
        for corners in halves {
            // A point is the mean of three corners.
            for first in (0..64).step_by(LANES) {
                let place = [0, 1, 2].map(|c| {
                    let centre: f64 = corners.iter().map(|corner| corner[c] / 4.0).sum();
                    let mean = |point: usize| {
                        (0..3)
                            .map(|digit| corners[point >> (2 * digit) & 3][c] / 3.0)
                            .sum::<f64>()
                    };
                    std::array::from_fn(|lane| 0.999 * mean(first + lane) + 0.001 * centre)
                });
                for jacobian in self.with_jacobian(Columns(&place))[1] {
                    (low, high) = (low.min(jacobian), high.max(jacobian));
                }
            }
        }
        (high - low) / (high + low.max(0.0))
    }

    /// The lift at some points, and the Jacobian of the map.
    pub fn with_jacobian(&self, place: Columns<'_>) -> [F64x8; 2] {
        /// A power of two. Since nothing cancels, the difference over this step is the derivative.
        const STEP: f64 = f64::EPSILON * f64::EPSILON;
        let step = self.normal.map(|c| [c * STEP; LANES]);
        let [lift, change] = self.with_change([place, place, Columns(&step)]);
        [lift, change.map(|change| 1.0 + change * (1.0 / STEP))]
    }

    /// The lift at x, and that less the one at y. The three places are x, y and x - y.
    #[inline(never)]
    pub fn with_change(&self, [x, y, apart]: [Columns<'_>; 3]) -> [F64x8; 2] {
        vectorized!(R => {
            let [u, v, near, far] = self.barycentric::<R>([x, y, apart]);
            let mut lift = WithDifference::constant(0.0);
            for (along, corner, sign) in self.terms(near, far) {
                let [middle, square] = projection(along, u + v * -1.0, corner);
                lift = lift + (middle + square.sqrt()).inverse() * (2.0 * sign);
            }
            let lift = u * v * lift;
            [lift.x.to_array(), lift.apart.to_array()]
        })
    }

    /// Those of the ends of the crease's diagonal, and of the base's other corners, of which one is
    /// zero.
    #[inline(always)]
    fn barycentric<R: Registers>(&self, [x, y, apart]: [Columns<'_>; 3]) -> [WithDifference<R>; 4] {
        let ([a, b], [_, level]) = (self.crease.axes, self.crease.both_factors([x, y, apart]));
        let far = (level * (1.0 / self.far[2])).positive();
        [
            WithDifference::new(x.get(a), y.get(a), apart.get(a)) + far * -self.far[0],
            WithDifference::new(x.get(b), y.get(b), apart.get(b)) + far * -self.far[1],
            (level * -1.0).positive(),
            far,
        ]
    }

    /// The arguments of [`projection`] for the two halves, and for the crease, with a sign. In such a
    /// sum the other half cancels against the crease, so no point needs a branch.
    #[inline(always)]
    fn terms<R: Registers>(
        &self,
        near: WithDifference<R>,
        far: WithDifference<R>,
    ) -> [([f64; 2], WithDifference<R>, f64); 3] {
        let mirrored = [self.along[0], -self.along[1]];
        [
            (self.along, near, 1.0),
            (mirrored, far, 1.0),
            (self.along, WithDifference::constant(0.0), -1.0),
        ]
    }
}

/// Above a triangle of the base, the true face has the height 2 s t / (m + √d), where s and t are the
/// barycentric coordinates of the diagonal's ends. This gives m and d from s - t and 1 - s - t.
#[inline(always)]
fn projection<R: Registers>(
    along: [f64; 2],
    across: WithDifference<R>,
    corner: WithDifference<R>,
) -> [WithDifference<R>; 2] {
    let middle = across * along[0] + corner * -along[1] + WithDifference::constant(1.0);
    let sum = corner * -1.0 + WithDifference::constant(1.0);
    let product = (sum + across) * (sum + across * -1.0);
    [
        middle,
        middle * middle + product * (along[0].powi(2) - along[1].powi(2)),
    ]
}
