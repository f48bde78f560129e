//! Polynomials given by their coefficients.

use super::space::{cell_factors, heap_bytes};
use crate::error::{Result, fail};
use crate::limits::{MAX_BASIS_DEGREE, MAX_COEFFICIENT, MAX_DIM};
use crate::polytope::Cell;
use crate::simd::{LANES, Lanes, Registers};

#[derive(Debug, PartialEq)]
pub struct Monomials {
    dim: usize,
    /// The highest power of one coordinate.
    highest: usize,
    /// Only those with a coefficient other than zero.
    terms: Vec<Term>,
    /// Term by term, the functions that hold it, with its coefficient in each.
    uses: Vec<(usize, f64)>,
}

#[derive(Debug, PartialEq)]
struct Term {
    exponents: [u8; MAX_DIM],
    use_count: usize,
}

impl Monomials {
    /// The functions, and their degree.
    pub fn new(
        cell: Cell,
        size: usize,
        exponents: &[u32],
        coefficients: &[f64],
    ) -> Result<(Self, u32)> {
        let (dim, factors) = (cell.dim(), cell_factors(cell));
        let term_count = check_arrays(cell, size, exponents, coefficients)?;
        let column = |t: usize| {
            let entries = (0..size).map(move |i| (i, coefficients[i * term_count + t]));
            entries.filter(|&(_, coefficient)| coefficient != 0.0)
        };
        let used = (0..term_count).filter(|&t| column(t).next().is_some());

        let (mut terms, mut uses) = (Vec::new(), Vec::new());
        terms.try_reserve_exact(used.clone().count())?;
        uses.try_reserve_exact(coefficients.iter().filter(|&&c| c != 0.0).count())?;
        let (mut degree, mut highest) = (0, 0);
        for t in used {
            let powers = &exponents[t * dim..][..dim];
            for axes in &factors {
                let total: u64 = powers[axes.clone()].iter().copied().map(u64::from).sum();
                if total > MAX_BASIS_DEGREE.into() {
                    fail!(
                        TooLarge,
                        "term {t} of the basis has the exponents {powers:?}, so degree {total} on a \
                         {cell}: the limit is {MAX_BASIS_DEGREE}"
                    );
                }
                degree = degree.max(total as u32);
            }
            highest = powers.iter().copied().fold(highest, u32::max);
            let before = uses.len();
            uses.extend(column(t));
            terms.push(Term {
                exponents: std::array::from_fn(|c| powers.get(c).map_or(0, |&e| e as u8)),
                use_count: uses.len() - before,
            });
        }
        let monomials = Self {
            dim,
            highest: highest as usize,
            terms,
            uses,
        };
        Ok((monomials, degree))
    }

    pub fn heap_bytes(&self) -> usize {
        heap_bytes(&self.terms) + heap_bytes(&self.uses)
    }

    #[inline(always)]
    pub fn evaluate<R: Registers>(
        &self,
        points: &[f64],
        [count, stride]: [usize; 2],
        values: &mut [f64],
    ) {
        values.fill(0.0);
        let mut powers = [[Lanes::<R>::one(); MAX_BASIS_DEGREE as usize + 1]; MAX_DIM];
        let powers = &mut powers[..self.dim];
        for q in (0..count).step_by(LANES) {
            for (c, row) in powers.iter_mut().enumerate() {
                let u = Lanes::<R>::load(points, c * stride + q);
                for e in 0..self.highest {
                    row[e + 1] = row[e] * u;
                }
            }
            let mut first = 0;
            for term in &self.terms {
                let mut monomial = Lanes::<R>::one();
                for (row, &e) in powers.iter().zip(&term.exponents) {
                    monomial *= row[usize::from(e)];
                }
                for &(i, coefficient) in &self.uses[first..first + term.use_count] {
                    let at = i * stride + q;
                    (Lanes::<R>::load(values, at) + monomial * coefficient).store(values, at);
                }
                first += term.use_count;
            }
        }
    }
}

/// The number of terms.
fn check_arrays(cell: Cell, size: usize, exponents: &[u32], coefficients: &[f64]) -> Result<usize> {
    let term_count = coefficients.len() / size;
    if coefficients.is_empty() {
        fail!(BadArgument, "a basis needs a term, but it has none");
    }
    if coefficients.len() != size * term_count || exponents.len() != cell.dim() * term_count {
        fail!(
            BadArgument,
            "each term of this basis on a {cell} needs {size} coefficients and {} exponents, but \
             there are {} and {} in all",
            cell.dim(),
            coefficients.len(),
            exponents.len()
        );
    }
    if let Some(at) = coefficients.iter().position(|c| !c.is_finite()) {
        fail!(
            NotFinite,
            "the coefficient of term {} in basis function {} is {}",
            at % term_count,
            at / term_count,
            coefficients[at]
        );
    }
    if let Some(at) = coefficients.iter().position(|c| c.abs() > MAX_COEFFICIENT) {
        fail!(
            TooLarge,
            "the coefficient of term {} in basis function {} is {:e}, past the limit of {MAX_COEFFICIENT:e}",
            at % term_count,
            at / term_count,
            coefficients[at]
        );
    }
    Ok(term_count)
}
