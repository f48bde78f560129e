//! Looks up and expands the tables of generalized Gauss rules on simplices.
//!
//! A line `symmetry p_0 ... p_dim` is a permutation of the barycentric coordinates. Every other line
//! is a weight and a node, and stands for all distinct images of the node under the permutations.

use super::forms::SimplexRule;
use super::tables::SIMPLEX_TABLES;
use std::str::FromStr;

/// A stored rule.
#[derive(Clone, Copy)]
pub struct SimplexTable {
    pub dim: usize,
    /// The number of nodes.
    pub size: usize,
    pub text: &'static str,
}

impl SimplexTable {
    /// The table with the fewest nodes among those of at least this degree; of two, the more exact.
    pub fn smallest(dim: usize, degree: usize) -> Option<Self> {
        SIMPLEX_TABLES
            .iter()
            .rev()
            .filter(|&&(table_dim, table_degree, ..)| table_dim == dim && table_degree >= degree)
            .map(|&(dim, _, size, text)| Self { dim, size, text })
            .min_by_key(|table| table.size)
    }

    pub fn expand(self) -> SimplexRule {
        let mut symmetries = Vec::new();
        let mut barycentric = Vec::with_capacity(self.size * (self.dim + 1));
        let mut weights = Vec::with_capacity(self.size);
        for line in self.text.lines() {
            if let Some(permutation) = line.strip_prefix("symmetry ") {
                symmetries.push(numbers(permutation));
            } else {
                let row = numbers(line);
                for node in orbit(&row[1..], &symmetries) {
                    barycentric.extend(node);
                    weights.push(row[0]);
                }
            }
        }
        SimplexRule {
            barycentric,
            weights,
        }
    }
}

fn numbers<T: FromStr>(line: &str) -> Vec<T> {
    let numbers: Result<_, _> = line.split(' ').map(str::parse).collect();
    numbers.ok().expect("a simplex table holds numbers")
}

/// Coordinates that a symmetry keeps equal are stored as equal, so exact comparison finds repeats.
fn orbit(node: &[f64], symmetries: &[Vec<usize>]) -> Vec<Vec<f64>> {
    let mut nodes = vec![node.to_vec()];
    let mut next = 0;
    while next < nodes.len() {
        for permutation in symmetries {
            let image = permutation.iter().map(|&v| nodes[next][v]).collect();
            if !nodes.contains(&image) {
                nodes.push(image);
            }
        }
        next += 1;
    }
    nodes
}
