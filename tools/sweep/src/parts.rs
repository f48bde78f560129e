//! Other ways to hand the library the same pair: renumbered, or split into smaller elements.

use crate::Vector;
use crate::case::Affine;
use crate::pair::{Pair, Side};
use crate::random::Draw;
use fastrand::Rng;
use nalgebra::Matrix3;
use pyraquad::Cell;

/// An element whose reference point t is the point `origin + axes t` of its parent's reference cell.
pub struct Part {
    pub side: Side,
    origin: Vector,
    axes: Matrix3<f64>,
}

impl Part {
    pub fn whole(side: Side) -> Self {
        Self {
            side,
            origin: Vector::zeros(),
            axes: Matrix3::identity(),
        }
    }

    /// `corners` are the vertices in the parent's reference coordinates.
    fn new(side: Side, corners: &[Vector]) -> Self {
        let mut axes = Matrix3::zeros();
        for c in 0..side.shape.dim {
            let end = side
                .shape
                .vertices
                .iter()
                .position(|v| *v == Vector::ith(c, 1.0));
            axes.set_column(c, &(corners[end.expect("a unit vertex")] - corners[0]));
        }
        Self {
            side,
            origin: corners[0],
            axes,
        }
    }

    /// A function on the parent, in this part's coordinates.
    pub fn restrict(&self, f: &Affine) -> Affine {
        Affine {
            constant: f.constant + f.gradient.dot(&self.origin),
            gradient: self.axes.tr_mul(&f.gradient),
        }
    }
}

/// Each element once, with its vertices in another order.
pub fn renumbered(pair: &Pair, rng: &mut Rng) -> [Vec<Part>; 2] {
    pair.sides.each_ref().map(|side| {
        let order = rng.pick(&side.shape.symmetries);
        let corners: Vec<Vector> = order.iter().map(|&v| side.shape.vertices[v]).collect();
        let side = side.renumbered(&order);
        vec![if pair.is_physical(&side) {
            Part::whole(side)
        } else {
            Part::new(side, &corners)
        }]
    })
}

/// The elements with ids by position, and with all their edges halved where `halved` says so. None
/// unless those are surfaces, lines or hexahedra, and where a midpoint would be rounded.
pub fn split(pair: &Pair, halved: [bool; 2]) -> Option<[Vec<Part>; 2]> {
    let has_children =
        |side: &Side| side.shape.dim < 3 || side.shape.cell == Some(Cell::HEXAHEDRON);
    if pair.polytopes || !pair.on_grid || (0..2).any(|s| halved[s] && !has_children(&pair.sides[s]))
    {
        return None;
    }
    let mut known: Vec<Vector> = Vec::new();
    let mut id = |vertex: &Vector| {
        known.push(*vertex);
        known
            .iter()
            .position(|other| other == vertex)
            .expect("just added") as i64
    };
    Some([0, 1].map(|s| {
        let parent = &pair.sides[s];
        if !halved[s] {
            let ids = parent.vertices.iter().map(&mut id).collect();
            return vec![Part::whole(Side {
                ids,
                ..parent.clone()
            })];
        }
        let reference = &parent.shape.vertices;
        let halved = |corner: Vector, sign: f64| -> Vec<Vector> {
            reference
                .iter()
                .map(|v| (corner + v * sign) / 2.0)
                .collect()
        };
        let mut children: Vec<_> = reference
            .iter()
            .map(|&corner| halved(corner, 1.0))
            .collect();
        if parent.shape.cell == Some(Cell::TRIANGLE) {
            children.push(halved(Vector::new(1.0, 1.0, 0.0), -1.0));
        }
        let part = |corners: &Vec<Vector>| {
            let vertices: Vec<Vector> = corners.iter().map(|t| position(parent, t)).collect();
            let ids = vertices.iter().map(&mut id).collect();
            Part::new(
                Side {
                    shape: parent.shape,
                    ids,
                    vertices,
                },
                corners,
            )
        };
        children.iter().map(part).collect()
    }))
}

/// The image of the reference point `t` on a simplex up to a triangle, or on a cube.
pub fn position(side: &Side, t: &Vector) -> Vector {
    if let [a, b, c] = side.vertices[..] {
        return a + (b - a) * t.x + (c - a) * t.y;
    }
    let mut corners = side.vertices.clone();
    for c in 0..side.shape.dim {
        let along = |ends: &[Vector]| ends[0] + (ends[1] - ends[0]) * t[c];
        corners = corners.chunks(2).map(along).collect();
    }
    corners[0]
}
