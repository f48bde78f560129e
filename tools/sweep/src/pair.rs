//! Random valid pairs of elements, by family of shape.
//!
//! A pair is built in a frame whose first axes span the common face, and whose last axis is normal
//! to a plane between the elements. Coordinates lie on a binary grid, so that faces are exactly flat.

use crate::Vector;
use crate::distort::{Distortion, snap};
use crate::exact::Flat;
use crate::invalid::is_invalid;
use crate::meeting::{self, Meeting, Way};
use crate::random::Draw;
use crate::shape::{Face, SHAPES, Shape, heights, reach};
use fastrand::Rng;
use nalgebra::{Matrix3, Quaternion, UnitQuaternion};
use pyraquad::Cell;

pub(crate) const MAX_ASPECT: f64 = 1000.0;
pub(crate) const GOOD_ASPECT: f64 = 4.0;

/// How far from well shaped a pair may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// Slivers, ratios of sizes and gaps go to one in ten to this power.
    pub decades: f64,
    /// The sharpest fold, in degrees.
    pub fold: f64,
    /// Those of the grid, after the point.
    bits: i32,
    /// A pair on the grid stays there if it is moved by up to ten to this power.
    offset: f64,
}

impl Range {
    pub const MODERATE: Self = Self {
        decades: 3.0,
        fold: 1.0,
        bits: 20,
        offset: 4.5,
    };
    pub const EXTREME: Self = Self {
        decades: 6.0,
        fold: 0.01,
        bits: 28,
        offset: 0.5,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Good,
    Needle,
    Cap,
    Fold,
    Sizes,
    FlatTetrahedron,
    Trapezoid,
    Warped,
    Near,
    Plates,
    Tilted,
    Far,
    Polytope,
    /// Warped trapezoids that are thin, folded or close, and solids on such faces.
    Twisted,
    /// Solids that are not affine, with flat or nearly flat faces.
    Tapered,
    /// Elements that meet outside a common face, or whose ids do not tell how they meet.
    Meeting(Way),
    /// Parallelograms and boxes with rounded coordinates.
    Rounded,
}

impl Family {
    pub fn name(self) -> &'static str {
        let entry = FAMILIES.iter().find(|entry| entry.0 == self);
        entry.expect("every family is listed").1
    }
}

/// Each family with its name on the command line and in tables, the conforming ones first.
pub const FAMILIES: [(Family, &str); 27] = [
    (Family::Good, "well-shaped"),
    (Family::Needle, "needle"),
    (Family::Cap, "cap"),
    (Family::Fold, "fold"),
    (Family::Sizes, "sizes"),
    (Family::FlatTetrahedron, "flat-tetrahedron"),
    (Family::Trapezoid, "trapezoid"),
    (Family::Warped, "warped"),
    (Family::Near, "near"),
    (Family::Plates, "parallel-plates"),
    (Family::Tilted, "tilted-plates"),
    (Family::Far, "far"),
    (Family::Polytope, "polytope"),
    (Family::Twisted, "twisted"),
    (Family::Tapered, "tapered"),
    (Family::Meeting(Way::Hanging), "hanging-node"),
    (Family::Meeting(Way::Vertex), "vertex-on-face"),
    (Family::Meeting(Way::Junction), "t-junction"),
    (Family::Meeting(Way::Overlap), "overlap"),
    (Family::Meeting(Way::Crossing), "crossing"),
    (Family::Meeting(Way::Inside), "inside"),
    (Family::Meeting(Way::Duplicate), "duplicate"),
    (Family::Meeting(Way::Unmerged), "unmerged"),
    (Family::Meeting(Way::Moved), "moved-vertex"),
    (Family::Meeting(Way::Point), "point-on-cell"),
    (Family::Meeting(Way::Warped), "warped-contact"),
    (Family::Rounded, "rounded"),
];

/// One element.
#[derive(Clone, Debug)]
pub struct Side {
    pub shape: &'static Shape,
    /// Empty if the library gets none.
    pub ids: Vec<i64>,
    pub vertices: Vec<Vector>,
}

impl Side {
    pub fn diameter(&self) -> f64 {
        reach(&self.vertices, &self.vertices)
    }

    /// The least height. A point has none to lose.
    pub fn thickness(&self) -> f64 {
        match self.shape.dim {
            0 => f64::INFINITY,
            dim => self.diameter() / aspect(&self.vertices, dim),
        }
    }

