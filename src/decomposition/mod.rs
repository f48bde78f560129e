//! The pyramidal lattice and its pieces. No quadrature.

mod cells;
mod patch;
mod patches;
mod polytopes;
mod pyramidal;

pub use cells::{Decomposition, cell_patches};
pub use patch::{Direction, Factor, Layout, MAX_COLUMNS, MAX_FACTORS, Patch, Shape};
pub use patches::Patches;
pub use polytopes::{Local, Simplices, Skeleton, push_simplices};
pub use pyramidal::{Hull, Problem};
