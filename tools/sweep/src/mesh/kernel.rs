//! The kernels of the mesh suite, as plain formulas.

use crate::case::Radial;
use crate::random::Draw;
use crate::{Complex, Vector, modulus};
use fastrand::Rng;
use pyraquad::{Component, Custom, Family, KernelBatch, Normal, Operator, Outputs, Singularity};
use std::f64::consts::PI;

/// 1 - 2 ν, for a Poisson ratio of 0.3.
const SHEAR: f64 = 0.4;
const OUTPUTS: [Outputs; 4] = [
    Outputs::VALUE,
    Outputs::NORMAL_X,
    Outputs::NORMAL_Y,
    Outputs::GRADIENT,
];

/// With z = x - y, e = z / r, the normal n at y, and d dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kernel {
    /// With whether it gives the value, each normal derivative and the gradient.
    BuiltIn(Family, [bool; 4]),
    /// (δ_ij + e_i e_j) / r
    Stokeslet,
    /// e_i e_j (e · n) / r^(d-1)
    Stresslet,
    /// Kelvin's: ((1 - 2ν) (δ_ij e · n + n_i e_j - n_j e_i) + d e_i e_j (e · n)) / r^(d-1)
    Traction,
    /// exp(-κ r) / r, and e_0 times that
    Screened(f64),
}

/// What one component is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Value,
    /// With the side of the normal.
    Along(usize),
    Gradient(usize),
    Entry(usize, usize),
}

/// One component, whose size is `constant` times `radial`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub role: Role,
    pub radial: Radial,
    pub constant: f64,
    /// The side of the normal in a factor z · n.
    pub normal_factor: Option<usize>,
}

impl Kernel {
    pub const NAMES: [&str; 9] = [
        "Laplace, 2-D",
        "Laplace, 3-D",
        "Helmholtz",
        "Helmholtz, complex",
        "Riesz",
        "Stokeslet",
        "stresslet",
        "traction",
        "screened",
    ];

