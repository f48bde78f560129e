//! Affine parts of a reference cell.

use crate::Vector;
use crate::shape::{SHAPES, Shape};
use nalgebra::Matrix3;
use pyraquad::Cell;

#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub cell: Cell,
    pub origin: Vector,
    /// Those past the dimension of the cell are the identity's.
    pub axes: Matrix3<f64>,
}

pub(super) fn shape(cell: Cell) -> &'static Shape {
    let own = SHAPES.iter().find(|shape| shape.cell == Some(cell));
    own.expect("a standard cell")
}

pub(super) fn centre(cell: Cell) -> Vector {
    shape(cell).vertices.iter().sum::<Vector>() / cell.vertex_count() as f64
}

impl Part {
    pub fn whole(cell: Cell) -> Self {
        Self {
            cell,
            origin: Vector::zeros(),
            axes: Matrix3::identity(),
        }
    }

    pub fn at(&self, t: &Vector) -> Vector {
        self.origin + self.axes * t
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vector> {
        shape(self.cell).vertices.iter().map(|v| self.at(v))
    }

    /// The halves of an interval, or the quarters of a triangle or a quadrilateral.
    pub fn children(&self) -> Vec<Self> {
        let dim = self.cell.dim();
        let child = |corner: Vector, factor: f64| Self {
            cell: self.cell,
            origin: self.at(&corner),
            axes: Matrix3::from_fn(|c, a| self.axes[(c, a)] * if a < dim { factor } else { 1.0 }),
        };
        let corners = shape(self.cell).vertices.iter();
        let middle = (self.cell == Cell::TRIANGLE).then(|| child(Vector::new(0.5, 0.5, 0.0), -0.5));
        corners.map(|v| child(v * 0.5, 0.5)).chain(middle).collect()
    }

    /// The simplices that join a point of a curve's or a surface's cell to the facets that it is not on.
    pub fn fan(cell: Cell, apex: Vector) -> Vec<Self> {
        let (shape, dim) = (shape(cell), cell.dim());
        let facets = shape.faces.iter().filter(|face| face.dim + 1 == dim);
        let cones = facets.map(|facet| {
            let mut axes = Matrix3::identity();
            for (axis, v) in facet.vertices().into_iter().enumerate() {
                axes.set_column(axis, &(shape.vertices[v] - apex));
            }
            Self {
                cell: [Cell::INTERVAL, Cell::TRIANGLE][dim - 1],
                origin: apex,
                axes,
            }
        });
        cones.filter(|cone| cone.measure() > 1e-12).collect()
    }

    /// Over that of its own cell.
    pub fn measure(&self) -> f64 {
        self.axes.determinant().abs()
    }
}
