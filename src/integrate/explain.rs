//! From the bare finding that two elements do not conform to an error that says how.

use super::domain::Domain;
use crate::adapt::{ElementPair, Planning};
use crate::contact::DISTINCT_IDS;
use crate::error::{Error, ErrorKind, Result};
use crate::pair::{Dropped, Element, Geometry, Pair, with_pair};
use crate::proximity::{check_separation, classify};
use crate::store::Store;
use crate::tuning::SHALLOW_OVERLAP;

/// Names the option that would serve them. Passes on any other error.
#[cold]
pub fn explain(
    store: &Store,
    error: Error,
    domain: &Domain<'_>,
    geometry: &mut Geometry,
    planning: &mut Planning,
) -> Error {
    let error = match error.kind() {
        ErrorKind::Overlap => diagnose(store, domain, geometry, planning),
        _ => error,
    };
    use ErrorKind::{Duplicate, HangingNode, MovedVertex, NotAFace, Overlap, UnmergedVertex};
    let lacks_ids =
        matches!(domain, Domain::Elements { x, y, .. } if x.ids.is_empty() || y.ids.is_empty());
    match error.kind() {
        ErrorKind::BadArgument if lacks_ids => {}
        Duplicate | HangingNode | MovedVertex | NotAFace | Overlap | UnmergedVertex => {}
        _ => return error,
    }
    let advice =
        "To integrate elements however they meet, set the option contacts to PYRAQUAD_BY_GEOMETRY";
    Error::new(error.kind(), format!("{error}. {advice}"))
}

fn diagnose(
    store: &Store,
    domain: &Domain<'_>,
    geometry: &mut Geometry,
    planning: &mut Planning,
) -> Error {
    let slack = 4.0 * with_pair!(&geometry, pair => pair.slack);
    let (ids, vertices, only_touch) = match *domain {
        Domain::Elements { x, y, .. } => {
            let apart =
                with_pair!(&mut geometry, pair => interiors_miss(store, pair, [x, y], planning));
            ([x.ids, y.ids], [x.vertices, y.vertices], apart == Ok(true))
        }
        Domain::Polytopes { x, y } => {
            let (x, y) = (&x.list, &y.list);
            ([&x.ids[..], &y.ids], [&x.vertices[..], &y.vertices], false)
        }
        Domain::Singular { .. } => {
            let message = "the singular set meets a face without a singular vertex";
            return Error::new(ErrorKind::BadSingularSet, message);
        }
    };
    classify(domain.space_dim(), ids, vertices, slack, only_touch)
}

/// Whether the pair is not affine, and comes apart when both elements shrink a little.
fn interiors_miss<const N: usize>(
    store: &Store,
    pair: &mut Pair<N>,
    [mut x, mut y]: [Element<'_>; 2],
    planning: &mut Planning,
) -> Result<bool> {
    let (ids_x, ids_y) = (
        &DISTINCT_IDS[0][..x.ids.len()],
        &DISTINCT_IDS[1][..y.ids.len()],
    );
    let (oriented, space_dim) = (
        store.oriented(x.cell, ids_x, y.cell, ids_y)?,
        pair.space_dim,
    );
    let place = |pair: &mut Pair<N>, elements: [&Element<'_>; 2]| {
        ElementPair {
            oriented,
            space_dim,
            elements,
            bubbles: [None; 2],
            dropped: Dropped::Noise,
        }
        .place(&store.options, pair)
    };
    place(pair, [&x, &y])?;
    if pair.is_affine() {
        return Ok(false);
    }
    let frames = &oriented.orientation.frames;
    let shrunk =
        [0, 1].map(|side| pair.maps[side].shrunk(&frames[side], space_dim, SHALLOW_OVERLAP));
    (x.vertices, y.vertices) = (&shrunk[0], &shrunk[1]);
    place(pair, [&x, &y])?;
    check_separation(pair, &oriented.kind.pieces, &mut planning.scratch.wolfe)?;
    Ok(true)
}
