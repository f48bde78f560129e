//! The results of a sweep as Markdown tables.

use crate::case::Case;
use crate::check::{METHODS, Outcome, Verdict};
use crate::pair::{FAMILIES, Family};
use crate::worst::Scan;
use std::collections::BTreeMap;

pub(crate) const VERDICTS: &str =
    "Passed | Missed | Refused | Past rounding | Unchecked | Skipped | Median | 90% | 99% | Worst";

type Results<'a> = [&'a (Case, Outcome)];

/// The median, the 90th and 99th percentiles and the maximum, as cells of a table.
pub(crate) fn spread(mut values: Vec<f64>, show: fn(f64) -> String) -> String {
    values.sort_by(f64::total_cmp);
    let cell = |share: f64| {
        let rank = (share * values.len() as f64).ceil() as usize;
        values
            .get(rank.saturating_sub(1))
            .map_or("".into(), |&value| show(value))
    };
    [0.5, 0.9, 0.99, 1.0].map(cell).join(" | ")
}

pub(crate) fn errors(name: &str, results: &[&Outcome]) -> String {
    use Verdict::*;
    let count = |verdict| {
        results
            .iter()
            .filter(|o| o.verdict() == verdict)
            .count()
            .to_string()
    };
    let counts = [Passed, Missed, Refused, PastRounding, Unchecked, Skipped]
        .map(count)
        .join(" | ");
    let ratios = results
        .iter()
        .filter_map(|outcome| outcome.ratio())
        .collect();
    format!(
        "| {name} | {counts} | {} |\n",
        spread(ratios, |ratio| match ratio < 100.0 {
            true => format!("{ratio:.3}"),
            false => format!("{ratio:.0e}"),
        })
    )
}

fn costs(name: &str, results: &Results) -> String {
    let ran = (results.iter()).filter(|(_, o)| o.points > 0 && o.verdict() != Verdict::Skipped);
    let points = spread(ran.map(|(_, o)| o.points as f64).collect(), |points| {
        points.to_string()
    });
    let excess = results
        .iter()
        .filter_map(|(_, o)| Some(o.points as f64 / o.fewest? as f64));
    let excess: Vec<f64> = excess.collect();
    format!(
        "| {name} | {points} | {} | {} |\n",
        excess.len(),
        spread(excess, |e| format!("{e:.1}"))
    )
}

/// The slowest case and the one with the most points.
fn extremes(name: &str, results: &Results) -> String {
    let slowest = results.iter().max_by_key(|(_, outcome)| outcome.time);
    let largest = results.iter().max_by_key(|(_, outcome)| outcome.points);
    let cells = slowest.into_iter().chain(largest).map(|(case, outcome)| {
        let milliseconds = 1e3 * outcome.time.as_secs_f64();
        format!(
            " {} | {milliseconds:.1} | {} |",
            case.number, outcome.points
        )
    });
    format!("| {name} |{}\n", cells.collect::<String>())
}

pub(crate) fn header(columns: &str) -> String {
    format!(
        "| {columns} |\n|---|{}\n",
        "--:|".repeat(columns.matches('|').count())
    )
}

fn outcomes<'a>(results: &Results<'a>) -> Vec<&'a Outcome> {
    results.iter().map(|(_, outcome)| outcome).collect()
}

/// The table of errors by tolerance.
pub(crate) fn tolerances(results: &[(f64, &Outcome)]) -> String {
    let mut text = header(&format!("Tolerance | {VERDICTS}"));
    for (loose, tight) in [(2, 4), (5, 7), (8, 10), (11, 12), (13, 13)] {
        let inside = results.iter().filter(|(tolerance, _)| {
            (loose..=tight).contains(&((0.25 - tolerance.log10()) as i32))
        });
        let name = if loose == tight {
            format!("1e-{tight}")
        } else {
            format!("1e-{loose} to 3e-{}", tight + 1)
        };
        text += &errors(&name, &Vec::from_iter(inside.map(|result| result.1)));
    }
    text
}

