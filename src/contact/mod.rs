//! Which face two elements share; canonical type and orientation.

mod clash;
mod frame;
mod labelling;
mod matching;
mod orientation;
mod singular;

pub use clash::clash;
pub use frame::Frame;
pub use labelling::Labelling;
pub use matching::Matching;
pub use orientation::Orientation;
pub use singular::FreePoint;
