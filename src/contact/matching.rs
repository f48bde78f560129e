//! Which vertices two elements share.

use crate::error::{Error, ErrorKind, Result};
use crate::polytope::Cell;

/// Two cells, and for each vertex of the first its place in the second: all that a rule depends on.
#[derive(Clone, Copy)]
pub struct Matching {
    pub cells: [Cell; 2],
    /// Five bits per vertex of x: zero, or one more than its place in y.
    places: u128,
}

impl Matching {
    #[inline(always)]
    pub fn new(cell_x: Cell, ids_x: &[i64], cell_y: Cell, ids_y: &[i64]) -> Result<Self> {
        let sizes = (ids_x.len(), ids_y.len());
        // The common sizes get loops of fixed length, which unroll into straight code.
        let (places, repeated) = match sizes {
            (3, 3) => compare(&ids_x[..3], &ids_y[..3]),
            (4, 4) => compare(&ids_x[..4], &ids_y[..4]),
            _ if sizes != (cell_x.vertex_count(), cell_y.vertex_count()) => (0, true),
            _ => compare(ids_x, ids_y),
        };
        if repeated || sizes != (cell_x.vertex_count(), cell_y.vertex_count()) {
            return Err(fault("x", cell_x, ids_x).unwrap_or_else(|| {
                fault("y", cell_y, ids_y).expect("one of the elements is at fault")
            }));
        }
        let cells = [cell_x, cell_y];
        Ok(Self { cells, places })
    }

    #[inline]
    pub fn key(&self) -> u128 {
        self.places << 16 | (self.cells[0].code() << 8 | self.cells[1].code()) as u128
    }

    /// The shared vertices, as places in x and in y.
    pub fn shared(&self) -> impl Iterator<Item = [usize; 2]> {
        let place = |v: usize| ((self.places >> (5 * v)) as usize & 31).checked_sub(1);
        (0..self.cells[0].vertex_count()).filter_map(move |v| Some([v, place(v)?]))
    }
}

/// The places of x's ids in y, and whether either list repeats an id.
#[inline(always)]
fn compare(ids_x: &[i64], ids_y: &[i64]) -> (u128, bool) {
    let mut places = 0;
    for (v, a) in ids_x.iter().enumerate() {
        let mut place = 0u64;
        for (w, b) in ids_y.iter().enumerate() {
            place |= u64::from(a == b) * (w as u64 + 1);
        }
        places |= u128::from(place) << (5 * v);
    }
    let mut repeated = false;
    for ids in [ids_x, ids_y] {
        for v in 1..ids.len() {
            for w in 0..v {
                repeated |= ids[v] == ids[w];
            }
        }
    }
    (places, repeated)
}

#[cold]
fn fault(name: &str, cell: Cell, ids: &[i64]) -> Option<Error> {
    let (given, needed) = (ids.len(), cell.vertex_count());
    if given != needed {
        let message = format!("element {name} has {given} ids, but a {cell} has {needed} vertices");
        return Some(Error::new(ErrorKind::BadArgument, message));
    }
    let id = ids[(1..given).find(|&v| ids[..v].contains(&ids[v]))?];
    let message = format!(
        "the {cell} {name} has the repeated id {id} in {ids:?}; pass a collapsed element as the cell it really is"
    );
    Some(Error::new(ErrorKind::RepeatedId, message))
}
