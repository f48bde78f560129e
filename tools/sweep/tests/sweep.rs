//! A small sweep, and a check of the independent reference that it leans on.

use pyraquad::Singularity;
use pyraquad_sweep::case::{Case, Kernel, Radial};
use pyraquad_sweep::check::{Verdict, check};
use pyraquad_sweep::pair::{Pair, Side};
use pyraquad_sweep::shape::SHAPES;
use pyraquad_sweep::{Vector, exact, worst};
use serde_json::Value;

/// Every case must pass. Where its rule is too large for a test, or its reference too poor, it does
/// so at a looser tolerance.
#[test]
fn the_tolerance_is_met_on_random_pairs() {
    const COUNT: u64 = 390;
    const LOOSEST: f64 = 1e-2;
    // Two pairs of solids, for which even the loosest rule or its reference is past the budget.
    const TOO_LARGE: [u64; 2] = [183, 295];
    let mut loosened = 0;
    for drawn in (0..COUNT).map(|number| Case::new(1, number)) {
        let mut case = drawn.clone();
        loop {
            let is_last = case.tolerance >= LOOSEST;
            let outcome = check(&case, if is_last { 2_000_000 } else { 200_000 }, false);
            match outcome.verdict() {
                Verdict::Passed => break,
                Verdict::Unchecked | Verdict::Skipped if !is_last => {
                    case.tolerance = (100.0 * case.tolerance).min(LOOSEST);
                }
                Verdict::Unchecked | Verdict::Skipped if TOO_LARGE.contains(&case.number) => break,
                _ => panic!("{}\n{case}{outcome:?}", case.summary()),
            }
        }
        loosened += u64::from(case.tolerance != drawn.tolerance);
    }
    assert!(3 * loosened <= COUNT, "{loosened} of {COUNT} were loosened");
}

/// In the first draw of these, one element passes through the other, or lies inside it.
#[test]
fn a_pair_whose_elements_overlap_is_drawn_again() {
    for (seed, number) in [(6, 2758), (4, 1438), (31, 2773)] {
        assert_eq!(check(&Case::new(seed, number), 0, false).refusal, None);
    }
}

#[test]
fn a_quadrilateral_that_curls_over_is_drawn_again() {
    assert_eq!(worst::scan(&worst::case(14, 10), 0).refusal, None);
}

/// Scans the first `count` worst cases that are wanted, and returns the worst error / tolerance.
fn scan_worst(count: usize, wanted: fn(&Case) -> bool) -> f64 {
    let cases = (0..).map(|number| worst::case(1, number));
    let ratios = cases.filter(wanted).take(count).map(|case| {
        let worst = [20_000, 200_000, 2_000_000].into_iter().find_map(|budget| {
            let scan = worst::scan(&case, budget);
            assert!(scan.holds(), "{}", scan.describe(&case));
            scan.worst().map(|step| step.ratio)
        });
        worst.unwrap_or_else(|| panic!("no reference for {}", case.summary()))
    });
    ratios.fold(0.0, f64::max)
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
