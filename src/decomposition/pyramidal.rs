//! Algorithm 1 of the paper (section 4), on face lattices alone. Section 5 applies it to a product.
//!
//! The paper merges the paths to one base in its examples (sections 4.2 and 6.2). Here that is done
//! wherever they fill a face. Its counts for cubes are of bases, and so are met after merging. The
//! common vertices are numbered from 0, where section 5 starts them at 1.

use crate::cache::Budget;
use crate::error::{Result, fail};
use crate::limits::MAX_PIECES;
use crate::polytope::{Lattice, VertexSet};
use std::collections::BTreeMap;

/// The convex hull of an apex set and a base, in labels.
#[derive(Clone, Debug)]
pub struct ConvexHull {
    /// The apex set, as the simplices of the paths that were merged. Empty where nothing is singular.
    pub paths: Vec<VertexSet>,
    /// The base: the numbers of a face of x and a face of y that have no common vertex.
    pub base: [usize; 2],
}

impl ConvexHull {
    /// The vertices of the apex set.
    pub fn apex(&self) -> VertexSet {
        union(&self.paths)
    }
}

/// What is decomposed. The singular vertices have the labels below `common`.
#[derive(Clone, Copy)]
pub struct SingularPolytope<'a> {
    pub x: &'a Lattice,
    /// The second factor of a product. Without it, x alone is decomposed.
    pub y: Option<&'a Lattice>,
    pub common: usize,
    /// A lattice among whose faces is the hull of the singular vertices.
    pub singular: &'a Lattice,
}

impl SingularPolytope<'_> {
    /// Decomposes the product of the faces `start` into hulls, merging paths where that is valid.
    pub fn decompose(&self, start: [usize; 2]) -> Result<Vec<ConvexHull>> {
        let singular: VertexSet = (0..self.common).collect();
        let mut paths_to: BTreeMap<[usize; 2], Vec<VertexSet>> = BTreeMap::new();
        let mut open = vec![(start, VertexSet::default())];
        let mut count = 0;
        while let Some(([face_x, face_y], mut path)) = open.pop() {
            let in_y = self.y.map_or(singular, |y| y.faces[face_y].vertices);
            // The lowest label as the apex gives the paper's counts for cubes.
            if let Some(apex) = (self.x.faces[face_x].vertices & in_y & singular).first() {
                path.insert(apex);
                open.extend(
                    self.x
                        .bases(face_x, apex)
                        .map(|base| ([base, face_y], path)),
                );
                if let Some(y) = self.y {
                    open.extend(y.bases(face_y, apex).map(|base| ([face_x, base], path)));
                }
                continue;
            }
            count += 1;
            check_piece_count(count)?;
            let paths = paths_to.entry([face_x, face_y]).or_default();
            paths.extend((!path.is_empty()).then_some(path));
        }
        let mut hulls = Vec::new();
        for (base, paths) in paths_to {
            if paths.len() <= 1 || self.fill_a_face(&paths) {
                hulls.push(ConvexHull { paths, base });
            } else {
                hulls.extend(paths.into_iter().map(|path| ConvexHull {
                    paths: vec![path],
                    base,
                }));
            }
        }
        Ok(hulls)
    }

    /// Whether the simplices, whose interiors are disjoint, fill a face of the singular set. They do
    /// if each of their facets is shared by two of them or lies on the boundary of that face.
    fn fill_a_face(&self, simplices: &[VertexSet]) -> bool {
        let faces = &self.singular.faces;
        let Some(face) = self
            .singular
            .find(&union(simplices))
            .map(|number| &faces[number])
        else {
            return false;
        };
        let closed = |simplex: &VertexSet, without: usize| {
            let facet: VertexSet = simplex.iter().filter(|&v| v != without).collect();
            simplices
                .iter()
                .any(|other| other != simplex && facet.is_subset(other))
                || face
                    .facets
                    .iter()
                    .any(|&f| facet.is_subset(&faces[f].vertices))
        };
        let fits = |s: &VertexSet| s.len() == face.dim + 1 && s.iter().all(|v| closed(s, v));
        simplices.iter().all(fits)
    }
}

fn union(sets: &[VertexSet]) -> VertexSet {
    sets.iter()
        .fold(VertexSet::default(), |all, &set| all | set)
}

/// Refuses a decomposition that has grown past the limit, or past what the system would grant.
pub fn check_piece_count(count: usize) -> Result<()> {
    if count > MAX_PIECES {
        fail!(
            TooLarge,
            "the decomposition has more than {MAX_PIECES} pieces; split the polytopes"
        );
    }
    if count.is_multiple_of(256) {
        Budget::check_headroom(count * 256)?;
    }
    Ok(())
}
