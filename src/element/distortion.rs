//! How far a map is from affine.

/// The pairs of coordinates of a symmetric matrix.
pub const PAIRS: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];

#[derive(Clone, Copy, Debug, Default)]
pub struct Distortion {
    /// About the inverse of the distance from the centre, in half widths, at which the derivative has changed
    /// by all of itself. A term of degree n + 1 that changes it by the part e counts as the nth root of e.
    pub size: f64,
    /// The quadratic form that gives the square of how far the derivative strays from its mean along a
    /// direction of space. Its entries are those of [`PAIRS`].
    pub bend: [f64; 6],
}

impl Distortion {
    /// Adds a term whose derivative strays by `times` a vector.
    pub fn add_bend(&mut self, times: f64, vector: &[f64; 3]) {
        for (entry, [a, b]) in self.bend.iter_mut().zip(PAIRS) {
            *entry += times * times * vector[a] * vector[b];
        }
    }
}
