//! How many parts a plan will have, from a sample of them, so that a hopeless pair is refused early.

use super::cone::push_cones;
use super::planner::{Planner, Single};
use crate::decomposition::Patches;
use crate::error::{Result, fail};
use crate::limits::MAX_PIECES;
use crate::physical::base::Hulls;

/// The forecast is made when a plan has this many parts. It costs about as much again.
pub const FORECAST_AT: usize = 2000;
/// The most parts that are followed in each generation of cuts.
const SAMPLE: f64 = 128.0;
/// A sample may be well off, so a forecast must pass a limit by this factor.
const DOUBT: f64 = 3.0;
/// Its multiples spread evenly over the unit interval, whatever the period of what they pick from.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

impl<const N: usize> Planner<'_, N> {
    /// Fails if the parts of these pieces are sure to pass a limit. `generations` is memory.
    #[cold]
    pub(super) fn forecast(
        &self,
        pieces: &Patches,
        (hulls, single): (&mut Hulls, &mut Single),
        generations: &mut [Patches; 2],
    ) -> Result<()> {
        let [mut open, mut next] = generations.each_mut();
        open.truncate(0);
        for piece in pieces.iter() {
            push_cones(self.pair, piece, hulls, open, self.limit)?;
        }
        let bytes = open.bytes() as f64 / open.len() as f64;
        // Each open part stands for `weight`.
        let (mut done, mut weight, mut draw) = (0.0, 1.0, 0.0);
        while open.len() > 0 {
            let parts = done + weight * open.len() as f64;
            if parts > DOUBT * MAX_PIECES as f64 {
                fail!(
                    TooLarge,
                    "the pair needs more than {MAX_PIECES} pieces; {ADVICE}"
                );
            }
            if parts * bytes > DOUBT * self.limit as f64 {
                fail!(
                    MemoryLimit,
                    "the pieces of the pair would take over {:.0e} bytes, past the memory limit of {}; {ADVICE}",
                    parts * bytes,
                    self.limit
                );
            }
            let share = (SAMPLE / open.len() as f64).min(1.0);
            weight /= share;
            next.truncate(0);
            for part in open.iter() {
                draw = (draw + GOLDEN_RATIO).fract();
                match draw < share {
                    true if self.survey_one(part, single)?.is_some() => done += weight,
                    true => self.cut_in_two(part, single, next)?,
                    false => {}
                }
            }
            (open, next) = (next, open);
        }
        Ok(())
    }
}

const ADVICE: &str = "thin solids with twisted faces cost the most, so split those into tetrahedra";
