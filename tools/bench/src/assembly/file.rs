//! The mesh call on the mesh of an OBJ file.

use super::microseconds;
use crate::call::{self, Arrays, Call, List};
use crate::clock::{self, Effort, Job};
use crate::compare::{self, Key, Scope};
use crate::kernel::Kind;
use crate::mesh::{Element, Mesh};
use crate::problem::Problem;
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, obj};
use pyraquad::{Outputs, Workspace};
use std::path::Path;

const TOLERANCE: f64 = 1e-6;
/// The gain is measured on at most this many evenly spaced elements, as each needs a reference.
const SAMPLE: usize = 1000;

/// The time of one of its elements over that of one of the sphere's, with the gain beside it.
pub fn target(path: &Path, tolerance: Option<f64>, effort: Effort) -> Result<Target> {
    let (mesh, tolerance) = (obj::open(path)?.0, tolerance.unwrap_or(TOLERANCE));
    let name = path.file_name().unwrap_or_default().display();
    Ok(Target::or_failed(
        format!("Time of an element of {name} over one of sphere, {tolerance:.0e}"),
        Bound::AtMost(2.0),
        "×",
        measure(mesh, tolerance, effort),
    ))
}

fn measure(mesh: Mesh, tolerance: f64, effort: Effort) -> Result<(f64, String)> {
    let (scheme, arrays) = (call::scheme(tolerance)?, Arrays::of(&mesh));
    let meshes = [
        scheme.mesh(arrays.lend())?,
        scheme.mesh(Arrays::of(&Mesh::named("sphere")).lend())?,
    ];
    let lists = [List::touching(&meshes[0])?, List::touching(&meshes[1])?];
    let (own, size, mut workspace) = (&meshes[0], mesh.elements.len(), Workspace::new());
    let mut jobs: Vec<Job> = vec![
        Box::new(|| Ok(scheme.mesh(arrays.lend()).map(drop)?)),
        Box::new(|| Ok(own.pairs(&mut workspace, 0..size, own, 0.0).map(drop)?)),
    ];
    for (mesh, list) in meshes.iter().zip(&lists) {
        let mut call = Call::new(mesh.space(1), call::laplace(Outputs::VALUE)?, list)?;
        jobs.push(Box::new(move || call.run()));
    }
    let times = clock::best_times(&mut jobs, 2 * effort.rounds)?;
    let [set_up, search, time] = [0, 1, 2].map(|job| times[job] / size as f64);
    let sphere = times[3] / meshes[1].element_count() as f64;
    let gain = match obstacle(&mesh, &lists[0]) {
        Some(obstacle) => format!("Sauter-Schwab does not apply, as {obstacle}"),
        None => gain(mesh, tolerance, effort)?,
    };
    let [ours, theirs, set_up, search] = [time, sphere, set_up, search].map(microseconds);
    let note = format!("{ours} against {theirs}; set-up {set_up}, search {search}; {gain}");
    Ok((time / sphere, note))
}

/// Why the baseline cannot serve a mesh whose elements touch as listed, if it cannot.
fn obstacle(mesh: &Mesh, touching: &List) -> Option<&'static str> {
    let is_warped = |e: &Element| {
        let height = |v: crate::mesh::Vector| (v - e.vertex(0)).dot(&e.normal).abs();
        e.corners().any(|v| height(v) > 1e-12 * e.diameter())
    };
    // In Basix order, the places at the ends of a quadrilateral's diagonal add up to 3.
    let meets_in_a_face = |x: &Element, y: &Element| {
        let places: Vec<usize> = (0..x.ids.len())
            .filter(|&v| y.ids.contains(&x.ids[v]))
            .collect();
        match places[..] {
            [_] => true,
            [a, b] => x.ids.len() == 3 || a + b != 3,
            _ => places.len() == x.ids.len(),
        }
    };
    if mesh.elements.iter().any(is_warped) {
        Some("a quadrilateral is warped")
    } else if List::new(&mesh.touching(&mesh.rows)) != *touching
        || !mesh.pairs().iter().all(|[x, y]| meets_in_a_face(x, y))
    {
        Some("the mesh does not conform")
    } else {
        None
    }
}

fn gain(mut mesh: Mesh, tolerance: f64, effort: Effort) -> Result<String> {
    let step = mesh.rows.len().div_ceil(SAMPLE);
    mesh.rows = mesh.rows.into_iter().step_by(step).collect();
    let (key, problem) = (
        Key::linear("file", Kind::Single),
        Problem::new(&mesh, Kind::Single, true),
    );
    let row = match compare::rows(key, &problem, &[tolerance], Scope::MeshCall, effort) {
        Ok(mut rows) => rows.remove(0),
        // The reference goes by ids, and so refuses elements that overlap beyond their common face.
        Err(error) => return Ok(format!("no gain could be measured: {error}")),
    };
    if !row.keeps_promise() {
        return Err(format!("the error is {:.0e}, above the tolerance", row.mesh.error).into());
    }
    Ok(format!(
        "gain {}{}× and overshoot {}× on {} elements",
        if row.baseline_arrives() { "" } else { "> " },
        number(row.gain(row.mesh)),
        number(tolerance / row.mesh.error),
        number(mesh.rows.len() as f64)
    ))
}

#[test]
fn the_baseline_is_kept_from_meshes_that_it_cannot_serve() {
    let obstacle = |faces: &str| {
        let vertices = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 1 0 0\nv 1 -1 0\nv 2 2 0.1\n";
        let (mesh, scheme) = (
            obj::read(&format!("{vertices}{faces}")).unwrap().0,
            call::scheme(1e-3).unwrap(),
        );
        let touching = List::touching(&scheme.mesh(Arrays::of(&mesh).lend()).unwrap());
        obstacle(&mesh, &touching.unwrap())
    };
    assert_eq!(obstacle("f 1 2 3\nf 2 1 5"), None);
    assert_eq!(obstacle("f 1 2 6 3"), Some("a quadrilateral is warped"));
    let hanging = "v 0.5 -1 0\nf 1 2 3\nf 4 7 5";
    assert_eq!(obstacle(hanging), Some("the mesh does not conform"));
}
