//! Where two flat elements meet or come close.

use super::algebra::{Point, Span};
use super::faces::Flat;

/// Distances below this, in a pair of size one, are the rounding of double-double.
const ZERO: f64 = 1e-22;

/// The places where a face of one element is nearest to a face of the other, in a single pair of
/// points within both. The corners of the intersection are among them, and so is the least distance.
pub struct Approaches {
    /// The distance, and the point of the first element in `unit`s.
    found: Vec<(f64, Point)>,
    unit: f64,
}

impl Approaches {
    pub fn new(flat: &Flat) -> Self {
        let (faces, unit) = (flat.faces(0.0), flat.unit());
        let [xs, ys] = faces.top();
        let found = (0..=xs)
            .flat_map(|x| (0..=ys).map(move |y| [x, y]))
            .filter(|&places| {
                let dim = faces.dim(places);
                dim <= 3 && faces.solve(places, Point::ZERO).1 == dim
            })
            .filter_map(|places| {
                let [p, q] = faces.nearest(places);
                let is_within = faces.depths(places, [p, q]).iter().all(|d| d.1.0 > -ZERO);
                let distance = Some((p - q).norm().0).filter(|&d| d > ZERO);
                is_within.then_some((distance.unwrap_or(0.0) * unit, p))
            })
            .collect();
        Self { found, unit }
    }

    /// The distances that are not zero.
    pub fn gaps(&self) -> impl Iterator<Item = f64> {
        self.found.iter().map(|found| found.0).filter(|&d| d > 0.0)
    }

    /// The dimension of the intersection, if distances up to `slack` count as zero and its extents
    /// up to `thin` do not count. None if the elements are apart.
    pub fn contact(&self, slack: f64, thin: f64) -> Option<usize> {
        let mut points = self.found.iter().filter(|found| found.0 <= slack);
        let first = points.next()?.1;
        let arms: Vec<Point> = points.map(|found| found.1 - first).collect();
        Some(Span::new(&arms, ZERO.max(thin / self.unit)).axes.len())
    }
}
