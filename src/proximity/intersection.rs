//! The corners of the set where x = y on a tile, and which of them makes the best apex of each face.

use super::base::{Base, BaseFace, BasePoint, members};
use super::nearest::{Nearest, WolfeScratch};
use crate::error::Result;
use crate::tuning::{APEX_CANDIDATES, FAR_FACE};

/// What is known of one face.
#[derive(Clone, Copy, Debug, Default)]
struct Face {
    is_visited: bool,
    touches: bool,
    /// Roughly the number of points that its pieces take. Zero until it is known.
    cost: f32,
    /// The number of its apex among the corners.
    apex: Option<u16>,
}

/// Where a tile's x and y come within some reach of each other.
#[derive(Debug, Default)]
pub struct Intersection {
    /// The nearest point of each face that is within reach while none of its facets is, with the
    /// least face that holds it.
    corners: Vec<(BaseFace, Nearest)>,
    /// By the bits of each face.
    faces: Vec<Face>,
}

impl Intersection {
    pub fn find<const N: usize>(
        &mut self,
        base: &Base<'_, N>,
        reach: f64,
        wolfe: &mut WolfeScratch,
    ) -> Result<()> {
        let (whole, count) = (base.whole(), base.whole() as usize + 1);
        self.corners.clear();
        self.faces.clear();
        self.faces.try_reserve(count)?;
        self.faces.resize(count, Face::default());
        self.visit(base, whole, reach, wolfe)?;
        self.corners
            .sort_unstable_by_key(|&(face, _)| (face.count_ones(), face));
        self.cost(base, whole);
        Ok(())
    }

    /// The apex of the whole tile, or of a facet that does not hold its face's apex. `None` if that
    /// face is out of reach.
    pub fn apex(&self, face: BaseFace) -> Option<&Nearest> {
        Some(&self.corners[usize::from(self.faces[face as usize].apex?)].1)
    }

    /// Its corners, if it has just two.
    pub fn ends(&self) -> Option<[&BasePoint; 2]> {
        let [(_, a), (_, b)] = &self.corners[..] else {
            return None;
        };
        Some([&a.point, &b.point])
    }

    /// Lists the corners in a face, and returns whether it has any.
    fn visit<const N: usize>(
        &mut self,
        base: &Base<'_, N>,
        face: BaseFace,
        reach: f64,
        wolfe: &mut WolfeScratch,
    ) -> Result<bool> {
        let at = face as usize;
        if std::mem::replace(&mut self.faces[at].is_visited, true) {
            return Ok(self.faces[at].touches);
        }
        let mut nearest = None;
        if !self.corners.iter().any(|(least, _)| least & !face == 0) {
            let found = base.nearest(face, 1.0, wolfe)?;
            if found.distance > reach {
                self.faces[at].cost = base_cost(base.dim(face), found.longest / found.distance);
                return Ok(false);
            }
            nearest = Some(found);
        }
        for (facet, _) in base.facets(face) {
            if self.visit(base, facet, reach, wolfe)? {
                nearest = None;
            }
        }
        if let Some(mut nearest) = nearest {
            let least = members(face).filter(|&v| nearest.point[v] > 0.0);
            let least = least.map(|v| 1 << v).sum();
            base.refine(least, &mut nearest.point);
            self.corners.try_reserve(1)?;
            self.corners.push((least, nearest));
        }
        self.faces[at].touches = true;
        Ok(true)
    }

    /// Chooses the apices of a face and of its bases, so that their cost is least.
    fn cost<const N: usize>(&mut self, base: &Base<'_, N>, face: BaseFace) -> f32 {
        let known = self.faces[face as usize];
        if known.cost > 0.0 {
            return known.cost;
        }
        let (mut best, mut tried) = (None, 0);
        for apex in 0..self.corners.len() {
            let least = self.corners[apex].0;
            if least & !face == 0 && tried < APEX_CANDIDATES {
                let bases = base.facets(face).filter(|&(_, v)| least >> v & 1 == 1);
                let cost = bases.fold(1.0, |sum, (facet, _)| sum + self.cost(base, facet));
                if best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, apex as u16));
                }
                tried += 1;
            }
        }
        let cost = best.map_or_else(|| base_cost(base.dim(face), 1.0), |(cost, _)| cost);
        let known = &mut self.faces[face as usize];
        (known.cost, known.apex) = (cost, best.map(|(_, apex)| apex));
        cost
    }
}

/// Roughly the points of a base that is `ratio` times as long as it is far. They grow with that until
/// the base is split, and then with its logarithm.
fn base_cost(dim: usize, ratio: f64) -> f32 {
    let whole = ratio.min(2.0 / FAR_FACE);
    ((3.0 + 2.0 * whole).powi(dim as i32) * (1.0 + (ratio / whole).max(1.0).ln())) as f32
}
