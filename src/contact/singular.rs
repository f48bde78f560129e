//! Labels one polytope whose integrand is singular on a plane or at a point.

use super::labelling::{FreePoint, Labelling};
use crate::error::{Result, fail};
use crate::numeric::{Flat, difference, nearest, norm};
use crate::polytope::{Polytope, VertexSet};

impl Labelling {
    /// Labels a polytope for the singular set spanned by `points[p * space_dim + c]`, and an
    /// integral's `tolerance`.
    pub fn singular(
        &mut self,
        polytope: &Polytope,
        points: &[f64],
        tolerance: Option<f64>,
    ) -> Result<()> {
        let space_dim = polytope.space_dim();
        if !points.len().is_multiple_of(space_dim) {
            let count = points.len();
            fail!(
                BadArgument,
                "{count} coordinates are not points in {space_dim} dimensions"
            );
        }
        if let Some(at) = points.iter().position(|c| !c.is_finite()) {
            let (p, c) = (at / space_dim, at % space_dim);
            fail!(
                NotFinite,
                "coordinate {c} of singular point {p} is {}",
                points[at]
            );
        }
        // A plane must hold the whole of a rounded face: on the hull as it is, the rest of that face
        // would be a hair away, which changes the integral by far more than the hair.
        let faces = match points.len() > space_dim {
            true => polytope.faces(),
            false => polytope.faces_for(tolerance),
        };
        self.lists[0].set(faces);
        self.shared.clear();
        (self.free_point, self.common_dim) = (None, None);
        match points.len() / space_dim {
            0 => {}
            1 => self.place_point(polytope, points, tolerance),
            _ => self.place_plane(polytope, points)?,
        }
        if self.common_dim == Some(polytope.dim()) {
            fail!(
                BadSingularSet,
                "the singular set has {} dimensions and contains the whole polytope",
                polytope.dim()
            );
        }
        self.label(faces, 1);
        Ok(())
    }

    /// Whether a facet, in labels, contains the free singular point.
    pub fn facet_holds_point(&self, facet: &VertexSet) -> bool {
        self.lists[0].facets.binary_search(&(*facet, true)).is_ok()
    }

    fn place_point(&mut self, polytope: &Polytope, point: &[f64], tolerance: Option<f64>) {
        let Some((local, slack)) = polytope.locate(point, tolerance) else {
            self.free_point = Some(FreePoint::Off);
            return;
        };
        let faces = polytope.faces_for(tolerance);
        let gap = |v: usize| norm(&difference(&polytope.list.local[v], &local));
        let closest = faces
            .vertices()
            .iter()
            .min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        if let Some(vertex) = closest.filter(|&v| gap(v) <= slack) {
            self.shared.push([vertex; 2]);
            self.common_dim = Some(0);
        } else {
            self.free_point = Some(FreePoint::On);
            for (facet, marked) in faces.facets.iter().zip(&mut self.lists[0].facets) {
                marked.1 = facet.height(&local) >= -slack;
            }
        }
    }

    fn place_plane(&mut self, polytope: &Polytope, points: &[f64]) -> Result<()> {
        let mut given = VertexSet::default();
        for (p, point) in points.chunks(polytope.space_dim()).enumerate() {
            let gap = |v: usize| -> f64 {
                polytope
                    .list
                    .vertex(v)
                    .iter()
                    .zip(point)
                    .map(|(a, b)| (a - b).abs())
                    .sum()
            };
            let near = (0..polytope.list.ids.len()).filter(|&v| polytope.list.stands_at(v, point));
            match near.min_by(|&a, &b| gap(a).total_cmp(&gap(b))) {
                Some(vertex) => given.insert(vertex),
                None => fail!(
                    BadSingularSet,
                    "singular point {p} at {point:?} is not a vertex of the polytope; where \
                     there are several, each must be one"
                ),
            }
        }
        let (faces, local) = (polytope.faces(), &polytope.list.local);
        let tolerance = faces.tolerance;
        let plane = Flat::span(local, || given.iter(), |_, height| height > tolerance);
        // A face is known better than the plane through a few of its vertices, which may be close.
        let mut singular = faces.closure(&given);
        let face = faces
            .lattice
            .find(&singular)
            .map(|f| &faces.lattice.faces[f]);
        let face = face.filter(|face| face.dim == plane.dim || singular.is_subset(&given));
        if face.is_none() {
            let on_plane = |&v: &usize| plane.distance(&local[v]) <= 2.0 * tolerance;
            singular = faces.vertices().iter().filter(on_plane).collect();
            // Small faces first, so that the message names the smallest that is cut.
            let regular = faces
                .lattice
                .faces
                .iter()
                .filter(|f| (f.vertices & singular).is_empty());
            for face in
                (1..=polytope.dim()).flat_map(|d| regular.clone().filter(move |f| f.dim == d))
            {
                self.offsets.clear();
                self.offsets
                    .extend(face.vertices.iter().map(|v| plane.offset(&local[v])));
                self.weights.resize(self.offsets.len(), 0.0);
                let gap = norm(&nearest(&self.offsets, &mut self.weights));
                let holds_given = faces.mid_edge.iter().any(|mid| {
                    given.contains(mid.point) && face.vertices == mid.ends.into_iter().collect()
                });
                if gap <= 2.0 * tolerance || holds_given {
                    fail!(
                        BadSingularSet,
                        "the singular set through ids {:?} meets the face with ids {:?}, but \
                         none of its vertices; split the polytope there",
                        polytope.list.ids_of(&given),
                        polytope.list.ids_of(&face.vertices)
                    );
                }
            }
        }
        self.shared.extend(singular.iter().map(|v| [v; 2]));
        self.common_dim = Some(face.map_or(plane.dim, |face| face.dim));
        Ok(())
    }
}
