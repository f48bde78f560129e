//! What the library is compared with, at the cheapest order per contact, found with hindsight.

use crate::clock::Effort;
use crate::kernel::Arithmetic;
use crate::mesh::Contact;
use crate::problem::{Method, Problem, Reference};
use crate::{Result, library, sauter_schwab};

/// The search ends at the first Sauter-Schwab rule past this size, which takes 160 MB.
const MAX_SAUTER_SCHWAB_POINTS: usize = 4_000_000;
/// The same for the paper's method, which is streamed.
const MAX_PAPER_POINTS: usize = 200_000_000;

/// Sauter-Schwab on surfaces, once in each arithmetic. In volumes, the paper's method in the exact one.
pub fn methods<'a>(
    problem: &'a Problem,
    contact: Contact,
    order: usize,
    arithmetics: &[Arithmetic],
) -> Result<Vec<Method<'a>>> {
    match problem.mesh.is_surface() {
        true => sauter_schwab::methods(problem, contact, order, arithmetics),
        false => Ok(vec![library::points(problem, library::paper(order), true)?]),
    }
}

/// One order on one contact.
#[derive(Clone, Copy)]
pub struct Step {
    pub order: usize,
    /// For one pair.
    pub points: usize,
    pub error: f64,
}

/// The orders from one up to the first that reaches `accuracy`, or to the largest.
///
/// As the rule grows only the worst pairs are kept, and the arithmetic is exact. Both favour the baseline.
pub fn ladder(
    problem: &Problem,
    reference: &Reference,
    contact: usize,
    accuracy: f64,
    effort: Effort,
) -> Result<Vec<Step>> {
    let (contact, pairs) = &problem.contacts[contact];
    let largest = if problem.mesh.is_surface() {
        MAX_SAUTER_SCHWAB_POINTS
    } else {
        MAX_PAPER_POINTS
    };
    let mut errors: Vec<(f64, usize)> = pairs.iter().map(|&pair| (0.0, pair)).collect();
    let mut steps: Vec<Step> = Vec::new();
    while steps
        .last()
        .is_none_or(|step| step.error > accuracy && step.points < largest)
    {
        let (order, mut points) = (steps.len() + 1, 0);
        let mut method = methods(problem, *contact, order, &[Arithmetic::EXACT])?.remove(0);
        for (error, pair) in &mut errors {
            (*error, points) = reference.judge(&mut method, *pair)?;
        }
        errors.sort_by(|a, b| b.0.total_cmp(&a.0));
        steps.push(Step {
            order,
            points,
            error: errors[0].0,
        });
        errors.truncate((effort.points / points).max(4));
    }
    Ok(steps)
}

/// The first step that reaches `accuracy`, or else the last.
pub fn cheapest(ladder: &[Step], accuracy: f64) -> Step {
    *ladder
        .iter()
        .find(|step| step.error <= accuracy)
        .or(ladder.last())
        .expect("a ladder has a step")
}
