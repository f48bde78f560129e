//! Which integrals are computed, and the progress through them.

use std::io::{IsTerminal, stderr};
use std::time::Instant;

use pyraquad::SimplexFamily::{self, Collapsed, Fewest};

use crate::Result;
use crate::integral::{Integral, Pair};

/// The degrees for the simplex of one dimension.
#[derive(Clone, Copy)]
pub struct Plan {
    pub dim: usize,
    /// For generalized rules, which serve every contact.
    pub highest: u32,
    /// For collapsed rules, which serve the simplex with itself.
    pub highest_collapsed: u32,
    /// Errors are measured against the rule of this degree.
    pub reference: u32,
}

/// One family of rules on one pair.
pub struct Curve {
    pub pair: Pair,
    pub family: SimplexFamily,
    pub reference: f64,
    pub samples: Vec<Sample>,
}

pub struct Sample {
    pub degree: u32,
    pub evaluations: u64,
    pub value: f64,
}

impl Curve {
    pub fn relative_error(&self, sample: &Sample) -> f64 {
        (sample.value / self.reference - 1.0).abs()
    }
}

pub fn family_name(family: SimplexFamily) -> &'static str {
    if family == Collapsed {
        "collapsed"
    } else {
        "generalized"
    }
}

/// Computes every curve, with a line on standard error for each integral.
pub fn run(plans: &[Plan], threads: usize) -> Result<Vec<Curve>> {
    let mut total = 0;
    curves(plans, |pair, family, degree| {
        total += Integral::new(pair, family, degree)?.evaluations()?;
        Ok(Sample {
            degree,
            evaluations: 0,
            value: 0.0,
        })
    })?;
    eprintln!("{:.1e} evaluations in all", total as f64);

    let (start, mut done) = (Instant::now(), 0);
    let status = |done: u64| {
        let percent = 100.0 * done as f64 / total as f64;
        format!("{percent:5.1}% {:5} s", start.elapsed().as_secs())
    };
    curves(plans, |pair, family, degree| {
        let integral = Integral::new(pair, family, degree)?;
        let evaluations = integral.evaluations()?;
        let value = integral.value(threads, &|part| {
            if stderr().is_terminal() {
                eprint!("{}\r", status(done + part));
            }
        })?;
        done += evaluations;
        eprintln!(
            "{}  {}-simplex, contact {}, {}, degree {degree:2}: {value:.15e}",
            status(done),
            pair.dim,
            pair.contact,
            family_name(family)
        );
        Ok(Sample {
            degree,
            evaluations,
            value,
        })
    })
}

fn curves(
    plans: &[Plan],
    mut sample: impl FnMut(Pair, SimplexFamily, u32) -> Result<Sample>,
) -> Result<Vec<Curve>> {
    let mut curves = Vec::new();
    for plan in plans {
        for contact in (0..=plan.dim).rev() {
            let pair = Pair {
                dim: plan.dim,
                contact,
            };
            let reference = sample(pair, Fewest, plan.reference)?.value;
            let collapsed = (contact == plan.dim).then_some((Collapsed, plan.highest_collapsed));
            for (family, highest) in [(Fewest, plan.highest)].into_iter().chain(collapsed) {
                let samples = (1..=highest).map(|degree| sample(pair, family, degree));
                let samples = samples.collect::<Result<_>>()?;
                curves.push(Curve {
                    pair,
                    family,
                    reference,
                    samples,
                });
            }
        }
    }
    Ok(curves)
}
