//! The plan of a physical pair: its degrees, and its subdivision where it is nearly singular.
//!
//! `duffy` splits such a piece into pyramids about its nearest points, and `bisect` grades those.
//! `planner` runs both within an `error_budget`, and `strategy` chooses the coordinates for it.

mod bisect;
mod duffy;
mod error_budget;
mod planner;
mod request;
mod rounding;
mod size_estimate;
mod strategy;

pub use request::{Planning, Request};
pub use strategy::{ElementPair, Strategy};
