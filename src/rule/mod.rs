//! Pieces times cubature: the points of a patch, and lists of patches with their degrees.

mod block;
mod buffers;
mod face;
mod flat;
mod placement;
mod plan;
mod sampler;

pub use block::{Block, Columns, Vectors};
pub use buffers::{Buffers, Rows, Sink, Target};
pub use face::{FaceRule, Faces, Singularity};
pub use flat::{Header, Rule};
pub use placement::Placement;
pub use plan::{FactorDegrees, Job, Plan};
pub use sampler::{Sampler, Tables};
