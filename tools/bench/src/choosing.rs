//! What it costs to choose the degrees for a tolerance.

use crate::Result;
use crate::clock::{self, Effort, Job};
use crate::kernel::{Arithmetic, Kind};
use crate::library::{self, Source};
use crate::mesh::MESHES;
use crate::problem::Problem;
use crate::sum::{self, MAX_ENTRIES};
use crate::targets::{Bound, Target};
use crate::text::number;
use pyraquad::Degrees;
use std::hint::black_box;

/// Choosing takes the same steps at any tolerance. At this one the points are too few to hide it.
const LOOSE: f64 = 1e-2;

/// Seconds for a whole mesh.
#[derive(Default)]
struct Times {
    /// `Scheme::points` with fixed degrees that give as many points as the tolerance.
    mapping: f64,
    /// What the tolerance adds to that.
    added: f64,
    summing: f64,
}

/// On triangles, and on quadrilaterals that are not affine.
pub fn targets(effort: Effort) -> Result<Vec<Target>> {
    let mut targets = Vec::new();
    for (mesh, [loose, tight]) in [(0, [0, 0]), (3, [1, 7])] {
        let (name, mesh) = (MESHES[mesh].0, MESHES[mesh].2());
        let problem = &Problem::new(&mesh, Kind::Single, false);
        let choosing = times(problem, LOOSE, loose, effort)?.added;
        let Times {
            mapping,
            added,
            summing,
        } = times(problem, 1e-8, tight, effort)?;
        let [choice, map, sum, all] = [choosing, mapping, summing, added]
            .map(|time| number(1e9 * time / problem.pairs.len() as f64));
        let share = |measure: String, time: f64, note: String| {
            let percent = 100.0 * time / (mapping + summing);
            Target::new(measure, Bound::AtMost(10.0), percent, "%", note)
        };
        targets.extend([
            share(
                format!("What a tolerance adds to mapping the rule and summing 1/r: {name}, 1e-8"),
                added,
                format!("a pair: {all} ns added, {map} ns to look up and map, {sum} ns to sum"),
            ),
            share(
                format!("Of that, the choice of degrees alone: {name}"),
                choosing,
                format!(
                    "{choice} ns, which is {}% of the sum without the mapping",
                    number(100.0 * choosing / summing)
                ),
            ),
        ]);
    }
    Ok(targets)
}

/// The fixed radial and apex degree is `degree`, which should be about the tolerance's.
fn times(problem: &Problem, tolerance: f64, degree: u32, effort: Effort) -> Result<Times> {
    let chosen = || library::options(problem, tolerance);
    let fixed = |angular| {
        let mut options = chosen();
        options.tolerance = None;
        options.degrees = Degrees {
            radial: Some(degree),
            apex: Some(degree),
            angular: Some(angular),
        };
        options
    };
    let mut total = Times::default();
    for (contact, pairs) in &problem.contacts {
        let pass = |source: &mut Source| -> Result<usize> {
            pairs
                .iter()
                .map(|&pair| source.visit(problem.pairs[pair], |rows| _ = black_box(rows)))
                .sum()
        };
        let count =
            |options| Ok::<_, crate::Error>(pass(&mut Source::new(options, false)?)? as f64);
        let points = count(chosen())?;
        let mut above = 1;
        while count(fixed(above))? <= points {
            above += 1;
        }
        let (fewer, more) = (count(fixed(above - 1))?, count(fixed(above))?);
        let mut jobs: Vec<Job> = Vec::new();
        for options in [chosen(), fixed(above - 1), fixed(above)] {
            let mut source = Source::new(options, false)?;
            jobs.push(Box::new(move || pass(&mut source).map(drop)));
        }
        let mut source = Source::new(chosen(), false)?;
        jobs.push(Box::new(move || {
            for &pair in pairs {
                let mut moments = [0.0; MAX_ENTRIES];
                source.visit(problem.pairs[pair], |rows| {
                    sum::add_moments(
                        &problem.kernel(pair, Arithmetic::EXACT),
                        contact.cells,
                        false,
                        rows,
                        black_box(&mut moments),
                    );
                })?;
            }
            Ok(())
        }));
        let times = clock::best_times(&mut jobs, 12 * effort.rounds)?;
        let plain = times[1] + (times[2] - times[1]) * (points - fewer) / (more - fewer);
        total.added += times[0] - plain;
        total.mapping += plain;
        total.summing += times[3] - times[0];
    }
    Ok(total)
}
