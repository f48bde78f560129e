//! The command line of the sweep.

use clap::builder::PossibleValuesParser;
use clap::{Parser, ValueEnum};
use pyraquad_sweep::case::Case;
use pyraquad_sweep::check::{Comparison, Outcome, Verdict, check};
use pyraquad_sweep::curved::{self, CurvedCase, Judge};
use pyraquad_sweep::mesh::{self, MeshCase, Schemes};
use pyraquad_sweep::pair::{FAMILIES, Pair};
use pyraquad_sweep::shape::{SHAPES, Shape};
use pyraquad_sweep::suite::{self, Suite};
use pyraquad_sweep::{report, warps, worst};
use std::collections::BTreeSet;
use std::error::Error;
use std::process::ExitCode;
use std::time::Instant;

/// The budget of a single curved case, whose points are stored.
const MOST_CURVED_POINTS: u64 = 12_000_000;

/// Checks the promise of the tolerance on seeded random pairs. Fails on a miss or a refusal.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Arguments {
    /// Cases to run, not counting those that are skipped [default: 10000; with --worst, 2000]
    #[arg(long)]
    count: Option<usize>,
    /// With its number, this fixes a case
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The set of cases [default: the first that has the families]
    #[arg(long)]
    suite: Option<Suite>,
    /// Only these families of shapes, separated by commas
    #[arg(long, value_delimiter = ',', value_parser = family_names())]
    family: Vec<String>,
    /// Only pairs with this cell
    #[arg(long, value_parser = PossibleValuesParser::new(SHAPES.iter().map(|shape| shape.name)))]
    cell: Option<String>,
    /// Only cells up to this dimension
    #[arg(long, default_value_t = 3)]
    max_dim: usize,
    /// Skip a rule with more points, or in the mesh suite a reference [default: 1000000]. With --worst, the most points of a
    /// reference, which ends the scan 100 times above it [default: 100000]
    #[arg(long)]
    budget: Option<u64>,
    /// Search the fewest points that would do in every Nth case; 0 for never
    #[arg(long, value_name = "N", default_value_t = 10)]
    fewest: u64,
    /// List the cases whose error / tolerance is above this; with --worst, as Rust
    #[arg(long, value_name = "RATIO", default_value_t = 1.0)]
    list: f64,
    /// List the cases with more points than this
    #[arg(long, value_name = "POINTS")]
    large: Option<u64>,
    /// List the cases that take the library longer than this
    #[arg(long, value_name = "SECONDS")]
    slow: Option<f64>,
    /// Start no case after this time, and report those so far
    #[arg(long)]
    seconds: Option<f64>,
    /// List the cases whose reference is too poor to judge them, or that are past rounding
    #[arg(long)]
    unchecked: bool,
    /// Name each case before it runs, to find one that does not end
    #[arg(long)]
    trace: bool,
    /// Run one case of any suite, by default without a budget, and print it as Rust. With --worst,
    /// print every step
    #[arg(long)]
    case: Option<u64>,
    /// Measure what thin and close non-affine elements cost, and nothing else
    #[arg(long)]
    warps: bool,
    /// Search other pairs for the worst cases: at every third of a decade of the tolerance, with
    /// both simplex families, for the worst linear basis functions and the worst normal. With --suite mesh,
    /// affine pairs for the mesh call, and from the worst of them the shapes nearby
    #[arg(long, conflicts_with_all = ["family", "cell", "trace", "fewest", "large", "slow", "seconds", "warps"])]
    worst: bool,
}

