//! Time to a given accuracy over the touching pairs of meshes, against Sauter-Schwab rules.

mod baseline;
mod choosing;
mod clock;
mod compare;
mod hit;
mod kernel;
mod lanes;
mod library;
mod mesh;
mod obj;
mod overhead;
mod page;
mod problem;
mod real;
mod report;
mod sauter_schwab;
mod shapes;
mod sum;
mod targets;
#[cfg(test)]
mod tests;
mod text;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use clock::Effort;
use compare::{Key, Row};
use kernel::{KINDS, Kind};
use mesh::{MESHES, Mesh};
use problem::{Problem, assemble};
use std::process::ExitCode;
use std::time::{Duration, Instant};
use targets::Target;

type Error = Box<dyn std::error::Error>;
type Result<T> = std::result::Result<T, Error>;

const ACCURACIES: [f64; 3] = [1e-3, 1e-6, 1e-10];

type Part = fn(Effort) -> Result<Vec<Target>>;
/// The measurements other than the comparison on meshes.
const PARTS: [(&str, Part); 8] = [
    ("hit", hit::targets),
    ("building", overhead::building),
    ("growth", overhead::growth),
    ("choosing", choosing::targets),
    ("shapes", |_| shapes::targets()),
    ("nonconforming", real::nonconforming),
    ("conforming", real::conforming),
    ("rounded", real::rounded),
];

/// Measures pyraquad against its targets and against Sauter-Schwab rules. Build it with --release.
/// Fails if an error is above its tolerance or a pair is refused, but not if a target is missed.
///
/// Names may be lists with commas. A choice of mesh, kernel, basis or accuracy implies --part meshes.
/// With --obj only the files are run, and the parts that are named.
#[derive(Parser)]
struct Request {
    /// Run everything, and refresh the tables and the plot of docs/benchmarks.md
    #[arg(long)]
    write: bool,
    /// Every eighth element, fewer repeats, and volumes only to 1e-6
    #[arg(long)]
    quick: bool,
    /// List the points of every contact, not only where the baseline has fewer
    #[arg(long)]
    contacts: bool,
    /// Only these measurements
    #[arg(long = "part", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(["meshes"].into_iter().chain(PARTS.map(|part| part.0))))]
    parts: Vec<String>,
    /// Only these meshes
    #[arg(long = "mesh", value_delimiter = ',', value_parser = MESHES.map(|mesh| mesh.0))]
    meshes: Vec<String>,
    /// Only these kernels
    #[arg(long = "kernel", value_delimiter = ',', value_parser = KINDS.map(|kind| kind.0))]
    kernels: Vec<String>,
    /// Only these bases
    #[arg(long = "basis", value_delimiter = ',', value_parser = ["constant", "linear"])]
    bases: Vec<String>,
    /// In place of 1e-3, 1e-6 and 1e-10
    #[arg(long)]
    accuracy: Option<f64>,
    /// Only run these methods, two seconds a row, for a profiler
    #[arg(long, value_delimiter = ',', value_parser = ["points", "matrix"])]
    profile: Vec<String>,
    #[command(flatten)]
    files: real::Files,
}

impl Request {
    fn read() -> Result<Self> {
        let mut request = Self::parse();
        let lists = [
            &request.meshes,
            &request.kernels,
            &request.bases,
            &request.profile,
        ];
        let has_files = !request.files.paths.is_empty();
        if (request.accuracy.is_some() && !has_files) || lists.iter().any(|list| !list.is_empty()) {
            request.parts.push("meshes".into());
        }
        let is_partial = request.quick || has_files || !request.parts.is_empty();
        if request.write && (is_partial || cfg!(debug_assertions)) {
            return Err("--write needs the whole run, built with --release".into());
        }
        Ok(request)
    }

    fn runs(&self, part: &str) -> bool {
        let only_files = self.parts.is_empty() && !self.files.paths.is_empty();
        !only_files && allows(&self.parts, part)
    }

    fn accuracies(&self) -> Vec<f64> {
        self.accuracy.map_or(ACCURACIES.into(), |one| vec![one])
    }

    fn effort(&self) -> Effort {
        match self.quick {
            true => Effort {
                rounds: 2,
                points: 4_000_000,
            },
            false => Effort {
                rounds: 5,
                points: 40_000_000,
            },
        }
    }

