//! The results of the curved suite as Markdown tables.

use super::case::{Call, CurvedCase};
use super::pair::FAMILIES;
use crate::check::{Outcome, Verdict};
use crate::report::{VERDICTS, errors, header, references, spread, tolerances};
use std::collections::BTreeMap;

type Results<'a> = [&'a (CurvedCase, Outcome)];

/// The results by a name of their case, in the order of the names.
fn grouped(title: &str, results: &Results, name_of: fn(&CurvedCase) -> String) -> String {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (case, outcome) in results {
        groups.entry(name_of(case)).or_default().push(outcome);
    }
    let rows = groups.iter().map(|(name, outcomes)| errors(name, outcomes));
    header(&format!("{title} | {VERDICTS}")) + &rows.collect::<String>() + "\n"
}

/// A row for each family, and one for all.
fn by_family(columns: &str, results: &Results, row: fn(&str, &[&Outcome]) -> String) -> String {
    let mut text = header(columns);
    for name in FAMILIES.map(|family| family.1).into_iter().chain(["all"]) {
        let is_own =
            |case: &CurvedCase| name == "all" || CurvedCase::family_of(case.number) == name;
        let own = Vec::from_iter(results.iter().filter(|r| is_own(&r.0)).map(|r| &r.1));
        text.extend((!own.is_empty()).then(|| row(name, &own)));
    }
    text + "\n"
}

fn costs(name: &str, outcomes: &[&Outcome]) -> String {
    let served = outcomes.iter().filter(|o| o.verdict() != Verdict::Skipped);
    let points = served.clone().map(|outcome| outcome.points as f64);
    let times = served.map(|outcome| 1e3 * outcome.time.as_secs_f64());
    format!(
        "| {name} | {} | {} |\n",
        spread(points.filter(|&points| points > 0.0).collect(), |points| {
            points.to_string()
        }),
        spread(times.collect(), |time| format!("{time:.1}"))
    )
}

pub fn tables(results: &[(CurvedCase, Outcome)]) -> String {
    let all = Vec::from_iter(results);
    let [points, matrices] = [Call::Points, Call::Matrices]
        .map(|call| Vec::from_iter(results.iter().filter(|(case, _)| case.call == call)));
    let by_tolerance = results
        .iter()
        .map(|(case, outcome)| (case.tolerance, outcome));
    let verdicts = &format!("Family | {VERDICTS}");
    [
        "The points of a mesh, and error / tolerance of each case's worst integral:\n\n".into(),
        by_family(verdicts, &points, errors),
        "The matrices of a mesh, and error / tolerance of each case's worst entry:\n\n".into(),
        by_family(verdicts, &matrices, errors),
        "Both calls together:\n\n".into(),
        grouped("Geometry", &all, |case| format!("{:?}", case.pair.geometry)),
        grouped("Shape", &all, |case| {
            format!("{:?}", case.pair.layout.distortion)
        }),
        grouped("Edge / radius", &all, |case| {
            let edge = case.pair.layout.edge;
            ["0.02 to 0.1", "0.1 to 0.4", "0.4 to 1"]
                [usize::from(edge > 0.1) + usize::from(edge > 0.4)]
            .into()
        }),
        grouped("Kernel", &all, CurvedCase::kernel_name),
        grouped("Degree", &all, |case| case.degree.to_string()),
        tolerances(&Vec::from_iter(by_tolerance)) + "\n",
        "Points, and milliseconds to get them from an empty cache, without the skipped cases:\n\n"
            .into(),
        by_family(
            "Family | Median | 90% | 99% | Most | Median | 90% | 99% | Most",
            &points,
            costs,
        ),
        references(&Vec::from_iter(points.iter().map(|(_, outcome)| outcome))),
    ]
    .concat()
}
