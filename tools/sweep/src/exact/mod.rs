//! Integrals of a kernel alone over flat elements, without the library.
//!
//! If the affine hulls of two faces meet in a point, the divergence theorem about that point
//! (Euler's identity) turns the integral over the pair into integrals over the pairs one dimension
//! lower, each weighted by a signed distance. If they do not meet, z = x - y stays in a plane, and
//! the same holds about the nearest points. All ends in smooth integrals along segments. The signed
//! terms can cancel heavily, so everything is in double-double.
//!
//! Nothing depends on how the elements meet, or on their ids. A lower pair may diverge where the
//! whole does not. Its term is then the analytic continuation in the power, and the poles cancel.

mod algebra;
mod approaches;
mod faces;
mod line;
mod series;
#[cfg(test)]
mod tests;

pub use approaches::Approaches;
pub use faces::Flat;

use crate::case::{Kernel, Radial};
use crate::{Complex, Vector, modulus};
use algebra::{NOTHING, Point, Tuple, Value};
use faces::{Faces, Places};
use line::Panels;
use qd::Quad;
use series::Series;
use std::cell::Cell;
use std::collections::BTreeMap;

/// Past this phase the series of exp(i k r) cancels more digits than there are to spare.
const MAX_PHASE: f64 = 36.0;

/// The integral of the kernel over a flat pair, and an estimate of its error, which is below
/// `goal` if that can be reached. The integral must exist.
pub fn integral(
    flat: &Flat,
    kernel: Kernel,
    wavenumber: f64,
    n: Vector,
    goal: f64,
) -> Option<(Complex, f64)> {
    let (reach, unit) = (flat.reach(), flat.unit());
    if wavenumber * reach > MAX_PHASE {
        return None;
    }
    let factor = unit.powi(flat.dims() as i32)
        * match kernel.radial {
            Radial::Power(alpha) => unit.powf(-alpha),
            Radial::Log => 1.0,
        };
    let f = Series::new(kernel.radial, (wavenumber * unit).into(), unit);
    let n = kernel.double_layer.then(|| Point::from(n));
    // A tiny gap has few digits. Each order rounds it anew, so that their difference shows it.
    let reduction = |order| Reduction {
        faces: flat.faces(order as f64),
        panels: Panels {
            order,
            longest: (4.0 / (wavenumber * unit)).min(1.0),
        },
        largest: Cell::new(0.0),
    };
    // Faces that are parallel but for rounding lose more digits than their terms show. They lose
    // about as many of the volume, which is known.
    let (one, trial) = (
        Series::new(Radial::Power(0.0), Quad::ZERO, unit),
        reduction(4),
    );
    let [x, y] = trial.faces.top();
    let volumes = trial.faces.volume(0, x) * trial.faces.volume(1, y);
    let lost = ((trial.whole(&one, None).0[0] - volumes) / volumes).0.abs();
    // Between segments, a strong kernel feels the gap in full.
    let lost = match kernel.radial {
        Radial::Power(alpha) if alpha > 1.0 => lost.max(flat.gap_error()),
        _ => lost,
    };
    let with_order = |order| {
        let reduction = reduction(order);
        let Tuple([re, im]) = reduction.whole(&f, n);
        let least = volumes.0 * f.at(Quad::from(reach / unit)).norm().0;
        let rounding = 1e-29 * reduction.largest.get() + 30.0 * lost * least.max(re.0.hypot(im.0));
        let rounding = rounding * (1.0 + 1e-2 * (wavenumber * reach).exp());
        (Complex::new(re.0, im.0) * factor, rounding * factor)
    };
    let mut best = (with_order(7).0, f64::INFINITY);
    for order in [10, 14, 19, 25] {
        let (value, rounding) = with_order(order);
        best = (
            value,
            modulus(value - best.0) + rounding + 2e-16 * modulus(value),
        );
        if best.1 <= goal || rounding > goal {
            break;
        }
    }
    best.1.is_finite().then_some(best)
}

/// Pairs of one total dimension, each with its weight and the sum of the weight's absolute terms.
type Level = BTreeMap<Places, (Quad, f64)>;

struct Reduction {
    faces: Faces,
    panels: Panels,
    /// The largest term so far, before cancellation.
    largest: Cell<f64>,
}

