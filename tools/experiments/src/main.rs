//! Repeats the numerical experiments of the method's paper. See `docs/experiments.md`.

mod integral;
mod picture;
mod report;
mod study;

use std::error::Error;
use std::fs;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread::available_parallelism;

use clap::Parser;

use study::Plan;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Repeats the numerical experiments of the method's paper, and draws a decomposition.
#[derive(Parser)]
struct Arguments {
    /// The directory for the table and the pictures
    #[arg(long, default_value = "target/experiments")]
    output: PathBuf,
    /// Take the 5-simplex to degree 14 with both families of rules
    #[arg(long)]
    long: bool,
    /// The number of threads [default: one for each processor]
    #[arg(long)]
    threads: Option<NonZero<usize>>,
}

const TETRAHEDRON: Plan = Plan {
    dim: 3,
    highest: 22,
    highest_collapsed: 22,
    reference: 30,
};

const FIVE_SIMPLEX: Plan = Plan {
    dim: 5,
    highest: 12,
    highest_collapsed: 9,
    reference: 14,
};

const FIVE_SIMPLEX_LONG: Plan = Plan {
    dim: 5,
    highest: 14,
    highest_collapsed: 14,
    reference: 16,
};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let five_simplex = if arguments.long {
        FIVE_SIMPLEX_LONG
    } else {
        FIVE_SIMPLEX
    };
    match run(&[TETRAHEDRON, five_simplex], &arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(plans: &[Plan], arguments: &Arguments) -> Result<()> {
    let output = &arguments.output;
    fs::create_dir_all(output).map_err(|error| format!("{}: {error}", output.display()))?;
    fs::write(output.join("decomposition.svg"), picture::svg()?)?;
    let threads = arguments.threads.map_or_else(available_parallelism, Ok)?;
    let curves = study::run(plans, threads.get())?;
    fs::write(output.join("experiments.csv"), report::csv(&curves))?;
    pyraquad_plot::save(
        output.join("experiments_self.svg"),
        &report::families(&curves),
    )?;
    pyraquad_plot::save(
        output.join("experiments_contacts.svg"),
        &report::contacts(&curves),
    )?;
    eprintln!("The results are in {}", output.display());
    Ok(())
}

#[cfg(test)]
mod tests;
