//! Laplace's kernel and its derivatives, times powers of r, summed over the last factor of a base as
//! they are made.
//!
//! A derivative is r^-3 times the *height* of x - y along a direction. That height is the sum of a
//! row's and a node's.

use super::contract::accumulate;
use super::nodes::Nodes;
use crate::kernel::Point;
use crate::simd::{Digits, F64x8, Lanes, Quad, Registers, square, vectorized};

/// Points x - y that are sums: `origin`, one of the `rows` and one of the `nodes`.
#[derive(Clone, Copy)]
pub struct Products<'a> {
    pub origin: &'a Point,
    pub rows: &'a [Point],
    pub nodes: &'a [Point],
}

pub struct Powers<'a> {
    /// For each member, the direction of its height, unless it is the kernel itself.
    pub directions: &'a [Option<Point>],
    /// One, or an even number of powers of `wavenumber` r.
    pub terms: usize,
    pub wavenumber: f64,
    pub digits: Digits,
}

#[inline(always)]
fn add<R: Registers>(a: &[Lanes<R>; 3], b: &Point) -> [Lanes<R>; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
fn load<R: Registers>(&[x, y, z]: &Point) -> [Lanes<R>; 3] {
    [Lanes::new(x), Lanes::new(y), Lanes::new(z)]
}

#[inline(always)]
fn height<R: Registers>([x, y, z]: [Lanes<R>; 3], direction: &Point) -> Lanes<R> {
    x.mul_add(direction[0], y.mul_add(direction[1], z * direction[2]))
}

impl Powers<'_> {
    /// The vectors of memory that a node takes.
    pub fn room(members: usize) -> usize {
        4 + members
    }

    /// Writes `moments` of the shape [row, monomial, member, term].
    #[inline]
    pub fn sum(
        &self,
        rule: &Nodes,
        points: Products<'_>,
        memory: &mut [F64x8],
        moments: &mut [F64x8],
    ) {
        match (self.directions, self.terms, rule.moments) {
            ([None], 1, ..=4) => vectorized!(R => {
                let (mut first, count) = (0, points.nodes.len());
                while first < points.rows.len() {
                    let (mut end, mut len) = (first, 0);
                    while end < points.rows.len() && len + count <= memory.len() {
                        let start = add(&load::<R>(points.origin), &points.rows[end]);
                        write_squares(&start, points.nodes, &mut memory[len..len + count]);
                        (end, len) = (end + 1, len + count);
                    }
                    let moments = &mut moments[first * rule.moments..end * rule.moments];
                    match self.digits {
                        Digits::Four => sum_plain::<R>(rule, memory, Digits::Four, moments),
                        Digits::Seven => sum_plain::<R>(rule, memory, Digits::Seven, moments),
                        Digits::All => sum_plain::<R>(rule, memory, Digits::All, moments),
                    }
                    first = end;
                }
            }),
            (_, 1, _) => vectorized!(R => self.sum_rows::<R, false>(rule, points, memory, moments)),
            _ => vectorized!(R => self.sum_rows::<R, true>(rule, points, memory, moments)),
        }
    }

    #[inline(always)]
    fn sum_rows<R: Registers, const SERIES: bool>(
        &self,
        rule: &Nodes,
        points: Products<'_>,
        memory: &mut [F64x8],
        moments: &mut [F64x8],
    ) {
        let (count, width) = (points.nodes.len(), self.directions.len() * self.terms);
        let (inverses, rest) = memory.split_at_mut(count);
        let (phases, rest) = rest.split_at_mut(count);
        let (cubes, rest) = rest.split_at_mut(count);
        let (running, heights) = rest.split_at_mut(count);
        let has_slopes = self.directions.iter().any(Option::is_some);
        for (m, direction) in self.directions.iter().enumerate() {
            if let Some(direction) = direction {
                for (to, node) in heights[m * count..].iter_mut().zip(points.nodes) {
                    *to = height(load::<R>(node), direction).to_array();
                }
            }
        }
        for (at, row) in points.rows.iter().enumerate() {
            let start = add(&load::<R>(points.origin), row);
            write_squares(&start, points.nodes, inverses);
            for q in 0..count {
                let square = Lanes::<R>::new(inverses[q]);
                let inverse = square.inverse_sqrt(self.digits);
                inverses[q] = inverse.to_array();
                if SERIES {
                    phases[q] = (square * self.wavenumber * inverse).to_array();
                }
                if !SERIES || has_slopes {
                    cubes[q] = (inverse * inverse * inverse).to_array();
                }
            }
            for (m, direction) in self.directions.iter().enumerate() {
                let values = match direction {
                    None => &*inverses,
                    Some(_) => &*cubes,
                };
                #[expect(clippy::manual_map, reason = "a closure might not be inlined")]
                let heights = match direction {
                    None => None,
                    Some(direction) => {
                        Some((height(start, direction), &heights[m * count..][..count]))
                    }
                };
                let mut first = 0;
                while first < rule.moments {
                    let weights = &rule.weights[first / 4 * count..][..count];
                    let moments =
                        &mut moments[(at * rule.moments + first) * width + m * self.terms..];
                    let sums = Sums {
                        weights,
                        values,
                        heights,
                        terms: self.terms,
                        width,
                    };
                    match rule.moments - first {
                        1 => sums.write::<SERIES, 1, 2>(phases, running, moments),
                        2 => sums.write::<SERIES, 2, 2>(phases, running, moments),
                        3 => sums.write::<SERIES, 3, 2>(phases, running, moments),
                        _ => sums.write::<SERIES, 4, 1>(phases, running, moments),
                    }
                    first += 4;
                }
            }
        }
    }
}

