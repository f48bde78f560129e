//! The kernels. Every method evaluates them with this same vector code.

use crate::lanes::{Lanes, registers, rows};
use crate::mesh::Vector;
use pulp::{Simd, WithSimd};
use pyraquad::Batch;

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

#[derive(Clone, Copy)]
pub struct Kernel {
    pub kind: Kind,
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

impl Kernel {
    /// `w` times the real and the imaginary part at `z`.
    #[inline(always)]
    pub fn at<S: Simd, const KIND: u8>(&self, z: [Lanes<S>; 3], w: Lanes<S>) -> [Lanes<S>; 2] {
        let (simd, n) = (w.0, &self.normal);
        let square = z[0].mul_add(z[0], z[1].mul_add(z[1], z[2] * z[2]));
        let (r, zero) = (square.sqrt(), Lanes::splat(simd, 0.0));
        if KIND == Kind::Single as u8 {
            [w / r, zero]
        } else if KIND == Kind::Double as u8 {
            let height = z[1].mul_add(Lanes::splat(simd, n.y), z[2] * Lanes::splat(simd, n.z));
            [
                w * z[0].mul_add(Lanes::splat(simd, n.x), height) / (r * square),
                zero,
            ]
        } else {
            let turns = r * Lanes::splat(simd, self.wavenumber / std::f64::consts::TAU);
            let ([cos, sin], size) = (turns.cos_sin_of_turns(), w / r);
            [cos * size, sin * size]
        }
    }

    /// The callback of `Scheme::matrix`.
    pub fn fill(&self, batch: Batch) {
        with_kind!(self, KIND => pulp::Arch::new().dispatch(Fill::<KIND>(self, batch)))
    }
}

struct Fill<'a, 'b, const KIND: u8>(&'a Kernel, Batch<'b>);

impl<const KIND: u8> WithSimd for Fill<'_, '_, KIND> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (kernel, batch) = (*self.0, self.1);
        let len = registers::<S>(batch.count);
        let [x, y, z] = rows::<S, 3>(batch.z, batch.stride, len);
        let (re, im) = (
            &mut S::as_mut_simd_f64s(batch.re).0[..len],
            S::as_mut_simd_f64s(batch.im).0,
        );
        for q in 0..len {
            let z = [Lanes(simd, x[q]), Lanes(simd, y[q]), Lanes(simd, z[q])];
            let value = kernel.at::<S, KIND>(z, Lanes::splat(simd, 1.0));
            re[q] = value[0].1;
            if KIND == Kind::Helmholtz as u8 {
                im[q] = value[1].1;
            }
        }
    }
}
