//! The promise of the mesh call: each entry of a local matrix errs by at most the tolerance times the
//! integral of its component's size.

mod case;
mod check;
pub(crate) mod kernel;
pub(crate) mod lagrange;
mod reference;
pub mod report;
pub mod worst;

pub use case::MeshCase;
pub use check::{Schemes, check};
pub use kernel::Kernel;
