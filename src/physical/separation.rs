//! Whether two elements meet only in their common face.

use super::base::{Base, Hulls};
use super::chart::reject;
use super::pair::Pair;
use crate::decomposition::{Patch, Patches};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_DIM;
use crate::polytope::dot;
use crate::polytope::hull::norm;

/// Says only that the elements clash. Those who know their ids find out how.
#[cold]
pub fn clashing() -> Error {
    Error::new(
        ErrorKind::Overlap,
        "the elements meet outside their common face",
    )
}

impl<const N: usize> Pair<N> {
    /// Fails if x - y comes within the slack of zero on a base.
    pub fn check_separation(&self, pieces: &Patches, hulls: &mut Hulls) -> Result<()> {
        if self.is_plainly_separated() {
            return Ok(());
        }
        for piece in pieces.iter() {
            self.check_patch(piece, hulls)?;
        }
        Ok(())
    }

    /// The same for one piece, or on a warped pair for a part of one.
    pub fn check_patch(&self, patch: Patch<'_>, hulls: &mut Hulls) -> Result<()> {
        let base = match self.is_affine {
            true => Base::new(self, patch),
            false => Base::throughout(self, patch),
        };
        if base.clashes(hulls)? {
            Err(clashing())
        } else {
            Ok(())
        }
    }

    /// Whether the likeliest plane lies between the elements, through their common face if any.
    fn is_plainly_separated(&self) -> bool {
        let (common, shared, scale) = (
            self.common,
            self.layout.shared,
            1.0 / self.extent().max(1e-100),
        );
        let others = self
            .charts
            .each_ref()
            .map(|chart| &chart.vertices[common..]);
        let mut normal = self.offset.map(|c| c * scale);
        for (vertices, sign) in others.into_iter().zip([scale, -scale]) {
            let share = sign / vertices.len().max(1) as f64;
            vertices
                .iter()
                .for_each(|vertex| (0..N).for_each(|c| normal[c] += share * vertex[c]));
        }
        let mut along = [([0.0; N], 0.0); MAX_DIM];
        for a in 0..shared {
            let mut axis = self.charts[0].axes[a].map(|c| c * scale);
            along[..a]
                .iter()
                .for_each(|(other, square)| reject(&mut axis, other, *square));
            along[a] = (axis, dot(&axis, &axis) + f64::MIN_POSITIVE);
        }
        for (axis, square) in along[..shared].iter().chain(&along[..shared]) {
            reject(&mut normal, axis, *square);
        }
        let largest = normal
            .iter()
            .fold(f64::MIN_POSITIVE, |largest, c| largest.max(c.abs()));
        let normal = normal.map(|c| c / largest);
        let lowest = others[0]
            .iter()
            .map(|vertex| dot(vertex, &normal))
            .fold(f64::MAX, f64::min);
        let highest = others[1]
            .iter()
            .map(|vertex| dot(vertex, &normal))
            .fold(f64::MIN, f64::max);
        let margin = 4.0 * self.slack * norm(&normal);
        match common {
            0 => dot(&self.offset, &normal) + lowest - highest > margin,
            _ => lowest > margin && highest < -margin,
        }
    }
}
