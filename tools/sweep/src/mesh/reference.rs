//! The local matrices from the points of a pair, with the sweep's own kernels, normals and bases.

use super::case::MeshCase;
use super::kernel::{Kernel, Role, Term, singularity};
use super::lagrange::Lagrange;
use crate::case::Radial;
use crate::integrate::{BLOCK, Block, Failure, Row, Rule, dot, row};
use crate::pair::Side;
use crate::parts::Part;
use crate::{Complex, Vector};
use pyraquad::{Scheme, Workspace};
use qd::Quad;

/// A point of the budget pays for this many entries.
const ENTRIES: u64 = 100;

pub(super) struct Matrices {
    pub points: u64,
    /// Shape: [component, i, j].
    pub values: Vec<Complex>,
    /// For each component, what the tolerance is relative to.
    pub scales: Vec<f64>,
}

/// A side's normal at (u, v) is a multiple of the first, plus u times the second, plus v times the third.
/// Double-double keeps the digits that a sliver would cancel.
pub(super) fn normal_terms(side: &Side) -> [Vector; 3] {
    let edge = |from: usize, to: usize| {
        [0, 1, 2].map(|c| Quad::from(side.vertices[to][c]) - Quad::from(side.vertices[from][c]))
    };
    let cross = |a: [Quad; 3], b: [Quad; 3]| {
        Vector::from_fn(|c, _| {
            (a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3]).0
        })
    };
    let zero = Vector::zeros();
    match (side.shape.dim, side.vertices.len()) {
        (1, _) => [
            cross(edge(0, 1), [0.0, 0.0, 1.0].map(Quad::from)),
            zero,
            zero,
        ],
        (2, 3) => [cross(edge(0, 1), edge(0, 2)), zero, zero],
        (2, _) => {
            let twist = [0, 1, 2].map(|c| edge(2, 3)[c] - edge(0, 1)[c]);
            [
                cross(edge(0, 1), edge(0, 2)),
                cross(edge(0, 1), twist),
                cross(twist, edge(0, 2)),
            ]
        }
        _ => [Vector::z(), zero, zero],
    }
}

/// The bases are in the order of `tested`. With `swap` the library gets the second element first, and
/// it is told of `extra` more degrees than the bases have.
pub(super) fn matrices(
    case: &MeshCase,
    tested: &Scheme,
    tolerance: f64,
    (swap, extra): (bool, u32),
    budget: u64,
) -> Result<Matrices, Failure> {
    let (pair, kernel) = (&case.base.pair, case.kernel);
    let terms = kernel.terms(pair.space_dim);
    let basis = |s: usize| Lagrange::new(tested, case.element(s).0, case.degrees[s]);
    let bases = [basis(0)?, basis(1)?];
    let size = bases[0].size() * bases[1].size();

    let mut radials: Vec<Radial> = Vec::new();
    for radial in terms.iter().map(|term| case.radial(term)) {
        if !radials.contains(&radial) {
            radials.push(radial);
        }
    }
    // Further factors z / r raise the constant of the error.
    let is_rough =
        !matches!(kernel, Kernel::BuiltIn(..)) || terms.iter().any(|term| case.is_weakened(term));
    let scheme = |&radial: &Radial| {
        let mut options = case.base.options();
        (options.singularity, options.tolerance) = (singularity(radial), Some(tolerance));
        options.basis_degree = case.degrees[0].max(case.degrees[1]) + extra + u32::from(is_rough);
        Scheme::new(options)
    };
    let schemes = radials.iter().map(scheme).collect::<Result<Vec<_>, _>>()?;
    let [x, y] = pair.sides.clone().map(Part::whole);
    let entries =
        (size * terms.len() / radials.len()) as u64 * (1 + u64::from(kernel.is_complex()));
    let budget = budget.min(budget.saturating_mul(ENTRIES) / entries.max(1));
    let (mut rules, mut points) = (Vec::new(), 0);
    for scheme in &schemes {
        let rule = Rule::new(
            scheme,
            &case.base,
            [&x, &y],
            ([false; 2], swap),
            budget - points,
        )?;
        points += rule.count;
        rules.push(rule);
    }

    let mut result = Matrices {
        points,
        values: vec![Complex::default(); terms.len() * size],
        scales: vec![0.0; terms.len()],
    };
    let mut workspace = Workspace::new();
    for (radial, mut rule) in radials.into_iter().zip(rules) {
        let numbered = terms.iter().copied().enumerate();
        let (places, members): (Vec<usize>, Vec<Term>) = numbered
            .filter(|(_, term)| case.radial(term) == radial)
            .unzip();
        let mut sums = Sums {
            case,
            bases: &bases,
            terms: &members,
            normals: pair.sides.each_ref().map(normal_terms),
            values: vec![[Quad::ZERO; 2]; members.len() * size],
            sizes: [0.0; 2],
            nearest: f64::INFINITY,
        };
        let mut block = Block::default();
        while let count @ 1.. = rule.next_block(&mut block, &mut workspace)? {
            sums.add(radial, &block, count);
        }
        for (m, &place) in places.iter().enumerate() {
            result.scales[place] = sums.scale(&members[m]);
            let own = sums.values[m * size..][..size].iter();
            for (value, [re, im]) in result.values[place * size..].iter_mut().zip(own) {
                *value = Complex::new(re.0, im.0);
            }
        }
    }
    Ok(result)
}

