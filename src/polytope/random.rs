//! Seeded random shapes for the unit tests.

use nalgebra::DMatrix;

/// A linear congruential generator, of which only the high bits are used.
pub struct Random(pub u64);

impl Random {
    /// Uniform on `[-1, 1)`.
    pub fn signed(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    pub fn below(&mut self, end: usize) -> usize {
        ((self.signed() + 1.0) * 0.5 * end as f64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|i| items.swap(i, self.below(i + 1)));
    }

    /// The points, turned at random in a space of `space_dim` dimensions: `[p * space_dim + c]`.
    pub fn rotate(&mut self, points: &[Vec<f64>], space_dim: usize) -> Vec<f64> {
        let dim = points[0].len();
        let frame = DMatrix::from_fn(space_dim, dim, |_, _| self.signed());
        let points = DMatrix::from_fn(dim, points.len(), |c, p| points[p][c]);
        (frame.qr().q() * points).as_slice().to_vec()
    }
}
