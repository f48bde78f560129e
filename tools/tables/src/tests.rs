use std::fs;
use std::path::Path;

use super::*;

const COMMITTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../src/cubature/tables");

fn read(directory: impl AsRef<Path>, name: &str) -> String {
    fs::read_to_string(directory.as_ref().join(name)).unwrap()
}

#[test]
fn the_first_log_rules_are_the_committed_ones() {
    let text = log::table(8).unwrap();
    assert_eq!(text.lines().count(), 36);
    assert!(read(COMMITTED, "log.txt").starts_with(&text));
}

#[test]
fn the_committed_index_lists_the_committed_tables() {
    let store = Store::open(COMMITTED.into()).unwrap();
    assert_eq!(store.index().unwrap(), read(COMMITTED, "mod.rs"));
}

#[test]
fn a_search_from_nothing_finds_radons_rule() {
    let directory = std::env::temp_dir().join(format!("pyraquad-tables-{}", std::process::id()));
    fs::create_dir_all(&directory).unwrap();
    let words = "tables simplex 2 5 --effort 0.1 --orders 6 --tables".split(' ');
    run(Arguments::parse_from(words.chain(directory.to_str()))).unwrap();
    let [index, table] = ["mod.rs", "simplex2/05.txt"].map(|name| read(&directory, name));
    fs::remove_dir_all(&directory).unwrap();

    assert!(index.contains("(2, 5, 7, "), "{index}");
    let weights = table
        .lines()
        .flat_map(|line| line.split(' ').next()?.parse::<f64>().ok());
    let root = 15f64.sqrt();
    let radon = [(155.0 - root) / 2400.0, (155.0 + root) / 2400.0, 9.0 / 80.0];
    assert_eq!(weights.clone().count(), radon.len());
    for (weight, exact) in weights.zip(radon) {
        assert!((weight / exact - 1.0).abs() <= f64::EPSILON, "{table}");
    }
}
