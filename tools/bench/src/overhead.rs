//! What the library costs beside the points: building, and a growing mesh.

use crate::clock::{self, Effort, Job};
use crate::kernel::Kind;
use crate::library;
use crate::mesh::{Contact, Mesh};
use crate::problem::{Problem, assemble};
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, sauter_schwab};
use pyraquad::{Cell, Options, Scheme};

/// The three rules of two triangles at order 8, from a new scheme: decomposition included.
///
/// Both sides keep what they build, as a solver does, so both pay for fresh memory.
pub fn building(effort: Effort) -> Result<Vec<Target>> {
    const ORDER: usize = 8;
    let (mut schemes, mut rules, mut counts) = (Vec::new(), Vec::new(), [[0; 3]; 2]);
    let [ours, theirs] = &mut counts;
    let ours: Job = Box::new(|| {
        let mut options = Options::default();
        options.degree = 2 * ORDER as u32 - 1;
        let scheme = Scheme::new(options)?;
        for (count, ids) in ours.iter_mut().zip([[0, 3, 4], [0, 1, 3], [0, 1, 2]]) {
            *count = scheme
                .rule(Cell::TRIANGLE, &[0, 1, 2], Cell::TRIANGLE, &ids)?
                .count();
        }
        schemes.push(scheme);
        Ok(())
    });
    let theirs: Job = Box::new(|| {
        for (count, common_vertices) in theirs.iter_mut().zip(1..) {
            let rule = sauter_schwab::rule(
                Contact {
                    cells: [Cell::TRIANGLE; 2],
                    common_vertices,
                },
                ORDER,
            )?;
            *count = rule.weights.len();
            rules.push(rule);
        }
        Ok(())
    });
    let times = clock::best_times(&mut [ours, theirs], 2 * effort.rounds)?;
    let [ours, theirs] =
        [0, 1].map(|side| 1e9 * times[side] / counts[side].iter().sum::<usize>() as f64);
    let note = format!("{} ns against {} ns", number(ours), number(theirs));
    Ok(vec![Target::new(
        "Building a rule: time per point over Sauter-Schwab's",
        Bound::AtMost(1.0),
        ours / theirs,
        "×",
        note,
    )])
}

/// Local matrices at 1e-6 on two meshes of a cube, one with ten times the triangles of the other.
pub fn growth(effort: Effort) -> Result<Vec<Target>> {
    let meshes = [6, 19].map(|n| Mesh::cube(n, true));
    let problems = meshes
        .each_ref()
        .map(|mesh| Problem::new(mesh, Kind::Single, true));
    let [small, large] = problems
        .each_ref()
        .map(|problem| Scheme::new(library::options(problem, 1e-6)));
    let schemes = [small?, large?];
    let mut jobs: Vec<Job> = Vec::new();
    for (problem, scheme) in problems.iter().zip(&schemes) {
        let mut method = library::matrix(problem, scheme)?;
        jobs.push(Box::new(move || {
            assemble(&mut method, 0..problem.pairs.len())
        }));
    }
    let times = clock::best_times(&mut jobs, 4 * effort.rounds)?;
    let [few, many] = meshes.each_ref().map(|mesh| mesh.elements.len() as f64);
    let [small, large] = schemes
        .each_ref()
        .map(|scheme| scheme.statistics().bytes as f64);
    let sizes = format!(
        "{} and {} triangles; the bound allows a tenth for noise",
        number(few),
        number(many)
    );
    Ok(vec![
        Target::new(
            "Ten times the elements: time",
            Bound::AtMost(11.0),
            times[1] / times[0],
            "×",
            sizes,
        ),
        Target::new(
            "Ten times the elements: cache size",
            Bound::AtMost(1.0),
            large / small,
            "×",
            format!("{} bytes", number(large)),
        ),
    ])
}
