//! The figures of the program in README.md.

use crate::compare::{Key, Row};
use crate::kernel::Kind;
use crate::mesh::MESHES;
use crate::report;
use crate::text::{number, table};

pub const TOLERANCES: [f64; 4] = [1e-3, 1e-4, 1e-5, 1e-6];
/// Every surface of the benchmark, so that no loss is left out.
const SURFACES: [&str; 5] = ["sphere", "squares", "mixed", "torus", "wedge"];

/// Whether a problem has the program's kernel and bases, on a mesh of its table.
pub fn shows(key: Key) -> bool {
    (SURFACES.iter()).any(|&mesh| key == Key::linear(mesh, Kind::Single))
}

/// The time of all its calls, and its gain. `None` unless a mesh has all the tolerances.
pub fn figures(rows: &[Row]) -> Option<String> {
    let line = |entry: &crate::mesh::Entry| {
        let cell = |&tolerance: &f64| {
            let is_wanted = |row: &&Row| row.key.mesh == entry.0 && row.accuracy == tolerance;
            let row = rows.iter().filter(|row| shows(row.key)).find(is_wanted)?;
            let time = number(1e6 * row.program().seconds);
            Some(format!("{time} µs, {}", report::gain(row, row.program())))
        };
        let cells: Vec<String> = TOLERANCES.iter().map(cell).collect::<Option<_>>()?;
        Some(format!("{} | {}", report::title(entry), cells.join(" | ")))
    };
    let lines: Vec<String> = MESHES.iter().filter_map(line).collect();
    let header = TOLERANCES.map(|tolerance| format!(" | At {tolerance:.0e}"));
    (!lines.is_empty()).then(|| table(&format!("Mesh{}", header.concat()), 1, lines))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_counts_set_up_and_search_and_marks_a_loss() {
        let rows = TOLERANCES.map(|t| crate::tests::row("torus", t, 2e-9 / t));
        let table = figures(&rows).unwrap();
        assert_eq!(
            table.lines().last().unwrap(),
            "| `torus`: 300 trapezoids | 4.00 µs, **0.50×** | 4.00 µs, 5.00× | 4.00 µs, 50.0× \
             | 4.00 µs, 500× |"
        );
        assert_eq!(figures(&rows[1..]), None);
    }

    #[test]
    fn every_surface_is_in_the_table() {
        for (name, _, make) in MESHES {
            assert_eq!(make().is_surface(), SURFACES.contains(&name), "{name}");
        }
    }

    /// `compare::row` times these calls.
    #[test]
    fn the_program_makes_the_calls_that_are_timed() {
        let page = include_str!("../../../README.md");
        for call in [
            "single_layer(PYRAQUAD_LAPLACE, PYRAQUAD_VALUE);",
            "pyraquad::Mesh mesh(scheme, 3, ",
            "pairs = mesh.pairs(workspace, 0, 2, mesh);",
            "mesh.matrices(workspace, single_layer, 1, mesh, 1, pairs);",
        ] {
            assert!(page.contains(call), "the README lacks {call}");
        }
        let is_set = |t: &f64| page.contains(&format!("options.tolerance = {t:e};"));
        assert!(TOLERANCES.iter().any(is_set));
    }
}
