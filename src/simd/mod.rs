//! Vector arithmetic, with the instruction set picked at run time.

mod aligned;
mod lanes;
pub mod registers;
mod vectors;
mod with_difference;

pub use aligned::{Aligned, padded};
pub use lanes::{F64x8, LANES, Lanes};
pub use registers::{Arithmetic, Baseline, F32_LANES, F32x16, Registers, SimdF32};
pub use vectors::{add_scaled, inner, splat};
pub use with_difference::WithDifference;

/// `vectorized!(R => body)` compiles the body once for each kind of [`Registers`] `R`, and runs the
/// best that this processor has. With `R if condition`, a false constant keeps to the baseline.
///
/// The functions that the body calls with `R` must be `#[inline(always)]`, or they are compiled
/// without its instructions. No operation is fused, so each gives the same bits in all registers.
macro_rules! vectorized {
    ($registers:ident => $body:expr) => {
        $crate::simd::vectorized!($registers if true => $body)
    };
    ($registers:ident if $wanted:expr => $body:expr) => {
        'vectorized: {
            #[cfg(target_arch = "x86_64")]
            if const { $wanted } {
                use $crate::simd::registers::x86;
                match pulp::Arch::new() {
                    pulp::Arch::V4(simd) => {
                        type $registers = x86::Avx512;
                        break 'vectorized x86::run(simd, #[inline(always)] || $body);
                    }
                    pulp::Arch::V3(simd) => {
                        type $registers = x86::Avx2;
                        break 'vectorized x86::run(simd, #[inline(always)] || $body);
                    }
                    _ => {}
                }
            }
            type $registers = $crate::simd::Baseline;
            break 'vectorized $crate::simd::registers::run_baseline(#[inline(always)] || $body);
        }
    };
}
pub(crate) use vectorized;
