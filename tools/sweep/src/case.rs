//! One case: a pair, a scheme, and the integrands that the tolerance is promised for.

use crate::Vector;
use crate::meeting::SURE_EXTENT;
use crate::pair::{Family, Pair, Side};
use crate::random::Draw;
use crate::suite::{self, Suite};
use fastrand::Rng;
use pyraquad::{Cell, Contacts, Options, Singularity};
use std::f64::consts::PI;
use std::fmt;

/// The library may refuse a tolerance below length over thickness or gap, divided by this.
const GUARD: f64 = 1e15;

/// The singular factor, which also sets the scale of the error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Radial {
    Power(f64),
    Log,
}

/// `radial(r) exp(i k r)`, and for a double layer times `z . n / r`.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    pub radial: Radial,
    pub double_layer: bool,
}

/// The function `constant + gradient . x` of reference coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    pub constant: f64,
    pub gradient: Vector,
}

/// A basis function on each element, as a product of affine factors.
pub type Product = [Vec<Affine>; 2];

#[derive(Clone, Debug)]
pub struct Case {
    pub number: u64,
    pub family: Family,
    pub pair: Pair,
    pub singularity: Singularity,
    pub tolerance: f64,
    pub basis_degree: u32,
    pub wavenumber: f64,
    /// The double layer's n. None stands for each of the three axes in turn.
    pub direction: Option<Vector>,
    /// Whether the power is past its limit, so that the library must refuse it.
    pub diverges: bool,
    pub kernels: Vec<Kernel>,
    /// In the random sweep the first is the constant.
    pub products: Vec<Product>,
    /// Seeds the choices that references make.
    pub seed: u64,
}

pub(crate) fn generator(seed: u64, number: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!number).u64(..))
}

/// A whole or half power of ten from 1e-13 to 1e-2, and above `floor` if there is such a one.
fn tolerance(floor: f64, rng: &mut Rng) -> f64 {
    let last = (-2.0 * floor.log10()).clamp(4.0, 26.0) as u8;
    10f64
        .powf(-0.5 * f64::from(rng.u8(4..=last)))
        .clamp(1e-13, 1e-2)
}

impl Case {
    /// A case depends on nothing but the seed and its number.
    pub fn new(seed: u64, number: u64) -> Self {
        let rng = &mut generator(seed, number);
        let family = suite::family(number).0;
        let pair = Pair::random(family, suite::range(seed, number), rng);
        Self::on(number, family, pair, rng)
    }

