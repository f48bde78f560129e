//! Voronoi meshes of the unit square and cube.

use super::{Point, minus};
use crate::common::dot;
use nalgebra::{DMatrix, DVector};
use pyraquad::Polytope;

pub struct Mesh {
    pub vertices: Vec<Point>,
    pub cells: Vec<Vec<usize>>,
}

impl Mesh {
    /// The cells of seeds in general position, by trying every corner that their planes could make.
    pub fn voronoi(seeds: &[Point]) -> Self {
        let dim = seeds[0].len();
        let (mut vertices, mut names) = (Vec::new(), Vec::new());
        let cells = (0..seeds.len()).map(|own| {
            // Plane k is normal . x = level: the bisector with seed k, or else a wall.
            let plane = |k: usize| match k.checked_sub(seeds.len()) {
                None => (
                    minus(&seeds[k], &seeds[own]),
                    0.5 * (dot(&seeds[k], &seeds[k]) - dot(&seeds[own], &seeds[own])),
                ),
                Some(wall) => (
                    (0..dim)
                        .map(|c| f64::from(c == wall / 2) * [-1.0, 1.0][wall % 2])
                        .collect(),
                    (wall % 2) as f64,
                ),
            };
            let planes: Vec<_> = (0..seeds.len() + 2 * dim).map(plane).collect();
            let corner = |mut name: Vec<usize>| {
                let normals = DMatrix::from_fn(dim, dim, |row, c| planes[name[row]].0[c]);
                let point = normals
                    .lu()
                    .solve(&DVector::from_fn(dim, |row, _| planes[name[row]].1))?;
                let inside = planes
                    .iter()
                    .all(|(normal, level)| dot(normal, point.as_slice()) <= level + 1e-14);
                name.push(own);
                name.sort_unstable();
                inside.then(|| {
                    names
                        .iter()
                        .position(|known| *known == name)
                        .unwrap_or_else(|| {
                            names.push(name);
                            vertices.push(point.as_slice().to_vec());
                            vertices.len() - 1
                        })
                })
            };
            super::subsets(planes.len(), dim)
                .into_iter()
                .filter_map(corner)
                .collect()
        });
        let cells = cells.collect();
        Self { vertices, cells }
    }

    /// The cells, with every vertex moved.
    pub fn polytopes(&self, to: impl Fn(&[f64]) -> Point) -> pyraquad::Result<Vec<Polytope>> {
        let polytope = |cell: &Vec<usize>| {
            let ids: Vec<_> = cell.iter().map(|&v| v as i64).collect();
            let vertices: Point = cell.iter().flat_map(|&v| to(&self.vertices[v])).collect();
            Polytope::new(vertices.len() / ids.len(), &ids, &vertices)
        };
        self.cells.iter().map(polytope).collect()
    }
}
