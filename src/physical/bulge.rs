//! What a change of coordinates leaves of a warp that it cannot remove.
//!
//! A warped quadrilateral is a graph over a flat one: its *lift* is normal to that plane.
//!
//! A pyramid's map divides the term u v by the height h below the tip, where it is not smooth. But
//! the term u v + (1 - h) max(u + v - h, 0) is the same on every face, so it fills the same solid.
//! It is a polynomial on either side of its *crease*, the plane through the tip and a diagonal of
//! the base.

use super::chart::Height;
use super::twist::{Solution, Twist};
use crate::rule::Columns;
use crate::vector::{Lanes, Registers};

/// A term of a chart: `vector` times a function of the coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Bulge<const N: usize> {
    pub vector: [f64; N],
    pub profile: Profile,
}

#[derive(Clone, Copy, Debug)]
pub enum Profile {
    /// The w of a quadrilateral's twist.
    Lift(Twist),
    Crease(Crease),
}

/// (1 - h) max(u_a + u_b - h, 0).
#[derive(Clone, Copy, Debug)]
pub struct Crease {
    pub axes: [usize; 2],
    pub height: Height,
}

impl Crease {
    /// 1 - h, and u_a + u_b - h.
    #[inline(always)]
    fn factors<R: Registers>(&self, place: Columns<'_>) -> [Lanes<R>; 2] {
        let (fall, [a, b]) = (self.height.change::<R>(place), self.axes);
        [
            Lanes::<R>::splat(1.0 - self.height.constant) - fall,
            place.get::<R>(a) + place.get::<R>(b) - fall - self.height.constant,
        ]
    }

    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        let [rise, level] = self.factors::<R>(place);
        rise * level.max(0.0)
    }
}

impl Profile {
    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        match self {
            Self::Lift(twist) => twist.solve::<R>(place).w,
            Self::Crease(crease) => crease.at(place),
        }
    }

    /// The derivative along an axis.
    #[inline(always)]
    pub fn slope<R: Registers>(&self, axis: usize, place: Columns<'_>) -> Lanes<R> {
        match self {
            Self::Lift(twist) => {
                let Solution { along, root, .. } = twist.solve::<R>(place);
                along[1 - axis] / root
            }
            Self::Crease(crease) => {
                let ([rise, level], slope) =
                    (crease.factors::<R>(place), crease.height.slopes[axis]);
                let is_past = (level * 1e300).max(0.0).min(1.0);
                (rise * (f64::from(crease.axes.contains(&axis)) - slope) - level * slope) * is_past
            }
        }
    }

    /// The value at x less that at y on one element, without cancellation. `apart` is x - y.
    #[inline(always)]
    pub fn change<R: Registers>(&self, [x, y, apart]: [Columns<'_>; 3]) -> Lanes<R> {
        match self {
            Self::Lift(twist) => {
                let (u, v) = (twist.solve::<R>(y).along[0], twist.solve::<R>(x).along[1]);
                (apart.get::<R>(0) * v + apart.get::<R>(1) * u)
                    / (v * twist.vector[0] + u * twist.vector[1] + 1.0)
            }
            Self::Crease(crease) => {
                let ([_, at_x], [rise, at_y]) = (crease.factors::<R>(x), crease.factors::<R>(y));
                let (at_x, at_y) = (at_x.max(0.0), at_y.max(0.0));
                let (fall, [a, b]) = (crease.height.change::<R>(apart), crease.axes);
                let step = apart.get::<R>(a) + apart.get::<R>(b) - fall;
                rise * step.min(at_x).max(Lanes::<R>::zero() - at_y) - fall * at_x
            }
        }
    }
}
