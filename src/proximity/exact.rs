//! x - y on a flat tile in twice the precision, so that it keeps its digits at any gap.

use super::base::{Base, BaseFace, BasePoint, members};
use crate::decomposition::{MAX_FACTORS, MAX_SPAN, Patch};
use crate::numeric::{DoubleDouble, Qr, difference, embed};

impl<const N: usize> Base<'_, N> {
    /// On a flat tile, the components of x - y with all their digits, however small they are.
    pub fn exact_components(&self, point: &BasePoint) -> Option<[f64; MAX_SPAN]> {
        let (Patch { shape, corners }, layout) = (self.exact?, &self.pair.layout);
        let mut components = [0.0; MAX_SPAN];
        for (k, component) in components[..shape.width - layout.columns()]
            .iter_mut()
            .enumerate()
        {
            let at = |corner: usize| {
                DoubleDouble::sum(
                    corners[corner + layout.difference() + k],
                    corners[corner + layout.columns() + k],
                )
            };
            let mut sum = at(0);
            for (f, factor) in self.factors().enumerate() {
                let (mut change, mut total) = (DoubleDouble::ZERO, DoubleDouble::ZERO);
                for (v, &share) in point[factor]
                    .iter()
                    .enumerate()
                    .filter(|(_, share)| **share != 0.0)
                {
                    change = change + (at(v * shape.step(f)) - at(0)) * share;
                    total = total + share;
                }
                sum = sum + change / total;
            }
            *component = sum.hi;
        }
        Some(components)
    }

    /// Corrects the nearest point of a face of a flat tile by its exact x - y. Where the elements cross at
    /// a tiny angle, rounding has put it far from where they do.
    pub fn refine(&self, face: BaseFace, point: &mut BasePoint) {
        let Some(excess) = self.exact_components(point) else {
            return;
        };
        let (layout, mut better) = (&self.pair.layout, *point);
        let change = |[from, to]: [usize; 2]| {
            embed(
                &difference(&self.steps[to], &self.steps[from])
                    [layout.difference()..layout.columns()],
            )
        };
        let edges: Qr<MAX_SPAN, MAX_FACTORS> = Qr::of(self.edges(face).map(change));
        for ([from, to], step) in self
            .edges(face)
            .zip(edges.solve(excess, edges.len).1)
            .take(edges.len)
        {
            (better[from], better[to]) = (better[from] + step, better[to] - step);
        }
        if members(face).all(|v| better[v] > 0.0) {
            *point = better;
        }
    }
}
