//! The imports of `src` run one way: between its folders, and between the files of each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each uses only those before it.
const LAYERS: [&str; 24] = [
    "error",
    "limits",
    "tuning",
    "numeric",
    "simd",
    "cache",
    "polytope",
    "cubature",
    "basis",
    "contact",
    "decomposition",
    "rule",
    "options",
    "element",
    "pair",
    "proximity",
    "estimate",
    "store",
    "adapt",
    "integrate",
    "kernel",
    "mesh",
    "engine",
    "scheme",
];

fn words(text: &str) -> impl Iterator<Item = &str> {
    let separates = |c: char| !c.is_alphanumeric() && c != '_';
    text.split(separates).filter(|word| !word.is_empty())
}

/// A file without its comments and its tests.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = text.lines().map(|line| line.split("//").next().unwrap());
    lines.collect::<Vec<_>>().join("\n")
}

/// The files of a folder by name, or the one file that stands for it.
fn files(layer: &str) -> BTreeMap<String, String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("src")
        .join(layer);
    let Ok(entries) = fs::read_dir(&folder) else {
        return [(layer.into(), code(&folder.with_extension("rs")))].into();
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.is_file() && !path.ends_with("tests.rs"))
        .map(|path| (path.file_stem().unwrap().display().to_string(), code(&path)))
        .collect()
}

/// The first name of each path that starts with `root`.
fn imports<'a>(code: &'a str, root: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(root).skip(1).flat_map(|rest| {
        let list = rest
            .strip_prefix('{')
            .map(|list| list.split(';').next().unwrap());
        let paths = list.map_or(vec![rest], |list| list.split(',').collect());
        paths.into_iter().filter_map(|path| words(path).next())
    })
}

/// The file of a folder that a name comes from: its own, or that which `mod.rs` takes it from.
fn origin<'a>(files: &'a BTreeMap<String, String>, name: &'a str) -> &'a str {
    let exports = files
        .get("mod")
        .into_iter()
        .flat_map(|code| code.split("use ").skip(1));
    let mut exports = exports.map(|rest| rest.split(';').next().unwrap());
    match exports.find(|export| words(export).skip(1).any(|word| word == name)) {
        Some(export) if !files.contains_key(name) => words(export).next().unwrap(),
        _ => name,
    }
}

/// The files that are left when those that use no other are taken away, again and again.
fn circle(files: &BTreeMap<String, String>) -> BTreeSet<&str> {
    let mut left: BTreeSet<_> = files.keys().map(String::as_str).collect();
    loop {
        let is_free = |name: &&str| {
            let mut used = imports(&files[*name], "super::").map(|used| origin(files, used));
            used.all(|used| used == *name || !left.contains(used))
        };
        let Some(free) = left.iter().copied().find(is_free) else {
            return left;
        };
        left.remove(free);
    }
}

#[test]
fn no_import_runs_upward() {
    let root = code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lib.rs"));
    let modules = imports(&root, "mod ").filter(|name| *name != "ffi");
    assert_eq!(modules.collect::<BTreeSet<_>>(), LAYERS.into());
    for (place, layer) in LAYERS.iter().enumerate() {
        for (name, code) in files(layer) {
            for used in imports(&code, "crate::") {
                assert!(
                    LAYERS[..=place].contains(&used),
                    "{layer}/{name} uses {used}"
                );
            }
        }
    }
}

#[test]
fn the_files_of_a_folder_form_no_circle() {
    for layer in LAYERS.iter().chain(&["ffi"]) {
        assert_eq!(circle(&files(layer)), BTreeSet::new(), "in {layer}");
    }
}

#[test]
fn a_type_has_its_methods_in_its_own_folder() {
    for layer in LAYERS {
        let all = files(layer).into_values().collect::<Vec<_>>().join("\n");
        let own: Vec<_> = ["struct ", "enum "]
            .iter()
            .flat_map(|kind| imports(&all, kind))
            .collect();
        for line in all
            .lines()
            .filter(|line| line.starts_with("impl") && !line.contains(" for "))
        {
            assert!(
                words(line).any(|word| own.contains(&word)),
                "{layer}: {line}"
            );
        }
    }
}

#[test]
fn a_circle_is_found_through_an_export() {
    let files = [
        ("mod", "pub use b::{B, C};"),
        ("a", "use super::{C, d::D};"),
        ("b", "use super::a::A;"),
        ("d", ""),
    ];
    let files = files.map(|(name, code)| (name.into(), code.into())).into();
    assert_eq!(circle(&files), ["a", "b"].into());
}
