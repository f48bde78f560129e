//! The ways in which mesh files round coordinates.

use super::Point;

/// A way to round, and how far it moves a coordinate below 2 at most.
pub type Rounding = (fn(f64) -> f64, f64);
const SINGLE: Rounding = (|c| f64::from(c as f32), 6e-8);
pub const ROUNDINGS: [Rounding; 4] = [
    SINGLE,
    (|c| format!("{c:.5e}").parse().unwrap(), 5e-6),
    (|c| format!("{c:.6}").parse().unwrap(), 5e-7),
    (|c| format!("{:.8e}", c as f32).parse().unwrap(), 7e-8),
];

pub fn rounded(points: &[Point], (round, _): Rounding) -> Vec<Point> {
    let point = |p: &Point| p.iter().copied().map(round).collect();
    points.iter().map(point).collect()
}
