//! Whether two elements meet only in their common face.

use super::base::Base;
use super::nearest::WolfeScratch;
use crate::decomposition::{Patch, Patches};
use crate::error::{Error, ErrorKind, Result};
use crate::numeric::{Qr, dot, norm};
use crate::pair::Pair;

/// Says only that the elements meet outside a common face. Those who know their ids find out how.
#[cold]
pub fn nonconforming() -> Error {
    Error::new(
        ErrorKind::Overlap,
        "the elements meet outside their common face",
    )
}

/// Fails if x - y comes within the slack of zero on a base.
pub fn check_separation<const N: usize>(
    pair: &Pair<N>,
    pieces: &Patches,
    wolfe: &mut WolfeScratch,
) -> Result<()> {
    if !pair.is_two_elements() || is_plainly_separated(pair) {
        return Ok(());
    }
    pieces
        .iter()
        .try_for_each(|piece| check_patch(pair, piece, wolfe))
}

/// The same for one piece, or on a non-affine pair for a subregion of one.
pub fn check_patch<const N: usize>(
    pair: &Pair<N>,
    patch: Patch<'_>,
    wolfe: &mut WolfeScratch,
) -> Result<()> {
    match Base::throughout(pair, patch).intersects(wolfe)? {
        true => Err(nonconforming()),
        false => Ok(()),
    }
}

/// Whether the likeliest plane lies between the elements, through their common face if any.
fn is_plainly_separated<const N: usize>(pair: &Pair<N>) -> bool {
    let (common, shared) = (pair.common, pair.layout.shared);
    let scale = 1.0 / pair.extent().max(1e-100);
    let others = pair.maps.each_ref().map(|map| &map.vertices[common..]);
    let mut normal = pair.offset.map(|c| c * scale);
    for (vertices, sign) in others.into_iter().zip([scale, -scale]) {
        let share = sign / vertices.len().max(1) as f64;
        vertices
            .iter()
            .for_each(|vertex| (0..N).for_each(|c| normal[c] += share * vertex[c]));
    }
    let along = pair.maps[0].axes[..shared]
        .iter()
        .map(|axis| axis.map(|c| c * scale));
    if shared > 0 {
        normal = Qr::<N>::of(along).reject(normal);
    }
    let largest = normal
        .iter()
        .fold(f64::MIN_POSITIVE, |largest, c| largest.max(c.abs()));
    let normal = normal.map(|c| c / largest);
    let heights = |side: usize| others[side].iter().map(|vertex| dot(vertex, &normal));
    let lowest = heights(0).fold(f64::MAX, f64::min);
    let highest = heights(1).fold(f64::MIN, f64::max);
    let margin = (4.0 * pair.slack + pair.maps[0].bulge() + pair.maps[1].bulge()) * norm(&normal);
    match common {
        0 => dot(&pair.offset, &normal) + lowest - highest > margin,
        // A curved common face may bulge through any plane.
        _ => lowest > margin && highest < -margin && !pair.is_curved(),
    }
}
