//! Judges one case against values obtained another way.

use crate::case::Case;
use crate::independent::{self, Scaled};
use crate::integrate::{self, Failure};
use crate::{Complex, fewest, modulus, parts};
use fastrand::Rng;
use pyraquad::{Contacts, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// A reference counts only if its own error is below this share of the tolerance.
pub(crate) const MARGIN: f64 = 0.1;
const TIGHTEST: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Divergence,
    Unrounded,
    Conforming,
    Split,
    Swapped,
    Points,
    Zero,
    Fixed,
    FixedOnParts,
    Layers,
}

/// Each method with its description in tables.
pub const METHODS: [(Method, &str); 10] = [
    (
        Method::Divergence,
        "Divergence theorem in double-double, without the library",
    ),
    (
        Method::Unrounded,
        "The same on the pair before rounding, with a bound on the change",
    ),
    (
        Method::Conforming,
        "Sum over children that conform, by their ids, at a tighter tolerance",
    ),
    (
        Method::Split,
        "Sum over halved elements, at a tighter tolerance",
    ),
    (
        Method::Swapped,
        "Elements swapped and renumbered, at a tighter tolerance",
    ),
    (
        Method::Points,
        "Points of the swapped pair at a tighter tolerance, with the sweep's kernels and bases",
    ),
    (Method::Zero, "Exactly zero, on a flat element with itself"),
    (
        Method::Fixed,
        "Rules of fixed degrees at two levels, with the sweep's own maps",
    ),
    (
        Method::FixedOnParts,
        "The same, summed over parts that conform or are well apart",
    ),
    (
        Method::Layers,
        "The same, by the rule of a cell with itself and a high radial degree",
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
    /// The guard against rounding refused the tolerance, where it is documented to.
    PastRounding,
    /// No integral missed, but one has no reference that is good enough.
    Unchecked,
    /// The rule has more points than the budget.
    Skipped,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// Zero if the case was refused, or skipped before its plan was complete.
    pub points: u64,
    /// What the library took for the pair as given: to plan or refuse it, and for any points used.
    pub time: Duration,
    /// `[kernel * products + product]`; empty if the case was refused or skipped.
    pub comparisons: Vec<Comparison>,
    /// The library's refusal of the pair, or of a variant of it that a reference asked for.
    pub refusal: Option<String>,
    /// The verdict, where the status alone decides it.
    pub by_status: Option<Verdict>,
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
        if let Some(verdict) = self.by_status {
            return verdict;
        }
        match self.ratio() {
            Some(ratio) if ratio > 1.0 => Verdict::Missed,
            _ if self.refusal.is_some() => Verdict::Refused,
            _ if self.comparisons.is_empty() => Verdict::Skipped,
            _ if self.comparisons.iter().any(|c| c.ratio().is_none()) => Verdict::Unchecked,
            _ => Verdict::Passed,
        }
    }

    pub(crate) fn refuse(&mut self, error: &pyraquad::Error, what: &str) {
        self.refusal = Some(format!("{what}: {:?}: {error}", error.kind()));
    }
}

pub(crate) fn is_guard(error: &pyraquad::Error, case: &Case, tolerance: f64) -> bool {
    error.kind() == ErrorKind::ToleranceUnreachable
        && error.message().contains("rounding")
        && case.is_past_rounding(tolerance)
}

/// `budget` bounds the points of the rule under test; a reference may have ten times as many.
/// A panic counts as a refusal, so that it has a number and the sweep goes on.
pub fn check(case: &Case, budget: u64, search_fewest: bool) -> Outcome {
    let judged = catch_unwind(AssertUnwindSafe(|| judge(case, budget, search_fewest)));
    judged.unwrap_or_else(|_| Outcome {
        refusal: Some("a panic".into()),
        ..Outcome::default()
    })
}

