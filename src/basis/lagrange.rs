//! Lagrange polynomials on equispaced nodes, as products of linear factors.
//!
//! With the barycentric coordinates λ_k of each factor of the cell, the function of degree p that is
//! 1 at the node λ_k = m_k / p is the product over k of the binomial coefficients (p λ_k over m_k).
//! Nothing cancels in a product, where an expansion in monomials would lose digits with each degree.

use super::node_order::{NodeOrder, Steps, total};
use super::space::{cell_factors, check_size, heap_bytes, lagrange_size};
use crate::error::{Result, fail};
use crate::limits::{MAX_BASIS_DEGREE, MAX_CUBE_DIM, MAX_DIM};
use crate::polytope::{Cell, Convention};
use crate::simd::{F64x8, LANES, Lanes, Registers};
use std::array::from_fn;
use std::ops::Range;

/// The largest cube has the most barycentric coordinates: two for each axis.
const MAX_BINOMIALS: usize = 1 + 2 * MAX_CUBE_DIM * MAX_BASIS_DEGREE as usize;

#[derive(Debug, PartialEq)]
pub struct Lagrange {
    degree: usize,
    factors: Vec<Range<usize>>,
    /// Reference coordinate `c` runs from `origin[c]` to 1.
    origin: [f64; MAX_DIM],
    /// The number of binomials in each function's product.
    width: usize,
    /// `products[i * width + j]` is `k * degree + m` for (p λ_k over m), or 0 for the constant 1.
    /// Factor by factor, the λ are the coordinates along its axes and then their complement.
    products: Vec<u8>,
}

impl Lagrange {
    /// The functions, and their nodes.
    pub fn new(
        cell: Cell,
        convention: Convention,
        degree: usize,
        order: NodeOrder,
    ) -> Result<(Self, Vec<f64>)> {
        if cell == Cell::PYRAMID && degree > 0 {
            fail!(
                BadArgument,
                "the pyramid's Lagrange basis of degree {degree} is rational, and a basis must be \
                 polynomial: only degree 0 is given"
            );
        }
        let (dim, factors) = (cell.dim(), cell_factors(cell));
        check_size(lagrange_size(cell, degree))?;
        let steps = order.steps(cell, convention, degree);
        let mut products: Vec<_> = steps.iter().map(|s| product(s, degree, &factors)).collect();
        let width = products.iter().map(Vec::len).fold(1, usize::max);
        products.iter_mut().for_each(|row| row.resize(width, 0));

        let origin = cell.vertex(convention, 0);
        let nodes = if degree == 0 {
            let count = cell.vertex_count();
            let sum = |c| (0..count).map(|v| cell.vertex(convention, v)[c]).sum();
            (0..dim).map(sum).map(|s: f64| s / count as f64).collect()
        } else {
            let p = degree as f64;
            let place = |s: &Steps, c: usize| (origin[c] * (p - s[c] as f64) + s[c] as f64) / p;
            let node = |s| (0..dim).map(move |c| place(s, c));
            steps.iter().flat_map(node).collect()
        };
        let lagrange = Self {
            degree,
            factors,
            origin,
            width,
            products: products.concat(),
        };
        Ok((lagrange, nodes))
    }

    pub fn size(&self) -> usize {
        self.products.len() / self.width
    }

    pub fn heap_bytes(&self) -> usize {
        heap_bytes(&self.factors) + heap_bytes(&self.products)
    }

    #[inline(always)]
    pub fn evaluate<R: Registers>(
        &self,
        points: &[f64],
        [count, stride]: [usize; 2],
        values: &mut [f64],
    ) {
        if self.degree == 0 {
            return values.fill(1.0);
        }
        if self.degree == 1 && self.factors.iter().all(|axes| axes.len() == 1) {
            match self.factors.len() {
                2 => return self.multilinear::<R, 2>(points, [count, stride], values),
                3 => return self.multilinear::<R, 3>(points, [count, stride], values),
                _ => {}
            }
        }
        let p = self.degree as f64;
        let scales = self.origin.map(|origin| p / (1.0 - origin));
        let mut binomials = [Lanes::<R>::one(); MAX_BINOMIALS];
        for q in (0..count).step_by(LANES) {
            let mut at = 1;
            for axes in &self.factors {
                let mut complement = Lanes::<R>::splat(p);
                for c in axes.clone() {
                    let scaled =
                        (Lanes::<R>::load(points, c * stride + q) - self.origin[c]) * scales[c];
                    complement -= scaled;
                    fill_binomials(scaled, &mut binomials[at..at + self.degree]);
                    at += self.degree;
                }
                fill_binomials(complement, &mut binomials[at..at + self.degree]);
                at += self.degree;
            }
            for (i, product) in self.products.chunks_exact(self.width).enumerate() {
                let mut value = binomials[usize::from(product[0])];
                for &index in &product[1..] {
                    value *= binomials[usize::from(index)];
                }
                value.store(values, i * stride + q);
            }
        }
    }

    /// The same for degree 1 on a cube, which warped elements need at every point.
    #[inline(always)]
    fn multilinear<R: Registers, const DIM: usize>(
        &self,
        points: &[f64],
        [count, stride]: [usize; 2],
        values: &mut [f64],
    ) {
        let rows: [&[F64x8]; DIM] =
            from_fn(|c| &points[c * stride..].as_chunks().0[..count / LANES]);
        for (product, values) in self
            .products
            .chunks_exact(DIM)
            .zip(values.chunks_exact_mut(stride))
        {
            // Odd numbers stand for a coordinate, and even ones for its complement.
            let slopes: [f64; DIM] =
                from_fn(|c| [-1.0, 1.0][usize::from(product[c] % 2)] / (1.0 - self.origin[c]));
            let shifts: [f64; DIM] = from_fn(|c| f64::from(product[c] % 2) - slopes[c]);
            for (at, value) in values.as_chunks_mut().0[..count / LANES]
                .iter_mut()
                .enumerate()
            {
                let mut all = Lanes::<R>::new(rows[0][at]) * slopes[0] + shifts[0];
                for c in 1..DIM {
                    all *= Lanes::<R>::new(rows[c][at]) * slopes[c] + shifts[c];
                }
                *value = all.to_array();
            }
        }
    }
}

/// (s over 1), (s over 2), ...
#[inline(always)]
fn fill_binomials<R: Registers>(s: Lanes<R>, binomials: &mut [Lanes<R>]) {
    const RECIPROCALS: [f64; MAX_BASIS_DEGREE as usize] = {
        let mut reciprocals = [0.0; _];
        let mut j = 0;
        while j < reciprocals.len() {
            reciprocals[j] = 1.0 / (j + 1) as f64;
            j += 1;
        }
        reciprocals
    };
    let mut value = s;
    binomials[0] = s;
    for j in 1..binomials.len() {
        value *= (s - j as f64) * RECIPROCALS[j];
        binomials[j] = value;
    }
}

/// The binomials other than 1 of a node's function.
fn product(steps: &Steps, degree: usize, factors: &[Range<usize>]) -> Vec<u8> {
    let barycentric = factors.iter().flat_map(|axes| {
        let complement = degree - total(steps, axes);
        steps[axes.clone()].iter().copied().chain([complement])
    });
    let present = barycentric.enumerate().filter(|&(_, m)| m > 0);
    present.map(|(k, m)| (k * degree + m) as u8).collect()
}
