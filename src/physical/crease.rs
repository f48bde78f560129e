//! A map for pyramids that is a polynomial on each of two tetrahedra.
//!
//! A pyramid's own map divides the term u v by the height h below the tip, where it is not smooth.
//! But the term u v + (1 - h) max(u + v - h, 0) is the same on every face, so it fills the same solid.
//! It has a *crease* on the plane through the tip and a diagonal of the base.

use super::chart::Height;
use super::pair::Pair;
use super::polytopes::Locals;
use super::twist::Twist;
use super::unwarp::Unwarp;
use crate::contact::Orientation;
use crate::error::{Result, fail};
use crate::rule::Columns;
use crate::simd::{Lanes, Registers, WithDifference};

/// (1 - h) max(u_a + u_b - h, 0).
#[derive(Clone, Copy, Debug)]
pub struct Crease {
    /// The axes to the ends of its diagonal.
    pub axes: [usize; 2],
    pub height: Height,
}

impl Crease {
    /// 1 - h, and u_a + u_b - h.
    #[inline(always)]
    fn factors<R: Registers>(&self, place: Columns<'_>) -> [Lanes<R>; 2] {
        let (gain, [a, b]) = (self.height.change::<R>(place), self.axes);
        [
            Lanes::<R>::splat(1.0 - self.height.constant) - gain,
            place.get::<R>(a) + place.get::<R>(b) - gain - self.height.constant,
        ]
    }

    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        let [rise, level] = self.factors::<R>(place);
        rise * level.max(0.0)
    }

    /// The derivative along an axis.
    #[inline(always)]
    pub fn slope<R: Registers>(&self, axis: usize, place: Columns<'_>) -> Lanes<R> {
        let ([rise, level], slope) = (self.factors::<R>(place), self.height.slopes[axis]);
        (rise * (f64::from(self.axes.contains(&axis)) - slope) - level * slope) * level.step()
    }

    /// [`Self::factors`] at two points of one element. `apart` is x - y.
    #[inline(always)]
    pub fn both_factors<R: Registers>(
        &self,
        [x, y, apart]: [Columns<'_>; 3],
    ) -> [WithDifference<R>; 2] {
        let (at_x, at_y) = (self.factors::<R>(x), self.factors::<R>(y));
        let (gain, [a, b]) = (self.height.change::<R>(apart), self.axes);
        let step = apart.get::<R>(a) + apart.get::<R>(b) - gain;
        [
            WithDifference::new(at_x[0], at_y[0], gain * -1.0),
            WithDifference::new(at_x[1], at_y[1], step),
        ]
    }

    /// The value at x less that at y, without cancellation.
    #[inline(always)]
    pub fn change<R: Registers>(&self, places: [Columns<'_>; 3]) -> Lanes<R> {
        let [rise, level] = self.both_factors::<R>(places);
        (rise * level.positive()).apart
    }
}

impl<const N: usize> Pair<N> {
    /// Gives the rational pyramids their creased maps, and finds the coordinates of the vertices.
    /// Returns the degrees that basis functions of these degrees then have. No piece may cross a crease.
    pub fn crease(
        &mut self,
        orientation: &Orientation,
        mut degrees: [u32; 2],
        locals: &mut Locals,
    ) -> Result<[u32; 2]> {
        for (side, (chart, frame)) in self.charts.iter_mut().zip(&orientation.frames).enumerate() {
            let locals = &mut locals[side];
            chart.locate_vertices(0, 0, locals)?;
            if let Some(height) = chart.height.filter(|_| chart.is_rational()) {
                if !chart.spans((0..locals.len()).collect(), 3, self.noise) {
                    fail!(
                        ToleranceUnreachable,
                        "the vertices of a pyramid span four dimensions, so it is not smooth at \
                         its tip; use fixed degrees, or split it into tetrahedra"
                    );
                }
                let twist = Twist::of_pyramid(frame, locals, Some(height));
                let crease = Crease {
                    axes: twist.axes,
                    height,
                };
                (chart.crease, chart.unwarp) =
                    (Some(crease), Some(Unwarp::Pyramid(twist, Some(crease))));
                chart.bending.tilt = 0.0;
                // The basis is a polynomial in x, and x is quadratic.
                degrees[side] *= 2;
            }
            chart.height = None;
            for (local, corner) in locals.iter_mut().zip(&frame.coordinates) {
                *local = corner.map(f64::from);
            }
        }
        Ok(degrees)
    }
}
