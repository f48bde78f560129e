//! The bubble of a curved element, from its nodes or from samples of the caller's own map.

use crate::basis::{NodeOrder, vertex_function};
use crate::cache::{Budget, with_room};
use crate::element::{Bubble, Distortion, Exponents, Triple};
use crate::error::Result;
use crate::limits::MAX_GEOMETRY_DEGREES;
use crate::numeric::{difference, norm};
use crate::polytope::{Cell, Convention};
use crate::simd::LANES;
use crate::tuning::{BULGE_MARGIN, BULGE_SAMPLES, FIT_DAMPING, UNSEEN_SLOPE};
use nalgebra::DMatrix;

/// A point of the Basix cell, or a vector of space.
pub type Point = [f64; 3];

/// The polynomial of one space that is nearest to the values at some points.
pub struct Fit {
    pub cell: Cell,

    pub points: Vec<Point>,
    exponents: Vec<Exponents>,
    /// The factors of the matrix of all polynomials at all points. The first is transposed.
    q: DMatrix<f64>,
    r: DMatrix<f64>,
    /// Where the size of a bubble is taken.
    lattice: Vec<Point>,
}

/// The equispaced nodes of a degree, in the convention's own order.
pub fn lattice(cell: Cell, convention: Convention, degree: usize) -> Vec<Point> {
    let steps = NodeOrder::Native.steps(cell, convention, degree);
    steps
        .iter()
        .map(|steps| [0, 1, 2].map(|c| steps[c] as f64 / degree as f64))
        .collect()
}

/// The values of a bubble at some points.
pub fn values<'a>(bubble: &'a Bubble, points: &'a [Point]) -> impl Iterator<Item = Point> {
    points.chunks(LANES).flat_map(|some| {
        let place: Triple =
            [0, 1, 2].map(|c| std::array::from_fn(|lane| some[lane % some.len()][c]));
        let [value, ..] = bubble.with_tangents(&place);
        (0..some.len()).map(move |lane| value.map(|lanes| lanes[lane]))
    })
}

fn total(exponents: &Exponents) -> usize {
    exponents.iter().map(|&n| usize::from(n)).sum()
}

impl Fit {
    /// Interpolation at the first `count` Lagrange nodes. Where those leave out the nodes of the faces, the
    /// space is the serendipity one.
    pub fn lagrange(
        cell: Cell,
        convention: Convention,
        degree: usize,
        count: usize,
    ) -> Result<Self> {
        let mut points = lattice(cell, convention, degree);
        let mut exponents: Vec<_> = points
            .iter()
            .map(|point| point.map(|c| (c * degree as f64).round() as u8))
            .collect();
        if count < points.len() {
            let is_prism = u8::from(cell == Cell::PRISM);
            let degrees = |&[i, j, k]: &Exponents| [i + is_prism * j, (1 - is_prism) * j, k];
            exponents.retain(|term| degrees(term).iter().filter(|&&n| n == 2).count() <= 1);
            points.truncate(count);
        }
        Self::new(cell, degree, points, exponents, 0.0)
    }

    /// Least squares on a curve or a surface, at more Chebyshev points than there are polynomials.
    pub fn sampled(cell: Cell, degree: usize) -> Result<Self> {
        let (steps, rows) = (
            degree + 3,
            |len: usize| if cell.dim() == 2 { len } else { 0 },
        );
        let node = |i: usize| 0.5 - 0.5 * (std::f64::consts::PI * i as f64 / steps as f64).cos();
        let is_triangle = cell == Cell::TRIANGLE;
        let point = |i, j| {
            [
                node(i) * if is_triangle { 1.0 - node(j) } else { 1.0 },
                node(j),
                0.0,
            ]
        };
        let points = (0..=rows(steps)).flat_map(|j| (0..=steps).map(move |i| point(i, j)));
        // On a square the terms fall with their Euclidean degree (Trefethen, 2017).
        let all = (0..=rows(degree)).flat_map(|j| (0..=degree).map(move |i| (i, j)));
        let within = all.filter(|&(i, j)| {
            if is_triangle {
                i + j <= degree
            } else {
                i * i + j * j <= degree * (degree + 2)
            }
        });
        let exponents = within.map(|(i, j)| [i as u8, j as u8, 0]).collect();
        // Half of a square does not settle the high terms, so the least are taken.
        Self::new(
            cell,
            degree,
            points.collect(),
            exponents,
            if is_triangle { f64::EPSILON } else { 0.0 },
        )
    }

