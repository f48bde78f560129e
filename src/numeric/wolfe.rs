//! The point of a convex hull nearest to the origin, by Wolfe's method.

use super::linalg::{difference, dot};
use super::qr::Qr;
use crate::limits::MAX_DIM;
use crate::tuning::ROUNDING;

/// The most points of a support: the differences of two elements span `2 MAX_DIM + 1` dimensions.
const MAX_SUPPORT: usize = 2 * MAX_DIM + 2;

/// The point of least norm in the hull of `points`, and its convex `weights`, one for each point.
///
/// The weights are exactly zero off an affinely independent support. The point is normal to that
/// support even when it is tiny, so it serves as a separating direction. There must be a point,
/// and the squares of the coordinates must be representable.
pub fn nearest<const N: usize>(points: &[[f64; N]], weights: &mut [f64]) -> [f64; N] {
    let weights = &mut weights[..points.len()];
    if N <= 3 {
        wolfe::<N, 4>(points, weights)
    } else {
        wolfe::<N, MAX_SUPPORT>(points, weights)
    }
}

fn wolfe<const N: usize, const K: usize>(points: &[[f64; N]], weights: &mut [f64]) -> [f64; N] {
    let (mut first, mut least, mut largest) = (0, f64::INFINITY, 0.0_f64);
    for (i, point) in points.iter().enumerate() {
        let square = dot(point, point);
        largest = largest.max(square);
        if square < least {
            (first, least) = (i, square);
        }
    }
    let noise = ROUNDING * largest.sqrt();
    let mut support = Support::<N, K>::new(first);
    let mut x = points[first];
    let mut best = (x, support.members, support.weights, support.len);

    // Until the end, `weights` marks the points that have entered since the norm last fell. A step
    // whose gain is lost in rounding may open the way for a larger one, so it is taken, but once.
    let tried = weights;
    tried.fill(0.0);
    while support.len < K.min(N + 1) && least > noise * noise {
        let square = dot(&x, &x);
        let (mut entering, mut lowest) = (None, square - noise * square.sqrt());
        for (i, point) in points.iter().enumerate() {
            let height = dot(point, &x);
            if height < lowest && tried[i] == 0.0 {
                (entering, lowest) = (Some(i), height);
            }
        }
        let Some(entering) = entering else { break };
        tried[entering] = 1.0;
        if !support.push(points, entering, noise) {
            continue;
        }
        x = support.descend(points);
        let square = dot(&x, &x);
        if square < least {
            least = square;
            tried.fill(0.0);
        }
        if square.sqrt() <= least.sqrt() + noise {
            best = (x, support.members, support.weights, support.len);
        }
    }

    let (x, members, shares, len) = best;
    tried.fill(0.0);
    for (&member, share) in members[..len].iter().zip(shares) {
        tried[member] = share;
    }
    x
}

/// Affinely independent points with convex weights, and the QR factors of their differences.
struct Support<const N: usize, const K: usize> {
    len: usize,
    members: [usize; K],
    weights: [f64; K],
    /// Of the other members, from the first.
    edges: Qr<N, K>,
}

impl<const N: usize, const K: usize> Support<N, K> {
    fn new(first: usize) -> Self {
        Self {
            len: 1,
            members: [first; K],
            weights: [1.0; K],
            edges: Qr::of([]),
        }
    }

    /// Adds a point with weight zero, unless it is within `noise` of the support's plane.
    fn push(&mut self, points: &[[f64; N]], member: usize, noise: f64) -> bool {
        self.edges.len = self.len - 1;
        let edge = difference(&points[member], &points[self.members[0]]);
        let independent = self.edges.push(edge, noise);
        if independent {
            (self.members[self.len], self.weights[self.len]) = (member, 0.0);
            self.len += 1;
        }
        independent
    }

    /// The point of least norm in the support's plane, and its affine weights.
    fn project(&self, points: &[[f64; N]]) -> ([f64; N], [f64; K]) {
        let (x, parts) = self.edges.solve(points[self.members[0]], self.len - 1);
        let mut weights = [1.0; K];
        for k in (1..self.len).rev() {
            weights[k] = -parts[k - 1];
            weights[0] -= weights[k];
        }
        (x, weights)
    }

