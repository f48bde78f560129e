//! The forms of rules on the unit interval and the unit simplex.

/// A rule on [0, 1], nodes ascending.
#[derive(Clone, Debug)]
pub struct LineRule {
    /// The nodes, to full relative accuracy.
    pub nodes: Vec<f64>,
    /// `1 - nodes[i]`, to full relative accuracy.
    pub complements: Vec<f64>,
    /// One weight per node.
    pub weights: Vec<f64>,
}

impl LineRule {
    /// Collects rows of (node, complement, weight).
    pub fn from_rows(rows: impl Iterator<Item = (f64, f64, f64)>) -> Self {
        let (nodes, complements, weights) = rows.collect();
        Self {
            nodes,
            complements,
            weights,
        }
    }
}

/// A rule on the unit simplex, with positive weights and nodes strictly inside.
#[derive(Clone, Debug)]
pub struct SimplexRule {
    /// Coordinate `v` (`0..=dim`) of node `q` is `barycentric[q * (dim + 1) + v]`.
    pub barycentric: Vec<f64>,
    /// One weight per node. They sum to 1 / dim!.
    pub weights: Vec<f64>,
}
