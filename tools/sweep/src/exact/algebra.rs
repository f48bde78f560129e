//! Vectors, complex values and Gauss rules in double-double.

use crate::Vector;
use qd::Quad;
use std::ops::{Add, Mul, Sub};
use std::sync::OnceLock;

/// Lengths below this, in a pair of size one, are rounding.
pub const NOTHING: f64 = 1e-26;

#[derive(Clone, Copy)]
pub struct Tuple<const N: usize>(pub [Quad; N]);

pub type Point = Tuple<3>;
/// A real and an imaginary part.
pub type Value = Tuple<2>;

pub fn whole(n: usize) -> Quad {
    Quad::from(n as f64)
}

impl<const N: usize> Tuple<N> {
    pub const ZERO: Self = Self([Quad::ZERO; N]);

    pub fn dot(self, other: Self) -> Quad {
        (0..N).fold(Quad::ZERO, |sum, c| sum + self.0[c] * other.0[c])
    }

    pub fn norm(self) -> Quad {
        let square = self.dot(self);
        if square.0 == 0.0 {
            square
        } else {
            square.sqrt()
        }
    }

    pub fn unit(self) -> Self {
        self * self.norm().recip()
    }

    /// What is left after taking out the orthonormal `axes`; twice, for what rounding left of them.
    pub fn across(self, axes: &[Self]) -> Self {
        axes.iter()
            .chain(axes)
            .fold(self, |rest, &axis| rest - axis * axis.dot(rest))
    }
}

impl From<Vector> for Point {
    fn from(v: Vector) -> Self {
        Self(<[f64; 3]>::from(v).map(Quad::from))
    }
}

impl<const N: usize> Add for Tuple<N> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|c| self.0[c] + other.0[c]))
    }
}

impl<const N: usize> Sub for Tuple<N> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|c| self.0[c] - other.0[c]))
    }
}

impl<const N: usize> Mul<Quad> for Tuple<N> {
    type Output = Self;
    fn mul(self, factor: Quad) -> Self {
        Self(self.0.map(|c| c * factor))
    }
}

/// The span of some vectors, by Gram-Schmidt with the longest remainder first.
pub struct Span {
    pub axes: Vec<Point>,
    /// The vector that gave each axis, and its place in the list.
    pivots: Vec<(usize, Point)>,
}

impl Span {
    /// A remainder up to `thin` gives no axis.
    pub fn new(vectors: &[Point], thin: f64) -> Self {
        let mut span = Self {
            axes: Vec::new(),
            pivots: Vec::new(),
        };
        while span.axes.len() < vectors.len().min(3) {
            let rests = vectors.iter().map(|v| v.across(&span.axes)).enumerate();
            match rests.max_by(|(_, a), (_, b)| a.dot(*a).0.total_cmp(&b.dot(*b).0)) {
                Some((place, rest)) if rest.norm().0 > thin => {
                    span.axes.push(rest.unit());
                    span.pivots.push((place, vectors[place]));
                }
                _ => break,
            }
        }
        span
    }

    /// The projection of `target` as a sum of multiples of the vectors, each with its place.
    pub fn expand(&self, mut target: Point) -> Vec<(usize, Point)> {
        let term = |(axis, &(place, vector)): (&Point, &(usize, Point))| {
            let part = vector * (axis.dot(target) / axis.dot(vector));
            target = target - part;
            (place, part)
        };
        self.axes.iter().zip(&self.pivots).rev().map(term).collect()
    }
}

/// The nodes and weights of the Gauss rule on [0, 1], by rising node.
pub fn gauss(count: usize) -> &'static [(Quad, Quad)] {
    static RULES: [OnceLock<Vec<(Quad, Quad)>>; 32] = [const { OnceLock::new() }; 32];
    let node = |i: usize| {
        let mut x =
            Quad::from(-(std::f64::consts::PI * (i as f64 + 0.75) / (count as f64 + 0.5)).cos());
        let mut slope = Quad::ONE;
        for _ in 0..8 {
            let (mut previous, mut legendre) = (Quad::ONE, x);
            for n in 2..=count {
                let next = (whole(2 * n - 1) * x * legendre - whole(n - 1) * previous) / whole(n);
                (previous, legendre) = (legendre, next);
            }
            slope = whole(count) * (previous - x * legendre) / (Quad::ONE - x * x);
            x -= legendre / slope;
        }
        (
            (x + Quad::ONE) / whole(2),
            ((Quad::ONE - x * x) * slope * slope).recip(),
        )
    };
    RULES[count].get_or_init(|| (0..count).map(node).collect())
}
