//! Pieces times cubature: the points of a patch, and lists of patches with their degrees.

mod block;
mod buffers;
mod digits;
mod factor;
mod placement;
mod plan;
mod product;
mod radial;
mod sampler;
mod stored;

pub use block::{Block, Columns, Vectors};
pub use buffers::{Buffers, RowWriter, Rows, Sink, pad_rows};
pub use digits::FittedDegrees;
pub use factor::{FactorRule, FactorRules};
pub use placement::Placement;
pub use plan::{FactorDegrees, Job, Plan};
pub use product::ProductRule;
pub use radial::{Singularity, wave_rate};
pub use sampler::{Sampler, Tables};
pub use stored::{Header, Rule};