impl Reduction {
    /// One step of Euler's identity about `centres`.
    fn descend(&self, places: Places, weight: (Quad, f64), centres: [Point; 2], next: &mut Level) {
        for (lower, distance) in self.faces.depths(places, centres) {
            if distance.0.abs() > NOTHING {
                let entry = next.entry(lower).or_insert((Quad::ZERO, 0.0));
                *entry = (
                    entry.0 + weight.0 * distance,
                    entry.1 + weight.1 * distance.0.abs(),
                );
            }
        }
    }

    fn term(&self, value: Value, weight: (Quad, f64)) -> Value {
        self.largest
            .set(self.largest.get().max(value.norm().0 * weight.1));
        value * weight.0
    }

    /// The integral of `f(r)`, or with `n` of `f(r) z . n / r`, over the two elements.
    fn whole(&self, f: &Series, n: Option<Point>) -> Value {
        let top = self.faces.top();
        let (mut level, mut f) = (Level::from([(top, (Quad::ONE, 1.0))]), f.clone());
        let mut sum = Value::ZERO;
        for dim in (0..=self.faces.dim(top)).rev() {
            let mut next = Level::new();
            for (places, weight) in level {
                let [p, q] = self.faces.nearest(places);
                if (p - q).norm().0 < NOTHING * (1.0 + p.norm().0) {
                    self.descend(places, weight, [p, q], &mut next);
                } else {
                    sum = sum + self.term(self.planar(places, &f, n), weight);
                }
            }
            (level, f) = (next, f.primitive(dim).times_power(-(dim as f64)));
        }
        sum
    }

    /// The same over two faces whose hulls are disjoint, so that their differences lie in a plane.
    fn planar(&self, places: Places, f: &Series, n: Option<Point>) -> Value {
        if self.faces.solve(places, Point::ZERO).1 < 2 {
            let cosine = |z: Point| n.map_or(Quad::ONE, |n| z.dot(n) / z.norm());
            return self.collinear(places, || |z: Point| f.at(z.norm()) * cosine(z));
        }
        let [p, q] = self.faces.nearest(places);
        let mut sum = Value::ZERO;
        if let Some(n) = n {
            // Across the plane z . n is constant; along it the integrand is a derivative.
            let (directions, primitive) = (self.faces.solve(places, n).0, f.primitive(1));
            for (lower, side, normal) in self.faces.boundary(places) {
                let flux = directions[side].dot(normal);
                if flux.0.abs() > NOTHING {
                    sum =
                        sum + self.term(self.planar(lower, &primitive, None), (flux, flux.0.abs()));
                }
            }
            if (p - q).norm().0 > NOTHING {
                sum = sum + self.planar(places, &f.times_power(-1.0), None) * (p - q).dot(n);
            }
            return sum;
        }
        let (top, mut level) = (
            self.faces.dim(places),
            Level::from([(places, (Quad::ONE, 1.0))]),
        );
        for dim in (1..=top).rev() {
            let mut next = Level::new();
            for (places, weight) in level {
                if self.faces.solve(places, Point::ZERO).1 == 2 {
                    self.descend(places, weight, self.faces.nearest(places), &mut next);
                } else {
                    let value =
                        self.collinear(places, || self.panels.averaged(f, p - q, dim + 1, top));
                    sum = sum + self.term(value, weight);
                }
            }
            level = next;
        }
        sum
    }

    /// The integral of a function of z over two points, a point and an edge, or two parallel edges.
    fn collinear<F: FnMut(Point) -> Value>(&self, places: Places, start: impl Fn() -> F) -> Value {
        let [x, y] = self.faces.pair(places);
        let mut z: Vec<Point> = x
            .vertices
            .iter()
            .flat_map(|&v| y.vertices.iter().map(move |&w| v - w))
            .collect();
        match z.len() {
            1 => start()(z[0]),
            2 => self.panels.along([z[0], z[1]], [Quad::ONE; 2], start),
            _ => {
                // The length of the overlap rises, stays and falls as z runs along its segment.
                z.sort_by(|a, b| {
                    a.dot(x.axes[0])
                        .partial_cmp(b.dot(x.axes[0]))
                        .expect("finite")
                });
                let overlap = (z[1] - z[0]).norm();
                let weights = [Quad::ZERO, overlap, overlap, Quad::ZERO];
                (0..3).fold(Value::ZERO, |sum, i| {
                    sum + self
                        .panels
                        .along([z[i], z[i + 1]], [weights[i], weights[i + 1]], &start)
                })
            }
        }
    }
}
