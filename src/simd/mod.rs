//! Vector arithmetic, with the instruction set picked at run time.

mod aligned;
pub mod dispatch;
mod functions;
mod lanes;
mod registers;
#[cfg(test)]
mod tests;
mod vectors;
mod with_difference;

pub use aligned::{Aligned, padded};
pub(crate) use dispatch::vectorized;
pub use functions::Digits;
pub use lanes::Lanes;
pub use registers::{
    Arithmetic, Baseline, F32_LANES, F32x16, F64x8, LANES, Quad, Registers, SimdF32,
};
pub use vectors::{add_scaled, inner, outer, splat, square};
pub use with_difference::WithDifference;
