//! The built-in kernels. Each is a function G of r = |x - y|, and its derivatives are the *slope*
//! G'(r) / r times a component of x - y. Its Hessian is the slope times the identity, plus the *bend*
//! G'' - G' / r times the projection on x - y.

use super::declaration::{Component, Custom, Normal};
use super::sites::{Row, Sites};
use crate::error::{Result, fail};
use crate::limits::MAX_ALPHA;
use crate::rule::Singularity;
use crate::simd::{Digits, F64x8, LANES, Lanes, Registers, square, vectorized};
use std::f64::consts::PI;

/// A built-in kernel, with r = |x - y|.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Family {
    /// 1 / (4π r) in three dimensions, and -log(r) / (2π) in two.
    Laplace,
    /// exp(ikr) / (4π r) in three dimensions, with the real and the imaginary part of k.
    Helmholtz(f64, f64),
    /// r^-alpha in any dimension.
    Riesz(f64),
}

/// What is wanted of a built-in kernel. Join them with `|`; the components come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outputs(pub(crate) u8);

impl Outputs {
    /// The kernel itself: the single layer.
    pub const VALUE: Self = Self(1);
    /// Its derivative along the normal at x: the adjoint double layer.
    pub const NORMAL_X: Self = Self(2);
    /// Its derivative along the normal at y: the double layer.
    pub const NORMAL_Y: Self = Self(4);
    /// Its gradient in x, with a component for each dimension of the space.
    pub const GRADIENT: Self = Self(8);
    /// Its derivative along both normals: the hypersingular kernel.
    pub const NORMAL_XY: Self = Self(16);
    /// Its second derivatives in x, row by row, with the square of the space's dimension as components.
    pub const HESSIAN: Self = Self(32);

    /// The highest order of a derivative among them.
    fn order(self) -> u8 {
        u8::from(self != Self::VALUE) + u8::from(self.has(Self::NORMAL_XY | Self::HESSIAN))
    }

    fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Outputs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// One component.
#[derive(Clone, Copy, PartialEq)]
enum Output {
    Value,
    Along(Normal),
    Gradient(usize),
    AlongBoth,
    Hessian([usize; 2]),
}

impl Output {
    fn order(self) -> u8 {
        match self {
            Self::Value => 0,
            Self::Along(_) | Self::Gradient(_) => 1,
            Self::AlongBoth | Self::Hessian(_) => 2,
        }
    }
}

/// A vector of space in each lane.
pub type Point = [F64x8; 3];

/// A family in one space.
pub struct BuiltIn {
    pub family: Family,
    outputs: Vec<Output>,
    is_log: bool,
    pub has_second: bool,
    pub digits: Digits,
}

impl Family {
    pub(super) fn check(self, outputs: Outputs) -> Result<()> {
        match self {
            Self::Helmholtz(re, im) if !re.hypot(im).is_finite() => {
                fail!(
                    BadArgument,
                    "the wavenumber is {re} + {im} i, and must be finite"
                )
            }
            Self::Riesz(alpha)
                if alpha + f64::from(outputs.order()) >= MAX_ALPHA && alpha < MAX_ALPHA =>
            {
                fail!(
                    TooLarge,
                    "alpha is {alpha}, and that of its derivatives must be below the limit of {MAX_ALPHA}"
                )
            }
            Self::Riesz(alpha) if !alpha.is_finite() => {
                fail!(BadArgument, "alpha is {alpha}, and must be finite")
            }
            Self::Riesz(alpha) => Singularity::Power(alpha).check(true, [0.0; 2]),
            _ => Ok(()),
        }
    }
}

impl BuiltIn {
    /// With its declaration, and the constant factor that its values lack.
    pub fn new(
        family: Family,
        wanted: Outputs,
        space_dim: usize,
        tolerance: f64,
    ) -> Result<(Self, Custom, f64)> {
        let (alpha, factor, wave) = match (family, space_dim) {
            (Family::Laplace, 2) => (0.0, 0.5 / PI, None),
            (Family::Laplace, 3) => (1.0, 0.25 / PI, None),
            // A kernel that grows needs all that a wave does.
            (Family::Helmholtz(re, im), 3) => (
                1.0,
                0.25 / PI,
                Some(if im < 0.0 {
                    [re.hypot(im), 0.0]
                } else {
                    [re.abs(), im]
                }),
            ),
            (Family::Riesz(alpha), _) => (alpha, 1.0, None),
            (Family::Laplace, _) => fail!(
                BadArgument,
                "the Laplace kernel is for two or three dimensions, but space_dim is {space_dim}"
            ),
            _ => fail!(
                BadArgument,
                "the Helmholtz kernel is for three dimensions, but space_dim is {space_dim}"
            ),
        };
        let single = [
            (Outputs::VALUE, Output::Value),
            (Outputs::NORMAL_X, Output::Along(Normal::X)),
            (Outputs::NORMAL_Y, Output::Along(Normal::Y)),
        ];
        let all = single
            .into_iter()
            .chain((0..space_dim).map(|c| (Outputs::GRADIENT, Output::Gradient(c))))
            .chain([(Outputs::NORMAL_XY, Output::AlongBoth)])
            .chain(
                (0..space_dim * space_dim * usize::from(wanted.has(Outputs::HESSIAN))).map(|at| {
                    (
                        Outputs::HESSIAN,
                        Output::Hessian([at / space_dim, at % space_dim]),
                    )
                }),
            );
        let outputs: Vec<_> = all
            .filter(|&(bit, _)| wanted.has(bit))
            .map(|(_, output)| output)
            .collect();
        let is_log = family == Family::Laplace && space_dim == 2;
        let component = |&output: &Output| match output {
            Output::Value if is_log => Component::new(Singularity::Log),
            _ => Component {
                singularity: Singularity::Power(alpha + f64::from(output.order())),
                homogeneous: wave.is_none(),
                normal_factor: if let Output::Along(side) = output {
                    Some(side)
                } else {
                    None
                },
            },
        };
        let declaration = Custom {
            complex: wave.is_some(),
            wavenumber: wave.map_or(0.0, |wave| wave[0]),
            decay: wave.map_or(0.0, |wave| wave[1]),
            normal_x: wanted.has(Outputs::NORMAL_X | Outputs::NORMAL_XY),
            normal_y: wanted.has(Outputs::NORMAL_Y | Outputs::NORMAL_XY),
            ..Custom::new(outputs.iter().map(component).collect())
        };
        let has_second = wanted.order() == 2;
        let digits = if has_second {
            Digits::All
        } else {
            Digits::for_tolerance(tolerance)
        };
        Ok((
            Self {
                family,
                outputs,
                is_log,
                has_second,
                digits,
            },
            declaration,
            factor,
        ))
    }