    /// Whether the four-sided faces of a standard cell are parallelograms, up to rounding.
    pub fn is_affine(&self) -> bool {
        let v = &self.vertices;
        let rounding = 4.0 * f64::EPSILON * v.iter().map(Vector::amax).fold(0.0, f64::max);
        self.shape
            .faces
            .iter()
            .all(|face| match face.vertices()[..] {
                [a, b, c, d] if face.dim == 2 => (v[a] - v[b] - (v[c] - v[d])).amax() <= rounding,
                _ => true,
            })
    }

    /// `[v * space_dim + c]`
    pub fn coordinates(&self, space_dim: usize) -> Vec<f64> {
        self.vertices
            .iter()
            .flat_map(|v| &v.as_slice()[..space_dim])
            .copied()
            .collect()
    }

    /// The same element, whose vertex `v` is this one's `order[v]`.
    pub fn renumbered(&self, order: &[usize]) -> Self {
        Self {
            shape: self.shape,
            ids: order
                .iter()
                .filter_map(|&v| self.ids.get(v))
                .copied()
                .collect(),
            vertices: order.iter().map(|&v| self.vertices[v]).collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Pair {
    pub space_dim: usize,
    pub sides: [Side; 2],
    /// The dimension of the intersection; the highest, if rounding leaves a choice.
    pub contact: Option<usize>,
    /// Whether the library gets them as polytopes.
    pub polytopes: bool,
    /// Whether all faces are exactly flat.
    pub flat: bool,
    /// Whether midpoints of vertices are free of rounding.
    pub on_grid: bool,
    /// A unit vector across the plane between the elements.
    pub normal: Vector,
    /// Length over gap, or over the opening of a fold. The gaps of a meeting are not in it.
    pub closeness: f64,
    /// None if the ids tell the contact.
    pub meeting: Option<Meeting>,
}

/// The choices that stay while shapes are drawn again and again until one is valid.
struct Plan {
    range: Range,
    /// Gives the affine pair.
    family: Family,
    /// Tells how that is distorted.
    distortion: Family,
    /// Whether flat faces are then twisted a little, as by rounding.
    is_rough: bool,
    shapes: [&'static Shape; 2],
    /// The common face, or the faces that come closest.
    faces: [Face; 2],
    touching: bool,
    /// The dimension of the space that the pair spans.
    dim: usize,
}

impl Pair {
    pub fn random(family: Family, range: Range, rng: &mut Rng) -> Self {
        if let Family::Meeting(way) = family {
            return meeting::random(way, range, rng);
        } else if family == Family::Rounded {
            return crate::rounded::random(rng);
        }
        let (mut pair, range) = Self::in_own_frame(family, range, rng);
        // Where a basis sees physical coordinates, their rounding would drown the error.
        let may_move = !pair.sides.iter().any(|side| pair.is_physical(side));
        pair.place(may_move.then_some(range.offset), rng);
        pair
    }

    /// A conforming pair before it is turned and moved, and the range that its shapes allowed.
    pub(crate) fn in_own_frame(family: Family, range: Range, rng: &mut Rng) -> (Self, Range) {
        loop {
            let Some(plan) = Plan::random(family, range, rng) else {
                continue;
            };
            if let Some(pair) = (0..30).find_map(|_| plan.attempt(rng)) {
                return (pair, plan.range);
            }
        }
    }

    /// The elements as given, if their faces are exactly flat.
    pub fn as_flat(&self) -> Option<Flat> {
        Flat::new(self.sides.clone(), Vector::zeros()).filter(|_| self.flat)
    }

    /// The least height of the elements.
    pub fn thickness(&self) -> f64 {
        self.sides[0].thickness().min(self.sides[1].thickness())
    }

    /// Length over thickness or gap, which the library's guard against rounding looks at.
    pub fn slenderness(&self) -> f64 {
        let aspects = self.sides.iter().map(|s| aspect(&s.vertices, s.shape.dim));
        aspects.fold(self.closeness, f64::max)
    }

    /// Whether the basis functions on an element are polynomials in the physical coordinates, and
    /// not in the reference ones.
    pub fn is_physical(&self, side: &Side) -> bool {
        let twist = |v: &[Vector]| ((v[0] - v[1]) - (v[2] - v[3])).norm();
        self.polytopes || side.shape.cell == Some(Cell::PYRAMID) && twist(&side.vertices) > 0.0
    }

    /// The diameter of the larger element.
    pub fn size(&self) -> f64 {
        self.sides[0].diameter().max(self.sides[1].diameter())
    }

    /// The highest dimension of the elements.
    pub fn dim(&self) -> usize {
        self.sides[0].shape.dim.max(self.sides[1].shape.dim)
    }

    /// The integral of r^-a exists for every a below this.
    pub fn power_limit(&self) -> f64 {
        let dims: usize = self.sides.iter().map(|side| side.shape.dim).sum();
        self.contact
            .map_or(f64::INFINITY, |face| (dims - face) as f64)
    }

    /// The greatest distance from one element to the other.
    pub fn reach(&self) -> f64 {
        reach(&self.sides[0].vertices, &self.sides[1].vertices)
    }

    /// Rotates, scales and moves the pair: exactly if it is to stay on the grid. `decades` bounds
    /// the move on the grid.
    fn place(&mut self, decades: Option<f64>, rng: &mut Rng) {
        let (rotation, stretch) = rotation(self.space_dim, self.on_grid, rng);
        let mut map = rotation * stretch;
        let spare = if self.on_grid { 0.0 } else { 2.5 };
        let distance = rng.decades(0.0, decades.unwrap_or(0.0) + spare);
        let distance = if decades.is_some() && rng.chance(0.4) {
            distance
        } else {
            0.0
        };
        let mut offset = rng.direction(self.space_dim) * distance * stretch;
        let mut scale = if rng.bool() {
            rng.decades(-9.0, 3.0)
        } else {
            1.0
        } / stretch;
        if self.on_grid {
            (map, offset) = (map.map(f64::round), offset.map(f64::round));
            scale = scale.log2().round().exp2();
        }
        for vertex in self.sides.iter_mut().flat_map(|side| &mut side.vertices) {
            *vertex = (map * *vertex + offset) * scale;
        }
        self.normal = rotation * self.normal;
    }
}

/// A rotation, and a factor. With `is_whole` their product is a whole matrix but for rounding.
pub(crate) fn rotation(space_dim: usize, is_whole: bool, rng: &mut Rng) -> (Matrix3<f64>, f64) {
    let mut part = || {
        if is_whole {
            rng.i32(-8..=8).into()
        } else {
            rng.between(-8.0, 8.0)
        }
    };
    let mut q = Quaternion::new(part(), part(), part(), part());
    if space_dim < 3 {
        (q.i, q.j) = (0.0, 0.0);
    }
    if space_dim < 2 || q.norm() == 0.0 || rng.chance(0.1) {
        q = Quaternion::identity();
    }
    let rotation = UnitQuaternion::from_quaternion(q).to_rotation_matrix();
    (rotation.into_inner(), q.norm_squared())
}

pub(crate) fn aspect(vertices: &[Vector], dim: usize) -> f64 {
    match (dim, heights(vertices)) {
        (0, _) => 1.0,
        (_, heights) if heights.len() < dim => f64::INFINITY,
        (_, heights) => reach(vertices, vertices) / heights[dim - 1],
    }
}

pub(crate) fn mapped(edges: &Matrix3<f64>, template: &[Vector]) -> Vec<Vector> {
    template.iter().map(|t| edges * t).collect()
}

impl Plan {
    fn random(family: Family, range: Range, rng: &mut Rng) -> Option<Self> {
        use Family::*;
        let distortion = family;
        let family = match distortion {
            Twisted => rng.pick(&[Needle, Needle, Cap, Fold, Plates, Tilted, Near]),
            Tapered => rng.pick(&[Good, Needle, Cap, Cap, Fold, Plates, Near]),
            _ => family,
        };
        // Volumes are rare because they cost a thousand times more.
        let mut weights = [4, 14, 36, 24, 4, 1, 1, 1, 0, 0, 0, 0];
        if family == Polytope {
            weights[8..].copy_from_slice(&[30, 20, 1, 1]);
        }
        let urn: Vec<&Shape> = SHAPES
            .iter()
            .zip(weights)
            .flat_map(|(s, n)| vec![s; n])
            .collect();
        let mut shapes = [rng.pick(&urn), rng.pick(&urn)];
        match distortion {
            FlatTetrahedron => shapes[0] = &SHAPES[4],
            Trapezoid => shapes[0] = &SHAPES[3],
            // Thin solids with twisted faces are past the promise on cost.
            Twisted if matches!(family, Needle | Cap) => shapes[0] = &SHAPES[3],
            Twisted => shapes[0] = &SHAPES[rng.pick(&[3, 3, 3, 3, 5, 6, 7])],
            Tapered => shapes[0] = &SHAPES[rng.usize(5..=7)],
            Warped => shapes[0] = &SHAPES[rng.pick(&[3, 3, 3, 3, 3, 3, 5, 6, 7, 7])],
            _ => {}
        }
        if rng.chance(0.2) {
            shapes[1] = shapes[0];
        }
        let dims = shapes.map(|shape| shape.dim);
        let (least, most) = (dims[0].min(dims[1]), dims[0].max(dims[1]));
        let dim = if rng.chance(0.6) {
            3
        } else {
            rng.usize(most.max(1)..=3)
        };
        let touching = match family {
            Near | Plates | Tilted | Far => false,
            Fold => true,
            _ => rng.chance(0.75),
        };
        let face_dims = match family {
            _ if touching => [rng.usize(..=least); 2],
            Plates | Tilted => [dim - 1; 2],
            _ => dims.map(|d| rng.usize(..=d.min(dim - 1))),
        };
        let possible = match family {
            Needle | Cap => dims[0] >= 2,
            Fold => face_dims[0] < least && face_dims[0] + 2 <= dim,
            Sizes => least > 0 && !(touching && face_dims[0] == dims[0]),
            Plates | Tilted => dim > 1,
            _ => most > 0,
        };
        let mut face = |side: usize| {
            let faces = shapes[side]
                .faces
                .iter()
                .filter(|face| face.dim == face_dims[side]);
            rng.choice(faces.copied().collect::<Vec<_>>())
        };
        let faces = [face(0)?, face(1)?];
        // Thin or close solids that are not affine are past the promise on cost.
        let is_costly = most == 3 && matches!(distortion, Warped | Twisted | Tapered);
        possible.then_some(Self {
            range: if is_costly { Range::MODERATE } else { range },
            family,
            distortion,
            is_rough: distortion == Tapered
                && shapes.iter().all(|s| s.cell != Some(Cell::PYRAMID))
                && rng.chance(0.4),
            shapes,
            faces,
            touching,
            dim,
        })
    }

    fn snap(&self, v: Vector) -> Vector {
        snap(v, self.range.bits)
    }

    fn attempt(&self, rng: &mut Rng) -> Option<Pair> {
        let (most_aspect, bits) = (10f64.powf(self.range.decades), self.range.bits);
        let mut templates = [0, 1].map(|s| self.shapes[s].seen_from(self.faces[s], rng));
        // For each common vertex, its places in the two elements.
        let mut common = Vec::new();
        if self.touching {
            let [own, other] = self.faces.map(Face::vertices);
            for &v in &own {
                common.push([
                    v,
                    *other
                        .iter()
                        .find(|&&w| templates[1][w] == templates[0][v])?,
                ]);
            }
            (own.len() == other.len()).then_some(())?;
        }
        let mut edges = self.good_edges(&templates, rng)?;
        self.deform(&mut edges, rng);
        let mut distortion = Distortion {
            shapes: self.shapes,
            common: &common,
            rng,
        };
        match self.distortion {
            Family::Twisted if self.shapes[0].dim == 3 => distortion.taper(&mut templates)?,
            Family::Trapezoid | Family::Twisted => distortion.skew(&mut templates, self.faces)?,
            Family::Tapered => distortion.taper(&mut templates)?,
            _ => {}
        }
        let mut vertices = [0, 1].map(|s| mapped(&edges[s], &templates[s]));
        (0..2)
            .all(|s| aspect(&vertices[s], self.shapes[s].dim) <= most_aspect)
            .then_some(())?;
        if self.is_rough {
            let amount = distortion.rng.decades(-5.0, -2.5) * heights(&vertices[0]).last()?;
            distortion.warp(&mut vertices, amount, [3, self.dim], bits)?;
        } else if self.is_warped() {
            // A multilinear term costs most where it is about as large as the gap.
            let (least, most) = match self.family {
                Family::Warped => (-2.0, 3),
                Family::Needle | Family::Cap => (-2.0, 2),
                _ => (-3.0, 3),
            };
            let amount = 0.3 * distortion.rng.decades(least, 0.0) * heights(&vertices[0]).last()?;
            distortion.warp(&mut vertices, amount, [most, self.dim], bits)?;
        }
        let gap = if self.touching {
            let least = match self.family {
                _ if self.keeps_shape() => 30.0,
                Family::Fold => self.range.fold,
                _ => Range::MODERATE.fold,
            };
            let opening = self.opening(&vertices);
            (opening >= least.to_radians()).then_some(())?;
            let heights = vertices.iter().flat_map(|v| heights(v));
            opening.min(1.0) * heights.fold(f64::INFINITY, f64::min)
        } else {
            self.separate(&mut vertices, rng)
        };
        let sizes = vertices.each_ref().map(|v| reach(v, v));
        (0..2)
            .all(|s| sizes[s] == 0.0 || sizes[s] * most_aspect >= sizes[1 - s])
            .then_some(())?;
        self.finish(vertices, &common, sizes[0].max(sizes[1]) / gap, rng)
    }

    fn is_warped(&self) -> bool {
        self.is_rough || matches!(self.distortion, Family::Warped | Family::Twisted)
    }

    fn keeps_shape(&self) -> bool {
        matches!(
            self.family,
            Family::Good | Family::Warped | Family::Polytope
        )
    }

    /// The number of leading edges that both elements have.
    fn shared(&self) -> usize {
        if self.touching { self.faces[0].dim } else { 0 }
    }

    /// The edges at a corner of each element, as columns, such that both are well shaped.
    fn good_edges(&self, templates: &[Vec<Vector>; 2], rng: &mut Rng) -> Option<[Matrix3<f64>; 2]> {
        let mut edges = [Matrix3::zeros(); 2];
        for side in 0..2 {
            let dim = self.shapes[side].dim;
            let mut tried = edges[0];
            edges[side] = (0..100).find_map(|_| {
                for c in side * self.shared()..dim {
                    let span = match c < self.faces[side].dim {
                        true if self.touching => self.shared(),
                        true => self.dim - 1,
                        false => self.dim,
                    };
                    let mut edge = rng.direction(span) * rng.between(0.6, 1.2);
                    if c >= self.faces[side].dim {
                        edge[span - 1] = edge[span - 1].copysign(side as f64 - 0.5);
                    }
                    tried.set_column(c, &self.snap(edge));
                }
                (aspect(&mapped(&tried, &templates[side]), dim) <= GOOD_ASPECT).then_some(tried)
            })?;
        }
        Some(edges)
    }

    fn deform(&self, edges: &mut [Matrix3<f64>; 2], rng: &mut Rng) {
        use Family::*;
        let (shared, up) = (self.shared(), self.dim - 1);
        let dims = self.shapes.map(|shape| shape.dim);
        let thin = rng.decades(-self.range.decades, -0.7);
        match self.family {
            Needle | Cap | FlatTetrahedron | Trapezoid => {
                let needle = matches!(self.family, Needle | Trapezoid);
                for side in 0..2 {
                    let first = side * shared;
                    let spared = (side == 1 || self.family == Trapezoid) && rng.bool();
                    if spared || dims[side] < 2 || first == dims[side] {
                        continue;
                    }
                    let c = if needle {
                        rng.usize(first..dims[side])
                    } else {
                        dims[side] - 1
                    };
                    let mut mix = Vector::zeros();
                    if !needle {
                        (0..c).for_each(|earlier| mix[earlier] = rng.between(-0.7, 1.0));
                    }
                    mix[c] = thin;
                    let edge = self.snap(edges[side] * mix);
                    edges[side].set_column(c, &edge);
                    if c < shared {
                        edges[1].set_column(c, &edge);
                    }
                }
            }
            Fold => {
                // The first element lies in the plane between them, the second rises from it.
                let slope = (1.001 * rng.decades(self.range.fold.log10(), 1.3))
                    .to_radians()
                    .tan();
                for c in shared..up {
                    edges[0][(up, c)] = 0.0;
                    if c < dims[1] {
                        let near = edges[usize::from(c >= dims[0])].column(c);
                        let mut edge = near + rng.direction(up) * rng.between(0.0, 0.5);
                        edge[up] = slope * edge.rows(shared, up - shared).norm();
                        edges[1].set_column(c, &self.snap(edge));
                    }
                }
            }
            Sizes => {
                edges[1] = (edges[1] * thin).map(|c| self.snap(Vector::repeat(c)).x);
                let small = edges[1];
                edges[0]
                    .columns_mut(0, shared)
                    .copy_from(&small.columns(0, shared));
            }
            Plates | Tilted | Near if self.family != Near || rng.chance(0.3) => {
                let aligned = rng.bool();
                let count = self.faces[0].dim.min(self.faces[1].dim);
                for c in (0..count).filter(|_| aligned) {
                    let edge = edges[0].column(c) * rng.pick(&[1.0, 1.0, 0.5]);
                    edges[1].set_column(c, &edge);
                }
                if self.family == Tilted {
                    let tilt = self.snap(rng.direction(count) * thin);
                    (0..count).for_each(|c| edges[1][(up, c)] = tilt[c]);
                }
            }
            _ => {}
        }
    }

    /// A lower bound on the angle between touching elements, seen along their common face.
    fn opening(&self, vertices: &[Vec<Vector>; 2]) -> f64 {
        let elevation = |side: usize| {
            let free = (0..vertices[side].len()).filter(|&v| !self.faces[side].has(v));
            let angles = free.map(|v| {
                let across = vertices[side][v]
                    .rows(self.shared(), 3 - self.shared())
                    .norm();
                (vertices[side][v][self.dim - 1] / across * (2.0 * side as f64 - 1.0)).asin()
            });
            angles.fold(f64::INFINITY, f64::min)
        };
        // Edges that all rise a little past the plane between them can span a face that rises a lot.
        let angles = [0, 1].map(elevation);
        if angles.iter().any(|&angle| angle < 0.0) {
            0.0
        } else {
            angles[0] + angles[1]
        }
    }

    /// Moves the second element to hang over a point of the first one's face, and returns the gap.
    fn separate(&self, vertices: &mut [Vec<Vector>; 2], rng: &mut Rng) -> f64 {
        let size = reach(&vertices[0], &vertices[0]).max(reach(&vertices[1], &vertices[1]));
        let gap = size
            * match self.family {
                Family::Far => rng.decades(-0.5, 3.0),
                Family::Near | Family::Plates | Family::Tilted => {
                    rng.decades(-self.range.decades, -0.7)
                }
                _ if self.keeps_shape() && rng.bool() => rng.decades(-0.7, 0.5),
                _ => rng.decades(-self.range.decades, 0.0),
            };
        let [below, above] = [0, 1].map(|side| {
            let corners = self.faces[side].vertices();
            let weights: Vec<f64> = corners.iter().map(|_| rng.f64().powi(2) + 1e-9).collect();
            let sum: Vector = corners
                .iter()
                .zip(&weights)
                .map(|(&v, w)| vertices[side][v] * *w)
                .sum();
            sum / weights.iter().sum::<f64>()
        });
        // Without a shift corner stands over corner, as on the two sides of an extruded plate.
        let mut shift = if rng.chance(0.25) {
            Vector::zeros()
        } else {
            below - above
        };
        let up = self.dim - 1;
        let top = vertices[0].iter().map(|v| v[up]).fold(f64::MIN, f64::max);
        let bottom = vertices[1].iter().map(|v| v[up]).fold(f64::MAX, f64::min);
        let gap = gap.max(1e-6 * 2f64.powi(Range::MODERATE.bits - self.range.bits));
        shift[up] = top - bottom + gap;
        vertices[1].iter_mut().for_each(|v| *v += self.snap(shift));
        gap
    }

    fn finish(
        &self,
        vertices: [Vec<Vector>; 2],
        common: &[[usize; 2]],
        closeness: f64,
        rng: &mut Rng,
    ) -> Option<Pair> {
        let mut pool: Vec<i64> = (0..32).collect();
        rng.shuffle(&mut pool);
        let mut ids = [0, 1].map(|s| pool[16 * s..][..vertices[s].len()].to_vec());
        common.iter().for_each(|&[v, w]| ids[1][w] = ids[0][v]);
        let mut sides = [0, 1].map(|s| {
            let side = Side {
                shape: self.shapes[s],
                ids: ids[s].clone(),
                vertices: vertices[s].clone(),
            };
            side.renumbered(&rng.pick(&side.shape.symmetries))
        });
        if self.is_warped() && is_invalid(&sides) {
            return None;
        }
        rng.shuffle(&mut sides);
        let polytopes = self.family == Family::Polytope;
        let simplices = self.shapes.iter().all(|shape| shape.is_simplex());
        let pyramid = self
            .shapes
            .iter()
            .any(|shape| shape.cell == Some(Cell::PYRAMID));
        let on_grid = pyramid || rng.chance(if simplices { 0.4 } else { 0.8 });
        Some(Pair {
            space_dim: if rng.bool() { 3 } else { self.dim },
            sides,
            contact: self.touching.then_some(self.faces[0].dim),
            polytopes,
            flat: simplices || on_grid && !self.is_warped(),
            on_grid,
            normal: Vector::ith(self.dim - 1, 1.0),
            closeness,
            meeting: None,
        })
    }
}
