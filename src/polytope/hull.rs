//! Convex polytopes given by their vertices.

use super::dimension;
use super::faces::Faces;
use super::ladder::Ladder;
use super::vertex_list::{Local, VertexList};
use crate::error::{Result, fail};
use crate::limits::MAX_SPACE_DIM;
use crate::numeric::{in_unit, norm, resolution};
use crate::tuning::{
    FIXED_DEGREE_ROUGHNESS, PIVOT_SPREAD, ROUGHEST_FACE, SAME_DIGITS, UNSEEN_ROUGHNESS,
};
use once_cell::race::OnceBox;

/// A convex polytope: the hull of a list of vertices, each with a global id.
///
/// The vertices may come in any order. Those that are coplanar but for the rounding of their
/// coordinates form one face. A vertex in the middle of an edge is ignored, except on a polygon
/// where it is an end of the part shared with a neighbour.
#[derive(Clone, Debug)]
pub struct Polytope {
    pub(crate) list: VertexList,
    /// If not, the list's ids are its positions, and say nothing about other polytopes.
    pub(crate) has_ids: bool,
    /// What the caller stated, in the list's unit.
    flatness: Option<f64>,
    /// The faces as they were before the coordinates were rounded. Empty if they were not.
    coarse: Ladder,
    /// The faces of the hull of the vertices as they are. Empty if rounding has dented it.
    fine: OnceBox<Ladder>,
}

