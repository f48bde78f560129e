//! Sparse polynomials in up to sixteen variables, for building tables.

/// The power of each variable, a byte each, so that a product adds them.
pub type Exponents = u128;

pub fn unit(variable: usize) -> Exponents {
    1 << (8 * variable)
}

/// Terms with distinct exponents, and none that is zero.
#[derive(Clone, Debug)]
pub struct Polynomial(pub Vec<(Exponents, f64)>);

impl Polynomial {
    pub fn one() -> Self {
        Self(vec![(0, 1.0)])
    }

    pub fn sum(terms: impl Iterator<Item = (Exponents, f64)>) -> Self {
        let mut terms: Vec<_> = terms.collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|term, kept| {
            kept.1 += if term.0 == kept.0 { term.1 } else { 0.0 };
            term.0 == kept.0
        });
        terms.retain(|term| term.1 != 0.0);
        Self(terms)
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::sum(
            self.0
                .iter()
                .flat_map(|a| other.0.iter().map(|b| (a.0 + b.0, a.1 * b.1))),
        )
    }
}

/// The monomials of up to some degree in each of some sets of variables, with the constant first.
#[derive(Clone, Debug)]
pub struct Monomials(pub Vec<Exponents>);

impl Monomials {
    /// Each set is given as bits.
    pub fn new(sets: &[u8], degree: usize) -> Self {
        let mut all = vec![0];
        for &set in sets {
            let variables = (0..8).filter(|variable| set >> variable & 1 == 1);
            for variable in variables.clone() {
                let total = |e: Exponents| {
                    variables
                        .clone()
                        .map(|v| usize::from(e.to_le_bytes()[v]))
                        .sum::<usize>()
                };
                let raised = |&e: &Exponents| {
                    (0..=degree - total(e)).map(move |power| e + power as u128 * unit(variable))
                };
                all = all.iter().flat_map(raised).collect();
            }
        }
        all.sort_unstable();
        Self(all)
    }

    /// Those of a total degree.
    pub fn of_simplex(dim: usize, degree: usize) -> Self {
        Self::new(&[(1 << dim) - 1], degree)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn place(&self, exponents: Exponents) -> usize {
        self.0
            .binary_search(&exponents)
            .expect("the degree bounds every term")
    }

    /// `first` times each of them, at polynomials for the variables. `None` past `most` terms in all.
    pub fn at(
        &self,
        variables: &[Polynomial],
        first: Polynomial,
        most: usize,
    ) -> Option<Vec<Polynomial>> {
        let (mut values, mut terms) = (vec![first], 0);
        for &exponents in &self.0[1..] {
            let variable = exponents.trailing_zeros() as usize / 8;
            let value = values[self.place(exponents - unit(variable))].times(&variables[variable]);
            terms += value.0.len();
            values.push((terms <= most).then_some(value)?);
        }
        Some(values)
    }
}

/// One entry of a sparse matrix.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub to: u32,
    pub from: u32,
    pub factor: f64,
}

/// The matrix whose rows are these polynomials, in these monomials.
pub fn coefficients(rows: &[Polynomial], monomials: &Monomials) -> Vec<Term> {
    let terms = rows.iter().zip(0..).flat_map(|(row, to)| {
        row.0.iter().map(move |&(exponents, factor)| Term {
            to,
            from: monomials.place(exponents) as u32,
            factor,
        })
    });
    in_order(terms.collect())
}

/// Sorts terms so that successive ones seldom add to the same place, and adds those that coincide.
pub fn in_order(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_by_key(|term| (term.from, term.to));
    terms.dedup_by(|term, kept| {
        let is_same = (term.from, term.to) == (kept.from, kept.to);
        kept.factor += if is_same { term.factor } else { 0.0 };
        is_same
    });
    terms.shrink_to_fit();
    terms
}
