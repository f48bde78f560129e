//! The points of pairs that do not conform, over those of a pair with a common edge.

use super::placement::{Rounding, place};
use super::{options, problem_on};
use crate::mesh::{Element, Vector};
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, clock::Effort, library};
use pyraquad::{Cell, Contacts};

/// Rounding errors differ with the orientation, so each figure is the worst of this many.
const TURNS: u32 = 8;

/// Each tolerance with the roundings that lie well below it.
const SETTINGS: [(f64, [Rounding; 3]); 2] = [
    (
        1e-3,
        [Rounding::Exact, Rounding::Single, Rounding::Digits(6)],
    ),
    (
        1e-6,
        [Rounding::Exact, Rounding::Single, Rounding::Digits(9)],
    ),
];

type Shape = &'static [[f64; 3]];

const TRIANGLE: Shape = &[[0., 0., 0.], [1., 0., 0.], [0.4, 0.9, 0.]];
const BESIDE_TRIANGLE: Shape = &[[0., 0., 0.], [1., 0., 0.], [0.5, -0.9, 0.]];
const SQUARE: Shape = &[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]];

/// The elements `x` and `y`, and one that has a common edge with `x`, at the same angle as `y`.
struct Case {
    name: &'static str,
    x: Shape,
    y: Shape,
    conforming: Shape,
}

const CASES: [Case; 6] = [
    Case {
        name: "hanging node, triangles",
        x: TRIANGLE,
        y: &[[0., 0., 0.], [0.5, 0., 0.], [0.25, -0.45, 0.]],
        conforming: BESIDE_TRIANGLE,
    },
    Case {
        name: "hanging node, squares",
        x: SQUARE,
        y: &[[1., 0., 0.], [1.5, 0., 0.], [1., 0.5, 0.], [1.5, 0.5, 0.]],
        conforming: &[[1., 0., 0.], [2., 0., 0.], [1., 1., 0.], [2., 1., 0.]],
    },
    Case {
        name: "T-junction, triangles",
        x: TRIANGLE,
        y: &[[0.5, 0., 0.], [0.4, 0.9, 0.], [0.45, 0.45, 0.9]],
        conforming: &[[0., 0., 0.], [1., 0., 0.], [0.5, 0., 0.9]],
    },
    Case {
        name: "T-junction, squares",
        x: SQUARE,
        y: &[[0.5, 0., 0.], [0.5, 1., 0.], [0.5, 0., 1.], [0.5, 1., 1.]],
        conforming: &[[1., 0., 0.], [1., 1., 0.], [1., 0., 1.], [1., 1., 1.]],
    },
    Case {
        name: "a triangle and its barycentric child",
        x: TRIANGLE,
        y: &[[0., 0., 0.], [0.5, 0., 0.], [1.4 / 3., 0.3, 0.]],
        conforming: BESIDE_TRIANGLE,
    },
    Case {
        name: "a triangle and its neighbour's barycentric child",
        x: TRIANGLE,
        y: &[[0., 0., 0.], [0.5, 0., 0.], [0.5, -0.3, 0.]],
        conforming: BESIDE_TRIANGLE,
    },
];

/// Equal vertices have one id, as in a mesh.
fn pair(x: Shape, y: Shape) -> [Element; 2] {
    [x, y].map(|shape| {
        let id = |v| x.iter().chain(y).take_while(|&other| other != v).count() as i64;
        let corners: Vec<_> = shape.iter().copied().map(Vector::from).collect();
        let cell = match shape.len() {
            3 => Cell::TRIANGLE,
            _ => Cell::QUADRILATERAL,
        };
        Element::new(cell, shape.iter().map(id).collect(), &corners)
    })
}

/// The most points in any orientation. Fails if a tighter tolerance gives another value.
fn points(pair: &[Element], rounding: Rounding, tolerance: f64, contacts: Contacts) -> Result<f64> {
    let placed: Vec<_> = (0..TURNS).map(|t| place(pair, t, rounding)).collect();
    let problem = problem_on(placed.iter().map(|pair| [&pair[0], &pair[1]]).collect());
    let method =
        |tolerance| library::points(&problem, options(&problem, tolerance, contacts), true);
    let (mut asked, mut tighter) = (method(tolerance)?, method(tolerance / 100.0)?);
    let mut most = 0;
    for turn in 0..placed.len() {
        let (mut value, mut reference) = ([0.0], [0.0]);
        most = most.max(asked(turn, &mut value)?);
        tighter(turn, &mut reference).map_err(|error| format!("the reference: {error}"))?;
        let error = (value[0] / reference[0] - 1.0).abs();
        if error.is_nan() || error > tolerance {
            return Err(format!("the error {error:.1e} is above the tolerance").into());
        }
    }
    Ok(most as f64)
}

impl Case {
    fn ratio(&self, tolerance: f64, roundings: &[Rounding]) -> Result<(f64, String)> {
        let conforming = pair(self.x, self.conforming);
        let edge = points(&conforming, Rounding::Exact, tolerance, Contacts::ByIds)?;
        let (mut most, mut notes) = (0.0, vec![format!("common edge {}", number(edge))]);
        for &rounding in roundings {
            let count = points(
                &pair(self.x, self.y),
                rounding,
                tolerance,
                Contacts::ByGeometry,
            )
            .map_err(|error| format!("{rounding}: {error}"))?;
            most = count.max(most);
            notes.push(format!("{rounding} {}", number(count)));
        }
        Ok((most / edge, notes.join("; ")))
    }
}

pub fn targets(_: Effort) -> Result<Vec<Target>> {
    let of_case = |case: &'static Case| {
        SETTINGS.map(|(tolerance, roundings)| {
            let measure = format!(
                "Points over a common edge's: {}, {tolerance:.0e}",
                case.name
            );
            let ratio = case.ratio(tolerance, &roundings);
            Target::or_failed(measure, Bound::AtMost(5.0), "×", ratio)
        })
    };
    Ok(CASES.iter().flat_map(of_case).collect())
}

#[test]
fn only_the_pairs_for_comparison_conform() {
    for case in CASES {
        let by_ids = |y| points(&pair(case.x, y), Rounding::Exact, 1e-3, Contacts::ByIds);
        let [x, y] = pair(case.x, case.conforming);
        assert_eq!(crate::mesh::Contact::of([&x, &y]).common_vertices, 2);
        assert!(by_ids(case.conforming).is_ok(), "{}", case.name);
        assert!(by_ids(case.y).is_err(), "{}", case.name);
    }
}
