//! Quadrature for singular integrals over pairs of convex polytopes.

pub mod contact;
pub mod cubature;
mod error;
pub mod limits;
pub mod polytope;

pub use error::{Error, ErrorKind, Result};
pub use polytope::Polytope;
