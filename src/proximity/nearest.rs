//! Where on a base x - y is least: by Wolfe's method, and on a non-affine pair by that on one tangent
//! map after another.

use super::base::{Base, BaseFace, BasePoint, corner_point, members};
use crate::error::Result;
use crate::numeric::{difference, nearest, norm};
use crate::tuning::{
    CORNER_PREFERENCE, DESCENT_LEAST_GAIN, DESCENT_ROUNDS, DESCENT_SHORTFALL, RESTART_DISTANCE,
};

/// Memory for the corners of a face.
#[derive(Debug, Default)]
pub struct WolfeScratch {
    /// Each corner, as a face.
    corners: Vec<BaseFace>,
    images: Vec<f64>,
    weights: Vec<f64>,
}

/// The point of a face where |x - y| is least, or nearly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nearest {
    pub point: BasePoint,
    pub distance: f64,
    /// The longest change of x - y along an edge of the face.
    pub longest: f64,
}

impl<const N: usize> Base<'_, N> {
    /// Searches a face by Wolfe's method. A corner is preferred if it is at most `leeway` times as
    /// far as the nearest point.
    pub fn nearest(
        &self,
        face: BaseFace,
        leeway: f64,
        wolfe: &mut WolfeScratch,
    ) -> Result<Nearest> {
        let count = self
            .split(face)
            .map(|factor| factor.count_ones() as usize)
            .product();
        wolfe.list_corners::<N>(self.split(face), count)?;
        let (corners, images, weights) = wolfe.parts::<N>();
        let (mut corner, mut least) = (0, f64::INFINITY);
        self.images(
            count,
            |i| corner_point(corners[i]),
            |i, image| {
                images[i] = image;
                if norm(&image) < least {
                    (corner, least) = (corners[i], norm(&image));
                }
            },
        );
        let edges = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        let edges = edges.filter(|&(a, b)| (corners[a] ^ corners[b]).count_ones() == 2);
        let longest = edges
            .map(|(a, b)| norm(&difference(&images[a], &images[b])))
            .fold(0.0, f64::max);

        let at_corner = Nearest {
            point: corner_point(corner),
            distance: least,
            longest,
        };
        nearest(images, weights);
        let mut point = BasePoint::default();
        for (&corner, weight) in corners.iter().zip(weights.iter()) {
            members(corner).for_each(|v| point[v] += weight);
        }
        let distance = self.distance(&point);
        let mut best = match distance < CORNER_PREFERENCE * least {
            true => (point, distance),
            false => (at_corner.point, least),
        };
        if !self.pair.has_affine_difference() {
            best = self.descend(face, best, self.pair.slack, wolfe);
        }
        let (point, distance) = best;
        Ok(match least <= leeway * distance {
            true => at_corner,
            false => Nearest {
                point,
                distance,
                longest,
            },
        })
    }

    /// Whether x - y comes within the slack of zero. On a warped pair, an intersection may be missed.
    pub fn intersects(&self, wolfe: &mut WolfeScratch) -> Result<bool> {
        let (whole, slack) = (self.whole(), self.pair.slack);
        let nearest = self.nearest(whole, 1.0, wolfe)?;
        if self.pair.has_affine_difference()
            || nearest.distance <= slack
            || nearest.distance > RESTART_DISTANCE * nearest.longest
        {
            return Ok(nearest.distance <= slack);
        }
        // That may have been a local minimum. The next starts are the centre, and a point beyond it.
        Ok([0.0, 1.0].into_iter().any(|away| {
            let mut start = BasePoint::default();
            for factor in self.factors() {
                for v in factor.clone() {
                    start[v] = (1.0 - away * nearest.point[v]) / (factor.len() as f64 - away);
                }
            }
            self.descend(whole, (start, self.distance(&start)), slack, wolfe)
                .1
                <= slack
        }))
    }

    /// A local minimum on a face and its distance, from a point and its own. It ends early at
    /// `enough`. `wolfe` must list the face's corners.
    fn descend(
        &self,
        face: BaseFace,
        (mut point, mut distance): (BasePoint, f64),
        enough: f64,
        wolfe: &mut WolfeScratch,
    ) -> (BasePoint, f64) {
        let (corners, images, weights) = wolfe.parts::<N>();
        // No coordinate falls by more than this in a step. On the whole face the tangent map has
        // zeros anywhere, and steps to them would never close in on an intersection.
        let mut reach = 1.0f64;
        for _ in 0..DESCENT_ROUNDS {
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
            if gain <= DESCENT_LEAST_GAIN * reach * distance {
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
            let allowed = DESCENT_SHORTFALL * gain.min(distance);
            let shortfall = (reached - promised).max(allowed / 16.0);
            reach = (reach * (allowed / shortfall).sqrt().max(0.1)).min(1.0);
        }
        (point, distance)
    }
}

impl WolfeScratch {
    /// The corners, their images, and a weight for each.
    pub fn parts<const N: usize>(&mut self) -> (&[BaseFace], &mut [[f64; N]], &mut [f64]) {
        (
            &self.corners,
            self.images.as_chunks_mut().0,
            &mut self.weights,
        )
    }

    fn list_corners<const N: usize>(
        &mut self,
        factors: impl Iterator<Item = BaseFace>,
        count: usize,
    ) -> Result<()> {
        self.corners.clear();
        self.corners.try_reserve(count)?;
        self.corners.push(0);
        for factor in factors {
            let known = self.corners.len();
            for v in members(factor).skip(1) {
                (0..known).for_each(|i| self.corners.push(self.corners[i] | 1 << v));
            }
            self.corners[..known]
                .iter_mut()
                .for_each(|corner| *corner |= 1 << factor.trailing_zeros());
        }
        for (values, len) in [(&mut self.images, count * N), (&mut self.weights, count)] {
            values.clear();
            values.try_reserve(len)?;
            values.resize(len, 0.0);
        }
        Ok(())
    }
}
