//! Kernels that know their own singularity: the built-in ones, and the caller's.

mod built_in;
mod declaration;
mod evaluation;
mod operator;
mod pass;
mod probe;
mod sites;

pub use built_in::{BuiltIn, Family, Outputs, Point};
pub use declaration::{Component, Custom, Normal};
pub use evaluation::{Callback, Kernel};
pub use operator::Operator;
pub use pass::{Pass, Passes};
pub use probe::probe;
pub use sites::{KernelBatch, Row, Sites};
