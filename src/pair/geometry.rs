//! Two maps that agree on the common face.

use super::pull_back::PullBack;
use crate::decomposition::{Layout, MAX_FACTORS, MAX_SPAN};
use crate::element::{ElementMap, Substitution};
use crate::error::{Result, fail};
use crate::limits::{MAX_COORDINATE, MAX_SPACE_DIM};
use crate::numeric::{Flat, Qr, difference};
use crate::options::{Contacts, Options};
use crate::rule::wave_rate;
use crate::tuning::{
    CLOSE_FACE, MOST_FIXED_REACH, MOST_REACH, ROUNDING, SLACK, UNSEEN_REACH, ZERO_GAP,
};

/// The geometry of a pair, in a space of up to `N` dimensions.
#[derive(Clone, Debug)]
pub struct Pair<const N: usize> {
    pub maps: [ElementMap<N>; 2],
    /// Whether an element has been given coordinates in which its bases or its Jacobian are no polynomials.
    pub is_bent: bool,
    /// Those of the layout in the reference coordinates.
    pub cell_factors: [u8; MAX_FACTORS],
    pub layout: Layout,
    pub space_dim: usize,
    /// The number of common vertices.
    pub common: usize,
    /// The origin of x less that of y.
    pub offset: [f64; N],

    /// The product of the maps' units of volume.
    pub unit: f64,
    /// The rounding of the coordinates, as a length.
    pub rounding: f64,
    /// Elements that come this close touch.
    pub slack: f64,
    /// Set if it may get a finite part, which jumps where a gap opens. Only a gap up to this, the rounding that
    /// the coordinates show, is then closed. Unlike the rest, it outlasts a new placement.
    pub resolved: Option<f64>,
    /// Product terms and warps up to the second length are dropped, and count in `moved` from the first.
    pub noise: [f64; 2],
    /// How far the maps may be from the caller's, where that is more than rounding.
    pub moved: f64,
    /// The directions of the components of x - y, if the layout has those.
    pub span: Qr<N, MAX_SPAN>,
    /// Set if the patches are not in reference coordinates.
    pub pull_back: Option<PullBack>,
}

