//! The pyramidal decomposition of J. Tausch, *Quadrature for Singular Integrals over convex
//! Polytopes*, which the source calls *the paper*. No quadrature.

mod convex_hull;
mod inspect;
mod patch;
mod patches;
mod products;
mod pyramidal;

pub use convex_hull::{Locals, PyramidalDecomposition};
pub use inspect::{LabelledVertices, Piece, describe_pieces};
pub use patch::{
    Difference, Direction, Factor, Layout, MAX_COLUMNS, MAX_FACTORS, MAX_SPAN, Patch, Shape,
};
pub use patches::Patches;
pub use products::{Decomposition, cell_patches};
