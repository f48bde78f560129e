//! Colour refinement on the incidence of vertices and facets.

use crate::numeric::scramble;

/// A bipartite graph whose colours are hashes. A collision costs a cache entry, nothing more.
#[derive(Default)]
pub struct Colours {
    pub vertices: Vec<u64>,
    pub facets: Vec<u64>,
    /// (vertex, facet)
    pub incidence: Vec<(usize, usize)>,
    sorted: Vec<u64>,
}

impl Colours {
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.facets.clear();
        self.incidence.clear();
    }

    /// Gives every vertex its own colour. Where refinement leaves a tie, one of the tied vertices
    /// is singled out: they are nearly always symmetric, and then it does not matter which.
    pub fn separate(&mut self) {
        self.vertices
            .iter_mut()
            .for_each(|colour| *colour = scramble(*colour));
        let mut classes = 0;
        for _ in 0..2 * self.vertices.len() {
            self.refine();
            self.sorted.clone_from(&self.vertices);
            self.sorted.sort_unstable();
            let runs = self.sorted.chunk_by(|a, b| a == b);
            let Some(tie) = runs.clone().find(|run| run.len() > 1) else {
                return;
            };
            let before = std::mem::replace(&mut classes, runs.count());
            if classes <= before
                && let Some(colour) = self.vertices.iter_mut().find(|colour| **colour == tie[0])
            {
                *colour = scramble(*colour);
                classes += 1;
            }
        }
    }

    /// Mixes into every colour those of its neighbours.
    fn refine(&mut self) {
        let Self {
            vertices,
            facets,
            incidence,
            ..
        } = self;
        incidence
            .iter()
            .for_each(|&(v, f)| facets[f] = facets[f].wrapping_add(vertices[v]));
        facets
            .iter_mut()
            .for_each(|colour| *colour = scramble(*colour));
        incidence
            .iter()
            .for_each(|&(v, f)| vertices[v] = vertices[v].wrapping_add(facets[f]));
        vertices
            .iter_mut()
            .for_each(|colour| *colour = scramble(*colour));
    }
}
