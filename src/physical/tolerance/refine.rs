//! Cuts a piece that no degree would serve into parts.

use super::cone::push_cones;
use super::forecast::FORECAST_AT;
use super::planner::{Ledger, Planner, Scratch, Single};
use super::recipe::CUT;
use super::survey::Cut;
use crate::decomposition::{Patch, Patches, Shape};
use crate::error::{Result, fail};
use crate::physical::separation::clashing;
use crate::rule::Plan;

/// A cut leaves each side at least this much. It is also the ratio of geometric grading.
const LEAST_PART: f64 = 0.2;

/// More cuts in a row than this would take every factor down to rounding.
const MOST_CUTS: usize = 600;

/// The integrals of the kernel and of its ratio to |x - y| over the parts, roughly.
#[derive(Default)]
pub(super) struct Sensitivity([f64; 2]);

impl<const N: usize> Planner<'_, N> {
    /// Appends jobs for parts that fill one of the pieces. Returns false if its patience ran out.
    #[cold]
    pub(super) fn refine(
        &self,
        pieces: &Patches,
        index: usize,
        plan: &mut Plan,
        scratch: &mut Scratch,
        ledger: &mut Ledger,
    ) -> Result<bool> {
        let Scratch {
            hulls,
            single,
            stack,
            current,
            generations,
            ..
        } = scratch;
        // Cutting would find a clash too, but only after the near misses around it. A warped pair
        // has been checked in its reference coordinates.
        if plan.parts.len() == 0 && self.pair.is_affine && self.pair.is_two_elements() {
            self.pair.check_separation(pieces, hulls)?;
        }
        stack.truncate(0);
        push_cones(self.pair, pieces.get(index), hulls, stack, self.limit)?;
        let deepest = stack.len() + MOST_CUTS;
        let (mut cone, mut cuts) = (stack.len(), 0usize);
        while let Some(last) = stack.len().checked_sub(1) {
            if last < cone {
                (cone, cuts) = (last, 0);
            }
            stack.check_size(self.limit)?;
            if last > deepest {
                fail!(
                    ToleranceUnreachable,
                    "a part of the pair is not smooth enough for {:e} after {MOST_CUTS} cuts",
                    self.goal.tolerance
                );
            }
            current.truncate(0);
            current.push(stack.get(last))?;
            stack.truncate(last);
            let part = current.get(0);
            if let Some(degrees) = self.settle(pieces, part, single, ledger)? {
                plan.parts.push(part)?;
                plan.parts.check_size(self.limit)?;
                self.push(plan, None, part.shape, degrees)?;
                if let (Some(slot), Some(found)) =
                    (single.probes.slots.first(), single.findings.first())
                {
                    let nearness = found.nearness.get(0);
                    let integral = slot.volume * nearness.powi(self.goal.power.into());
                    ledger.sensitivity.0[0] += integral;
                    ledger.sensitivity.0[1] += integral * nearness;
                }
                if plan.parts.len() == FORECAST_AT && !self.pair.is_affine {
                    self.forecast(pieces, (hulls, single), generations)?;
                }
                continue;
            }
            cuts += 1;
            if cuts >= self.patience {
                return Ok(false);
            }
            if !self.pair.is_affine
                && cuts >= 8
                && cuts.is_power_of_two()
                && self.pair.is_two_elements()
            {
                self.pair.check_patch(part, hulls)?;
            }
            self.cut_in_two(part, single, stack)?;
        }
        Ok(true)
    }

    /// Appends the two sides of the part that was surveyed last.
    pub(super) fn cut_in_two(
        &self,
        part: Patch<'_>,
        single: &Single,
        parts: &mut Patches,
    ) -> Result<()> {
        let (f, cut) = self.choose_cut(part.shape, single)?;
        // The nearer side comes last and is taken first, so that a clash shows at once.
        let ([a, b], fraction) = (cut.edge, cut.fraction.clamp(LEAST_PART, 1.0 - LEAST_PART));
        let mut sides = [([a, b], fraction), ([b, a], 1.0 - fraction)];
        sides.rotate_left(usize::from(fraction < 0.5));
        for (edge, fraction) in sides {
            parts.push_side(&self.pair.layout, part, f, edge, fraction)?;
        }
        Ok(())
    }

    /// The longest of the factors that must be cut, and where.
    fn choose_cut(&self, shape: &Shape, single: &Single) -> Result<(usize, Cut)> {
        let (probes, slots) = (
            &single.probes,
            single.probes.slots.iter().zip(single.lanes()),
        );
        let open = slots.filter(|(_, (found, lane))| found.degrees.get(*lane) == CUT);
        let cuts = open.map(|(slot, (found, lane))| {
            let is_close = found.is_close(lane);
            (
                slot.factor,
                self.pair
                    .cut(probes, slot, shape.factors[slot.factor].corners(), is_close),
            )
        });
        let (f, cut) = cuts
            .max_by(|a, b| a.1.length.total_cmp(&b.1.length))
            .expect("a slot must be cut");
        if cut.is_close && cut.length <= self.pair.slack.max(f64::EPSILON * self.pair.extent()) {
            return Err(clashing());
        }
        Ok((f, cut))
    }

    /// Refuses a tolerance below what the rounding of x - y and of the Jacobians allows.
    #[inline]
    pub(super) fn check_rounding(
        &self,
        Sensitivity([kernel, steepness]): &Sensitivity,
    ) -> Result<()> {
        /// Rounding errors of many points mostly cancel.
        const NOISE: f64 = 0.1 * f64::EPSILON;
        let [x, y] = &self.pair.charts;
        let mut ratio = (x.unit / x.thickness).max(y.unit / y.thickness);
        if *kernel > 0.0 {
            // From a common face, no term of x - y that cancels is longer than the smaller element.
            let size = if self.pair.common > 0 {
                x.unit.min(y.unit)
            } else {
                self.pair.extent()
            };
            ratio = ratio.max(steepness / kernel * size / self.pair.extent());
        }
        if NOISE * ratio > self.goal.tolerance {
            fail!(
                ToleranceUnreachable,
                "the elements are about {ratio:.0e} times as long as they are thick or far apart, so \
                 rounding allows a tolerance of {:.0e}, not {:e}",
                2.0 * NOISE * ratio,
                self.goal.tolerance
            );
        }
        Ok(())
    }
}
