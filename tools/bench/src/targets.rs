//! The targets, and those of them that the comparison on meshes decides.

use crate::Result;
use crate::compare::{Key, Row};
use crate::kernel::Kind;
use crate::text::{self, number};

pub enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

impl std::fmt::Display for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::AtMost(bound) => write!(f, "≤ {bound}"),
            Self::AtLeast(bound) => write!(f, "≥ {bound}"),
        }
    }
}

pub struct Target {
    pub measure: String,
    pub bound: Bound,
    /// `None` if the measurement failed. The note then says why.
    pub value: Option<f64>,
    pub unit: &'static str,
    /// What else the reader should see beside the value.
    pub note: String,
}

impl Target {
    pub fn new(
        measure: impl Into<String>,
        bound: Bound,
        value: f64,
        unit: &'static str,
        note: String,
    ) -> Self {
        Self {
            measure: measure.into(),
            bound,
            value: Some(value),
            unit,
            note,
        }
    }

    /// From a value with its note, or from a failure that should not hide the other targets.
    pub fn or_failed(
        measure: String,
        bound: Bound,
        unit: &'static str,
        measured: Result<(f64, String)>,
    ) -> Self {
        match measured {
            Ok((value, note)) => Self::new(measure, bound, value, unit, note),
            Err(error) => Self {
                measure,
                bound,
                value: None,
                unit,
                note: error.to_string(),
            },
        }
    }

    pub fn verdict(&self) -> String {
        let Some(value) = self.value else {
            return "failed".into();
        };
        let (bound, shortfall) = match self.bound {
            Bound::AtMost(bound) => (bound, value / bound),
            Bound::AtLeast(bound) => (bound, bound / value),
        };
        match shortfall {
            ..=1.0 => "met".into(),
            // Nothing is a multiple of a bound of zero.
            _ if value == bound => "met".into(),
            f64::INFINITY => "missed".into(),
            _ => format!("missed by {}×", number(shortfall)),
        }
    }

    fn line(&self) -> String {
        let (bound, unit) = (&self.bound, self.unit);
        let value = self.value.map_or(String::new(), |value| match bound {
            Bound::AtMost(0.0) => format!("{value}{unit}"),
            _ => number(value) + unit,
        });
        let verdict = match self.verdict() {
            verdict if verdict == "met" => verdict,
            verdict => format!("**{verdict}**"),
        };
        let [measure, note] = [&self.measure, &self.note].map(text::cell);
        format!("{measure} | {bound}{unit} | {value} | {verdict} | {note}")
    }
}

pub fn table<'a>(targets: impl Iterator<Item = &'a Target>) -> String {
    text::table(
        "Measure | Target | Measured | Verdict | Beside it",
        5,
        targets.map(Target::line),
    )
}

/// The targets of the calls on one pair that these rows bear on.
pub fn of_rows(rows: &[&Row]) -> Vec<Target> {
    let find = |mesh, kind, linear, accuracy| {
        rows.iter()
            .find(|row| row.key == Key { mesh, kind, linear } && row.accuracy == accuracy)
    };
    let mut targets = Vec::new();
    for (linear, accuracy, most) in [
        (false, 1e-6, 2200.0),
        (false, 1e-10, 9000.0),
        (true, 1e-6, 7000.0),
        (true, 1e-10, 27000.0),
    ] {
        targets.extend(find("sphere", Kind::Single, linear, accuracy).map(|row| {
            let measure = format!("Points per element: {}, {accuracy:.0e}", row.key);
            let note = format!("Sauter-Schwab {}", number(row.baseline.points));
            Target::new(measure, Bound::AtMost(most), row.points.points, "", note)
        }));
    }
    for kind in [Kind::Single, Kind::Double] {
        targets.extend(find("wedge", kind, true, 1e-6).map(|row| {
            let measure = format!("Gain of `matrix`: {}, 1e-6", row.key);
            let mut note = format!("the mesh call {}×", number(row.gain(row.mesh)));
            if !row.baseline_arrives() {
                note += &format!(
                    "; the baseline's largest rule stops at {:.0e}",
                    row.baseline.error
                );
            }
            Target::new(
                measure,
                Bound::AtLeast(50.0),
                row.gain(row.matrix),
                "×",
                note,
            )
        }));
    }
    let surfaces = rows
        .iter()
        .flat_map(|row| row.shares.iter().map(move |share| (row, share)));
    let surfaces = surfaces.filter(|(_, share)| share.contact.cells[0].dim() == 2);
    let ratios: Vec<_> = surfaces
        .map(|(row, share)| (share.points / share.baseline.points as f64, row, share))
        .collect();
    targets.extend(
        ratios
            .iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(ratio, row, share)| {
                let more = ratios.iter().filter(|other| other.0 > 1.0).count();
                let worst = format!(
                    "{}, {:.0e}: {}",
                    row.key,
                    row.accuracy,
                    share.contact.name()
                );
                let note = format!(
                    "{worst}; more than Sauter-Schwab in {more} of {}",
                    ratios.len()
                );
                Target::new(
                    "Points over Sauter-Schwab's, worst contact",
                    Bound::AtMost(1.0),
                    *ratio,
                    "×",
                    note,
                )
            }),
    );
    targets.extend(find("tetrahedra", Kind::Single, true, 1e-6).map(|row| {
        let note = format!(
            "{}× with reduced rules",
            number(row.baseline.points / row.matrix.points)
        );
        let measure = format!("Fewer points than the paper's method: {}, 1e-6", row.key);
        Target::new(
            measure,
            Bound::AtLeast(10.0),
            row.baseline.points / row.points.points,
            "×",
            note,
        )
    }));
    targets
}
