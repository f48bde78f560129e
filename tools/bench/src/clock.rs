//! Timing that holds up on a busy machine.

use crate::Result;
use cpu_time::ThreadTime;

pub type Job<'a> = Box<dyn FnMut() -> Result<()> + 'a>;

/// How much work goes into each figure.
#[derive(Clone, Copy)]
pub struct Effort {
    /// A time is the best of this many.
    pub rounds: usize,
    /// The most points that the baseline gets for one contact, in one pass over its pairs.
    pub points: usize,
}

/// What a job returns, and the processor time of this thread, in seconds, that its one run took.
pub fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let start = ThreadTime::now();
    (job(), start.elapsed().as_secs_f64())
}

/// Short jobs are repeated for this many seconds, to drown the cost of reading the clock.
const SHORTEST: f64 = 3e-3;
/// A job is not run again once it has had this many seconds.
const ENOUGH: f64 = 0.5;

/// The least processor time of this thread, in seconds, that each job took once warm. The jobs take
/// turns, so that a slow spell of the machine hits all alike.
pub fn best_times(jobs: &mut [Job], rounds: usize) -> Result<Vec<f64>> {
    let (mut best, mut spent) = (vec![f64::INFINITY; jobs.len()], vec![0.0; jobs.len()]);
    for _ in 0..=rounds {
        for ((job, best), spent) in jobs.iter_mut().zip(&mut best).zip(&mut spent) {
            if *spent < ENOUGH {
                let repeats = (SHORTEST / *best).ceil().max(1.0);
                let start = ThreadTime::now();
                (0..repeats as usize).try_for_each(|_| job())?;
                let seconds = start.elapsed().as_secs_f64().max(1e-9);
                (*best, *spent) = (best.min(seconds / repeats), *spent + seconds);
            }
        }
    }
    Ok(best)
}
