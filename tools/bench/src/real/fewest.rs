//! The fewest points that would have met a tolerance, found with hindsight.

use super::problem_on;
use crate::mesh::Element;
use crate::problem::{Problem, Reference};
use crate::{Result, library};
use pyraquad::{Degrees, Options, Scheme};

const LOOSEST: f64 = 1e-2;
const HIGHEST_DEGREE: u32 = 60;
/// The search for fixed degrees ends at this many times the points that the tolerance gave.
const PATIENCE: usize = 3;

/// One pair, with linear bases.
struct Search<'a> {
    problem: Problem<'a>,
    reference: Reference,
    tolerance: f64,
    given: usize,
    fewest: usize,
}

impl Search<'_> {
    fn meets(&mut self, options: Options) -> Result<bool> {
        let mut method = library::points(&self.problem, options, true)?;
        let (error, points) = self.reference.judge(&mut method, 0)?;
        if error <= self.tolerance {
            self.fewest = self.fewest.min(points);
        }
        Ok(error <= self.tolerance)
    }

    /// `None` if the rule is too large to be worth trying.
    fn meets_with(&mut self, degrees: [u32; 3]) -> Result<Option<bool>> {
        let mut options = library::options(&self.problem, self.tolerance);
        let [apex, radial, angular] = degrees.map(Some);
        options.tolerance = None;
        options.degrees = Degrees {
            radial,
            apex,
            angular,
        };
        let domain = library::domain(self.problem.pairs[0]);
        if Scheme::new(options.clone())?.stream(domain)?.count() > (PATIENCE * self.given) as u64 {
            return Ok(None);
        }
        self.meets(options).map(Some)
    }

    /// In steps of half a digit, until one fails.
    fn loosen(&mut self) -> Result<()> {
        let mut looser = self.tolerance;
        loop {
            looser *= 10f64.sqrt();
            if looser > 1.01 * LOOSEST || !self.meets(library::options(&self.problem, looser))? {
                return Ok(());
            }
        }
    }

    /// Raises all three degrees until they do, then lowers each as far as it goes.
    fn fix_degrees(&mut self) -> Result<()> {
        for degree in 1..=HIGHEST_DEGREE {
            let mut degrees = [degree.min(2 + degree / 2), degree, degree];
            match self.meets_with(degrees)? {
                None => break,
                Some(false) => continue,
                Some(true) => {}
            }
            for direction in 0..3 {
                while degrees[direction] > 0 {
                    degrees[direction] -= 1;
                    if self.meets_with(degrees)? != Some(true) {
                        degrees[direction] += 1;
                        break;
                    }
                }
            }
            break;
        }
        Ok(())
    }
}

/// The points that the tolerance gives, and the fewest over looser tolerances and over fixed degrees
/// without subdivision. Fails if the former miss the tolerance.
pub fn points(pair: [&Element; 2], tolerance: f64) -> Result<[usize; 2]> {
    let problem = Problem {
        linear: true,
        ..problem_on(vec![pair])
    };
    // A hundredth of the tolerance is enough to tell whether a rule meets it.
    let reference = Reference::new(&problem, 10.0 * tolerance)?;
    let options = library::options(&problem, tolerance);
    let (error, given) = reference.judge(&mut library::points(&problem, options, true)?, 0)?;
    if error > tolerance {
        return Err(format!("the error {error:.1e} is above the tolerance").into());
    }
    let mut search = Search {
        problem,
        reference,
        tolerance,
        given,
        fewest: given,
    };
    search.loosen()?;
    search.fix_degrees()?;
    Ok([given, search.fewest])
}
