//! Two element maps: their checks, x - y, and the points that they give.

mod apex_curve;
mod difference;
mod elements;
mod geometry;
mod log_term;
mod polytopes;
mod pull_back;
mod reparametrize;
mod tiles;
mod write;

pub use apex_curve::{ApexCurve, Coordinates, curve_node};
pub use difference::AffineTerms;
pub use elements::{Bubbles, Dropped, Element};
pub(crate) use geometry::with_pair;
pub use geometry::{Geometry, Pair};

pub use reparametrize::{Proxies, Proxy};
pub use tiles::Parts;
