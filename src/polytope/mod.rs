//! Face lattices, reference cells and hulls of vertex sets.

mod lattice;
mod vertex_set;

pub use lattice::Lattice;
pub use vertex_set::VertexSet;
