//! The points of a finite part over those of 1/r, on the same pair at the same tolerance.
//!
//! The pairs are those of every 16th element that diverge: with itself, across an edge, and with a point at its centre.

use crate::clock::Effort;
use crate::mesh::{Contact, Element, MESHES};
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{ACCURACIES, Result};
use pyraquad::{Cell, Contacts, Domain, ErrorKind, Options, Scheme, Singularity, Workspace};

fn scheme(alpha: f64, tolerance: f64, basis_degree: u32) -> Result<Scheme> {
    let mut options = Options::default();
    (options.singularity, options.finite_part) = (Singularity::Power(alpha), alpha > 1.0);
    (options.tolerance, options.basis_degree, options.contacts) =
        (Some(tolerance), basis_degree, Contacts::ByGeometry);
    Ok(Scheme::new(options)?)
}

pub fn targets(_: Effort) -> Result<Vec<Target>> {
    let (mut targets, workspace) = (Vec::new(), &mut Workspace::new());
    for (name, _, make) in &MESHES[..4] {
        let mesh = make();
        let rows: Vec<_> = mesh.rows.iter().copied().step_by(16).collect();
        let centres: Vec<_> = rows
            .iter()
            .map(|&e| (mesh.elements[e].centre(), &mesh.elements[e]))
            .collect();
        let touching = mesh
            .touching(&rows)
            .into_iter()
            .map(|pair| pair.map(|e| &mesh.elements[e]));
        let mut pairs: Vec<_> = touching
            .filter(|&pair| Contact::of(pair).common_vertices > 1)
            .map(|pair| pair.map(Element::lend))
            .collect();
        for (centre, element) in &centres {
            pairs.push([
                pyraquad::Element {
                    cell: Cell::POINT,
                    ids: &[],
                    vertices: centre.as_slice(),
                },
                element.lend(),
            ]);
        }
        for (basis, degree) in [("constant", 0), ("linear", 1)] {
            for tolerance in ACCURACIES {
                let schemes = [
                    scheme(3.0, tolerance, degree)?,
                    scheme(1.0, tolerance, degree)?,
                ];
                let (mut sums, mut worst, mut refused) = ([0.0; 2], 0.0f64, 0);
                for &[x, y] in &pairs {
                    let mut count = |scheme: &Scheme| {
                        scheme
                            .points(workspace, Domain::Elements { space_dim: 3, x, y })
                            .map(|points| points.count as f64)
                    };
                    let counts = match count(&schemes[0]) {
                        Err(error) if error.kind() == ErrorKind::ToleranceUnreachable => {
                            refused += 1;
                            continue;
                        }
                        own => [own?, count(&schemes[1])?],
                    };
                    (sums, worst) = (
                        [sums[0] + counts[0], sums[1] + counts[1]],
                        worst.max(counts[0] / counts[1]),
                    );
                }
                let measure = format!(
                    "Points of the finite part of r^-3 over 1/r: {name}, {basis}, {tolerance:.0e}"
                );
                let note = format!(
                    "{} pairs together; {} on the worst; {refused} more are refused as past rounding",
                    pairs.len() - refused,
                    number(worst)
                );
                targets.push(Target::new(
                    measure,
                    Bound::AtMost(4.0),
                    sums[0] / sums[1],
                    "×",
                    note,
                ));
            }
        }
    }
    Ok(targets)
}
