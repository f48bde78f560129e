//! The command line of the sweep.

use pico_args::Arguments;
use pyraquad_sweep::case::Case;
use pyraquad_sweep::check::{Outcome, Verdict, check};
use pyraquad_sweep::pair::FAMILIES;
use pyraquad_sweep::shape::SHAPES;
use pyraquad_sweep::{curved, report, warps, worst};
use std::error::Error;
use std::process::ExitCode;
use std::time::Instant;

const USAGE: &str = "\
Checks the promise of the tolerance on seeded random pairs. Fails on a miss or a refusal.

  --count N       cases to run (10000)
  --seed N        (1)
  --family NAME   only this family of shapes
  --cell NAME     only pairs with this cell
  --max-dim N     only cells up to this dimension (3)
  --budget N      skip a rule with more points (1000000)
  --fewest N      search the fewest points that would do in every Nth case (10; 0 for never)
  --list RATIO    list the cases whose error / tolerance is above this (1)
  --large N       list the cases with more points than this
  --case N        run one case without a budget, and print it as Rust
  --curved        measure what curved elements lose, and nothing else
  --warps         measure what thin and close warped elements cost, and nothing else
  --worst         search for the worst cases instead

With --worst, each pair is checked at every third of a decade of the tolerance, with both simplex
families, for the worst linear basis functions and the worst normal. The pairs are other ones.

  --count N       pairs to scan (2000)
  --seed N        (1)
  --max-dim N     only cells up to this dimension (3)
  --budget N      the most points of a reference, which ends the scan 100 times above it (100000)
  --list RATIO    print the pairs whose error / tolerance is above this as Rust (1)
  --case N        scan one pair, and print every step";

