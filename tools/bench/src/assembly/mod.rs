//! The targets of the mesh call. Unless a target says otherwise, the kernel is 1/r and the basis linear.

mod cache;
mod curved;
mod file;
mod gains;
mod layers;
mod near;
mod product;
mod scaling;

pub use cache::targets as cache;
pub use curved::targets as curved;
pub use file::target as file;
pub use gains::{GAIN_PARTS, rows, targets as gains};
pub use layers::targets as layers;
pub use near::targets as near;
pub use scaling::{growth, threads};

use crate::text::number;

fn microseconds(seconds: f64) -> String {
    number(1e6 * seconds) + " µs"
}

fn megabytes(bytes: usize) -> f64 {
    1e-6 * bytes as f64
}