/// One member on one row, against up to four monomials.
#[derive(Clone, Copy)]
struct Sums<'a, R> {
    weights: &'a [Quad],
    values: &'a [F64x8],
    heights: Option<(Lanes<R>, &'a [F64x8])>,
    terms: usize,
    /// The distance between the moments of two monomials.
    width: usize,
}

impl<R: Registers> Sums<'_, R> {
    /// With as many `POWERS` at a time as stay in registers.
    #[inline(always)]
    fn write<const SERIES: bool, const COUNT: usize, const POWERS: usize>(
        self,
        phases: &[F64x8],
        running: &mut [F64x8],
        moments: &mut [F64x8],
    ) {
        let count = self.weights.len();
        let (values, phases, running) = (
            &self.values[..count],
            &phases[..count],
            &mut running[..count],
        );
        if !SERIES {
            let mut sums = [Lanes::<R>::zero(); COUNT];
            match self.heights {
                None => {
                    for q in 0..count {
                        accumulate(&mut sums, Lanes::new(values[q]), &self.weights[q]);
                    }
                }
                Some((own, heights)) => {
                    for q in 0..count {
                        accumulate(
                            &mut sums,
                            (own + heights[..count][q]) * values[q],
                            &self.weights[q],
                        );
                    }
                }
            }
            for m in 0..COUNT {
                moments[m * self.width] = sums[m].to_array();
            }
            return;
        }
        for q in 0..count {
            running[q] = match self.heights {
                None => Lanes::<R>::new(values[q]),
                Some((own, heights)) => (own + heights[..count][q]) * values[q],
            }
            .to_array();
        }
        for step in 0..self.terms / POWERS {
            let mut sums = [[Lanes::<R>::zero(); COUNT]; POWERS];
            for q in 0..count {
                let mut value = Lanes::<R>::new(running[q]);
                for sums in &mut sums {
                    accumulate(sums, value, &self.weights[q]);
                    value *= phases[q];
                }
                running[q] = value.to_array();
            }
            for m in 0..COUNT {
                let to = &mut moments[m * self.width + step * POWERS..][..POWERS];
                for power in 0..POWERS {
                    to[power] = sums[power][m].to_array();
                }
            }
        }
    }
}

/// Writes |x - y|² at the points of one row. In a loop of its own it shortens the chain of dependent
/// operations that the next must wait for, which saves a fifth of the time.
#[inline(always)]
fn write_squares<R: Registers>(start: &[Lanes<R>; 3], nodes: &[Point], squares: &mut [F64x8]) {
    for (to, node) in squares.iter_mut().zip(nodes) {
        *to = square(add(start, node)).to_array();
    }
}

/// 1 / r alone, from the squares of some rows.
#[inline(always)]
fn sum_plain<R: Registers>(rule: &Nodes, squares: &[F64x8], digits: Digits, moments: &mut [F64x8]) {
    match rule.moments {
        1 => sum_inverses::<R, 1>(&rule.weights, squares, digits, moments),
        2 => sum_inverses::<R, 2>(&rule.weights, squares, digits, moments),
        3 => sum_inverses::<R, 3>(&rule.weights, squares, digits, moments),
        _ => sum_inverses::<R, 4>(&rule.weights, squares, digits, moments),
    }
}

#[inline(always)]
fn sum_inverses<R: Registers, const COUNT: usize>(
    weights: &[Quad],
    mut squares: &[F64x8],
    digits: Digits,
    moments: &mut [F64x8],
) {
    for moments in moments.as_chunks_mut::<COUNT>().0 {
        let (row, mut sums) = (
            squares.split_off(..weights.len()).unwrap_or_default(),
            [Lanes::<R>::zero(); COUNT],
        );
        for (&square, weights) in row.iter().zip(weights) {
            accumulate(
                &mut sums,
                Lanes::<R>::new(square).inverse_sqrt(digits),
                weights,
            );
        }
        for m in 0..COUNT {
            moments[m] = sums[m].to_array();
        }
    }
}