impl Polytope {
    /// The hull of `vertices[v * space_dim + c]`, which has `dim` dimensions. Vertex `v` has the id
    /// `ids[v]`; with no ids, it shares no vertex by id.
    ///
    /// The vertices may be off the planes of the polytope and of its faces by `flatness`, a length.
    /// With 0 that is judged from the coordinates: from single precision, or the digits they have.
    ///
    /// # Errors
    /// Vertices that span fewer dimensions, or are further off a plane of `dim`; a repeated id, a
    /// coordinate that is not finite, coincident vertices, a point inside the hull or inside one of
    /// its faces, or a size past the [limits](crate::limits).
    pub fn with_dim(
        space_dim: usize,
        dim: usize,
        flatness: f64,
        ids: &[i64],
        vertices: &[f64],
    ) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&flatness) {
            fail!(
                BadArgument,
                "flatness is {flatness}, and must be a length or 0"
            );
        }
        let has_ids = !ids.is_empty();
        let unnamed = if has_ids {
            0
        } else {
            vertices.len() / space_dim.max(1)
        };
        let positions: Vec<_> = (0..).take(unnamed).collect();
        let mut list =
            VertexList::new(space_dim, if has_ids { ids } else { &positions }, vertices)?;
        let flatness = (flatness > 0.0).then_some(flatness / list.unit);
        dimension::impose(&mut list, dim, flatness)?;
        Self::of_list(list, has_ids, flatness)
    }

    /// As [`Self::with_dim`], with the dimension inferred from the vertices. Each needs an id.
    ///
    /// # Errors
    /// Also a list that may be either a rounded polytope or a thin one of more dimensions.
    pub fn new(space_dim: usize, ids: &[i64], vertices: &[f64]) -> Result<Self> {
        let mut list = VertexList::new(space_dim, ids, vertices)?;
        dimension::infer(&mut list)?;
        Self::of_list(list, true, None)
    }

    fn of_list(list: VertexList, has_ids: bool, flatness: Option<f64>) -> Result<Self> {
        let mut polytope = Self {
            list,
            has_ids,
            flatness,
            coarse: Ladder::default(),
            fine: OnceBox::new(),
        };
        let (list, blur) = (&polytope.list, polytope.blur());
        let is_simplex = list.ids.len() == list.frame.dim + 1;
        let coarse = (blur > list.tolerance && !is_simplex).then(|| Ladder::coarse(list, blur));
        match coarse {
            Some(Ok(ladder)) => polytope.coarse = ladder,
            _ => polytope.fine = OnceBox::with_value(Box::new(Ladder::fine(list)?)),
        }
        Ok(polytope)
    }

    /// The dimension of the hull.
    pub fn dim(&self) -> usize {
        self.list.frame.dim
    }

    /// The number of coordinates of a vertex.
    pub fn space_dim(&self) -> usize {
        self.list.space_dim
    }

    /// How far the digits say that rounding has moved the vertices. Short numbers count as exact.
    fn displacement(&self) -> f64 {
        f64::from(self.list.looks_rounded) * self.list.displacement()
    }

    /// How far a vertex may be off a plane through others, and still be meant to lie on it.
    fn blur(&self) -> f64 {
        let judged = self.displacement().max(self.list.off_plane);
        (PIVOT_SPREAD * self.flatness.unwrap_or(judged))
            .min(ROUGHEST_FACE * self.list.width())
            .max(self.list.tolerance)
    }

    /// How far the boundary may be moved without an integral's `tolerance` seeing it.
    fn unseen(&self, tolerance: Option<f64>) -> f64 {
        let part = tolerance.map_or(FIXED_DEGREE_ROUGHNESS, |t| UNSEEN_ROUGHNESS * t);
        let stated = self.flatness.filter(|_| tolerance.is_none());
        (part * self.list.width())
            .max(stated.map_or(0.0, |_| self.blur()))
            .max(self.list.tolerance)
    }

    /// The ways to read its faces, the best for an integral's `tolerance` first: as they were
    /// before rounding, unless the tolerance can tell that from the hull of the vertices as they are.
    pub(crate) fn candidates(&self, tolerance: Option<f64>) -> impl Iterator<Item = &Faces> {
        let (list, unseen) = (&self.list, self.unseen(tolerance));
        let likeliest = self.coarse.faces(list).next();
        let coarse_first = likeliest.is_some_and(|faces| faces.roughness <= unseen);
        let fine = || Box::new(Ladder::fine(list).unwrap_or_default());
        let ladder = move |is_coarse| match is_coarse {
            true => &self.coarse,
            false => self.fine.get_or_init(fine),
        };
        let order = [coarse_first, !coarse_first].into_iter();
        order.flat_map(move |is_coarse| ladder(is_coarse).faces(list))
    }

    /// The best faces for an integral's `tolerance`.
    pub(crate) fn faces_for(&self, tolerance: Option<f64>) -> &Faces {
        let best = self.candidates(tolerance).next();
        best.expect("a polytope is built with its likeliest faces")
    }

    /// The faces that the caller most likely meant.
    pub(crate) fn faces(&self) -> &Faces {
        self.faces_for(Some(f64::INFINITY))
    }

    /// The local coordinates of a point of the polytope, and their uncertainty: rounding, and the
    /// noise that an integral's `tolerance` does not see. `None` for a point outside or off its plane.
    pub(crate) fn locate(&self, point: &[f64], tolerance: Option<f64>) -> Option<(Local, f64)> {
        let list = &self.list;
        if point.iter().any(|c| 0.25 * c.abs() > list.unit) {
            return None;
        }
        let (place, faces) = (in_unit(point, list.unit), self.faces_for(tolerance));
        let noise = 2.0 * list.off_plane + self.point_noise(point);
        let least = list.rounding() + 2.0 * faces.roughness.min(list.tolerance);
        let slack = list.rounding() + 2.0 * faces.roughness + noise.min(self.unseen(tolerance));
        let local = list.frame.coordinates(&place);
        let inside = faces.facets.iter().all(|f| f.height(&local) <= slack);
        (inside && list.frame.distance(&place) <= least + noise).then_some((local, slack))
    }

    /// How far rounding may have taken a point from the polytope that it lay on.
    fn point_noise(&self, point: &[f64]) -> f64 {
        let list = &self.list;
        if list.off_plane > list.rounding() {
            return self.flatness.unwrap_or(2.0 * self.displacement());
        }
        // The plane is exact, so only a point that was itself rounded can have left it. Rounding
        // would have kept a coordinate that is the same at all vertices.
        let differs = |(c, &own): (usize, &f64)| {
            own != list.vertices[c] && list.column(c).all(|value| value == list.vertices[c])
        };
        if self.displacement() <= list.rounding() || point.iter().enumerate().any(differs) {
            return 0.0;
        }
        // A point with no more digits than the vertices was rounded with them, and they moved too.
        let own = resolution(point) / list.unit;
        let scale = list.reach / norm(&in_unit::<MAX_SPACE_DIM>(point, list.unit));
        match SAME_DIGITS * own * scale >= list.resolution || own == 0.0 {
            true => 2.0 * self.displacement(),
            false => (list.space_dim as f64).sqrt() * own,
        }
    }
}
