//! Integrals of a kernel alone over flat elements, without the library.
//!
//! If the affine hulls of two faces meet in a point, the divergence theorem about that point
//! (Euler's identity) turns the integral over the pair into integrals over the pairs one dimension
//! lower, each weighted by a signed distance. If they do not meet, z = x - y stays in a plane, and
//! the same holds about the nearest points. All ends in smooth integrals along segments. The signed
//! terms can cancel heavily, so everything is in double-double.

mod algebra;
mod line;
mod series;
#[cfg(test)]
mod tests;

use crate::case::{Kernel, Radial};
use crate::pair::{Pair, Side};
use crate::{Complex, Vector, modulus};
use algebra::{NOTHING, Point, Span, Tuple, Value, whole};
use line::Panels;
use qd::Quad;
use series::Series;
use std::cell::Cell;
use std::collections::BTreeMap;

/// Past this phase the series of exp(i k r) cancels more digits than there are to spare.
const MAX_PHASE: f64 = 36.0;

/// The integral of the kernel over a flat pair, and an estimate of its error, which is below
/// `goal` if that can be reached.
pub fn integral(
    pair: &Pair,
    kernel: Kernel,
    wavenumber: f64,
    n: Vector,
    goal: f64,
) -> Option<(Complex, f64)> {
    let reach = pair.reach();
    if !pair.flat || wavenumber * reach > MAX_PHASE {
        return None;
    }
    let unit = reach.log2().ceil().exp2();
    let faces = pair
        .sides
        .each_ref()
        .map(|side| faces(side, pair.sides[0].vertices[0], unit));
    let dims: usize = pair.sides.iter().map(|side| side.shape.dim).sum();
    let factor = unit.powi(dims as i32)
        * match kernel.radial {
            Radial::Power(alpha) => unit.powf(-alpha),
            Radial::Log => 1.0,
        };
    let f = Series::new(kernel.radial, (wavenumber * unit).into(), unit);
    let n = kernel
        .double_layer
        .then(|| Tuple(<[f64; 3]>::from(n).map(Quad::from)));
    let reduction = |order| Reduction {
        faces: &faces,
        panels: Panels {
            order,
            longest: (4.0 / (wavenumber * unit)).min(1.0),
        },
        largest: Cell::new(0.0),
    };
    // Faces that are parallel but for rounding lose more digits than their terms show. They lose
    // about as many of the volume, which is known.
    let one = Series::new(Radial::Power(0.0), Quad::ZERO, unit);
    let volumes = volume(&faces[0], faces[0].len() - 1) * volume(&faces[1], faces[1].len() - 1);
    let lost = ((reduction(7).whole(&one, None).0[0] - volumes) / volumes)
        .0
        .abs();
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

struct Face {
    /// Ids and positions.
    vertices: Vec<(i64, Point)>,
    centre: Point,
    /// Orthonormal.
    axes: Vec<Point>,
    /// Places in the list of faces, and outward unit normals.
    facets: Vec<(usize, Point)>,
}

fn faces(side: &Side, origin: Vector, unit: f64) -> Vec<Face> {
    let position = |v: usize| -> Point {
        Tuple(
            [0, 1, 2]
                .map(|c| Quad::from(side.vertices[v][c] / unit) - Quad::from(origin[c] / unit)),
        )
    };
    let mut faces: Vec<Face> = Vec::new();
    for face in &side.shape.faces {
        let vertices: Vec<_> = face
            .vertices()
            .into_iter()
            .map(|v| (side.ids[v], position(v)))
            .collect();
        let centre =
            vertices.iter().fold(Point::ZERO, |sum, v| sum + v.1) * whole(vertices.len()).recip();
        let edges: Vec<Point> = vertices[1..].iter().map(|v| v.1 - vertices[0].1).collect();
        let axes = Span::new(&edges).axes;
        assert_eq!(axes.len(), face.dim, "a face is not flat");
        let facets = (side.shape.faces.iter().zip(&faces).enumerate())
            .filter(|(_, (other, _))| other.dim + 1 == face.dim && other.bits & !face.bits == 0)
            .map(|(place, (_, facet))| (place, (facet.centre - centre).across(&facet.axes).unit()))
            .collect();
        faces.push(Face {
            vertices,
            centre,
            axes,
            facets,
        });
    }
    faces
}

/// That of a face, from the pyramids over its facets.
fn volume(faces: &[Face], place: usize) -> Quad {
    let face = &faces[place];
    let pyramids = face.facets.iter().map(|&(facet, normal)| {
        (faces[facet].centre - face.centre).dot(normal) * volume(faces, facet)
            / whole(face.axes.len())
    });
    pyramids.reduce(|a, b| a + b).unwrap_or(Quad::ONE)
}

/// The places of a face of each element.
type Places = [usize; 2];
/// Pairs of one total dimension, each with its weight and the sum of the weight's absolute terms.
type Level = BTreeMap<Places, (Quad, f64)>;

struct Reduction<'a> {
    faces: &'a [Vec<Face>; 2],
    panels: Panels,
    /// The largest term so far, before cancellation.
    largest: Cell<f64>,
}

