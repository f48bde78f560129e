//! Warped quadrilaterals and hexahedra that meet exactly, made from a conforming pair.

use super::Draft;
use crate::Vector;
use crate::distort::snap;
use crate::pair::{Family, Pair, Range, Side};
use crate::parts::position;
use crate::random::Draw;
use crate::shape::{SHAPES, heights};
use fastrand::Rng;
use pyraquad::Cell;

/// The image of the part of the reference cell that `size` shrinks it to about `centre`.
fn child(parent: &Side, centre: Vector, size: f64) -> Side {
    let corner = |t: &Vector| position(parent, &(centre + (t - centre) * size));
    Side {
        vertices: parent.shape.vertices.iter().map(corner).collect(),
        ..parent.clone()
    }
}

/// A reference point whose coordinates are quarters, `margin` or more of them from the boundary.
fn reference_point(side: &Side, margin: u8, rng: &mut Rng) -> Vector {
    let mut quarters = || f64::from(rng.u8(margin..=4 - margin)) / 4.0;
    Vector::from_fn(|c, _| if c < side.shape.dim { quarters() } else { 0.0 })
}

pub(super) fn draft(rng: &mut Rng) -> Option<Draft> {
    let (pair, _) = Pair::in_own_frame(Family::Warped, Range::MODERATE, rng);
    let [mut x, mut y] = pair.sides.clone();
    let is_cube = |s: &Side| matches!(s.shape.cell, Some(Cell::QUADRILATERAL | Cell::HEXAHEDRON));
    let is_warped = is_cube(&x) && heights(&x.vertices).len() == 3;
    (is_warped && is_cube(&y)).then_some(())?;
    let mut draft = Draft {
        sides: pair.sides,
        dim: 3,
        polytopes: false,
        normal: pair.normal,
        contact: Some(0),
        parts: false,
    };
    let size = rng.pick(&[1.0, 0.5, 0.5, 0.5, 0.125]);
    let v = &x.vertices;
    let normal = (v[3] - v[0]).cross(&(v[2] - v[1])).normalize();
    match rng.u8(..10) {
        // A hanging node: the child of a neighbour, at a common vertex. Or the whole neighbour.
        0..4 => {
            draft.contact = Some(pair.contact.filter(|&dim| 0 < dim && dim < 3)?);
            let corner = y.ids.iter().position(|id| x.ids.contains(id))?;
            let centre = |s: &Side| s.vertices.iter().sum::<Vector>() / s.vertices.len() as f64;
            draft.normal *= (centre(&y) - centre(&x)).dot(&pair.normal).signum();
            y = child(&y, y.shape.vertices[corner], size);
        }
        // One inside the other, or a duplicate.
        4 if x.shape.dim == 2 => {
            let corner = x.shape.vertices[rng.usize(..4)];
            let centre = if rng.bool() {
                corner
            } else {
                reference_point(&x, 0, rng)
            };
            y = child(&x, centre, size);
            (draft.normal, draft.contact, draft.parts) = (normal, Some(2), true);
        }
        // A crossing.
        5 if x.shape.dim == 2 && y.shape.dim == 2 && pair.contact != Some(2) => {
            let [p, q] = [&x, &y].map(|side| position(side, &reference_point(side, 1, rng)));
            y.vertices.iter_mut().for_each(|v| *v += p - q);
            draft.contact = Some(1);
        }
        // A point in or on the cell.
        6 => {
            y.shape = &SHAPES[0];
            y.vertices = vec![position(&x, &reference_point(&x, 0, rng))];
            (draft.normal, draft.parts) = (normal, x.shape.dim == 2);
        }
        // An overlap: two parts of one surface.
        7 if x.shape.dim == 2 => {
            let corner = rng.usize(..4);
            let other = corner ^ rng.usize(1..4);
            [x, y] = [corner, other].map(|v| child(&x, x.shape.vertices[v], 0.75));
            (draft.normal, draft.contact, draft.parts) = (normal, Some(2), true);
        }
        // A T-junction: an edge stands on one of the straight lines of the surface.
        8 if x.shape.dim == 2 => {
            let across = reference_point(&x, 1, rng).x;
            let ends = [rng.pick(&[0.0, 0.25]), rng.pick(&[0.5, 1.0])];
            let feet = ends.map(|along| position(&x, &Vector::new(across, along, 0.0)));
            let length = (feet[1] - feet[0]).norm();
            let tops = feet.map(|foot| foot + snap((normal + rng.direction(3) * 0.2) * length, 20));
            (y.shape, y.vertices) = (x.shape, [feet, tops].concat());
            (draft.normal, draft.contact) = (normal, Some(1));
        }
        _ => return None,
    }
    draft.sides = [x, y];
    Some(draft)
}
