//! The calls that users make.

mod handle;
mod matrix;
mod mesh;
mod pieces;
mod points;
mod reduced;
mod rules;
mod stream;
mod workspace;

pub use handle::Scheme;
pub use mesh::{Mesh, Space};
pub use points::Points;
pub use reduced::Reduced;
pub use rules::Contact;
pub use stream::Stream;
pub use workspace::Workspace;
