//! Which face two elements share; canonical type and orientation.

mod clash;
mod labelling;
mod singular;

pub use clash::clash;
pub use labelling::Labelling;
pub use singular::FreePoint;
