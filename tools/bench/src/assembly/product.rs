//! The baseline for triangles that do not touch: a product of two rules, fused with 1/r and the linear
//! bases.
//!
//! Each lane has a pair of its own, so that no rule is padded and nothing is summed across lanes. The
//! points of each triangle are mapped once for a pair, outside the double loop.

#![allow(
    clippy::needless_range_loop,
    reason = "an iterator's closure might not be inlined into vector code"
)]

use crate::Result;
use crate::kernel::{Arithmetic, Kernel, Kind, with_arithmetic};
use crate::lanes::{Lanes, PADDING, Table, dispatch};
use crate::mesh::{Element, Vector};
use pulp::{Simd, WithSimd};
use pyraquad::{Cell, Options, Scheme};

/// The doubles of a local matrix.
pub const ENTRIES: usize = 9;
/// The numbers of a pair: x - y at the first vertices, two edges of x, two of y, and the Jacobians' product.
const TERMS: usize = 16;
const SINGLE: u8 = Kind::Single as u8;

pub struct Node {
    place: [f64; 2],
    /// The weight times each basis function.
    weights: [f64; 3],
}

/// The library's smallest rule of a degree on the triangle, as a factor of its regular rule.
pub fn triangle_rule(degree: u32) -> Result<Vec<Node>> {
    let mut options = Options::default();
    options.regular_degree = Some(degree);
    let scheme = Scheme::new(options)?;
    let rule = scheme.rule(Cell::TRIANGLE, &[0, 1, 2], Cell::TRIANGLE, &[3, 4, 5])?;
    let mut nodes: Vec<([f64; 2], f64)> = Vec::new();
    for q in 0..rule.count() {
        // The other triangle has the area 1/2.
        let (place, weight) = (
            [0, 1].map(|c| rule.x()[c * rule.stride() + q]),
            2.0 * rule.w()[q],
        );
        // The copies of a node differ by rounding.
        let is_same = |known: [f64; 2]| (0..2).all(|c| (known[c] - place[c]).abs() < 1e-12);
        match nodes.iter_mut().find(|node| is_same(node.0)) {
            Some(node) => node.1 += weight,
            None => nodes.push((place, weight)),
        }
    }
    if nodes.len().pow(2) != rule.count() {
        return Err(format!("the regular rule of degree {degree} is no product").into());
    }
    let node = |(place @ [s, t], weight): ([f64; 2], f64)| {
        let weights = [1.0 - s - t, s, t].map(|value| weight * value);
        Node { place, weights }
    };
    Ok(nodes.into_iter().map(node).collect())
}

/// Pairs that get the same rule, with their geometry gathered beforehand.
pub struct Class {
    /// Their places in the list of all pairs.
    pub pairs: Vec<usize>,
    /// Shape: [block, term, pair of the block], with [`PADDING`] pairs in a block.
    terms: Table,
}

impl Class {
    pub fn new(pairs: Vec<usize>, all: &[[&Element; 2]]) -> Self {
        let padded = pairs.len().next_multiple_of(PADDING);
        let mut terms = Table::filled(TERMS * padded, 0.0);
        for p in 0..padded {
            let [x, y] = all[pairs[p.min(pairs.len() - 1)]];
            let [a, b, c, d] =
                [(x, 1), (x, 2), (y, 1), (y, 2)].map(|(e, v)| e.vertex(v) - e.vertex(0));
            let vectors = [x.vertex(0) - y.vertex(0), a, b, c, d];
            let jacobians = a.cross(&b).norm() * c.cross(&d).norm();
            for (term, &value) in vectors.iter().flatten().chain([&jacobians]).enumerate() {
                terms.values_mut()[(p / PADDING * TERMS + term) * PADDING + p % PADDING] = value;
            }
        }
        Self { pairs, terms }
    }

    /// Writes the matrix of each pair at its place in `matrices`.
    pub fn integrate(&self, rule: &[Node], arithmetic: Arithmetic, matrices: &mut [f64]) {
        let kernel = Kernel {
            kind: Kind::Single,
            arithmetic,
            wavenumber: 0.0,
            normal: Vector::zeros(),
        };
        with_arithmetic!(kernel, SINGLE, DIGITS, DIVIDES => {
            dispatch(Product::<DIGITS, DIVIDES>(kernel, self, rule, matrices))
        })
    }
}

struct Product<'a, const DIGITS: u8, const DIVIDES: bool>(
    Kernel,
    &'a Class,
    &'a [Node],
    &'a mut [f64],
);

/// `origin` plus a node's multiples of two edges.
#[inline(always)]
fn map<S: Simd>(origin: &[Lanes<S>], edges: &[Lanes<S>], node: &Node) -> [Lanes<S>; 3] {
    let mut point = [origin[0], origin[1], origin[2]];
    for axis in 0..2 {
        let along = Lanes::splat(origin[0].0, node.place[axis]);
        for c in 0..3 {
            point[c] = along.mul_add(edges[3 * axis + c], point[c]);
        }
    }
    point
}

impl<const DIGITS: u8, const DIVIDES: bool> WithSimd for Product<'_, DIGITS, DIVIDES> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(kernel, class, rule, matrices) = self;
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let (all, per_block) = (
            S::as_simd_f64s(class.terms.values()).0,
            PADDING / S::F64_LANES,
        );
        let mut in_y = vec![[zero; 3]; rule.len()];
        for (register, pairs) in class.pairs.chunks(S::F64_LANES).enumerate() {
            let own = &all[register / per_block * per_block * TERMS + register % per_block..];
            let mut terms = [zero; TERMS];
            for term in 0..TERMS {
                terms[term] = Lanes(simd, own[term * per_block]);
            }
            for (y, node) in in_y.iter_mut().zip(rule) {
                *y = map(&[zero; 3], &terms[9..15], node);
            }
            let mut sums = [zero; ENTRIES];
            for outer in rule {
                let (x, mut row) = (map(&terms[..3], &terms[3..9], outer), [zero; 3]);
                for (y, inner) in in_y.iter().zip(rule) {
                    let z = [x[0] - y[0], x[1] - y[1], x[2] - y[2]];
                    let [value, _] = kernel.at::<S, SINGLE, DIGITS, DIVIDES>(z, one);
                    for b in 0..3 {
                        row[b] = value.mul_add(Lanes::splat(simd, inner.weights[b]), row[b]);
                    }
                }
                for k in 0..ENTRIES {
                    sums[k] = row[k % 3].mul_add(Lanes::splat(simd, outer.weights[k / 3]), sums[k]);
                }
            }
            let mut entries = [zero.1; ENTRIES];
            for k in 0..ENTRIES {
                entries[k] = (sums[k] * terms[15]).1;
            }
            let entries: &[f64] = pulp::bytemuck::cast_slice(&entries);
            for (lane, &pair) in pairs.iter().enumerate() {
                let matrix = &mut matrices[ENTRIES * pair..][..ENTRIES];
                for k in 0..ENTRIES {
                    matrix[k] = entries[k * S::F64_LANES + lane];
                }
            }
        }
    }
}

#[test]
fn the_triangle_rules_are_as_small_as_the_known_ones() {
    let sizes = [1, 2, 5, 8].map(|degree| triangle_rule(degree).unwrap().len());
    assert_eq!(sizes, [1, 3, 7, 16]);
}
