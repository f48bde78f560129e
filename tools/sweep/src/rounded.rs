//! Conforming pairs as mesh files give them: rounding has warped their parallelograms and boxes.

use crate::pair::{Family, Pair, Range};
use crate::random::Draw;
use fastrand::Rng;
use pyraquad::Cell;

/// Rounding moves a vertex by at most this part of any thickness or gap, so that the pair stays valid.
const MOST_MOVE: f64 = 0.01;

/// In single precision, or with six to nine digits.
pub(crate) fn random(rng: &mut Rng) -> Pair {
    use Family::*;
    loop {
        let family = rng.pick(&[
            Good, Good, Good, Needle, Cap, Fold, Sizes, Near, Plates, Far,
        ]);
        let mut pair = Pair::random(family, Range::MODERATE, rng);
        let shapes = pair.sides.each_ref().map(|side| side.shape);
        if shapes.iter().all(|shape| shape.is_simplex())
            || shapes.iter().any(|shape| shape.cell == Some(Cell::PYRAMID))
        {
            continue;
        }
        let room = pair.thickness().min(pair.size() / pair.closeness);
        let (decimals, mut moved) = (
            rng.pick(&[None, None, Some(5), Some(6), Some(7), Some(8)]),
            0f64,
        );
        for vertex in pair.sides.iter_mut().flat_map(|side| &mut side.vertices) {
            let rounded = vertex.map(|c| match decimals {
                Some(decimals) => format!("{c:.decimals$e}").parse().expect("a number"),
                None => f64::from(c as f32),
            });
            moved = moved.max((rounded - *vertex).norm());
            *vertex = rounded;
        }
        if moved > 0.0 && moved <= MOST_MOVE * room {
            (pair.flat, pair.on_grid) = (false, false);
            return pair;
        }
    }
}