    /// Whether it is a power series in r over r, or a first derivative of that.
    pub fn has_powers(&self) -> bool {
        !self.is_log && !self.has_second && !matches!(self.family, Family::Riesz(_))
    }

    pub fn is_derivative(&self, component: usize) -> bool {
        self.outputs[component] != Output::Value
    }

    /// A derivative of 1 / r is r^-3 times the part of x - y along this.
    #[inline]
    pub fn direction(&self, component: usize, normals: &[Point; 2]) -> Option<Point> {
        match self.outputs[component] {
            Output::Value | Output::AlongBoth | Output::Hessian(_) => None,
            Output::Along(Normal::X) => Some(normals[0].map(|lanes| lanes.map(|c| -c))),
            Output::Along(Normal::Y) => Some(normals[1]),
            Output::Gradient(axis) => Some([0, 1, 2].map(|c| [-f64::from(c == axis); LANES])),
        }
    }

    /// The value and the slope, each with its real and imaginary part, from r².
    #[inline(always)]
    fn profile<R: Registers>(&self, square: Lanes<R>) -> [[Lanes<R>; 2]; 2] {
        let (zero, digits) = (Lanes::<R>::zero(), self.digits);
        match self.family {
            Family::Laplace if self.is_log => [
                [square.ln() * -0.5, zero],
                [Lanes::splat(-1.0) / square, zero],
            ],
            Family::Laplace => {
                let inverse = square.inverse_sqrt(digits);
                [[inverse, zero], [zero - inverse * inverse * inverse, zero]]
            }
            Family::Riesz(alpha) => {
                let value = (square.ln() * (-0.5 * alpha)).exp(digits);
                [[value, zero], [value * -alpha / square, zero]]
            }
            Family::Helmholtz(re, im) => {
                // The phase magnifies an error in r.
                let inverse = square.inverse_sqrt(Digits::All);
                let (r, mut size) = (square * inverse, inverse);
                if im != 0.0 {
                    size *= (r * -im).exp(digits);
                }
                let [cos, sin] = (r * re).cos_sin(digits);
                let value = [cos * size, sin * size];
                // (ikr - 1) / r²
                let rate = [(inverse + im) * inverse * -1.0, inverse * re];
                [
                    value,
                    [
                        value[0] * rate[0] - value[1] * rate[1],
                        value[0] * rate[1] + value[1] * rate[0],
                    ],
                ]
            }
        }
    }

