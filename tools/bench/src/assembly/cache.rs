//! The size of the cache after quadratic bases.

use super::megabytes;
use crate::Result;
use crate::call::{self, Arrays, Call, List};
use crate::mesh::{MESHES, Mesh};
use crate::targets::{Bound, Target};
use crate::text::number;
use pyraquad::Outputs;

const TOLERANCE: f64 = 1e-6;
/// Hexahedra that are not affine keep all six directions, and would take long at the other.
const LOOSE: f64 = 1e-3;

/// What a new scheme holds after the bases of degree 0, 1 and 2 on these rows.
fn size(mesh: &Mesh, rows: &[usize], tolerance: f64) -> Result<f64> {
    let (scheme, list) = (call::scheme(tolerance)?, List::new(&mesh.touching(rows)));
    let mesh = scheme.mesh(Arrays::of(mesh).lend())?;
    for degree in 0..=2 {
        Call::new(mesh.space(degree), call::laplace(Outputs::VALUE)?, &list)?;
    }
    Ok(megabytes(scheme.statistics().bytes))
}

pub fn targets() -> Result<Vec<Target>> {
    let (mut largest, mut sizes) = (0.0f64, Vec::new());
    for (name, _, make) in MESHES {
        let mesh = make();
        let size = size(&mesh, &mesh.call_rows(), TOLERANCE)?;
        largest = largest.max(size);
        sizes.push(format!("{name} {}", number(size)));
    }
    let distorted = Mesh::distorted_hexahedra();
    let target = |meshes: &str, tolerance: f64, size, note| {
        let measure = format!("Cache after bases up to quadratic: {meshes}, {tolerance:.0e}");
        Target::new(measure, Bound::AtMost(64.0), size, " MB", note)
    };
    Ok(vec![
        target(
            "the largest of any mesh",
            TOLERANCE,
            largest,
            sizes.join("; "),
        ),
        target(
            &format!("{} distorted hexahedra", distorted.rows.len()),
            LOOSE,
            size(&distorted, &distorted.rows, LOOSE)?,
            "a loose tolerance, to keep the run short".into(),
        ),
    ])
}
