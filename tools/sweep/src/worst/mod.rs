//! The worst that the promise allows on a pair: over tolerances, basis functions and normals.
//!
//! The error jumps with the degree, so it nears the tolerance only just before a jump, and only for
//! some integrands. Random tolerances and integrands seldom meet both conditions.

mod geometry;

use crate::case::{Affine, Case, Kernel, Product, Radial, generator};
use crate::integrate::{self, Failure, Integrals};
use crate::random::Draw;
use crate::shape::Shape;
use crate::{Complex, Vector, parts};
use fastrand::Rng;
use pyraquad::{SimplexFamily, Singularity};
use std::ops::RangeInclusive;

/// Tolerances are counted in steps down from one, this many to a decade.
const DECADE: u32 = 3;
const LOOSEST: u32 = 2 * DECADE;
/// The reference is this much tighter than the tightest rule that it judges.
const MARGIN: u32 = 2 * DECADE;
const REFERENCES: RangeInclusive<u32> = LOOSEST + MARGIN..=12 * DECADE;

/// One rule that was checked.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub tolerance: f64,
    pub simplex_family: SimplexFamily,
    pub points: u64,
    /// Error over tolerance, for the worst integrand.
    pub ratio: f64,
}

#[derive(Debug, Default)]
pub struct Scan {
    /// Empty if no reference is within the budget.
    pub steps: Vec<Step>,
    pub refusal: Option<String>,
}

impl Scan {
    pub fn worst(&self) -> Option<&Step> {
        self.steps.iter().max_by(|a, b| a.ratio.total_cmp(&b.ratio))
    }

    pub fn holds(&self) -> bool {
        self.refusal.is_none() && self.steps.iter().all(|step| step.ratio <= 1.0)
    }

    /// The case with its geometry, at its worst tolerance.
    pub fn describe(&self, case: &Case) -> String {
        let (mut case, mut text) = (case.clone(), String::new());
        if let Some(refusal) = &self.refusal {
            text += &format!("Refused {refusal}\n");
        }
        let Some(worst) = self.worst() else {
            return format!("{text}No reference, {}\n{case}", case.summary());
        };
        case.tolerance = worst.tolerance;
        format!(
            "{text}{:.3}, {}, {} points\noptions.simplex_family = SimplexFamily::{:?};\n{case}",
            worst.ratio,
            case.summary(),
            worst.points,
            worst.simplex_family
        )
    }
}

fn tolerance(step: u32) -> f64 {
    10f64.powf(-f64::from(step) / f64::from(DECADE))
}

/// A case depends on nothing but the seed and its number. Its products are those of the Lagrange
/// functions, `[x * functions of y + y]`.
pub fn case(seed: u64, number: u64) -> Case {
    let rng = &mut generator(seed, number);
    let (family, pair) = geometry::random(rng);
    let mut powers = vec![0.4, 1.0, 1.0, 2.0, 2.8];
    powers.retain(|&alpha| alpha < pair.power_limit());
    let (alpha, basis_degree) = (rng.pick(&powers), rng.u32(..2));
    let [x, y] = [0, 1].map(|s| lagrange(pair.sides[s].shape, basis_degree));
    let products: Vec<Product> = x
        .iter()
        .flat_map(|f| y.iter().map(|g| [f.clone(), g.clone()]))
        .collect();
    let kernels = [false, true].map(|double_layer| Kernel {
        radial: Radial::Power(alpha),
        double_layer,
    });
    Case {
        number,
        family,
        pair,
        singularity: Singularity::Power(alpha),
        tolerance: tolerance(LOOSEST),
        basis_degree,
        wavenumber: rng.pick(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.6, 2.0, 6.0]),
        direction: None,
        diverges: false,
        kernels: kernels.into(),
        products,
        seed: rng.u64(..),
    }
}

