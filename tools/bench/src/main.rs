//! Time to a given accuracy over the touching pairs of meshes, against Sauter-Schwab rules.

mod assembly;
mod baseline;
mod call;
mod choosing;
mod clock;
mod compare;
mod csv;
mod heap;
mod hit;
mod kernel;
mod lanes;
mod library;
mod mesh;
mod obj;
mod overhead;
mod page;
mod problem;
mod quadratic;
mod readme;
mod real;
mod report;
mod sauter_schwab;
mod shapes;
mod sum;
mod targets;
#[cfg(test)]
mod tests;
mod text;

use call::{Arrays, Call, List};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use clock::{Effort, Job};
use compare::{Key, Row, Scope};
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
/// The targets of the mesh call that the comparison on meshes does not decide.
const MESH_PARTS: [(&str, Part); 6] = [
    ("curved", assembly::curved),
    ("layers", assembly::layers),
    ("near", assembly::near),
    ("cache", |_| assembly::cache()),
    ("growth", assembly::growth),
    ("threads", assembly::threads),
];
/// The same for the calls on one pair. A line here gives a new part its `--part`, its output and its lines
/// in the CSV file.
const PARTS: &[(&str, Part)] = &[
    ("hit", hit::targets),
    ("building", overhead::building),
    ("choosing", choosing::targets),
    ("shapes", |_| shapes::targets()),
    ("nonconforming", real::nonconforming),
    ("conforming", real::conforming),
    ("rounded", real::rounded),
    ("gmsh", real::gmsh),
    ("refusals", real::refusals),
];

/// The parts that `mesh` stands for.
fn mesh_part_names() -> impl Iterator<Item = &'static str> {
    let gains = assembly::GAIN_PARTS.map(|part| part.0);
    gains.into_iter().chain(MESH_PARTS.map(|part| part.0))
}

fn part_names() -> impl Iterator<Item = &'static str> {
    ["meshes", "mesh"]
        .into_iter()
        .chain(mesh_part_names())
        .chain(PARTS.iter().map(|part| part.0))
        .chain(["file", "slowest"])
}

