//! How a patch is cut when the measured error of one of its factors falls too slowly.

use super::bisect::Cut;
use super::duffy::Splitter;
use crate::decomposition::{Direction, MAX_FACTORS, Patch, Patches};
use crate::error::Result;
use crate::estimate::{Model, ModelMemory, Samples, edges};
use crate::proximity::{WolfeScratch, check_patch};
use crate::tuning::{MAX_ECCENTRICITY, SEARCH_AT, SEARCH_WORK, SPLIT_ECCENTRICITY};
use tinyvec::ArrayVec;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// A higher degree is better than any cut.
    Smooth,
    /// Into pyramids about its nearest points.
    Split,
    Halved,
}

pub struct Cutter<'a, const N: usize> {
    pub model: &'a Model<'a, N>,
    pub samples: &'a Samples,
    pub memory: &'a mut ModelMemory,
    pub wolfe: &'a mut WolfeScratch,
    /// It has the patch, and takes its subregions.
    pub patches: &'a mut Patches,
    pub spare: &'a mut Patches,
}

impl<const N: usize> Cutter<'_, N> {
    /// Cuts a patch for the sake of factor `f`, if it must or if that pays.
    pub fn cut(
        &mut self,
        patch: usize,
        f: usize,
        (must, may_split): (bool, bool),
    ) -> Result<Verdict> {
        let (pair, whole) = (self.model.pair, self.patches.get(patch));
        let (cut, eccentricity) = find_cut(self.model, (whole, f), self.samples, self.memory)?;
        if !must && !cut.is_close {
            return Ok(Verdict::Smooth);
        }
        self.spare.truncate(0);
        let (first, count) = (whole.shape.first_angular(), whole.shape.factors.len());
        if may_split && f >= first && eccentricity > SPLIT_ECCENTRICITY[0] && !whole.shape.is_join()
        {
            // Factors along which x - y hardly changes, as across a thin layer, stay out of the split.
            let (mut order, mut close) = (
                ArrayVec::<[usize; MAX_FACTORS]>::new(),
                ArrayVec::<[usize; MAX_FACTORS]>::new(),
            );
            for g in first..count {
                match g == f
                    || find_cut(self.model, (whole, g), self.samples, self.memory)?.1
                        > SPLIT_ECCENTRICITY[1]
                {
                    true => close.push(g),
                    false => order.push(g),
                }
            }
            if close.len() > 1 || whole.shape.factors[f].dim > 1 {
                let passive = order.len();
                order.extend((0..first).chain(close));
                let shape = self.spare.push_permuted(whole, &order)?;
                shape.factors[..passive]
                    .iter_mut()
                    .for_each(|factor| factor.direction = Direction::Apex);
                self.spare.reset_spans();
                let room = (&mut *self.patches, self.model.budget.limit());
                Splitter::new(pair, self.spare.get(0), self.wolfe, room).split_piece()?;
                return Ok(Verdict::Split);
            }
        }
        self.spare.push(whole)?;
        // Subdivision would find an intersection too, but only after all the near misses around it.
        if cut.length < SEARCH_AT[0] * pair.extent()
            && eccentricity > SEARCH_AT[1]
            && !pair.has_affine_difference()
        {
            check_patch(pair, self.spare.get(0), self.wolfe)?;
            self.memory.work += SEARCH_WORK;
        }
        cut.push_sides(pair, self.spare.get(0), f, self.patches)?;
        Ok(Verdict::Halved)
    }
}

/// Where to cut a factor, and the eccentricity of its closest line.
fn find_cut<const N: usize>(
    model: &Model<'_, N>,
    (patch, f): (Patch<'_>, usize),
    samples: &Samples,
    memory: &mut ModelMemory,
) -> Result<(Cut, f64)> {
    let (corners, step) = (patch.shape.factors[f].corners(), patch.shape.step(f));
    let (mut cut, mut closest, mut worst, mut longest) =
        (Cut::middle(), 0.0f64, 0.0, ([0, 1], 0.0));
    model.each_line((patch, f), samples, memory, |line, [start, end], length| {
        let eccentricity = length / (start + end + f64::MIN_POSITIVE);
        (closest, cut.length) = (closest.max(eccentricity), cut.length.max(length));
        if let Some(edge) = edges(corners).nth(line).filter(|_| length > longest.1) {
            longest = (edge, length);
        }
        // Cutting only the short edges would flatten a simplex, and never shrink it.
        let urgency = eccentricity * eccentricity * if corners > 2 { length } else { 1.0 };
        if let Some(edge) = edges(corners).nth(line).filter(|_| urgency > worst) {
            (worst, cut.edge, cut.fraction) = (urgency, edge, 0.5 + 0.5 * (start - end) / length);
        }
    })?;
    cut.is_close = closest > MAX_ECCENTRICITY;
    if !cut.is_close && model.target.wavenumber * longest.1 > 1.0 {
        (cut.edge, cut.fraction) = (longest.0, 0.5);
    } else if !cut.is_close {
        // A Jacobian needs too high a degree.
        let length = |[a, b]: &[usize; 2]| {
            let columns =
                (0..step).filter(|at| at % patch.shape.width < model.pair.layout.difference());
            let blocks = patch.corners.chunks_exact(corners * step);
            let squares = blocks.flat_map(|block| {
                columns
                    .clone()
                    .map(move |at| (block[a * step + at] - block[b * step + at]).powi(2))
            });
            squares.sum::<f64>()
        };
        (cut.edge, cut.fraction) = (
            edges(corners)
                .max_by(|a, b| length(a).total_cmp(&length(b)))
                .unwrap_or([0, 1]),
            0.5,
        );
    }
    Ok((cut, closest))
}