    /// Draws the scheme and the integrands for a pair.
    pub(crate) fn on(number: u64, family: Family, pair: Pair, rng: &mut Rng) -> Self {
        let limit = pair.power_limit();
        // Within one of the limit, a power tells a gap of rounding size from none.
        let is_borderline = pair.meeting.as_ref().is_some_and(|m| m.is_borderline);
        let highest = limit.min(4.0) - if is_borderline { 1.0 } else { 0.05 };
        let (singularity, mut radials) = match rng.u8(..10) {
            0..4 => (
                Singularity::WholePowers,
                [0.0, 1.0, 2.0].map(Radial::Power).to_vec(),
            ),
            4..6 => (Singularity::Log, vec![Radial::Log, Radial::Power(1.0)]),
            kind => {
                let real = rng.between(-1.0, highest);
                let alpha = if kind < 8 {
                    real
                } else {
                    rng.pick(&[1f64, 2.0]).min(limit - 1.0)
                };
                (Singularity::Power(alpha), vec![Radial::Power(alpha)])
            }
        };
        radials.retain(|&radial| !matches!(radial, Radial::Power(alpha) if alpha >= limit));
        let kernels = radials
            .iter()
            .flat_map(|&radial| {
                [false, true].map(|double_layer| Kernel {
                    radial,
                    double_layer,
                })
            })
            .filter(|kernel| !(kernel.double_layer && singularity == Singularity::Log))
            .collect();
        let basis_degree = rng.pick(&[0, 0, 0, 1, 1, 1, 2, 3]);
        let mut products = vec![Product::default()];
        for chebyshev in [true, false].into_iter().filter(|_| basis_degree > 0) {
            let mut function = |side| basis_function(side, &pair, basis_degree, chebyshev, rng);
            products.push([function(&pair.sides[0]), function(&pair.sides[1])]);
        }
        let waves = rng.chance(0.3) && pair.size() > 0.0;
        let mut case = Self {
            number,
            family,
            singularity,
            tolerance: tolerance(0.0, rng),
            diverges: false,
            basis_degree,
            wavenumber: if waves {
                4.0 * PI * rng.decades(-1.7, 0.0) / pair.size()
            } else {
                0.0
            },
            direction: Some(if rng.bool() {
                pair.normal
            } else {
                rng.direction(pair.space_dim)
            }),
            kernels,
            products,
            pair,
            seed: rng.u64(..),
        };
        let meeting = case.pair.meeting.as_ref();
        // Where rounding has bent flat faces, the independent reference judges loose tolerances only.
        let original = meeting.and_then(|m| m.original.as_ref());
        let bent = original.filter(|_| !case.pair.flat && rng.bool());
        let play = meeting.map_or(0.0, |m| m.play) + bent.map_or(0.0, |o| o.moved);
        // Moderate pairs are drawn at every tolerance, also where the guard may refuse them.
        let own = if case.suite() == Suite::Moderate {
            0.0
        } else {
            case.floor()
        };
        let floor = own.max(300.0 * play / case.pair.thickness());
        let is_ambiguous = case.pair.polytopes && !case.pair.flat;
        if case.tolerance < floor && (is_ambiguous || rng.chance(0.9)) {
            case.tolerance = tolerance(floor, rng);
        }
        if let Some(limit) = meeting
            .and_then(|m| m.sure_limit)
            .filter(|_| rng.chance(0.1))
        {
            let past = if rng.bool() { 0.0 } else { rng.f64() };
            (case.singularity, case.diverges) = (Singularity::Power(limit + past), true);
            case.tolerance = case.tolerance.min(0.01 * SURE_EXTENT);
        }
        case
    }

    pub fn suite(&self) -> Suite {
        Suite::of(self.number)
    }

    /// Whether the library is told the dimension of a polytope. It can find that of a moderate one.
    pub fn states_dimensions(&self) -> bool {
        self.suite() != Suite::Moderate
    }

    /// The tightest tolerance that is clear of rounding.
    pub fn floor(&self) -> f64 {
        self.pair.slenderness() / GUARD
    }

    /// Whether the library's guard against rounding may refuse this tolerance.
    pub fn is_past_rounding(&self, tolerance: f64) -> bool {
        let narrowest = self
            .pair
            .meeting
            .as_ref()
            .map_or(f64::INFINITY, |m| m.narrowest);
        tolerance < self.floor().max(self.pair.size() / narrowest / GUARD)
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.singularity = self.singularity;
        options.tolerance = Some(self.tolerance);
        options.basis_degree = self.basis_degree;
        options.wavenumber = self.wavenumber;
        if self.pair.meeting.is_some() {
            options.contacts = Contacts::ByGeometry;
        }
        options
    }

    /// The case in one line.
    pub fn summary(&self) -> String {
        let [x, y] = self.pair.sides.each_ref().map(|side| side.shape.name);
        let contact = self
            .pair
            .contact
            .map_or("apart".into(), |dim| format!("contact {dim}"));
        let meeting = self.pair.meeting.as_ref();
        let how = meeting.map_or(String::new(), |meeting| format!(", {meeting}"));
        let form = if self.pair.polytopes {
            " as polytopes"
        } else {
            ""
        };
        let slenderness = self.pair.slenderness();
        format!(
            "case {}: {}, {x} and {y}{form}, 1:{slenderness:.0e}{how}, {contact}, {:.3?}, tolerance {:.0e}, basis {}, kh {:.1}",
            self.number,
            self.family.name(),
            self.singularity,
            self.tolerance,
            self.basis_degree,
            self.wavenumber * self.pair.size(),
        )
    }
}

