//! Large meshes and threads. The work is done in ranges of elements, as a solver does it.

use super::{megabytes, microseconds};
use crate::call::{self, Arrays};
use crate::clock::Effort;
use crate::mesh::Mesh;
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, heap};
use cpu_time::ThreadTime;
use pyraquad::{Operator, Outputs, Workspace};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// The elements in a range.
const RANGE: usize = 2000;
/// For the matrices of a range: no triangle of the cube has more than 16 pairs.
const ROOM: usize = RANGE * 16 * 9;

/// Finds the pairs and the matrices of ranges, until `next` is past the last element.
fn work(
    mesh: &pyraquad::Mesh,
    operator: &Operator,
    next: &AtomicUsize,
    (workspace, matrices): &mut (Workspace, Vec<f64>),
) -> pyraquad::Result<()> {
    // The pairs are lent from one workspace while the other computes.
    let (space, count, lists) = (mesh.space(1), mesh.element_count(), &mut Workspace::new());
    loop {
        let start = next.fetch_add(RANGE, Relaxed);
        if start >= count {
            return Ok(());
        }
        let pairs = mesh.pairs(lists, start..count.min(start + RANGE), mesh, 0.0)?;
        let matrices = &mut matrices[..9 * pairs.x.len()];
        space.matrices(workspace, operator, space, pairs, matrices, None)?;
    }
}

/// One pass over a mesh, from a new scheme.
struct Pass {
    elements: f64,
    seconds: f64,
    /// The share of `Scheme::mesh` in them.
    set_up: f64,
    /// The most that the cache and the workspaces held.
    bytes: usize,
}

impl Pass {
    fn new(arrays: &Arrays, tolerance: f64) -> Result<Self> {
        let (operator, memory) = (
            call::laplace(Outputs::VALUE)?.0,
            &mut (Workspace::new(), vec![0.0; ROOM]),
        );
        let (start, scheme) = (ThreadTime::now(), call::scheme(tolerance)?);
        let mesh = scheme.mesh(arrays.lend())?;
        let (set_up, cached) = (start.elapsed().as_secs_f64(), scheme.statistics().bytes);
        let (result, bytes) =
            heap::peak_of(|| work(&mesh, &operator, &AtomicUsize::new(0), memory));
        result?;
        Ok(Self {
            elements: mesh.element_count() as f64,
            seconds: start.elapsed().as_secs_f64(),
            set_up,
            bytes: cached + bytes,
        })
    }
}

/// From 1e5 to 1e6 triangles on a cube, at a tolerance that leaves set-up and search a large share.
pub fn growth(effort: Effort) -> Result<Vec<Target>> {
    const TOLERANCE: f64 = 1e-3;
    let best = |n: i32, passes: usize| {
        let arrays = Arrays::of(&Mesh::cube(n, true));
        let passes = (0..passes.max(1)).map(|_| Pass::new(&arrays, TOLERANCE));
        let passes = passes.collect::<Result<Vec<_>>>()?.into_iter();
        Result::Ok(
            passes
                .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
                .expect("there is a pass"),
        )
    };
    let (small, large) = (best(91, effort.rounds / 2)?, best(288, 1)?);
    let [few, many] = [&small, &large].map(|pass| {
        let [all, set_up] =
            [pass.seconds, pass.set_up].map(|time| microseconds(time / pass.elements));
        format!(
            "{} triangles at {all}, of which set-up {set_up}",
            number(pass.elements)
        )
    });
    let [before, after] = [&small, &large].map(|pass| number(megabytes(pass.bytes)));
    Ok(vec![
        Target::new(
            format!("Ten times the triangles: time with set-up and search, {TOLERANCE:.0e}"),
            Bound::AtMost(12.0),
            large.seconds / small.seconds,
            "×",
            format!("{few}; {many}"),
        ),
        Target::new(
            "Ten times the triangles: memory besides the mesh",
            Bound::AtMost(1.01),
            large.bytes as f64 / small.bytes as f64,
            "×",
            format!(
                "{before} MB and {after} MB; the bound allows a hundredth, as the ranges differ"
            ),
        ),
    ])
}

/// Two threads that share a mesh, a scheme and an operator, against one. This is wall-clock time.
pub fn threads(effort: Effort) -> Result<Vec<Target>> {
    const TOLERANCE: f64 = 1e-6;
    let (scheme, operator) = (call::scheme(TOLERANCE)?, call::laplace(Outputs::VALUE)?.0);
    // Just under an even number of ranges, so that neither thread waits for the other.
    let mesh = scheme.mesh(Arrays::of(&Mesh::cube(48, true)).lend())?;
    let mut memories = [(); 2].map(|()| (Workspace::new(), vec![0.0; ROOM]));
    let mut best = [f64::INFINITY; 2];
    for _ in 0..=effort.rounds {
        for (count, best) in (1..).zip(&mut best) {
            let (next, start) = (AtomicUsize::new(0), Instant::now());
            std::thread::scope(|scope| {
                let threads: Vec<_> = (memories.iter_mut().take(count))
                    .map(|memory| scope.spawn(|| work(&mesh, &operator, &next, memory)))
                    .collect();
                (threads.into_iter())
                    .try_for_each(|thread| thread.join().expect("no thread panics"))
            })?;
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    let elements = mesh.element_count() as f64;
    let [one, two] = best.map(|time| microseconds(time / elements));
    Ok(vec![Target::new(
        format!("Speed of two threads on one mesh over one, search included, {TOLERANCE:.0e}"),
        Bound::AtLeast(1.8),
        best[0] / best[1],
        "×",
        format!("{two} against {one}, on {} triangles", number(elements)),
    )])
}
