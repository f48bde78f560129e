//! The rows of the comparison as tables.

use crate::compare::{Figures, Row};
use crate::mesh::{Entry, MESHES};
use crate::text::{number, table};

/// How many times faster than the baseline. A loss is in bold.
pub fn gain(row: &Row, ours: Figures) -> String {
    let gain = row.gain(ours);
    match (row.baseline_arrives(), gain < 1.0) {
        (false, _) => format!("> {}×", number(gain)),
        (true, true) => format!("**{}×**", number(gain)),
        (true, false) => format!("{}×", number(gain)),
    }
}

/// A mesh's name, and what it is made of.
pub fn title((name, description, make): &Entry) -> String {
    format!("`{name}`: {} {description}", make().call_rows().len())
}

fn line(row: &Row) -> String {
    let figures = |f: Figures| {
        format!(
            "{} | {:.0e} | {}",
            number(f.points),
            f.error,
            number(1e6 * f.seconds)
        )
    };
    let ours = [row.matrix, row.points]
        .map(|f| format!("{} | {}", figures(f), gain(row, f)))
        .join(" | ");
    format!(
        "{} | {} | {:.0e} | {} | {:.0e} | {} | {} | {} | {ours}",
        row.key.kernel(),
        row.key.basis(),
        row.accuracy,
        figures(row.baseline),
        row.mesh.error,
        number(row.accuracy / row.mesh.error),
        number(1e6 * row.mesh.seconds),
        gain(row, row.mesh)
    )
}

/// A heading and a table for each mesh.
pub fn meshes(rows: &[&Row]) -> String {
    let header = "Kernel | Basis | Accuracy | Baseline: points | error | µs \
                  | `mesh`: error | overshoot | µs | gain \
                  | `matrix`: points | error | µs | gain | `points`: points | error | µs | gain";
    let section = |entry: &Entry| {
        let lines: Vec<_> = rows
            .iter()
            .filter(|row| row.key.mesh == entry.0)
            .map(|row| line(row))
            .collect();
        (!lines.is_empty()).then(|| format!("### {}\n\n{}", title(entry), table(header, 2, lines)))
    };
    MESHES
        .iter()
        .filter_map(section)
        .collect::<Vec<_>>()
        .join("\n")
}

/// For each mesh and accuracy, the range of the gain of the mesh call over kernels and bases. Then
/// what comes before that call, and how often each way loses.
pub fn summary(rows: &[&Row], accuracies: &[f64]) -> String {
    let line = |entry: &Entry| {
        let rows: Vec<&Row> = rows
            .iter()
            .copied()
            .filter(|row| row.key.mesh == entry.0)
            .collect();
        let mut cells = vec![rows.first().map(|_| title(entry))?];
        for &accuracy in accuracies {
            let mut rows: Vec<&Row> = rows
                .iter()
                .copied()
                .filter(|row| row.accuracy == accuracy)
                .collect();
            let ratio = |row: &Row| row.gain(row.mesh);
            rows.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            let ends = [rows.first(), rows.last()]
                .into_iter()
                .flatten()
                .map(|row| gain(row, row.mesh));
            cells.push(ends.collect::<Vec<_>>().join(" to "));
        }
        for pick in [|row: &Row| row.set_up, |row: &Row| row.search] {
            let least = rows
                .iter()
                .map(|row| pick(row))
                .fold(f64::INFINITY, f64::min);
            cells.push(number(1e6 * least));
        }
        for pick in [
            |row: &Row| row.mesh,
            |row: &Row| row.matrix,
            |row: &Row| row.points,
        ] {
            let lost = rows
                .iter()
                .filter(|row| row.baseline_arrives() && pick(row).seconds > row.baseline.seconds);
            cells.push(format!("{} of {}", lost.count(), rows.len()));
        }
        Some(cells.join(" | "))
    };
    let gains: String = accuracies
        .iter()
        .map(|accuracy| format!("Gain at {accuracy:.0e} | "))
        .collect();
    table(
        &format!(
            "Mesh | {gains}Set-up, µs | Search, µs | `mesh` loses | `matrix` loses | `points` loses"
        ),
        1,
        MESHES.iter().filter_map(line),
    )
}

/// The points of each contact: all of them, or only where the library has more than the baseline.
pub fn contacts(rows: &[&Row], all: bool) -> String {
    let lines = rows.iter().flat_map(|row| {
        let shown = row
            .shares
            .iter()
            .filter(move |share| all || share.points > share.baseline.points as f64);
        shown.map(|share| {
            let (step, contact, ours) =
                (share.baseline, share.contact.name(), number(share.points));
            let theirs = format!(
                "{} | {} | {:.0e}",
                step.order,
                number(step.points as f64),
                step.error
            );
            format!(
                "{}, {:.0e} | {contact} | {theirs} | {ours}",
                row.key, row.accuracy
            )
        })
    });
    table(
        "Problem | Contact | Baseline: order | points | error | pyraquad: mean points",
        2,
        lines,
    )
}
