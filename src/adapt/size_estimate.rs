//! How many subregions a plan will have, from a sample of them, so that a hopeless pair is refused
//! early.

use super::bisect::bisect;
use super::duffy::Splitter;
use crate::decomposition::Patches;
use crate::error::{Result, fail};
use crate::estimate::{Estimator, Measured};
use crate::limits::MAX_PIECES;
use crate::proximity::WolfeScratch;
use crate::tuning::{SIZE_DOUBT, SIZE_SAMPLE};

/// Its multiples spread evenly over the unit interval, whatever the period of what they pick from.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// Fails if the subregions of these pieces are sure to pass a limit. `generations` is memory.
#[cold]
pub fn estimate_size<const N: usize>(
    estimator: &Estimator<'_, N>,
    limit: usize,
    pieces: &Patches,
    (wolfe, measured): (&mut WolfeScratch, &mut Measured),
    generations: &mut [Patches; 2],
) -> Result<()> {
    let [mut open, mut next] = generations.each_mut();
    open.truncate(0);
    for piece in pieces.iter() {
        Splitter::new(estimator.pair, piece, wolfe, (open, limit)).split_piece()?;
    }
    let bytes = open.bytes() as f64 / open.len() as f64;
    // Each open subregion stands for `weight`.
    let (mut done, mut weight, mut draw) = (0.0, 1.0, 0.0);
    while open.len() > 0 {
        let subregions = done + weight * open.len() as f64;
        if subregions > SIZE_DOUBT * MAX_PIECES as f64 {
            fail!(
                TooLarge,
                "the pair needs more than {MAX_PIECES} pieces; {ADVICE}"
            );
        }
        if subregions * bytes > SIZE_DOUBT * limit as f64 {
            fail!(
                MemoryLimit,
                "the pieces of the pair would take over {:.0e} bytes, past the memory limit of {limit}; {ADVICE}",
                subregions * bytes,
            );
        }
        let share = (SIZE_SAMPLE / open.len() as f64).min(1.0);
        weight /= share;
        next.truncate(0);
        for subregion in open.iter() {
            draw = (draw + GOLDEN_RATIO).fract();
            match draw < share {
                true if estimator.measure(subregion, measured)?.is_some() => done += weight,
                true => bisect(estimator.pair, subregion, measured, next)?,
                false => {}
            }
        }
        (open, next) = (next, open);
    }
    Ok(())
}

const ADVICE: &str = "thin solids with twisted faces cost the most, so split those into tetrahedra";
