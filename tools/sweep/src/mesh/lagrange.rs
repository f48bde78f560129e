//! Equispaced Lagrange functions on the Basix cells. Only the order of the nodes is the library's.

use crate::integrate::{BLOCK, Row};
use pyraquad::{Cell, Convention, Scheme};
use std::ops::Range;

pub(crate) struct Lagrange {
    degree: u32,
    /// The axes of each simplex whose product the cell is.
    factors: Vec<Range<usize>>,
    /// For each function, the degree times each barycentric coordinate of its node, factor by factor.
    steps: Vec<Vec<usize>>,
}

impl Lagrange {
    /// In the order of the scheme's convention.
    pub fn new(scheme: &Scheme, cell: Cell, degree: u32) -> pyraquad::Result<Self> {
        let dim = cell.dim();
        let factors: Vec<_> = match cell {
            _ if degree == 0 || dim == 0 => Vec::new(),
            Cell::PRISM => vec![0..2, 2..3],
            Cell::TRIANGLE | Cell::TETRAHEDRON => std::iter::once(0..dim).collect(),
            _ => (0..dim).map(|c| c..c + 1).collect(),
        };
        let basis = scheme.native_lagrange_basis(cell, degree)?;
        let is_gmsh = scheme.options().convention == Convention::Gmsh;
        let node = |i: usize| {
            let mut steps = Vec::new();
            for axes in &factors {
                let first = steps.len();
                for c in axes.clone() {
                    let t = basis.nodes()[i * dim + c];
                    let t = if is_gmsh && axes.len() == 1 {
                        0.5 * (t + 1.0)
                    } else {
                        t
                    };
                    steps.push((t * f64::from(degree)).round() as usize);
                }
                steps.push(degree as usize - steps[first..].iter().sum::<usize>());
            }
            steps
        };
        let steps = (0..basis.size()).map(node).collect();
        Ok(Self {
            degree,
            factors,
            steps,
        })
    }

    pub fn size(&self) -> usize {
        self.steps.len()
    }

    /// Each function at the points with these reference coordinates.
    pub fn evaluate(&self, t: &[Row; 3]) -> Vec<Row> {
        let mut barycentric: Vec<Row> = Vec::new();
        for axes in &self.factors {
            barycentric.extend(&t[axes.clone()]);
            let rest = |q: usize| 1.0 - axes.clone().map(|c| t[c][q]).sum::<f64>();
            barycentric.push(std::array::from_fn(rest));
        }
        let function = |steps: &Vec<usize>| {
            let mut values = [1.0; BLOCK];
            for (&count, lambda) in steps.iter().zip(&barycentric) {
                for m in (0..count).map(|m| m as f64) {
                    let (slope, root) = (f64::from(self.degree) / (m + 1.0), m / (m + 1.0));
                    (0..BLOCK).for_each(|q| values[q] *= slope * lambda[q] - root);
                }
            }
            values
        };
        self.steps.iter().map(function).collect()
    }
}