    pub fn name(self, space_dim: usize) -> &'static str {
        Self::NAMES[match self {
            Self::BuiltIn(Family::Laplace, _) => space_dim - 2,
            Self::BuiltIn(Family::Helmholtz(_, im), _) => 2 + usize::from(im != 0.0),
            Self::BuiltIn(..) => 4,
            Self::Stokeslet => 5,
            Self::Stresslet => 6,
            Self::Traction => 7,
            Self::Screened(_) => 8,
        }]
    }

    /// For elements of this size, whose points are up to `reach` apart. None if the space lacks it.
    pub(super) fn random(space_dim: usize, [size, reach]: [f64; 2], rng: &mut Rng) -> Option<Self> {
        let outputs = match rng.u8(..3) {
            0 => [true, false, false, false],
            _ => [0.6, 0.5, 0.6, 0.4].map(|chance| rng.chance(chance)),
        };
        let k = rng.decades(-2.0, 30f64.log10()) / size;
        let family = match rng.u8(..20) {
            0..6 if space_dim > 1 => Family::Laplace,
            6..9 if space_dim == 3 => Family::Helmholtz(k, 0.0),
            9..11 if space_dim == 3 => {
                let angle = rng.between(-0.3, 0.6 * PI);
                let most = 30.0 / reach;
                Family::Helmholtz(k * angle.cos(), (k * angle.sin()).clamp(-most, most))
            }
            11..13 => Family::Riesz(rng.between(-1.0, 4.0)),
            13 => Family::Riesz(rng.pick(&[-1.0, 0.5, 1.0, 2.0, 3.0])),
            14 => return Some(Self::Screened(k.min(30.0 / reach))),
            15 if space_dim > 1 => return Some(Self::Stokeslet),
            16..18 if space_dim > 1 => return Some(Self::Stresslet),
            18.. if space_dim > 1 => return Some(Self::Traction),
            _ => return None,
        };
        outputs
            .contains(&true)
            .then_some(Self::BuiltIn(family, outputs))
    }

    /// Whether it needs the normal on each side.
    pub(super) fn normals(self) -> [bool; 2] {
        match self {
            Self::BuiltIn(_, [_, x, y, _]) => [x, y],
            _ => [false, matches!(self, Self::Stresslet | Self::Traction)],
        }
    }

    /// The k in its factor exp(ikr).
    pub(crate) fn wavenumber(self) -> Complex {
        match self {
            Self::BuiltIn(Family::Helmholtz(re, im), _) => Complex::new(re, im),
            Self::Screened(kappa) => Complex::new(0.0, kappa),
            _ => Complex::new(0.0, 0.0),
        }
    }

    pub(crate) fn is_complex(self) -> bool {
        matches!(self, Self::BuiltIn(Family::Helmholtz(..), _))
    }

    /// The numbers that the mesh call wrote.
    pub(crate) fn entries(self, values: &[f64]) -> Vec<Complex> {
        let entry = |parts: &[f64]| Complex::new(parts[0], *parts.get(1).unwrap_or(&0.0));
        values
            .chunks(1 + usize::from(self.is_complex()))
            .map(entry)
            .collect()
    }

    pub(crate) fn terms(self, space_dim: usize) -> Vec<Term> {
        let d = space_dim as f64;
        let tensor =
            |power: f64, [diagonal, other]: [f64; 2], normal_factor, is_symmetric: bool| {
                let row = |i| (if is_symmetric { i } else { 0 }..space_dim).map(move |j| (i, j));
                let term = |(i, j)| Term {
                    role: Role::Entry(i, j),
                    radial: Radial::Power(power),
                    constant: if i == j { diagonal } else { other },
                    normal_factor,
                };
                (0..space_dim).flat_map(row).map(term).collect()
            };
        let (family, wanted) = match self {
            Self::BuiltIn(family, wanted) => (family, wanted),
            Self::Stokeslet => return tensor(1.0, [2.0, 0.5], None, true),
            Self::Stresslet => return tensor(d - 1.0, [1.0, 0.5], Some(1), true),
            Self::Traction => {
                return tensor(d - 1.0, [SHEAR + d, SHEAR.hypot(0.5 * d)], None, false);
            }
            Self::Screened(_) => {
                let term = |role| Term {
                    role,
                    radial: Radial::Power(1.0),
                    constant: 1.0,
                    normal_factor: None,
                };
                return vec![term(Role::Value), term(Role::Gradient(0))];
            }
        };
        let (radial, alpha, constants) = match family {
            Family::Laplace if space_dim == 2 => (Radial::Log, 0.0, [0.5 / PI; 2]),
            Family::Riesz(alpha) => (Radial::Power(alpha), alpha, [1.0, alpha.abs()]),
            _ => (Radial::Power(1.0), 1.0, [0.25 / PI; 2]),
        };
        let roles = [Role::Value, Role::Along(0), Role::Along(1)];
        let roles = roles.into_iter().chain((0..space_dim).map(Role::Gradient));
        let term = |(_, role)| Term {
            role,
            radial: match role {
                Role::Value => radial,
                _ => Radial::Power(alpha + 1.0),
            },
            constant: constants[usize::from(role != Role::Value)],
            normal_factor: match role {
                Role::Along(side) => Some(side),
                _ => None,
            },
        };
        let kept = roles.enumerate().filter(|&(at, _)| wanted[at.min(3)]);
        kept.map(term).collect()
    }

    /// Gives each of the `terms`, with its place among them, to `take`.
    pub(crate) fn evaluate(
        self,
        terms: &[Term],
        (space_dim, z, normals): (usize, Vector, [Vector; 2]),
        mut take: impl FnMut(usize, Complex),
    ) {
        let (r, d) = (z.norm(), space_dim as f64);
        let (e, n) = (z / r, normals[1]);
        let real = |value: f64| Complex::new(value, 0.0);
        // The radial factor, and its derivative.
        let (value, slope) = match self {
            Self::BuiltIn(Family::Laplace, _) if space_dim == 2 => {
                (real(-0.5 / PI * r.ln()), real(-0.5 / PI / r))
            }
            Self::BuiltIn(Family::Riesz(alpha), _) => {
                let value = r.powf(-alpha);
                (real(value), real(-alpha * value / r))
            }
            Self::BuiltIn(..) => {
                let k = self.wavenumber();
                let (sin, cos) = (k.re * r).sin_cos();
                let value = Complex::new(cos, sin) * ((-k.im * r).exp() * 0.25 / PI / r);
                (value, value * Complex::new(-k.im - 1.0 / r, k.re))
            }
            Self::Screened(kappa) => {
                let value = real((-kappa * r).exp() / r);
                (value, value)
            }
            Self::Stokeslet => (real(1.0 / r), real(0.0)),
            _ => (real(r.powi(1 - space_dim as i32)), real(0.0)),
        };
        for (at, term) in terms.iter().enumerate() {
            let entry = |i: usize, j: usize| match (self, f64::from(i == j)) {
                (Self::Stokeslet, delta) => delta + e[i] * e[j],
                (Self::Stresslet, _) => e[i] * e[j] * e.dot(&n),
                (_, delta) => {
                    (SHEAR * delta + d * e[i] * e[j]) * e.dot(&n)
                        + SHEAR * (n[i] * e[j] - n[j] * e[i])
                }
            };
            let value = match term.role {
                Role::Value => value,
                Role::Along(0) => slope * e.dot(&normals[0]),
                Role::Along(_) => slope * -e.dot(&n),
                Role::Gradient(c) => slope * e[c],
                Role::Entry(i, j) => value * entry(i, j),
            };
            take(at, value);
        }
    }

    pub(crate) fn operator(self, space_dim: usize) -> pyraquad::Result<Operator<'static>> {
        if let Self::BuiltIn(family, wanted) = self {
            let outputs = (0..4).filter(|&at| wanted[at]).map(|at| OUTPUTS[at]);
            return Operator::new(family, outputs.reduce(|a, b| a | b).expect("an output"));
        }
        let terms = self.terms(space_dim);
        let component = |term: &Term| {
            let mut component = Component::new(singularity(term.radial));
            component.homogeneous = !matches!(self, Self::Screened(_));
            component.normal_factor = term.normal_factor.map(|_| Normal::Y);
            component
        };
        let mut declaration = Custom::new(terms.iter().map(component).collect());
        declaration.wavenumber = modulus(self.wavenumber());
        declaration.normal_y = self.normals()[1];
        Operator::custom(declaration, move |batch: KernelBatch| {
            for q in 0..batch.count {
                let vector = |rows: &[f64]| {
                    Vector::from_fn(|c, _| *rows.get(c * batch.stride + q).unwrap_or(&0.0))
                };
                let normals = [Vector::zeros(), vector(batch.normal_y)];
                self.evaluate(
                    &terms,
                    (space_dim, vector(batch.z), normals),
                    |at, value| {
                        batch.re[at * batch.stride + q] = value.re;
                    },
                );
            }
            0
        })
    }
}

pub(super) fn singularity(radial: Radial) -> Singularity {
    match radial {
        Radial::Power(alpha) => Singularity::Power(alpha),
        Radial::Log => Singularity::Log,
    }
}
