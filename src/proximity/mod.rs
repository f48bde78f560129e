//! How near two elements come outside their common face, and how they meet if they do.

mod base;
mod classify;
mod crossing;
mod exact;
mod intersection;
mod nearest;
mod separation;

pub use base::{Base, BaseFace, BasePoint, corner_point, members};
pub use classify::classify;
pub use crossing::Crossing;
pub use intersection::Intersection;
pub use nearest::{Nearest, WolfeScratch};
pub use separation::{check_patch, check_separation, nonconforming};
