//! The face lattice of a convex polytope.

use super::vertex_set::VertexSet;
use std::collections::BTreeMap;

/// A nonempty face.
#[derive(Clone, Debug)]
pub struct Face {
    pub vertices: VertexSet,
    pub dim: usize,
    /// The numbers of its faces of one dimension less.
    pub facets: Vec<usize>,
}

/// All nonempty faces, ordered by inclusion. Face 0 is the polytope itself.
#[derive(Clone, Debug)]
pub struct Lattice {
    pub faces: Vec<Face>,
    numbers: BTreeMap<VertexSet, usize>,
}

impl Lattice {
    /// The lattice of a polytope of dimension `dim` with these facets. A point has none.
    pub fn new(dim: usize, vertices: VertexSet, facets: &[VertexSet]) -> Self {
        let mut lattice = Self {
            faces: Vec::new(),
            numbers: BTreeMap::new(),
        };
        lattice.add(dim, vertices, facets);
        lattice
    }

    /// The facets of a face are the largest of its intersections with its `siblings`, the other
    /// facets of a face above it.
    fn add(&mut self, dim: usize, vertices: VertexSet, siblings: &[VertexSet]) -> usize {
        if let Some(&number) = self.numbers.get(&vertices) {
            return number;
        }
        let number = self.faces.len();
        self.numbers.insert(vertices, number);
        self.faces.push(Face {
            vertices,
            dim,
            facets: Vec::new(),
        });
        if dim > 0 {
            let mut cuts: Vec<_> = siblings.iter().map(|&other| other & vertices).collect();
            cuts.retain(|cut| cut.len() >= dim && *cut != vertices);
            cuts.sort_unstable();
            cuts.dedup();
            let largest = |cut: &VertexSet| !cuts.iter().any(|c| c != cut && cut.is_subset(c));
            let facets: Vec<_> = cuts.iter().copied().filter(largest).collect();
            let numbers = facets.iter().map(|&f| self.add(dim - 1, f, &facets));
            self.faces[number].facets = numbers.collect();
        }
        number
    }

    /// The two parts that a plane cuts it into, given their vertices. It must cross no edge.
    pub fn split(&self, halves: [VertexSet; 2]) -> [Self; 2] {
        let facets = self.faces[0].facets.iter();
        let mut facets: Vec<_> = facets.map(|&facet| self.faces[facet].vertices).collect();
        facets.push(halves[0] & halves[1]);
        halves.map(|half| Self::new(self.dim(), half, &facets))
    }

    pub fn dim(&self) -> usize {
        self.faces[0].dim
    }

    /// The number of the face with exactly these vertices.
    pub fn find(&self, vertices: &VertexSet) -> Option<usize> {
        self.numbers.get(vertices).copied()
    }

    /// The vertices of each polygon that has four.
    pub fn squares(&self) -> impl Iterator<Item = VertexSet> {
        let polygons = self.faces.iter().filter(|face| face.dim == 2);
        polygons
            .map(|face| face.vertices)
            .filter(|vertices| vertices.len() == 4)
    }

    /// Whether an edge joins the two vertices.
    pub fn adjacent(&self, a: usize, b: usize) -> bool {
        a != b && self.find(&[a, b].into_iter().collect()).is_some()
    }

    /// The facets of `face` that do not contain `apex`: the bases of its pyramids.
    pub fn bases(&self, face: usize, apex: usize) -> impl Iterator<Item = usize> {
        let facets = self.faces[face].facets.iter().copied();
        facets.filter(move |&facet| !self.faces[facet].vertices.contains(apex))
    }

    /// Simplices that fill `face`, by pyramids from the lowest vertex on every level.
    pub fn triangulate(&self, face: usize) -> Vec<VertexSet> {
        let Face { vertices, dim, .. } = self.faces[face];
        match vertices.first() {
            Some(apex) if vertices.len() > dim + 1 => {
                let bases = self.bases(face, apex);
                let mut simplices: Vec<_> = bases.flat_map(|b| self.triangulate(b)).collect();
                simplices
                    .iter_mut()
                    .for_each(|simplex| simplex.insert(apex));
                simplices
            }
            _ => vec![vertices],
        }
    }
}