/// The table of how much each kind of reference has judged.
pub(crate) fn references(outcomes: &[&Outcome]) -> String {
    let mut text = header("Reference | Cases | Integrals");
    for (method, name) in METHODS {
        let counts = outcomes.iter().map(|outcome| {
            let checked = outcome.comparisons.iter().filter(|c| c.ratio().is_some());
            checked
                .filter(|c| c.reference.is_some_and(|r| r.method == method))
                .count()
        });
        let cases = counts.clone().filter(|&count| count > 0).count();
        if cases > 0 {
            text += &format!("| {name} | {cases} | {} |\n", counts.sum::<usize>());
        }
    }
    text
}

pub fn tables(results: &[(Case, Outcome)]) -> String {
    let select =
        |keep: &dyn Fn(&Case) -> bool| results.iter().filter(|r| keep(&r.0)).collect::<Vec<_>>();
    let mut families =
        Vec::from(FAMILIES.map(|(family, name)| (name, select(&|case| case.family == family))));
    families.retain(|(_, results)| !results.is_empty());
    families.push(("all", select(&|_| true)));

    let mut text = "Cases, and error / tolerance of each case's worst integral:\n\n".to_string();
    text += &header(&format!("Family | {VERDICTS}"));
    text.extend(
        families
            .iter()
            .map(|(name, results)| errors(name, &outcomes(results))),
    );
    let by_tolerance = results
        .iter()
        .map(|(case, outcome)| (case.tolerance, outcome));
    text += &format!("\n{}", tolerances(&Vec::from_iter(by_tolerance)));

    text += "\nPoints used, without the skipped cases, and on a sample, points used / fewest that would have done:\n\n";
    text += &header("Family | Median | 90% | 99% | Most | Sample | Median | 90% | 99% | Worst");
    text.extend(families.iter().map(|(name, results)| costs(name, results)));

    text += "\nTime in the library from an empty cache. A skipped case is only planned, and has 0 points if that was cut short:\n\n";
    text += &header("Family | Slowest case | ms | Points | Largest case | ms | Points");
    text.extend(
        families
            .iter()
            .map(|(name, results)| extremes(name, results)),
    );

    text += &format!("\n{}", references(&outcomes(&select(&|_| true))));
    if results.iter().all(|(case, _)| case.pair.meeting.is_none()) {
        return text;
    }
    let diverging = select(&|case| case.diverges).len();
    let borderline = select(&|case| case.pair.meeting.as_ref().is_some_and(|m| m.is_borderline));
    text += &format!(
        "\nCases that must be refused as divergent: {diverging}\n\
         Cases with a distance near the rounding of doubles, judged on weaker powers only: {}\n",
        borderline.len()
    );
    text
}

/// The table of the search for worst cases. A pair without a reference is in no row.
pub fn worst_table(results: &[(Case, Scan)]) -> String {
    let mut rows: BTreeMap<_, (usize, usize, f64)> = BTreeMap::new();
    for (case, scan) in results {
        let Some(worst) = scan.worst() else { continue };
        let key = (
            case.pair.dim(),
            case.family == Family::Warped,
            case.pair.contact.is_none(),
        );
        let (pairs, rules, ratio) = rows.entry(key).or_default();
        *pairs += 1;
        *rules += scan.steps.len();
        *ratio = ratio.max(worst.ratio);
    }
    let mut text = header("Cells | Pairs | Rules checked | Worst error / tolerance");
    for ((dim, warped, apart), (pairs, rules, ratio)) in rows {
        let form = if warped { "warped" } else { "affine" };
        let contact = if apart { "apart" } else { "touching" };
        text += &format!("| {dim}-D, {form}, {contact} | {pairs} | {rules} | {ratio:.2} |\n");
    }
    let skipped = results
        .iter()
        .filter(|(_, scan)| scan.steps.is_empty())
        .count();
    if skipped > 0 {
        text += &format!("\nPairs left out for want of a reference: {skipped}\n");
    }
    text
}
