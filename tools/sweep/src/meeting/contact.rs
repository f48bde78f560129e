//! What a placed pair counts as: distances within the rounding of doubles are zero, and all others
//! are as given.

use super::{Meeting, Original, SURE_EXTENT};
use crate::exact::{Approaches, Flat};
use crate::pair::Side;
use nalgebra::Matrix3;

pub(super) fn largest_coordinate(sides: &[Side]) -> f64 {
    let vertices = sides.iter().flat_map(|side| &side.vertices);
    vertices.map(|v| v.amax()).fold(0.0, f64::max)
}

/// The library takes distances up to this for zero.
pub(super) fn zero(sides: &[Side; 2]) -> f64 {
    32.0 * f64::EPSILON * largest_coordinate(sides)
}

fn dims(sides: &[Side; 2]) -> usize {
    sides[0].shape.dim + sides[1].shape.dim
}

/// Completes the `meeting` of elements that were flat before they were rounded, and returns the
/// highest dimension that their intersection may be taken to have. `given` is the pair, if it still
/// is flat. The last argument has the fields of [`Original`].
pub(super) fn of_flat(
    meeting: &mut Meeting,
    sides: &[Side; 2],
    space_dim: usize,
    given: Option<&Flat>,
    (flat, turn, moved): (Flat, Matrix3<f64>, f64),
) -> Option<usize> {
    let (zero, dims) = (zero(sides), dims(sides));
    let (before, after) = (Approaches::new(&flat), given.map(Approaches::new));
    // Then the rounding is of no account, and the pair counts as meeting like the original.
    let is_faithful = moved <= zero / 4.0;
    let (known, blur) = match &after {
        Some(after) if !is_faithful => (after, 0.0),
        _ => (&before, 2.0 * moved),
    };
    let widest_closed = |approaches: &Approaches| {
        let closed = approaches.gaps().filter(|&gap| gap <= 2.0 * zero);
        closed.fold(0.0, f64::max)
    };
    let is_sharp = is_faithful || after.is_some();
    meeting.is_borderline = match is_sharp {
        true => widest_closed(known) > 0.0,
        false => moved <= 2.0 * zero,
    };
    meeting.play = match &after {
        Some(after) => widest_closed(after),
        None if moved <= 2.0 * zero => moved.max(widest_closed(&before)),
        None => 0.0,
    };
    let open = after
        .as_ref()
        .unwrap_or(&before)
        .gaps()
        .filter(|&gap| gap > zero / 2.0);
    let rounded = if is_sharp { f64::INFINITY } else { moved };
    meeting.narrowest = open.fold(rounded, f64::min);
    let extent = sides
        .iter()
        .map(Side::diameter)
        .fold(largest_coordinate(sides), f64::max);
    let sure = known
        .contact(zero / 4.0, SURE_EXTENT * extent)
        .filter(|_| is_sharp);
    meeting.sure_limit = sure.map(|dim| (dims - dim) as f64);
    let narrowest = before.gaps().fold(f64::INFINITY, f64::min);
    meeting.original = Some(Original {
        flat,
        turn,
        moved,
        limit: (before.contact(0.0, 0.0)).map_or(f64::INFINITY, |dim| (dims - dim) as f64),
        narrowest: (is_faithful && !meeting.is_borderline).then_some(narrowest),
    });
    let contact = known.contact(2.0 * zero + blur, zero / 2.0)?;
    // Rounding can push what touches through the other element.
    let pierced = if is_sharp {
        0
    } else {
        dims.saturating_sub(space_dim)
    };
    Some(
        contact
            .max(pierced)
            .min(sides[0].shape.dim)
            .min(sides[1].shape.dim),
    )
}

/// The same for warped elements that met in dimension `contact`, before a gap that may have parted
/// them and a rounding that `moved` their vertices.
pub(super) fn of_warped(
    meeting: &mut Meeting,
    sides: &[Side; 2],
    contact: usize,
    (gap, is_parted): (f64, bool),
    moved: f64,
) -> Option<usize> {
    let (zero, dims) = (zero(sides), dims(sides));
    let change = gap + moved;
    if change > zero / 2.0 {
        meeting.narrowest = change;
    }
    if gap == 0.0 && moved <= zero / 4.0 {
        (meeting.play, meeting.sure_limit) = (moved, Some((dims - contact) as f64));
        return Some(contact);
    } else if is_parted && gap > 10.0 * (zero + moved) {
        return None;
    }
    // Along a warped face the distances take all values from zero up.
    meeting.is_borderline = true;
    meeting.play = change.min(zero);
    Some(contact.max(dims.saturating_sub(3)))
}