    /// Moves toward the plane's nearest point, dropping a member whenever its weight runs out,
    /// until that point lies inside the support.
    fn descend(&mut self, points: &[[f64; N]]) -> [f64; N] {
        loop {
            let (x, target) = self.project(points);
            let (mut leaving, mut step) = (None, f64::INFINITY);
            for (k, (&now, &then)) in self.weights.iter().zip(&target).take(self.len).enumerate() {
                if then <= 0.0 {
                    let reach = if now > 0.0 { now / (now - then) } else { 0.0 };
                    if reach < step {
                        (leaving, step) = (Some(k), reach);
                    }
                }
            }
            let Some(leaving) = leaving else {
                self.weights = target;
                return x;
            };
            let (members, weights, len) = (self.members, self.weights, self.len);
            self.len = leaving;
            for k in 0..len {
                let weight = (weights[k] + step * (target[k] - weights[k])).max(0.0);
                if k < leaving {
                    self.weights[k] = weight;
                } else if k > leaving && self.len == 0 {
                    (self.members[0], self.weights[0], self.len) = (members[k], weight, 1);
                } else if k > leaving && self.push(points, members[k], 0.0) {
                    self.weights[self.len - 1] = weight;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::testing::{signed, turn};
    use fastrand::Rng;

    /// WolfeScratch of `dim` dimensions, squeezed along random axes, whose nearest point is known: some
    /// points surround it in the plane at height `gap`, and the others lie on or above that plane.
    fn check_known_gaps<const N: usize>(dim: usize, most: usize, trials: usize) {
        let mut random = Rng::with_seed(N as u64);
        for trial in 0..trials {
            let gap = [0.0, 1e-12, 1e-9, 1e-6, 1e-3, 1.0][random.usize(..6)];
            let widths: Vec<_> = (0..dim)
                .map(|_| [1.0, 1.0, 1e-3, 1e-6, 0.0][random.usize(..5)])
                .collect();
            let around = 1 + random.usize(..dim + 1);
            let mut local = vec![vec![0.0; dim]; around + random.usize(..most)];
            for i in 1..local.len() {
                local[i] = widths.iter().map(|w| w * signed(&mut random)).collect();
                local[i][0] = local[i][0].abs() * random.usize(..2) as f64;
                if i < around {
                    local[i][0] = 0.0;
                    local[0] = (0..dim).map(|c| local[0][c] - local[i][c]).collect();
                } else if random.usize(..8) == 0 {
                    local[i] = local[random.usize(..i)].clone();
                }
            }
            local.iter_mut().for_each(|point| point[0] += gap);
            random.shuffle(&mut local);
            let placed = turn(&mut random, &local, N);
            let points = placed.as_chunks::<N>().0;

            let mut weights = vec![f64::NAN; points.len()];
            let x = nearest(points, &mut weights);
            let size = points.iter().map(|p| dot(p, p).sqrt()).fold(0.0, f64::max);
            let error = dot(&x, &x).sqrt() - gap;
            assert!(error.abs() <= 1e-14 * size, "{trial}: {error:e} at {gap:e}");
            assert!(weights.iter().all(|&w| w >= 0.0));
            assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-14);
            for c in 0..N {
                let mean: f64 = points.iter().zip(&weights).map(|(p, w)| w * p[c]).sum();
                assert!((mean - x[c]).abs() <= 1e-14 * size, "{trial}");
            }
        }
    }

    #[test]
    fn finds_known_gaps_in_three_dimensions() {
        check_known_gaps::<3>(3, 16, 100_000);
    }

    #[test]
    fn finds_known_gaps_in_thirteen_dimensions() {
        check_known_gaps::<32>(13, 40, 2000);
        check_known_gaps::<32>(5, 1000, 100);
    }

    #[test]
    fn weights_vanish_off_the_support() {
        let mut weights = [0.0; 4];
        let x = nearest(&[[1., 3.], [1., -1.], [2., 0.], [1., -1.]], &mut weights);
        assert_eq!((x, weights), ([1.0, 0.0], [0.25, 0.75, 0.0, 0.0]));
    }
}
