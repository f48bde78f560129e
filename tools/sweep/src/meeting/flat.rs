//! Flat elements that meet exactly: a point of a face of each is put at the origin.
//!
//! The first axes span the first element's face. What is not in these faces lies on the two sides
//! of the plane where the last coordinate is zero.

use super::{Draft, Way};
use crate::Vector;
use crate::distort::{Distortion, snap};
use crate::pair::{GOOD_ASPECT, Range, Side, aspect, mapped};
use crate::random::Draw;
use crate::shape::{Face, SHAPES, Shape};
use fastrand::Rng;
use nalgebra::Matrix3;

/// The edges have few bits, to leave room for thin shapes and for an exact rotation.
const BITS: i32 = 8;

struct Plan {
    way: Way,
    shapes: [&'static Shape; 2],
    faces: [Face; 2],
    dim: usize,
    /// Whether the second face has the edges of the first, but for a factor.
    is_aligned: bool,
}

pub(super) fn draft(way: Way, range: Range, rng: &mut Rng) -> Option<Draft> {
    let polytopes = rng.chance(0.2);
    let plan = (0..1000).find_map(|_| Plan::random(way, polytopes, rng))?;
    let mut sides = (0..30).find_map(|_| plan.attempt(range, rng))?;
    if way == Way::Duplicate {
        sides[1] = sides[0].clone();
    } else if way == Way::Inside && rng.chance(0.6) {
        sides[1] = child(&mut sides[0], rng);
    }
    let most = 10f64.powf(range.decades);
    let is_valid = |side: &Side| aspect(&side.vertices, side.shape.dim) <= most;
    sides.iter().all(is_valid).then_some(Draft {
        sides,
        dim: plan.dim,
        polytopes,
        normal: Vector::ith(plan.dim - 1, 1.0),
        contact: None,
        parts: false,
    })
}

/// A power of two, from about a quarter down to ten to the `-decades`.
fn small(decades: f64, rng: &mut Rng) -> f64 {
    rng.decades(-decades, -0.6).log2().round().exp2()
}

/// A point within a face, whose weights are sixteenths.
fn within(vertices: &[Vector], face: Face, rng: &mut Rng) -> Vector {
    let corners = face.vertices();
    let favourites = [rng.pick(&corners), rng.pick(&corners)];
    let more = (corners.len()..16).map(|_| rng.pick(&favourites));
    let all = corners.iter().copied().chain(more);
    all.map(|v| vertices[v] / 16.0).sum()
}

/// A copy of half the size in a corner, or a simplex of the barycentric refinement.
fn child(parent: &mut Side, rng: &mut Rng) -> Side {
    // Makes the centres of all faces exact.
    parent.vertices.iter_mut().for_each(|v| *v *= 15.0 / 16.0);
    let mut child = parent.clone();
    if rng.chance(0.3) {
        let corner = rng.pick(&parent.vertices);
        child
            .vertices
            .iter_mut()
            .for_each(|v| *v = (*v + corner) / 2.0);
        return child;
    }
    child.shape = &SHAPES[[0, 1, 2, 4][parent.shape.dim]];
    let mut bits = u32::MAX;
    for dim in (0..=parent.shape.dim).rev() {
        let faces = parent.shape.faces.iter().copied();
        let facets: Vec<Face> = faces
            .filter(|f| f.dim == dim && f.bits & !bits == 0)
            .collect();
        let face = rng.pick(&facets);
        let corners = face.vertices();
        let sum: Vector = corners.iter().map(|&v| parent.vertices[v]).sum();
        (child.vertices[dim], bits) = (sum / corners.len() as f64, face.bits);
    }
    child.vertices.truncate(parent.shape.dim + 1);
    child
}

impl Plan {
    fn random(way: Way, polytopes: bool, rng: &mut Rng) -> Option<Self> {
        use Way::*;
        // Volumes are rare because they cost a thousand times more.
        let mut weights = [0, 14, 40, 24, 4, 2, 1, 1, 0, 0, 0, 0];
        if polytopes {
            weights[8..].copy_from_slice(&[30, 20, 1, 1]);
        }
        if way == Point {
            weights[4..8].copy_from_slice(&[8; 4]);
        }
        let urn: Vec<&Shape> = (SHAPES.iter().zip(weights))
            .flat_map(|(s, n)| vec![s; n])
            .collect();
        let mut shapes = [rng.pick(&urn), rng.pick(&urn)];
        if way == Point {
            shapes[1] = &SHAPES[0];
        } else if way == Duplicate || rng.chance(0.3) {
            shapes[1] = shapes[0];
        }
        let [x, y] = shapes.map(|shape| shape.dim);
        let dim = if rng.bool() {
            3
        } else {
            rng.usize(x.max(y)..=3)
        };
        let (some, other) = (rng.usize(..=x), rng.usize(..=y));
        let (f, g) = match way {
            Hanging | Unmerged | Moved => (some, some),
            Vertex | Point if rng.bool() => (x, 0),
            Vertex | Point => (some, 0),
            Junction => (x, y - 1),
            Overlap if rng.chance(0.2) => (some, y),
            Crossing if rng.chance(0.2) => (some, other),
            _ => (x, y),
        };
        let possible = match way {
            Hanging => 0 < f && f < x && g < y,
            Unmerged | Moved => f < x && g < y,
            Vertex => 0 < f && f < dim,
            Junction => g <= f && f < dim && (g > 0 || x == 1),
            // Whole elements, or two edges that touch in a point.
            Crossing => (f, g) == (x, y) && x < dim || (f, g, dim) == (1, 1, 3),
            _ => g <= f,
        };
        let mut face = |shape: &Shape, dim| {
            let faces = shape.faces.iter().copied().filter(|face| face.dim == dim);
            rng.choice(faces.collect::<Vec<_>>())
        };
        let faces = [face(shapes[0], f)?, face(shapes[1], g)?];
        let is_aligned = match way {
            Unmerged | Moved => true,
            Crossing => false,
            _ => rng.chance(if way == Hanging { 0.7 } else { 0.3 }),
        };
        possible.then_some(Self {
            way,
            shapes,
            faces,
            dim,
            is_aligned,
        })
    }

