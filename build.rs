//! Generates the C header in `OUT_DIR`. `tests/header.rs` compares it with the committed one.

use std::{env, error::Error, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");

    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    config.after_includes = Some(version_macros());
    cbindgen::Builder::new()
        .with_config(config)
        .with_src("src/ffi/mod.rs")
        .generate()?
        .write_to_file(Path::new(&env::var("OUT_DIR")?).join("pyraquad.h"));
    Ok(())
}

fn version_macros() -> String {
    format!(
        "
#define PYRAQUAD_VERSION_MAJOR {}
#define PYRAQUAD_VERSION_MINOR {}
#define PYRAQUAD_VERSION_PATCH {}

/**
 * This header's version, in the form that pyraquad_version gives the library's.
 */
#define PYRAQUAD_VERSION_NUMBER \\
  (PYRAQUAD_VERSION_MAJOR * 1000000 + PYRAQUAD_VERSION_MINOR * 1000 + PYRAQUAD_VERSION_PATCH)",
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    )
}
