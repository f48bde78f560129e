//! The integrals along segments that the reduction ends in.

use super::algebra::{NOTHING, Point, Value, gauss, whole};
use super::series::Series;
use qd::Quad;

/// Gauss rules on panels no longer than their distance from the singularity.
#[derive(Clone, Copy)]
pub struct Panels {
    pub order: usize,
    /// Keeps a panel shorter than a wave.
    pub longest: f64,
}

impl Panels {
    /// Visits nodes and weights on `[from, to]` in rising order. The singularity is `height` above zero.
    fn march(self, mut from: Quad, to: Quad, height: f64, mut visit: impl FnMut(Quad, Quad)) {
        while (to - from).0 > NOTHING {
            let step = Quad::from(from.0.hypot(height).clamp(NOTHING, self.longest));
            let length = if step < to - from { step } else { to - from };
            gauss(self.order)
                .iter()
                .for_each(|&(t, w)| visit(from + t * length, w * length));
            from += length;
        }
    }

    /// The integral from `a` to `b` of the function of z that `start` makes, times a weight that is
    /// linear between its values at the ends. Each such function sees |z| rise from call to call.
    pub fn along<F: FnMut(Point) -> Value>(
        self,
        [a, b]: [Point; 2],
        weights: [Quad; 2],
        start: impl Fn() -> F,
    ) -> Value {
        let length = (b - a).norm();
        if length.0 < NOTHING {
            return Value::ZERO;
        }
        let tangent = (b - a) * length.recip();
        let (first, slope) = (a.dot(tangent), (weights[1] - weights[0]) / length);
        let foot = a - tangent * first;
        let mut sum = Value::ZERO;
        for (sign, from, to) in [
            (Quad::ONE, first, first + length),
            (-Quad::ONE, -first - length, -first),
        ] {
            let mut f = start();
            let from = if from.0 > 0.0 { from } else { Quad::ZERO };
            self.march(from, to, foot.norm().0, |s, w| {
                let s = s * sign;
                sum = sum + f(foot + tangent * s) * (w * (weights[0] + slope * (s - first)));
            });
        }
        sum
    }

    /// What Euler's identity makes of `f` in the steps from dimension `top` down to `bottom`, when z
    /// lies in a plane whose nearest point is `foot`. With rho = |z - foot| and m = top - bottom, it is
    /// the integral over [0, 1] of `t^(bottom - 1) (1 - t)^m / m! f(sqrt(|foot|^2 + t^2 rho^2))`.
    /// The result must be called with rising rho.
    pub fn averaged(
        self,
        f: &Series,
        foot: Point,
        bottom: usize,
        top: usize,
    ) -> impl FnMut(Point) -> Value {
        let height = foot.norm();
        let primitive = f.primitive(2);
        let at_foot = primitive.at(height);
        // The integrals of s^(bottom - 1 + j) f from zero to `reached`.
        let (mut moments, mut reached) = ([Value::ZERO; 3], Quad::ZERO);
        move |z| {
            if top == 2 {
                return (primitive.at(z.norm()) - at_foot) * (z - foot).dot(z - foot).recip();
            }
            let (rho, m) = ((z - foot).norm(), top - bottom);
            // Between neighbouring nodes a much lower order is as good.
            let order = if reached.0 == 0.0 {
                self.order
            } else {
                self.order / 3 + 1
            };
            Self { order, ..self }.march(reached, rho, height.0, |s, w| {
                let mut term =
                    f.at((s * s + height * height).sqrt()) * (1..bottom).fold(w, |w, _| w * s);
                for moment in &mut moments[..=m] {
                    (*moment, term) = (*moment + term, term * s);
                }
            });
            reached = rho;
            let inverse = rho.recip();
            let mean = match m {
                0 => moments[0],
                1 => moments[0] - moments[1] * inverse,
                _ => {
                    (moments[0] + moments[2] * (inverse * inverse)) * whole(2).recip()
                        - moments[1] * inverse
                }
            };
            (0..bottom).fold(mean, |mean, _| mean * inverse)
        }
    }
}