/// The Lagrange functions of degree zero or one on a simplex or cube, each as its factors.
fn lagrange(shape: &Shape, degree: u32) -> Vec<Vec<Affine>> {
    if degree == 0 {
        return vec![vec![]];
    }
    let affine = |constant, gradient| Affine { constant, gradient };
    let function = |vertex: &Vector| match shape.is_simplex() {
        true if *vertex == Vector::zeros() => vec![affine(1.0, Vector::repeat(-1.0))],
        true => vec![affine(0.0, *vertex)],
        false => (0..shape.dim)
            .map(|c| affine(1.0 - vertex[c], Vector::ith(c, 2.0 * vertex[c] - 1.0)))
            .collect(),
    };
    shape.vertices.iter().map(function).collect()
}

/// Checks every tolerance with both simplex families. The reference is the tightest rule of at most
/// `budget` points on the swapped and renumbered pair.
pub fn scan(case: &Case, budget: u64) -> Scan {
    let mut scan = Scan::default();
    let options = |step| {
        let mut options = case.options();
        options.tolerance = Some(tolerance(step));
        options
    };
    let mut accept = |result, step| match result {
        Err(Failure::Refused(error)) => {
            scan.refusal = Some(format!("at {:.1e}: {error}", tolerance(step)));
            None
        }
        result => result.ok(),
    };
    let parts = parts::renumbered(&case.pair, &mut Rng::with_seed(case.seed));
    let reference = REFERENCES.rev().step_by(DECADE as usize).find_map(|step| {
        let result = integrate::over_parts(case, options(step), &parts, true, budget);
        Some((step, accept(result, step)?))
    });
    let Some((tightest, reference)) = reference else {
        return scan;
    };
    let columns = lagrange(case.pair.sides[1].shape, case.basis_degree).len();
    for simplex_family in [SimplexFamily::Fewest, SimplexFamily::Collapsed] {
        for step in LOOSEST..=tightest - MARGIN {
            let mut options = options(step);
            options.simplex_family = simplex_family;
            if let Some(tested) = accept(integrate::direct(case, options, u64::MAX), step) {
                let allowed = tolerance(step) * reference.scales[0];
                scan.steps.push(Step {
                    tolerance: tolerance(step),
                    simplex_family,
                    points: tested.points,
                    ratio: worst_error(&tested, &reference, columns) / allowed,
                });
            }
        }
    }
    scan
}

/// The errors of the single layer and of the three components of the vector kernel.
type Errors = nalgebra::Vector4<Complex>;

/// The greatest error for basis functions bounded by one and a unit normal.
///
/// The error is convex in each function, so it is greatest where all values at vertices are ±1. No
/// normal makes it greater than the norm of the vector kernel's error, which one attains if there
/// are no waves.
fn worst_error(tested: &Integrals, reference: &Integrals, columns: usize) -> f64 {
    let products = tested.values.len() / 4;
    let error = |index: usize| tested.values[index] - reference.values[index];
    let errors: Vec<Errors> = (0..products)
        .map(|product| Errors::from_fn(|kernel, _| error(kernel * products + product)))
        .collect();
    let mut worst = 0.0;
    // Changing all signs of a function changes nothing, so the last stays positive.
    for signs_x in 0..1 << (products / columns - 1) {
        let row: Vec<Errors> = (0..columns)
            .map(|y| signed_sum(errors[y..].iter().step_by(columns), signs_x))
            .collect();
        for signs_y in 0..1 << (columns - 1) {
            let squares = signed_sum(row.iter(), signs_y).map(|error| error.norm_sqr());
            if !squares.sum().is_finite() {
                return f64::INFINITY;
            }
            worst = squares[0].max(squares.rows(1, 3).sum()).max(worst);
        }
    }
    worst.sqrt()
}

/// The sum in which term `i` is negated if bit `i` of `signs` is set.
fn signed_sum<'a>(terms: impl Iterator<Item = &'a Errors>, signs: u32) -> Errors {
    let signed = |(i, term): (usize, &Errors)| if signs >> i & 1 == 1 { -term } else { *term };
    terms.enumerate().map(signed).sum()
}
