//! Judges both calls on one curved pair.

use super::calls;
use super::case::{Call, CurvedCase};
use super::element::lattice;
use super::pair::Family;
use super::part::shape;
use super::reference::{LEVELS, Rules, couples};
use crate::check::{Comparison, MARGIN, Method, Outcome, Reference, Verdict};
use crate::integrate::Failure;
use crate::{Complex, Vector, modulus};
use pyraquad::limits::MIN_TOLERANCE;
use pyraquad::{Cell, Workspace};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A reference aims at this part of the tolerance.
const TIGHTER: f64 = 0.01;
/// It may have this many times the points of the budget.
const REFERENCE_BUDGET: u64 = 4;

/// Keeps the rules of the references, and the outcome of the call that has not been asked for yet.
#[derive(Default)]
pub struct Judge {
    rules: Rules,
    workspace: Workspace,
    waiting: Option<((u64, u64, Call), Outcome)>,
}

/// Local matrices that are far better than the tolerance.
struct Truth {
    method: Method,
    values: Vec<Complex>,
    scales: Vec<f64>,
    /// Their own error, in units of the allowed error.
    doubt: f64,
}

impl Judge {
    /// The outcome has a comparison for the worst integral of each component. Both calls are skipped if the
    /// points are past the budget. A panic counts as a refusal.
    pub fn check(&mut self, case: &CurvedCase, budget: u64) -> Outcome {
        let key = |call| (case.number, case.tolerance.to_bits(), call);
        if let Some((_, outcome)) = self.waiting.take().filter(|own| own.0 == key(case.call)) {
            return outcome;
        }
        let judged = catch_unwind(AssertUnwindSafe(|| self.judge(case, budget)));
        let [points, matrices] = judged.unwrap_or_else(|_| {
            *self = Self::default();
            [(); 2].map(|()| Outcome {
                refusal: Some("a panic".into()),
                ..Outcome::default()
            })
        });
        if case.call == Call::Matrices {
            return matrices;
        }
        self.waiting = Some((key(Call::Matrices), matrices));
        points
    }

    fn judge(&mut self, case: &CurvedCase, budget: u64) -> [Outcome; 2] {
        let (mut outcomes, mut tested) = (<[Outcome; 2]>::default(), [None, None]);
        let start = std::time::Instant::now();
        match calls::points(case, &mut self.workspace, (case.tolerance, false), budget) {
            Ok((sums, points, time)) => {
                (outcomes[0].points, outcomes[0].time) = (points, time);
                tested[0] = Some(sums.values());
            }
            Err(failure) => {
                outcomes[0].time = start.elapsed();
                match failure {
                    Failure::Refused(error) => outcomes[0].refuse(&error, "as given"),
                    Failure::OverBudget(points) => {
                        outcomes[0].points = points.unwrap_or(0);
                        return outcomes;
                    }
                }
            }
        }
        let start = std::time::Instant::now();
        match calls::matrices(case, &mut self.workspace) {
            Ok((values, time)) => (tested[1], outcomes[1].time) = (Some(values), time),
            Err(error) => {
                outcomes[1].time = start.elapsed();
                outcomes[1].refuse(&error, "as given");
            }
        }
        if tested == [None, None] {
            return outcomes;
        }
        let truth = self.truth(case, budget.saturating_mul(REFERENCE_BUDGET));
        for (at, call) in [Call::Points, Call::Matrices].into_iter().enumerate() {
            match (&tested[at], &truth) {
                (Some(values), Some(truth)) => {
                    outcomes[at].comparisons = compare(case, call, values, truth)
                }
                (Some(_), None) => outcomes[at].by_status = Some(Verdict::Unchecked),
                (None, _) => {}
            }
        }
        outcomes
    }

    fn truth(&mut self, case: &CurvedCase, budget: u64) -> Option<Truth> {
        let fixed = self.by_fixed_degrees(case, budget);
        if fixed.as_ref().is_some_and(|truth| truth.doubt <= MARGIN) {
            return fixed;
        }
        let tighter = (TIGHTER * case.tolerance)
            .max(MIN_TOLERANCE)
            .max(0.1 * case.floor());
        let Ok((sums, ..)) = calls::points(case, &mut self.workspace, (tighter, true), budget)
        else {
            return fixed;
        };
        Some(Truth {
            method: Method::Points,
            values: sums.values(),
            scales: sums.scales(),
            doubt: tighter / case.tolerance,
        })
    }

