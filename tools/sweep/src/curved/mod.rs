//! The promises on curved elements: that of the points of a mesh, and that of its matrices.

mod calls;
mod case;
mod check;
mod element;
mod layout;
mod pair;
mod part;
mod polynomial;
mod reference;
pub mod report;
mod sums;
mod surface;

pub use case::{Call, CurvedCase};
pub use check::Judge;
pub use pair::FAMILIES;
