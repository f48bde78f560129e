//! A scheme's cache: contact types, bases, and blocks of points.

mod bases;
mod blocks;
mod entries;
mod lookup;
mod tables;

pub use blocks::{Sampling, Source};
pub use entries::{Oriented, Origin, Reduction};
pub use tables::{Statistics, Store};
