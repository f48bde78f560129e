//! A mesh: its elements, checked and measured once, and the search for their neighbours.

mod building;
mod curved;
mod elements;
mod fit;
mod input;
mod nodes;
mod normals;
mod record;
mod search;

pub use curved::{Map, Sampler};
pub use elements::Elements;
pub use input::MeshData;
pub use normals::Normals;
pub use record::Record;
pub use search::{Index, Pairs};
