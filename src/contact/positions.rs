//! Ids from coordinates: vertices that coincide get the same one.

use crate::polytope::{Cell, MAX_CELL_VERTICES};
use crate::tuning::ROUNDING;

type Ids = [i64; MAX_CELL_VERTICES];

/// Ids for two elements that share no vertex.
pub static DISTINCT_IDS: [Ids; 2] = {
    let (mut ids, mut v) = ([[0; MAX_CELL_VERTICES]; 2], 0);
    while v < MAX_CELL_VERTICES {
        (ids[0][v], ids[1][v]) = (v as i64, (MAX_CELL_VERTICES + v) as i64);
        v += 1;
    }
    ids
};

/// Those of y, if x has the first of [`DISTINCT_IDS`]. Vertices coincide if they differ by the
/// rounding of doubles. None is repeated, and bad coordinates share nothing.
#[inline]
pub fn ids_by_position(space_dim: usize, cells: [Cell; 2], [x, y]: [&[f64]; 2]) -> Ids {
    let fits =
        |side: usize, len: usize| Some(len) == cells[side].vertex_count().checked_mul(space_dim);
    // The common sizes get loops of fixed length, which unroll into straight code.
    match (space_dim, x.len(), y.len()) {
        _ if space_dim == 0 || !fits(0, x.len()) || !fits(1, y.len()) => DISTINCT_IDS[1],
        (3, 9, 9) => compare(3, &x[..9], &y[..9]),
        (3, 12, 12) => compare(3, &x[..12], &y[..12]),
        _ => compare(space_dim, x, y),
    }
}

#[inline(always)]
fn compare(space_dim: usize, x: &[f64], y: &[f64]) -> Ids {
    let (mut ids, mut taken) = (DISTINCT_IDS[1], 0u32);
    for (id, there) in ids.iter_mut().zip(y.chunks_exact(space_dim)) {
        let size = there
            .iter()
            .fold(0.0, |size, c| if c.abs() > size { c.abs() } else { size });
        let mut twins = 0u32;
        for (v, here) in x.chunks_exact(space_dim).enumerate() {
            let apart: f64 = here.iter().zip(there).map(|(a, b)| (a - b).abs()).sum();
            twins |= u32::from(apart <= 2.0 * ROUNDING * size) << v;
        }
        twins &= !taken;
        if twins != 0 {
            *id = twins.trailing_zeros().into();
            taken |= 1 << *id;
        }
    }
    ids
}
