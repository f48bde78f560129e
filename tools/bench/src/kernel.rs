//! The kernels. Every method but the built-in ones evaluates them with this same vector code.

use crate::lanes::{Digits, Lanes, dispatch, registers, rows};
use crate::mesh::Vector;
use pulp::{Simd, WithSimd};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// 1 / r
    Single,
    /// z . n / r^3
    Double,
    /// exp(i k r) / r
    Helmholtz,
}

/// Each kind with its name on the command line and in tables.
pub const KINDS: [(&str, Kind); 3] = [
    ("single", Kind::Single),
    ("double", Kind::Double),
    ("helmholtz", Kind::Helmholtz),
];

impl Kind {
    pub fn alpha(self) -> i32 {
        if self == Self::Double { 2 } else { 1 }
    }

    /// The doubles in a value.
    pub fn width(self) -> usize {
        if self == Self::Helmholtz { 2 } else { 1 }
    }
}

/// How the elementary functions are computed.
#[derive(Clone, Copy, Debug)]
pub struct Arithmetic {
    pub digits: Digits,
    /// The processor's square root and division, in place of the library's inverse square root.
    pub divides: bool,
}

impl Arithmetic {
    pub const EXACT: Self = Self {
        digits: Digits::All,
        divides: true,
    };

    /// That of the built-in kernels.
    pub fn of_library(tolerance: f64) -> Self {
        Self {
            digits: Digits::for_tolerance(tolerance),
            divides: false,
        }
    }

    /// A baseline is timed with both, and gets the faster.
    pub fn choices(tolerance: f64) -> [Self; 2] {
        [false, true].map(|divides| Self {
            divides,
            ..Self::of_library(tolerance)
        })
    }
}

#[derive(Clone, Copy)]
pub struct Kernel {
    pub kind: Kind,
    pub arithmetic: Arithmetic,
    pub wavenumber: f64,
    pub normal: Vector,
}

/// Runs `$body` with the constant `$name` set to the kernel's kind, so that no loop branches on it.
macro_rules! with_kind {
    ($kernel:expr, $name:ident => $body:expr) => {
        with_kind!($kernel, $name => $body, Single Double Helmholtz)
    };
    ($kernel:expr, $name:ident => $body:expr, $($kind:ident)*) => {
        match $kernel.kind {$(
            $crate::kernel::Kind::$kind => {
                const $name: u8 = $crate::kernel::Kind::$kind as u8;
                $body
            }
        )*}
    };
}
pub(crate) use with_kind;

/// The same for the two fields of its arithmetic. `$kind` is the constant of its kind.
macro_rules! with_arithmetic {
    ($kernel:expr, $kind:ident, $digits:ident, $divides:ident => $body:expr) => {
        with_arithmetic!($kernel, $kind, $digits, $divides => $body,
            Four false Seven false All false Four true Seven true All true)
    };
    ($kernel:expr, $kind:ident, $digits:ident, $divides:ident => $body:expr, $($case:ident $flag:literal)*) => {
        match ($kernel.arithmetic.digits, $kernel.arithmetic.divides) {$(
            ($crate::lanes::Digits::$case, $flag) => {
                const $divides: bool = $flag;
                // Where no function takes digits, one copy of the code serves all three.
                const $digits: u8 = match $divides && $kind != $crate::kernel::Kind::Helmholtz as u8 {
                    true => $crate::lanes::Digits::All as u8,
                    false => $crate::lanes::Digits::$case as u8,
                };
                $body
            }
        )*}
    };
}
pub(crate) use with_arithmetic;

impl Kernel {
    /// `w` times the real and the imaginary part at `z`.
    #[inline(always)]
    pub fn at<S: Simd, const KIND: u8, const DIGITS: u8, const DIVIDES: bool>(
        &self,
        z: [Lanes<S>; 3],
        w: Lanes<S>,
    ) -> [Lanes<S>; 2] {
        let (simd, n) = (w.0, &self.normal);
        let square = z[0].mul_add(z[0], z[1].mul_add(z[1], z[2] * z[2]));
        let height = z[1].mul_add(Lanes::splat(simd, n.y), z[2] * Lanes::splat(simd, n.z));
        let height = z[0].mul_add(Lanes::splat(simd, n.x), height);
        // What a kind does not use is compiled away.
        let (r, single, double) = if DIVIDES {
            let r = square.sqrt();
            (r, w / r, w * height / (r * square))
        } else {
            let inverse = square.inverse_sqrt::<DIGITS>();
            let double = (w * height * inverse) * (inverse * inverse);
            (square * inverse, w * inverse, double)
        };
        if KIND == Kind::Single as u8 {
            [single, Lanes::splat(simd, 0.0)]
        } else if KIND == Kind::Double as u8 {
            [double, Lanes::splat(simd, 0.0)]
        } else {
            let turns = r * Lanes::splat(simd, self.wavenumber / std::f64::consts::TAU);
            let [cos, sin] = turns.cos_sin_of_turns::<DIGITS>();
            [cos * single, sin * single]
        }
    }

    /// The body of a callback: writes the values at `count` points, whose rows lie `stride` apart.
    pub fn fill(&self, [count, stride]: [usize; 2], z: &[f64], parts: [&mut [f64]; 2]) {
        with_kind!(self, KIND => with_arithmetic!(self, KIND, DIGITS, DIVIDES => {
            dispatch(Fill::<KIND, DIGITS, DIVIDES> { kernel: self, count, stride, z, parts })
        }))
    }
}

struct Fill<'a, 'b, const KIND: u8, const DIGITS: u8, const DIVIDES: bool> {
    kernel: &'a Kernel,
    count: usize,
    stride: usize,
    z: &'a [f64],
    parts: [&'b mut [f64]; 2],
}

impl<const KIND: u8, const DIGITS: u8, const DIVIDES: bool> WithSimd
    for Fill<'_, '_, KIND, DIGITS, DIVIDES>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (kernel, [re, im], len) = (*self.kernel, self.parts, registers::<S>(self.count));
        let [x, y, z] = rows::<S, 3>(self.z, self.stride, len);
        let (re, im) = (
            &mut S::as_mut_simd_f64s(re).0[..len],
            S::as_mut_simd_f64s(im).0,
        );
        for q in 0..len {
            let z = [Lanes(simd, x[q]), Lanes(simd, y[q]), Lanes(simd, z[q])];
            let value = kernel.at::<S, KIND, DIGITS, DIVIDES>(z, Lanes::splat(simd, 1.0));
            re[q] = value[0].1;
            if KIND == Kind::Helmholtz as u8 {
                im[q] = value[1].1;
            }
        }
    }
}
