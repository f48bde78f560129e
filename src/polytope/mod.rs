//! Face lattices, reference cells and hulls of vertex sets.

mod cell;
pub(crate) mod hull;
mod lattice;
mod nearest;
#[cfg(test)]
pub(crate) mod random;
mod vertex_set;

pub use cell::{Cell, Convention, Corner, MAX_CELL_VERTICES};
pub use hull::Polytope;
pub use lattice::Lattice;
pub(crate) use nearest::dot;
pub use nearest::nearest;
pub use vertex_set::VertexSet;
