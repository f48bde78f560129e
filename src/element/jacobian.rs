//! How the derivative of a map varies, and whether its Jacobian keeps its sign.

use super::distortion::Distortion;
use super::map::ElementMap;
use crate::contact::Frame;
use crate::limits::MAX_CUBE_DIM;
use crate::numeric::{cross, dot, norm};
use crate::rule::Columns;
use crate::simd::{Baseline, LANES, inner};
use crate::tuning::{FOLD_HALVINGS, FOLD_SAMPLES, GENTLE_DISTORTION};
use nalgebra::Matrix4;

/// Frame coordinates.
pub type Point = [f64; MAX_CUBE_DIM];

impl<const N: usize> ElementMap<N> {
    /// A point where the Jacobian falls to `least` of its value at the centre, or turns, if there is one.
    pub fn find_fold(&self, frame: &Frame, space_dim: usize, least: f64) -> Option<Point> {
        let corner =
            |v: usize| -> Point { std::array::from_fn(|c| frame.coordinates[v][c].into()) };
        let count = frame.coordinates.len();
        if let Some(placed) = &self.bubble {
            if self.distortion(frame).size < GENTLE_DISTORTION {
                return None;
            }
            let degree = placed.bubble.terms.iter().flat_map(|term| term.0).max()?;
            return self.search_fold(frame, least, FOLD_SAMPLES * usize::from(degree));
        }
        if N == 3 && self.dim == 2 {
            // The normal is affine, so its extremes are at the corners.
            let [first, along_u, along_v] = self.normal().0;
            let at = |[u, v, ..]: Point| {
                std::array::from_fn(|c| first[c] + u * along_u[c] + v * along_v[c])
            };
            let centre: [f64; N] = at([0.5; MAX_CUBE_DIM]);
            return (0..count)
                .map(corner)
                .find(|&point| dot(&at(point), &centre) <= least * dot(&centre, &centre));
        }
        // Between the vertices too, but not at a pyramid's tip, where it has no value.
        let pairs = (0..count).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let middles =
            pairs.map(|(a, b)| std::array::from_fn(|c| 0.5 * (corner(a)[c] + corner(b)[c])));
        let points = middles.filter(|point: &Point| self.is_below_tip(point));
        let (point, value) = self.least_jacobian(frame, space_dim, points);
        (value <= least).then_some(point)
    }

    /// On a lattice with this many steps, and then on ever finer ones about its worst point.
    fn search_fold(&self, frame: &Frame, least: f64, mut steps: usize) -> Option<Point> {
        let (factors, mut first, mut step) =
            (frame.factors(), [0.0; MAX_CUBE_DIM], 1.0 / steps as f64);
        for _ in 0..FOLD_HALVINGS {
            let place = |index: usize| {
                let digit = |c: usize| (index / (steps + 1).pow(c as u32) % (steps + 1)) as f64;
                let mut point: Point =
                    std::array::from_fn(|c| (first[c] + step * digit(c)).max(0.0));
                for axes in &factors {
                    let own = || (0..self.dim).filter(|c| axes >> c & 1 == 1);
                    let sum = own().map(|c| point[c]).sum::<f64>().max(1.0);
                    own().for_each(|c| point[c] /= sum);
                }
                point
            };
            let (point, value) =
                self.least_jacobian(frame, 3, (0..(steps + 1).pow(self.dim as u32)).map(place));
            if value <= least {
                return Some(point);
            }
            (first, step, steps) = (point.map(|c| c - step), 0.5 * step, 4);
        }
        None
    }

