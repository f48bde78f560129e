//! What `Contacts::ByGeometry` and rounded coordinates add to the time of a conforming mesh.

use super::placement::{Rounding, place};
use super::{options, problem_on};
use crate::clock::{self, Effort, Job};
use crate::mesh::{MESHES, Mesh, Vector};
use crate::problem::{Problem, assemble};
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, library};
use pyraquad::{Contacts, Scheme};

type Run<'a> = (&'a Problem<'a>, Contacts);

/// The time of the second run over that of the first, for `points` and for `matrix`.
fn ratios(runs: [Run; 2], tolerance: f64, effort: Effort) -> Result<[f64; 2]> {
    let [first, second] = runs.map(|run| Scheme::new(options(run.0, tolerance, run.1)));
    let schemes = [first?, second?];
    let mut jobs: Vec<Job> = Vec::new();
    for ((problem, _), scheme) in runs.into_iter().zip(&schemes) {
        let streamed = problem.pairs[0][0].cell.dim() == 3;
        let points = library::points(problem, scheme.options().clone(), streamed)?;
        for mut method in [points, library::matrix(problem, scheme)?] {
            jobs.push(Box::new(move || {
                assemble(&mut method, 0..problem.pairs.len())
            }));
        }
    }
    let times = clock::best_times(&mut jobs, 4 * effort.rounds)?;
    Ok([times[2] / times[0], times[3] / times[1]])
}

fn describe([points, matrix]: [f64; 2]) -> String {
    format!("`points` {}×, `matrix` {}×", number(points), number(matrix))
}

/// Touching pairs of each mesh, and whole rows of one, in which most pairs are far apart.
pub fn conforming(effort: Effort) -> Result<Vec<Target>> {
    let meshes = MESHES.map(|(name, _, make)| {
        let mut mesh = make();
        // Short jobs get more turns, which a bound so near 1 needs.
        mesh.rows = mesh.rows.into_iter().step_by(7).collect();
        (name, mesh)
    });
    let mut problems: Vec<_> = (meshes.iter())
        .map(|(name, mesh)| (format!("{name}, touching pairs"), problem_on(mesh.pairs())))
        .collect();
    let (name, Mesh { elements, .. }) = &meshes[0];
    let rows = elements.iter().step_by(64);
    let pairs = rows.flat_map(|x| elements.iter().map(move |y| [x, y]));
    problems.push((format!("{name}, whole rows"), problem_on(pairs.collect())));

    let mut targets = Vec::new();
    for (name, problem) in &problems {
        for tolerance in [1e-3, 1e-6] {
            let runs = [Contacts::ByIds, Contacts::ByGeometry].map(|contacts| (problem, contacts));
            let worst = ratios(runs, tolerance, effort).map(|r| (r[0].max(r[1]), describe(r)));
            let measure = format!("Time by geometry over by ids: {name}, {tolerance:.0e}");
            targets.push(Target::or_failed(measure, Bound::AtMost(1.2), "×", worst));
        }
    }
    Ok(targets)
}

/// The touching pairs of meshes whose elements are affine but for the rounding.
pub fn rounded(effort: Effort) -> Result<Vec<Target>> {
    let mut sheared = Mesh::cube(4, false);
    for vertex in (sheared.elements.iter_mut()).flat_map(|e| e.vertices.chunks_mut(3)) {
        vertex[0] += 0.25 * vertex[1];
        vertex[1] += 0.25 * vertex[2];
    }
    let meshes = [
        ("triangles", Mesh::cube(4, true)),
        ("parallelograms", sheared),
        ("hexahedra", Mesh::hexahedra(3)),
    ];
    let mut targets = Vec::new();
    for (name, mesh) in meshes {
        let placed = |rounding| Mesh {
            elements: place(&mesh.elements, 0, rounding),
            rows: mesh.rows.clone(),
        };
        for rounding in [Rounding::Single, Rounding::Digits(6)] {
            let both = [Rounding::Exact, rounding].map(placed);
            for tolerance in [1e-3, 1e-5] {
                let measure = format!("Time with {rounding} over exact: {name}, {tolerance:.0e}");
                let worst = slowdown(&both, tolerance, effort);
                targets.push(Target::or_failed(measure, Bound::AtMost(1.5), "×", worst));
            }
        }
    }
    Ok(targets)
}

/// The worst ratio of the second mesh's time to the first's, with either way to find contacts.
fn slowdown(meshes: &[Mesh; 2], tolerance: f64, effort: Effort) -> Result<(f64, String)> {
    let [exact, rounded] = meshes.each_ref().map(|mesh| problem_on(mesh.pairs()));
    let with = |contacts| {
        ratios(
            [(&exact, contacts), (&rounded, contacts)],
            tolerance,
            effort,
        )
    };
    let (by_ids, by_geometry) = (with(Contacts::ByIds)?, with(Contacts::ByGeometry)?);
    let [before, after] = (meshes.each_ref()).map(|m| m.elements.iter().flat_map(|e| e.corners()));
    let moves = before.zip(after).map(|(a, b)| Vector::norm(&(a - b)));
    let note = format!(
        "by ids {}; by geometry {}; vertices move by {:.0e} of an edge",
        describe(by_ids),
        describe(by_geometry),
        moves.fold(0.0, f64::max) / meshes[0].edge_length()
    );
    Ok((
        by_ids.into_iter().chain(by_geometry).fold(0.0, f64::max),
        note,
    ))
}
