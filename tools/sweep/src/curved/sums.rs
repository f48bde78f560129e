//! The local matrices of a case as sums over points, with the sweep's own kernels and bases.

use super::case::CurvedCase;
use crate::case::Radial;
use crate::integrate::{BLOCK, Block, Row, dot, row};
use crate::mesh::kernel::{Role, Term};
use crate::mesh::lagrange::Lagrange;
use crate::{Complex, Vector};
use pyraquad::Scheme;
use qd::Quad;

pub(super) struct Sums<'a> {
    case: &'a CurvedCase,
    bases: [Lagrange; 2],
    terms: Vec<Term>,
    values: Vec<[Quad; 2]>,
    /// The integrals of 1, 1/r, 1/r² and 1 + |log r|.
    sizes: [f64; 4],
}

impl<'a> Sums<'a> {
    pub fn new(case: &'a CurvedCase) -> pyraquad::Result<Self> {
        let scheme = Scheme::new(case.options())?;
        let [x, y] = case
            .cells()
            .map(|cell| Lagrange::new(&scheme, cell, case.degree));
        let (bases, terms) = ([x?, y?], case.kernel.terms(case.pair.space_dim()));
        Ok(Self {
            case,
            values: vec![[Quad::ZERO; 2]; terms.len() * bases[0].size() * bases[1].size()],
            bases,
            terms,
            sizes: [0.0; 4],
        })
    }

    /// The block's reference coordinates are on the Basix cells.
    pub fn add(&mut self, block: &Block, count: usize, normals: impl Fn(usize) -> [Vector; 2]) {
        let (kernel, space_dim) = (self.case.kernel, self.case.pair.space_dim());
        let mut weighted: Vec<[Row; 2]> = vec![[[0.0; BLOCK]; 2]; self.terms.len()];
        for (q, &w) in block.w[..count].iter().enumerate() {
            let z = Vector::from_fn(|c, _| block.z[c][q]);
            kernel.evaluate(&self.terms, (space_dim, z, normals(q)), |at, value| {
                (weighted[at][0][q], weighted[at][1][q]) = (w * value.re, w * value.im);
            });
            let inverse = z.norm().recip();
            let log = if space_dim == 2 {
                inverse.ln().abs()
            } else {
                0.0
            };
            let sizes = [1.0, inverse, inverse * inverse, 1.0 + log];
            self.sizes
                .iter_mut()
                .zip(sizes)
                .for_each(|(sum, size)| *sum += w * size);
        }
        let [phi, psi] = [0, 1].map(|s| self.bases[s].evaluate(&block.reference[s]));
        let mut rows = self.values.chunks_exact_mut(psi.len());
        for parts in &weighted {
            for (phi, sums) in phi.iter().zip(&mut rows) {
                for part in 0..1 + usize::from(kernel.is_complex()) {
                    let left = row(count, |q| parts[part][q] * phi[q]);
                    for (sum, psi) in sums.iter_mut().zip(&psi) {
                        sum[part] += dot(&left, psi);
                    }
                }
            }
        }
    }

    /// Shape: [component, i, j].
    pub fn values(&self) -> Vec<Complex> {
        self.values
            .iter()
            .map(|[re, im]| Complex::new(re.0, im.0))
            .collect()
    }

    /// For each component, what the tolerance is relative to.
    pub fn scales(&self) -> Vec<f64> {
        let [x, y] = self
            .case
            .pair
            .elements
            .each_ref()
            .map(|element| element.diameter());
        let scale = |term: &Term| {
            let Radial::Power(alpha) = term.radial else {
                return term.constant * self.sizes[3];
            };
            let is_weak = self.case.is_weakened() && term.normal_factor.is_some();
            let power = alpha as usize - usize::from(is_weak);
            let mut size = self.sizes[power];
            if term.role != Role::Value && self.case.kernel.is_complex() {
                size += self.case.wavenumber() * self.sizes[power - 1];
            }
            term.constant * size / if is_weak { x.max(y) } else { 1.0 }
        };
        self.terms.iter().map(scale).collect()
    }
}
