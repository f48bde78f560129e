//! The curve along which warped elements meet on a tile, between two of its points.

use super::base::{Base, BaseFace, BasePoint, members};
use crate::decomposition::MAX_FACTORS;
use crate::numeric::{Qr, difference, dot, embed, norm};
use crate::pair::{Coordinates, curve_node};
use crate::tuning::{CURVE_NODES, CURVE_ROUNDS};
use tinyvec::ArrayVec;

/// The curve, as a polynomial shift from its chord.
pub struct Crossing {
    pub ends: [Coordinates; 2],
    /// The divided differences of the shift.
    pub shift: ArrayVec<[Coordinates; CURVE_NODES]>,
    /// About how far x - y on it is from the line between its values at the ends.
    pub residual: f64,
}

/// `point` plus `times` a step.
fn moved(point: &BasePoint, times: f64, step: &BasePoint) -> BasePoint {
    std::array::from_fn(|v| point[v] + times * step[v])
}

impl<const N: usize> Base<'_, N> {
    /// Adds nodes until the residual is at most `enough` at two new ones in a row. `None` if the chord
    /// itself is that good, or if no curve is.
    pub fn crossing(&self, ends: [&BasePoint; 2], enough: f64) -> Option<Crossing> {
        let face = members(self.whole()).filter(|&v| ends[0][v] + ends[1][v] > 0.0);
        let face: BaseFace = face.map(|v| 1 << v).sum();
        let chord = difference(ends[1], ends[0]);
        let (across, values) = (self.across(face, &chord), ends.map(|end| self.image(end)));
        let mut shift: ArrayVec<[BasePoint; CURVE_NODES]> =
            [BasePoint::default(); 2].into_iter().collect();
        let mut residuals = [f64::INFINITY; 2];
        while residuals[0].max(residuals[1]) > enough {
            if shift.len() == CURVE_NODES {
                return None;
            }
            let t = curve_node(shift.len());
            let (mut guess, mut product) = (moved(ends[0], t, &chord), 1.0);
            for (number, coefficient) in shift.iter().enumerate() {
                guess = moved(&guess, product, coefficient);
                product *= t - curve_node(number);
            }
            let value = std::array::from_fn(|c| values[0][c] + t * (values[1][c] - values[0][c]));
            residuals = [residuals[1], norm(&difference(&self.image(&guess), &value))];
            let point = self.solve(face, &across, guess, (&value, enough))?;
            shift.push(difference(&point, &guess).map(|change| change / product));
        }
        shift.truncate(shift.len() - 2);
        let dim = self.pair.layout.difference();
        let coordinates = |point: &BasePoint| embed(&self.columns(*point).0[..dim]);
        let origin: Coordinates = coordinates(&BasePoint::default());
        (shift.len() > 2).then(|| Crossing {
            ends: ends.map(coordinates),
            shift: shift
                .iter()
                .map(|step| difference(&coordinates(step), &origin))
                .collect(),
            residual: residuals[0].max(residuals[1]),
        })
    }

    /// Directions that span a face together with a chord of it, and are normal to that.
    fn across(&self, face: BaseFace, chord: &BasePoint) -> ArrayVec<[BasePoint; MAX_FACTORS]> {
        let edges = self.edges(face);
        let along = edges
            .clone()
            .max_by(|a, b| chord[a[1]].abs().total_cmp(&chord[b[1]].abs()));
        let direction = |[from, to]: [usize; 2]| {
            let mut edge = BasePoint::default();
            (edge[from], edge[to]) = (-1.0, 1.0);
            moved(&edge, -dot(&edge, chord) / dot(chord, chord), chord)
        };
        edges
            .filter(|&edge| Some(edge) != along)
            .map(direction)
            .collect()
    }

    /// The point where x - y has a value, by the Gauss-Newton method along some directions.
    fn solve(
        &self,
        face: BaseFace,
        directions: &[BasePoint],
        mut point: BasePoint,
        (value, enough): (&[f64; N], f64),
    ) -> Option<BasePoint> {
        for _ in 0..CURVE_ROUNDS {
            let (here, slopes) = self.tangent(face, &point);
            let excess = difference(&here, value);
            // The error of a node comes back magnified in the coefficients after it.
            if norm(&excess) <= enough / 16.0 {
                return Some(point);
            }
            let slope = |direction: &BasePoint| {
                std::array::from_fn(|c| members(face).map(|v| direction[v] * slopes[v][c]).sum())
            };
            let tangents: Qr<N, MAX_FACTORS> = Qr::of(directions.iter().map(slope));
            for (direction, times) in directions
                .iter()
                .zip(tangents.solve(excess, tangents.len).1)
                .take(tangents.len)
            {
                point = moved(&point, -times, direction);
            }
            if !members(face).all(|v| point[v] >= 0.0) {
                return None;
            }
        }
        None
    }
}
