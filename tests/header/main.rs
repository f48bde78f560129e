//! The C header against the source, the ABI baseline and the Fortran module.

mod baseline;
mod declarations;
mod fortran;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/pyraquad.h"));

#[test]
fn committed_header_is_fresh() {
    let path = Path::new(ROOT).join("include/pyraquad.h");
    if refreshing() {
        fs::write(&path, GENERATED).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap();
    assert!(
        committed.lines().eq(GENERATED.lines()),
        "include/pyraquad.h is stale: run PYRAQUAD_REFRESH=1 cargo test --test header"
    );
}

fn refreshing() -> bool {
    env::var_os("PYRAQUAD_REFRESH").is_some()
}

/// A directory for one test's files.
fn scratch(name: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(&directory).unwrap();
    directory
}

/// What a command prints. It must succeed.
fn output_of(command: &mut Command) -> String {
    let output = (command.output()).unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// The values that the C compiler gives to integer expressions after `header`.
fn evaluate(name: &str, header: &str, expressions: &[String]) -> Vec<i64> {
    let directory = scratch(name);
    let prints: String = (expressions.iter())
        .map(|expression| format!("printf(\"%lld\\n\", (long long)({expression}));\n"))
        .collect();
    let source = format!("{header}\n#include <stdio.h>\nint main(void) {{\n{prints}}}\n");
    fs::write(directory.join("values.c"), source).unwrap();
    let arguments = ["values.c", "-o", "values"];
    output_of(Command::new("cc").args(arguments).current_dir(&directory));
    numbers(&output_of(&mut Command::new(directory.join("values"))))
}

fn numbers(text: &str) -> Vec<i64> {
    let words = text.split_whitespace();
    words.map(|word| word.parse().unwrap()).collect()
}
