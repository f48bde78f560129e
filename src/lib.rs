//! Quadrature for singular integrals over pairs of convex polytopes.

#[cfg_attr(not(test), expect(dead_code))]
mod basis;
pub mod cache;
pub mod contact;
pub mod cubature;
pub mod decomposition;
mod error;
pub mod limits;
pub mod polytope;
pub mod vector;

pub use basis::Basis;
pub use error::{Error, ErrorKind, Result};
pub use polytope::{Cell, Convention, Polytope};
