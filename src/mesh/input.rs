//! The caller's arrays, and the checks on their numbers.

use crate::element::{check_coordinates, check_space_dim};
use crate::error::{Result, fail};
use crate::limits::MAX_MESH_SIZE;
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
    /// convention.
    pub connectivity: &'a [i64],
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
            let (start, end, count) = (ends[0], ends[1], cell.vertex_count());
            if start < 0 || start.checked_add(count as i64) != Some(end) {
                fail!(
                    BadArgument,
                    "element {e} has the offsets {start} and {end}, but they must count from 0, and a {cell} has {count} nodes"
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
