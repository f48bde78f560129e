//! One curved element, with the sweep's own evaluation of its map.

use super::part::{Part, centre, shape};
use super::polynomial::Polynomial;
use super::surface::Surface;
use crate::Vector;
use crate::integrate::Row;
use crate::shape::reach;
use nalgebra::Matrix3;
use pyraquad::{Cell, Convention, Options, Scheme};

/// How the library is told of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Geometry {
    Lagrange(usize),
    /// Quadratic, and without the middle node of a quadrilateral.
    Serendipity,
    Map,
}

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub cell: Cell,
    /// In the convention's order. Empty if it is given by its map.
    pub nodes: Vec<Vector>,
    /// Into the parameters of the surface if there is one, and else into space.
    polynomial: Polynomial,
    surface: Option<Surface>,
}

/// What an integral needs at one point of an element.
pub(super) struct Site {
    pub position: Vector,
    /// Zero if the element has none.
    pub normal: Vector,
    pub jacobian: f64,
}

/// A coordinate of the convention's reference cell, on the Basix cell.
pub(super) fn to_basix(cell: Cell, convention: Convention, t: f64) -> f64 {
    let is_simplex = matches!(cell, Cell::TRIANGLE | Cell::TETRAHEDRON);
    match convention == Convention::Gmsh && !is_simplex {
        true => 0.5 * (t + 1.0),
        false => t,
    }
}

/// The nodes of a Lagrange basis in the convention's order, on the Basix cell.
pub(super) fn lattice(cell: Cell, convention: Convention, degree: usize) -> Vec<Vector> {
    let mut options = Options::default();
    options.convention = convention;
    let scheme = Scheme::new(options).expect("the options are valid");
    let basis = scheme.native_lagrange_basis(cell, degree as u32);
    let (basis, dim) = (basis.expect("the degree is low"), cell.dim());
    let node = |i: usize| {
        Vector::from_fn(|c, _| match c < dim {
            true => to_basix(cell, convention, basis.nodes()[i * dim + c]),
            false => 0.0,
        })
    };
    (0..basis.size()).map(node).collect()
}

impl Geometry {
    fn nodes(self, cell: Cell, convention: Convention) -> (usize, Vec<Vector>) {
        let degree = match self {
            Self::Lagrange(degree) => degree,
            _ => 2,
        };
        let mut nodes = lattice(cell, convention, degree);
        if self == Self::Serendipity && cell == Cell::QUADRILATERAL {
            nodes.pop();
        }
        (degree, nodes)
    }
}

impl Element {
    pub fn point(position: Vector) -> Self {
        Self {
            cell: Cell::POINT,
            nodes: vec![position],
            polynomial: Polynomial::new(1, &[Vector::zeros()], &[position]),
            surface: None,
        }
    }

    /// A piece of the true surface, whose parameters are the quadratic that follows `chart`.
    pub fn exact(cell: Cell, surface: Surface, chart: impl Fn(&Vector) -> Vector) -> Self {
        let nodes = lattice(cell, Convention::Basix, 2);
        Self {
            cell,
            nodes: Vec::new(),
            polynomial: Polynomial::new(2, &nodes, &Vec::from_iter(nodes.iter().map(chart))),
            surface: Some(surface),
        }
    }

    /// A part of it, as the library is told of it. Each node goes through `adjust`.
    pub fn sampled(
        &self,
        part: &Part,
        (geometry, convention): (Geometry, Convention),
        adjust: impl Fn(Vector) -> Vector,
    ) -> Self {
        if let (Geometry::Map, Some(surface)) = (geometry, self.surface) {
            return Self::exact(self.cell, surface, |t| self.polynomial.at(&part.at(t)).0);
        }
        let (degree, places) = geometry.nodes(self.cell, convention);
        let nodes = Vec::from_iter(places.iter().map(|t| adjust(self.at(&part.at(t)).0)));
        Self {
            cell: self.cell,
            polynomial: Polynomial::new(degree, &places, &nodes),
            nodes,
            surface: None,
        }
    }

    /// The image of a point of the Basix cell, and its derivatives as columns.
    pub fn at(&self, t: &Vector) -> (Vector, Matrix3<f64>) {
        let (value, derivatives) = self.polynomial.at(t);
        self.surface.map_or((value, derivatives), |surface| {
            let (point, outer) = surface.at(&value);
            (point, outer * derivatives)
        })
    }

    pub fn site(&self, t: &Vector) -> Site {
        let (position, derivatives) = self.at(t);
        self.site_of(position, &derivatives)
    }

    /// Those of the first `count` points, with their positions from `origin`.
    pub fn sites(&self, t: &[Row; 3], count: usize, origin: &Vector) -> Vec<Site> {
        let [values, derivatives @ ..] = &self.polynomial.on_block(t);
        let site = |q: usize| {
            let value = Vector::from_fn(|c, _| values[c][q]);
            let derivatives = Matrix3::from_fn(|c, axis| derivatives[axis][c][q]);
            let Some(surface) = &self.surface else {
                return self.site_of(self.polynomial.origin - origin + value, &derivatives);
            };
            let (point, outer) = surface.at(&(self.polynomial.origin + value));
            self.site_of(point - origin, &(outer * derivatives))
        };
        (0..count).map(site).collect()
    }

    fn site_of(&self, position: Vector, derivatives: &Matrix3<f64>) -> Site {
        let product = match self.cell.dim() {
            1 => derivatives.column(0).cross(&Vector::z()),
            _ => derivatives.column(0).cross(&derivatives.column(1)),
        };
        let (normal, jacobian) = match self.cell.dim() {
            0 => (Vector::zeros(), 1.0),
            3 => (Vector::zeros(), derivatives.determinant().abs()),
            _ => (product.normalize(), product.norm()),
        };
        Site {
            position,
            normal,
            jacobian,
        }
    }

    /// The images of the vertices of a part.
    pub fn corners(&self, part: &Part) -> Vec<Vector> {
        part.vertices().map(|t| self.at(&t).0).collect()
    }

    /// That of its vertices.
    pub fn diameter(&self) -> f64 {
        let corners = self.corners(&Part::whole(self.cell));
        reach(&corners, &corners)
    }

    /// Whether it is far from folding: its Jacobian keeps its direction, and a part of its size.
    pub fn is_sound(&self) -> bool {
        let middle = self.at(&centre(self.cell)).1;
        let normal = self.site(&centre(self.cell));
        lattice(self.cell, Convention::Basix, 6).iter().all(|t| {
            let ratio = match self.cell.dim() {
                3 => self.at(t).1.determinant() / middle.determinant(),
                _ => {
                    let site = self.site(t);
                    site.normal.dot(&normal.normal) * site.jacobian / normal.jacobian
                }
            };
            ratio > 0.25
        })
    }

    /// The height of a point along the normal of a curve or a surface, if its foot is on or near the element.
    pub fn height(&self, point: &Vector) -> Option<f64> {
        let (dim, mut t, mut height) = (self.cell.dim(), centre(self.cell), 0.0);
        for _ in 0..12 {
            let (position, mut frame) = self.at(&t);
            frame.set_column(2, &self.site(&t).normal);
            if dim == 1 {
                frame.set_column(1, &Vector::z());
            }
            let step = frame.try_inverse()? * (point - position);
            (0..dim).for_each(|c| t[c] = (t[c] + step[c]).clamp(-0.5, 1.5));
            height = step.z;
        }
        let far = if shape(self.cell).is_simplex() {
            t.sum()
        } else {
            t.max()
        };
        (t.min() > -0.1 && far < 1.1).then_some(height)
    }
}
