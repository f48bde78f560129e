//! The faces of two flat elements in double-double, and the nearest points of their affine hulls.

use super::algebra::{NOTHING, Point, Span, whole};
use crate::Vector;
use crate::pair::Side;
use crate::shape::reach;
use qd::Quad;

/// Unit vectors that differ by less are parallel. Those of a sliver have lost six digits.
const PARALLEL: f64 = 1e-23;

/// Two elements whose faces are exactly flat.
#[derive(Clone, Debug)]
pub struct Flat {
    sides: [Side; 2],
    /// Moves the second element, by less than doubles could hold if need be.
    shift: Vector,
}

impl Flat {
    /// None if a face is not flat.
    pub fn new(sides: [Side; 2], shift: Vector) -> Option<Self> {
        let flat = Self { sides, shift };
        let is_flat = |(side, faces): (&Side, Vec<Face>)| {
            (side.shape.faces.iter().zip(faces)).all(|(face, found)| found.axes.len() == face.dim)
        };
        let all = flat.sides.iter().zip(flat.faces(0.0).0).all(is_flat);
        all.then_some(flat)
    }

    /// The elements in the other order.
    pub fn swapped(&self) -> Self {
        let [x, y] = self.sides.clone();
        Self {
            sides: [y, x],
            shift: -self.shift,
        }
    }

    pub(super) fn dims(&self) -> usize {
        self.sides.iter().map(|side| side.shape.dim).sum()
    }

    pub(super) fn reach(&self) -> f64 {
        reach(&self.sides[0].vertices, &self.sides[1].vertices) + self.shift.norm()
    }

    /// For two segments: the relative error of the gap between their ends, which comes from that of
    /// their common normal. Where they are nearly parallel, that has few digits.
    pub(super) fn gap_error(&self) -> f64 {
        let [[a, b], [c, d]] = match self.sides.each_ref().map(|side| &side.vertices[..]) {
            [&[a, b], &[c, d]] => [[a, b], [c, d]],
            _ => return 0.0,
        };
        let sine = (b - a).normalize().cross(&(d - c).normalize()).norm();
        let gaps = [a - c, a - d, b - c, b - d].map(|gap| (gap - self.shift).norm());
        let gap = gaps
            .into_iter()
            .filter(|&gap| gap > 0.0)
            .fold(self.reach(), f64::min);
        1e-32 / sine.max(1e-16) * self.reach() / gap
    }

    /// The unit of length of the faces.
    pub(super) fn unit(&self) -> f64 {
        self.reach().log2().ceil().exp2()
    }

    /// The faces, seen from a point that `nudge` moves. Each nudge rounds them in another way.
    pub(super) fn faces(&self, nudge: f64) -> Faces {
        let unit = self.unit();
        let nudge = Point::from(Vector::new(1.0, -2.0, 4.0) * nudge) * whole(700).recip();
        let origin = Point::from(self.sides[0].vertices[0] / unit) + nudge;
        Faces([0, 1].map(|s| {
            let origin = origin - Point::from(self.shift * s as f64 / unit);
            faces(&self.sides[s], |v| Point::from(v / unit) - origin)
        }))
    }
}

pub struct Face {
    pub vertices: Vec<Point>,
    pub centre: Point,
    /// Orthonormal.
    pub axes: Vec<Point>,
    /// Places in the list of faces, and outward unit normals.
    facets: Vec<(usize, Point)>,
}

fn faces(side: &Side, position: impl Fn(Vector) -> Point) -> Vec<Face> {
    let mut faces: Vec<Face> = Vec::new();
    for face in &side.shape.faces {
        let corners = face.vertices().into_iter();
        let vertices: Vec<Point> = corners.map(|v| position(side.vertices[v])).collect();
        let centre =
            vertices.iter().fold(Point::ZERO, |sum, &v| sum + v) * whole(vertices.len()).recip();
        let edges: Vec<Point> = vertices[1..].iter().map(|&v| v - vertices[0]).collect();
        let axes = Span::new(&edges, NOTHING).axes;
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

/// The places of a face of each element.
pub type Places = [usize; 2];

/// Those of each element, by rising dimension.
pub struct Faces([Vec<Face>; 2]);

impl Faces {
    /// The elements themselves.
    pub fn top(&self) -> Places {
        self.0.each_ref().map(|faces| faces.len() - 1)
    }

    pub fn pair(&self, places: Places) -> [&Face; 2] {
        [0, 1].map(|side| &self.0[side][places[side]])
    }

    pub fn dim(&self, places: Places) -> usize {
        self.pair(places).iter().map(|face| face.axes.len()).sum()
    }

    /// That of a face, from the pyramids over its facets.
    pub fn volume(&self, side: usize, place: usize) -> Quad {
        let face = &self.0[side][place];
        let pyramids = face.facets.iter().map(|&(facet, normal)| {
            (self.0[side][facet].centre - face.centre).dot(normal) * self.volume(side, facet)
                / whole(face.axes.len())
        });
        pyramids.reduce(|a, b| a + b).unwrap_or(Quad::ONE)
    }

    /// Directions u in the first face and v in the second with u - v nearest to `target`,
    /// and the dimension of the space of such differences.
    pub fn solve(&self, places: Places, target: Point) -> ([Point; 2], usize) {
        let [x, y] = self.pair(places);
        let span = Span::new(&[&x.axes[..], &y.axes].concat(), PARALLEL);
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

    /// Nearest points of the two affine hulls: a common vertex, if there is one.
    pub fn nearest(&self, places: Places) -> [Point; 2] {
        let [x, y] = self.pair(places);
        let is_common = |&&v: &&Point| y.vertices.iter().any(|&w| v.0 == w.0);
        if let Some(&common) = x.vertices.iter().find(is_common) {
            return [common; 2];
        }
        let ([u, v], _) = self.solve(places, y.centre - x.centre);
        [x.centre + u, y.centre + v]
    }

    /// The pairs one dimension lower, each with the side that was lowered and the outward normal.
    pub fn boundary(&self, places: Places) -> Vec<(Places, usize, Point)> {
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

    /// The pairs one dimension lower, each with the distance by which `points` are within it.
    pub fn depths(&self, places: Places, points: [Point; 2]) -> Vec<(Places, Quad)> {
        let depth = |(lower, side, normal): (Places, usize, Point)| {
            let arm = self.pair(lower)[side].centre - points[side];
            (lower, arm.dot(normal))
        };
        self.boundary(places).into_iter().map(depth).collect()
    }
}
