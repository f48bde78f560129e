//! The terms that a map has besides its affine part.

use crate::contact::Frame;
use crate::limits::MAX_CUBE_DIM;
use crate::numeric::difference;
use crate::rule::Columns;
use crate::simd::{Lanes, Registers, WithDifference};

/// A term of a multilinear map: `vector` times the product of the coordinates in the bits `axes`.
#[derive(Clone, Copy, Debug)]
pub struct Term<const N: usize> {
    pub axes: u8,
    pub vector: [f64; N],
}

impl<const N: usize> Default for Term<N> {
    fn default() -> Self {
        Self {
            axes: 0,
            vector: [0.0; N],
        }
    }
}

/// The terms of more than one axis, by differences along each axis in turn. `vertex` takes a label.
pub fn multilinear_terms<const N: usize>(
    frame: &Frame,
    vertex: impl Fn(usize) -> [f64; N],
) -> impl Iterator<Item = Term<N>> {
    let mut terms = [[0.0; N]; 1 << MAX_CUBE_DIM];
    let all = || (0..frame.order.len()).map(|label| frame.steps(label) as usize);
    all()
        .enumerate()
        .for_each(|(label, axes)| terms[axes] = vertex(label));
    for bit in (0..frame.axes.len()).map(|axis| 1 << axis) {
        for axes in all().filter(|axes| axes & bit != 0) {
            terms[axes] = difference(&terms[axes], &terms[axes ^ bit]);
        }
    }
    let products = all().filter(|axes| axes.count_ones() > 1);
    products.map(move |axes| Term {
        axes: axes as u8,
        vector: terms[axes],
    })
}

/// The affine function that is 1 on a pyramid's base and 0 at its tip. It divides the product term.
#[derive(Clone, Copy, Debug)]
pub struct Height {
    pub constant: f64,
    pub slopes: [f64; 3],
}

impl Height {
    /// What it gains from the origin to the points.
    #[inline(always)]
    pub fn change<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        place.get::<R>(0) * self.slopes[0]
            + place.get::<R>(1) * self.slopes[1]
            + place.get::<R>(2) * self.slopes[2]
    }

    #[inline(always)]
    pub fn at<R: Registers>(&self, place: Columns<'_>) -> Lanes<R> {
        self.change::<R>(place) + self.constant
    }
}

/// The term (1 - h) max(u_a + u_b - h, 0) of a pyramid's *two-tetrahedron map*.
///
/// A pyramid's own map divides u_a u_b by h, and is not smooth at the tip. But u_a u_b plus this is
/// the same on every face, so it fills the same solid. It is a polynomial on either side of the
/// *crease*, the plane through the tip and a diagonal of the base.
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
