//! Node elimination: from an exact rule with too many orbits to one that can spare none.

use fastrand::Rng;

use super::group::IDENTITY;
use super::moments::{Moments, random_point};
use super::orbit::{Orbit, unknowns};
use super::solve::solve;

/// Elimination ends when this many cuts in a row have failed.
const MAX_FAILURES: usize = 8;

/// An exact rule from random orbits, with at least twice as many unknowns as equations.
pub fn fresh_rule(moments: &mut Moments, rng: &mut Rng) -> Option<Vec<Orbit>> {
    [2, 3, 5].into_iter().find_map(|excess| {
        let mut rule = random_orbits(moments, excess * moments.equations + 8, rng);
        let total: f64 = rule.iter().map(|orbit| orbit.mass).sum();
        rule.iter_mut().for_each(|orbit| orbit.mass /= total);
        solve(moments, rule)
    })
}

/// An exact rule near `rule` with some more orbits, from which elimination can take another path.
pub fn enlarged_rule(moments: &mut Moments, rule: &[Orbit], rng: &mut Rng) -> Option<Vec<Orbit>> {
    let extra = rng.usize(1..=8 * moments.group.vertices);
    let mut enlarged = random_orbits(moments, extra, rng);
    enlarged.extend(rule);
    solve(moments, enlarged)
}

/// Removes orbits, or moves them onto mirrors and axes, for as long as the rule can be made exact.
pub fn eliminate(moments: &mut Moments, mut rule: Vec<Orbit>, rng: &mut Rng) -> Vec<Orbit> {
    loop {
        let cuts = ranked_cuts(moments, &rule, rng);
        // Far from the end, several orbits can go at once.
        let batch =
            unknowns(&rule).saturating_sub(moments.equations) / (5 * moments.group.vertices);
        let batches = (batch > 1).then(|| &cuts[..batch.min(cuts.len())]);
        let singles = cuts.chunks(1).take(MAX_FAILURES);
        match batches
            .into_iter()
            .chain(singles)
            .find_map(|cuts| solve(moments, apply(&rule, cuts)))
        {
            Some(smaller) => rule = smaller,
            None => return rule,
        }
    }
}

/// Replaces one orbit by a smaller one, or by none.
struct Cut {
    index: usize,
    replacement: Option<Orbit>,
}

fn apply(rule: &[Orbit], cuts: &[Cut]) -> Vec<Orbit> {
    let cut_of = |index| cuts.iter().find(|cut| cut.index == index);
    let orbits = rule.iter().enumerate();
    orbits
        .filter_map(|(index, &orbit)| cut_of(index).map_or(Some(orbit), |cut| cut.replacement))
        .collect()
}

/// The cuts that leave as many unknowns as equations, roughly by how little each disturbs the
/// moments and how few unknowns it costs for a node saved. The constants are empirical.
fn ranked_cuts(moments: &mut Moments, rule: &[Orbit], rng: &mut Rng) -> Vec<Cut> {
    let spare = unknowns(rule).saturating_sub(moments.equations);
    let mut ranked = Vec::new();
    for (index, orbit) in rule.iter().enumerate() {
        let mut variants = orbit.nearest_smaller(&moments.group, 2);
        variants.retain(|smaller| orbit.unknowns() - smaller.unknowns() <= spare);
        variants.insert(0, *orbit);
        let values = moments.values(&variants);
        let mut add = |replacement: Option<Orbit>, disturbance: f64| {
            let saved = orbit.size - replacement.map_or(0, |smaller| smaller.size);
            let lost = orbit.unknowns() - replacement.map_or(0, |smaller| smaller.unknowns());
            let noise = (3.0 * rng.f64()).exp();
            let cost = orbit.mass * disturbance * (lost as f64 / saved as f64).powf(0.7);
            ranked.push((noise * cost, Cut { index, replacement }));
        };
        if orbit.unknowns() <= spare {
            add(None, values.column(0).norm_squared());
        }
        for (column, &smaller) in variants.iter().enumerate().skip(1) {
            add(
                Some(smaller),
                2.0 * (values.column(column) - values.column(0)).norm_squared(),
            );
        }
    }
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().map(|(_, cut)| cut).collect()
}

/// Orbits of mixed sizes with `count` unknowns or a few more. Their masses follow the Christoffel
/// function, which is the right scale for a node of an exact rule.
fn random_orbits(moments: &mut Moments, count: usize, rng: &mut Rng) -> Vec<Orbit> {
    let group = &moments.group;
    let shrink_chance = 0.8 * rng.f64();
    let mut orbits = Vec::new();
    while unknowns(&orbits) < count {
        let mut orbit = Orbit::new(
            group,
            0.0,
            &random_point(group.vertices, moments.degree, rng),
            IDENTITY,
        );
        while rng.f64() < shrink_chance
            && let Some(smaller) = rng.choice(orbit.nearest_smaller(group, 2))
        {
            orbit = smaller;
        }
        // Copies of a fixed point would only add unknowns that do nothing.
        if orbit.unknowns() > 1 || orbits.iter().all(|other: &Orbit| other.unknowns() > 1) {
            orbits.push(orbit);
        }
    }
    let values = moments.values(&orbits);
    for (orbit, column) in orbits.iter_mut().zip(values.column_iter()) {
        orbit.mass = 2.0 / column.norm_squared();
    }
    orbits
}
