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

/// Short jobs are repeated for this many seconds, to drown the cost of reading the clock.
const SHORTEST: f64 = 3e-3;

/// The least processor time of this thread, in seconds, that each job took once warm. The jobs take
/// turns, so that a slow spell of the machine hits all alike.
pub fn best_times(jobs: &mut [Job], rounds: usize) -> Result<Vec<f64>> {
    let mut best = vec![f64::INFINITY; jobs.len()];
    for _ in 0..=rounds {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let repeats = (SHORTEST / *best).ceil().max(1.0);
            let start = ThreadTime::now();
            (0..repeats as usize).try_for_each(|_| job())?;
            *best = best.min(start.elapsed().as_secs_f64().max(1e-9) / repeats);
        }
    }
    Ok(best)
}