fn family_names() -> PossibleValuesParser {
    let names = FAMILIES.map(|family| family.1).into_iter();
    let curved = curved::FAMILIES.map(|family| family.1);
    PossibleValuesParser::new(BTreeSet::from_iter(names.chain(curved)))
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let run = match (arguments.worst, arguments.suite) {
        (true, Some(Suite::Mesh)) => run_worst_mesh,
        (true, Some(_)) => |_| Err("--worst takes no suite but mesh".into()),
        (true, None) => run_worst,
        (false, _) => run,
    };
    match run(arguments) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn run(arguments: Arguments) -> Result<bool, Box<dyn Error>> {
    let Arguments {
        seed,
        max_dim,
        fewest,
        ..
    } = arguments;
    let count = arguments.count.unwrap_or(10_000);
    let budget = arguments.budget.unwrap_or(1_000_000);
    let (families, cell) = (&arguments.family, arguments.cell.as_deref());
    if arguments.warps {
        print!("{}", warps::table()?);
        return Ok(true);
    }
    if let Some(number) = arguments.case {
        let budget = arguments.budget.unwrap_or(u64::MAX / 100);
        if Suite::of(number) == Suite::Curved {
            let budget = arguments.budget.unwrap_or(MOST_CURVED_POINTS);
            return Ok(show_curved(&CurvedCase::both(seed, number), budget));
        }
        if Suite::of(number) == Suite::Mesh {
            return Ok(show_mesh(&MeshCase::new(seed, number), budget));
        }
        return Ok(show(&Case::new(seed, number), budget, fewest > 0));
    }

    let wanted = |pair: &Pair| {
        let shapes = pair.sides.each_ref().map(|side| side.shape);
        pair.dim() <= max_dim
            && cell.is_none_or(|cell| shapes.iter().any(|shape| shape.name == cell))
    };
    let has_families = |suite: &Suite| families.iter().all(|name| suite.has_family(name));
    let suites = Suite::value_variants().iter().copied();
    let suite = (suites.filter(|&suite| arguments.suite.is_none_or(|wanted| wanted == suite)))
        .find(has_families)
        .ok_or("these families are not all in the suite")?;
    // Bounded, since the filters may exclude each other.
    let numbers = (suite.numbers().take(1000 * count))
        .filter(|&n| families.is_empty() || families.iter().any(|f| suite::family_name(n) == f));
    if suite == Suite::Curved {
        let wanted = |case: &CurvedCase| {
            let has = |shape: &Shape| shape.cell.is_some_and(|own| case.cells().contains(&own));
            case.cells().iter().all(|cell| cell.dim() <= max_dim)
                && cell
                    .is_none_or(|cell| SHAPES.iter().any(|shape| shape.name == cell && has(shape)))
        };
        let cases = numbers.flat_map(|number| CurvedCase::both(seed, number));
        let mut judge = Judge::default();
        // Each pair is a case for both calls.
        return sweep(
            &arguments,
            (cases.filter(wanted), 2 * count),
            |case| judge.check(case, budget),
            CurvedCase::summary,
            curved::report::tables,
        );
    }
    if suite == Suite::Mesh {
        let cases = numbers.map(|number| MeshCase::new(seed, number));
        let schemes = &mut Schemes::default();
        let judge = |case: &MeshCase| mesh::check(case, schemes, budget);
        let cases = cases.filter(|case| wanted(&case.base.pair));
        return sweep(
            &arguments,
            (cases, count),
            judge,
            MeshCase::summary,
            mesh::report::tables,
        );
    }
    let cases = numbers.map(|number| Case::new(seed, number));
    let judge = |case: &Case| check(case, budget, fewest > 0 && case.seed.is_multiple_of(fewest));
    let cases = cases.filter(|case| wanted(&case.pair));
    sweep(
        &arguments,
        (cases, count),
        judge,
        Case::summary,
        report::tables,
    )
}

/// Judges cases until `count` were not skipped, lists those that are asked for, and prints the tables.
fn sweep<C>(
    arguments: &Arguments,
    (cases, count): (impl Iterator<Item = C>, usize),
    mut judge: impl FnMut(&C) -> Outcome,
    summary: fn(&C) -> String,
    tables: fn(&[(C, Outcome)]) -> String,
) -> Result<bool, Box<dyn Error>> {
    let (start, mut results, mut done) = (Instant::now(), Vec::new(), 0);
    for case in cases {
        if done == count
            || arguments
                .seconds
                .is_some_and(|most| start.elapsed().as_secs_f64() > most)
        {
            break;
        }
        if arguments.trace {
            eprintln!("{}", summary(&case));
        }
        let outcome = judge(&case);
        let is_large = arguments.large.is_some_and(|most| outcome.points > most);
        if !holds(&outcome)
            || is_large
            || arguments
                .slow
                .is_some_and(|most| outcome.time.as_secs_f64() > most)
            || arguments.unchecked
                && matches!(
                    outcome.verdict(),
                    Verdict::Unchecked | Verdict::PastRounding
                )
            || outcome.ratio().is_some_and(|ratio| ratio > arguments.list)
        {
            println!("{}", line(&summary(&case), &outcome));
        }
        done += usize::from(outcome.verdict() != Verdict::Skipped);
        results.push((case, outcome));
        if results.len() % 500 == 0 {
            eprintln!("{done} of {count} after {:.0?}", start.elapsed());
        }
    }
    if results.is_empty() {
        return Err("no case passes the filters".into());
    }
    print!("\n{}", tables(&results));
    Ok(results.iter().all(|(_, outcome)| holds(outcome)))
}

fn run_worst_mesh(arguments: Arguments) -> Result<bool, Box<dyn Error>> {
    let Arguments { seed, max_dim, .. } = arguments;
    let budget = arguments.budget.unwrap_or(100_000);
    let schemes = &mut Schemes::default();
    if let Some(number) = arguments.case {
        let summit = mesh::worst::search(&mesh::worst::case(seed, number), schemes, budget);
        print!("{}", summit.describe());
        return Ok(summit.holds());
    }
    let count = arguments.count.unwrap_or(2000);
    if count == 0 || max_dim == 0 {
        return Err("no case passes the filters".into());
    }
    let mut summits = Vec::new();
    let cases = (0..).map(|number| mesh::worst::case(seed, number));
    for case in cases
        .filter(|case| case.base.pair.dim() <= max_dim)
        .take(count)
    {
        let summit = mesh::worst::search(&case, schemes, budget);
        if !summit.holds() || summit.ratio > Some(arguments.list) {
            println!("{}", summit.describe());
        }
        summits.push(summit);
    }
    let skipped = summits
        .iter()
        .filter(|summit| summit.ratio.is_none())
        .count();
    if skipped == count {
        return Err("no reference is within the budget".into());
    }
    let ratios = summits.iter().map(|summit| (&summit.case, summit.ratio));
    print!("{}", mesh::report::worst_table(ratios));
    if skipped > 0 {
        println!("\nPairs left out for want of a reference: {skipped}");
    }
    Ok(summits.iter().all(|summit| summit.holds()))
}

fn run_worst(arguments: Arguments) -> Result<bool, Box<dyn Error>> {
    let Arguments { seed, max_dim, .. } = arguments;
    let count = arguments.count.unwrap_or(2000);
    let budget = arguments.budget.unwrap_or(100_000);
    if let Some(number) = arguments.case {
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
        if !scan.holds() || scan.worst().is_some_and(|step| step.ratio > arguments.list) {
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

fn line(summary: &str, outcome: &Outcome) -> String {
    let ratio = outcome
        .ratio()
        .map_or(String::new(), |ratio| format!(" {ratio:.2e}"));
    let refusal = outcome
        .refusal
        .as_ref()
        .map_or(String::new(), |why| format!("; {why}"));
    format!(
        "{:?}{ratio}, {summary}, {} points, {:.1?}{refusal}",
        outcome.verdict(),
        outcome.points,
        outcome.time
    )
}

fn judgement(comparison: &Comparison) -> String {
    let Some(reference) = comparison.reference else {
        return "no reference".into();
    };
    let ratio = comparison
        .ratio()
        .map_or("unknown".into(), |ratio| format!("{ratio:.2e}"));
    format!(
        "error / tolerance {ratio} ± {:.0e} by {:?}",
        reference.doubt, reference.method
    )
}

fn show_mesh(case: &MeshCase, budget: u64) -> bool {
    println!("{case}");
    show_components(
        &case.summary(),
        &mesh::check(case, &mut Schemes::default(), budget),
    )
}

fn show_curved(cases: &[CurvedCase; 2], budget: u64) -> bool {
    println!("{}", cases[0]);
    let mut judge = Judge::default();
    let show = |case: &CurvedCase| show_components(&case.summary(), &judge.check(case, budget));
    cases.each_ref().map(show) == [true; 2]
}

fn show_components(summary: &str, outcome: &Outcome) -> bool {
    for comparison in &outcome.comparisons {
        println!("{:.16e}  {}", comparison.value, judgement(comparison));
    }
    println!("\n{}", line(summary, outcome));
    holds(outcome)
}

fn show(case: &Case, budget: u64, search_fewest: bool) -> bool {
    println!("{case}");
    let outcome = check(case, budget, search_fewest);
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
        println!("  {}", judgement(comparison));
    }
    println!("\n{}", line(&case.summary(), &outcome));
    if let Some(fewest) = outcome.fewest {
        println!("{fewest} points would have done");
    }
    holds(&outcome)
}
