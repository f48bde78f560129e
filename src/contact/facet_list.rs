//! The vertices and facets of one polytope of a problem.

use crate::numeric::{difference, norm};
use crate::polytope::{Faces, Lattice, Polytope, VertexSet};

/// In positions of the caller's list at first, and in labels after [`FacetList::relabel`].
#[derive(Default)]
pub struct FacetList {
    pub dim: usize,
    pub vertices: VertexSet,
    /// Each facet, and whether it holds the free singular point.
    pub facets: Vec<(VertexSet, bool)>,
}

impl FacetList {
    pub fn set(&mut self, faces: &Faces) {
        (self.dim, self.vertices) = (faces.lattice.dim(), faces.vertices());
        self.facets.clear();
        self.facets
            .extend(faces.facets.iter().map(|facet| (facet.vertices, false)));
    }

    /// Takes these faces, and returns the vertices and dimension of the one that the `shared`
    /// points make up, if they do. An edge of a polygon is split at the ends of its shared part.
    pub fn set_with_face(
        &mut self,
        polytope: &Polytope,
        faces: &Faces,
        shared: &VertexSet,
    ) -> Option<(VertexSet, usize)> {
        self.set(faces);
        let face = faces.closure(shared);
        let dim = faces.lattice.faces[faces.lattice.find(&face)?].dim;
        if face.is_subset(shared) {
            return Some((face, dim));
        }
        if (self.dim, dim) != (2, 1) {
            return None;
        }
        let (start, end, points) = (face.first()?, face.iter().last()?, &polytope.list.local);
        let along = |v: &usize| norm(&difference(&points[*v], &points[start]));
        let order = |a: &usize, b: &usize| along(a).total_cmp(&along(b));
        let (near, far) = (shared.iter().min_by(order)?, shared.iter().max_by(order)?);
        let parts = [[start, near], [near, far], [far, end]].map(VertexSet::from_iter);
        self.facets.retain(|facet| facet.0 != face);
        self.facets.extend(
            parts
                .iter()
                .filter(|part| part.len() == 2)
                .map(|&part| (part, false)),
        );
        self.vertices = self.vertices | parts[1];
        Some((parts[1], parts[1].len() - 1))
    }

    /// Renames `positions[label]` to `label`, and appends the result to `key`.
    pub fn relabel(&mut self, positions: &[usize], scratch: &mut [usize], key: &mut Vec<u64>) {
        positions
            .iter()
            .enumerate()
            .for_each(|(label, &position)| scratch[position] = label);
        self.vertices = (0..positions.len()).collect();
        for (facet, _) in &mut self.facets {
            *facet = facet.iter().map(|position| scratch[position]).collect();
        }
        self.facets.sort_unstable();
        key.push((self.dim | positions.len() << 8 | self.facets.len() << 20) as u64);
        for (facet, _) in &self.facets {
            key.extend(&facet.0[..positions.len().div_ceil(64)]);
        }
    }

    /// The lattice of a face, or of the section by a plane that cuts no face between its vertices.
    pub fn lattice(&self, dim: usize, vertices: VertexSet) -> Lattice {
        let facets: Vec<_> = self.facets.iter().map(|facet| facet.0).collect();
        Lattice::new(dim, vertices, &facets)
    }
}
