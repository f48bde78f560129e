//! The directory of tables, and the Rust file that lists them for the library.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use crate::Result;
use crate::simplex::{MAX_VERTICES, Table};

pub struct Store {
    directory: PathBuf,
}

impl Store {
    pub fn open(directory: PathBuf) -> Result<Self> {
        if !directory.is_dir() {
            return Err(format!(
                "no directory {directory:?}: run from the repository's root, or pass --tables"
            )
            .into());
        }
        Ok(Self { directory })
    }

    pub fn write_log(&self, text: &str) -> Result<()> {
        Ok(fs::write(self.directory.join("log.txt"), text)?)
    }

    pub fn read_simplex(&self, dim: usize, degree: usize) -> Result<Option<Table>> {
        let path = self.directory.join(simplex_name(dim, degree));
        if !path.exists() {
            return Ok(None);
        }
        let table = Table::parse(dim + 1, &fs::read_to_string(&path)?);
        Ok(Some(
            table.map_err(|error| format!("{}: {error}", path.display()))?,
        ))
    }

    pub fn write_simplex(&self, dim: usize, degree: usize, table: &Table) -> Result<()> {
        fs::create_dir_all(self.directory.join(format!("simplex{dim}")))?;
        fs::write(
            self.directory.join(simplex_name(dim, degree)),
            table.to_string(),
        )?;
        self.write_index()
    }

    pub fn write_index(&self) -> Result<()> {
        Ok(fs::write(self.directory.join("mod.rs"), self.index()?)?)
    }

    pub fn index(&self) -> Result<String> {
        let mut text = String::from(
            "//! Written by `pyraquad-tables`; do not edit.\n\n\
             /// Dimension, degree, node count and text of each simplex table.\n\
             pub(super) static SIMPLEX_TABLES: &[(usize, usize, usize, &str)] = &[\n",
        );
        for dim in 2..MAX_VERTICES {
            for degree in 2..=u8::MAX.into() {
                if let Some(table) = self.read_simplex(dim, degree)? {
                    let (size, name) = (table.size(), simplex_name(dim, degree));
                    writeln!(
                        text,
                        "    ({dim}, {degree}, {size}, include_str!({name:?})),"
                    )?;
                }
            }
        }
        Ok(text + "];\n")
    }
}

fn simplex_name(dim: usize, degree: usize) -> String {
    format!("simplex{dim}/{degree:02}.txt")
}
