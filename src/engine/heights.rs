//! A point so close above an element that the terms of a second derivative cancel past all digits.
//!
//! The potentials of the Laplace and Helmholtz kernels are analytic up to the element from either side, as far
//! around the point's foot as the element's boundary is away. So they are integrated at some greater heights,
//! and extrapolated down.

use crate::element::ElementMap;
use crate::numeric::{Qr, difference, norm};
use crate::polytope::Cell;
use crate::rule::Columns;
use crate::simd::{Baseline, LANES};
use crate::tuning::{EXTRAPOLATION_GAIN, FIRST_HEIGHT, FOOT_ROUNDS};

/// The line from an element up through a point.
pub struct Plumb {
    direction: [f64; 3],
    /// That of the point.
    height: f64,
    /// From the foot to the element's boundary, at least.
    margin: f64,
}

impl Plumb {
    /// `None` unless the point is above a curve or a surface.
    pub fn new(map: &ElementMap<3>, cell: Cell, point: &[f64; 3]) -> Option<Self> {
        let (dim, mut foot, mut up) = (map.dim, [[1.0 / 3.0; LANES]; 3], [0.0; 3]);
        let mut thickness = 0.0;
        if !(1..=2).contains(&dim) {
            return None;
        }
        for _ in 0..FOOT_ROUNDS {
            let place = map
                .position::<Baseline>(Columns(&foot), 3)
                .map(|c| c.to_array()[0]);
            let tangents = map
                .tangents::<Baseline>(Columns(&foot), 3)
                .map(|tangent| tangent.map(|c| c.to_array()[0]));
            let plane: Qr<3, 2> = Qr::of(tangents.into_iter().take(dim));
            let apart = difference(point, &place).map(|c| c / map.unit);
            let steps = plane.solve(apart, dim).1;
            (0..dim).for_each(|c| foot[c] = [(foot[c][0] + steps[c]).clamp(0.0, 1.0); LANES]);
            let longest = tangents[..dim].iter().map(norm).fold(0.0, f64::max);
            thickness =
                (0..dim).map(|c| plane.height(c)).product::<f64>() / longest.powi(dim as i32 - 1);
            up = plane.reject(apart);
        }
        let [u, v] = [foot[0][0], foot[dim - 1][0]];
        // The third edge of a triangle may be twice as long as the others.
        let inside = u.min(v).min(if cell == Cell::TRIANGLE {
            0.5 * (1.0 - u - v)
        } else {
            1.0 - u.max(v)
        });
        let length = norm(&up);
        (length > 0.0).then(|| Self {
            direction: up.map(|c| c / length),
            height: length * map.unit,
            margin: inside * thickness * map.unit,
        })
    }

    /// The moves of the point, each with its weight, for a kernel that varies at this rate. `None` if the point
    /// is no lower than they would take it.
    pub fn moves(&self, rate: f64, tolerance: f64) -> Option<Vec<([f64; 3], f64)>> {
        let (radius, mut parts, mut error) =
            (self.margin.min(1.0 / rate), Vec::new(), EXTRAPOLATION_GAIN);
        while error > tolerance {
            let part = FIRST_HEIGHT * 0.5f64.powi(parts.len() as i32);
            error *= part;
            parts.push(part);
        }
        let own = self.height / radius;
        let one = |&part: &f64| {
            let others = parts.iter().filter(|&&other| other != part);
            let weight = others.map(|other| (own - other) / (part - other)).product();
            (self.direction.map(|c| c * (part - own) * radius), weight)
        };
        (radius > 0.0 && own < *parts.last()?).then(|| parts.iter().map(one).collect())
    }
}
