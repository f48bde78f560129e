//! The cells and polytopes that pairs are made of, with faces and symmetries found afresh.

use crate::Vector;
use nalgebra::Matrix3;
use pyraquad::{Cell, Convention};
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// A face, as the bits of its vertices.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub bits: u32,
    pub dim: usize,
}

impl Face {
    pub fn has(self, vertex: usize) -> bool {
        self.bits >> vertex & 1 == 1
    }

    pub fn vertices(self) -> Vec<usize> {
        (0..32).filter(|&v| self.has(v)).collect()
    }
}

/// A polytope with small whole coordinates.
#[derive(Debug)]
pub struct Shape {
    pub name: &'static str,
    /// None if it can only be given as a polytope.
    pub cell: Option<Cell>,
    pub dim: usize,
    pub vertices: Vec<Vector>,
    /// By rising dimension, so the last is the whole.
    pub faces: Vec<Face>,
    /// The permutations of the vertices that keep the edges.
    pub symmetries: Vec<Vec<usize>>,
}

/// The eight standard cells in the order of their codes, then the other polytopes.
pub static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let cells = [
        ("point", Cell::POINT),
        ("interval", Cell::INTERVAL),
        ("triangle", Cell::TRIANGLE),
        ("quadrilateral", Cell::QUADRILATERAL),
        ("tetrahedron", Cell::TETRAHEDRON),
        ("hexahedron", Cell::HEXAHEDRON),
        ("prism", Cell::PRISM),
        ("pyramid", Cell::PYRAMID),
    ];
    let mut shapes = Vec::from(cells.map(|(name, cell)| {
        let (flat, dim) = (cell.vertices(Convention::Basix), cell.dim());
        let vertex = |v| Vector::from_fn(|c, _| if c < dim { flat[v * dim + c] } else { 0.0 });
        Shape::new(
            name,
            Some(cell),
            (0..cell.vertex_count()).map(vertex).collect(),
        )
    }));
    let layer = |corners: &[[i32; 2]], z: f64| -> Vec<Vector> {
        corners
            .iter()
            .map(|&[x, y]| Vector::new(x.into(), y.into(), z))
            .collect()
    };
    let pentagon = [[0, 0], [1, 0], [2, 1], [1, 2], [0, 1]];
    let hexagon = [[0, 0], [1, 0], [2, 1], [2, 2], [1, 2], [0, 1]];
    let diamond = [[1, 0], [0, 1], [-1, 0], [0, -1]];
    let others = [
        ("pentagon", layer(&pentagon, 0.0)),
        ("hexagon", layer(&hexagon, 0.0)),
        (
            "octahedron",
            [layer(&diamond, 0.0), vec![Vector::z(), -Vector::z()]].concat(),
        ),
        (
            "pentagonal-prism",
            [layer(&pentagon, 0.0), layer(&pentagon, 1.0)].concat(),
        ),
    ];
    shapes.extend(others.map(|(name, vertices)| Shape::new(name, None, vertices)));
    shapes
});

/// The heights of a simplex of the points, each vertex the farthest from the span of those before.
pub fn heights(points: &[Vector]) -> Vec<f64> {
    let mut rest: Vec<Vector> = points.iter().map(|p| p - points[0]).collect();
    let mut heights: Vec<f64> = Vec::new();
    loop {
        let far = *rest
            .iter()
            .max_by(|a, b| a.norm().total_cmp(&b.norm()))
            .expect("a point");
        if far.norm() <= 1e-9 * heights.first().unwrap_or(&0.0) {
            return heights;
        }
        heights.push(far.norm());
        let unit = far.normalize();
        rest.iter_mut().for_each(|p| *p -= unit * unit.dot(p));
    }
}

/// The greatest distance from a point of `a` to a point of `b`.
pub fn reach(a: &[Vector], b: &[Vector]) -> f64 {
    a.iter()
        .flat_map(|p| b.iter().map(move |q| (p - q).norm()))
        .fold(0.0, f64::max)
}

impl Shape {
    fn new(name: &'static str, cell: Option<Cell>, vertices: Vec<Vector>) -> Self {
        // Every face is where some small whole direction is greatest.
        let exposed = (0..9 * 9 * 9).map(|n: i32| {
            let direction = Vector::from([n % 9, n / 9 % 9, n / 81].map(|c| f64::from(c - 4)));
            let levels: Vec<f64> = vertices.iter().map(|v| v.dot(&direction)).collect();
            let top = levels.iter().copied().fold(f64::MIN, f64::max);
            (0..levels.len())
                .filter(|&v| levels[v] == top)
                .map(|v| 1 << v)
                .sum()
        });
        let face = |bits| {
            let corners = Face { bits, dim: 0 }.vertices();
            let corners: Vec<Vector> = corners.into_iter().map(|v| vertices[v]).collect();
            Face {
                bits,
                dim: heights(&corners).len(),
            }
        };
        let mut faces: Vec<Face> = exposed
            .collect::<BTreeSet<u32>>()
            .into_iter()
            .map(face)
            .collect();
        faces.sort_by_key(|face| face.dim);
        let dim = heights(&vertices).len();
        let mut shape = Self {
            name,
            cell,
            dim,
            vertices,
            faces,
            symmetries: Vec::new(),
        };
        shape.symmetries = shape.completions(&[]);
        shape
    }

    /// The symmetries that begin with `start`.
    fn completions(&self, start: &[usize]) -> Vec<Vec<usize>> {
        let (next, count) = (start.len(), self.vertices.len());
        if next == count {
            return vec![start.to_vec()];
        }
        let fits = |&image: &usize| {
            let keeps = |v: usize| self.is_edge(v, next) == self.is_edge(start[v], image);
            !start.contains(&image) && (0..next).all(keeps)
        };
        let complete = |image| self.completions(&[start, &[image]].concat());
        (0..count).filter(fits).flat_map(complete).collect()
    }

    fn is_edge(&self, a: usize, b: usize) -> bool {
        self.faces
            .iter()
            .any(|face| face.dim == 1 && face.bits == 1 << a | 1 << b)
    }

    pub fn neighbours(&self, vertex: usize) -> Vec<usize> {
        (0..self.vertices.len())
            .filter(|&v| self.is_edge(vertex, v))
            .collect()
    }

    pub fn is_simplex(&self) -> bool {
        self.vertices.len() == self.dim + 1
    }

    /// The vertices in the coordinates of the edges at a random corner of `face`, its own edges first.
    pub fn seen_from(&self, face: Face, rng: &mut fastrand::Rng) -> Vec<Vector> {
        let corner = rng.choice(face.vertices()).expect("a face has a vertex");
        let mut ends = self.neighbours(corner);
        rng.shuffle(&mut ends);
        ends.sort_by_key(|&v| !face.has(v));
        let mut edges = Matrix3::identity();
        for (c, &end) in ends.iter().take(self.dim).enumerate() {
            edges.set_column(c, &(self.vertices[end] - self.vertices[corner]));
        }
        let inverse = edges
            .try_inverse()
            .expect("the edges at a corner are independent");
        self.vertices
            .iter()
            .map(|v| inverse * (v - self.vertices[corner]))
            .collect()
    }
}
