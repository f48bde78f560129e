//! The gain on curved triangles.

use super::gains::note;
use crate::clock::Effort;
use crate::compare::{self, Key, Row, Scope};
use crate::mesh::Mesh;
use crate::problem::Problem;
use crate::quadratic::Quadratics;
use crate::targets::{Bound, Target};
use crate::{ACCURACIES, Result};

pub fn targets(effort: Effort) -> Result<Vec<Target>> {
    let key = Key::linear("quadratic sphere", Quadratics::KIND);
    let mesh = Mesh::quadratic_sphere();
    let problem = Problem::new(&mesh, key.kind, key.linear);
    let rows = compare::rows(key, &problem, &ACCURACIES, Scope::MeshCall, effort)?;
    let target = |(row, least): (&Row, f64)| {
        let gain = match row.keeps_promise() {
            true => Ok((row.gain(row.mesh), note(row, row.mesh))),
            false => Err(format!("the error {:.1e} is above the tolerance", row.mesh.error).into()),
        };
        let measure = format!("Gain: {key}, {:.0e}", row.accuracy);
        Target::or_failed(measure, Bound::AtLeast(least), "×", gain)
    };
    Ok(rows.iter().zip([3.0, 4.0, 6.0]).map(target).collect())
}
