//! The files that `--write` refreshes: the tables of README.md and docs/benchmarks.md, the plot, and the
//! CSV file.

use crate::compare::{Figures, Key, Row};
use crate::kernel::Kind;
use crate::{Result, text};
use pyraquad_plot::{Axis, Panel};
use std::fs;
use std::path::{Path, PathBuf};

/// The problems in the plot.
pub const PLOTTED: [Key; 4] = [
    Key::linear("sphere", Kind::Single),
    Key::linear("sphere", Kind::Helmholtz),
    Key::linear("mixed", Kind::Single),
    Key::linear("wedge", Kind::Double),
];
/// The accuracies in the plot.
pub const ACCURACIES: [f64; 7] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10];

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

const PAGES: [&str; 2] = ["README.md", "docs/benchmarks.md"];

/// `tables` are those of the README and of the manual.
pub fn write(root: &Path, tables: [&str; 2], csv: &str, rows: &[Row]) -> Result<()> {
    // The results come first, so that a page without its markers does not lose the run.
    fs::write(root.join("docs/benchmarks.csv"), csv)?;
    pyraquad_plot::save(
        root.join("docs/images/benchmark.svg"),
        &PLOTTED.map(|key| panel(key, rows)),
    )?;
    for (page, table) in PAGES.into_iter().zip(tables) {
        let (path, body) = (root.join(page), format!("{table}\n{}", machine()));
        let old = fs::read_to_string(&path)?;
        fs::write(path, text::replace(&old, "measured", &body)?)?;
    }
    Ok(())
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[test]
fn writing_changes_one_table_of_each_page() {
    let copy = std::env::temp_dir().join(format!("pyraquad-bench-{}", std::process::id()));
    fs::create_dir_all(copy.join("docs/images")).unwrap();
    for page in PAGES {
        fs::copy(repository().join(page), copy.join(page)).unwrap();
    }
    let rows = PLOTTED.map(|key| Row {
        key,
        ..crate::tests::row(key.mesh, 1e-4, 8e-6)
    });
    let tables = ["| first |\n", "| second |\n"];
    write(&copy, tables, "a,b\n", &rows).unwrap();
    let read = |root: &Path, file| fs::read_to_string(root.join(file)).unwrap();
    for (page, table) in PAGES.into_iter().zip(tables) {
        let (old, new) = (read(&repository(), page), read(&copy, page));
        assert!(
            new.contains(table) && !new.contains("`torus`: 300"),
            "{page}"
        );
        assert_eq!(old.lines().last(), new.lines().last());
    }
    assert_eq!(read(&copy, "docs/benchmarks.csv"), "a,b\n");
    assert!(read(&copy, "docs/images/benchmark.svg").contains("wedge, double, linear"));
    fs::remove_dir_all(copy).unwrap();
}