    /// Raises the degrees until two levels agree. The doubt is their difference.
    fn by_fixed_degrees(&mut self, case: &CurvedCase, budget: u64) -> Option<Truth> {
        let couples = couples(case)?;
        let method = match case.family {
            Family::MatchingGap => Method::Layers,
            _ if couples.len() == 1 => Method::Fixed,
            _ => Method::FixedOnParts,
        };
        let first = (-case.tolerance.log10() / 3.0) as usize;
        let mut last: Option<Truth> = None;
        for level in first..LEVELS.len() {
            let Some(sums) = self.rules.sums(case, &couples, level, budget) else {
                break;
            };
            let mut truth = Truth {
                method,
                values: sums.values(),
                scales: sums.scales(),
                doubt: 0.0,
            };
            truth.doubt = last.map_or(f64::INFINITY, |last| {
                let changes = compare(case, Call::Points, &last.values, &truth);
                changes
                    .iter()
                    .filter_map(Comparison::ratio)
                    .fold(0.0, f64::max)
            });
            if truth.doubt <= TIGHTER {
                return Some(truth);
            }
            last = Some(truth);
        }
        last
    }
}

/// Functions of the space, by their values at its nodes: the Lagrange basis, and for the points, whose
/// promise is for any function that is bounded by one, also a constant, ramps and Chebyshev polynomials.
fn functions(case: &CurvedCase, call: Call, cell: Cell) -> Vec<Vec<f64>> {
    if cell == Cell::POINT || case.degree == 0 {
        return vec![vec![1.0]];
    }
    let (nodes, dim) = (
        lattice(cell, case.pair.convention, case.degree as usize),
        cell.dim(),
    );
    let unit = |i: usize| (0..nodes.len()).map(|j| f64::from(i == j)).collect();
    let mut functions = Vec::from_iter((0..nodes.len()).map(unit));
    if call == Call::Points {
        let mut add = |f: &dyn Fn(&Vector) -> f64| functions.push(nodes.iter().map(f).collect());
        let chebyshev =
            |t: f64| (f64::from(case.degree) * (2.0 * t - 1.0).clamp(-1.0, 1.0).acos()).cos();
        add(&|_| 1.0);
        for c in 0..dim {
            add(&|t| chebyshev(t[c]));
            add(&|t| t[c].powi(case.degree as i32));
        }
        match shape(cell).is_simplex() {
            true => add(&|t| chebyshev(t.sum())),
            false => add(&|t| (0..dim).map(|c| chebyshev(t[c])).product()),
        }
    }
    functions
}

fn compare(case: &CurvedCase, call: Call, values: &[Complex], truth: &Truth) -> Vec<Comparison> {
    assert_eq!(values.len(), truth.values.len());
    let [left, right] = case.cells().map(|cell| functions(case, call, cell));
    let size = values.len() / truth.scales.len();
    let integrals = |matrix: &[Complex]| {
        let mut integrals = Vec::new();
        for psi in &right {
            let times =
                |row: &[Complex], f: &[f64]| row.iter().zip(f).map(|(a, b)| a * b).sum::<Complex>();
            let column = Vec::from_iter(matrix.chunks(psi.len()).map(|row| times(row, psi)));
            integrals.extend(left.iter().map(|phi| times(&column, phi)));
        }
        integrals
    };
    let worst = |(c, scale): (usize, &f64)| {
        let [own, right] = [values, &truth.values].map(|all| integrals(&all[c * size..][..size]));
        let error = |(own, right): &(Complex, Complex)| modulus(own - right);
        let worst = own
            .into_iter()
            .zip(right)
            .max_by(|a, b| error(a).total_cmp(&error(b)));
        let (value, right) = worst.expect("a matrix has an entry");
        Comparison {
            value,
            allowed: case.tolerance * scale,
            reference: Some(Reference {
                method: truth.method,
                value: right,
                doubt: truth.doubt,
            }),
        }
    };
    truth.scales.iter().enumerate().map(worst).collect()
}