fn main() -> ExitCode {
    match run() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

/// The place of a name among those that an option allows.
fn place(name: Option<String>, names: Vec<&str>) -> Result<Option<usize>, String> {
    let find = |name: String| {
        let place = names.iter().position(|known| *known == name);
        place.ok_or_else(|| format!("{name} is none of {}", names.join(", ")))
    };
    name.map(find).transpose()
}

fn finish(arguments: Arguments) -> Result<(), String> {
    match arguments.finish().first() {
        Some(unknown) => Err(format!("unknown argument {}\n\n{USAGE}", unknown.display())),
        None => Ok(()),
    }
}

fn run() -> Result<bool, Box<dyn Error>> {
    let mut arguments = Arguments::from_env();
    if arguments.contains(["-h", "--help"]) {
        println!("{USAGE}");
        return Ok(true);
    }
    if arguments.contains("--worst") {
        return run_worst(arguments);
    }
    let only_curved = arguments.contains("--curved");
    let only_warps = arguments.contains("--warps");
    let count: usize = arguments.opt_value_from_str("--count")?.unwrap_or(10_000);
    let seed = arguments.opt_value_from_str("--seed")?.unwrap_or(1);
    let family = place(
        arguments.opt_value_from_str("--family")?,
        FAMILIES.map(|f| f.1).into(),
    )?;
    let cell = place(
        arguments.opt_value_from_str("--cell")?,
        SHAPES.iter().map(|s| s.name).collect(),
    )?;
    let max_dim = arguments.opt_value_from_str("--max-dim")?.unwrap_or(3);
    let budget = arguments
        .opt_value_from_str("--budget")?
        .unwrap_or(1_000_000);
    let fewest: u64 = arguments.opt_value_from_str("--fewest")?.unwrap_or(10);
    let listed = arguments.opt_value_from_str("--list")?.unwrap_or(1.0);
    let large = arguments.opt_value_from_str("--large")?.unwrap_or(u64::MAX);
    let single = arguments.opt_value_from_str("--case")?;
    finish(arguments)?;
    if only_curved {
        print!("{}", curved::table()?);
        return Ok(true);
    }
    if only_warps {
        print!("{}", warps::table()?);
        return Ok(true);
    }
    if let Some(number) = single {
        return Ok(show(&Case::new(seed, number)));
    }

    let wanted = |case: &Case| {
        let shapes = case.pair.sides.each_ref().map(|side| side.shape);
        case.pair.dim() <= max_dim
            && cell.is_none_or(|cell| shapes.iter().any(|shape| shape.name == SHAPES[cell].name))
    };
    // Bounded, since the filters may exclude each other.
    let numbers = (0..1000 * count as u64)
        .filter(|&n| family.is_none_or(|f| n as usize % FAMILIES.len() == f));
    let (start, mut results) = (Instant::now(), Vec::new());
    for case in numbers
        .map(|number| Case::new(seed, number))
        .filter(wanted)
        .take(count)
    {
        let outcome = check(&case, budget, fewest > 0 && case.seed % fewest == 0);
        let is_large = outcome.points > large;
        if !holds(&outcome) || is_large || outcome.ratio().is_some_and(|ratio| ratio > listed) {
            println!("{}", line(&case, &outcome));
        }
        results.push((case, outcome));
        if results.len() % 500 == 0 {
            eprintln!("{} of {count} after {:.0?}", results.len(), start.elapsed());
        }
    }
    if results.is_empty() {
        return Err("no case passes the filters".into());
    }
    print!("\n{}", report::tables(&results));
    Ok(results.iter().all(|(_, outcome)| holds(outcome)))
}

fn run_worst(mut arguments: Arguments) -> Result<bool, Box<dyn Error>> {
    let count: usize = arguments.opt_value_from_str("--count")?.unwrap_or(2000);
    let seed = arguments.opt_value_from_str("--seed")?.unwrap_or(1);
    let max_dim = arguments.opt_value_from_str("--max-dim")?.unwrap_or(3);
    let budget = arguments.opt_value_from_str("--budget")?.unwrap_or(100_000);
    let listed = arguments.opt_value_from_str("--list")?.unwrap_or(1.0);
    let single = arguments.opt_value_from_str("--case")?;
    finish(arguments)?;
    if let Some(number) = single {
        let case = worst::case(seed, number);
        let scan = worst::scan(&case, budget);
        for step in &scan.steps {
            println!(
                "{:?}, tolerance {:.1e}, {} points: {:.3}",
                step.simplex_family, step.tolerance, step.points, step.ratio
            );
        }
        print!("\n{}", scan.describe(&case));
        return Ok(scan.holds());
    }
    if count == 0 || max_dim == 0 {
        return Err("no case passes the filters".into());
    }

    let mut results = Vec::new();
    let cases = (0..).map(|number| worst::case(seed, number));
    for case in cases.filter(|case| case.pair.dim() <= max_dim).take(count) {
        let scan = worst::scan(&case, budget);
        if !scan.holds() || scan.worst().is_some_and(|step| step.ratio > listed) {
            println!("{}", scan.describe(&case));
        }
        results.push((case, scan));
    }
    if results
        .iter()
        .all(|(_, scan)| scan.holds() && scan.steps.is_empty())
    {
        return Err("no reference is within the budget".into());
    }
    print!("{}", report::worst_table(&results));
    Ok(results.iter().all(|(_, scan)| scan.holds()))
}

fn holds(outcome: &Outcome) -> bool {
    !matches!(outcome.verdict(), Verdict::Missed | Verdict::Refused)
}

fn line(case: &Case, outcome: &Outcome) -> String {
    let ratio = outcome
        .ratio()
        .map_or(String::new(), |ratio| format!(" {ratio:.2e}"));
    let refusal = outcome
        .refusal
        .as_ref()
        .map_or(String::new(), |why| format!("; {why}"));
    format!(
        "{:?}{ratio}, {}, {} points{refusal}",
        outcome.verdict(),
        case.summary(),
        outcome.points
    )
}

fn show(case: &Case) -> bool {
    println!("{case}");
    let outcome = check(case, u64::MAX / 100, true);
    for (index, comparison) in outcome.comparisons.iter().enumerate() {
        let kernel = case.kernels[index / case.products.len()];
        let layer = if kernel.double_layer {
            "double"
        } else {
            "single"
        };
        let basis = ["constant", "Chebyshev", "ramps"][index % case.products.len()];
        print!(
            "{:.3?} {layer} {basis:9} {:.16e}",
            kernel.radial, comparison.value
        );
        match comparison.reference {
            Some(r) => {
                let ratio = comparison
                    .ratio()
                    .map_or("unknown".into(), |ratio| format!("{ratio:.2e}"));
                println!(
                    "  error / tolerance {ratio} ± {:.0e} by {:?}",
                    r.doubt, r.method
                );
            }
            None => println!("  no reference"),
        }
    }
    println!("\n{}", line(case, &outcome));
    if let Some(fewest) = outcome.fewest {
        println!("{fewest} points would have done");
    }
    holds(&outcome)
}