    /// The second derivative along two vectors, from the profile, their product, and that of their parts along x - y.
    #[inline(always)]
    fn second<R: Registers>(
        &self,
        [value, slope]: [[Lanes<R>; 2]; 2],
        between: Lanes<R>,
        along: Lanes<R>,
    ) -> [Lanes<R>; 2] {
        let times = match self.family {
            Family::Laplace if self.is_log => -2.0,
            Family::Riesz(alpha) => -2.0 - alpha,
            _ => -3.0,
        };
        let mut bend = [slope[0] * times, slope[1] * times];
        if let Family::Helmholtz(re, im) = self.family {
            // Its Laplacian is -k² G.
            let wave = [re * re - im * im, 2.0 * re * im];
            bend[0] -= value[0] * wave[0] - value[1] * wave[1];
            bend[1] -= value[0] * wave[1] + value[1] * wave[0];
        }
        [
            slope[0] * between + bend[0] * along,
            slope[1] * between + bend[1] * along,
        ]
    }

    /// Shape: [vector, member, part].
    pub fn evaluate(&self, sites: &Sites, members: &[usize], parts: usize, values: &mut [F64x8]) {
        let is_value = matches!(members, &[member] if !self.is_derivative(member));
        match (sites.space_dim, parts) {
            (3, 1) if is_value => vectorized!(R => self.write_values::<R, 1>(sites, values)),
            (3, 2) if is_value => vectorized!(R => self.write_values::<R, 2>(sites, values)),
            _ => vectorized!(R => self.write::<R>(sites, members, parts, values)),
        }
    }

    /// The commonest case, in three dimensions.
    #[inline(always)]
    fn write_values<R: Registers, const PARTS: usize>(&self, sites: &Sites, values: &mut [F64x8]) {
        let [x, y, z] =
            [0, 1, 2].map(|c| &sites.row(Row::Difference)[c * sites.stride..][..sites.len]);
        for (((&x, &y), &z), values) in x
            .iter()
            .zip(y)
            .zip(z)
            .zip(values.as_chunks_mut::<PARTS>().0)
        {
            let [value, _] =
                self.profile::<R>(square([Lanes::new(x), Lanes::new(y), Lanes::new(z)]));
            for part in 0..PARTS {
                values[part] = value[part].to_array();
            }
        }
    }

    #[inline(always)]
    fn write<R: Registers>(
        &self,
        sites: &Sites,
        members: &[usize],
        parts: usize,
        values: &mut [F64x8],
    ) {
        let (z, stride, space_dim) = (sites.row(Row::Difference), sites.stride, sites.space_dim);
        let normals = [sites.row(Row::Normal(0)), sites.row(Row::Normal(1))];
        for (at, values) in values
            .chunks_exact_mut(members.len() * parts)
            .take(sites.len)
            .enumerate()
        {
            let square = row_dot([z, z], at, stride, space_dim);
            let [value, slope] = self.profile::<R>(square);

            for (m, &member) in members.iter().enumerate() {
                let (profile, factor) = match self.outputs[member] {
                    Output::Value => (value, Lanes::<R>::one()),
                    Output::Along(Normal::X) => {
                        (slope, row_dot([z, normals[0]], at, stride, space_dim))
                    }
                    Output::Along(Normal::Y) => (
                        slope,
                        row_dot::<R>([z, normals[1]], at, stride, space_dim) * -1.0,
                    ),
                    Output::Gradient(c) => (slope, Lanes::new(z[c * stride + at])),
                    Output::AlongBoth => {
                        let along = [
                            row_dot([z, normals[0]], at, stride, space_dim),
                            row_dot([z, normals[1]], at, stride, space_dim),
                        ];
                        (
                            self.second(
                                [value, slope],
                                row_dot(normals, at, stride, space_dim),
                                along[0] * along[1] / square,
                            ),
                            Lanes::splat(-1.0),
                        )
                    }
                    Output::Hessian([i, j]) => {
                        let share =
                            Lanes::<R>::new(z[i * stride + at]) * z[j * stride + at] / square;
                        (
                            self.second([value, slope], Lanes::splat(f64::from(i == j)), share),
                            Lanes::one(),
                        )
                    }
                };
                values[m * parts] = (profile[0] * factor).to_array();
                if parts == 2 {
                    values[m * parts + 1] = (profile[1] * factor).to_array();
                }
            }
        }
    }
}

#[inline(always)]
fn row_dot<R: Registers>([a, b]: [&[F64x8]; 2], at: usize, stride: usize, len: usize) -> Lanes<R> {
    let mut sum = Lanes::<R>::new(a[at]) * b[at];
    for c in 1..len {
        sum = Lanes::<R>::new(a[c * stride + at]).mul_add(b[c * stride + at], sum);
    }
    sum
}
