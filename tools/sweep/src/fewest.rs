//! The fewest points that meet a case's tolerance, found with hindsight.

use crate::case::Case;
use crate::check::Outcome;
use crate::integrate::{self, Failure};
use crate::modulus;
use pyraquad::{Degrees, Options};

/// The fewest over looser tolerances, and over fixed degrees without subdivision.
pub fn points(case: &Case, outcome: &Outcome) -> u64 {
    let mut fewest = outcome.points;
    let mut meets = |options: Options| -> Result<bool, Failure> {
        let rule = integrate::direct(case, options, 3 * outcome.points)?;
        let meets = rule
            .values
            .iter()
            .zip(&outcome.comparisons)
            .all(|(value, c)| {
                c.reference
                    .is_some_and(|reference| modulus(value - reference.value) <= c.allowed)
            });
        if meets {
            fewest = fewest.min(rule.points);
        }
        Ok(meets)
    };
    let looser = (1..).map(|step| case.tolerance * 10f64.powf(0.5 * f64::from(step)));
    for tolerance in looser.take_while(|&tolerance| tolerance < 1.01e-2) {
        let mut options = case.options();
        options.tolerance = Some(tolerance.min(1e-2));
        if !meets(options).unwrap_or(false) {
            break;
        }
    }
    let fixed = |degrees: [u32; 3]| {
        let mut options = Options::default();
        let [apex, radial, angular] = degrees.map(Some);
        (options.singularity, options.degrees) = (
            case.singularity,
            Degrees {
                radial,
                apex,
                angular,
            },
        );
        options
    };
    // Raise all three degrees until they do, then lower each as far as it goes.
    let start = |degree: u32| {
        [
            degree.min(2 * case.basis_degree + degree / 2),
            degree,
            degree,
        ]
    };
    let trials = (1..=60).map_while(|degree| Some((degree, meets(fixed(start(degree))).ok()?)));
    let enough = trials
        .filter(|trial| trial.1)
        .map(|trial| start(trial.0))
        .next();
    if let Some(mut degrees) = enough {
        for direction in 0..3 {
            while degrees[direction] > 0 {
                degrees[direction] -= 1;
                if !meets(fixed(degrees)).unwrap_or(false) {
                    degrees[direction] += 1;
                    break;
                }
            }
        }
    }
    fewest
}
