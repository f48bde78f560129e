//! Generates the tables under `src/cubature/tables`. See `docs/cubature.md`.

#[expect(dead_code, reason = "only the arithmetic is needed here")]
#[path = "../../../src/numeric/double_double.rs"]
mod double_double;
mod log;
mod simplex;
mod store;

use std::error::Error;
use std::path::PathBuf;

use clap::{Parser, Subcommand, value_parser};

use simplex::{MAX_VERTICES, SearchOptions};
use store::Store;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Generates the log and simplex tables of pyraquad.
#[derive(Parser)]
struct Arguments {
    /// The directory of the tables
    #[arg(long, global = true, default_value = "src/cubature/tables")]
    tables: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Computes the log rules of 1 to POINTS points
    Log { points: usize },
    /// Searches for simplex rules, and stores those that are better than the present tables
    Simplex {
        #[arg(value_parser = value_parser!(u8).range(2..MAX_VERTICES as i64))]
        dim: u8,
        #[arg(required = true, value_parser = value_parser!(u8).range(2..))]
        degrees: Vec<u8>,
        #[command(flatten)]
        options: SearchOptions,
    },
    /// Rewrites the list of simplex tables, as is needed after deleting one
    Index,
}

fn main() -> Result<()> {
    run(Arguments::parse())
}

fn run(Arguments { tables, command }: Arguments) -> Result<()> {
    let store = Store::open(tables)?;
    match command {
        Command::Log { points } => store.write_log(&log::table(points)?),
        Command::Simplex {
            dim,
            degrees,
            options,
        } => degrees
            .into_iter()
            .try_for_each(|degree| simplex::search(dim.into(), degree.into(), &options, &store)),
        Command::Index => store.write_index(),
    }
}

#[cfg(test)]
mod tests;
