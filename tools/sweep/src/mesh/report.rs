//! The results of the mesh suite as Markdown tables.

use super::case::MeshCase;
use super::kernel::Kernel;
use crate::check::Outcome;
use crate::pair::FAMILIES;
use crate::report::{VERDICTS, errors, header, references, tolerances};
use std::collections::BTreeMap;

const DEGREES: [&str; 5] = ["0", "1", "2", "3", "mixed"];

/// Its place in [`DEGREES`]. A point has the degree of the other side.
fn degree(case: &MeshCase) -> usize {
    let has_basis = |&side: &usize| case.base.pair.sides[side].shape.dim > 0;
    let degrees: Vec<u32> = (0..2).filter(has_basis).map(|s| case.degrees[s]).collect();
    match degrees[..] {
        [x, y] if x != y => 4,
        _ => degrees[0] as usize,
    }
}

pub fn tables(results: &[(MeshCase, Outcome)]) -> String {
    let table = |title: &str, names: &[&str], name_of: &dyn Fn(&MeshCase) -> &str| {
        let mut text = header(&format!("{title} | {VERDICTS}"));
        for &name in names {
            let own = results
                .iter()
                .filter(|(case, _)| name == "all" || name_of(case) == name);
            let own: Vec<&Outcome> = own.map(|(_, outcome)| outcome).collect();
            text.extend((!own.is_empty()).then(|| errors(name, &own)));
        }
        text + "\n"
    };
    let families = [&FAMILIES.map(|family| family.1)[..], &["all"]].concat();
    let by_tolerance = results
        .iter()
        .map(|(case, outcome)| (case.base.tolerance, outcome));
    let ratios = results
        .iter()
        .map(|(case, outcome)| (case, outcome.ratio()));
    [
        "Cases, and error / tolerance of each case's worst entry:\n\n".into(),
        table("Family", &families, &|case| case.family().name()),
        table("Kernel", &Kernel::NAMES, &|case| {
            case.kernel.name(case.base.pair.space_dim)
        }),
        table("Degree", &DEGREES, &|case| DEGREES[degree(case)]),
        tolerances(&Vec::from_iter(by_tolerance)) + "\n",
        references(&Vec::from_iter(results.iter().map(|(_, outcome)| outcome))) + "\n",
        worst_table(ratios.filter(|(case, _)| case.base.pair.meeting.is_none())),
    ]
    .concat()
}

/// The worst error / tolerance of conforming pairs, by cells, contact and degree.
pub fn worst_table<'a>(ratios: impl Iterator<Item = (&'a MeshCase, Option<f64>)>) -> String {
    let mut rows: BTreeMap<_, (usize, [Option<f64>; 5])> = BTreeMap::new();
    for (case, ratio) in ratios.filter(|(_, ratio)| ratio.is_some()) {
        let pair = &case.base.pair;
        let mut cells =
            (pair.sides.each_ref()).map(|s| (s.shape.dim, s.vertices.len(), s.shape.name));
        cells.sort_unstable();
        let (count, worst) = rows.entry((cells[1], cells[0], pair.contact)).or_default();
        *count += 1;
        if ratio > worst[degree(case)] {
            worst[degree(case)] = ratio;
        }
    }
    let mut text = header(&format!(
        "Cells | Contact | Pairs | Degree {}",
        DEGREES.join(" | ")
    ));
    for ((x, y, contact), (count, worst)) in rows {
        let contact = contact.map_or("apart", |dim| ["vertex", "edge", "face", "volume"][dim]);
        let worst = worst.map(|ratio| ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")));
        text += &format!(
            "| {}, {} | {contact} | {count} | {} |\n",
            x.2,
            y.2,
            worst.join(" | ")
        );
    }
    text
}
