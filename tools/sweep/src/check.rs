//! Judges one case against values obtained another way.

use crate::case::Case;
use crate::integrate::{self, Failure, Integrals};
use crate::{Complex, exact, fewest, modulus, parts};
use fastrand::Rng;

/// A reference counts only if its own error is below this share of the tolerance.
const MARGIN: f64 = 0.1;
const TIGHTEST: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Divergence,
    Split,
    Swapped,
}

/// Each method with its description in tables.
pub const METHODS: [(Method, &str); 3] = [
    (
        Method::Divergence,
        "Divergence theorem in double-double, without the library",
    ),
    (
        Method::Split,
        "Sum over halved elements, at a tighter tolerance",
    ),
    (
        Method::Swapped,
        "Elements swapped and renumbered, at a tighter tolerance",
    ),
];

#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub method: Method,
    pub value: Complex,
    /// Its own error, in units of the allowed error.
    pub doubt: f64,
}

/// One integral of a case.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub value: Complex,
    /// The tolerance times the scale.
    pub allowed: f64,
    pub reference: Option<Reference>,
}

impl Comparison {
    /// Error over tolerance. None if the reference is too poor to show a pass or a miss.
    pub fn ratio(&self) -> Option<f64> {
        let ratio =
            modulus(self.value - self.reference.map_or(self.value, |r| r.value)) / self.allowed;
        if !ratio.is_finite() {
            return Some(f64::INFINITY);
        }
        let doubt = self.reference?.doubt;
        (doubt <= MARGIN || ratio > 1.0 + 10.0 * doubt).then_some(ratio)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Missed,
    Refused,
    /// No integral missed, but one has no reference that is good enough.
    Unchecked,
    /// The rule has more points than the budget.
    Skipped,
}

#[derive(Debug, Default)]
pub struct Outcome {
    pub points: u64,
    /// `[kernel * products + product]`; empty if the case was refused or skipped.
    pub comparisons: Vec<Comparison>,
    /// The library's refusal of the pair, or of a variant of it that a reference asked for.
    pub refusal: Option<String>,
    /// The fewest points that would have done, where that was searched.
    pub fewest: Option<u64>,
}

impl Outcome {
    /// The worst error over tolerance among the integrals that were checked.
    pub fn ratio(&self) -> Option<f64> {
        self.comparisons
            .iter()
            .filter_map(Comparison::ratio)
            .reduce(f64::max)
    }

    pub fn verdict(&self) -> Verdict {
        match self.ratio() {
            Some(ratio) if ratio > 1.0 => Verdict::Missed,
            _ if self.refusal.is_some() => Verdict::Refused,
            _ if self.comparisons.is_empty() => Verdict::Skipped,
            _ if self.comparisons.iter().any(|c| c.ratio().is_none()) => Verdict::Unchecked,
            _ => Verdict::Passed,
        }
    }

    fn accept(&mut self, result: Result<Integrals, Failure>, what: &str) -> Option<Integrals> {
        if let Err(Failure::Refused(error)) = &result {
            self.refusal = Some(format!("{what}: {:?}: {error}", error.kind()));
        }
        result.ok()
    }
}

/// `budget` bounds the points of the rule under test; a reference may have ten times as many.
pub fn check(case: &Case, budget: u64, search_fewest: bool) -> Outcome {
    let mut outcome = Outcome::default();
    let result = integrate::direct(case, case.options(), budget);
    if let Err(Failure::OverBudget(points)) = result {
        outcome.points = points;
    }
    let Some(tested) = outcome.accept(result, "as given") else {
        return outcome;
    };
    outcome.points = tested.points;
    // Rounding r moves the phase, whatever the rule.
    let noise = f64::EPSILON * case.wavenumber * case.pair.reach() / case.tolerance;
    for (index, &value) in tested.values.iter().enumerate() {
        let (kernel, product) = (index / case.products.len(), index % case.products.len());
        let allowed = case.tolerance * tested.scales[kernel];
        let (kernel, goal) = (case.kernels[kernel], 0.02 * allowed);
        let reference = case
            .direction
            .filter(|_| product == 0)
            .and_then(|n| exact::integral(&case.pair, kernel, case.wavenumber, n, goal))
            .map(|(value, error)| Reference {
                method: Method::Divergence,
                value,
                doubt: error / allowed + noise,
            });
        outcome.comparisons.push(Comparison {
            value,
            allowed,
            reference,
        });
    }
    if outcome
        .comparisons
        .iter()
        .any(|c| c.reference.is_none_or(|r| r.doubt > MARGIN))
    {
        refer_to_library(case, 10 * budget, noise, &mut outcome);
    }
    if search_fewest && outcome.verdict() == Verdict::Passed {
        outcome.fewest = Some(fewest::points(case, &outcome));
    }
    outcome
}

/// Gives the integrals that lack a good reference one from the library, on another form of the pair.
fn refer_to_library(case: &Case, budget: u64, noise: f64, outcome: &mut Outcome) -> Option<()> {
    let mut rng = Rng::with_seed(case.seed);
    let tighter = (1e-3 * case.tolerance).max(TIGHTEST);
    let mut run = |parts: &_, swap, extra_degree: u32| {
        let mut options = case.options();
        options.tolerance = Some(tighter);
        options.basis_degree += extra_degree;
        let result = integrate::over_parts(case, options, parts, swap, budget);
        outcome.accept(result, &format!("as a reference at {tighter:.0e}"))
    };
    let halves = parts::split(&case.pair).filter(|_| !case.pair.flat || rng.u8(..3) == 0);
    let (method, first) = match halves.and_then(|halves| run(&halves, false, 1)) {
        Some(sum) => (Method::Split, sum),
        None => (
            Method::Swapped,
            run(&parts::renumbered(&case.pair, &mut rng), true, 1)?,
        ),
    };
    // Near the tightest tolerance there is no room below, so a second opinion measures the error.
    let second = match tighter <= 0.5 * MARGIN * case.tolerance {
        true => None,
        false => Some(run(&parts::renumbered(&case.pair, &mut rng), false, 3)?),
    };
    for (index, comparison) in outcome.comparisons.iter_mut().enumerate() {
        let value = first.values[index];
        let doubt = noise
            + second.as_ref().map_or(tighter / case.tolerance, |second| {
                modulus(second.values[index] - value) / comparison.allowed
            });
        if comparison
            .reference
            .is_none_or(|r| r.doubt > MARGIN.max(doubt))
        {
            comparison.reference = Some(Reference {
                method,
                value,
                doubt,
            });
        }
    }
    Some(())
}
