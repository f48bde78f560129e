//! A tournament of groups for the smallest rule of one degree.

use fastrand::Rng;

use super::eliminate::{eliminate, enlarged_rule, fresh_rule};
use super::group::Group;
use super::merit::Merit;
use super::moments::Moments;
use super::orbit::{Orbit, size};
use super::polish::polish;
use crate::Result;
use crate::store::Store;

#[derive(clap::Args)]
pub struct SearchOptions {
    /// Work for each degree, in units of about a second. Every group gets at least one attempt
    #[arg(long, default_value_t = 10.0)]
    effort: f64,
    /// Try only groups of these orders [default: all]
    #[arg(long, value_delimiter = ',')]
    orders: Vec<usize>,
    /// Skip groups that leave more equations than this
    #[arg(long, default_value_t = 300)]
    max_equations: usize,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

/// Floating-point operations in a unit of effort.
const EFFORT_UNIT: f64 = 1.5e10;

/// A walk starts afresh after this many attempts without a smaller rule.
const MAX_IDLE: usize = 60;

/// Stores each rule found that is smaller than the collapsed rule and beats the present table.
///
/// Each round shares the same work among the groups that are left, and drops the worse half.
pub fn search(dim: usize, degree: usize, options: &SearchOptions, store: &Store) -> Result<()> {
    let rng = &mut Rng::with_seed(options.seed);
    let admits = |group: &Group| {
        group.invariants(degree) <= options.max_equations
            && (options.orders.is_empty() || options.orders.contains(&group.elements.len()))
    };
    let groups = Group::candidates(dim + 1, rng).into_iter().filter(admits);
    let mut walks: Vec<_> = groups
        .map(|group| Walk::new(group, degree, None, rng))
        .collect();
    let mut record = Merit {
        size: (degree / 2 + 1).saturating_pow(dim as u32),
        error: 0.0,
    };
    if let Some(table) = store.read_simplex(dim, degree)? {
        record = Merit::of(&table.group, degree, &table.orbits());
        if admits(&table.group) {
            walks.push(Walk::new(
                table.group.clone(),
                degree,
                Some(table.orbits()),
                rng,
            ));
        }
    }
    if walks.is_empty() {
        return Err(
            format!("--orders and --max-equations leave no group for degree {degree}").into(),
        );
    }
    let rounds = walks.len().next_power_of_two().ilog2() + 1;
    let mut allowance = 0.0;
    for _ in 0..rounds {
        allowance += options.effort * EFFORT_UNIT / (f64::from(rounds) * walks.len() as f64);
        for walk in &mut walks {
            while walk.moments.work < allowance {
                if let Some(rule) = walk.advance(rng)
                    && size(&rule) <= record.size
                    && let merit = Merit::of(&walk.moments.group, degree, &rule)
                    && merit.beats(record)
                    && let Some(table) = polish(&mut walk.moments, &rule)
                {
                    record = merit;
                    store.write_simplex(dim, degree, &table)?;
                }
            }
        }
        walks.sort_by_key(|walk| walk.smallest);
        walks.truncate(walks.len().div_ceil(2));
    }
    let Merit { size, error } = record;
    if store.read_simplex(dim, degree)?.is_some() {
        println!(
            "dimension {dim}, degree {degree}: {size} nodes, error {error:.3} at the next degree"
        );
    } else {
        println!("dimension {dim}, degree {degree}: none below the collapsed rule's {size} nodes");
    }
    Ok(())
}

/// A random walk among the rules of one group that can spare no orbit.
struct Walk {
    moments: Moments,
    rule: Option<Vec<Orbit>>,
    /// Attempts since `rule` last got smaller.
    idle: usize,
    smallest: usize,
}

impl Walk {
    fn new(group: Group, degree: usize, rule: Option<Vec<Orbit>>, rng: &mut Rng) -> Self {
        let smallest = rule.as_deref().map_or(usize::MAX, size);
        Self {
            moments: Moments::new(group, degree, rng),
            rule,
            idle: 0,
            smallest,
        }
    }

    /// Makes one attempt, and returns the rule that it ends with.
    fn advance(&mut self, rng: &mut Rng) -> Option<Vec<Orbit>> {
        self.idle += 1;
        if self.idle > MAX_IDLE {
            self.rule = None;
        }
        let start = match &self.rule {
            Some(rule) => enlarged_rule(&mut self.moments, rule, rng),
            None => fresh_rule(&mut self.moments, rng),
        };
        let found = eliminate(&mut self.moments, start?, rng);
        let present = self.rule.as_deref().map_or(usize::MAX, size);
        if size(&found) < present {
            self.idle = 0;
        }
        if size(&found) <= present {
            self.rule = Some(found.clone());
        }
        self.smallest = self.smallest.min(size(&found));
        Some(found)
    }
}
