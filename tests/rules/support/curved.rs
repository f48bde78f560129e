//! Curved elements, as straight ones that a map of space bends.

use super::cells::{map, to_basix};
use super::exact::{cell_rule, cross, spanned_volume, unit};
use super::meshes::{Arrays, Lagrange, Shape, for_meshes};
use super::{Point, Sample, sample};
use crate::common::sum;
use pyraquad::{Cell, Convention, Mesh, Points, Result, Scheme};

pub type Bend<'a> = &'a dyn Fn(&[f64]) -> Point;

/// Bent shapes.
#[derive(Clone)]
pub struct Curved<'a> {
    pub shapes: Vec<Shape>,
    pub bend: Bend<'a>,
    /// Of the Lagrange elements through their nodes. Without one, the library is given the map itself.
    pub degree: Option<u32>,
}

/// A mesh of elements whose nodes are in the scheme's order already.
pub fn from_nodes<'s>(scheme: &'s Scheme, elements: &[Shape]) -> Result<Mesh<'s>> {
    Arrays::new(elements, Convention::Basix, true).on(scheme)
}

impl<'a> Curved<'a> {
    pub fn new(shapes: &[Shape], bend: Bend<'a>, degree: Option<u32>) -> Self {
        let shapes = shapes.to_vec();
        Self {
            shapes,
            bend,
            degree,
        }
    }

    fn exact(&self, e: usize, u: &[f64]) -> Point {
        let (cell, vertices) = &self.shapes[e];
        (self.bend)(&map(*cell, vertices, u))
    }

    /// The Lagrange elements, with their nodes in the scheme's order.
    pub fn elements(&self, scheme: &Scheme) -> Vec<Shape> {
        let element = |(e, (cell, _)): (usize, &Shape)| {
            let places = Lagrange::new(scheme, *cell, self.degree.unwrap()).nodes;
            (*cell, places.iter().map(|u| self.exact(e, u)).collect())
        };
        self.shapes.iter().enumerate().map(element).collect()
    }

    pub fn on<'s>(&self, scheme: &'s Scheme) -> Result<Mesh<'s>> {
        if self.degree.is_some() {
            return from_nodes(scheme, &self.elements(scheme));
        }
        let cells = Vec::from_iter(self.shapes.iter().map(|shape| shape.0));
        let space_dim = (self.bend)(&self.shapes[0].1[0]).len();
        scheme.mapped_mesh(space_dim, &cells, &mut |e, reference, images| {
            let count = images.len() / space_dim;
            for q in 0..count {
                let mut u = Vec::from_iter(reference[q..].iter().step_by(count).copied());
                to_basix(cells[e], scheme.options().convention, &mut u);
                for (c, coordinate) in self.exact(e, &u).into_iter().enumerate() {
                    images[c * count + q] = coordinate;
                }
            }
            0
        })
    }

    /// The map of an element from the Basix cell, by the tests' own means.
    pub fn chart(&self, e: usize) -> Chart<'_> {
        let cell = self.shapes[e].0;
        let Some(degree) = self.degree else {
            return Chart(cell, Box::new(move |u| self.exact(e, u)));
        };
        let basis = Lagrange::new(&for_meshes(0.1, Convention::Basix), cell, degree);
        let nodes = Vec::from_iter(basis.nodes.iter().map(|u| self.exact(e, u)));
        let interpolant = move |u: &[f64]| {
            let mut shares = Vec::new();
            basis.evaluate(u, &mut shares);
            let along = |c: usize| {
                nodes
                    .iter()
                    .zip(&shares)
                    .map(|(node, share)| node[c] * share)
                    .sum()
            };
            (0..nodes[0].len()).map(along).collect()
        };
        Chart(cell, Box::new(interpolant))
    }
}

type Owned<'a> = Box<dyn Fn(&[f64]) -> Point + 'a>;

pub struct Chart<'a>(Cell, Owned<'a>);

impl Chart<'_> {
    pub fn at(&self, u: &[f64]) -> Point {
        self.1(u)
    }

    /// By central differences of the eighth order, which are good to 1e-12.
    fn tangents(&self, u: &[f64]) -> Vec<Point> {
        const STEP: f64 = 1.0 / 128.0;
        const WEIGHTS: [f64; 4] = [4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0];
        let tangent = |axis: usize| {
            let mut total = vec![0.0; self.at(u).len()];
            for (weight, steps) in WEIGHTS.into_iter().zip(1..) {
                for sign in [1.0, -1.0] {
                    let mut moved = u.to_vec();
                    moved[axis] += sign * STEP * f64::from(steps);
                    for (total, c) in total.iter_mut().zip(self.at(&moved)) {
                        *total += sign * weight / STEP * c;
                    }
                }
            }
            total
        };
        (0..u.len()).map(tangent).collect()
    }

    pub fn normal(&self, u: &[f64]) -> Point {
        match &self.tangents(u)[..] {
            [t] => unit(&[t[1], -t[0]]),
            [a, b] => unit(&cross(a, b)),
            _ => panic!("it has no normal"),
        }
    }

    /// Points of the Basix cell, with weights for smooth functions on the element.
    pub fn rule(&self) -> Vec<(Point, f64)> {
        let mut rule = cell_rule(self.0, if self.0.dim() == 3 { 5 } else { 18 });
        rule.iter_mut()
            .for_each(|(u, w)| *w *= spanned_volume(&self.tangents(u)));
        rule
    }

    pub fn volume(&self) -> f64 {
        sum(self.rule().iter().map(|point| point.1))
    }
}

/// The sum over the points of a mesh, of a function that also gets the normals at x and at y.
pub fn sum_with_normals(points: &Points, mut f: impl FnMut(&Sample, &[Point; 2]) -> f64) -> f64 {
    let (mut one, mut normals) = (Sample::default(), <[Point; 2]>::default());
    sum((0..points.count).map(|q| {
        for (normal, rows) in normals.iter_mut().zip([points.normal_x, points.normal_y]) {
            normal.clear();
            normal.extend(rows.iter().skip(q).step_by(points.stride));
        }
        points.w[q] * f(sample(points, q, &mut one), &normals)
    }))
}
