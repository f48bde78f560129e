//! The slowest near pairs of the meshes in OBJ files.

use super::{options, problem_on, refusals};
use crate::clock::{self, Job};
use crate::mesh::{Element, Mesh, Vector};
use crate::problem::{Method, assemble};
use crate::targets::{Bound, Target};
use crate::text::{self, number};
use crate::{Result, library, obj};
use pyraquad::Contacts;
use std::path::{Path, PathBuf};

const TOLERANCE: f64 = 1e-6;
/// Two elements are near if their boxes are closer than this part of the larger one's diagonal.
const REACH: f64 = 0.25;

#[derive(clap::Args)]
pub struct Files {
    /// Time the mesh call on these OBJ files and find their slowest near pairs, at 1e-6 or at --accuracy
    #[arg(long = "obj", num_args = 1.., value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// List this many of each file's slowest pairs, and as many of its refused ones
    #[arg(long, default_value_t = 5, requires = "paths", value_name = "COUNT")]
    worst: usize,
    /// Print the ids and the exact vertices of the pairs that are listed, in Basix order
    #[arg(long, requires = "paths")]
    vertices: bool,
}

/// What became of one pair.
struct Outcome {
    /// Its place in the list of near pairs.
    pair: usize,
    /// The first time may include building rules and growing the workspace.
    first_seconds: f64,
    seconds: f64,
    points: Result<usize>,
}

impl Files {
    /// Prints each file's list as soon as it is known, and returns the targets of all files.
    pub fn targets(&self, tolerance: Option<f64>) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        for path in &self.paths {
            let new = self.of_file(path, tolerance.unwrap_or(TOLERANCE));
            targets.extend(new.map_err(|error| format!("{}: {error}", path.display()))?);
        }
        Ok(targets)
    }

    fn of_file(&self, path: &Path, tolerance: f64) -> Result<Vec<Target>> {
        let (mesh, lines) = obj::read(&String::from_utf8_lossy(&std::fs::read(path)?))?;
        let pairs = near_pairs(&mesh);
        let elements = |pair: &[usize; 2]| pair.map(|e| &mesh.elements[e]);
        let problem = problem_on(pairs.iter().map(elements).collect());
        let options = options(&problem, tolerance, Contacts::ByGeometry);
        let mut method = library::points(&problem, options, false)?;

        let outcomes = (0..pairs.len()).map(|pair| attempt(&mut method, pair));
        let (done, refused): (Vec<_>, Vec<_>) = outcomes.partition(|o| o.points.is_ok());
        let total: f64 = done.iter().map(|outcome| outcome.first_seconds).sum();
        let slowest = slowest(&mut method, done, self.worst.max(1))?;

        let name = path.file_name().unwrap_or_default().display();
        let listed = || (slowest.iter().take(self.worst)).chain(refused.iter().take(self.worst));
        let label = |o: &Outcome| pairs[o.pair].map(|e| lines[e].to_string()).join(" and ");
        println!("### `{name}`: {} elements\n", mesh.elements.len());
        let rows = listed().map(|outcome| format!("{} | {}", label(outcome), outcome.cells()));
        let header = "Faces on lines | Refusal | Points | ms | First time, ms";
        println!("{}", text::table(header, 2, rows));
        for outcome in listed().filter(|_| self.vertices) {
            let [x, y] = problem.pairs[outcome.pair].map(in_full);
            println!("    lines {}\n    x: {x}\n    y: {y}\n", label(outcome));
        }

        let (count, total) = (pairs.len(), number(total));
        let measured = match (slowest.first(), refused.len()) {
            (Some(worst), 0) => Ok((1e3 * worst.seconds, format!("{count} pairs in {total} s"))),
            (_, refused) => Err(format!("{refused} of {count} pairs are refused").into()),
        };
        let measure = format!("Slowest near pair: {name}, {tolerance:.0e}");
        let mut targets = vec![Target::or_failed(
            measure,
            Bound::AtMost(50.0),
            " ms",
            measured,
        )];
        if let Some(worst) = refused
            .iter()
            .max_by(|a, b| a.seconds.total_cmp(&b.seconds))
        {
            let measure = format!("Slowest refusal: {name}, {tolerance:.0e}");
            let (bound, note) = (
                Bound::AtMost(refusals::SECONDS),
                format!("lines {}", label(worst)),
            );
            targets.push(Target::new(measure, bound, worst.seconds, " s", note));
        }
        Ok(targets)
    }
}

impl Outcome {
    fn cells(&self) -> String {
        let points = match &self.points {
            Ok(points) => format!(" | {}", number(*points as f64)),
            Err(error) => format!("{} | ", text::cell(error)),
        };
        let [warm, first] = [self.seconds, self.first_seconds].map(|time| number(1e3 * time));
        format!("{points} | {warm} | {first}")
    }
}

/// With the digits that give each coordinate back exactly.
fn in_full(element: &Element) -> String {
    let vertices: Vec<_> = element.vertices.chunks(3).collect();
    format!("ids {:?}, vertices {vertices:?}", element.ids)
}

/// Each pair once, and each element with itself.
fn near_pairs(mesh: &Mesh) -> Vec<[usize; 2]> {
    let boxes: Vec<_> = mesh.elements.iter().map(Element::bounds).collect();
    let reach: Vec<_> = boxes.iter().map(|b| REACH * (b[1] - b[0]).norm()).collect();
    let is_near = |&[x, y]: &[usize; 2]| {
        let gaps = (boxes[x][0] - boxes[y][1]).sup(&(boxes[y][0] - boxes[x][1]));
        gaps.sup(&Vector::zeros()).norm() <= reach[x].max(reach[y])
    };
    let pairs = (0..boxes.len()).flat_map(|x| (0..=x).map(move |y| [x, y]));
    pairs.filter(is_near).collect()
}

fn attempt(method: &mut Method, pair: usize) -> Outcome {
    let mut value = [0.0];
    let (points, seconds) = clock::timed(|| method(pair, &mut value));
    let points = points.and_then(|points| match value[0] {
        value if value > 0.0 && value.is_finite() => Ok(points),
        value => Err(format!("status OK, but the integral is {value}").into()),
    });
    Outcome {
        pair,
        first_seconds: seconds,
        seconds,
        points,
    }
}

/// The `count` pairs that are slowest once warm, in order. A first time bounds the warm one, so few
/// pairs are timed again.
fn slowest(method: &mut Method, mut all: Vec<Outcome>, count: usize) -> Result<Vec<Outcome>> {
    let slowest_first = |a: &Outcome, b: &Outcome| b.seconds.total_cmp(&a.seconds);
    all.sort_by(slowest_first);
    let mut kept: Vec<Outcome> = Vec::new();
    for mut outcome in all {
        if (kept.get(count - 1)).is_some_and(|last| last.seconds >= outcome.seconds) {
            break;
        }
        let job: Job = Box::new(|| assemble(method, [outcome.pair]));
        let warm = clock::best_times(&mut [job], 1)?[0];
        outcome.seconds = outcome.seconds.min(warm);
        kept.push(outcome);
        kept.sort_by(slowest_first);
        kept.truncate(count);
    }
    Ok(kept)
}

#[test]
fn near_pairs_are_found_without_ids() {
    let triangle = |z| format!("v 0 0 {z}\nv 1 0 {z}\nv 0 1 {z}\nf -3 -2 -1\n");
    let (mesh, _) = obj::read(&[0.0, 5.0, 1e-9].map(triangle).concat()).unwrap();
    assert_eq!(near_pairs(&mesh), [[0, 0], [1, 1], [2, 0], [2, 2]]);
}
