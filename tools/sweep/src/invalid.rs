//! Finds the non-affine pairs that the library is right to refuse.
//!
//! Moving the common vertices tilts the common face out of the plane between the elements, so that
//! plane no longer keeps them apart. Faces are triangles or bilinear, hence made of segments, and
//! where a segment meets such a face is the root of a quadratic.

use crate::Vector;
use crate::pair::Side;
use crate::shape::reach;
use std::f64::consts::PI;

/// The segments that are tried along each direction of a face, less one.
const RULINGS: u32 = 128;
/// A meeting this close to a boundary, in reference coordinates, may be the contact itself.
const MARGIN: f64 = 1e-6;

/// Corners in tensor order. A triangle or a segment repeats some.
type Bilinear = [Vector; 4];

pub(crate) fn is_invalid(sides: &[Side; 2]) -> bool {
    let touches = sides[0].ids.iter().any(|id| sides[1].ids.contains(id));
    sides.iter().any(curls_over) || touches && overlap(sides)
}

/// Whether a quadrilateral's normal at a corner is a right angle or more from that at its centre.
fn curls_over(side: &Side) -> bool {
    let (2, &[a, b, c, d]) = (side.shape.dim, &side.vertices[..]) else {
        return false;
    };
    let centre = (d - a).cross(&(c - b));
    let turns = |u: &Vector| {
        [c - a, d - b]
            .iter()
            .any(|v| u.cross(v).dot(&centre) <= 0.0)
    };
    [b - a, d - c].iter().any(turns)
}

/// Whether a point was found that lies in both elements, and not in their common face.
fn overlap(sides: &[Side; 2]) -> bool {
    let is_planar = sides.iter().flat_map(|s| &s.vertices).all(|v| v.z == 0.0);
    let is_common = |id: &i64| sides.iter().all(|side| side.ids.contains(id));
    let [x, y] = (sides.each_ref()).map(|side| faces(side, is_planar, |id| !is_common(id)));
    let pierce = |from: &[Bilinear], to: &[Bilinear]| {
        let mut segments = from.iter().flat_map(rulings);
        segments.any(|segment| to.iter().any(|face| piercings(segment, face) > 0))
    };
    // Without crossing a face, one may still lie inside the other.
    let swallows = |outer: &Side, inner: &Side| {
        let mut free = inner.ids.iter().zip(&inner.vertices);
        free.any(|(id, &vertex)| !is_common(id) && contains(outer, vertex, is_planar))
    };
    pierce(&x, &y) || pierce(&y, &x) || (0..2).any(|s| swallows(&sides[s], &sides[1 - s]))
}

/// A ray from inside meets the boundary an odd number of times. Two are asked, as one may graze it.
fn contains(side: &Side, point: Vector, is_planar: bool) -> bool {
    let boundary = faces(side, is_planar, |_| true);
    let (length, rise) = (reach(&side.vertices, &[point]), f64::from(!is_planar));
    let is_odd = |direction: &Vector| {
        let ray = [point, point + direction * length];
        boundary
            .iter()
            .map(|face| piercings(ray, face))
            .sum::<usize>()
            % 2
            == 1
    };
    let directions = [
        Vector::new(1.1, 0.7, 0.9 * rise),
        Vector::new(-0.6, 1.3, -0.8 * rise),
    ];
    side.shape.dim == 3 - usize::from(is_planar) && directions.iter().all(is_odd)
}

/// The faces that have a vertex with a wanted id. In the plane they are walls on the edges.
fn faces(side: &Side, is_planar: bool, wanted: impl Fn(&i64) -> bool) -> Vec<Bilinear> {
    let dim = side.shape.dim.min(if is_planar { 1 } else { 2 });
    let faces = side.shape.faces.iter().filter(|face| face.dim == dim);
    faces
        .map(|face| face.vertices())
        .filter(|face| face.iter().any(|&v| wanted(&side.ids[v])))
        .map(|face| {
            let corner = |c: usize| side.vertices[face[c.min(face.len() - 1)]];
            let up = Vector::z() * f64::from(is_planar);
            match dim {
                2 => [0, 1, 2, 3].map(corner),
                _ => [
                    corner(0) - up,
                    corner(1) - up,
                    corner(0) + up,
                    corner(1) + up,
                ],
            }
        })
        .collect()
}

fn rulings(&[a, b, c, d]: &Bilinear) -> impl Iterator<Item = [Vector; 2]> + use<> {
    (0..=RULINGS).flat_map(move |step| {
        // Crowded at the ends, since elements may cross in only a sliver beside their contact.
        let t = 0.5 - 0.5 * (PI * f64::from(step) / f64::from(RULINGS)).cos();
        [
            [a.lerp(&b, t), c.lerp(&d, t)],
            [a.lerp(&c, t), b.lerp(&d, t)],
        ]
    })
}

/// Solves a + b u + (c + e u) v = t d, and counts the roots with u, v and t in (0, 1).
fn piercings([start, end]: [Vector; 2], face: &Bilinear) -> usize {
    let (a, b, c) = (face[0] - start, face[1] - face[0], face[2] - face[0]);
    let (d, e) = (end - start, face[3] - face[2] - b);
    // Seen along d, a + b u and c + e u are parallel.
    let area = |p: Vector, q: Vector| d.dot(&p.cross(&q));
    let (square, linear, constant) = (area(b, e), area(a, e) + area(b, c), area(a, c));
    let root = (linear * linear - 4.0 * square * constant).sqrt();
    let q = -0.5 * (linear + root.copysign(linear));
    let is_inside = |&u: &f64| {
        let (origin, along) = (a + b * u, c + e * u);
        let across = along.cross(&d);
        let v = -origin.cross(&d).dot(&across) / across.norm_squared();
        let point = origin + along * v;
        let t = point.dot(&d) / d.norm_squared();
        [u, v, t].iter().all(|s| (MARGIN..1.0 - MARGIN).contains(s))
            && (point - d * t).norm() <= 1e-12 * d.norm()
    };
    [q / square, constant / q]
        .into_iter()
        .filter(is_inside)
        .count()
}

#[test]
fn a_segment_pierces_a_saddle_where_it_passes_its_height() {
    // z = x y
    let saddle = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 1]].map(|p| p.map(f64::from).into());
    let upright = |x, top| [Vector::new(x, 0.5, -1.0), Vector::new(x, 0.5, top)];
    assert_eq!(piercings(upright(0.6, 0.301), &saddle), 1);
    assert_eq!(piercings(upright(0.6, 0.299), &saddle), 0);
    assert_eq!(piercings(upright(1.1, 2.0), &saddle), 0);
    // Over the other diagonal the saddle rises to 1/4, so a level segment meets it twice or never.
    let level = |z| [Vector::new(1.0, 0.0, z), Vector::new(0.0, 1.0, z)];
    assert_eq!(piercings(level(0.249), &saddle), 2);
    assert_eq!(piercings(level(0.251), &saddle), 0);
}
