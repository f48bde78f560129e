//! Exponential convergence on elements that are not flat.

use crate::common::{assert_close, dot, norm, sum};
use crate::support::cells::corners;
use crate::support::exact::cross;
use crate::support::pairs::{Pair, on_cells};
use crate::support::{Point, Sample, fixed, integrate, minus, rows};
use pyraquad::{Cell, Scheme, Singularity};

/// A surface over the plane.
#[derive(Clone, Copy)]
struct Surface([f64; 3]);

impl Surface {
    /// The point over (u, v), whose height is a u^2 + b u v + c v^2.
    fn point(self, p: &[f64]) -> Point {
        vec![
            p[0],
            p[1],
            dot(&self.0, &[p[0] * p[0], p[0] * p[1], p[1] * p[1]]),
        ]
    }

    /// The normal, with the area element as its length.
    fn normal(self, p: &[f64]) -> Point {
        let [a, b, c] = self.0;
        cross(
            &[1.0, 0.0, 2.0 * a * p[0] + b * p[1]],
            &[0.0, 1.0, b * p[0] + 2.0 * c * p[1]],
        )
    }

    /// The single and the double layer over the parts above two plane cells of unit Jacobian, from
    /// the rule on reference cells alone, as a code with curved elements gets them.
    fn layers(self, scheme: &Scheme, pair: &Pair) -> [f64; 2] {
        let rule = on_cells!(scheme, rule, pair).unwrap();
        let mut one = Sample::default();
        let terms: Vec<_> = (0..rule.count())
            .map(|q| {
                one.load(
                    [rule.x(), rule.y(), &[], &[], &[]],
                    rule.w(),
                    rule.stride(),
                    q,
                );
                let [x, y] = [(0, &one.x), (1, &one.y)].map(|(side, u)| {
                    let v = &pair.vertices[side];
                    [0, 1].map(|c| v[c] + u[0] * (v[2 + c] - v[c]) + u[1] * (v[4 + c] - v[c]))
                });
                let (z, normal) = (minus(&self.point(&x), &self.point(&y)), self.normal(&y));
                let (r, w) = (norm(&z), one.w * norm(&self.normal(&x)));
                [w * norm(&normal) / r, w * dot(&z, &normal) / r.powi(3)]
            })
            .collect();
        [0, 1].map(|layer| sum(terms.iter().map(|term| term[layer])))
    }
}

/// Checks that each step in degree gains two digits, until rounding is reached.
#[track_caller]
fn assert_exponential(values: &[f64], limit: f64) {
    let errors: Vec<_> = values
        .iter()
        .map(|value| (value / limit - 1.0).abs())
        .collect();
    let gains = |step: &[f64]| step[1] < (1e-2 * step[0]).max(1e-14);
    assert!(
        errors[0] < 1e-2 && errors.windows(2).all(gains),
        "{errors:?}"
    );
}

const DEGREES: [u32; 4] = [5, 11, 17, 23];

#[test]
fn quadratic_triangles_converge_exponentially() {
    let surface = Surface([0.3, 0.1, 0.2]);
    // The square's two halves give the square, which is integrated by another decomposition.
    let square = corners(Cell::QUADRILATERAL);
    let halves = [[0, 1, 2], [3, 2, 1]].map(|half| half.map(|v| square[v].clone()));
    let beside = rows(&[[1.0, 0.0], [2.0, 0.0], [1.0, 1.0], [2.0, 1.0]]);
    let others = [[0, 1, 2], [3, 2, 1]].map(|half| half.map(|v| beside[v].clone()));
    let fine = fixed(Singularity::WholePowers, 29);
    for (whole, parts) in [(&square, &halves), (&beside, &others)] {
        let limit = surface.layers(&fine, &Pair::new([Cell::QUADRILATERAL; 2], &square, whole));
        let values = DEGREES.map(|degree| {
            let scheme = fixed(Singularity::WholePowers, degree);
            let pairs = halves.iter().flat_map(|x| {
                parts
                    .iter()
                    .map(move |y| Pair::new([Cell::TRIANGLE; 2], x, y))
            });
            let layers: Vec<_> = pairs.map(|pair| surface.layers(&scheme, &pair)).collect();
            [0, 1].map(|layer| sum(layers.iter().map(|both| both[layer])))
        });
        for layer in 0..2 {
            assert_exponential(&values.map(|both| both[layer]), limit[layer]);
        }
    }
}

#[test]
fn warped_quadrilaterals_converge_exponentially() {
    // A saddle is bilinear over every square of the grid.
    let surface = Surface([0.0, 0.4, 0.0]);
    for common in 0..=2 {
        let plane = Pair::cubes(2, common);
        let limit = surface.layers(&fixed(Singularity::WholePowers, 29), &plane)[0];
        let warped = plane.moved(|p| surface.point(p));
        let values = DEGREES.map(|degree| {
            integrate(
                &fixed(Singularity::WholePowers, degree),
                warped.domain(),
                |p| p.r().recip(),
            )
        });
        assert_exponential(&values, limit);
    }
}

#[test]
fn distorted_solids_keep_their_volume() {
    let volume = |cell, vertex: usize, by: f64, degree| {
        let mut vertices = corners(cell);
        vertices[vertex][2] += by;
        let pair = Pair::new([cell, Cell::POINT], &vertices, &vertices[1..2]);
        integrate(
            &fixed(Singularity::WholePowers, degree),
            pair.domain(),
            |_| 1.0,
        )
    };
    // Raising one top corner by h adds a quarter of h to a cube, and a sixth to a prism.
    assert_close(volume(Cell::HEXAHEDRON, 7, 0.6, 6), 1.15, 1e-13, "a cube");
    assert_close(volume(Cell::PRISM, 4, 0.6, 6), 0.6, 1e-13, "a prism");
    // The Jacobian of the cone over a saddle has no limit at the apex, so convergence is algebraic.
    let [coarse, fine] =
        [6, 30].map(|degree| (volume(Cell::PYRAMID, 0, -0.6, degree) - 29.0 / 60.0).abs());
    assert!(fine < 1e-6 && fine < 1e-2 * coarse, "{coarse}, {fine}");
}
