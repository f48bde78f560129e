//! Seeded random shapes for the unit tests.

use fastrand::Rng;
use nalgebra::DMatrix;

/// Uniform on `[-1, 1)`.
pub fn signed(random: &mut Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

/// The points, turned at random in a space of `space_dim` dimensions: `[p * space_dim + c]`.
pub fn turn(random: &mut Rng, points: &[Vec<f64>], space_dim: usize) -> Vec<f64> {
    let dim = points[0].len();
    let frame = DMatrix::from_fn(space_dim, dim, |_, _| signed(random));
    let points = DMatrix::from_fn(dim, points.len(), |c, p| points[p][c]);
    (frame.qr().q() * points).as_slice().to_vec()
}
