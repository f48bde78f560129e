//! A small sweep, and a check of the independent reference that it leans on.

use pyraquad::Singularity;
use pyraquad_sweep::case::{Case, Kernel, Radial};
use pyraquad_sweep::check::{Verdict, check};
use pyraquad_sweep::pair::{Pair, Side};
use pyraquad_sweep::shape::SHAPES;
use pyraquad_sweep::{Vector, exact, worst};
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
                    "{}\n{case}{:?} {:?}",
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

/// Scans the first `count` worst cases that are wanted, and returns the worst error / tolerance.
fn scan_worst(count: usize, wanted: fn(&Case) -> bool) -> f64 {
    let (mut checked, mut ratio) = (0, 0.0);
    for case in (0..)
        .map(|number| worst::case(1, number))
        .filter(wanted)
        .take(count)
    {
        let scan = worst::scan(&case, 20_000);
        assert!(scan.holds(), "{}", scan.describe(&case));
        if let Some(step) = scan.worst() {
            checked += 1;
            ratio = step.ratio.max(ratio);
        }
    }
    assert!(
        3 * checked >= 2 * count,
        "only {checked} of {count} pairs were checked"
    );
    ratio
}

#[test]
fn the_tolerance_is_met_for_the_worst_integrands() {
    scan_worst(50, |_| true);
}

/// With no other factor to average its errors, a triangle's rule is at its worst here.
#[test]
fn the_tolerance_is_met_on_triangles_seen_from_points_and_intervals() {
    let ratio = scan_worst(120, |case| {
        let mut names = case.pair.sides.each_ref().map(|side| side.shape.name);
        names.sort_unstable();
        matches!(names, ["point" | "interval", "triangle"])
            && case.pair.contact.is_none()
            && case.singularity == Singularity::Power(1.0)
    });
    assert!(ratio > 0.1, "the search is blind: its worst is {ratio:e}");
}

#[test]
fn the_divergence_theorem_knows_when_it_has_lost_its_digits() {
    // Two far triangles, with faces that are parallel but for rounding.
    let case = Case::new(1, 26);
    let kernel = Kernel {
        radial: Radial::Power(0.0),
        double_layer: false,
    };
    let (value, doubt) = exact::integral(&case.pair, kernel, 0.0, Vector::z(), 0.0).unwrap();
    let area = |side: &Side| {
        0.5 * (side.vertices[1] - side.vertices[0])
            .cross(&(side.vertices[2] - side.vertices[0]))
            .norm()
    };
    let expected: f64 = case.pair.sides.iter().map(area).product();
    let error = (value.re - expected).abs();
    assert!(
        1e-10 * expected < error && error <= doubt,
        "{error:e} with a doubt of {doubt:e}"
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
