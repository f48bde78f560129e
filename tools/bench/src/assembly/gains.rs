//! The gains over the baseline on touching pairs.

use super::microseconds;
use crate::clock::Effort;
use crate::compare::{self, Figures, Key, Row, Scope};
use crate::kernel::{KINDS, Kind};
use crate::mesh::Mesh;
use crate::problem::Problem;
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{ACCURACIES, Result};
use std::time::Instant;

const SURFACES: [&str; 2] = ["sphere", "squares"];
const WARPED: [&str; 2] = ["torus", "mixed"];
const VOLUMES: [&str; 2] = ["tetrahedra", "hexahedra"];
const VOLUME_ACCURACY: f64 = 1e-6;

/// The parts whose targets come from rows of the comparison, each with its meshes.
pub const GAIN_PARTS: [(&str, &[[&str; 2]]); 2] =
    [("gains", &[SURFACES, VOLUMES]), ("warped", &[WARPED])];

/// Just the rows that one of those parts needs, for a run without the whole comparison.
pub fn rows((part, meshes): (&str, &[[&'static str; 2]]), effort: Effort) -> Result<Vec<Row>> {
    let (mut rows, start) = (Vec::new(), Instant::now());
    for &name in meshes.as_flattened() {
        let mesh = Mesh::named(name);
        let (kinds, bases, accuracies) = match mesh.is_surface() {
            true => (&KINDS[..], &[false, true][..], &ACCURACIES[..]),
            false => (&KINDS[..1], &[true][..], &[VOLUME_ACCURACY][..]),
        };
        for &(_, kind) in kinds {
            for &linear in bases {
                let (key, problem) = (
                    Key {
                        mesh: name,
                        kind,
                        linear,
                    },
                    Problem::new(&mesh, kind, linear),
                );
                let new = compare::rows(key, &problem, accuracies, Scope::MeshCall, effort);
                rows.extend(new.map_err(|error| format!("{key}: {error}"))?);
            }
        }
    }
    eprintln!("{part}: done in {:.1?}", start.elapsed());
    Ok(rows)
}

pub fn note(row: &Row, ours: Figures) -> String {
    let [time, theirs, set_up, search] =
        [ours.seconds, row.baseline.seconds, row.set_up, row.search].map(microseconds);
    let overshoot = number(row.accuracy / ours.error);
    format!("{time} against {theirs}; set-up {set_up}, search {search}; overshoot {overshoot}×")
}

/// The targets that these rows bear on.
pub fn targets(rows: &[&Row]) -> Vec<Target> {
    let gain = |title: &str, key: Key, accuracy: f64, least: f64, pick: fn(&Row) -> Figures| {
        let row = rows
            .iter()
            .find(|row| row.key == key && row.accuracy == accuracy)?;
        let (measure, ours) = (format!("{title}: {key}, {accuracy:.0e}"), pick(row));
        Some(Target::new(
            measure,
            Bound::AtLeast(least),
            row.gain(ours),
            "×",
            note(row, ours),
        ))
    };
    let mut targets = Vec::new();
    for (kind, bounds) in [
        (Kind::Single, [2.5, 12.0, 60.0]),
        (Kind::Helmholtz, [3.0, 10.0, 40.0]),
    ] {
        for (accuracy, least) in ACCURACIES.into_iter().zip(bounds) {
            let key = Key::linear("sphere", kind);
            targets.extend(gain("Gain", key, accuracy, least, |row| row.mesh));
        }
    }
    for (accuracy, least) in ACCURACIES.into_iter().zip([1.2, 5.0, 25.0]) {
        let (title, key) = ("Gain with a callback", Key::WITH_CALLBACK);
        targets.extend(gain(title, key, accuracy, least, |row| row.callback));
    }
    let among = |key: Key| SURFACES.contains(&key.mesh);
    targets.extend(least_gains(rows, "on sphere and squares", among, 1.5));
    for key in VOLUMES.map(|name| Key::linear(name, Kind::Single)) {
        targets.extend(gain("Gain", key, VOLUME_ACCURACY, 50.0, |row| row.mesh));
    }
    let torus = Key::linear("torus", Kind::Single);
    for (accuracy, least) in ACCURACIES.into_iter().zip([1.5, 1.0, 2.5]) {
        targets.extend(gain("Gain", torus, accuracy, least, |row| row.mesh));
    }
    let among = |key: Key| WARPED.contains(&key.mesh) && key != torus;
    targets.extend(least_gains(
        rows,
        "of the other rows of torus and mixed",
        among,
        1.0,
    ));
    targets
}

/// For each accuracy, the row with the least gain among some problems.
fn least_gains(rows: &[&Row], which: &str, among: impl Fn(Key) -> bool, least: f64) -> Vec<Target> {
    let target = |accuracy: f64| {
        let rows = rows
            .iter()
            .filter(|row| among(row.key) && row.accuracy == accuracy);
        let row = rows.min_by(|a, b| a.gain(a.mesh).total_cmp(&b.gain(b.mesh)))?;
        let measure = format!("Least gain {which}, {accuracy:.0e}");
        let note = format!("{}: {}", row.key, note(row, row.mesh));
        Some(Target::new(
            measure,
            Bound::AtLeast(least),
            row.gain(row.mesh),
            "×",
            note,
        ))
    };
    ACCURACIES.into_iter().filter_map(target).collect()
}
