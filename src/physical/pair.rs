//! Two charts that agree on the common face.

use super::chart::{Chart, add_scaled, splat};
use super::pull_back::PullBack;
use crate::decomposition::Layout;
use crate::error::{Result, fail};
use crate::limits::{MAX_COORDINATE, MAX_SPACE_DIM};
use crate::rule::Columns;
use crate::simd::{Lanes, Registers};

/// Distances below this many times the largest coordinate are rounding.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The geometry of a pair, in a space of up to `N` dimensions.
#[derive(Clone, Debug)]
pub struct Pair<const N: usize> {
    pub charts: [Chart<N>; 2],
    pub layout: Layout,
    pub space_dim: usize,
    /// The number of common vertices.
    pub common: usize,
    /// The origin of x less that of y.
    pub offset: [f64; N],
    pub is_affine: bool,
    /// The product of the charts' units of volume.
    pub unit: f64,
    /// Elements that come this close touch.
    pub slack: f64,
    /// Warps up to this length do not matter.
    pub noise: f64,
    /// Set if the patches are not in the coordinates of the charts.
    pub pull_back: Option<PullBack>,
}

impl<const N: usize> Default for Pair<N> {
    fn default() -> Self {
        Self {
            charts: Default::default(),
            layout: Layout::default(),
            space_dim: 0,
            common: 0,
            offset: [0.0; N],
            is_affine: true,
            unit: 1.0,
            slack: 0.0,
            noise: 0.0,
            pull_back: None,
        }
    }
}

/// A pair in any space. Up to three dimensions, vectors stay in registers.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub space_dim: usize,
    pub low: Pair<3>,
    pub high: Pair<MAX_SPACE_DIM>,
}

/// Evaluates `$body` for the pair of a [`Geometry`] that is in use.
macro_rules! with_pair {
    (&mut $geometry:expr, $pair:ident => $body:expr) => {
        if $geometry.space_dim <= 3 {
            let $pair = &mut $geometry.low;
            $body
        } else {
            let $pair = &mut $geometry.high;
            $body
        }
    };
    (&$geometry:expr, $pair:ident => $body:expr) => {
        if $geometry.space_dim <= 3 {
            let $pair = &$geometry.low;
            $body
        } else {
            let $pair = &$geometry.high;
            $body
        }
    };
}
pub(crate) use with_pair;

/// The largest magnitude, or `None` past the limit. As bits, a NaN is past it too.
#[inline(always)]
pub fn largest_coordinate(coordinates: &[f64]) -> Option<f64> {
    let bits = coordinates
        .iter()
        .fold(0, |largest, c| c.abs().to_bits().max(largest));
    (bits <= MAX_COORDINATE.to_bits()).then_some(f64::from_bits(bits))
}

impl<const N: usize> Pair<N> {
    /// The number of coordinates to compute. The unused ones of a small space are zero.
    #[inline(always)]
    pub fn len(&self) -> usize {
        if N == 3 { 3 } else { self.space_dim }
    }

    /// False for one polytope with a singular set, where y has no vertices.
    #[inline]
    pub fn is_two_elements(&self) -> bool {
        !self.charts[1].vertices.is_empty()
    }

