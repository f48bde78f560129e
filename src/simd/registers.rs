//! Eight doubles, or sixteen singles, in the registers of each instruction set.

use pulp::bytemuck::cast;
use wide::{f32x4, f64x2};

/// The doubles in a cache line, and in the widest register.
pub const LANES: usize = 8;

/// Lanes in memory.
pub type F64x8 = [f64; LANES];

/// Four doubles of one lane. Vectors of space are stored so, with a spare number.
pub type Quad = [f64; 4];

/// The singles that take as many bytes as [`F64x8`].
pub const F32_LANES: usize = 2 * LANES;

/// Singles in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct F32x16(pub [f32; F32_LANES]);

impl F32x16 {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> f64 {
        self.0[lane].into()
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: impl Into<f64>) {
        self.0[lane] = value.into() as f32;
    }
}

/// The operations, lane by lane, that each instruction set has its own code for.
pub trait Arithmetic: Copy {
    fn splat(value: f64) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// `self * factor + term`, rounded once in AVX2 and AVX-512, and twice in the baseline.
    fn mul_add(self, factor: Self, term: Self) -> Self;
}

/// Eight doubles.
pub trait Registers: Arithmetic {
    /// Whether it is common enough to get special cases, which lengthen the build.
    const TUNED: bool;
    /// The same registers, for estimates that need few digits.
    type Singles: SimdF32;
    fn from_array(values: F64x8) -> Self;
    fn to_array(self) -> F64x8;
    /// The sum and the largest of the lanes, by halving in the same order everywhere.
    fn sum(self) -> f64;
    fn largest(self) -> f64;
    /// From the numbers of each lane to the lanes of each number, and back.
    fn gather(quads: [Quad; LANES]) -> [Self; 4];
    fn scatter(values: [Self; 4]) -> [Quad; LANES];
}

/// Sixteen singles.
pub trait SimdF32: Arithmetic {
    fn load(values: &F32x16) -> Self;
    fn store(self) -> F32x16;
}

/// Implements [`Arithmetic`] on an array of parts, given the module with the operations on one part.
macro_rules! arithmetic {
    ($name:ident[$($i:tt)*], $part:ident) => {
        impl Arithmetic for $name {
            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self([$part::splat(value as _); _])
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                Self([$($part::sqrt(self.0[$i])),*])
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                Self([$($part::mul_add(self.0[$i], factor.0[$i], term.0[$i])),*])
            }
            arithmetic!(@binary [$($i)*] $part add sub mul div max min);
        }
    };
    (@binary $parts:tt $part:ident $($method:ident)*) => {
        $(arithmetic!(@one $parts $part $method);)*
    };
    (@one [$($i:tt)*] $part:ident $method:ident) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self([$($part::$method(self.0[$i], other.0[$i])),*])
        }
    };
}

