//! A map with one product term, which has an inverse in closed form.

use super::chart::{Height, add_scaled};
use crate::contact::Frame;
use crate::decomposition::Local;
use crate::polytope::dot;
use crate::rule::Columns;
use crate::simd::{Lanes, Registers};

/// p = u + vector w, with w = u_a u_b / height(u).
#[derive(Clone, Copy, Debug)]
pub struct Twist {
    pub axes: [usize; 2],
    pub vector: [f64; 3],
    pub height: Option<Height>,
}

impl Twist {
    /// That of a pyramid whose vertices are at `locals`.
    pub fn of_pyramid(frame: &Frame, locals: &[Local], height: Option<Height>) -> Self {
        let label = frame.label_off_axes();
        let (axes, corner) = (frame.steps(label), frame.coordinates[label]);
        Self {
            axes: [axes.trailing_zeros() as usize, axes.ilog2() as usize],
            vector: std::array::from_fn(|c| locals[label][c] - f64::from(corner[c])),
            height,
        }
    }

    /// u at some points p. w is the lesser root of a quadratic.
    #[inline(always)]
    pub fn invert<R: Registers>(&self, mut p: [Lanes<R>; 3]) -> [Lanes<R>; 3] {
        let ([a, b], vector) = (self.axes, self.vector);
        let (height, rise) = match &self.height {
            Some(height) => (
                height.at(Columns(&[
                    p[0].to_array(),
                    p[1].to_array(),
                    p[2].to_array(),
                ])),
                dot(&height.slopes, &vector),
            ),
            None => (Lanes::one(), 0.0),
        };
        let (middle, product) = (height + p[b] * vector[a] + p[a] * vector[b], p[a] * p[b]);
        let discriminant = middle * middle - product * (4.0 * (vector[a] * vector[b] + rise));
        let w = product * 2.0 / (middle + discriminant.max(0.0).sqrt()).max(f64::MIN_POSITIVE);
        add_scaled(&mut p, w * -1.0, &vector, 3);
        p
    }
}
