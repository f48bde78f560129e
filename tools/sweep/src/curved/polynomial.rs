//! The polynomial map through the nodes of an element, in powers about the middle of the Basix cell.

use crate::Vector;
use crate::integrate::{BLOCK, Row};
use nalgebra::{DMatrix, Matrix3};

const MIDDLE: f64 = 0.4;

#[derive(Clone, Debug)]
pub(super) struct Polynomial {
    /// The image of the first node. The terms leave it out, and so keep their digits.
    pub origin: Vector,
    degree: usize,
    terms: Vec<([usize; 3], Vector)>,
}

impl Polynomial {
    /// Takes the equispaced `nodes` of a degree to their `images`. Eight nodes of degree two are those of
    /// the serendipity quadrilateral.
    pub fn new(degree: usize, nodes: &[Vector], images: &[Vector]) -> Self {
        let steps = |node: &Vector| [0, 1, 2].map(|c| (node[c] * degree as f64).round() as usize);
        let mut exponents: Vec<_> = nodes.iter().map(steps).collect();
        if (degree, nodes.len()) == (2, 8) {
            let highest = exponents.iter_mut().find(|term| **term == [2, 2, 0]);
            *highest.expect("a quadrilateral has this vertex") = [1, 1, 0];
        }
        let (count, origin) = (nodes.len(), images[0]);
        let powers = DMatrix::from_fn(count, count, |node, term| {
            let power = |c: usize| (nodes[node][c] - MIDDLE).powi(exponents[term][c] as i32);
            (0..3).map(power).product::<f64>()
        });
        let given = DMatrix::from_fn(count, 3, |node, c| images[node][c] - origin[c]);
        let solution = powers.lu().solve(&given).expect("the nodes are unisolvent");
        let vectors = (0..count).map(|term| Vector::from_fn(|c, _| solution[(term, c)]));
        Self {
            origin,
            degree,
            terms: exponents.into_iter().zip(vectors).collect(),
        }
    }

    /// The image, and its derivatives as columns.
    pub fn at(&self, t: &Vector) -> (Vector, Matrix3<f64>) {
        let [value, derivatives @ ..] = self.on(&[[t.x], [t.y], [t.z]]);
        (
            self.origin + Vector::from_fn(|c, _| value[c][0]),
            Matrix3::from_fn(|c, axis| derivatives[axis][c][0]),
        )
    }

    /// The images less the origin, and then their three derivatives.
    pub fn on_block(&self, t: &[Row; 3]) -> [[Row; 3]; 4] {
        self.on::<BLOCK>(t)
    }

    fn on<const N: usize>(&self, t: &[[f64; N]; 3]) -> [[[f64; N]; 3]; 4] {
        let mut powers = [[[1.0; N]; 5]; 3];
        for (powers, t) in powers.iter_mut().zip(t) {
            for n in 0..self.degree {
                powers[n + 1] = std::array::from_fn(|q| powers[n][q] * (t[q] - MIDDLE));
            }
        }
        let mut result = [[[0.0; N]; 3]; 4];
        for &(exponents, vector) in &self.terms {
            for (place, [x, y, z]) in result.iter_mut().enumerate() {
                let (mut exponents, mut vector) = (exponents, vector);
                if let Some(axis) = place.checked_sub(1) {
                    if exponents[axis] == 0 {
                        continue;
                    }
                    vector *= exponents[axis] as f64;
                    exponents[axis] -= 1;
                }
                let [a, b, c] = [0, 1, 2].map(|axis| &powers[axis][exponents[axis]]);
                let vector: [f64; 3] = vector.into();
                for q in 0..N {
                    let power = a[q] * b[q] * c[q];
                    x[q] += vector[0] * power;
                    y[q] += vector[1] * power;
                    z[q] += vector[2] * power;
                }
            }
        }
        result
    }
}
