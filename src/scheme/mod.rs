//! The calls that users make.

mod handle;
mod matrix;
mod pieces;
mod points;
mod reduced;
mod rules;
mod stream;

pub use handle::Scheme;
pub use points::Points;
pub use reduced::Reduced;
pub use rules::Contact;
pub use stream::Stream;
