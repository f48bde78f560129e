//! Face lattices, reference cells and hulls of vertex sets.

mod boundary;
mod cell;
mod dimension;
mod faces;
mod hull;
mod ladder;
mod lattice;
#[cfg(test)]
pub mod tests;
mod vertex_list;
mod vertex_set;

pub use cell::{Cell, Convention, Corner, MAX_CELL_VERTICES};
pub use faces::Faces;
pub use hull::Polytope;
pub use lattice::Lattice;
pub use vertex_list::Local;
pub use vertex_set::VertexSet;
