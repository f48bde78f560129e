//! Generalized Gauss rules on simplices, by elimination of orbits under a group of symmetries.
//!
//! A rule that is invariant under a group G need only integrate the invariant polynomials, which
//! divides the number of equations by about |G|. Which group gives the fewest nodes varies with the
//! degree, so the groups compete.

mod basis;
mod dual;
mod eliminate;
mod gram;
mod group;
mod merit;
mod moments;
mod orbit;
mod polish;
mod search;
mod solve;
mod table;

pub use search::{SearchOptions, search};
pub use table::Table;

/// The most vertices of a simplex.
pub const MAX_VERTICES: usize = 7;
