//! Mapping to elements; degrees and subdivision for a tolerance.

mod base;
mod bending;
mod bulge;
mod chart;
mod crease;
mod descent;
mod elements;
mod mapping;
mod moments;
mod multilinear;
mod outline;
mod pair;
mod polytopes;
mod pull_back;
mod separation;
mod straight;
mod surface;
pub mod tolerance;
mod twist;
mod unwarp;

pub use elements::Element;
pub use moments::Reducer;
pub(crate) use pair::with_pair;
pub use pair::{Geometry, Pair};
pub use polytopes::{Locals, push_pieces};
pub use pull_back::PullBack;
pub use straight::{Outline, Outlines};