/// Implements the traits on the doubles and the singles of one instruction set.
macro_rules! registers {
    ($name:ident in $doubles:ident, $singles_name:ident in $singles:ident, $parts:tt, $tuned:expr, $halves:expr, $transpose:ident) => {
        arithmetic!($name $parts, $doubles);
        arithmetic!($singles_name $parts, $singles);

        impl Registers for $name {
            const TUNED: bool = $tuned;
            type Singles = $singles_name;

            #[inline(always)]
            fn from_array(values: F64x8) -> Self {
                Self(cast(values))
            }

            #[inline(always)]
            fn to_array(self) -> F64x8 {
                cast(self.0)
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
            #[inline(always)]
            fn gather([a, b, c, d, e, f, g, h]: [Quad; LANES]) -> [Self; 4] {
                let (low, high) = ($transpose([a, b, c, d]), $transpose([e, f, g, h]));
                [
                    Self(cast([low[0], high[0]])),
                    Self(cast([low[1], high[1]])),
                    Self(cast([low[2], high[2]])),
                    Self(cast([low[3], high[3]])),
                ]
            }
            #[inline(always)]
            fn scatter([a, b, c, d]: [Self; 4]) -> [Quad; LANES] {
                let [a, b, c, d]: [[Quad; 2]; 4] = [cast(a.0), cast(b.0), cast(c.0), cast(d.0)];
                let low = $transpose([a[0], b[0], c[0], d[0]]);
                cast([low, $transpose([a[1], b[1], c[1], d[1]])])
            }
        }

        impl SimdF32 for $singles_name {
            #[inline(always)]
            fn load(values: &F32x16) -> Self {
                Self(cast(values.0))
            }

            #[inline(always)]
            fn store(self) -> F32x16 {
                F32x16(cast(self.0))
            }
        }
    };
}

/// A module with the operations on one part of the baseline.
macro_rules! portable {
    ($module:ident, $part:ident, $number:ident) => {
        mod $module {
            use super::$part;
            use std::ops::{Add, Div, Mul, Sub};
            portable!(@binary $part add add sub sub mul mul div div max fast_max min fast_min);

            #[inline(always)]
            pub fn splat(value: $number) -> $part {
                $part::splat(value)
            }

            #[inline(always)]
            pub fn sqrt(a: $part) -> $part {
                a.sqrt()
            }
            #[inline(always)]
            pub fn mul_add(a: $part, b: $part, c: $part) -> $part {
                a * b + c
            }
        }
    };
    (@binary $part:ident $($name:ident $method:ident)*) => {$(
        #[inline(always)]
        pub fn $name(a: $part, b: $part) -> $part {
            a.$method(b)
        }
    )*};
}
portable!(two_doubles, f64x2, f64);
portable!(four_singles, f32x4, f32);

/// What every processor of the target has: SSE2, NEON, or plain numbers.
#[derive(Clone, Copy, Debug)]
pub struct Baseline([f64x2; LANES / 2]);

#[derive(Clone, Copy, Debug)]
pub struct BaselineSingles([f32x4; LANES / 2]);

/// Folds two pairs of lanes by their maximum or their sum.
#[inline(always)]
fn fold(a: f64x2, b: f64x2, by_max: bool) -> f64x2 {
    if by_max { a.fast_max(b) } else { a + b }
}

#[inline(always)]
fn halves(Baseline([a, b, c, d]): Baseline, by_max: bool) -> f64x2 {
    fold(fold(a, c, by_max), fold(b, d, by_max), by_max)
}

#[inline(always)]
fn transpose([a, b, c, d]: [Quad; 4]) -> [Quad; 4] {
    std::array::from_fn(|at| [a[at], b[at], c[at], d[at]])
}

registers!(
    Baseline in two_doubles, BaselineSingles in four_singles, [0 1 2 3],
    !cfg!(target_arch = "x86_64"),
    halves,
    transpose
);

#[cfg(target_arch = "x86_64")]
pub use x86::{Detected, Wide};

/// The methods of these types run instructions that a processor may lack. The module is private,
/// so that the only way to name them is through [`Wide`], which takes an `unsafe impl`.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Arithmetic, F32x16, F64x8, LANES, Quad, Registers, SimdF32, cast, f64x2, fold};
    use pulp::x86::{V3, V4};
    use pulp::{Simd, f32x8, f32x16, f64x4, f64x8};

    /// # Safety
    /// A type of [`Wide`] is used through the implementor only on a processor with its instructions.
    pub unsafe trait Detected {}

    pub trait Wide {
        type Avx2;
        type Avx512;
    }

    impl<T: Detected> Wide for T {
        type Avx2 = Avx2;
        type Avx512 = Avx512;
    }

    #[inline(always)]
    fn v3() -> V3 {
        // SAFETY: only the types below get here, under `Detected`, and AVX-512 includes AVX2.
        unsafe { V3::new_unchecked() }
    }

    #[inline(always)]
    fn v4() -> V4 {
        // SAFETY: only `Avx512` and its singles get here, under `Detected`.
        unsafe { V4::new_unchecked() }
    }

    /// Functions for the operations on one part. Closures might not be inlined.
    macro_rules! operations {
        ($module:ident, $simd:ident, $part:ident, f64) => {
            operations!($module, $simd, $part, f64, splat_f64s sqrt_f64s mul_add_f64s add add_f64s sub sub_f64s mul mul_f64s div div_f64s max max_f64s min min_f64s);
        };
        ($module:ident, $simd:ident, $part:ident, f32) => {
            operations!($module, $simd, $part, f32, splat_f32s sqrt_f32s mul_add_f32s add add_f32s sub sub_f32s mul mul_f32s div div_f32s max max_f32s min min_f32s);
        };
        ($module:ident, $simd:ident, $part:ident, $number:ident, $splat:ident $sqrt:ident $mul_add:ident $($binary:ident)*) => {
            mod $module {
                use super::{Simd, $part, $simd};
                operations!(@binary $simd $part $($binary)*);

                #[inline(always)]
                pub fn splat(value: $number) -> $part {
                    $simd().$splat(value)
                }

                #[inline(always)]
                pub fn sqrt(a: $part) -> $part {
                    $simd().$sqrt(a)
                }
                #[inline(always)]
                pub fn mul_add(a: $part, b: $part, c: $part) -> $part {
                    $simd().$mul_add(a, b, c)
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
    operations!(four, v3, f64x4, f64);
    operations!(eight, v4, f64x8, f64);
    operations!(eight_singles, v3, f32x8, f32);
    operations!(sixteen_singles, v4, f32x16, f32);

    #[derive(Clone, Copy, Debug)]
    pub struct Avx2([f64x4; 2]);

    #[derive(Clone, Copy, Debug)]
    pub struct Avx512([f64x8; 1]);

    #[derive(Clone, Copy, Debug)]
    pub struct Avx2Singles([f32x8; 2]);

    #[derive(Clone, Copy, Debug)]
    pub struct Avx512Singles([f32x16; 1]);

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

    #[inline(always)]
    fn transpose(rows: [Quad; 4]) -> [Quad; 4] {
        let (avx, [a, b, c, d]) = (v3().avx, cast(rows));
        let even = [avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d)];
        let odd = [avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d)];
        cast([
            avx._mm256_permute2f128_pd::<0x20>(even[0], even[1]),
            avx._mm256_permute2f128_pd::<0x20>(odd[0], odd[1]),
            avx._mm256_permute2f128_pd::<0x31>(even[0], even[1]),
            avx._mm256_permute2f128_pd::<0x31>(odd[0], odd[1]),
        ])
    }

    registers!(Avx2 in four, Avx2Singles in eight_singles, [0 1], true, halves, transpose);
    registers!(Avx512 in eight, Avx512Singles in sixteen_singles, [0], true, halves, transpose);
}