    fn new(
        cell: Cell,
        degree: usize,
        points: Vec<Point>,
        mut exponents: Vec<Exponents>,
        damping: f64,
    ) -> Result<Self> {
        exponents.sort_unstable_by_key(|&[i, j, k]| [k, j, i]);
        let (count, rows) = (
            points.len(),
            points.len() + if damping > 0.0 { exponents.len() } else { 0 },
        );
        Budget::check_headroom(4 * rows * exponents.len() * size_of::<f64>())?;
        let chebyshev = |n: u8, u: f64| {
            let t = 2.0 * u - 1.0;
            (0..n).fold([1.0, t], |[value, before], _| {
                [2.0 * t * value - before, value]
            })[0]
        };
        let entry = |row: usize, term: usize| match points.get(row) {
            Some(point) => (0..3)
                .map(|c| chebyshev(exponents[term][c], point[c]))
                .product(),
            None => {
                f64::from(row - count == term)
                    * damping
                    * FIT_DAMPING.powi(total(&exponents[term]) as i32)
            }
        };
        let (q, r) = DMatrix::from_fn(rows, exponents.len(), entry).qr().unpack();
        let steps =
            NodeOrder::Ascending.steps(cell, Convention::Basix, BULGE_SAMPLES * degree.min(6));
        let scale = 1.0 / (BULGE_SAMPLES * degree.min(6)) as f64;
        let lattice = steps
            .iter()
            .map(|steps| [0, 1, 2].map(|c| steps[c] as f64 * scale))
            .collect();
        Ok(Self {
            cell,
            points,
            exponents,
            q: q.rows(0, count).transpose(),
            r,
            lattice,
        })
    }

    /// The bubble with these values at the points. Its highest terms go if together they are below `noise`.
    /// Its residual is the largest at the points, and its distortion is not yet set.
    pub fn bubble(&self, given: &[Point], noise: f64) -> Result<Bubble> {
        Budget::check_headroom(0)?;
        let mut solution = &self.q * DMatrix::from_fn(given.len(), 3, |row, c| given[row][c]);
        self.r.solve_upper_triangular_unchecked_mut(&mut solution);
        let mut terms = with_room(self.exponents.len())?;
        terms.extend(
            self.exponents
                .iter()
                .enumerate()
                .map(|(row, &term)| (term, [0, 1, 2].map(|c| solution[(row, c)]))),
        );
        let mut tail = 0.0;
        for degree in (1..=terms.iter().map(|term| total(&term.0)).max().unwrap_or(0)).rev() {
            tail += terms
                .iter()
                .filter(|term| total(&term.0) == degree)
                .map(|term| norm(&term.1))
                .sum::<f64>();
            if tail > noise {
                break;
            }
            terms.retain(|term| total(&term.0) < degree);
        }
        let mut bubble = Bubble::new(terms);
        let misses = values(&bubble, &self.points)
            .zip(given)
            .map(|(own, given)| norm(&difference(&own, given)));
        let residual = misses.fold(0.0, f64::max);
        let sizes = values(&bubble, &self.lattice)
            .chain(given.iter().copied())
            .map(|value| norm(&value));
        (bubble.size, bubble.residual) = (BULGE_MARGIN * sizes.fold(0.0, f64::max), residual);
        Ok(bubble)
    }
}

/// `steepness` is for the axes
/// of the Basix cell. Terms that a tolerance cannot see do not count.
pub fn distortion(bubble: &Bubble, steepness: [f64; 3], tolerance: f64) -> Distortion {
    let of_degree = |degree: usize| {
        let square = |(exponents, vector): &(Exponents, Point)| {
            let along = |power: i32| {
                2.0 * norm(vector)
                    * norm(&[0, 1, 2].map(|c| f64::from(exponents[c]).powi(power) * steepness[c]))
            };
            // The leading coefficient of its polynomials.
            let leading = 2f64.powi(exponents.iter().map(|&n| i32::from(n.max(1) - 1)).sum());
            if along(2) > UNSEEN_SLOPE * tolerance {
                (leading * along(1)).powi(2)
            } else {
                0.0
            }
        };
        let squares: f64 = bubble
            .terms
            .iter()
            .filter(|term| total(&term.0) == degree)
            .map(square)
            .sum();
        squares.powf(0.5 / (degree - 1) as f64)
    };
    let highest = bubble
        .terms
        .iter()
        .map(|term| total(&term.0))
        .max()
        .unwrap_or(0);
    let mut all = Distortion {
        size: (2..=highest).map(of_degree).fold(0.0, f64::max),
        ..Distortion::default()
    };
    for (exponents, vector) in bubble.terms.iter().filter(|term| total(&term.0) > 1) {
        all.add_bend(
            2.0 * f64::from(exponents[0].max(exponents[1]).max(exponents[2])).powi(2),
            vector,
        );
    }
    all
}

/// The least degree above one at which Lagrange interpolation leaves a slope below `most`, if there is one.
pub fn interpolating_degree(bubble: &Bubble, cell: Cell, most: f64) -> Option<usize> {
    let degree_of = |term: &Exponents| {
        if cell.is_simplex() {
            total(term)
        } else {
            term[0].max(term[1]).into()
        }
    };
    (2..=MAX_GEOMETRY_DEGREES[0] as usize)
        .find(|&degree| bubble.slope(|term| degree_of(term) > degree) <= most)
}

/// The multilinear map through some vertices at a point, from the first of them.
pub fn straight(
    cell: Cell,
    convention: Convention,
    vertex: impl Fn(usize) -> Point,
    point: &Point,
) -> Point {
    (1..cell.vertex_count()).fold([0.0; 3], |sum, v| {
        let (share, edge) = (
            vertex_function(cell, convention, v, point),
            difference(&vertex(v), &vertex(0)),
        );
        [0, 1, 2].map(|c| sum[c] + share * edge[c])
    })
}
