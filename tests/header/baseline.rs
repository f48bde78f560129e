//! The ABI may only grow: every line of `baseline.txt` must still be true of the build, and all of
//! the build must be listed. That the libraries export the header's functions, and no others, is
//! tested in `tests/consumers`.

#![cfg(all(unix, target_pointer_width = "64"))]

use std::{fs, path::Path};

use crate::declarations::Declarations;
use crate::{GENERATED, ROOT, evaluate, refreshing};

const BASELINE: &str = include_str!("baseline.txt");

/// Structs that stand in arrays, or that the caller makes without a size, so that they cannot grow.
const FIXED_SIZE: [&str; 3] = ["pyraquad_block", "pyraquad_component", "pyraquad_pairs"];

/// One line for each thing that a compiled program depends on.
fn describe(name: &str, header: &str) -> Vec<String> {
    let all = Declarations::parse(header);
    let (mut lines, mut expressions) = (Vec::new(), Vec::new());
    // The major version is the soname's. The others may rise.
    let free = ["VERSION_MINOR", "VERSION_PATCH", "VERSION_NUMBER"];
    for constant in all.constants {
        if !free.iter().any(|end| constant.ends_with(end)) {
            lines.push(format!("constant {constant} ="));
            expressions.push(constant);
        }
    }
    // With its position, so that a field slipped into padding shows.
    for (owner, fields) in &all.structs {
        for (position, field) in fields.iter().enumerate() {
            let name = &field.name;
            // It only keeps a place for a later field.
            if name == "reserved" {
                continue;
            }
            lines.push(format!("field {owner} {position} {name}: {field} at"));
            expressions.push(format!("offsetof({owner}, {name})"));
        }
    }
    for name in FIXED_SIZE {
        lines.push(format!("size {name} ="));
        expressions.push(format!("sizeof({name})"));
    }
    for (line, value) in lines.iter_mut().zip(evaluate(name, header, &expressions)) {
        *line += &format!(" {value}");
    }
    lines.extend(all.opaque.iter().map(|name| format!("opaque {name}")));
    lines.extend((all.aliases.iter()).map(|(name, alias)| format!("type {name} = {alias}")));
    // With the parameters' names: two of one type may not change places, and Fortran has keywords.
    for (name, signature) in &all.functions {
        let parameters = signature[1..].iter().map(|p| format!("{p} {}", p.name));
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        lines.push(format!("function {} {name}({parameters})", signature[0]));
    }
    lines
}

fn broken(lines: &[String]) -> Vec<&'static str> {
    let kept = |old: &str| lines.iter().any(|line| line == old);
    BASELINE.lines().filter(|old| !kept(old)).collect()
}

#[test]
fn the_abi_has_only_grown() {
    let lines = describe("baseline", GENERATED);
    let broken = broken(&lines);
    assert!(broken.is_empty(), "the ABI no longer has {broken:#?}");
    if refreshing() {
        let path = Path::new(ROOT).join("tests/header/baseline.txt");
        fs::write(path, lines.join("\n") + "\n").unwrap();
        return;
    }
    let is_new = |line: &&String| !BASELINE.lines().any(|old| old == *line);
    let missing: Vec<_> = lines.iter().filter(is_new).collect();
    assert!(
        missing.is_empty(),
        "the baseline lacks {missing:#?}: run PYRAQUAD_REFRESH=1 cargo test --test header"
    );
}

#[test]
fn additions_pass_and_changes_do_not() {
    let end = "} pyraquad_options;";
    let additions = format!("double more; {end} int32_t pyraquad_more(void);\n#define MORE 1\n");
    let edits = [
        (end, additions.as_str(), true),
        ("} pyraquad_block;", "double more; } pyraquad_block;", false),
        ("PYRAQUAD_PRISM 6", "PYRAQUAD_PRISM 8", false),
        ("double alpha;", "int32_t padding; double alpha;", false),
        ("double alpha;", "int64_t alpha;", false),
        ("cube(int32_t dim)", "cube(size_t dim)", false),
        ("int32_t pyraquad_version(void);", "", false),
        ("int32_t pyraquad_cell;", "uint32_t pyraquad_cell;", false),
    ];
    for (old, new, passes) in edits {
        assert!(GENERATED.contains(old), "{old}");
        let lines = describe("edited", &GENERATED.replace(old, new));
        assert_eq!(broken(&lines).is_empty(), passes, "{new}");
    }
}
