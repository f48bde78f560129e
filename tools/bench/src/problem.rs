//! The local matrices to compute, and what they should be.

use crate::Result;
use crate::kernel::{Arithmetic, Kernel, Kind};
use crate::library::{self, Source};
use crate::mesh::{Contact, Element, Mesh};
use crate::sauter_schwab::{self, Prepared};
use crate::sum::{Geometry, MAX_ENTRIES};
use std::hint::black_box;

const ELEMENTS_PER_WAVELENGTH: f64 = 10.0;
/// On the quadratic sphere, Sauter-Schwab's error at this order is below 1e-12.
const CURVED_REFERENCE_ORDER: usize = 14;

/// Writes the local matrix of the pair with this number, and returns the points that it took.
pub type Method<'a> = Box<dyn FnMut(usize, &mut [f64]) -> Result<usize> + 'a>;

/// Computes the matrices of these pairs for the clock's sake.
pub fn assemble(method: &mut Method, pairs: impl IntoIterator<Item = usize>) -> Result<()> {
    let mut matrix = [0.0; MAX_ENTRIES];
    for pair in pairs {
        method(pair, black_box(&mut matrix))?;
    }
    Ok(())
}

/// The double layer is zero between elements of one plane.
pub fn vanishes(kind: Kind, [x, y]: [&Element; 2]) -> bool {
    kind == Kind::Double && x.is_coplanar(y)
}

/// One kernel and one basis over the touching pairs of a mesh.
pub struct Problem<'a> {
    pub mesh: &'a Mesh,
    pub kind: Kind,
    pub linear: bool,
    pub wavenumber: f64,
    pub pairs: Vec<[&'a Element; 2]>,
    /// For each pair of a surface.
    pub prepared: Vec<Prepared>,
    /// Each contact with the numbers of its pairs.
    pub contacts: Vec<(Contact, Vec<usize>)>,
}

impl<'a> Problem<'a> {
    pub fn new(mesh: &'a Mesh, kind: Kind, linear: bool) -> Self {
        let mut pairs = mesh.pairs();
        pairs.retain(|&pair| !vanishes(kind, pair));
        let mut contacts: Vec<(Contact, Vec<usize>)> = Vec::new();
        for (number, contact) in pairs.iter().copied().map(Contact::of).enumerate() {
            match contacts.iter_mut().find(|known| known.0 == contact) {
                Some(known) => known.1.push(number),
                None => contacts.push((contact, vec![number])),
            }
        }
        contacts.sort_by_key(|(contact, _)| {
            (
                contact.cells.map(|cell| cell.code()),
                contact.common_vertices,
            )
        });
        let prepared = pairs
            .iter()
            .filter(|_| mesh.is_surface())
            .copied()
            .map(Prepared::new)
            .collect();
        let wavenumber = match kind {
            Kind::Helmholtz => {
                std::f64::consts::TAU / (ELEMENTS_PER_WAVELENGTH * mesh.edge_length())
            }
            _ => 0.0,
        };
        Self {
            mesh,
            kind,
            linear,
            wavenumber,
            pairs,
            prepared,
            contacts,
        }
    }

    pub fn kernel(&self, pair: usize, arithmetic: Arithmetic) -> Kernel {
        Kernel {
            kind: self.kind,
            arithmetic,
            wavenumber: self.wavenumber,
            normal: self.pairs[pair][1].normal,
        }
    }
}

/// The library's matrices at a much tighter tolerance. The baseline converges to them too.
pub struct Reference {
    matrices: Vec<[f64; MAX_ENTRIES]>,
    /// The integrals of r^-alpha, to which a tolerance is relative.
    scales: Vec<f64>,
    width: usize,
}

impl Reference {
    /// Good enough to measure errors down to `accuracy`.
    pub fn new(problem: &Problem, accuracy: f64) -> Result<Self> {
        if problem.mesh.is_curved() {
            return Self::by_sauter_schwab(problem, CURVED_REFERENCE_ORDER);
        }
        let tolerance = (1e-3 * accuracy).max(pyraquad::limits::MIN_TOLERANCE);
        let mut method = library::points(problem, library::options(problem, tolerance), true)?;
        let mut rough = Source::new(library::options(problem, 1e-2), true)?;
        let mut matrices = vec![[0.0; MAX_ENTRIES]; problem.pairs.len()];
        let mut scales = vec![0.0; problem.pairs.len()];
        for (pair, (matrix, scale)) in matrices.iter_mut().zip(&mut scales).enumerate() {
            method(pair, matrix)?;
            rough.visit(problem.pairs[pair], |rows| {
                let Geometry::Mapped(z) = rows.geometry else {
                    unreachable!("the library maps its points")
                };
                let r = |q: usize| {
                    (0..3)
                        .map(|c| z[c * rows.stride + q].powi(2))
                        .sum::<f64>()
                        .sqrt()
                };
                *scale += (0..rows.count)
                    .map(|q| rows.w[q] / r(q).powi(problem.kind.alpha()))
                    .sum::<f64>();
            })?;
        }
        Ok(Self {
            matrices,
            scales,
            width: problem.kind.width(),
        })
    }

    /// For curved elements, which the calls on one pair do not take. The kernel is 1/r, so the entries
    /// of a matrix add up to its scale.
    pub fn by_sauter_schwab(problem: &Problem, order: usize) -> Result<Self> {
        let mut matrices = vec![[0.0; MAX_ENTRIES]; problem.pairs.len()];
        for (contact, pairs) in &problem.contacts {
            let mut methods =
                sauter_schwab::methods(problem, *contact, order, &[Arithmetic::EXACT])?;
            for &pair in pairs {
                methods[0](pair, &mut matrices[pair])?;
            }
        }
        Ok(Self {
            scales: matrices.iter().map(|matrix| matrix.iter().sum()).collect(),
            matrices,
            width: 1,
        })
    }

    /// The largest error of an entry over the scale, and the points.
    pub fn judge(&self, method: &mut Method, pair: usize) -> Result<(f64, usize)> {
        let mut matrix = [0.0; MAX_ENTRIES];
        let points = method(pair, &mut matrix)?;
        let entries = matrix
            .chunks(self.width)
            .zip(self.matrices[pair].chunks(self.width));
        let squares = entries.map(|(a, b)| {
            a.iter()
                .zip(b)
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
                .abs()
        });
        // In this order a NaN without its sign is the largest.
        let error = squares.max_by(f64::total_cmp).unwrap_or(0.0).sqrt() / self.scales[pair];
        if !error.is_finite() {
            return Err(format!("the matrix of pair {pair} is not finite").into());
        }
        Ok((error, points))
    }

    /// The largest error on these pairs.
    pub fn worst(
        &self,
        method: &mut Method,
        pairs: impl IntoIterator<Item = usize>,
    ) -> Result<f64> {
        let worse = |worst: f64, pair| Ok(worst.max(self.judge(method, pair)?.0));
        pairs.into_iter().try_fold(0.0, worse)
    }
}
