//! The measured parts of docs/benchmarks.md: its tables and its plot.

use crate::compare::{Figures, Key, Row};
use crate::kernel::Kind;
use crate::{Result, text};
use pyraquad_plot::{Axis, Panel};
use std::fs;
use std::path::Path;

/// The problems in the plot.
pub const PLOTTED: [Key; 4] = [
    Key::linear("sphere", Kind::Single),
    Key::linear("sphere", Kind::Helmholtz),
    Key::linear("mixed", Kind::Single),
    Key::linear("wedge", Kind::Double),
];
/// The accuracies in the plot.
pub const ACCURACIES: [f64; 9] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];

fn panel(key: Key, rows: &[Row]) -> Panel {
    let curve = |pick: fn(&Row) -> Figures| {
        rows.iter()
            .filter(move |row| row.key == key)
            .map(pick)
            .map(|figures| (1e6 * figures.seconds, figures.error))
    };
    let mut panel = Panel::new(
        &key.to_string(),
        Axis::log("microseconds per element"),
        Axis::log("worst error"),
    );
    panel.line("pyraquad, mesh", curve(|row| row.mesh));
    panel.line("pyraquad, matrix", curve(|row| row.matrix));
    panel.dashed("pyraquad, points", curve(|row| row.points));
    // Past its largest rule the baseline's error stays the same.
    let mut baseline: Vec<_> = curve(|row| row.baseline).collect();
    baseline.dedup_by_key(|point| point.1);
    panel.line("Sauter-Schwab, best orders", baseline);
    panel
}

/// The processor, and the registers that both sides use.
pub fn machine() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model);
    format!(
        "Measured on: {model}, with {}-bit vectors.\n",
        crate::lanes::register_bits()
    )
}

/// Each section is a name in the page and its new text.
pub fn write(sections: &[(&str, String)], rows: &[Row]) -> Result<()> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let path = docs.join("benchmarks.md");
    let mut page = fs::read_to_string(&path)?;
    for (name, body) in sections {
        page = text::replace(&page, name, body)?;
    }
    pyraquad_plot::save(
        docs.join("images/benchmark.svg"),
        &PLOTTED.map(|key| panel(key, rows)),
    )?;
    Ok(fs::write(path, page)?)
}
