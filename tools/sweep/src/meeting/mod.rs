//! Pairs that meet in any way, for a library that finds the contact from the coordinates.
//!
//! A pair is built on a binary grid, where it meets exactly. Then its second element is moved by a
//! gap, and both are turned and rounded.

mod contact;
mod flat;
mod place;
mod warped;

use crate::Vector;
use crate::exact::Flat;
use crate::pair::{Pair, Range, Side};
use fastrand::Rng;
use nalgebra::Matrix3;
use std::fmt;

/// An intersection this wide, against the elements and their coordinates, is not one of rounding.
pub const SURE_EXTENT: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// Along a part of an edge or a face of each.
    Hanging,
    /// A vertex on an edge or a face.
    Vertex,
    /// An edge or a face stands within the other element.
    Junction,
    Overlap,
    Crossing,
    /// A barycentric child, a smaller copy, or another small element.
    Inside,
    Duplicate,
    /// In a common face, but without common ids.
    Unmerged,
    /// In a common face, whose ids stand at nearly equal positions.
    Moved,
    Point,
    /// Quadrilaterals and hexahedra that are not flat, in several of these ways.
    Warped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Turned and moved without any.
    Grid,
    Double,
    Single,
    SixDigits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ids {
    Absent,
    Distinct,
    /// Common where the vertices were, before the gap and the rounding.
    Merged,
    /// Common at random.
    Misleading,
}

/// How a pair was made, and what the library may make of it.
#[derive(Clone, Debug)]
pub struct Meeting {
    pub rounding: Rounding,
    pub ids: Ids,
    /// How far the second element was moved, over the size of the pair.
    pub gap: f64,
    /// The least distance between faces that does not count as zero, as far as it is known.
    pub narrowest: f64,
    /// How far the library may move a vertex, to close what counts as zero or to flatten a polytope.
    pub play: f64,
    /// Whether a distance is too near that rounding to tell if it counts as zero.
    pub is_borderline: bool,
    /// Every power from this one on diverges, however the rounding is read.
    pub sure_limit: Option<f64>,
    /// None if it was warped.
    pub original: Option<Original>,
}

/// The pair with its gap, before it was turned and rounded.
#[derive(Clone, Debug)]
pub struct Original {
    pub flat: Flat,
    /// Takes its x - y to that of the pair: a rotation, negated if the elements changed places.
    pub turn: Matrix3<f64>,
    /// The farthest that a vertex is from where the turn alone would have put it.
    pub moved: f64,
    /// The powers below this are integrable on it.
    pub limit: f64,
    /// Its least distance between faces that do not meet, if the pair must count as meeting alike.
    pub narrowest: Option<f64>,
}

impl fmt::Display for Meeting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rounding, gap, ids) = (self.rounding, self.gap, self.ids);
        write!(f, "{rounding:?}, gap {gap:.0e}, ids {ids:?}")
    }
}

/// Two elements that meet exactly, in a frame of their own and without ids.
struct Draft {
    sides: [Side; 2],
    /// The dimension of the space that they span.
    dim: usize,
    polytopes: bool,
    /// A unit vector that leads the second element away from the first, where one does.
    normal: Vector,
    /// Of warped elements, the dimension of the intersection. That of flat ones is computed.
    contact: Option<usize>,
    /// Whether any move along the normal parts warped elements.
    parts: bool,
}

pub(crate) fn random(way: Way, range: Range, rng: &mut Rng) -> Pair {
    loop {
        let draft = match way {
            Way::Warped => warped::draft(rng),
            _ => flat::draft(way, range, rng),
        };
        let place = |draft| (0..10).find_map(|_| place::place(&draft, way, range, rng));
        if let Some(pair) = draft.and_then(place) {
            return pair;
        }
    }
}