impl<const N: usize> Default for Pair<N> {
    fn default() -> Self {
        Self {
            maps: Default::default(),
            layout: Layout::default(),
            space_dim: 0,
            common: 0,
            offset: [0.0; N],
            is_bent: false,
            cell_factors: [0; MAX_FACTORS],
            unit: 1.0,
            rounding: 0.0,
            slack: 0.0,
            resolved: None,
            noise: [0.0; 2],
            moved: 0.0,
            span: Qr::of([]),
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

impl<const N: usize> Pair<N> {
    /// The number of coordinates to compute. The unused ones of a small space are zero.
    #[inline(always)]
    pub fn len(&self) -> usize {
        if N == 3 { 3 } else { self.space_dim }
    }

    /// Whether the patches' coordinates give x - y affinely, and polynomials for all else.
    #[inline(always)]
    pub fn is_affine(&self) -> bool {
        self.maps[0].is_affine() && self.maps[1].is_affine() && !self.is_bent
    }

    #[inline(always)]
    pub fn is_curved(&self) -> bool {
        self.maps[0].bubble.is_some() || self.maps[1].bubble.is_some()
    }

    /// Whether they give x - y affinely.
    pub fn has_affine_difference(&self) -> bool {
        self.maps.iter().all(ElementMap::is_affine)
            && !self.pull_back.as_ref().is_some_and(PullBack::moves_points)
    }

    #[inline(always)]
    pub fn substitution(&self, side: usize) -> Option<&Substitution> {
        self.pull_back.as_ref()?.sides[side].as_ref()
    }

    /// Refuses bases for which no tolerance holds.
    #[inline]
    pub fn check_tips(&self, basis_degrees: [u32; 2]) -> Result<()> {
        let hides_a_tip = |side: usize| {
            self.substitution(side)
                .is_some_and(Substitution::hides_a_tip)
        };
        if (0..2).any(|side| basis_degrees[side] > 0 && hides_a_tip(side)) {
            fail!(
                ToleranceUnreachable,
                "on a pyramid whose base is not a parallelogram, polynomials in the reference \
                 coordinates are not smooth at the tip; use a constant basis, or fixed degrees"
            );
        }
        Ok(())
    }

    /// False for one polytope with a singular set, where y has no vertices.
    #[inline]
    pub fn is_two_elements(&self) -> bool {
        !self.maps[1].vertices.is_empty()
    }

    /// Whether it is one polytope without a singular set, where y = x.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.is_two_elements()
            && self.layout.shared == self.layout.dims[0]
            && self.offset == [0.0; N]
    }

    /// The most dimensions in which y can come near a given x. A power from this on may diverge.
    #[inline]
    pub fn singular_dim(&self) -> usize {
        let [x, y, shared] = self.dims();
        if self.is_two_elements() {
            x.max(y)
        } else {
            x - shared
        }
    }

    /// Whether all lies in the plane of the element that has more dimensions.
    pub fn is_coplanar(&self) -> bool {
        let side = usize::from(self.maps[1].dim > self.maps[0].dim);
        let (own, other) = (&self.maps[side], &self.maps[1 - side]);
        let plane = Flat::span(
            &own.vertices,
            || 0..own.vertices.len(),
            |flat, _| flat.dim < own.dim,
        );
        let offset = self.offset.map(|c| if side == 0 { c } else { -c });
        // A singular point has no vertex.
        let point = other.vertices.is_empty().then_some(&[0.0; N]);
        let others = other
            .vertices
            .iter()
            .chain(point)
            .map(|vertex| difference(vertex, &offset));
        let mut all = own.vertices.iter().copied().chain(others);
        !self.is_curved() && all.all(|vertex| plane.distance(&vertex) <= self.least_reach())
    }

    /// The size of the larger element, to within a small factor.
    #[inline]
    pub fn extent(&self) -> f64 {
        let [x, y] = [self.maps[0].unit, self.maps[1].unit];
        if x > y { x } else { y }
    }

    /// The longest term of x - y that can cancel. From a common face, none is longer than the smaller element.
    #[inline]
    pub fn cancelling_length(&self) -> f64 {
        match self.common {
            0 => self.extent(),
            _ => self.maps[0].unit.min(self.maps[1].unit),
        }
    }

    /// Roughly the time of a point, over that on two warped quadrilaterals.
    pub fn cost(&self) -> u64 {
        let terms = self
            .maps
            .iter()
            .flat_map(|map| &map.bubble)
            .map(|placed| 8 + placed.bubble.terms.len());
        let moving = self.pull_back.as_ref().is_some_and(PullBack::moves_points) || self.is_bent;
        (1 + usize::from(moving)
            + usize::from(self.layout.is_tiled())
            + terms.sum::<usize>() / 32
            + self.len() / 4) as u64
    }

    /// That of the thinner element. Two points have none.
    #[inline]
    pub fn thickness(&self) -> f64 {
        let least = self.maps[0].thickness.min(self.maps[1].thickness);
        if least.is_finite() { least } else { 0.0 }
    }

    /// A move of a vertex that changes the integral by about half of what the options allow, where
    /// the elements are no closer than they are thick.
    #[inline]
    pub fn unseen_reach(&self, options: &Options) -> f64 {
        let accuracy = options
            .tolerance
            .unwrap_or_else(|| options.accuracy().min(MOST_FIXED_REACH));
        let alpha = options.singularity.exponents()[1].abs().max(1.0);
        // Two parts are for the Jacobians.
        let steepness = 2.0 + alpha + wave_rate(options.wavenumber, options.decay) * self.extent();
        (UNSEEN_REACH * accuracy / steepness).min(MOST_REACH) * self.thickness()
    }

    /// The distance within which elements that need not conform touch, whatever the tolerance.
    #[inline]
    pub fn least_reach(&self) -> f64 {
        (ZERO_GAP * self.rounding)
            .max(self.resolved.unwrap_or(0.0))
            .min(MOST_REACH * self.thickness())
    }

    /// The distance within which they are first taken to touch.
    #[inline]
    pub fn first_reach(&self, options: &Options) -> f64 {
        match self.resolved {
            Some(_) => self.least_reach(),
            None => self.unseen_reach(options).max(self.least_reach()),
        }
    }

    /// Makes a pair that need not conform fail as a conforming one if dropped terms could have parted it.
    #[inline]
    pub fn widen_slack(&mut self, options: &Options) {
        if options.contacts == Contacts::ByGeometry {
            // Fixed degrees do nothing about a gap.
            let gap = options
                .tolerance
                .map_or(CLOSE_FACE * self.thickness(), |_| 0.0);
            self.slack = self
                .slack
                .max(self.unseen_reach(options))
                .max(self.least_reach())
                .max(gap);
        }
    }

    /// Counts a product term or a warp that was dropped.
    #[inline]
    pub fn count_move(&mut self, length: f64) {
        let [harmless, most] = self.noise;
        if most > harmless && length > harmless.max(ZERO_GAP * self.rounding) {
            self.moved += length;
        }
    }

    /// Sets what follows from the maps, given the largest coordinate.
    #[inline(always)]
    pub fn finish(&mut self, largest: f64, measured: [usize; 2]) -> Result<()> {
        let [x, y] = &self.maps;
        self.offset = std::array::from_fn(|c| x.origin[c] - y.origin[c]);
        self.pull_back = None;
        (self.is_bent, self.cell_factors) = (false, self.layout.cell_factors);
        (self.rounding, self.moved) = (ROUNDING * largest, 0.0);
        self.slack = self.rounding + SLACK * x.unit.min(y.unit);
        let exponent = |unit: f64, dim: usize| ((unit.to_bits() >> 52) as i64 - 1023) * dim as i64;
        let exponent = exponent(x.unit, measured[0]) + exponent(y.unit, measured[1]);
        let tiny = |map: &ElementMap<N>| map.dim > 0 && map.unit < 1.0 / MAX_COORDINATE;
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
}

#[cold]
fn out_of_range(x: f64, y: f64) -> Result<()> {
    fail!(
        NotFinite,
        "the elements have sizes near {x:.0e} and {y:.0e}, so their weights do not fit a double; \
         use another unit of length"
    )
}
