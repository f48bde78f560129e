//! One affine pair that belongs to no mesh. Where it must be subdivided, its halves fill the lanes.

use super::batch::{Batch, BatchMemory, Recipe};
use super::owners::Waiting;
use super::problem::Problem;
use super::tables::Tables;
use crate::basis::NodeOrder;
use crate::error::Result;
use crate::kernel::Kernel;
use crate::mesh::Elements;
use crate::store::Store;

/// Writes the matrix of the two elements of `pair`, for Lagrange bases of these degrees and orders.
/// Returns false if the lanes do not serve it.
pub fn lone_matrix(
    (store, tables): (&Store, &Tables),
    pair: &Elements,
    [(degree_x, order_x), (degree_y, order_y)]: [(u32, NodeOrder); 2],
    kernel: &mut Kernel<'_>,
    memory: &mut BatchMemory,
    matrix: &mut [f64],
) -> Result<bool> {
    let (degrees, tolerance) = ([degree_x, degree_y], store.options.accuracy());
    let problem = &Problem {
        store,
        tables,
        meshes: [pair; 2],
        degrees,
        tolerance,
        is_rough: false,
    };
    let [x, y] = [&pair.records[0], &pair.records[1]];
    let arrangement = tables.arrangement(
        store,
        [x.cell, y.cell],
        [pair.ids(x), pair.ids(y)],
        (degrees, [order_x, order_y]),
        [0, 0],
    )?;
    let recipe = arrangement
        .expansion
        .as_deref()
        .and_then(|expansion| Recipe::new(problem, kernel, expansion));
    let Some(recipe) = &recipe else {
        return Ok(false);
    };
    let pairs = &[Waiting {
        number: 0,
        start: 0,
        elements: [0, 1],
        arrangement,
    }];
    let is_done = Batch {
        problem,
        kernel,
        recipe,
        pairs,
        memory,
    }
    .run(matrix)?;
    Ok(is_done && !memory.owners.refused[0])
}
