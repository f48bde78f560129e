//! What several kernels cost in one pass.

use super::microseconds;
use crate::call::{self, Arrays, Call, List};
use crate::clock::{self, Effort, Job};
use crate::mesh::Mesh;
use crate::targets::{Bound, Target};
use crate::{ACCURACIES, Result};
use pyraquad::Outputs;

/// The single layer with both double layers, against the single layer alone.
pub fn targets(effort: Effort) -> Result<Vec<Target>> {
    let arrays = Arrays::of(&Mesh::named("sphere"));
    let target = |accuracy: f64| {
        let scheme = call::scheme(accuracy)?;
        let mesh = scheme.mesh(arrays.lend())?;
        let list = List::touching(&mesh)?;
        let mut jobs: Vec<Job> = Vec::new();
        for outputs in [
            Outputs::VALUE | Outputs::NORMAL_X | Outputs::NORMAL_Y,
            Outputs::VALUE,
        ] {
            let mut call = Call::new(mesh.space(1), call::laplace(outputs)?, &list)?;
            jobs.push(Box::new(move || call.run()));
        }
        let times = clock::best_times(&mut jobs, 2 * effort.rounds)?;
        let [all, one] = [0, 1].map(|job| microseconds(times[job] / mesh.element_count() as f64));
        Ok(Target::new(
            format!(
                "Time of the single and both double layers over the single: sphere, {accuracy:.0e}"
            ),
            Bound::AtMost(3.0),
            times[0] / times[1],
            "×",
            format!("{all} against {one}"),
        ))
    };
    ACCURACIES.into_iter().map(target).collect()
}
