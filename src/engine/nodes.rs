//! What the moments of one factor take: its rule times its monomials, and their change with a cut.

use super::polynomial::{Monomials, Polynomial, Term, coefficients, unit};
use crate::error::Result;
use crate::rule::FactorRule;
use crate::simd::Quad;

/// A rule on the unit simplex, with a weight for each monomial.
pub struct Nodes {
    pub count: usize,
    pub dim: usize,
    /// Shape: [node, coordinate].
    pub coordinates: Vec<f64>,
    pub moments: usize,
    /// Shape: [four monomials, node].
    pub weights: Vec<Quad>,
}

impl Nodes {
    pub fn bytes(count: usize, dim: usize, moments: usize) -> usize {
        size_of::<Self>() + count * (dim + moments.next_multiple_of(4)) * size_of::<f64>()
    }

    pub fn new(rule: &FactorRule, dim: usize, monomials: &Monomials) -> Result<Self> {
        let (count, mut coordinates, mut weights) = (rule.count, Vec::new(), Vec::new());
        coordinates.try_reserve_exact(count * dim)?;
        coordinates.extend((0..count * dim).map(|at| rule.row(1 + at % dim)[at / dim]));
        weights.try_reserve_exact(monomials.len().div_ceil(4) * count)?;
        for four in monomials.0.chunks(4) {
            let weight = |q: usize, exponents: u128| {
                let powers = (1..=dim).zip(exponents.to_le_bytes());
                powers.fold(rule.row(dim + 1)[q], |weight, (v, power)| {
                    weight * rule.row(v)[q].powi(power.into())
                })
            };
            weights.extend(
                (0..count)
                    .map(|q| [0, 1, 2, 3].map(|m| four.get(m).map_or(0.0, |&e| weight(q, e)))),
            );
        }
        Ok(Self {
            count,
            dim,
            coordinates,
            moments: monomials.len(),
            weights,
        })
    }
}

/// What the moments on half a simplex add to those on all of it. The half has the vertex `moved`
/// halfway to the vertex `kept`.
pub fn halving(dim: usize, degree: usize, [kept, moved]: [usize; 2]) -> Vec<Term> {
    let coordinate = |c: usize| {
        let on_whole = |v: usize| f64::from(v == c + 1);
        let at = |v: usize| {
            if v == moved {
                0.5 * (on_whole(kept) + on_whole(moved))
            } else {
                on_whole(v)
            }
        };
        Polynomial::sum(
            (1..=dim)
                .map(|v| (unit(v - 1), at(v) - at(0)))
                .chain([(0, at(0))]),
        )
    };
    let monomials = Monomials::of_simplex(dim, degree);
    let rows = monomials.at(
        &Vec::from_iter((0..dim).map(coordinate)),
        Polynomial(vec![(0, 0.5)]),
        usize::MAX,
    );
    coefficients(&rows.expect("there is no bound"), &monomials)
}
