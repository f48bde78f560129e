//! The orders of a Lagrange basis's nodes.
//!
//! Basix, VTK and Gmsh all list the vertices, then the nodes inside each edge, inside each face, and
//! inside the cell. They differ in how they number and direct the edges and faces, and in how they
//! fill one: row by row, or recursively, as a smaller element of the same shape.

use super::space::cell_factors;
use crate::limits::MAX_DIM;
use crate::polytope::{Cell, Convention};
use Convention::{Basix, Gmsh, Vtk};
use std::array::from_fn;
use std::ops::Range;

/// A node's coordinates on the Basix cell, times the degree.
pub type Steps = [usize; MAX_DIM];

/// How a Lagrange basis numbers the nodes that follow the vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeOrder {
    /// By their coordinates, the first changing fastest.
    Ascending,
    /// As the convention's own package does.
    Native,
}

impl NodeOrder {
    /// `Ascending` wherever the two orders are the same, so that they share a basis and its moments.
    pub(crate) fn canonical(self, cell: Cell, degree: u32) -> Self {
        if degree >= 2 && (2..=3).contains(&cell.dim()) {
            self
        } else {
            Self::Ascending
        }
    }

    /// All nodes of a degree. Degree 0 has the first vertex alone. A pyramid has no other degree.
    pub fn steps(self, cell: Cell, convention: Convention, degree: usize) -> Vec<Steps> {
        match self.canonical(cell, degree as u32) {
            Self::Ascending => ascending(cell, convention, degree),
            Self::Native => native(cell, convention, degree),
        }
    }
}

fn ascending(cell: Cell, convention: Convention, degree: usize) -> Vec<Steps> {
    let mut steps = vertices(cell, convention, degree);
    if degree >= 2 {
        let vertices = steps.clone();
        steps.extend(grid(cell, degree).filter(|s| !vertices.contains(s)));
    }
    steps
}

fn native(cell: Cell, convention: Convention, degree: usize) -> Vec<Steps> {
    let mut steps = vertices(cell, convention, degree);
    for entity in entities(cell, convention).split_whitespace() {
        // Each axis runs from the entity's first vertex to one of its neighbours.
        let (shape, ends): (_, &[usize]) = match (entity.len(), convention) {
            (2, _) => (Cell::INTERVAL, &[1]),
            (3, _) => (Cell::TRIANGLE, &[1, 2]),
            (_, Basix) => (Cell::QUADRILATERAL, &[1, 2]),
            _ => (Cell::QUADRILATERAL, &[1, 3]),
        };
        let corner = |v: usize| {
            let vertex = usize::from(entity.as_bytes()[v] - b'0');
            cell.corner(convention, vertex).map(|x| x as usize)
        };
        for local in interior(shape, cell, convention, degree) {
            let (origin, mut node) = (corner(0), corner(0).map(|x| x * degree));
            for (count, end) in local.into_iter().zip(ends.iter().map(|&v| corner(v))) {
                node = from_fn(|c| node[c] + count * end[c] - count * origin[c]);
            }
            steps.push(node);
        }
    }
    steps.extend(interior(cell, cell, convention, degree));
    steps
}

/// The edges and then the faces, each by its vertices, with a digit for a vertex.
fn entities(cell: Cell, convention: Convention) -> &'static str {
    match (cell, convention) {
        (Cell::TRIANGLE, Basix) => "12 02 01",
        (Cell::TRIANGLE, Vtk | Gmsh) => "01 12 20",
        (Cell::QUADRILATERAL, Basix) => "01 02 13 23",
        (Cell::QUADRILATERAL, Vtk) => "01 12 32 03",
        (Cell::QUADRILATERAL, Gmsh) => "01 12 23 30",
        (Cell::TETRAHEDRON, Basix) => "23 13 12 03 02 01  123 023 013 012",
        (Cell::TETRAHEDRON, Vtk) => "01 12 20 03 13 23  013 231 032 021",
        (Cell::TETRAHEDRON, Gmsh) => "01 12 20 30 32 31  021 013 032 312",
        (Cell::HEXAHEDRON, Basix) => {
            "01 02 04 13 15 23 26 37 45 46 57 67  0123 0145 0246 1357 2367 4567"
        }
        (Cell::HEXAHEDRON, Vtk) => {
            "01 12 32 03 45 56 76 47 04 15 26 37  0374 1265 0154 3267 0123 4567"
        }
        (Cell::HEXAHEDRON, Gmsh) => {
            "01 03 04 12 15 23 26 37 45 47 56 67  0321 0154 0473 1265 2376 4567"
        }
        (Cell::PRISM, Basix) => "01 02 03 12 14 25 34 35 45  012 0134 0235 1245 345",
        (Cell::PRISM, Vtk) => "01 12 20 34 45 53 03 14 25  012 345 0143 1254 2035",
        (Cell::PRISM, Gmsh) => "01 02 03 12 14 25 34 35 45  021 345 0143 0352 1254",
        _ => unreachable!("a {cell} has only the ascending order"),
    }
}

/// The nodes strictly inside `shape`, which is `cell` or one of its entities, in its own coordinates.
fn interior(shape: Cell, cell: Cell, convention: Convention, degree: usize) -> Vec<Steps> {
    let recursive = match convention {
        Basix => false,
        Vtk => cell.is_simplex(),
        Gmsh => true,
    };
    if recursive && shape.dim() >= 2 {
        return inner_element(shape, convention, degree);
    }
    let factors = cell_factors(shape);
    let is_inside = |s: &Steps| {
        !s[..shape.dim()].contains(&0) && factors.iter().all(|axes| total(s, axes) < degree)
    };
    grid(shape, degree).filter(is_inside).collect()
}

/// The inner nodes as those of an element that is one step in from every facet.
fn inner_element(shape: Cell, convention: Convention, degree: usize) -> Vec<Steps> {
    if shape == Cell::PRISM {
        // Its factors shrink to different degrees, so it is a column over each node of the triangle.
        let [bases, heights] =
            [Cell::TRIANGLE, Cell::INTERVAL].map(|f| inner_element(f, convention, degree));
        let above = |base: Steps, height: usize| from_fn(|c| if c == 2 { height } else { base[c] });
        let column = |base| heights.iter().map(move |height| above(base, height[0]));
        return bases.into_iter().flat_map(column).collect();
    }
    let lost = 1 + cell_factors(shape)[0].len();
    let Some(degree) = degree.checked_sub(lost) else {
        return Vec::new();
    };
    let shift = |s: Steps| from_fn(|c| s[c] + usize::from(c < shape.dim()));
    let steps = NodeOrder::Native.steps(shape, convention, degree);
    steps.into_iter().map(shift).collect()
}

fn vertices(cell: Cell, convention: Convention, degree: usize) -> Vec<Steps> {
    let count = if degree == 0 { 1 } else { cell.vertex_count() };
    let vertex = |v| cell.corner(convention, v).map(|x| x as usize * degree);
    (0..count).map(vertex).collect()
}

/// All nodes, the first coordinate changing fastest.
fn grid(cell: Cell, degree: usize) -> impl Iterator<Item = Steps> {
    let (base, factors) = (degree + 1, cell_factors(cell));
    let digits = move |index: usize| from_fn(|c| index / base.pow(c as u32) % base);
    let on_cell = move |s: &Steps| factors.iter().all(|axes| total(s, axes) <= degree);
    (0..base.pow(cell.dim() as u32)).map(digits).filter(on_cell)
}

pub fn total(steps: &Steps, axes: &Range<usize>) -> usize {
    steps[axes.clone()].iter().sum()
}