/// Measures pyraquad against its targets and against Sauter-Schwab rules. Build it with --release.
/// Fails if an error is above its tolerance or a pair is refused, but not if a target is missed.
///
/// Names may be lists with commas. A choice of mesh, kernel, basis or accuracy implies --part meshes.
/// With --obj and without --write, only the files are run, and the parts that are named.
#[derive(Parser)]
struct Request {
    /// Run everything, and refresh docs/benchmarks.csv, the plot, and the tables of the README and the manual
    #[arg(long)]
    write: bool,
    /// Every eighth element, fewer repeats, and volumes only to 1e-6
    #[arg(long)]
    quick: bool,
    /// List the points of every contact, not only where the baseline has fewer
    #[arg(long)]
    contacts: bool,
    /// Only these measurements. `meshes` is the whole comparison. `mesh` is every target of the mesh
    /// call, and stands for the parts from `gains` to `threads`
    #[arg(long = "part", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(part_names()))]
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
    #[arg(long, value_delimiter = ',', value_parser = ["mesh", "callback", "matrix", "points"])]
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
        if request.names("mesh") {
            request.parts.extend(mesh_part_names().map(String::from));
        }
        if !has_files && (request.names("file") || request.names("slowest")) {
            return Err("the parts `file` and `slowest` need --obj".into());
        }
        let is_partial = request.quick || request.accuracy.is_some() || !request.parts.is_empty();
        if request.write && (is_partial || cfg!(debug_assertions)) {
            return Err("--write needs the whole run, built with --release".into());
        }
        Ok(request)
    }

    fn names(&self, part: &str) -> bool {
        self.parts.iter().any(|named| named == part)
    }

    fn has_only_files(&self) -> bool {
        !self.write && self.parts.is_empty() && !self.files.paths.is_empty()
    }

    fn runs(&self, part: &str) -> bool {
        !self.has_only_files() && allows(&self.parts, part)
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
                points: 8_000_000,
            },
        }
    }

    /// Those, and what the plot and the README need of one problem.
    fn accuracies_of(&self, key: Key, mesh: &Mesh) -> Vec<f64> {
        let mut all = self.accuracies();
        if self.write && page::PLOTTED.contains(&key) {
            all.extend(page::ACCURACIES);
        }
        if self.accuracy.is_none() && readme::shows(key) {
            all.extend(readme::TOLERANCES);
        }
        if self.accuracy.is_none() && self.quick && !mesh.is_surface() {
            all.pop();
        }
        all.sort_by(|a, b| b.total_cmp(a));
        all.dedup();
        all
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
                let accuracies = self.accuracies_of(key, &mesh);
                let (problem, start) = (Problem::new(&mesh, key.kind, key.linear), Instant::now());
                let new = compare::rows(key, &problem, &accuracies, Scope::All, self.effort());
                rows.extend(new.map_err(|error| format!("{key}: {error}"))?);
                eprintln!("{key}: done in {:.1?}", start.elapsed());
            }
        }
        if rows.is_empty() {
            return Err("volumes have only the kernel `single`".into());
        }
        Ok(rows)
    }

    /// Gives a profiler the methods and nothing else, on the files if there are any.
    fn profile(&self) -> Result<()> {
        let mut meshes = Vec::new();
        for path in &self.files.paths {
            meshes.push(("file", obj::open(path)?.0));
        }
        if meshes.is_empty() {
            let chosen = MESHES.iter().filter(|mesh| allows(&self.meshes, mesh.0));
            meshes.extend(chosen.map(|(name, _, make)| (*name, make())));
        }
        for (name, mesh) in &meshes {
            for key in self.keys(name, mesh) {
                let problem = Problem::new(mesh, key.kind, key.linear);
                for accuracy in self.accuracies() {
                    for method in &self.profile {
                        if method != "callback" || key.kind == Kind::Single {
                            let time = text::number(1e6 * spin(method, &problem, accuracy)?);
                            println!("{key}, {accuracy:.0e}: {method} {time} µs an element");
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// Runs one method for two seconds, and returns its best time for one element.
fn spin(name: &str, problem: &Problem, accuracy: f64) -> Result<f64> {
    let repeat = |job: Job, elements: usize| {
        let (start, mut best, jobs) = (Instant::now(), f64::INFINITY, &mut [job]);
        while start.elapsed() < Duration::from_secs(2) {
            best = best.min(clock::best_times(jobs, 1)?[0]);
        }
        Ok(best / elements as f64)
    };
    if let "mesh" | "callback" = name {
        let (scheme, rows) = (call::scheme(accuracy)?, problem.mesh.call_rows());
        let mesh = scheme.mesh(Arrays::of(problem.mesh).lend())?;
        let operator = match name {
            "mesh" => call::built_in(problem)?,
            _ => call::callback(accuracy)?,
        };
        let list = List::new(&problem.mesh.touching(&rows));
        let mut call = Call::new(mesh.space(problem.linear.into()), operator, &list)?;
        return repeat(Box::new(|| call.run()), rows.len());
    }
    let options = || library::options(problem, accuracy);
    let scheme = pyraquad::Scheme::new(options())?;
    let mut method = match name {
        "points" => library::points(problem, options(), !problem.mesh.is_surface())?,
        _ => library::matrix(problem, &scheme)?,
    };
    let job = Box::new(|| assemble(&mut method, 0..problem.pairs.len()));
    repeat(job, problem.mesh.rows.len())
}

/// An empty list allows all.
fn allows(list: &[String], name: &str) -> bool {
    list.is_empty() || list.iter().any(|listed| listed == name)
}

fn run() -> Result<()> {
    let request = Request::read()?;
    if !request.profile.is_empty() {
        return request.profile();
    }
    let (compares, effort) = (request.runs("meshes"), request.effort());
    let mut all = if compares {
        request.rows()?
    } else {
        Vec::new()
    };
    for part in assembly::GAIN_PARTS {
        if !compares && request.runs(part.0) {
            all.extend(assembly::rows(part, effort)?);
        }
    }
    let rows: Vec<&Row> = all
        .iter()
        .filter(|row| request.accuracies().contains(&row.accuracy))
        .collect();
    let of = |part, targets: Vec<Target>| targets.into_iter().map(move |target| (part, target));
    let run_parts = |parts: &[(&'static str, Part)]| -> Result<Vec<_>> {
        let mut targets = Vec::new();
        for &(name, part) in parts.iter().filter(|part| request.runs(part.0)) {
            let start = Instant::now();
            let new = part(effort).map_err(|error| format!("{name}: {error}"))?;
            targets.extend(of(name, new));
            eprintln!("{name}: done in {:.1?}", start.elapsed());
        }
        Ok(targets)
    };
    let mut targets: Vec<_> = of("gains", assembly::gains(&rows)).collect();
    targets.extend(run_parts(&MESH_PARTS)?);
    for path in &request.files.paths {
        if !request.names("slowest") || request.names("file") {
            targets.push(("file", assembly::file(path, request.accuracy, effort)?));
        }
    }
    if compares {
        targets.extend(of("meshes", targets::of_rows(&rows)));
    }
    targets.extend(run_parts(PARTS)?);
    if request.has_only_files() || request.names("slowest") {
        targets.extend(of("slowest", request.files.targets(request.accuracy)?));
    }

    let summary = report::summary(&rows, &request.accuracies());
    let readme = readme::figures(&all).unwrap_or_default();
    println!("{}", page::machine());
    if compares {
        println!("{}", report::meshes(&rows));
        println!("{}", report::contacts(&rows, request.contacts));
        println!("{summary}\n{readme}");
    }
    if !targets.is_empty() {
        println!("{}", targets::table(targets.iter().map(|named| &named.1)));
    }
    if let Some(row) = all.iter().find(|row| !row.keeps_promise()) {
        return Err(format!(
            "{}: the error is above the tolerance {:.0e}",
            row.key, row.accuracy
        )
        .into());
    }
    if let Some((_, failed)) = targets.iter().find(|named| named.1.value.is_none()) {
        return Err(format!("{}: {}", failed.measure, failed.note).into());
    }
    if request.write {
        let csv = csv::text(&all, &targets);
        page::write(&page::repository(), [&readme, &summary], &csv, &all)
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
