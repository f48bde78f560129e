//! The worst that the mesh call does on affine pairs: a scan of the tolerance on a random pair, and from
//! its worst step a climb over the shapes nearby.

use super::case::MeshCase;
use super::check::{Schemes, TIGHTER};
use super::kernel::{Kernel, Role};
use super::reference::Matrices;
use crate::case::generator;
use crate::pair::{Family, MAX_ASPECT, Pair};
use crate::random::Draw;
use crate::{Complex, Vector, worst};
use fastrand::Rng;
use pyraquad::Convention;

/// Tolerances are counted in steps down from one, this many to a decade.
const DECADE: u32 = 12;
/// The scan takes every so many of them, and the climb also those between.
const STRIDE: usize = 3;
/// A pair whose scan reaches this error / tolerance is climbed from, in so many tries.
const FOOT: f64 = 0.15;
const TRIES: usize = 150;

/// The worst that was found from one start.
#[derive(Debug)]
pub struct Summit {
    pub case: MeshCase,
    /// Error over tolerance. None if no reference is within the budget.
    pub ratio: Option<f64>,
    pub refusal: Option<String>,
}

impl Summit {
    pub fn holds(&self) -> bool {
        self.refusal.is_none() && self.ratio.is_none_or(|ratio| ratio <= 1.0)
    }

    pub fn describe(&self) -> String {
        let verdict = match (&self.refusal, self.ratio) {
            (Some(refusal), _) => format!("Refused: {refusal}"),
            (_, Some(ratio)) => format!("{ratio:.3}"),
            _ => "No reference".into(),
        };
        format!("{verdict}, {}\n{}", self.case.summary(), self.case)
    }

    /// Moves to a case if it is worse.
    fn visit(&mut self, case: &MeshCase, reference: &Matrices, schemes: &mut Schemes) {
        match schemes.matrices(case) {
            _ if self.refusal.is_some() => {}
            Err(error) => (self.case, self.refusal) = (case.clone(), Some(error.to_string())),
            Ok(tested) => {
                let ratio = Some(worst_error(case, &tested, reference) / case.base.tolerance);
                if ratio > self.ratio {
                    (self.case, self.ratio) = (case.clone(), ratio);
                }
            }
        }
    }
}

/// A case depends on nothing but the seed and its number. Half of the pairs of lines and points lie
/// in the plane.
pub fn case(seed: u64, number: u64) -> MeshCase {
    let rng = &mut generator(!seed, number);
    loop {
        let mut base = worst::case(rng.u64(..), number);
        if base.pair.dim() == 1 && rng.bool() {
            base.pair.space_dim = 2;
            let vertices = base.pair.sides.iter_mut().flat_map(|s| &mut s.vertices);
            vertices.for_each(|vertex| vertex.z = 0.0);
        }
        if base.family != Family::Warped
            && let Some(case) = MeshCase::on(base, rng)
        {
            // All schemes of a scan then stay warm.
            let convention = Convention::Basix;
            return MeshCase { convention, ..case };
        }
    }
}

fn tolerance(step: u32) -> f64 {
    10f64.powf(-f64::from(step) / f64::from(DECADE))
}

/// A reference has at most `budget` points.
pub fn search(start: &MeshCase, schemes: &mut Schemes, budget: u64) -> Summit {
    let mut summit = Summit {
        case: start.clone(),
        ratio: None,
        refusal: None,
    };
    let reference = |case: &MeshCase, tolerance: f64, schemes: &mut Schemes| {
        schemes
            .reference(case, TIGHTER * tolerance, (true, 0), budget)
            .ok()
    };
    let found = [10, 7, 5, 3, 2].into_iter().find_map(|decades| {
        let last = decades * DECADE;
        Some((last, reference(start, tolerance(last), schemes)?))
    });
    let Some((last, first)) = found else {
        return summit;
    };
    let mut case = start.clone();
    for step in (2 * DECADE..=last).step_by(STRIDE) {
        case.base.tolerance = tolerance(step);
        summit.visit(&case, &first, schemes);
    }
    let rng = &mut Rng::with_seed(start.base.seed);
    let tries = if summit.ratio > Some(FOOT) { TRIES } else { 0 };
    for _ in 0..tries {
        let mut case = summit.case.clone();
        if rng.chance(0.15) {
            let step = (-case.base.tolerance.log10() * f64::from(DECADE)).round() as u32;
            case.base.tolerance = tolerance(step + 1);
        } else {
            nudge(&mut case.base.pair, rng);
        }
        if case.base.pair.slenderness() <= MAX_ASPECT
            && let Some(reference) = reference(&case, case.base.tolerance, schemes)
        {
            summit.visit(&case, &reference, schemes);
        }
    }
    summit
}

/// Shears the pair, or moves an edge of one element. Both stay affine, and keep their common face,
/// whose axes are the first of their reference cells.
fn nudge(pair: &mut Pair, rng: &mut Rng) {
    let (amount, space_dim) = (rng.decades(-2.0, -0.5), pair.space_dim);
    let step = rng.direction(space_dim) * amount;
    let (side, common) = (&mut pair.sides[rng.usize(..2)], pair.contact.unwrap_or(0));
    if common < side.shape.dim && rng.chance(0.6) {
        let (axis, length) = (rng.usize(common..side.shape.dim), side.thickness());
        for (vertex, t) in side.vertices.iter_mut().zip(&side.shape.vertices) {
            *vertex += step * (length * t[axis]);
        }
    } else if pair.contact.is_none() && rng.bool() {
        let shift = step * pair.size();
        pair.sides[0].vertices.iter_mut().for_each(|v| *v += shift);
    } else {
        let across: Vector = rng.direction(space_dim);
        for vertex in pair.sides.iter_mut().flat_map(|s| &mut s.vertices) {
            *vertex += step * across.dot(vertex);
        }
    }
}

/// The greatest error of an entry over its scale. The errors of a gradient count by their norm, which
/// one of them has if the pair is turned.
fn worst_error(case: &MeshCase, tested: &[Complex], reference: &Matrices) -> f64 {
    let terms = case.kernel.terms(case.base.pair.space_dim);
    let size = tested.len() / terms.len();
    let turns = matches!(case.kernel, Kernel::BuiltIn(..)) && !case.kernel.is_complex();
    let mut worst = 0f64;
    for entry in 0..size {
        let mut gradient = 0.0;
        for (c, term) in terms.iter().enumerate() {
            let error = tested[c * size + entry] - reference.values[c * size + entry];
            let square = (error / reference.scales[c]).norm_sqr();
            if !square.is_finite() {
                return f64::INFINITY;
            } else if turns && matches!(term.role, Role::Gradient(_)) {
                gradient += square;
            }
            worst = worst.max(square).max(gradient);
        }
    }
    worst.sqrt()
}
