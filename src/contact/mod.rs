//! Which face two elements share; canonical type and orientation.

mod colours;
mod facet_list;
mod frame;
mod labelling;
mod matching;
mod orientation;
mod positions;
mod singular;
#[cfg(test)]
mod tests;

pub use frame::Frame;
pub use labelling::{Common, FreePoint, Labelling};
pub use matching::Matching;
pub use orientation::Orientation;
pub use positions::{DISTINCT_IDS, ids_by_position};
