//! Gives a draft its gap, its place in space, its rounding and its ids.

use super::contact::{self, largest_coordinate, zero};
use super::{Draft, Ids, Meeting, Rounding, Way};
use crate::Vector;
use crate::exact::Flat;
use crate::pair::{Pair, Range, Side, rotation};
use crate::random::Draw;
use fastrand::Rng;
use nalgebra::Matrix3;
use pyraquad::Cell;
use qd::Quad;

impl Rounding {
    fn round(self, c: f64) -> f64 {
        match self {
            Self::Grid | Self::Double => c,
            Self::Single => f64::from(c as f32),
            Self::SixDigits => format!("{c:.5e}").parse().expect("a number"),
        }
    }

    /// The largest relative error.
    fn resolution(self) -> f64 {
        match self {
            Self::Grid | Self::Double => f64::EPSILON,
            Self::Single => 6e-8,
            Self::SixDigits => 5e-6,
        }
    }

    fn is_coarse(self) -> bool {
        matches!(self, Self::Single | Self::SixDigits)
    }
}

/// None if the rounding ruins an element, or if the library may refuse the pair.
pub(super) fn place(draft: &Draft, way: Way, range: Range, rng: &mut Rng) -> Option<Pair> {
    use Rounding::*;
    let rounding = rng.pick(&[Grid, Grid, Double, Double, Single, SixDigits]);
    let space_dim = if rng.chance(0.7) { 3 } else { draft.dim };
    let has = |cell| draft.sides.iter().any(|side| side.shape.cell == Some(cell));
    let warps = |side: &Side| rounding.is_coarse() && !side.shape.is_simplex();
    let has_point = draft.sides[1].shape.dim == 0;
    let has_warped_solid =
        (draft.sides.iter()).any(|side| side.shape.dim == 3 && (warps(side) || way == Way::Warped));
    // Solids with warped faces may only be touched, and pyramids with a warped base not even that.
    let is_deep = matches!(
        way,
        Way::Overlap | Way::Crossing | Way::Inside | Way::Duplicate
    );
    if has_warped_solid && (is_deep || has(Cell::PYRAMID)) {
        return None;
    }

    let (rotation, stretch) = rotation(space_dim, rounding == Grid, rng);
    let unit = if rng.bool() {
        rng.decades(-9.0, 3.0)
    } else {
        1.0
    };
    let (map, stretch) = match rounding {
        Grid => ((rotation * stretch).map(f64::round), stretch),
        _ => (rotation, 1.0),
    };
    let unit = (unit / stretch).log2().round().exp2();
    let (map, scale) = (map * unit, stretch * unit);
    // Where a basis sees physical coordinates, their rounding would drown the error.
    let may_move = !draft.polytopes && !has(Cell::PYRAMID) && rng.chance(0.4);
    let decades = if range == Range::MODERATE { 2.0 } else { 0.5 };
    let distance = f64::from(may_move) * rng.decades(0.0, decades);
    let offset = (rng.direction(space_dim) * distance * stretch * 4.0).map(f64::round) * unit / 4.0;

    let is_exact = way != Way::Moved && rng.chance(0.4);
    let gap = f64::from(!is_exact) * rng.decades(-16.0, -3.0);
    let is_outward = has_warped_solid && !has_point;
    let is_normal = is_outward || rng.bool();
    let direction = match rng.u8(..3) {
        _ if is_outward => draft.normal,
        _ if is_normal => draft.normal * rng.pick(&[-1.0, 1.0]),
        0 => Vector::ith(rng.usize(..space_dim), rng.pick(&[-1.0, 1.0])),
        1 => Vector::ith(space_dim - 1, rng.pick(&[-1.0, 1.0])),
        _ => rng.direction(space_dim),
    };
    let length = gap * draft.sides[0].diameter().max(draft.sides[1].diameter());
    let mut shift = direction * length;

    let mut sides = draft.sides.clone();
    for vertex in sides.iter_mut().flat_map(|side| &mut side.vertices) {
        *vertex = map * *vertex + offset;
    }
    let (largest, mut step) = (largest_coordinate(&sides), map * shift);
    let ulp = f64::EPSILON * (1.01 * largest).log2().floor().exp2();
    if rounding == Grid {
        step = (step / ulp).map(f64::round) * ulp;
    }
    // The vertices of a simplex may each go their own way.
    let is_shaken = sides[1].shape.is_simplex() && !is_outward && !has_point && rng.chance(0.25);
    let is_shaken = is_shaken && length < 0.1 * draft.sides[1].thickness();
    for vertex in &mut sides[1].vertices {
        if is_shaken {
            step = rng.direction(space_dim) * length * scale * f64::from(rng.chance(0.7));
        }
        *vertex += step;
    }
    // The centre of a cube takes a bit for each dimension.
    let grid = ulp * f64::from(1 << sides[0].shape.dim.max(sides[1].shape.dim));
    for vertex in sides.iter_mut().flat_map(|side| &mut side.vertices) {
        *vertex = vertex.map(|c| rounding.round(c));
        // Additivity judges warped elements, so their children must be exact.
        if way == Way::Warped && rounding != SixDigits {
            *vertex = vertex.map(|c| (c / grid).round() * grid);
        }
    }
    let is_on_grid = |v: &Vector| v.iter().all(|c| c % grid == 0.0);
    let on_grid = sides.iter().flat_map(|side| &side.vertices).all(is_on_grid);
    let is_ruined = |(side, drafted): (&Side, &Side)| {
        let largest = largest_coordinate(std::slice::from_ref(side));
        drafted.thickness() * scale < 100.0 * rounding.resolution() * largest
    };
    if sides.iter().zip(&draft.sides).any(is_ruined) {
        return None;
    }

    if is_shaken || length * scale <= zero(&sides) / 8.0 {
        shift = Vector::zeros();
    }
    let moved = moved(draft, shift, &map, offset, &sides);
    let ids = match way {
        Way::Moved => Ids::Merged,
        Way::Unmerged => rng.pick(&[Ids::Absent, Ids::Distinct]),
        _ => rng.pick(&[Ids::Absent, Ids::Distinct, Ids::Merged, Ids::Misleading]),
    };
    give_ids(&mut sides, draft, ids, rng);
    let mut meeting = Meeting {
        rounding,
        ids,
        gap,
        narrowest: f64::INFINITY,
        play: 0.0,
        is_borderline: false,
        sure_limit: None,
        original: None,
    };
    let is_swapped = rng.bool();
    let given = Flat::new(sides.clone(), Vector::zeros());
    let contact = if let Some(contact) = draft.contact {
        let is_parted = draft.parts && is_normal;
        let gap = (shift.norm() * scale, is_parted);
        contact::of_warped(&mut meeting, &sides, contact, gap, moved)
    } else {
        let scaled = draft.sides.clone().map(|side| Side {
            vertices: side.vertices.iter().map(|v| v * scale).collect(),
            ..side
        });
        let turn = if is_swapped { -rotation } else { rotation };
        let original = (Flat::new(scaled, shift * scale)?, turn, moved);
        contact::of_flat(&mut meeting, &sides, space_dim, given.as_ref(), original)
    };
    if draft.polytopes && given.is_none() && rounding.is_coarse() {
        // A polytope has flat faces, so it is defined only up to its rounding.
        (meeting.play, meeting.is_borderline) = (moved, true);
    }
    let mut sides = sides.map(|side| side.renumbered(&rng.pick(&side.shape.symmetries)));
    sides.rotate_left(is_swapped.into());
    Some(Pair {
        space_dim,
        sides,
        contact,
        polytopes: draft.polytopes,
        flat: given.is_some(),
        on_grid,
        normal: rotation * draft.normal,
        closeness: 1.0,
        meeting: Some(meeting),
    })
}

