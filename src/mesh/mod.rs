//! A mesh: its elements, checked and measured once, and the search for their neighbours.

mod elements;
mod input;
mod nodes;
mod normals;
mod search;

pub use elements::{Elements, Record};
pub use input::MeshData;
pub use normals::NormalTerms;
pub use search::{Index, Pairs};
