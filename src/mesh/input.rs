//! The caller's arrays, and the checks on their numbers.

use crate::basis::lagrange_size;
use crate::element::{check_coordinates, check_space_dim};
use crate::error::{Result, fail};
use crate::limits::{MAX_GEOMETRY_DEGREES, MAX_MESH_SIZE};
use crate::polytope::Cell;

/// The arrays of a mesh. All numbers count from 0.
#[derive(Clone, Copy, Debug)]
pub struct MeshData<'a> {
    /// The number of coordinates of a node.
    pub space_dim: usize,
    /// Coordinate `c` of node `n` is at `n * space_dim + c`.
    pub nodes: &'a [f64],
    /// The cell of each element. Points are collocation points.
    pub cells: &'a [Cell],
    /// One more than there are elements.
    pub offsets: &'a [i64],
    /// Element `e` has the nodes from `offsets[e]` up to `offsets[e + 1]`, in the order of the scheme's
    /// convention. More nodes than its cell has vertices make it curved: they are those of a Lagrange
    /// basis, or the vertices and the middles of the edges.
    pub connectivity: &'a [i64],
}

/// The numbers of nodes that a cell may have, each with the degree of its geometry.
fn node_counts(cell: Cell) -> impl Iterator<Item = (usize, usize)> {
    let (highest, serendipity) = match cell {
        Cell::INTERVAL | Cell::TRIANGLE => (MAX_GEOMETRY_DEGREES[0], None),
        Cell::QUADRILATERAL => (MAX_GEOMETRY_DEGREES[0], Some(8)),
        Cell::TETRAHEDRON => (MAX_GEOMETRY_DEGREES[1], None),
        Cell::PRISM => (MAX_GEOMETRY_DEGREES[1], Some(15)),
        Cell::HEXAHEDRON => (MAX_GEOMETRY_DEGREES[1], Some(20)),
        _ => (1, None),
    };
    let full = (2..=highest as usize).map(move |degree| (lagrange_size(cell, degree), degree));
    std::iter::once((cell.vertex_count(), 1))
        .chain(serendipity.map(|count| (count, 2)))
        .chain(full)
}

pub fn geometry_degree(cell: Cell, node_count: usize) -> Option<usize> {
    node_counts(cell)
        .find(|&(count, _)| count == node_count)
        .map(|(_, degree)| degree)
}

impl MeshData<'_> {
    /// The number of entries of the connectivity that the offsets reach, if they fit the cells.
    pub(crate) fn check_offsets(cells: &[Cell], offsets: &[i64]) -> Result<usize> {
        if offsets.len() != cells.len() + 1 && !cells.is_empty() {
            fail!(
                BadArgument,
                "{} elements need {} offsets, not {}",
                cells.len(),
                cells.len() + 1,
                offsets.len()
            );
        }
        let mut reached = 0;
        for (e, (cell, ends)) in cells.iter().zip(offsets.windows(2)).enumerate() {
            let (start, end) = (ends[0], ends[1]);
            if start < 0 || end < start || geometry_degree(*cell, (end - start) as usize).is_none()
            {
                let (count, curved) = (
                    cell.vertex_count(),
                    Vec::from_iter(node_counts(*cell).skip(1).map(|(count, _)| count)),
                );
                let curved = if curved.is_empty() {
                    String::new()
                } else {
                    format!(", or if it is curved one of {curved:?}")
                };
                fail!(
                    BadArgument,
                    "element {e} has the offsets {start} and {end}, but they must count from 0, and a {cell} has {count} nodes{curved}"
                );
            }
            reached = usize::try_from(end).unwrap_or(usize::MAX);
            if reached > MAX_MESH_SIZE {
                fail!(
                    TooLarge,
                    "element {e} ends at the offset {end}, past the limit of {MAX_MESH_SIZE}"
                );
            }
        }
        Ok(reached)
    }

    pub(super) fn check(&self) -> Result<()> {
        let space_dim = self.space_dim;
        check_space_dim(space_dim)?;
        if !self.nodes.len().is_multiple_of(space_dim) {
            fail!(
                BadArgument,
                "{} coordinates are not nodes in {space_dim} dimensions",
                self.nodes.len()
            );
        }
        let (node_count, given) = (self.nodes.len() / space_dim, self.connectivity.len());
        if node_count > MAX_MESH_SIZE {
            fail!(
                TooLarge,
                "{node_count} nodes are past the limit of {MAX_MESH_SIZE}"
            );
        }
        if Self::check_offsets(self.cells, self.offsets)? > given {
            let e = self.offsets[1..].partition_point(|&end| end as usize <= given);
            fail!(
                BadArgument,
                "element {e} ends at the offset {}, but the connectivity has {given} entries",
                self.offsets[e + 1]
            );
        }
        for e in 0..self.cells.len() {
            if space_dim > 3 && self.element(e).len() > self.cells[e].vertex_count() {
                fail!(
                    BadArgument,
                    "element {e} is curved, which is for up to three dimensions, but space_dim is {space_dim}"
                );
            }
            if let Some(node) = self
                .element(e)
                .iter()
                .find(|&&node| !(0..node_count as i64).contains(&node))
            {
                fail!(
                    BadArgument,
                    "element {e} has the node {node}, but there are {node_count} nodes, counted from 0"
                );
            }
        }
        check_coordinates(format_args!("the mesh"), space_dim, self.nodes)
    }

    /// The nodes of an element.
    pub(super) fn element(&self, e: usize) -> &[i64] {
        &self.connectivity[self.offsets[e] as usize..self.offsets[e + 1] as usize]
    }

    pub(super) fn node(&self, node: i64) -> &[f64] {
        &self.nodes[node as usize * self.space_dim..][..self.space_dim]
    }
}