    fn conforms(&self) -> bool {
        matches!(self.way, Way::Unmerged | Way::Moved)
    }

    fn attempt(&self, range: Range, rng: &mut Rng) -> Option<[Side; 2]> {
        let mut templates = [0, 1].map(|s| self.shapes[s].seen_from(self.faces[s], rng));
        let mut common = Vec::new();
        if self.conforms() {
            let [own, other] = self.faces.map(Face::vertices);
            (own.len() == other.len()).then_some(())?;
            for v in own {
                let is_same = |&&w: &&usize| templates[1][w] == templates[0][v];
                common.push([v, *other.iter().find(is_same)?]);
            }
        }
        let mut edges = self.good_edges(&templates, rng)?;
        let (shapes, common) = (self.shapes, &common[..]);
        if rng.chance(0.25) {
            let mut distortion = Distortion {
                shapes,
                common,
                rng,
            };
            distortion.skew(&mut templates, self.faces)?;
            distortion.taper(&mut templates)?;
        }
        let mut size = match self.way {
            Way::Inside => 0.125,
            Way::Hanging => rng.pick(&[0.25, 0.5, 0.5, 1.0]),
            _ => 1.0,
        };
        match rng.u8(..8) {
            0 | 1 => self.thin(&mut edges, small(range.decades, rng), rng),
            2 if !self.conforms() => size = small(range.decades, rng),
            3 | 4 => self.fold(&mut edges, range, rng),
            _ => {}
        }
        // A part of an edge often starts at its end.
        let at_corner = self.conforms() || self.way == Way::Hanging && size < 1.0 && rng.bool();
        Some([0, 1].map(|s| {
            let vertices = mapped(&(edges[s] * [1.0, size][s]), &templates[s]);
            let anchor = match at_corner {
                true => Vector::zeros(),
                false => within(&vertices, self.faces[s], rng),
            };
            Side {
                shape: self.shapes[s],
                ids: Vec::new(),
                vertices: vertices.iter().map(|v| v - anchor).collect(),
            }
        }))
    }

    /// The number of leading edges that the second element takes from the first.
    fn shared(&self) -> usize {
        if self.is_aligned {
            self.faces[1].dim
        } else {
            0
        }
    }

    /// The edges at a corner of each element, as columns, such that both are well shaped.
    fn good_edges(&self, templates: &[Vec<Vector>; 2], rng: &mut Rng) -> Option<[Matrix3<f64>; 2]> {
        let mut edges = [Matrix3::zeros(); 2];
        let is_whole = (0..2).all(|s| self.faces[s].dim == self.shapes[s].dim);
        let face_spans = match self.way {
            Way::Crossing => [self.faces[0].dim, self.dim - usize::from(!is_whole)],
            _ => [self.faces[0].dim; 2],
        };
        // Real meshes are full of right angles, which make faces parallel.
        let is_square = rng.chance(0.2);
        for side in 0..2 {
            let (dim, mut tried) = (self.shapes[side].dim, edges[0]);
            edges[side] = (0..100).find_map(|_| {
                for c in side * self.shared()..dim {
                    let is_free = c >= self.faces[side].dim;
                    let span = if is_free { self.dim } else { face_spans[side] };
                    let mut edge = match is_square {
                        true => Vector::ith(rng.usize(..span), 1.0),
                        false => rng.direction(span) * rng.between(0.6, 1.2),
                    };
                    if is_free {
                        edge[span - 1] = edge[span - 1].copysign(side as f64 - 0.5);
                    }
                    tried.set_column(c, &snap(edge, BITS));
                }
                (aspect(&mapped(&tried, &templates[side]), dim) <= GOOD_ASPECT).then_some(tried)
            })?;
        }
        Some(edges)
    }

    /// Makes a needle or a cap of one element or of both.
    fn thin(&self, edges: &mut [Matrix3<f64>; 2], thin: f64, rng: &mut Rng) {
        let (spared, is_cap) = (rng.usize(..3), rng.bool());
        for side in (0..2).filter(|&side| side != spared) {
            let (first, dim) = (side * self.shared(), self.shapes[side].dim);
            if dim < 2 || first == dim {
                continue;
            }
            let c = if is_cap {
                dim - 1
            } else {
                rng.usize(first..dim)
            };
            let mut mix = Vector::ith(c, thin);
            for earlier in (0..c).filter(|_| is_cap) {
                mix[earlier] = f64::from(rng.i8(-5..=8)) / 8.0;
            }
            let edge = edges[side] * mix;
            edges[side].set_column(c, &edge);
            if c < self.shared() {
                edges[1].set_column(c, &edge);
            }
        }
    }

    /// Lays the first element into the plane between them, and the second at a small angle to it.
    fn fold(&self, edges: &mut [Matrix3<f64>; 2], range: Range, rng: &mut Rng) {
        let up = self.dim - 1;
        if self.shapes[0].dim <= up {
            let slope = small(-range.fold.to_radians().log10(), rng);
            edges[0].row_mut(up).fill(0.0);
            edges[1].row_mut(up).scale_mut(slope);
        }
    }
}
