//! The choice of an instruction set at run time.

#[cfg(target_arch = "x86_64")]
pub use super::registers::{Detected, Wide};

/// `vectorized!(R => body)` compiles the body once for each kind of [`Registers`] `R`, and runs the
/// best that this processor has. With `R if condition`, a false constant keeps to the baseline.
///
/// The functions that the body calls with `R` must be `#[inline(always)]`, or they are compiled
/// without its instructions. Only `mul_add` is fused, so all else gives the same bits in all registers.
macro_rules! vectorized {
    ($registers:ident => $body:expr) => {
        $crate::simd::vectorized!($registers if true => $body)
    };
    ($registers:ident if $wanted:expr => $body:expr) => {
        'vectorized: {
            #[cfg(target_arch = "x86_64")]
            if const { $wanted } {
                use $crate::simd::dispatch::{Detected, Wide, best, run};
                struct Here;
                // SAFETY: each type is named only in the arm that holds pulp's proof of it.
                unsafe impl Detected for Here {}
                match best() {
                    pulp::Arch::V4(simd) => {
                        type $registers = <Here as Wide>::Avx512;
                        break 'vectorized run(simd, #[inline(always)] || $body);
                    }
                    pulp::Arch::V3(simd) => {
                        type $registers = <Here as Wide>::Avx2;
                        break 'vectorized run(simd, #[inline(always)] || $body);
                    }
                    _ => {}
                }
            }
            type $registers = $crate::simd::Baseline;
            break 'vectorized $crate::simd::dispatch::run_baseline(#[inline(always)] || $body);
        }
    };
}
pub(crate) use vectorized;

/// Keeps the baseline's code out of the caller where it is only the fallback.
#[cfg_attr(target_arch = "x86_64", inline(never))]
pub fn run_baseline<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// Taking `FnOnce` here keeps a shim without the instructions from getting between.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn run<T>(simd: impl pulp::Simd, body: impl FnOnce() -> T) -> T {
    simd.vectorize(body)
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn best() -> pulp::Arch {
    #[cfg(test)]
    if let Some(forced) = FORCED.get() {
        return forced;
    }
    match pulp::Arch::new() {
        // For the benchmark, which compares the two on one processor.
        pulp::Arch::V4(simd) if cfg!(pyraquad_avx2) => pulp::Arch::V3(*simd),
        best => best,
    }
}

#[cfg(test)]
thread_local!(static FORCED: std::cell::Cell<Option<pulp::Arch>> = const { std::cell::Cell::new(None) });

/// The results of `job` in the baseline, and then in each wider set that this processor has.
#[cfg(test)]
pub fn in_each_instruction_set<T>(job: impl Fn() -> T) -> Vec<T> {
    let sets = [
        Some(pulp::Arch::Scalar),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V3::try_new().map(pulp::Arch::V3),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V4::try_new().map(pulp::Arch::V4),
    ];
    let forced = |set| {
        FORCED.set(Some(set));
        (job(), FORCED.take()).0
    };
    sets.into_iter().flatten().map(forced).collect()
}
