//! Degrees and subdivision for a tolerance, from the geometry alone.
//!
//! Along a chord of a patch, |x - y|² has two complex zeros. How close they are sets the rate at
//! which Gauss rules converge. `probe` picks chords, `survey` or the faster `glance` measures them
//! into a `tally`, and `degree` and `recipe` turn rates into degrees. Where the rate is too slow,
//! `cone` cuts the base into pyramids about its nearest points, and `refine` splits what is left,
//! unless the `forecast` is hopeless. Small parts share an `allowance`. `planner` runs them all.

mod allowance;
mod branch;
mod cone;
mod degree;
mod forecast;
mod glance;
mod planner;
mod probe;
mod recipe;
mod refine;
mod samples;
mod survey;
mod tally;

pub use degree::Goal;
pub use planner::{Planner, Scratch};
pub use probe::Probes;
pub use samples::Samples;
