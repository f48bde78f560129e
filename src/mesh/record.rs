//! What the pairs of an element need to know of it.

use crate::element::ElementMap;
use crate::numeric::{difference, dot};
use crate::polytope::Cell;
use crate::simd::Quad;

/// One element.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Record {
    pub cell: Cell,
    /// Whether it has a normal, and that is the same everywhere.
    pub is_flat: bool,
    /// Whether its nodes run against its normal, as those of a collapsed quadrilateral may.
    pub is_reversed: bool,
    /// The degree at which the lanes take its map, or zero if they do not.
    pub degree: u8,
    /// Where its nodes start.
    pub(super) start: u32,
    /// The ids of its first four nodes, or `u32::MAX`.
    pub corners: [u32; 4],
    pub diameter: f64,
    /// That of its affine part, which is infinite for a point.
    pub thickness: f64,
    /// The Jacobian of that part.
    pub measure: f64,
    /// The most that it is off that part.
    pub warp: f64,
    /// Elements that come this close to it may touch it, for all that their coordinates tell.
    pub blur: f64,
    /// The unit normal at its centre if it has one, and else zero.
    pub normal: Quad,
    /// The size of its bubble, if it has one.
    pub bulge: f64,

    /// Where the values of its map at that degree start, if that is above one.
    pub(super) lattice: usize,
}

impl Record {
    pub(super) fn new(cell: Cell, start: usize, corners: [u32; 4]) -> Self {
        Self {
            cell,
            is_flat: false,
            is_reversed: false,
            degree: u8::from(cell != Cell::PYRAMID),
            lattice: 0,
            start: start as u32,
            corners,
            diameter: 0.0,
            thickness: 0.0,
            measure: 0.0,
            warp: 0.0,
            blur: 0.0,
            normal: [0.0; 4],
            bulge: 0.0,
        }
    }

    /// The same with the diameter and the thickness of a map.
    pub(super) fn with_sizes<const N: usize>(self, map: &ElementMap<N>) -> Self {
        let vertices = map.vertices.iter().enumerate();
        let spans =
            vertices.flat_map(|(at, a)| map.vertices[..at].iter().map(|b| difference(a, b)));
        let diameter = spans
            .map(|span| dot(&span, &span))
            .fold(0.0, f64::max)
            .sqrt();
        Self {
            diameter,
            thickness: if map.dim == 0 {
                f64::INFINITY
            } else {
                map.thickness
            },
            ..self
        }
    }

    /// The diameter, the thickness, the measure and the warp.
    #[inline(always)]
    pub fn sizes(&self) -> Quad {
        [self.diameter, self.thickness, self.measure, self.warp]
    }
}
