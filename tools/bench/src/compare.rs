//! Points, error and time of every method on one problem.

use crate::baseline::{self, Step};
use crate::clock::{self, Effort, Job};
use crate::kernel::{KINDS, Kind};
use crate::mesh::Contact;
use crate::problem::{Method, Problem, Reference, assemble};
use crate::{Result, library};
use pyraquad::Scheme;

/// Which problem.
#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    pub mesh: &'static str,
    pub kind: Kind,
    pub linear: bool,
}

impl Key {
    pub fn kernel(self) -> &'static str {
        KINDS[self.kind as usize].0
    }

    pub fn basis(self) -> &'static str {
        if self.linear { "linear" } else { "constant" }
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}, {}, {}", self.mesh, self.kernel(), self.basis())
    }
}

/// Points and seconds are for one element with all that touch it. The error is the worst pair's.
#[derive(Clone, Copy, Default)]
pub struct Figures {
    pub points: f64,
    pub error: f64,
    pub seconds: f64,
}

/// The pairs of one contact.
pub struct Share {
    pub contact: Contact,
    pub baseline: Step,
    /// The mean over the pairs.
    pub points: f64,
}

pub struct Row {
    pub key: Key,
    pub accuracy: f64,
    pub baseline: Figures,
    pub points: Figures,
    pub matrix: Figures,
    pub shares: Vec<Share>,
}

impl Row {
    /// If not, the baseline's figures are those of its largest rule.
    pub fn baseline_arrives(&self) -> bool {
        self.baseline.error <= self.accuracy
    }

    pub fn keeps_promise(&self) -> bool {
        self.points.error.max(self.matrix.error) <= self.accuracy
    }
}

/// The figures but for the time, and the mean points of each contact.
fn judge(
    problem: &Problem,
    reference: &Reference,
    method: &mut Method,
) -> Result<(Figures, Vec<f64>)> {
    let (mut figures, mut means) = (Figures::default(), Vec::new());
    for (_, pairs) in &problem.contacts {
        let mut total = 0.0;
        for &pair in pairs {
            let (error, points) = reference.judge(method, pair)?;
            (figures.error, total) = (figures.error.max(error), total + points as f64);
        }
        figures.points += total / problem.mesh.rows.len() as f64;
        means.push(total / pairs.len() as f64);
    }
    Ok((figures, means))
}

/// A row for each accuracy, which is also the library's tolerance.
pub fn rows(key: Key, problem: &Problem, accuracies: &[f64], effort: Effort) -> Result<Vec<Row>> {
    let finest = accuracies.iter().copied().fold(1.0, f64::min);
    let reference = Reference::new(problem, finest)?;
    let ladders = (0..problem.contacts.len())
        .map(|contact| baseline::ladder(problem, &reference, contact, finest, effort));
    let ladders = ladders.collect::<Result<Vec<_>>>()?;
    let row = |&accuracy: &f64| {
        let steps: Vec<Step> = ladders
            .iter()
            .map(|ladder| baseline::cheapest(ladder, accuracy))
            .collect();
        row(key, problem, &reference, accuracy, &steps, effort)
    };
    accuracies.iter().map(row).collect()
}

fn row(
    key: Key,
    problem: &Problem,
    reference: &Reference,
    accuracy: f64,
    steps: &[Step],
    effort: Effort,
) -> Result<Row> {
    let (options, elements) = (
        || library::options(problem, accuracy),
        problem.mesh.rows.len() as f64,
    );
    let scheme = Scheme::new(options())?;
    let mut ours = [
        library::points(problem, options(), !problem.mesh.is_surface())?,
        library::matrix(problem, &scheme)?,
    ];
    let (points, means) = judge(problem, reference, &mut ours[0])?;
    let (matrix, _) = judge(problem, reference, &mut ours[1])?;
    let mut row = Row {
        key,
        accuracy,
        baseline: Figures::default(),
        points,
        matrix,
        shares: Vec::new(),
    };

    let mut jobs: Vec<Job> = Vec::new();
    for mut method in ours {
        jobs.push(Box::new(move || {
            assemble(&mut method, 0..problem.pairs.len())
        }));
    }
    // A fixed rule costs the same on every pair of its contact, so a long pass is cut short and scaled.
    let mut factors = Vec::new();
    for (((contact, pairs), &step), points) in problem.contacts.iter().zip(steps).zip(means) {
        let timed = &pairs[..(effort.points / 4 / step.points).clamp(1, pairs.len())];
        let mut method = baseline::method(problem, *contact, step.order)?;
        jobs.push(Box::new(move || {
            assemble(&mut method, timed.iter().copied())
        }));
        factors.push(pairs.len() as f64 / timed.len() as f64);
        row.baseline.points += (pairs.len() * step.points) as f64 / elements;
        row.baseline.error = row.baseline.error.max(step.error);
        row.shares.push(Share {
            contact: *contact,
            baseline: step,
            points,
        });
    }
    let times = clock::best_times(&mut jobs, effort.rounds)?;
    (row.points.seconds, row.matrix.seconds) = (times[0] / elements, times[1] / elements);
    row.baseline.seconds = times[2..]
        .iter()
        .zip(factors)
        .map(|(time, factor)| time * factor)
        .sum::<f64>()
        / elements;
    Ok(row)
}
