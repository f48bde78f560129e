//! Where x - y is least on a warped pair: Wolfe's method on one tangent map after another.

use super::base::{Base, BaseFace, BasePoint, Hulls, MAX_BASE_VERTICES, members};
use crate::polytope::hull::norm;
use crate::polytope::nearest;
use tinyvec::ArrayVec;

/// A clash takes about ten rounds, and a few times as many if the elements only graze.
const ROUNDS: usize = 60;

impl<const N: usize> Base<'_, N> {
    /// A local minimum on a face and its distance, from a point and its own. It ends early at
    /// `enough`. `hulls` must list the face's corners.
    pub(super) fn descend(
        &self,
        face: BaseFace,
        (mut point, mut distance): (BasePoint, f64),
        enough: f64,
        hulls: &mut Hulls,
    ) -> (BasePoint, f64) {
        let (corners, images, weights) = hulls.parts::<N>();
        // No coordinate falls by more than this in a step. On the whole face the tangent map has
        // zeros anywhere, and steps to them would never close in on a clash.
        let mut reach = 1.0f64;
        for _ in 0..ROUNDS {
            if distance <= enough {
                break;
            }
            // The step ends in a simplex on each factor: `floor`, plus `size` times a point.
            let (floor, mut size) = (point.map(|share| (share - reach).max(0.0)), point);
            for factor in self.factors() {
                let rest = 1.0 - floor[factor.clone()].iter().sum::<f64>();
                size[factor].fill(rest);
            }
            let (mut start, slopes) = self.tangent(face, &point);
            for v in members(face) {
                (0..N).for_each(|c| start[c] += (floor[v] - point[v]) * slopes[v][c]);
            }
            for (image, &corner) in images.iter_mut().zip(corners) {
                let step = |c: usize| members(corner).map(|v| size[v] * slopes[v][c]).sum::<f64>();
                *image = std::array::from_fn(|c| start[c] + step(c));
            }
            let promised = norm(&nearest(images, weights));
            let gain = distance - promised;
            if gain <= 1e-3 * reach * distance {
                break;
            }
            let mut next = floor;
            for (&corner, weight) in corners.iter().zip(weights.iter()) {
                members(corner).for_each(|v| next[v] += size[v] * weight);
            }
            let reached = self.distance(&next);
            if reached < distance {
                (point, distance) = (next, reached);
            }
            // The shortfall goes as the square of the reach, and should be well below the next gain.
            let allowed = 0.08 * gain.min(distance);
            let shortfall = (reached - promised).max(allowed / 16.0);
            reach = (reach * (allowed / shortfall).sqrt().max(0.1)).min(1.0);
        }
        (point, distance)
    }

    /// x - y at a point, and its derivative toward each vertex of a face.
    fn tangent(
        &self,
        face: BaseFace,
        point: &BasePoint,
    ) -> ([f64; N], [[f64; N]; MAX_BASE_VERTICES]) {
        const STEP: f64 = 1e-6;
        let vertices: ArrayVec<[usize; MAX_BASE_VERTICES]> = members(face).collect();
        // The first is the point itself.
        let toward = |i: usize| {
            let mut point = *point;
            if let Some(&v) = i.checked_sub(1).map(|i| &vertices[i]) {
                let factor = self.factors().filter(|factor| factor.contains(&v));
                factor.flatten().for_each(|v| point[v] *= 1.0 - STEP);
                point[v] += STEP;
            }
            point
        };
        let (mut here, mut slopes) = ([0.0; N], [[0.0; N]; MAX_BASE_VERTICES]);
        self.images(vertices.len() + 1, toward, |i, image| match i {
            0 => here = image,
            _ => slopes[vertices[i - 1]] = std::array::from_fn(|c| (image[c] - here[c]) / STEP),
        });
        (here, slopes)
    }
}
