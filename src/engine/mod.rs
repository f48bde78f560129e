//! The local matrices of many pairs at once.
//!
//! On an affine pair, x - y is λ times a point of a piece's base. So the kernel is summed against
//! a few monomials on the base, its *moments*, and a fixed small map, the `expansion`, turns those
//! into the local matrix. A lane holds a piece, not a point: `assembly` queues pairs by contact type,
//! `batch` takes one queue, `pieces` chooses degrees and bisects, `buckets` sorts, and `moments` sums.
//!
//! On a warped or curved pair the maps must be evaluated. `curved_batch` takes those queues, sorts their
//! pieces likewise, and has `block_sum` add up the product `blocks` of each.
//!
//! A pair that neither serves is planned as a `single` one, and summed `pointwise`. A point that is too
//! close for that is raised to some `heights`.

mod assembly;
mod batch;
mod block_map;
mod block_sum;
mod blocks;
mod buckets;
mod contract;
mod curved_batch;
mod curved_recipe;
mod expansion;
mod heights;
mod lattice;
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