    /// The least Jacobian at some points, over that at the centre. Its sign is taken against the centre,
    /// or on a curved element, which may turn far, against the point halfway there.
    fn least_jacobian(
        &self,
        frame: &Frame,
        space_dim: usize,
        points: impl Iterator<Item = Point>,
    ) -> (Point, f64) {
        let (centre, dim): (Point, _) = (std::array::from_fn(|c| frame.centre(c)), self.dim);
        let mean = self
            .jacobian::<Baseline>(Columns(&centre.map(|c| [c; LANES])), space_dim)
            .largest();
        let (mut points, mut worst) = (points.peekable(), (centre, f64::from(mean > 1e-100)));
        let share = if self.bubble.is_some() { 0.5 } else { 0.0 };
        while points.peek().is_some() && worst.1 > 0.0 {
            let mut here = centre.map(|c| [c; LANES]);
            for (lane, point) in (0..LANES).zip(&mut points) {
                (0..dim).for_each(|c| here[c][lane] = point[c]);
            }
            let there: [_; MAX_CUBE_DIM] =
                std::array::from_fn(|c| here[c].map(|u| centre[c] + share * (u - centre[c])));
            let own = self.tangents::<Baseline>(Columns(&here), space_dim);
            // Orthogonal ones keep the digits of a sliver.
            let (axes, squares) = self.orthogonal_tangents::<Baseline>(Columns(&there), space_dim);
            let mut products = [[[0.0; LANES]; MAX_CUBE_DIM]; MAX_CUBE_DIM];
            for (a, b) in (0..dim).flat_map(|a| (0..dim).map(move |b| (a, b))) {
                products[a][b] =
                    (inner(&axes[a], &own[b], space_dim) / squares[a].sqrt()).to_array();
            }
            for lane in 0..LANES {
                let entry = |a: usize, b: usize| {
                    if a.max(b) < dim {
                        products[a][b][lane]
                    } else {
                        f64::from(a == b)
                    }
                };
                let value = Matrix4::from_fn(entry).determinant() / mean;
                if value < worst.1 {
                    worst = (here.map(|column| column[lane]), value);
                }
            }
        }
        worst
    }

    /// For each axis, the inverse of the cell's width across it, at its centre. It is for up to three
    /// dimensions.
    pub fn steepness(&self, frame: &Frame) -> [f64; 3] {
        let mut axes = [[0.0; 3]; 3];
        for (axis, mean) in axes.iter_mut().enumerate().take(self.dim) {
            *mean = [0, 1, 2]
                .map(|c| (self.axes[axis][c] + self.centred(frame, 1 << axis)[c]) / self.unit);
        }
        let [a, b, c] = axes;
        let (duals, volume) = match self.dim {
            3 => (
                [cross(&b, &c), cross(&c, &a), cross(&a, &b)].map(|face| norm(&face)),
                dot(&cross(&a, &b), &c).abs(),
            ),
            2 => ([norm(&b), norm(&a), 0.0], norm(&cross(&a, &b))),
            _ => ([1.0, 0.0, 0.0], norm(&a)),
        };
        duals.map(|dual| dual / (volume * self.unit + f64::MIN_POSITIVE))
    }

    /// The derivative of the product terms along some axes, at the centre.
    fn centred(&self, frame: &Frame, axes: u8) -> [f64; 3] {
        let mut sum = [0.0; 3];
        for term in self.terms().iter().filter(|term| term.axes & axes == axes) {
            let others = (0..3).filter(|c| (term.axes ^ axes) >> c & 1 == 1);
            let factor: f64 = others.map(|c| frame.centre(c)).product();
            (0..3).for_each(|c| sum[c] += factor * term.vector[c]);
        }
        sum
    }

    /// It is for up to three dimensions.
    pub fn distortion(&self, frame: &Frame) -> Distortion {
        let mut all = self
            .bubble
            .as_ref()
            .map_or(Distortion::default(), |placed| placed.bubble.distortion);
        if self.terms().is_empty() {
            return all;
        }
        for axes in [0b011u8, 0b101, 0b110, 0b111] {
            all.add_bend(
                2.0 / f64::from(1 << axes.count_ones()),
                &self.centred(frame, axes),
            );
        }
        let steepness = self.steepness(frame);
        let square = |axes: u8| {
            let (vector, own) = (
                self.centred(frame, axes),
                (0..3).filter(|c| axes >> c & 1 == 1),
            );
            own.map(|c| vector.map(|value| 0.5 * value * steepness[c]))
                .map(|change| dot(&change, &change))
                .sum::<f64>()
        };
        let (quadratic, cubic) = match self.dim {
            2 => (square(0b011), 0.0),
            _ => (
                square(0b011) + square(0b101) + square(0b110),
                0.5 * square(0b111).sqrt(),
            ),
        };
        all.size = (quadratic.max(cubic) + all.size * all.size).sqrt();
        all
    }
}
