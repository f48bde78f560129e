//! The map of a quadrilateral or a pyramid in affine coordinates, which has an inverse in closed form.

use super::chart::Height;
use crate::polytope::dot;
use crate::rule::Columns;
use crate::vector::{Lanes, Registers};

/// p = u + vector w, with w = u_a u_b / height(u).
#[derive(Clone, Copy, Debug)]
pub struct Twist {
    pub axes: [usize; 2],
    pub vector: [f64; 3],
    pub height: Option<Height>,
}

/// What solving for u at some points p gives.
pub struct Solution<R> {
    pub w: Lanes<R>,
    /// u_a and u_b.
    pub along: [Lanes<R>; 2],
    /// The Jacobian times the height. The inverse has branch points where it vanishes.
    pub root: Lanes<R>,
}

impl Twist {
    /// w is the lesser root of a quadratic.
    #[inline(always)]
    pub fn solve<R: Registers>(&self, place: Columns<'_>) -> Solution<R> {
        let ([a, b], vector) = (self.axes, self.vector);
        let (p, q) = (place.get::<R>(a), place.get::<R>(b));
        let (height, rise) = match &self.height {
            Some(height) => (height.at(place), dot(&height.slopes, &vector)),
            None => (Lanes::one(), 0.0),
        };
        let (middle, product) = (height + q * vector[a] + p * vector[b], p * q);
        let discriminant = middle * middle - product * (4.0 * (vector[a] * vector[b] + rise));
        let root = discriminant.max(0.0).sqrt();
        let w = product * 2.0 / (middle + root).max(f64::MIN_POSITIVE);
        Solution {
            w,
            along: [p - w * vector[a], q - w * vector[b]],
            root,
        }
    }
}
