//! The reference cells as Basix, VTK and Gmsh define them.

use super::Point;
use crate::common::dot;
use pyraquad::{Cell, Convention};
use std::collections::BTreeMap;

pub const CELLS: [Cell; 8] = [
    Cell::POINT,
    Cell::INTERVAL,
    Cell::TRIANGLE,
    Cell::QUADRILATERAL,
    Cell::TETRAHEDRON,
    Cell::HEXAHEDRON,
    Cell::PRISM,
    Cell::PYRAMID,
];
pub const CONVENTIONS: [Convention; 3] = [Convention::Basix, Convention::Vtk, Convention::Gmsh];

/// Every ordered pair of the named cells.
pub fn cell_pairs() -> impl Iterator<Item = [Cell; 2]> {
    CELLS.into_iter().flat_map(|x| CELLS.map(|y| [x, y]))
}

pub fn is_simplex(cell: Cell) -> bool {
    cell.vertex_count() == cell.dim() + 1
}

/// The vertices of the Basix cell.
pub fn corners(cell: Cell) -> Vec<Point> {
    let bits = |v: usize| match cell {
        Cell::PRISM => [0, 1, 2, 4, 5, 6][v],
        _ if is_simplex(cell) => (1 << v) / 2,
        _ => v,
    };
    let corner = |v| (0..cell.dim()).map(|c| (bits(v) >> c & 1) as f64).collect();
    (0..cell.vertex_count()).map(corner).collect()
}

/// Puts what is listed by Basix vertex into the order of a convention.
pub fn reordered<T: Clone>(cell: Cell, convention: Convention, items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    let has_square = [Cell::QUADRILATERAL, Cell::HEXAHEDRON, Cell::PYRAMID].contains(&cell);
    if has_square && convention != Convention::Basix {
        items
            .chunks_exact_mut(4)
            .for_each(|square| square.swap(2, 3));
    }
    items
}

/// Takes a reference point of a convention to the Basix cell, and returns that map's Jacobian.
pub fn to_basix(cell: Cell, convention: Convention, u: &mut [f64]) -> f64 {
    let centred = match (convention, cell) {
        (Convention::Vtk, Cell::PYRAMID) => {
            let width = 1.0 - u[2];
            (u[0], u[1]) = (u[0] * width, u[1] * width);
            return width * width;
        }
        (Convention::Gmsh, Cell::PYRAMID) => {
            (u[0], u[1]) = (u[0] - u[2], u[1] - u[2]);
            0..2
        }
        (Convention::Gmsh, Cell::PRISM) => 2..3,
        (Convention::Gmsh, Cell::INTERVAL | Cell::QUADRILATERAL | Cell::HEXAHEDRON) => 0..u.len(),
        _ => 0..0,
    };
    centred
        .map(|c| u[c] = 0.5 * (u[c] + 1.0))
        .fold(1.0, |jacobian, ()| 0.5 * jacobian)
}

/// Whether a point is strictly inside the Basix cell.
pub fn contains(cell: Cell, u: &[f64]) -> bool {
    let largest = match cell {
        Cell::PRISM => (u[0] + u[1]).max(u[2]),
        Cell::PYRAMID => u[0].max(u[1]) + u[2],
        _ if is_simplex(cell) => u.iter().sum(),
        _ => u.iter().copied().fold(0.0, f64::max),
    };
    largest < 1.0 && u.iter().all(|&c| c > 0.0)
}

/// The usual function of vertex `v` at a point of the Basix cell. It is rational on the pyramid.
pub fn shape_function(cell: Cell, v: usize, u: &[f64]) -> f64 {
    let linear = |v: usize, u: &[f64]| {
        if v == 0 {
            1.0 - u.iter().sum::<f64>()
        } else {
            u[v - 1]
        }
    };
    let tensor = |u: &[f64]| {
        (0..u.len())
            .map(|c| linear(v >> c & 1, &u[c..=c]))
            .product::<f64>()
    };
    match cell {
        Cell::PRISM => linear(v % 3, &u[..2]) * linear(v / 3, &u[2..]),
        Cell::PYRAMID if v == 4 => u[2],
        Cell::PYRAMID => (1.0 - u[2]) * tensor(&[u[0], u[1]].map(|c| c / (1.0 - u[2]))),
        _ if is_simplex(cell) => linear(v, u),
        _ => tensor(u),
    }
}

/// The image of a point of the Basix cell on the element with these vertices.
pub fn map(cell: Cell, vertices: &[Point], u: &[f64]) -> Point {
    let term = |v: usize, c: usize| shape_function(cell, v, u) * vertices[v][c];
    (0..vertices[0].len())
        .map(|c| (0..vertices.len()).map(|v| term(v, c)).sum())
        .collect()
}

/// The vertices of the Basix cell that lie farthest along `normal`.
#[derive(Clone, Debug)]
pub struct Face {
    pub vertices: Vec<usize>,
    pub normal: Point,
}

/// All faces, the cell itself included.
pub fn faces(cell: Cell) -> Vec<Face> {
    let (corners, mut found) = (corners(cell), BTreeMap::new());
    for code in 0..5usize.pow(cell.dim() as u32) {
        let digit = |c| [0.0, 1.0, -1.0, 2.0, -2.0][code / 5usize.pow(c as u32) % 5];
        let normal: Point = (0..cell.dim()).map(digit).collect();
        let height = |v: usize| dot(&normal, &corners[v]);
        let top = (0..corners.len()).map(height).fold(0.0, f64::max);
        let vertices: Vec<_> = (0..corners.len()).filter(|&v| height(v) == top).collect();
        found.entry(vertices).or_insert(normal);
    }
    found
        .into_iter()
        .map(|(vertices, normal)| Face { vertices, normal })
        .collect()
}
