//! Curved surfaces that pass through each other.

use crate::common::{assert_close, sum};
use crate::support::curved::Curved;
use crate::support::exact::{legendre, polygon_potential};
use crate::support::meshes::{for_meshes, matrices, mesh};
use crate::support::{Point, assert_refused, rows};
use pyraquad::{Cell, Convention, ErrorKind, Family, Operator, Outputs, Result};
use std::f64::consts::PI;

/// The surface z = a + b x + c x² + d y² over [-1/2, 1/2]².
#[derive(Clone, Copy)]
struct Graph([f64; 4]);

/// It meets the plane z = 0 in the line x = 0.
const RAMP: Graph = Graph([0.0, 0.8, 0.5, 0.0]);
/// It meets that plane in a circle.
const CAP: Graph = Graph([0.06, 0.0, -0.6, -0.6]);

/// A square in that plane, wider than the graphs, in the order of Basix.
fn plate() -> Vec<Point> {
    rows(&[
        [-0.8, -0.7, 0.0],
        [0.7, -0.7, 0.0],
        [-0.8, 0.8, 0.0],
        [0.7, 0.8, 0.0],
    ])
}

impl Graph {
    fn at(self, p: &[f64]) -> Point {
        let [a, b, c, d] = self.0;
        vec![p[0], p[1], a + (b + c * p[0]) * p[0] + d * p[1] * p[1]]
    }

    /// The integral of 1 / r over it and the plate, whose potential is known. That has a kink in the
    /// plane, so this is good to 1e-6, or to rounding if the kink lies between the panels.
    fn expected(self) -> f64 {
        const PANELS: u8 = 50;
        let (gauss, width, [_, b, c, d]) = (legendre(4), f64::from(PANELS).recip(), self.0);
        let panel = |i: u8| {
            gauss
                .iter()
                .map(move |(t, w)| ((f64::from(i) + t) * width - 0.5, w * width))
        };
        let (line, mut polygon) = (Vec::from_iter((0..PANELS).flat_map(panel)), plate());
        polygon.swap(2, 3);
        let term = |(x, v): (f64, f64), (y, w): (f64, f64)| {
            let slope = (b + 2.0 * c * x).hypot(2.0 * d * y);
            v * w * slope.hypot(1.0) * polygon_potential(&polygon, &self.at(&[x, y]))
        };
        sum(line
            .iter()
            .flat_map(|&x| line.iter().map(move |&y| term(x, y))))
    }

    fn by_library(self, tolerance: f64) -> Result<f64> {
        let scheme = for_meshes(tolerance, Convention::Basix);
        let square = rows(&[[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]]);
        let x =
            Curved::new(&[(Cell::QUADRILATERAL, square)], &|p| self.at(p), Some(2)).on(&scheme)?;
        let y = mesh(&scheme, &[(Cell::QUADRILATERAL, plate())]);
        let operator = Operator::new(Family::Laplace, Outputs::VALUE)?;
        Ok(4.0 * PI * matrices(&operator, [x.space(0), y.space(0)], &[[0, 0]])?[0][0])
    }
}

#[test]
fn surfaces_that_cross_in_a_line_are_served() {
    let expected = RAMP.expected();
    for tolerance in [1e-3, 1e-6] {
        assert_close(
            RAMP.by_library(tolerance).unwrap(),
            expected,
            tolerance,
            "the ramp",
        );
    }
}

#[test]
fn surfaces_that_cross_in_a_curve_are_served_to_a_few_digits() {
    assert_close(
        CAP.by_library(1e-3).unwrap(),
        CAP.expected(),
        1e-3,
        "the cap",
    );
}

#[test]
fn they_are_refused_at_a_tight_tolerance() {
    assert_refused(
        CAP.by_library(1e-11),
        ErrorKind::TooLarge,
        &["elements 0 and 0", "curved set"],
    );
}
