//! The local matrices of many pairs at once.
//!
//! On an affine pair, x - y is λ times a point of a piece's base. So the kernel is summed against
//! a few monomials on the base, its *moments*, and a fixed small map, the `expansion`, turns those
//! into the local matrix. A lane holds a piece, not a point: `assembly` queues pairs by contact type,
//! `batch` takes one queue, `pieces` chooses degrees and bisects, `buckets` sorts, and `moments` sums.
//! A pair that this does not serve is planned as a `single` one, and summed `pointwise`.

mod assembly;
mod batch;
mod buckets;
mod contract;
mod expansion;
mod lone;
mod moments;
mod nodes;
mod owners;
mod pieces;
mod pointwise;
mod polynomial;
mod powers;
mod problem;
mod series;
mod single;
mod sizes;
mod tables;

pub use assembly::{Assembly, Memory, Report};
pub use sizes::Sizes;

pub use lone::lone_matrix;
pub use pointwise::PointSum;
pub use problem::Problem;
pub use tables::Tables;
