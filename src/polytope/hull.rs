//! Convex polytopes given by their vertices.

use super::boundary::boundary;
use super::faces::Faces;
use super::vertex_list::{Local, VertexList};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::numeric::in_unit;
use crate::tuning::{HARMLESS_NOISE, HULL_NOISE, HULL_ROUNDING, HULL_STEP, TINY_EDGE};
use once_cell::race::OnceBox;

/// A convex polytope: the hull of a list of vertices, each with a global id.
///
/// The vertices may come in any order. Those that are coplanar to about 12 digits form one face.
/// A vertex in the middle of an edge is ignored, except on a polygon where it is an end of the
/// part shared with a neighbour.
#[derive(Clone, Debug)]
pub struct Polytope {
    pub(crate) list: VertexList,
    /// The faces at several tolerances, each found when first needed. Noise can make the likeliest,
    ///, which comes first, disagree with a neighbour's about the face they share.
    candidates: Vec<Candidate>,
}

/// A tolerance, and the faces at it if they are consistent.
type Candidate = (f64, OnceBox<Option<Faces>>);

impl Polytope {
    /// The hull of `vertices[v * space_dim + c]`, where vertex `v` has the id `ids[v]`.
    ///
    /// # Errors
    /// A repeated id, a coordinate that is not finite, coincident vertices, a point inside the hull
    /// or inside one of its faces, or a size past the [limits](crate::limits).
    pub fn new(space_dim: usize, ids: &[i64], vertices: &[f64]) -> Result<Self> {
        let list = VertexList::new(space_dim, ids, vertices)?;
        let candidates = find_faces(&list)?;
        Ok(Self { list, candidates })
    }

    /// The dimension of the hull.
    pub fn dim(&self) -> usize {
        self.list.frame.dim
    }

    /// The number of coordinates of a vertex.
    pub fn space_dim(&self) -> usize {
        self.list.space_dim
    }

    /// The faces at the likeliest tolerance, then at the others.
    pub(crate) fn candidates(&self) -> impl Iterator<Item = &Faces> {
        self.candidates.iter().filter_map(|(tolerance, faces)| {
            let find = || Faces::new(&self.list, &boundary(&self.list).ok()?, *tolerance).ok();
            faces.get_or_init(|| Box::new(find())).as_ref()
        })
    }

    /// The local coordinates of a point of the polytope, and their uncertainty: rounding, and the
    /// noise that the vertices show. `None` for a point outside or off its plane.
    pub(crate) fn locate(&self, point: &[f64]) -> Option<(Local, f64)> {
        let list = &self.list;
        if point.iter().any(|c| 0.25 * c.abs() > list.unit) {
            return None;
        }
        let (point, faces) = (in_unit(point, list.unit), self.faces());
        let slack = HULL_ROUNDING * list.reach + 2.0 * list.off_plane.max(faces.roughness);
        let local = list.frame.coordinates(&point);
        let inside = faces
            .facets
            .iter()
            .all(|facet| facet.height(&local) <= slack);
        (inside && list.frame.distance(&point) <= slack).then_some((local, slack))
    }

    /// The faces at the likeliest tolerance.
    pub(crate) fn faces(&self) -> &Faces {
        self.candidates()
            .next()
            .expect("a polytope is built with its likeliest faces")
    }
}

/// Tries the likeliest tolerance, then tighter ones, then looser ones.
fn find_faces(list: &VertexList) -> Result<Vec<Candidate>> {
    let rounding = HULL_ROUNDING * list.reach;
    let (shortest, [a, b]) = list.closest_pair();
    if shortest <= rounding {
        let (a, b) = (list.name(a), list.name(b));
        fail!(Degenerate, "{a} and {b} coincide to rounding");
    }
    let ladder = |factor: f64| {
        std::iter::successors(Some(list.tolerance), move |t| Some(t * factor)).skip(1)
    };
    let loosest =
        (HULL_STEP * HULL_STEP * HULL_NOISE * list.reach).min(HARMLESS_NOISE[1] * list.width());
    let mut tolerances = vec![list.tolerance];
    if list.frame.dim > 0 {
        tolerances.extend(ladder(1.0 / HULL_STEP).take_while(|&t| t >= rounding / HULL_STEP));
        tolerances.extend(ladder(HULL_STEP).take_while(|&t| t <= loosest));
    }

    let boundary = boundary(list)?;
    let mut errors = Vec::<Error>::new();
    for (at, &tolerance) in tolerances.iter().enumerate() {
        // A tighter look would turn a point inside a face into a vertex by its noise alone.
        let dented = errors.iter().any(|e| e.kind() == ErrorKind::NotConvex);
        if dented && tolerance < list.tolerance {
            continue;
        }
        match Faces::new(list, &boundary, tolerance) {
            Ok(faces) => {
                // Only tiny edges give cause to split a face that looks flat.
                let tiny_edges = shortest < TINY_EDGE * tolerance;
                let later = tolerances[at + 1..].iter();
                let later = later.filter(|&&t| tiny_edges || t > tolerance);
                let mut found = vec![(tolerance, OnceBox::with_value(Box::new(Some(faces))))];
                found.extend(later.map(|&t| (t, OnceBox::new())));
                return Ok(found);
            }
            Err(error) if error.kind() == ErrorKind::TooLarge && at == 0 => return Err(error),
            Err(error) => errors.push(error),
        }
    }
    let dented = errors.iter().position(|e| e.kind() == ErrorKind::NotConvex);
    Err(errors.swap_remove(dented.unwrap_or(0)))
}
