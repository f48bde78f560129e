//! Coordinates on a cell that start at the common face.

use crate::limits::MAX_DIM;
use crate::polytope::{Cell, Convention, Corner, Lattice, MAX_CELL_VERTICES, VertexSet};
use nalgebra::{DMatrix, DVector};
use tinyvec::ArrayVec;

/// Coordinates with their origin at a common vertex and their axes along its edges, those in the
/// common face first. The vertices get labels in these coordinates: the common ones first, then in
/// tensor order. All orientations of a contact type look the same in their frames.
#[derive(Clone, Debug)]
pub struct Frame {
    pub cell: Cell,
    /// The caller's number of the vertex with each label. Label 0 is the origin.
    pub order: ArrayVec<[u8; MAX_CELL_VERTICES]>,
    /// The coordinates of the vertex with each label.
    pub coordinates: ArrayVec<[Corner; MAX_CELL_VERTICES]>,
    /// The label of the vertex at the end of each axis.
    pub axes: ArrayVec<[u8; MAX_DIM]>,
}

/// A cell in the caller's numbering.
pub struct Numbered {
    pub cell: Cell,
    pub corners: Vec<Corner>,
    pub lattice: Lattice,
}

impl Numbered {
    pub fn new(cell: Cell, convention: Convention) -> Self {
        let vertices = 0..cell.vertex_count();
        let corners: Vec<_> = vertices.map(|v| cell.corner(convention, v)).collect();
        let lattice = cell.lattice(&corners);
        Self {
            cell,
            corners,
            lattice,
        }
    }

    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        (0..self.corners.len()).filter(move |&v| self.lattice.adjacent(vertex, v))
    }

    /// The frame at `origin` with axes toward these neighbours.
    pub fn frame(&self, common: &VertexSet, origin: usize, axes: &[usize]) -> Frame {
        let dim = axes.len();
        let offset = |v: usize, c: usize| f64::from(self.corners[v][c] - self.corners[origin][c]);
        let edges = DMatrix::from_fn(dim, dim, |c, axis| offset(axes[axis], c));
        let inverse = edges
            .try_inverse()
            .expect("the edges at a vertex are independent");
        let place = |v: usize| -> (u8, Corner) {
            let point = &inverse * DVector::from_fn(dim, |c, _| offset(v, c));
            let rounded = |c| point.get(c).map_or(0, |value: &f64| value.round() as i8);
            (v as u8, std::array::from_fn(rounded))
        };
        let mut vertices: Vec<_> = (0..self.corners.len()).map(place).collect();
        vertices.sort_by_key(|&(v, mut corner)| {
            corner.reverse();
            (v as usize != origin, !common.contains(v as usize), corner)
        });
        let label =
            |&end: &usize| Some(vertices.iter().position(|&(v, _)| v as usize == end)? as u8);
        Frame {
            cell: self.cell,
            order: vertices.iter().map(|&(v, _)| v).collect(),
            coordinates: vertices.iter().map(|&(_, corner)| corner).collect(),
            axes: axes.iter().filter_map(label).collect(),
        }
    }
}

impl Frame {
    /// The face lattice, in labels.
    pub fn lattice(&self, convention: Convention) -> Lattice {
        let corner = |&v: &u8| self.cell.corner(convention, v.into());
        self.cell
            .lattice(&self.order.iter().map(corner).collect::<Vec<_>>())
    }

    /// The cell as a product: the axes of each factor, as bits. A pyramid is one factor.
    pub fn factors(&self) -> Vec<u8> {
        let mut factors: Vec<u8> = Vec::new();
        for axis in 0..self.axes.len() {
            // Two axes belong to different factors if they span a square.
            let joins = |factor: &&mut u8| {
                let other = factor.trailing_zeros() as usize;
                let square = self
                    .coordinates
                    .iter()
                    .any(|c| c[axis] == 1 && c[other] == 1);
                self.cell == Cell::PYRAMID || !square
            };
            match factors.iter_mut().find(joins) {
                Some(factor) => *factor |= 1 << axis,
                None => factors.push(1 << axis),
            }
        }
        factors
    }

    /// The vertex of a quadrilateral or a pyramid that is on no axis.
    pub fn label_off_axes(&self) -> usize {
        let label = (1..self.order.len()).find(|&label| !self.axes.contains(&(label as u8)));
        label.expect("the cell is not a simplex")
    }

    /// One coordinate of the mean of the vertices.
    pub fn centre(&self, axis: usize) -> f64 {
        let all = self
            .coordinates
            .iter()
            .map(|corner| f64::from(corner[axis]));
        all.sum::<f64>() / self.order.len() as f64
    }

    /// The axes along which a vertex is one step from the origin, as bits.
    pub fn steps(&self, label: usize) -> u8 {
        let ones = self.coordinates[label].iter().enumerate();
        ones.map(|(axis, &c)| u8::from(c == 1) << axis).sum()
    }

    /// The constant and the slopes of the affine function that is 1 on a pyramid's base and 0 at
    /// its tip.
    pub fn height(&self) -> (i8, [i8; 3]) {
        let corner = self.coordinates[self.label_off_axes()];
        match corner.contains(&-1) {
            true => (0, [1; 3]),
            false => (1, std::array::from_fn(|axis| corner[axis] - 1)),
        }
    }

    /// The vertices on either side of a plane through a diagonal of a square face, and on it. That
    /// is a pyramid's base, and then the plane holds the tip; else it is the face of the first axes.
    pub fn halves(&self) -> [VertexSet; 2] {
        let (axes, (constant, slopes)) = match self.cell {
            Cell::PYRAMID => (self.steps(self.label_off_axes()), self.height()),
            _ => (0b11, (1, [0; 3])),
        };
        let level = |label: usize| {
            let term = |c: usize| self.coordinates[label][c] * ((axes >> c & 1) as i8 - slopes[c]);
            (0..3).map(term).sum::<i8>() - constant
        };
        [-1, 1].map(|sign| {
            let labels = 0..self.order.len();
            labels.filter(|&label| sign * level(label) >= 0).collect()
        })
    }

    /// The labels of the vertices that lie in the span of these axes.
    pub fn span(&self, axes: u8) -> VertexSet {
        let inside =
            |v: &usize| (0..MAX_DIM).all(|c| axes >> c & 1 == 1 || self.coordinates[*v][c] == 0);
        (0..self.order.len()).filter(inside).collect()
    }
}
