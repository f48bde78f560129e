//! Sums over the nodes of one factor, and products with sparse matrices.

use super::nodes::Nodes;
use super::polynomial::Term;
use crate::kernel::Products;
use crate::simd::{Digits, F64x8, Lanes, Quad, Registers, square, vectorized};

/// Takes `values` of the shape [outer, node, `inner`] to `moments` of the shape [outer, monomial, `inner`].
#[inline(never)]
pub fn contract(nodes: &Nodes, inner: usize, values: &[F64x8], moments: &mut [F64x8]) {
    vectorized!(R => for (first, weights) in (0..nodes.moments).step_by(4).zip(nodes.weights.chunks_exact(nodes.count)) {
        let sizes = [inner, nodes.moments];
        let moments = &mut moments[first * inner..];
        match nodes.moments - first {
            1 => contract_some::<R, 1>(weights, sizes, values, moments),
            2 => contract_some::<R, 2>(weights, sizes, values, moments),
            3 => contract_some::<R, 3>(weights, sizes, values, moments),
            _ => contract_some::<R, 4>(weights, sizes, values, moments),
        }
    })
}

#[inline(always)]
fn contract_some<R: Registers, const COUNT: usize>(
    weights: &[Quad],
    [inner, all]: [usize; 2],
    mut values: &[F64x8],
    moments: &mut [F64x8],
) {
    let mut to = 0;
    while let Some((row, rest)) = values.split_at_checked(weights.len() * inner) {
        for at in 0..inner {
            let (mut sums, mut from) = ([Lanes::<R>::zero(); COUNT], at);
            for weights in weights {
                let value = Lanes::<R>::new(row[from]);
                for m in 0..COUNT {
                    sums[m] = value.mul_add(weights[m], sums[m]);
                }
                from += inner;
            }
            for m in 0..COUNT {
                moments[to + m * inner + at] = sums[m].to_array();
            }
        }
        (values, to) = (rest, to + all * inner);
    }
}

/// The same for 1 / |x - y| at some points, whose last factor has these nodes. No value is stored.
/// There must be no more than four monomials.
#[inline(never)]
pub fn contract_inverse(
    nodes: &Nodes,
    points: Products<'_>,
    digits: Digits,
    moments: &mut [F64x8],
) {
    vectorized!(R => match nodes.moments {
        1 => sum_inverse::<R, 1>(&nodes.weights, points, digits, moments),
        2 => sum_inverse::<R, 2>(&nodes.weights, points, digits, moments),
        3 => sum_inverse::<R, 3>(&nodes.weights, points, digits, moments),
        _ => sum_inverse::<R, 4>(&nodes.weights, points, digits, moments),
    })
}

#[inline(always)]
fn sum_inverse<R: Registers, const COUNT: usize>(
    weights: &[Quad],
    points: Products<'_>,
    digits: Digits,
    moments: &mut [F64x8],
) {
    for (outer, moments) in points.outer.iter().zip(moments.as_chunks_mut::<COUNT>().0) {
        let (start, mut sums) = (points.start::<R>(outer), [Lanes::<R>::zero(); COUNT]);
        for (inner, weights) in points.inner.iter().zip(weights) {
            let value = square([
                start[0] + inner[0],
                start[1] + inner[1],
                start[2] + inner[2],
            ])
            .inverse_sqrt(digits);
            for m in 0..COUNT {
                sums[m] = value.mul_add(weights[m], sums[m]);
            }
        }
        for m in 0..COUNT {
            moments[m] = sums[m].to_array();
        }
    }
}

/// The same for values times an even number of powers of a phase. `values` has the shape
/// [outer, node, `members` and the phase], and `moments` [outer, monomial, member, power].
#[inline(never)]
pub fn contract_powers(
    nodes: &Nodes,
    sizes @ [members, terms]: [usize; 2],
    (values, running): (&[F64x8], &mut [F64x8]),
    moments: &mut [F64x8],
) {
    let (running, width) = (&mut running.as_chunks_mut().0[..nodes.count], members + 1);
    vectorized!(R => for (row, values) in values.chunks_exact(nodes.count * width).enumerate() {
        for (first, weights) in (0..nodes.moments).step_by(4).zip(nodes.weights.chunks_exact(nodes.count)) {
            for member in 0..members {
                for (q, running) in running.iter_mut().enumerate() {
                    *running = [values[q * width + member], values[q * width + members]];
                }
                let moments = &mut moments[((row * nodes.moments + first) * members + member) * terms..];
                match nodes.moments - first {
                    1 => sum_powers::<R, 1, 2>(weights, sizes, running, moments),
                    2 => sum_powers::<R, 2, 2>(weights, sizes, running, moments),
                    3 => sum_powers::<R, 3, 2>(weights, sizes, running, moments),
                    _ => sum_powers::<R, 4, 1>(weights, sizes, running, moments),
                }
            }
        }
    })
}

/// As many `POWERS` at a time as stay in registers. `running` has each node's next value, and its phase.
#[inline(always)]
fn sum_powers<R: Registers, const COUNT: usize, const POWERS: usize>(
    weights: &[Quad],
    [members, terms]: [usize; 2],
    running: &mut [[F64x8; 2]],
    moments: &mut [F64x8],
) {
    for first in (0..terms / POWERS).map(|step| step * POWERS) {
        let mut sums = [[Lanes::<R>::zero(); POWERS]; COUNT];
        for ([next, phase], weights) in running.iter_mut().zip(weights) {
            let mut value = Lanes::<R>::new(*next);
            for power in 0..POWERS {
                for m in 0..COUNT {
                    sums[m][power] = value.mul_add(weights[m], sums[m][power]);
                }
                value *= *phase;
            }
            *next = value.to_array();
        }
        for m in 0..COUNT {
            let to = &mut moments[m * members * terms + first..][..POWERS];
            for power in 0..POWERS {
                to[power] = sums[m][power].to_array();
            }
        }
    }
}

/// Adds a sparse matrix times `from`, whose entries are `step` apart, to `to`.
#[inline(always)]
pub fn add_product<R: Registers>(terms: &[Term], step: usize, from: &[F64x8], to: &mut [F64x8]) {
    for term in terms {
        let sum = &mut to[term.to as usize];
        *sum = Lanes::<R>::new(from[term.from as usize * step])
            .mul_add(term.factor, *sum)
            .to_array();
    }
}

/// Writes the transpose of a square sparse matrix times `from`, which has these rows and columns.
#[inline(always)]
pub fn transform<R: Registers>(
    terms: &[Term],
    [rows, columns]: [usize; 2],
    from: &[F64x8],
    to: &mut [F64x8],
) {
    to.fill(Lanes::<R>::zero().to_array());
    for term in terms {
        let (row, i) = (
            &from[term.from as usize * columns..][..columns],
            (term.to as usize).min(rows - 1),
        );
        for j in 0..columns {
            to[j * rows + i] = Lanes::<R>::new(row[j])
                .mul_add(term.factor, to[j * rows + i])
                .to_array();
        }
    }
}
