//! Every result of a run, as one table. `docs/benchmarks.md` explains its columns.

use crate::compare::{Figures, Key, Row};
use crate::targets::Target;

const HEADER: &str = "part,mesh,kernel,basis,tolerance,measure,points,error,microseconds,\
                      value,unit,target,verdict,note\n";

/// Four significant digits. Zero stands for what was not measured.
fn figure(value: f64) -> String {
    match value {
        0.0 => String::new(),
        _ => format!("{value:.3e}"),
    }
}

fn quoted(text: &str) -> String {
    match text.contains([',', '"', '\n']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.into(),
    }
}

/// `value` is a ratio to the baseline, or zero.
fn of_row(part: &str, row: &Row, measure: &str, f: Figures, value: f64, note: &str) -> String {
    let (mesh, kernel, basis) = (row.key.mesh, row.key.kernel(), row.key.basis());
    let (tolerance, measure, note) = (row.accuracy, quoted(measure), quoted(note));
    let figures = [f.points, f.error, 1e6 * f.seconds, value].map(figure);
    let (figures, unit) = (figures.join(","), if value > 0.0 { "×" } else { "" });
    format!("{part},{mesh},{kernel},{basis},{tolerance:e},{measure},{figures},{unit},,,{note}\n")
}

fn methods(row: &Row) -> String {
    let note = match row.baseline_arrives() {
        true => "",
        false => "the baseline does not reach the tolerance",
    };
    let mut lines = of_row("meshes", row, "baseline", row.baseline, 0.0, note);
    let mut ours = vec![
        ("mesh", row.mesh),
        ("program", row.program()),
        ("matrix", row.matrix),
        ("points", row.points),
    ];
    if row.key == Key::WITH_CALLBACK {
        ours.push(("callback", row.callback));
    }
    for (name, figures) in ours {
        lines += &of_row("meshes", row, name, figures, row.gain(figures), note);
    }
    lines
}

fn contacts(row: &Row) -> impl Iterator<Item = String> {
    row.shares.iter().map(move |share| {
        let (step, points) = (share.baseline, share.points);
        let figures = Figures {
            points,
            ..Figures::default()
        };
        let note = format!(
            "baseline: order {}; {} points; error {:.0e}",
            step.order, step.points, step.error
        );
        let ratio = points / step.points as f64;
        of_row(
            "contacts",
            row,
            &share.contact.name(),
            figures,
            ratio,
            &note,
        )
    })
}

fn of_target((part, target): &(&str, Target)) -> String {
    let value = target.value.map_or(String::new(), |v| format!("{v:.3e}"));
    let (unit, bound, verdict) = (target.unit.trim(), &target.bound, target.verdict());
    let [measure, verdict, note] = [&target.measure, &verdict, &target.note].map(|t| quoted(t));
    format!("{part},,,,,{measure},,,,{value},{unit},{bound},{verdict},{note}\n")
}

/// Each target comes with the name of its part.
pub fn text(rows: &[Row], targets: &[(&str, Target)]) -> String {
    let lines = (rows.iter().map(methods))
        .chain(rows.iter().flat_map(contacts))
        .chain(targets.iter().map(of_target));
    HEADER.to_string() + &lines.collect::<String>()
}

#[test]
fn rows_and_targets_fall_into_the_columns_of_the_header() {
    use crate::targets::Bound;
    let row = crate::tests::row("torus", 1e-4, 8e-6);
    let note = "says \"|x-y|\", twice".into();
    let target = Target::new("Refusal, slowest", Bound::AtMost(2.0), 3.0, " s", note);
    let text = text(&[row], &[("refusals", target)]);
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines.len(), 8);
    for line in &lines {
        let outside_quotes: String = line.split('"').step_by(2).collect();
        assert_eq!(outside_quotes.split(',').count(), 14, "{line}");
    }
    assert_eq!(
        [lines[3], lines[6], lines[7]],
        [
            "meshes,torus,single,linear,1e-4,program,,1.000e-5,4.000e0,2.000e0,×,,,",
            "contacts,torus,single,linear,1e-4,\"triangles, edge\",4.000e1,,,5.000e-1,×,,,\
             baseline: order 2; 80 points; error 1e-4",
            "refusals,,,,,\"Refusal, slowest\",,,,3.000e0,s,≤ 2,missed by 1.50×,\
             \"says \"\"|x-y|\"\", twice\"",
        ]
    );
}