    /// The problems to run on one mesh.
    fn keys(&self, name: &'static str, mesh: &Mesh) -> Vec<Key> {
        let kinds = KINDS
            .iter()
            .filter(|(_, kind)| mesh.is_surface() || *kind == Kind::Single);
        let keys = kinds.flat_map(|&(_, kind)| {
            [false, true].map(|linear| Key {
                mesh: name,
                kind,
                linear,
            })
        });
        keys.filter(|key| allows(&self.kernels, key.kernel()) && allows(&self.bases, key.basis()))
            .collect()
    }

    fn rows(&self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for (name, _, make) in MESHES
            .into_iter()
            .filter(|mesh| allows(&self.meshes, mesh.0))
        {
            let mut mesh = make();
            mesh.rows = mesh
                .rows
                .into_iter()
                .step_by(if self.quick { 8 } else { 1 })
                .collect();
            for key in self.keys(name, &mesh) {
                let mut accuracies = self.accuracies();
                if self.write && page::PLOTTED.contains(&key) {
                    accuracies = page::ACCURACIES.into();
                } else if self.quick && !mesh.is_surface() && accuracies == ACCURACIES {
                    accuracies.pop();
                }
                let (problem, start) = (Problem::new(&mesh, key.kind, key.linear), Instant::now());
                let result = match self.profile[..] {
                    [] => compare::rows(key, &problem, &accuracies, self.effort())
                        .map(|new| rows.extend(new)),
                    _ => accuracies
                        .iter()
                        .try_for_each(|&accuracy| self.spin(&problem, accuracy)),
                };
                result.map_err(|error| format!("{key}: {error}"))?;
                eprintln!("{key}: done in {:.1?}", start.elapsed());
            }
        }
        if rows.is_empty() && self.profile.is_empty() {
            return Err("volumes have only the kernel `single`".into());
        }
        Ok(rows)
    }

    /// Gives a profiler one method and nothing else.
    fn spin(&self, problem: &Problem, accuracy: f64) -> Result<()> {
        let options = || library::options(problem, accuracy);
        let scheme = pyraquad::Scheme::new(options())?;
        for name in &self.profile {
            let mut method = match name.as_str() {
                "points" => library::points(problem, options(), !problem.mesh.is_surface())?,
                _ => library::matrix(problem, &scheme)?,
            };
            let (start, mut best) = (Instant::now(), f64::INFINITY);
            while start.elapsed() < Duration::from_secs(2) {
                let job = Box::new(|| assemble(&mut method, 0..problem.pairs.len()));
                best = best.min(clock::best_times(&mut [job], 1)?[0]);
            }
            let time = text::number(1e9 * best / problem.pairs.len() as f64);
            println!("{name} at {accuracy:.0e}: {time} ns a pair");
        }
        Ok(())
    }
}

/// An empty list allows all.
fn allows(list: &[String], name: &str) -> bool {
    list.is_empty() || list.iter().any(|listed| listed == name)
}

fn run() -> Result<()> {
    let request = Request::read()?;
    let all = if request.runs("meshes") {
        request.rows()?
    } else {
        Vec::new()
    };
    let rows: Vec<&Row> = all
        .iter()
        .filter(|row| request.accuracies().contains(&row.accuracy))
        .collect();
    let mut targets = targets::of_rows(&rows, &all);
    for (name, part) in PARTS.into_iter().filter(|part| request.runs(part.0)) {
        targets.extend(part(request.effort()).map_err(|error| format!("{name}: {error}"))?);
    }
    targets.extend(request.files.targets(request.accuracy)?);
    let mut sections = Vec::new();
    if !rows.is_empty() {
        sections.push(("meshes", report::meshes(&rows)));
        sections.push(("contacts", report::contacts(&rows, request.contacts)));
        sections.push(("summary", report::summary(&rows, &request.accuracies())));
    }
    if !targets.is_empty() {
        sections.push(("targets", targets::table(&targets)));
    }
    sections.iter().for_each(|(_, text)| println!("{text}"));
    if let Some(row) = all.iter().find(|row| !row.keeps_promise()) {
        return Err(format!(
            "{}: the error is above the tolerance {:.0e}",
            row.key, row.accuracy
        )
        .into());
    }
    if let Some(failed) = targets.iter().find(|target| target.value.is_none()) {
        return Err(format!("{}: {}", failed.measure, failed.note).into());
    }
    if request.write {
        page::write(&sections, &all)
    } else {
        Ok(())
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
