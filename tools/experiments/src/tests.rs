use pyraquad::SimplexFamily::{Collapsed, Fewest};

use super::*;
use crate::integral::{Integral, Pair};

#[test]
fn the_tetrahedron_with_itself_has_the_reference_value() {
    let cases = include_str!("../../../tests/data/pairs.jsonl");
    let case = cases
        .lines()
        .find(|line| line.contains("tetrahedron, self, exponential"));
    let case: serde_json::Value = serde_json::from_str(case.unwrap()).unwrap();
    let exact = case["value"].as_f64().unwrap();
    for (family, threads) in [(Fewest, 1), (Collapsed, 3)] {
        let integral = Integral::new(Pair { dim: 3, contact: 3 }, family, 17).unwrap();
        let error = integral.value(threads, &|_| ()).unwrap() / exact - 1.0;
        assert!(error.abs() < 1e-7, "{family:?}: {error:e}");
    }
}

#[test]
fn a_short_run_writes_errors_that_fall_for_every_contact() {
    let name = format!("pyraquad-experiments-{}", std::process::id());
    let output = std::env::temp_dir().join(name);
    let plan = Plan {
        highest: 8,
        highest_collapsed: 8,
        reference: 12,
        ..TETRAHEDRON
    };
    let arguments = Arguments::parse_from(["experiments", "--output", output.to_str().unwrap()]);
    run(&[plan], &arguments).unwrap();
    let [table, families, contacts] = [".csv", "_self.svg", "_contacts.svg"]
        .map(|end| fs::read_to_string(output.join(format!("experiments{end}"))).unwrap());
    fs::remove_dir_all(&output).unwrap();

    assert!(families.contains("3-simplex, collapsed") && contacts.contains("common edge"));
    let error = |row: &str| row.rsplit(',').next().unwrap().parse::<f64>().unwrap();
    let errors: Vec<_> = table.lines().skip(1).map(error).collect();
    assert_eq!(errors.len(), 5 * 8);
    for curve in errors.chunks(8) {
        // One degree can be accurate by chance, as degree 1 is on a common edge.
        let start = curve[..3].iter().copied().fold(0.0, f64::max);
        assert!(curve[7] < 1e-2 * start, "{table}");
    }
}

#[test]
fn the_committed_picture_shows_the_present_decomposition() {
    let committed = include_str!("../../../docs/images/decomposition.svg");
    assert!(
        picture::svg().unwrap() == committed,
        "docs/images/decomposition.svg is stale: see docs/experiments.md"
    );
}
