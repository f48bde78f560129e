//! Eight doubles in the registers of each instruction set.

use super::{Eight, LANES};
use pulp::bytemuck::cast;
use wide::f64x2;

/// The operations on eight doubles that each instruction set has its own code for.
pub trait Registers: Copy {
    /// Whether it is common enough to get special cases, which lengthen the build.
    const TUNED: bool;
    fn splat(value: f64) -> Self;
    fn from_array(values: Eight) -> Self;
    fn to_array(self) -> Eight;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The sum and the largest of the lanes, by halving in the same order everywhere.
    fn sum(self) -> f64;
    fn largest(self) -> f64;
}

/// Implements [`Registers`] on an array of parts, given the operations on one part.
macro_rules! registers {
    ($name:ident[$($i:tt)*], $tuned:expr, $splat:expr, $sqrt:expr, $halves:expr, $($method:ident: $operation:expr),*) => {
        impl Registers for $name {
            const TUNED: bool = $tuned;

            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self([$splat(value); _])
            }

            #[inline(always)]
            fn from_array(values: Eight) -> Self {
                Self(cast(values))
            }

            #[inline(always)]
            fn to_array(self) -> Eight {
                cast(self.0)
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                Self([$($sqrt(self.0[$i])),*])
            }

            #[inline(always)]
            fn sum(self) -> f64 {
                let [a, b] = $halves(self, false).to_array();
                a + b
            }

            #[inline(always)]
            fn largest(self) -> f64 {
                let [a, b] = $halves(self, true).to_array();
                if a > b { a } else { b }
            }

            registers!(@binary [$($i)*] $($method: $operation),*);
        }
    };
    (@binary $parts:tt $($method:ident: $operation:expr),*) => {
        $(registers!(@one $parts $method $operation);)*
    };
    (@one [$($i:tt)*] $method:ident $operation:expr) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self([$($operation(self.0[$i], other.0[$i])),*])
        }
    };
}

/// What every processor of the target has: SSE2, NEON, or plain numbers.
#[derive(Clone, Copy, Debug)]
pub struct Baseline([f64x2; LANES / 2]);

/// Folds two pairs of lanes by their maximum or their sum.
#[inline(always)]
fn fold(a: f64x2, b: f64x2, by_max: bool) -> f64x2 {
    if by_max { a.fast_max(b) } else { a + b }
}

#[inline(always)]
fn halves(Baseline([a, b, c, d]): Baseline, by_max: bool) -> f64x2 {
    fold(fold(a, c, by_max), fold(b, d, by_max), by_max)
}

registers!(
    Baseline[0 1 2 3], !cfg!(target_arch = "x86_64"), f64x2::splat, f64x2::sqrt, halves,
    add: std::ops::Add::add, sub: std::ops::Sub::sub, mul: std::ops::Mul::mul, div: std::ops::Div::div,
    max: f64x2::fast_max, min: f64x2::fast_min
);

/// Keeps the baseline's code out of the caller where it is only the fallback.
#[cfg_attr(target_arch = "x86_64", inline(never))]
pub fn run_baseline<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// Only [`vectorized!`](super::vectorized) may name these types: it does so after it has found
/// their instructions on the processor.
#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use super::{Eight, Registers, cast, f64x2, fold};
    use pulp::x86::{V3, V4};
    use pulp::{Simd, f64x4, f64x8};

    /// Taking `FnOnce` here keeps a shim without the instructions from getting between.
    #[inline(always)]
    pub fn run<T>(simd: impl Simd, body: impl FnOnce() -> T) -> T {
        simd.vectorize(body)
    }

    #[inline(always)]
    fn v3() -> V3 {
        // SAFETY: only the methods of the two types below get here, and AVX-512 includes AVX2.
        unsafe { V3::new_unchecked() }
    }

    #[inline(always)]
    fn v4() -> V4 {
        // SAFETY: only the methods of `Avx512` get here.
        unsafe { V4::new_unchecked() }
    }

    /// Functions for the operations on one part. Closures might not be inlined.
    macro_rules! operations {
        ($module:ident, $simd:ident, $part:ident) => {
            mod $module {
                use super::{Simd, $part, $simd};
                operations!(@binary $simd $part add add_f64s sub sub_f64s mul mul_f64s div div_f64s max max_f64s min min_f64s);

                #[inline(always)]
                pub fn splat(value: f64) -> $part {
                    $simd().splat_f64s(value)
                }

                #[inline(always)]
                pub fn sqrt(a: $part) -> $part {
                    $simd().sqrt_f64s(a)
                }
            }
        };
        (@binary $simd:ident $part:ident $($name:ident $method:ident)*) => {$(
            #[inline(always)]
            pub fn $name(a: $part, b: $part) -> $part {
                $simd().$method(a, b)
            }
        )*};
    }
    operations!(four, v3, f64x4);
    operations!(eight, v4, f64x8);

    #[derive(Clone, Copy, Debug)]
    pub struct Avx2([f64x4; 2]);

    #[derive(Clone, Copy, Debug)]
    pub struct Avx512([f64x8; 1]);

    #[inline(always)]
    fn halves(registers: impl Registers, by_max: bool) -> f64x2 {
        let [a, b]: [f64x4; 2] = cast(registers.to_array());
        let [a, b]: [f64x2; 2] = cast(if by_max {
            four::max(a, b)
        } else {
            four::add(a, b)
        });
        fold(a, b, by_max)
    }

    registers!(
        Avx2[0 1], true, four::splat, four::sqrt, halves,
        add: four::add, sub: four::sub, mul: four::mul, div: four::div, max: four::max, min: four::min
    );
    registers!(
        Avx512[0], true, eight::splat, eight::sqrt, halves,
        add: eight::add, sub: eight::sub, mul: eight::mul, div: eight::div, max: eight::max, min: eight::min
    );
}
