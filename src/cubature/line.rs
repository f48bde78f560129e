//! The form of a rule on the unit interval.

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
    pub(super) fn from_rows(rows: impl Iterator<Item = (f64, f64, f64)>) -> Self {
        let (nodes, complements, weights) = rows.collect();
        Self {
            nodes,
            complements,
            weights,
        }
    }
}
