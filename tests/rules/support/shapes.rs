//! Polytopes whose triangulations are known.

use super::exact::{simplex_volume, unit};
use super::{Point, minus, subsets};
use crate::common::{Between, dot};
use fastrand::Rng;
use nalgebra::{DMatrix, DVector};
use pyraquad::Polytope;
use std::f64::consts::TAU;

/// Points on a circle, counter-clockwise and a little uneven.
pub fn polygon(sides: usize, random: &mut Rng) -> Vec<Point> {
    let angles = (0..sides).map(|k| (k as f64 + random.between(-0.2, 0.2)) * TAU / sides as f64);
    angles.map(|angle| vec![angle.cos(), angle.sin()]).collect()
}

/// The points, each with one more coordinate.
pub fn lifted(points: &[Point], height: f64) -> Vec<Point> {
    points
        .iter()
        .map(|point| [&point[..], &[height]].concat())
        .collect()
}

pub fn prism(base: &[Point], from: f64, to: f64) -> Vec<Point> {
    [lifted(base, from), lifted(base, to)].concat()
}

/// The vertices ±e_c.
pub fn cross_polytope(dim: usize) -> Vec<Point> {
    let vertex = |v: usize| {
        (0..dim)
            .map(|c| f64::from(c == v / 2) * [1.0, -1.0][v % 2])
            .collect()
    };
    (0..2 * dim).map(vertex).collect()
}

/// Points on the unit sphere, no two of them close.
pub fn sphere(dim: usize, count: usize, random: &mut Rng) -> Vec<Point> {
    let mut points = Vec::<Point>::new();
    while points.len() < count {
        let closeness = |p: &Point| points.iter().map(|q| dot(p, q)).fold(-1.0, f64::max);
        let tries = (0..8).map(|_| {
            unit(
                &(0..dim)
                    .map(|_| random.between(-1.0, 1.0))
                    .collect::<Point>(),
            )
        });
        let best = tries.min_by(|a, b| closeness(a).total_cmp(&closeness(b)));
        points.extend(best);
    }
    points
}

/// The facets of points in general position, by trying every subset.
pub fn facets(points: &[Point]) -> Vec<Vec<Point>> {
    let dim = points[0].len();
    let mut subsets = subsets(points.len(), dim);
    subsets.retain(|set| {
        let edges = DMatrix::from_fn(dim, dim - 1, |c, e| {
            points[set[e + 1]][c] - points[set[0]][c]
        });
        let cofactor = |c| edges.clone().remove_row(c).determinant() * [1.0, -1.0][c % 2];
        let normal: Point = (0..dim).map(cofactor).collect();
        let others = (0..points.len()).filter(|v| !set.contains(v));
        let mut sides = others.map(|v| dot(&normal, &minus(&points[v], &points[set[0]])) > 0.0);
        let first = sides.next().unwrap();
        sides.all(|side| side == first)
    });
    subsets
        .iter()
        .map(|set| set.iter().map(|&v| points[v].clone()).collect())
        .collect()
}

pub fn centre(points: &[Point]) -> Point {
    (0..points[0].len())
        .map(|c| points.iter().map(|p| p[c]).sum::<f64>() / points.len() as f64)
        .collect()
}

/// The simplices from the centre to the facets.
pub fn triangulation(points: &[Point]) -> Vec<Vec<Point>> {
    let mut simplices = facets(points);
    simplices
        .iter_mut()
        .for_each(|facet| facet.push(centre(points)));
    simplices
}

pub fn volume(points: &[Point]) -> f64 {
    triangulation(points)
        .iter()
        .map(|simplex| simplex_volume(simplex))
        .sum()
}

/// A random rotation of points with `dim` coordinates into a space of `space_dim`.
pub fn rotation(
    dim: usize,
    space_dim: usize,
    random: &mut Rng,
) -> impl Fn(&[f64]) -> Point + use<> {
    let axes = DMatrix::from_fn(space_dim, dim, |_, _| random.between(-1.0, 1.0))
        .qr()
        .q();
    move |point| {
        (&axes * DVector::from_column_slice(point))
            .as_slice()
            .to_vec()
    }
}

/// The hull, with ids that count from 100.
pub fn hull(points: &[Point]) -> pyraquad::Result<Polytope> {
    let ids: Vec<_> = (100..).take(points.len()).collect();
    Polytope::new(points[0].len(), &ids, &points.concat())
}