impl Reduction<'_> {
    fn pair(&self, places: Places) -> [&Face; 2] {
        [0, 1].map(|side| &self.faces[side][places[side]])
    }

    fn dim(&self, places: Places) -> usize {
        self.pair(places).iter().map(|face| face.axes.len()).sum()
    }

    /// Directions u in the first face and v in the second with u - v nearest to `target`,
    /// and the dimension of the space of such differences.
    fn solve(&self, places: Places, target: Point) -> ([Point; 2], usize) {
        let [x, y] = self.pair(places);
        let span = Span::new(&[&x.axes[..], &y.axes].concat());
        let [mut u, mut v] = [Point::ZERO; 2];
        for (place, part) in span.expand(target) {
            if place < x.axes.len() {
                u = u + part
            } else {
                v = v - part
            }
        }
        ([u, v], span.axes.len())
    }

    /// Nearest points of the two affine hulls.
    fn nearest(&self, places: Places) -> [Point; 2] {
        let [x, y] = self.pair(places);
        let ([u, v], _) = self.solve(places, y.centre - x.centre);
        [x.centre + u, y.centre + v]
    }

    /// The pairs one dimension lower, each with the side that was lowered and the outward normal.
    fn boundary(&self, places: Places) -> Vec<(Places, usize, Point)> {
        let lower = |side: usize| {
            self.pair(places)[side]
                .facets
                .iter()
                .map(move |&(facet, normal)| {
                    let mut lower = places;
                    lower[side] = facet;
                    (lower, side, normal)
                })
        };
        lower(0).chain(lower(1)).collect()
    }

    /// One step of Euler's identity about `centres`.
    fn descend(&self, places: Places, weight: (Quad, f64), centres: [Point; 2], next: &mut Level) {
        for (lower, side, normal) in self.boundary(places) {
            let distance = (self.pair(lower)[side].centre - centres[side]).dot(normal);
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
        let top = self.faces.each_ref().map(|faces| faces.len() - 1);
        let (mut level, mut f) = (Level::from([(top, (Quad::ONE, 1.0))]), f.clone());
        let mut sum = Value::ZERO;
        for dim in (0..=self.dim(top)).rev() {
            let mut next = Level::new();
            for (places, weight) in level {
                let [x, y] = self.pair(places);
                let common = x
                    .vertices
                    .iter()
                    .find(|v| y.vertices.iter().any(|w| v.0 == w.0));
                let [p, q] = common.map_or_else(|| self.nearest(places), |v| [v.1; 2]);
                let meet = (p - q).norm().0 < NOTHING * (1.0 + p.norm().0);
                if common.is_some() || dim > 2 && meet {
                    self.descend(places, weight, [p, q], &mut next);
                } else {
                    sum = sum + self.term(self.planar(places, &f, n), weight);
                }
            }
            (level, f) = (next, f.primitive(dim).times_power(-(dim as f64)));
        }
        sum
    }

    /// The same over two disjoint faces whose differences lie in a plane.
    fn planar(&self, places: Places, f: &Series, n: Option<Point>) -> Value {
        if self.solve(places, Point::ZERO).1 < 2 {
            let cosine = |z: Point| n.map_or(Quad::ONE, |n| z.dot(n) / z.norm());
            return self.collinear(places, || |z: Point| f.at(z.norm()) * cosine(z));
        }
        let [p, q] = self.nearest(places);
        let mut sum = Value::ZERO;
        if let Some(n) = n {
            // Across the plane z . n is constant; along it the integrand is a derivative.
            let (directions, primitive) = (self.solve(places, n).0, f.primitive(1));
            for (lower, side, normal) in self.boundary(places) {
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
        let (top, mut level) = (self.dim(places), Level::from([(places, (Quad::ONE, 1.0))]));
        for dim in (1..=top).rev() {
            let mut next = Level::new();
            for (places, weight) in level {
                if self.solve(places, Point::ZERO).1 == 2 {
                    self.descend(places, weight, self.nearest(places), &mut next);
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
        let [x, y] = self.pair(places);
        let mut z: Vec<Point> = x
            .vertices
            .iter()
            .flat_map(|v| y.vertices.iter().map(|w| v.1 - w.1))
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
