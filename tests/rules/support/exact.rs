//! Integrals obtained without the library.

use super::cells::{is_simplex, map};
use super::{Point, minus};
use crate::common::{dot, norm, sum};
use pyraquad::Cell;

/// The nodes and weights of the Gauss-Legendre rule on [0, 1], by Newton's method.
pub fn legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let node = |i: usize| {
        let (mut t, mut slope) = (
            (std::f64::consts::PI * (i as f64 + 0.75) / (n + 0.5)).cos(),
            0.0,
        );
        for _ in 0..8 {
            let (below, value) = (1..count).fold((1.0, t), |(a, b), k| {
                let k = k as f64;
                (b, ((2.0 * k + 1.0) * t * b - k * a) / (k + 1.0))
            });
            slope = n * (below - t * value) / (1.0 - t * t);
            t -= value / slope;
        }
        (0.5 * (1.0 + t), 1.0 / ((1.0 - t * t) * slope * slope))
    };
    (0..count).map(node).collect()
}

/// A rule on the Basix cell with `count` points each way, collapsed from the cube.
pub fn cell_rule(cell: Cell, count: usize) -> Vec<(Point, f64)> {
    let (dim, line) = (cell.dim(), legendre(count));
    let node = |code: usize| {
        let (mut u, mut weight) = (Point::new(), 1.0);
        for c in 0..dim {
            let (t, w) = line[code / count.pow(c as u32) % count];
            if is_simplex(cell) || [(Cell::PRISM, 1), (Cell::PYRAMID, 2)].contains(&(cell, c)) {
                u.iter_mut().for_each(|earlier| *earlier *= 1.0 - t);
                weight *= (1.0 - t).powi(c as i32);
            }
            u.push(t);
            weight *= w;
        }
        (u, weight)
    };
    (0..count.pow(dim as u32)).map(node).collect()
}

/// The integral of a smooth function over an element. Cells are taken as cubes, in which their maps are multilinear.
pub fn integral(cell: Cell, vertices: &[Point], f: impl Fn(&[f64]) -> f64) -> f64 {
    let order: &[usize] = match cell {
        Cell::TRIANGLE => &[0, 1, 2, 2],
        Cell::TETRAHEDRON => &[0, 1, 2, 2, 3, 3, 3, 3],
        Cell::PRISM => &[0, 1, 2, 2, 3, 4, 5, 5],
        Cell::PYRAMID => &[0, 1, 2, 3, 4, 4, 4, 4],
        _ => &[0, 1, 2, 3, 4, 5, 6, 7][..vertices.len()],
    };
    let cube = Cell::cube(cell.dim()).unwrap();
    let vertices: Vec<_> = order.iter().map(|&v| vertices[v].clone()).collect();
    sum(cell_rule(cube, 8).iter().map(|(u, w)| {
        let end = |axis: usize, t: f64| {
            map(
                cube,
                &vertices,
                &[&u[..axis], &[t], &u[axis + 1..]].concat(),
            )
        };
        let tangents = (0..u.len()).map(|axis| minus(&end(axis, 1.0), &end(axis, 0.0)));
        w * spanned_volume(&tangents.collect::<Vec<_>>()) * f(&map(cube, &vertices, u))
    }))
}

/// The volume of the parallelotope with these edges.
pub fn spanned_volume(edges: &[Point]) -> f64 {
    if edges.is_empty() {
        return 1.0;
    }
    let matrix = nalgebra::DMatrix::from_fn(edges[0].len(), edges.len(), |c, e| edges[e][c]);
    matrix.qr().r().diagonal().product().abs()
}

pub fn simplex_volume(vertices: &[Point]) -> f64 {
    let edges: Vec<_> = vertices[1..]
        .iter()
        .map(|v| minus(v, &vertices[0]))
        .collect();
    spanned_volume(&edges) / (1..vertices.len()).product::<usize>() as f64
}

pub fn cross(a: &[f64], b: &[f64]) -> Point {
    (0..3)
        .map(|c| a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3])
        .collect()
}

pub fn unit(vector: &[f64]) -> Point {
    let length = norm(vector);
    vector.iter().map(|c| c / length).collect()
}

/// The unit normal of a polygon in space whose vertices go round counter-clockwise.
pub fn normal(polygon: &[Point]) -> Point {
    unit(&cross(
        &minus(&polygon[1], &polygon[0]),
        &minus(&polygon[2], &polygon[0]),
    ))
}

/// The integral of 1 / |x - point| over such a polygon, as a sum over its edges.
pub fn polygon_potential(polygon: &[Point], point: &[f64]) -> f64 {
    let normal = normal(polygon);
    let height = dot(&normal, &minus(point, &polygon[0])).abs();
    let edge = |e: usize| {
        let ends = [e, (e + 1) % polygon.len()].map(|v| minus(&polygon[v], point));
        let along = unit(&minus(&ends[1], &ends[0]));
        let out = dot(&ends[0], &cross(&along, &normal));
        if out.abs() < 1e-15 {
            return 0.0;
        }
        let reach = out.hypot(height);
        let [from, to] = ends.map(|end| {
            let s = dot(&end, &along);
            out * (s / reach).asinh()
                - height * (out * s).atan2(reach * reach + height * norm(&end))
        });
        to - from
    };
    (0..polygon.len()).map(edge).sum()
}

/// The same over a tetrahedron: the divergence of (x - point) / r is 2 / r.
pub fn tetrahedron_potential(vertices: &[Point], point: &[f64]) -> f64 {
    let flux = |opposite: usize| {
        let mut face = vertices.to_vec();
        let tip = face.remove(opposite);
        let [to_point, to_tip] = [point, &tip].map(|p| dot(&normal(&face), &minus(p, &face[0])));
        0.5 * to_point * to_tip.signum() * polygon_potential(&face, point)
    };
    (0..4).map(flux).sum()
}

/// The integral of 1 / |x - y| over a triangle and itself.
pub fn triangle_energy(vertices: &[Point]) -> f64 {
    let area = simplex_volume(vertices);
    let term = |v: usize| {
        let [b, c] = [1, 2].map(|k| minus(&vertices[(v + k) % 3], &vertices[v]));
        let (side, product, inner) = (norm(&minus(&b, &c)), norm(&b) * norm(&c), dot(&b, &c));
        // (b + c)^2 - a^2, free of cancellation where the angle is nearly straight.
        let excess = if inner > 0.0 {
            2.0 * (product + inner)
        } else {
            8.0 * area * area / (product - inner)
        };
        (2.0 * side * (side + norm(&b) + norm(&c)) / excess).ln_1p() / side
    };
    4.0 / 3.0 * area * area * (0..3).map(term).sum::<f64>()
}