fn judge(case: &Case, budget: u64, search_fewest: bool) -> Outcome {
    let start = Instant::now();
    let mut outcome = Outcome::default();
    let budget = if case.diverges { 0 } else { budget };
    let tested = match integrate::direct(case, case.options(), budget) {
        Ok(tested) if !case.diverges => tested,
        result => {
            outcome.time = start.elapsed();
            match result {
                Err(Failure::Refused(e)) if case.diverges && e.kind() == ErrorKind::Divergent => {
                    outcome.by_status = Some(Verdict::Passed);
                }
                Err(Failure::Refused(e)) if is_guard(&e, case, case.tolerance) => {
                    outcome.by_status = Some(Verdict::PastRounding);
                    outcome.refuse(&e, "as given");
                }
                Err(Failure::Refused(e)) => outcome.refuse(&e, "as given"),
                Err(Failure::OverBudget(points)) if !case.diverges => {
                    outcome.points = points.unwrap_or(0)
                }
                _ => {
                    outcome.by_status = Some(Verdict::Missed);
                    outcome.refusal = Some("served, though the integral diverges".into());
                }
            }
            return outcome;
        }
    };
    (outcome.points, outcome.time) = (tested.points, tested.time);
    let scaled: Vec<Scaled> = (case.kernels.iter().zip(&tested.scales))
        .map(|(&kernel, &scale)| Scaled { kernel, scale })
        .collect();
    for (index, &value) in tested.values.iter().enumerate() {
        let (kernel, product) = (index / case.products.len(), index % case.products.len());
        let allowed = case.tolerance * tested.scales[kernel];
        let reference = (product == 0).then(|| independent::reference(case, scaled[kernel]));
        let reference = reference.flatten();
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
        refer_to_library(case, 10 * budget, &scaled, &mut outcome);
    }
    if search_fewest && outcome.verdict() == Verdict::Passed {
        outcome.fewest = Some(fewest::points(case, &outcome));
    }
    outcome
}

/// Gives the integrals that lack a good reference one from the library, on another form of the pair.
fn refer_to_library(
    case: &Case,
    budget: u64,
    scaled: &[Scaled],
    outcome: &mut Outcome,
) -> Option<()> {
    let mut rng = Rng::with_seed(case.seed);
    let floor = (0.5 * case.floor()).min(case.tolerance);
    let tighter = (1e-3 * case.tolerance).max(TIGHTEST).max(floor);
    let options = |extra_degree: u32| {
        let mut options = case.options();
        options.tolerance = Some(tighter);
        options.basis_degree += extra_degree;
        options
    };
    let mut run = |parts: &_, swap, extra_degree: u32| {
        let result = integrate::over_parts(case, options(extra_degree), parts, swap, budget);
        match &result {
            Err(Failure::Refused(error)) if !is_guard(error, case, tighter) => {
                outcome.refuse(error, &format!("as a reference at {tighter:.0e}"));
            }
            _ => {}
        }
        result.ok()
    };
    // By their ids the library refuses the children unless they conform.
    let conforming = [[true, false], [false, true]]
        .into_iter()
        .find_map(|halved| {
            let children =
                parts::split(&case.pair, halved).filter(|_| case.pair.meeting.is_some())?;
            let mut options = options(1);
            options.contacts = Contacts::ByIds;
            integrate::over_parts(case, options, &children, false, budget).ok()
        });
    let halves = parts::split(&case.pair, [true; 2])
        .filter(|_| case.pair.dim() < 3 && (!case.pair.flat || rng.u8(..3) == 0));
    let (method, first) = if let Some(sum) = conforming {
        (Method::Conforming, sum)
    } else if let Some(sum) = halves.and_then(|halves| run(&halves, false, 1)) {
        (Method::Split, sum)
    } else {
        let renumbered = parts::renumbered(&case.pair, &mut rng);
        (Method::Swapped, run(&renumbered, true, 1)?)
    };
    // Near the tightest tolerance there is no room below, so a second opinion measures the error.
    let second = match tighter <= 0.5 * MARGIN * case.tolerance {
        true => None,
        false => Some(run(&parts::renumbered(&case.pair, &mut rng), false, 3)?),
    };
    let noises: Vec<f64> = scaled
        .iter()
        .map(|&s| independent::noise(case, s))
        .collect();
    for (index, comparison) in outcome.comparisons.iter_mut().enumerate() {
        let value = first.values[index];
        let doubt = noises[index / case.products.len()]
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
