//! What it costs to build a rule.

use crate::clock::{self, Effort, Job};
use crate::mesh::Contact;
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, sauter_schwab};
use pyraquad::{Cell, Options, Scheme};

/// The three rules of two triangles at order 8, from a new scheme: decomposition included.
///
/// Both sides keep what they build, as a solver does, so both pay for fresh memory.
pub fn building(effort: Effort) -> Result<Vec<Target>> {
    const ORDER: usize = 8;
    let (mut schemes, mut rules, mut counts) = (Vec::new(), Vec::new(), [[0; 3]; 2]);
    let [ours, theirs] = &mut counts;
    let ours: Job = Box::new(|| {
        let mut options = Options::default();
        options.degree = 2 * ORDER as u32 - 1;
        let scheme = Scheme::new(options)?;
        for (count, ids) in ours.iter_mut().zip([[0, 3, 4], [0, 1, 3], [0, 1, 2]]) {
            *count = scheme
                .rule(Cell::TRIANGLE, &[0, 1, 2], Cell::TRIANGLE, &ids)?
                .count();
        }
        schemes.push(scheme);
        Ok(())
    });
    let theirs: Job = Box::new(|| {
        for (count, common_vertices) in theirs.iter_mut().zip(1..) {
            let rule = sauter_schwab::rule(
                Contact {
                    cells: [Cell::TRIANGLE; 2],
                    common_vertices,
                },
                ORDER,
            )?;
            *count = rule.weights.len();
            rules.push(rule);
        }
        Ok(())
    });
    let times = clock::best_times(&mut [ours, theirs], 2 * effort.rounds)?;
    let [ours, theirs] =
        [0, 1].map(|side| 1e9 * times[side] / counts[side].iter().sum::<usize>() as f64);
    let note = format!("{} ns against {} ns", number(ours), number(theirs));
    Ok(vec![Target::new(
        "Building a rule: time per point over Sauter-Schwab's",
        Bound::AtMost(1.0),
        ours / theirs,
        "×",
        note,
    )])
}
