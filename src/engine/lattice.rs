//! Polynomials on the equispaced nodes of a frame: Newton's for the maps, and Lagrange's for the bases.

use crate::contact::Frame;
use crate::limits::MAX_BASIS_DEGREE;
use crate::numeric::factorial;
use crate::simd::Quad;

const POWERS: usize = MAX_BASIS_DEGREE as usize + 1;

/// The nodes of one degree, on a cell of up to three dimensions that is no pyramid.
pub struct Lattice {
    pub degree: usize,
    pub dim: usize,
    /// The axes of each factor of the cell, as bits.
    factors: Vec<u8>,
    /// Each node's coordinates times the degree, the first changing fastest. They are also the degrees
    /// of its Newton polynomial.
    pub steps: Vec<[u8; 3]>,
    /// For each axis, the Newton polynomials that depend on it.
    pub moving: [Vec<usize>; 3],
    /// The divided differences: each takes one node from another, and scales the result.
    differences: Vec<(usize, usize, f64)>,
}

fn axes_of(bits: u8) -> impl Iterator<Item = usize> {
    (0..3).filter(move |c| bits >> c & 1 == 1)
}

impl Lattice {
    pub fn new(frame: &Frame, degree: usize) -> Self {
        let (dim, factors, base) = (frame.axes.len(), frame.factors(), degree + 1);
        let digits = |index: usize| [0, 1, 2].map(|c| (index / base.pow(c) % base) as u8);
        let is_inside = |step: &[u8; 3]| {
            factors
                .iter()
                .all(|&axes| axes_of(axes).map(|c| usize::from(step[c])).sum::<usize>() <= degree)
        };
        let steps: Vec<_> = (0..base.pow(dim as u32))
            .map(digits)
            .filter(is_inside)
            .collect();
        let mut differences = Vec::new();
        for (axis, order) in (0..dim).flat_map(|axis| (1..base).map(move |order| (axis, order))) {
            for (at, &step) in steps
                .iter()
                .enumerate()
                .rev()
                .filter(|(_, step)| usize::from(step[axis]) >= order)
            {
                let before: [u8; 3] = std::array::from_fn(|c| step[c] - u8::from(c == axis));
                let before = steps
                    .iter()
                    .position(|&other| other == before)
                    .expect("the nodes have no gap");
                differences.push((at, before, degree as f64 / order as f64));
            }
        }
        let moving = [0, 1, 2].map(|axis| {
            (0..steps.len())
                .filter(|&term| steps[term][axis] > 0)
                .collect()
        });
        Self {
            degree,
            dim,
            factors,
            steps,
            moving,
            differences,
        }
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.differences[..]) + 4 * self.len() * size_of::<usize>()
    }

    /// The frame coordinates of the nodes.
    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.steps
            .iter()
            .map(|step| step.map(|n| f64::from(n) / self.degree.max(1) as f64))
    }

    /// Takes the values of a map at the nodes to the coefficients of the Newton polynomials.
    #[inline(always)]
    pub fn divide_differences(&self, values: &mut [Quad]) {
        for &(at, before, scale) in &self.differences {
            let (a, b) = (values[at], values[before]);
            values[at] = [
                (a[0] - b[0]) * scale,
                (a[1] - b[1]) * scale,
                (a[2] - b[2]) * scale,
                0.0,
            ];
        }
    }

    /// The least change of the values at the nodes that can change a coefficient by one.
    pub fn leverage(&self, term: usize) -> f64 {
        self.steps[term]
            .iter()
            .map(|&n| factorial(n) / (2.0 * self.degree as f64).powi(n.into()))
            .product()
    }

    /// The numbers that [`Self::push_newton`] appends.
    pub fn width(&self) -> usize {
        self.len() - 1 + self.moving.iter().map(Vec::len).sum::<usize>()
    }

    /// Appends the Newton polynomials at a point, but for the constant. Then for each axis, the
    /// derivatives of those that depend on it.
    pub fn push_newton(&self, point: &[f64], row: &mut Vec<f64>) {
        let (mut values, mut slopes) = ([[1.0; POWERS]; 3], [[0.0; POWERS]; 3]);
        for (c, &u) in point.iter().enumerate() {
            for n in 0..self.degree {
                let factor = u - n as f64 / self.degree as f64;
                (values[c][n + 1], slopes[c][n + 1]) =
                    (values[c][n] * factor, slopes[c][n] * factor + values[c][n]);
            }
        }
        let product = |[i, j, k]: [u8; 3], rows: [&[f64; POWERS]; 3]| {
            rows[0][usize::from(i)] * rows[1][usize::from(j)] * rows[2][usize::from(k)]
        };
        row.extend(
            self.steps[1..]
                .iter()
                .map(|&step| product(step, values.each_ref())),
        );
        for (axis, terms) in self.moving.iter().enumerate() {
            let mut rows = values.each_ref();
            rows[axis] = &slopes[axis];
            row.extend(terms.iter().map(|&term| product(self.steps[term], rows)));
        }
    }

    /// The Lagrange function of each node at a point.
    pub fn lagrange(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        // The binomial coefficients of the degree times each coordinate, and then each factor's complement.
        let mut binomials = [[1.0; POWERS]; 6];
        let complements = self
            .factors
            .iter()
            .map(|&axes| 1.0 - axes_of(axes).map(|c| point[c]).sum::<f64>());
        for (row, share) in binomials
            .iter_mut()
            .zip(point.iter().copied().chain(complements))
        {
            (0..self.degree).for_each(|n| {
                row[n + 1] = row[n] * (share * self.degree as f64 - n as f64) / (n + 1) as f64
            });
        }
        self.steps.iter().map(move |step| {
            let rests = self.factors.iter().map(|&axes| {
                self.degree - axes_of(axes).map(|c| usize::from(step[c])).sum::<usize>()
            });
            let powers = step[..self.dim]
                .iter()
                .map(|&n| usize::from(n))
                .chain(rests);
            powers
                .zip(&binomials)
                .map(|(power, row)| row[power])
                .product()
        })
    }
}
