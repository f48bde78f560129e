//! From the caller's domain to its points, moments and matrices.

mod by_geometry;
mod contraction;
mod domain;
mod explain;
mod moments;
mod prepare;
mod reduction;
mod task;
mod unmapped;

pub use contraction::{Batch, Contraction};
pub use domain::Domain;
pub use prepare::Prepared;
pub use task::{Reducing, Task, prepare_bases};
pub use unmapped::{Part, Product, Rest, RuleBlock};
