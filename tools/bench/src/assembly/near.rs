//! Pairs of the sphere that are near but do not touch, against the best product rule for their distance.

use super::microseconds;
use super::product::{Class, ENTRIES, Node, triangle_rule};
use crate::call::{self, Arrays, Call, List};
use crate::clock::{self, Effort, Job};
use crate::kernel::{Arithmetic, Kind};
use crate::mesh::{Element, Mesh, Vector};
use crate::problem::{Method, Problem, Reference};
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{ACCURACIES, Result};
use std::collections::BTreeMap;
use std::hint::black_box;

/// The greatest distance of two centres, in mean edge lengths.
const REACH: f64 = 3.0;
/// The classes for each doubling of the gap over the larger diameter.
const CLASSES_PER_OCTAVE: f64 = 4.0;
const MAX_DEGREE: u32 = 60;

fn near_pairs(mesh: &Mesh) -> Vec<[usize; 2]> {
    let centres: Vec<_> = mesh.elements.iter().map(Element::centre).collect();
    let reach = REACH * mesh.edge_length();
    let is_near = |&[x, y]: &[usize; 2]| {
        let is_shared = |id| mesh.elements[y].ids.contains(id);
        (centres[x] - centres[y]).norm() <= reach && !mesh.elements[x].ids.iter().any(is_shared)
    };
    let all = (mesh.rows.iter()).flat_map(|&x| (0..centres.len()).map(move |y| [x, y]));
    all.filter(is_near).collect()
}

/// The least distance from a vertex of one triangle to an edge of the other. On a smooth surface that
/// is their gap, which foretells a rule's error much better than the distance of the centres does.
fn gap([x, y]: [&Element; 2]) -> f64 {
    let to_edge = |point: Vector, triangle: &Element, v: usize| {
        let (from, edge) = (
            point - triangle.vertex(v),
            triangle.vertex((v + 1) % 3) - triangle.vertex(v),
        );
        (from - edge * (from.dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0)).norm()
    };
    let both =
        |k: usize| to_edge(x.vertex(k / 3), y, k % 3).min(to_edge(y.vertex(k / 3), x, k % 3));
    (0..9).map(both).fold(f64::INFINITY, f64::min)
}

fn classes(pairs: &[[&Element; 2]]) -> Vec<Class> {
    let mut classes: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
    for (pair, &[x, y]) in pairs.iter().enumerate() {
        let distance = gap([x, y]) / x.diameter().max(y.diameter());
        let class = (CLASSES_PER_OCTAVE * distance.log2()).floor() as i32;
        classes.entry(class).or_default().push(pair);
    }
    classes
        .into_values()
        .map(|class| Class::new(class, pairs))
        .collect()
}

/// For each of the falling accuracies, the first rule that reaches it on the whole class.
fn best_rules(
    class: &Class,
    reference: &Reference,
    accuracies: &[f64],
    matrices: &mut [f64],
) -> Result<Vec<Vec<Node>>> {
    let mut rules = Vec::new();
    for degree in 1..=MAX_DEGREE {
        class.integrate(&triangle_rule(degree)?, Arithmetic::EXACT, matrices);
        let mut results: Method = Box::new(|pair, out| {
            out[..ENTRIES].copy_from_slice(&matrices[ENTRIES * pair..][..ENTRIES]);
            Ok(0)
        });
        let error = reference.worst(&mut results, class.pairs.iter().copied())?;
        while error <= accuracies[rules.len()] {
            rules.push(triangle_rule(degree)?);
            if rules.len() == accuracies.len() {
                return Ok(rules);
            }
        }
    }
    Err("no product rule reaches the accuracy".into())
}

pub fn targets(effort: Effort) -> Result<Vec<Target>> {
    on_mesh(&Mesh::named("sphere"), effort)
}

fn on_mesh(sphere: &Mesh, effort: Effort) -> Result<Vec<Target>> {
    let numbers = near_pairs(sphere);
    let problem = &Problem {
        pairs: numbers
            .iter()
            .map(|pair| pair.map(|e| &sphere.elements[e]))
            .collect(),
        ..Problem::new(sphere, Kind::Single, true)
    };
    let (count, elements) = (numbers.len(), sphere.rows.len() as f64);
    let reference = Reference::new(problem, ACCURACIES[2])?;
    let (classes, list, mut matrices) = (
        classes(&problem.pairs),
        List::new(&numbers),
        vec![0.0; ENTRIES * count],
    );
    let rules = classes
        .iter()
        .map(|class| best_rules(class, &reference, &ACCURACIES, &mut matrices));
    let rules = rules.collect::<Result<Vec<_>>>()?;

    let target = |(level, accuracy): (usize, f64)| {
        let scheme = call::scheme(accuracy)?;
        let mesh = scheme.mesh(Arrays::of(sphere).lend())?;
        let mut call = Call::new(mesh.space(1), call::built_in(problem)?, &list)?;
        let error = reference.worst(&mut call.results(problem), 0..count)?;
        if error > accuracy {
            return Err(format!("the error is above the tolerance {accuracy:.0e}").into());
        }
        let chosen = || classes.iter().zip(rules.iter().map(|rules| &rules[level]));
        let mut jobs: Vec<Job> = vec![Box::new(|| call.run())];
        for arithmetic in Arithmetic::choices(accuracy) {
            let mut matrices = matrices.clone();
            jobs.push(Box::new(move || {
                chosen().for_each(|(class, rule)| {
                    class.integrate(rule, arithmetic, black_box(&mut matrices))
                });
                Ok(())
            }));
        }
        let times = clock::best_times(&mut jobs, effort.rounds)?;
        let (ours, theirs) = (times[0] / elements, times[1].min(times[2]) / elements);
        let points: usize = chosen()
            .map(|(class, rule)| class.pairs.len() * rule.len().pow(2))
            .sum();
        let note = format!(
            "{} against {} for {} pairs; the product rules have {} points a pair; overshoot {}×",
            microseconds(ours),
            microseconds(theirs),
            number(count as f64 / elements),
            number(points as f64 / count as f64),
            number(accuracy / error)
        );
        let measure = format!("Gain on near pairs that do not touch: sphere, {accuracy:.0e}");
        Ok(Target::new(
            measure,
            Bound::AtLeast(1.0),
            theirs / ours,
            "×",
            note,
        ))
    };
    ACCURACIES.into_iter().enumerate().map(target).collect()
}

#[test]
fn product_rules_and_the_mesh_call_reach_every_accuracy() {
    let mut sphere = Mesh::named("sphere");
    sphere.rows.truncate(2);
    let effort = Effort {
        rounds: 0,
        points: 0,
    };
    assert_eq!(on_mesh(&sphere, effort).unwrap().len(), ACCURACIES.len());
}
