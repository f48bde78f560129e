//! How long the library takes to refuse a pair that is out of reach.

use super::{options, problem_on};
use crate::clock::{Effort, timed};
use crate::mesh::{Element, Vector};
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, library};
use pyraquad::{Cell, Contacts, Scheme, Workspace};

/// The bound on the time of a refusal.
pub const SECONDS: f64 = 2.0;

struct Case {
    name: String,
    pair: [Element; 2],
    tolerance: f64,
    contacts: Contacts,
}

/// The unit cube with each vertex moved by up to a tenth, in a way that `seed` picks.
fn jittered(seed: u64) -> Vec<Vector> {
    let mut random = fastrand::Rng::with_seed(seed);
    let corner = |v: usize| Vector::from_fn(|c, _| (v >> c & 1) as f64 + 0.2 * random.f64() - 0.1);
    (0..8).map(corner).collect()
}

fn element(cell: Cell, first_id: i64, corners: &[Vector]) -> Element {
    Element::new(cell, (first_id..).take(corners.len()).collect(), corners)
}

fn cases() -> Vec<Case> {
    let (cube, mut cases) = (jittered(1), Vec::new());
    for aspect in [100.0, 1e4] {
        let thin = 1.0 / aspect;
        for (shape, width) in [("plate", 1.0), ("needle", thin)] {
            let squash = |v: &Vector| v.component_mul(&Vector::new(1.0, width, thin));
            let corners: Vec<_> = cube.iter().map(squash).collect();
            cases.push(Case {
                name: format!("twisted {shape} 1:{aspect} with itself"),
                pair: [0, 0].map(|id| element(Cell::HEXAHEDRON, id, &corners)),
                tolerance: 1e-6,
                contacts: Contacts::ByIds,
            });
        }
    }
    let shift = Vector::new(0.4, 0.3, 0.2);
    let other: Vec<_> = jittered(2).iter().map(|v| v + shift).collect();
    for tolerance in [1e-6, 1e-10] {
        for (shape, cell, corners) in [
            (
                "tetrahedron",
                Cell::TETRAHEDRON,
                &[0, 1, 2, 4].map(|v| other[v])[..],
            ),
            ("hexahedron", Cell::HEXAHEDRON, &other),
        ] {
            cases.push(Case {
                name: format!("{shape} that overlaps a warped hexahedron"),
                pair: [
                    element(Cell::HEXAHEDRON, 0, &cube),
                    element(cell, 8, corners),
                ],
                tolerance,
                contacts: Contacts::ByGeometry,
            });
        }
    }
    cases
}

/// Each case has a new scheme and workspace, as the first such pair of a solver's mesh would.
fn slowest(cases: &[Case], streamed: bool) -> Result<(f64, String)> {
    let mut refusals = Vec::new();
    let mut slowest_served = 0.0f64;
    for case in cases {
        let problem = problem_on(vec![case.pair.each_ref()]);
        let scheme = Scheme::new(options(&problem, case.tolerance, case.contacts))?;
        let domain = library::domain(problem.pairs[0]);
        let (outcome, seconds) = timed(|| match streamed {
            true => scheme.stream(domain).map(drop),
            false => scheme.points(&mut Workspace::new(), domain).map(drop),
        });
        match outcome {
            Ok(()) => slowest_served = slowest_served.max(seconds),
            Err(error) => refusals.push((seconds, case, error.kind())),
        }
    }
    let mut note = format!("{} of {} are refused", refusals.len(), cases.len());
    if refusals.len() < cases.len() {
        note += &format!(", and the others take up to {} s", number(slowest_served));
    }
    Ok(match refusals.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((
            seconds,
            Case {
                name, tolerance, ..
            },
            kind,
        )) => (
            *seconds,
            format!("{name}, {tolerance:.0e}: `{kind:?}`; {note}"),
        ),
        None => (0.0, note),
    })
}

pub fn targets(_: Effort) -> Result<Vec<Target>> {
    let cases = cases();
    let target = |(call, streamed)| {
        let measure = format!("Slowest refusal of a pair out of reach: {call}");
        Target::or_failed(
            measure,
            Bound::AtMost(SECONDS),
            " s",
            slowest(&cases, streamed),
        )
    };
    Ok([("`points`", false), ("a stream", true)].map(target).into())
}
