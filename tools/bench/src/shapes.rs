//! The points that nearly singular pairs cost, at tolerance 1e-8 with 1/r and a constant basis.

use crate::kernel::Kind;
use crate::mesh::{Element, Mesh, Vector};
use crate::problem::Problem;
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, library};
use pyraquad::Cell;
use serde_json::Value;

const TOLERANCE: f64 = 1e-8;

/// The points for a pair of the file of known integrals. Fails if they do not give its value.
fn points(name: &str) -> Result<f64> {
    let lines = include_str!("../../../tests/data/pairs.jsonl").lines();
    let mut cases = lines.filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let case = cases
        .find(|case| case["name"] == name)
        .ok_or_else(|| format!("no known integral is named {name}"))?;
    let (mut seen, mut elements) = (Vec::new(), Vec::new());
    for side in ["x", "y"] {
        let corners: Vec<[f64; 3]> = serde_json::from_value(case[side].clone())?;
        let corners: Vec<Vector> = corners.into_iter().map(Vector::from).collect();
        seen.extend(corners.clone());
        let ids = corners
            .iter()
            .map(|corner| seen.iter().take_while(|other| *other != corner).count() as i64);
        let cell = if corners.len() == 3 {
            Cell::TRIANGLE
        } else {
            Cell::QUADRILATERAL
        };
        elements.push(Element::new(cell, ids.collect(), &corners));
    }
    let mesh = Mesh {
        elements,
        rows: Vec::new(),
    };
    let mut problem = Problem::new(&mesh, Kind::Single, false);
    problem.pairs.push([&mesh.elements[0], &mesh.elements[1]]);
    let mut value = [0.0];
    let points =
        library::points(&problem, library::options(&problem, TOLERANCE), true)?(0, &mut value)?;
    match (value[0] / case["value"].as_f64().unwrap_or(0.0) - 1.0).abs() {
        error if error <= TOLERANCE => Ok(points as f64),
        error => Err(format!("{name}: the error {error:.1e} is above the tolerance").into()),
    }
}

pub fn targets() -> Result<Vec<Target>> {
    // Each pair with two milder ones, which show how the cost grows.
    let families = [
        (
            "sliver 1:{}, self",
            ["1000", "100", "10"],
            "sliver 1:{} with itself",
            "1:{}",
            500.0,
        ),
        (
            "fold {} degrees, edge",
            ["1", "4", "10"],
            "triangles with a common edge, folded to {}°",
            "{}°",
            6e3,
        ),
        (
            "fold {} degrees, vertex",
            ["1", "4", "10"],
            "triangles with a common vertex, folded to {}°",
            "{}°",
            15e4,
        ),
        (
            "squares, gap 1/{} above",
            ["1000", "100", "10"],
            "parallel unit squares, gap 1/{}",
            "1/{}",
            5e5,
        ),
    ];
    let mut targets = Vec::new();
    for (name, [worst, milder @ ..], measure, short, most) in families {
        let cost = |step| points(&name.replace("{}", step));
        let notes = milder.map(|step| {
            Ok(format!(
                "{} at {}",
                number(cost(step)?),
                short.replace("{}", step)
            ))
        });
        let note = notes.into_iter().collect::<Result<Vec<_>>>()?.join("; ");
        let measure = format!("Points at 1e-8: {}", measure.replace("{}", worst));
        targets.push(Target::new(
            measure,
            Bound::AtMost(most),
            cost(worst)?,
            "",
            note,
        ));
    }
    Ok(targets)
}