/// The case as Rust source.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space_dim = self.pair.space_dim;
        writeln!(
            f,
            "options.singularity = Singularity::{:?};",
            self.singularity
        )?;
        writeln!(f, "options.tolerance = Some({:e});", self.tolerance)?;
        writeln!(f, "options.basis_degree = {};", self.basis_degree)?;
        writeln!(f, "options.wavenumber = {:?};", self.wavenumber)?;
        writeln!(
            f,
            "options.contacts = Contacts::{:?};",
            self.options().contacts
        )?;
        writeln!(f, "let space_dim = {space_dim};")?;
        for (name, side) in ["x", "y"].iter().zip(&self.pair.sides) {
            let (ids, vertices) = (&side.ids, side.coordinates(space_dim));
            if self.pair.polytopes {
                let start = match self.states_dimensions() {
                    true => format!("with_dim(space_dim, {}, 0.0", side.shape.dim),
                    false => "new(space_dim".into(),
                };
                writeln!(
                    f,
                    "let {name} = Polytope::{start}, &{ids:?}, &{vertices:?})?;"
                )?;
            } else {
                let cell = side.shape.name.to_uppercase();
                let fields = format!("cell: Cell::{cell}, ids: &{ids:?}, vertices: &{vertices:?}");
                writeln!(f, "let {name} = Element {{ {fields} }};")?;
            }
        }
        match self.direction {
            Some(n) => writeln!(f, "let n = {:?};", &n.as_slice()[..space_dim]),
            None => Ok(()),
        }
    }
}

/// A function of full degree in each factor of the cell, bounded by one: a Chebyshev polynomial,
/// which is the hardest that the promise covers, or a product of ramps in random directions.
fn basis_function(
    side: &Side,
    pair: &Pair,
    degree: u32,
    chebyshev: bool,
    rng: &mut Rng,
) -> Vec<Affine> {
    let corners = if pair.is_physical(side) {
        &side.vertices
    } else {
        &side.shape.vertices
    };
    let axes: Vec<(usize, usize)> = match side.shape.cell {
        _ if side.shape.dim == 0 => vec![],
        _ if pair.is_physical(side) => vec![(0, pair.space_dim)],
        Some(Cell::QUADRILATERAL | Cell::HEXAHEDRON) => {
            (0..side.shape.dim).map(|c| (c, 1)).collect()
        }
        Some(Cell::PRISM) => vec![(0, 2), (2, 1)],
        _ => vec![(0, side.shape.dim)],
    };
    // A function that runs from -1 to 1 over the element, along `count` axes from `first`.
    let mut ramp = |first: usize, count: usize| loop {
        let mut direction = rng.direction(count);
        direction.as_mut_slice().rotate_right(first);
        let levels = corners.iter().map(|corner| corner.dot(&direction));
        let (low, high) = levels.fold((f64::MAX, f64::MIN), |(l, h), v| (l.min(v), h.max(v)));
        if high - low > 0.3 * crate::shape::reach(corners, corners) {
            let slope = 2.0 / (high - low);
            break Affine {
                constant: -1.0 - low * slope,
                gradient: direction * slope,
            };
        }
    };
    let mut factors = Vec::new();
    for (first, count) in axes {
        let t = ramp(first, count);
        for j in 0..degree {
            let (t, root, scale) = if chebyshev {
                let root = (PI * (f64::from(j) + 0.5) / f64::from(degree)).cos();
                (t, root, if j == 0 { 1.0 } else { 2.0 })
            } else {
                (ramp(first, count), -1.0, 0.5)
            };
            factors.push(Affine {
                constant: (t.constant - root) * scale,
                gradient: t.gradient * scale,
            });
        }
    }
    factors
}