/// The sums of the terms that share a rule.
struct Sums<'a> {
    case: &'a MeshCase,
    bases: &'a [Lagrange; 2],
    terms: &'a [Term],
    normals: [[Vector; 3]; 2],
    values: Vec<[Quad; 2]>,
    /// The integrals of the radial function, and of r times it.
    sizes: [f64; 2],
    /// The least r.
    nearest: f64,
}

impl Sums<'_> {
    fn add(&mut self, radial: Radial, block: &Block, count: usize) {
        let (kernel, space_dim) = (self.case.kernel, self.case.base.pair.space_dim);
        let mut weighted: Vec<[Row; 2]> = vec![[[0.0; BLOCK]; 2]; self.terms.len()];
        for q in 0..count {
            let (z, w) = (Vector::from_fn(|c, _| block.z[c][q]), block.w[q]);
            let normals = [0, 1].map(|s| {
                let ([n, along_u, along_v], [u, v, _]) = (self.normals[s], &block.reference[s]);
                (n + along_u * u[q] + along_v * v[q]).normalize()
            });
            kernel.evaluate(self.terms, (space_dim, z, normals), |at, value| {
                (weighted[at][0][q], weighted[at][1][q]) = (w * value.re, w * value.im);
            });
            let r = z.norm();
            let size = w * match radial {
                Radial::Power(1.0) => 1.0 / r,
                Radial::Power(2.0) => 1.0 / (r * r),
                Radial::Power(alpha) => r.powf(-alpha),
                Radial::Log => 1.0 + r.ln().abs(),
            };
            self.sizes = [self.sizes[0] + size, self.sizes[1] + size * r];
            self.nearest = self.nearest.min(r);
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

    fn scale(&self, term: &Term) -> f64 {
        let (case, pair) = (self.case, &self.case.base.pair);
        let mut scale = self.sizes[0];
        if case.kernel.is_complex() {
            if term.role != Role::Value {
                scale += case.base.wavenumber * self.sizes[1];
            }
            let decay = case.kernel.wavenumber().im;
            let nearest = if pair.contact.is_some() {
                0.0
            } else {
                self.nearest
            };
            scale *= (-decay * if decay < 0.0 { pair.reach() } else { nearest }).exp();
        }
        term.constant * scale
            / if case.is_weakened(term) {
                pair.size()
            } else {
                1.0
            }
    }
}