    /// Whether it is one polytope without a singular set, where y = x.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.is_two_elements()
            && self.layout.shared == self.layout.dims[0]
            && self.offset == [0.0; N]
    }

    /// The size of the larger element, to within a small factor.
    #[inline]
    pub fn extent(&self) -> f64 {
        let [x, y] = [self.charts[0].unit, self.charts[1].unit];
        if x > y { x } else { y }
    }

    /// Sets what follows from the charts, given the largest coordinate.
    #[inline(always)]
    pub fn finish(&mut self, largest: f64, measured: [usize; 2]) -> Result<()> {
        let [x, y] = &self.charts;
        self.offset = std::array::from_fn(|c| x.origin[c] - y.origin[c]);
        self.pull_back = None;
        self.is_affine = x.warps.is_empty() && y.warps.is_empty();
        self.slack = ROUNDING * largest + 1e-13 * x.unit.min(y.unit);
        let exponent = |unit: f64, dim: usize| ((unit.to_bits() >> 52) as i64 - 1023) * dim as i64;
        let exponent = exponent(x.unit, measured[0]) + exponent(y.unit, measured[1]);
        let tiny = |chart: &Chart<N>| chart.dim > 0 && chart.unit < 1.0 / MAX_COORDINATE;
        if exponent.abs() > 900 || tiny(x) || tiny(y) {
            return out_of_range(x.unit, y.unit);
        }
        self.unit = f64::from_bits(((exponent + 1023) as u64) << 52);
        Ok(())
    }

    /// The dimensions of x, y and the common face.
    #[inline(always)]
    pub fn dims(&self) -> [usize; 3] {
        [self.layout.dims[0], self.layout.dims[1], self.layout.shared]
    }

    /// The affine part of x - y. Every term vanishes on the common face, so none cancel near it.
    #[inline(always)]
    pub fn affine_difference<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        let ([x, y], [dim_x, dim_y, shared], len) = (&self.charts, self.dims(), self.len());
        let mut sum = splat::<R, N>(&self.offset);
        for axis in shared..dim_x {
            add_scaled(&mut sum, columns.get::<R>(axis), &x.axes[axis], len);
        }
        for axis in shared..dim_y {
            add_scaled(
                &mut sum,
                Lanes::<R>::zero() - columns.get::<R>(dim_x + axis),
                &y.axes[axis],
                len,
            );
        }
        for axis in 0..shared {
            add_scaled(
                &mut sum,
                columns.get::<R>(dim_x + dim_y + axis),
                &x.axes[axis],
                len,
            );
        }
        sum
    }

    /// x - y.
    #[inline(always)]
    pub fn difference<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; N] {
        let mut sum = self.affine_difference::<R>(columns);
        let in_face = |axes: u8| axes >> self.layout.shared == 0;
        for warp in &self.charts[0].warps {
            let factor = match in_face(warp.axes) {
                true => self.common_term::<R>(warp.axes, columns),
                false => self.charts[0].term::<R>(warp.axes, columns),
            };
            add_scaled(&mut sum, factor, &warp.vector, self.len());
        }
        for warp in &self.charts[1].warps {
            if !in_face(warp.axes) {
                let factor =
                    self.charts[1].term::<R>(warp.axes, columns.from(self.layout.start(1)));
                add_scaled(
                    &mut sum,
                    Lanes::<R>::zero() - factor,
                    &warp.vector,
                    self.len(),
                );
            }
        }
        let (x, y) = (columns, columns.from(self.layout.start(1)));
        let is_one = self.layout.dims == [self.layout.shared; 2];
        if let Some(crease) = &self.charts[0].crease {
            let factor = match is_one {
                true => crease.change::<R>([x, y, columns.from(self.layout.difference())]),
                false => crease.at(x),
            };
            add_scaled(&mut sum, factor, &self.charts[0].twist(), self.len());
        }
        if !is_one && let Some(crease) = &self.charts[1].crease {
            add_scaled(
                &mut sum,
                crease.at::<R>(y) * -1.0,
                &self.charts[1].twist(),
                self.len(),
            );
        }
        sum
    }

    /// The factor of a warp of the common face at x less that at y.
    #[inline(always)]
    fn common_term<R: Registers>(&self, axes: u8, columns: Columns<'_>) -> Lanes<R> {
        let (x, y) = (columns, columns.from(self.layout.start(1)));
        let apart = columns.from(self.layout.difference());
        let [change, at_y] = telescoped::<R>(&self.layout, axes, columns);
        let [chart_x, chart_y] = &self.charts;
        if chart_x.height.is_none() && chart_y.height.is_none() {
            return change;
        }
        // A pyramid shares its base or all of itself. Its height falls along its last axis.
        let fall = match (self.layout.shared, &chart_x.height, &chart_y.height) {
            (3, Some(height), _) => Lanes::<R>::zero() - height.change::<R>(apart),
            (_, Some(_), Some(_)) => x.get::<R>(2) - y.get::<R>(2),
            (_, Some(_), None) => x.get::<R>(2),
            _ => Lanes::<R>::zero() - y.get::<R>(2),
        };
        (change + at_y / chart_y.divisor::<R>(y) * fall) / chart_x.divisor::<R>(x)
    }
}

/// The product of some coordinates of the common face at x less that at y, and the latter.
#[inline(always)]
pub fn telescoped<R: Registers>(layout: &Layout, axes: u8, columns: Columns<'_>) -> [Lanes<R>; 2] {
    let (y, apart) = (
        columns.from(layout.start(1)),
        columns.from(layout.difference()),
    );
    let (mut change, mut at_y) = (Lanes::<R>::zero(), Lanes::<R>::one());
    for axis in 0..layout.shared {
        if axes >> axis & 1 == 1 {
            change = change * columns.get::<R>(axis) + at_y * apart.get::<R>(axis);
            at_y *= y.get::<R>(axis);
        }
    }
    [change, at_y]
}

#[cold]
fn out_of_range(x: f64, y: f64) -> Result<()> {
    fail!(
        NotFinite,
        "the elements have sizes near {x:.0e} and {y:.0e}, so their weights do not fit a double; \
         use another unit of length"
    )
}
