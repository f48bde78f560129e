//! Points, error and time of every method on one problem.

use crate::baseline::{self, Step};
use crate::call::{self, Arrays, Call, List};
use crate::clock::{self, Effort, Job};
use crate::kernel::{Arithmetic, KINDS, Kind};
use crate::mesh::Contact;
use crate::problem::{Method, Problem, Reference, assemble};
use crate::{Result, library};
use pyraquad::{Scheme, Workspace};

/// Which problem.
#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    pub mesh: &'static str,
    pub kind: Kind,
    pub linear: bool,
}

impl Key {
    /// The one problem on which the mesh call is also run with a callback.
    pub const WITH_CALLBACK: Self = Self::linear("sphere", Kind::Single);

    pub const fn linear(mesh: &'static str, kind: Kind) -> Self {
        Self {
            mesh,
            kind,
            linear: true,
        }
    }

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

/// Which of the library's methods to run. The figures of the others stay zero.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    All,
    MeshCall,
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
    /// The mesh call with a built-in kernel. It does not tell its points.
    pub mesh: Figures,
    /// The same with a callback.
    pub callback: Figures,
    /// The seconds of `Scheme::mesh`, for one element.
    pub set_up: f64,
    /// The same for the search for touching pairs.
    pub search: f64,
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
        let ours = [self.mesh, self.callback, self.points, self.matrix];
        ours.iter().all(|ours| ours.error <= self.accuracy)
    }

    /// The mesh call with the set-up and the search before it, as the README's program has them.
    pub fn program(&self) -> Figures {
        Figures {
            seconds: self.set_up + self.search + self.mesh.seconds,
            ..self.mesh
        }
    }

    /// How many times faster than the baseline.
    pub fn gain(&self, ours: Figures) -> f64 {
        self.baseline.seconds / ours.seconds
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
pub fn rows(
    key: Key,
    problem: &Problem,
    accuracies: &[f64],
    scope: Scope,
    effort: Effort,
) -> Result<Vec<Row>> {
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
        row(key, problem, &reference, accuracy, &steps, scope, effort)
    };
    accuracies.iter().map(row).collect()
}

fn row(
    key: Key,
    problem: &Problem,
    reference: &Reference,
    accuracy: f64,
    steps: &[Step],
    scope: Scope,
    effort: Effort,
) -> Result<Row> {
    let (options, elements) = (
        || library::options(problem, accuracy),
        problem.mesh.rows.len() as f64,
    );
    let (scheme, mesh_scheme) = (Scheme::new(options())?, call::scheme(accuracy)?);
    let (arrays, rows) = (Arrays::of(problem.mesh), problem.mesh.call_rows());
    let (mesh, list) = (
        mesh_scheme.mesh(arrays.lend())?,
        List::new(&problem.mesh.touching(&rows)),
    );
    let mut row = Row {
        key,
        accuracy,
        baseline: Figures::default(),
        mesh: Figures::default(),
        callback: Figures::default(),
        set_up: 0.0,
        search: 0.0,
        points: Figures::default(),
        matrix: Figures::default(),
        shares: Vec::new(),
    };

    // Each of the first jobs has a place for its time, and the number of its elements.
    let (size, mut workspace) = (mesh.element_count(), Workspace::new());
    let mut places = vec![
        (&mut row.set_up, size as f64),
        (&mut row.search, size as f64),
    ];
    let mut jobs: Vec<Job> = vec![
        Box::new(|| Ok(mesh_scheme.mesh(arrays.lend()).map(drop)?)),
        Box::new(|| Ok(mesh.pairs(&mut workspace, 0..size, &mesh, 0.0).map(drop)?)),
    ];
    let mut operators = vec![(&mut row.mesh, call::built_in(problem)?)];
    if key == Key::WITH_CALLBACK {
        operators.push((&mut row.callback, call::callback(accuracy)?));
    }
    for (figures, operator) in operators {
        let mut call = Call::new(mesh.space(problem.linear.into()), operator, &list)?;
        figures.error = reference.worst(&mut call.results(problem), 0..problem.pairs.len())?;
        places.push((&mut figures.seconds, rows.len() as f64));
        jobs.push(Box::new(move || call.run()));
    }
    if scope == Scope::All {
        let mut points = library::points(problem, options(), !problem.mesh.is_surface())?;
        let (mut matrix, means) = (library::matrix(problem, &scheme)?, &mut Vec::new());
        (row.points, *means) = judge(problem, reference, &mut points)?;
        (row.matrix, _) = judge(problem, reference, &mut matrix)?;
        for (((contact, _), &baseline), &points) in problem.contacts.iter().zip(steps).zip(&*means)
        {
            row.shares.push(Share {
                contact: *contact,
                baseline,
                points,
            });
        }
        for (figures, mut method) in [(&mut row.points, points), (&mut row.matrix, matrix)] {
            places.push((&mut figures.seconds, elements));
            jobs.push(Box::new(move || {
                assemble(&mut method, 0..problem.pairs.len())
            }));
        }
    }
    // A fixed rule costs the same on every pair of its contact, so a long pass is cut short and scaled.
    let mut factors = Vec::new();
    for ((contact, pairs), step) in problem.contacts.iter().zip(steps) {
        let methods = baseline::methods(
            problem,
            *contact,
            step.order,
            &Arithmetic::choices(accuracy),
        )?;
        let most = effort.points / (4 * methods.len() * step.points);
        let timed = &pairs[..most.clamp(1, pairs.len())];
        factors.push((methods.len(), pairs.len() as f64 / timed.len() as f64));
        for mut method in methods {
            jobs.push(Box::new(move || {
                assemble(&mut method, timed.iter().copied())
            }));
        }
        row.baseline.points += (pairs.len() * step.points) as f64 / elements;
        row.baseline.error = row.baseline.error.max(step.error);
    }
    let mut times = clock::best_times(&mut jobs, effort.rounds)?.into_iter();
    for ((place, elements), time) in places.into_iter().zip(&mut times) {
        *place = time / elements;
    }
    for (choices, factor) in factors {
        let fastest = times.by_ref().take(choices).fold(f64::INFINITY, f64::min);
        row.baseline.seconds += fastest * factor / elements;
    }
    Ok(row)
}
