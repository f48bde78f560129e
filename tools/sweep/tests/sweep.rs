//! A small sweep, and a check of the independent reference that it leans on.

use pyraquad_sweep::case::{Case, Kernel, Radial};
use pyraquad_sweep::check::{Verdict, check};
use pyraquad_sweep::pair::{Pair, Side};
use pyraquad_sweep::shape::SHAPES;
use pyraquad_sweep::{Vector, exact};
use serde_json::Value;

#[test]
fn the_tolerance_is_met_on_random_pairs() {
    const COUNT: u64 = 390;
    let mut passed = 0;
    for case in (0..COUNT).map(|number| Case::new(1, number)) {
        let outcome = check(&case, 200_000, false);
        match outcome.verdict() {
            Verdict::Passed => passed += 1,
            Verdict::Missed | Verdict::Refused => {
                panic!(
                    "{}\n{case}\n{:?} {:?}",
                    case.summary(),
                    outcome.ratio(),
                    outcome.refusal
                )
            }
            Verdict::Unchecked | Verdict::Skipped => {}
        }
    }
    assert!(
        3 * passed >= 2 * COUNT,
        "only {passed} of {COUNT} cases were checked"
    );
}

fn vector(coordinates: &Value) -> Vector {
    Vector::from_fn(|c, _| coordinates[c].as_f64().unwrap_or(0.0))
}

/// The pair of a known integral, if its cells are standard ones in at most three dimensions.
fn known_pair(known: &Value) -> Option<Pair> {
    let mut seen = Vec::new();
    let mut side = |cell: &str, vertices: &str| {
        let shape = SHAPES
            .iter()
            .find(|shape| shape.cell.is_some() && known[cell] == shape.name)?;
        let vertices: Vec<Vector> = known[vertices].as_array()?.iter().map(vector).collect();
        seen.extend(vertices.clone());
        let ids = vertices
            .iter()
            .map(|v| seen.iter().position(|w| v == w).unwrap() as i64)
            .collect();
        Some(Side {
            shape,
            ids,
            vertices,
        })
    };
    let sides = [side("cell_x", "x")?, side("cell_y", "y")?];
    let space_dim = known["x"][0].as_array()?.len();
    let pair = Pair {
        space_dim,
        sides,
        contact: None,
        polytopes: false,
        flat: true,
        on_grid: false,
        normal: Vector::z(),
    };
    (space_dim <= 3).then_some(pair)
}

#[test]
fn the_divergence_theorem_gives_the_known_integrals() {
    let mut count = 0;
    for line in include_str!("../../../tests/data/pairs.jsonl").lines() {
        let known: Value = serde_json::from_str(line).unwrap();
        let number = |key: &str| known[key].as_f64().unwrap_or(0.0);
        let (radial, double_layer) = match known["kernel"].as_str().unwrap() {
            "power" => (Radial::Power(number("alpha")), false),
            "helmholtz_real" => (Radial::Power(1.0), false),
            "double_layer" => (Radial::Power(2.0), true),
            "log" => (Radial::Log, false),
            _ => continue,
        };
        let Some(pair) = known_pair(&known) else {
            continue;
        };
        let (kernel, n, size) = (
            Kernel {
                radial,
                double_layer,
            },
            vector(&known["direction"]),
            number("value").abs(),
        );
        let (value, doubt) =
            exact::integral(&pair, kernel, number("wavenumber"), n, 1e-15 * size).unwrap();
        let error = (value.re - number("value")).abs() / size;
        // Edges that are parallel only up to rounding cancel digits, which the doubt overrates.
        assert!(
            doubt <= 1e-11 * size,
            "{}: doubt {:e}",
            known["name"],
            doubt / size
        );
        assert!(
            error <= 2.0 * number("relative_error").max(1e-15),
            "{}: error {error:e}",
            known["name"]
        );
        count += 1;
    }
    assert!(count >= 50, "only {count} integrals were compared");
}
