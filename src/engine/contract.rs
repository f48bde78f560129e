//! Sums over the nodes of one factor, and products with sparse matrices.

use super::nodes::Nodes;
use super::polynomial::Term;
use crate::simd::{F64x8, Lanes, Quad, Registers, vectorized};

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
                accumulate(&mut sums, Lanes::new(row[from]), weights);
                from += inner;
            }
            for m in 0..COUNT {
                moments[to + m * inner + at] = sums[m].to_array();
            }
        }
        (values, to) = (rest, to + all * inner);
    }
}

/// Adds a value times each of its node's weights to a sum.
#[inline(always)]
pub fn accumulate<R: Registers, const COUNT: usize>(
    sums: &mut [Lanes<R>; COUNT],
    value: Lanes<R>,
    weights: &Quad,
) {
    for m in 0..COUNT {
        sums[m] = value.mul_add(weights[m], sums[m]);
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
