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
const VOLUMES: [&str; 2] = ["tetrahedra", "hexahedra"];
const VOLUME_ACCURACY: f64 = 1e-6;

/// Just the rows that the targets need, for a run without the whole comparison. The baseline's search
/// follows fewer pairs, which can only favour it.
pub fn rows(effort: Effort) -> Result<Vec<Row>> {
    let effort = Effort {
        points: effort.points.min(8_000_000),
        ..effort
    };
    let (mut rows, start) = (Vec::new(), Instant::now());
    for name in SURFACES.into_iter().chain(VOLUMES) {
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
    eprintln!("gains: done in {:.1?}", start.elapsed());
    Ok(rows)
}

fn note(row: &Row, ours: Figures) -> String {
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
    for accuracy in ACCURACIES {
        let among = |row: &&&Row| SURFACES.contains(&row.key.mesh) && row.accuracy == accuracy;
        let by_gain = |a: &&&Row, b: &&&Row| a.gain(a.mesh).total_cmp(&b.gain(b.mesh));
        targets.extend(rows.iter().filter(among).min_by(by_gain).map(|row| {
            let measure = format!("Least gain on sphere and squares, {accuracy:.0e}");
            let note = format!("{}: {}", row.key, note(row, row.mesh));
            Target::new(measure, Bound::AtLeast(1.5), row.gain(row.mesh), "×", note)
        }));
    }
    for key in VOLUMES.map(|name| Key::linear(name, Kind::Single)) {
        targets.extend(gain("Gain", key, VOLUME_ACCURACY, 50.0, |row| row.mesh));
    }
    targets
}
