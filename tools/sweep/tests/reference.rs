//! Checks of the independent reference that the sweep leans on.

use pyraquad_sweep::Vector;
use pyraquad_sweep::case::{Case, Kernel, Radial};
use pyraquad_sweep::exact::{self, Flat};
use pyraquad_sweep::pair::Side;
use pyraquad_sweep::shape::SHAPES;
use serde_json::Value;

#[test]
fn the_divergence_theorem_knows_when_it_has_lost_its_digits() {
    // Two far triangles, with faces that are parallel but for rounding.
    let case = Case::new(1, 26);
    let kernel = Kernel {
        radial: Radial::Power(0.0),
        double_layer: false,
    };
    let (value, doubt) =
        exact::integral(&case.pair.as_flat().unwrap(), kernel, 0.0, Vector::z(), 0.0).unwrap();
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
fn known_pair(known: &Value) -> Option<Flat> {
    let side = |cell: &str, vertices: &str| {
        let shape = SHAPES
            .iter()
            .find(|shape| shape.cell.is_some() && known[cell] == shape.name)?;
        Some(Side {
            shape,
            ids: Vec::new(),
            vertices: known[vertices].as_array()?.iter().map(vector).collect(),
        })
    };
    let sides = [side("cell_x", "x")?, side("cell_y", "y")?];
    (known["x"][0].as_array()?.len() <= 3).then_some(())?;
    Flat::new(sides, Vector::zeros())
}

fn parsed(lines: &str) -> impl Iterator<Item = Value> {
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
}

/// Compares those of a kernel alone, and returns their count.
fn compare(integrals: impl Iterator<Item = Value>) -> usize {
    let mut count = 0;
    for known in integrals {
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
    count
}

#[test]
fn the_divergence_theorem_gives_the_known_integrals() {
    let count = compare(parsed(include_str!("../../../tests/data/pairs.jsonl")));
    assert!(count >= 50, "only {count} integrals were compared");
}

#[test]
fn it_gives_them_on_pairs_that_do_not_conform() {
    let all = parsed(include_str!("../../../tests/data/beyond.jsonl"));
    // The group has four more, with the factor x . y.
    assert_eq!(
        compare(all.filter(|known| known["group"] == "nonconforming")),
        17
    );
}