/// The farthest that a vertex of `sides` is from the exact image of the draft's.
fn moved(
    draft: &Draft,
    shift: Vector,
    map: &Matrix3<f64>,
    offset: Vector,
    sides: &[Side; 2],
) -> f64 {
    let distance = |s: usize, v: usize| {
        let (from, to, shift) = (
            draft.sides[s].vertices[v],
            sides[s].vertices[v],
            shift * s as f64,
        );
        let error = |row: usize, _| {
            let term = |c| Quad::from(map[(row, c)]) * (Quad::from(from[c]) + Quad::from(shift[c]));
            (term(0) + term(1) + term(2) + Quad::from(offset[row]) - Quad::from(to[row])).0
        };
        Vector::from_fn(error).norm()
    };
    let all = (0..2).flat_map(|s| (0..sides[s].vertices.len()).map(move |v| (s, v)));
    all.map(|(s, v)| distance(s, v)).fold(0.0, f64::max)
}

fn give_ids(sides: &mut [Side; 2], draft: &Draft, ids: Ids, rng: &mut Rng) {
    let counts = sides.each_ref().map(|side| side.vertices.len());
    let mut pool: Vec<i64> = (0..32).collect();
    rng.shuffle(&mut pool);
    let second = match ids {
        Ids::Misleading => rng.usize(..counts[0]),
        _ => 16,
    };
    for (side, first) in [(0, 0), (1, second)] {
        let count = if ids == Ids::Absent { 0 } else { counts[side] };
        sides[side].ids = pool[first..][..count].to_vec();
    }
    let [x, y] = &draft.sides;
    for (w, vertex) in y.vertices.iter().enumerate().filter(|_| ids == Ids::Merged) {
        if let Some(v) = x.vertices.iter().position(|other| other == vertex) {
            sides[1].ids[w] = sides[0].ids[v];
        }
    }
}
