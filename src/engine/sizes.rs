//! How many numbers the matrices of each pair take, and the checks on a list of pairs.

use crate::basis::NodeOrder;
use crate::error::{Result, fail};
use crate::kernel::Custom;
use crate::mesh::{Elements, Pairs};
use crate::polytope::Cell;
use crate::store::Store;

pub struct Sizes {
    /// The functions on each cell that the pairs have, and zero on the others. Shape: [side, code].
    functions: [[u16; 256]; 2],
    /// The numbers of an entry, for all components.
    width: usize,
    pub total: usize,
}

impl Sizes {
    /// Checks each element's number, its basis, and that it has the normal that the kernel asks for.
    pub fn new(
        store: &Store,
        (meshes, degrees): ([&Elements; 2], [u32; 2]),
        kernel: &Custom,
        pairs: Pairs<'_>,
    ) -> Result<Self> {
        if pairs.x.len() != pairs.y.len() {
            fail!(
                BadArgument,
                "the pairs have {} first elements, but {} second ones",
                pairs.x.len(),
                pairs.y.len()
            );
        }
        let mut sizes = Self {
            functions: [[0; 256]; 2],
            width: kernel.components.len() * kernel.parts(),
            total: 0,
        };
        for (number, (&x, &y)) in pairs.x.iter().zip(pairs.y).enumerate() {
            let named = |error: crate::error::Error| error.about(format_args!("pair {number}"));
            let elements = [
                meshes[0].number("x", x).map_err(named)?,
                meshes[1].number("y", y).map_err(named)?,
            ];
            let cells = [
                meshes[0].records[elements[0]].cell,
                meshes[1].records[elements[1]].cell,
            ];
            for side in 0..2 {
                let size = &mut sizes.functions[side][cells[side].code() as usize];
                if *size == 0 {
                    let wanted = (degrees[side], kernel.normals()[side]);
                    *size = functions(store, cells[side], meshes[side].space_dim, wanted).map_err(
                        |error| named(error.about(format_args!("element {}", elements[side]))),
                    )?;
                }
            }
            sizes.total = sizes.total.saturating_add(sizes.of(cells));
        }
        if sizes.total > isize::MAX as usize / size_of::<f64>() {
            fail!(
                TooLarge,
                "the matrices of these pairs do not fit in one array"
            );
        }
        Ok(sizes)
    }

    #[inline(always)]
    pub fn of(&self, [x, y]: [Cell; 2]) -> usize {
        usize::from(self.functions[0][x.code() as usize])
            * usize::from(self.functions[1][y.code() as usize])
            * self.width
    }
}

#[cold]
fn functions(
    store: &Store,
    cell: Cell,
    space_dim: usize,
    (degree, needs_normal): (u32, bool),
) -> Result<u16> {
    if needs_normal && !cell.has_normal(space_dim) {
        fail!(
            BadArgument,
            "the kernel asks for a normal, but a {cell} in {space_dim} dimensions has none; the gradient needs no normal"
        );
    }
    Ok(store.lagrange(cell, degree, NodeOrder::Native)?.size() as u16)
}
