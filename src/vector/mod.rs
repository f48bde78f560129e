//! Vector arithmetic, with the instruction set picked at run time.

mod aligned;
mod lanes;

pub use aligned::{Aligned, padded};
pub use lanes::{LANES, Lanes};

/// Compiles `$body` once per instruction set and runs the best that this processor has.
///
/// Only what is inlined into the body gains, so the functions it calls are `#[inline(always)]`.
/// No operation is fused, which makes the results the same bits on every processor.
macro_rules! vectorized {
    ($body:expr) => {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;
