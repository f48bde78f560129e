//! Face lattices, reference cells and hulls of vertex sets.

mod lattice;
mod nearest;
#[cfg(test)]
pub(crate) mod random;
mod vertex_set;

pub use lattice::Lattice;
pub use nearest::nearest;
pub use vertex_set::VertexSet;
