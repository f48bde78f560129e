//! The points on one factor at which sample lines start and end.

use crate::cache::Table;
use crate::decomposition::Factor;
use crate::error::Result;
use crate::rule::FactorRule;
use crate::tuning::{GRID_WEIGHTS, NEARLY_ZERO};

/// The points that are taken on a factor.
#[derive(Clone, Copy, PartialEq)]
pub enum Sample {
    /// The two ends of its lines: the edges, then the medians.
    Start,
    End,
    /// The vertices, the middles of the edges, and the centre.
    Grid,
    Centre,
    LastVertex,
}

/// The sets of points of a scheme's sample lines, in the form of rules. There are few.
#[derive(Default)]
pub struct Samples(Table<u128, FactorRule, 16>);

/// The vertices that each edge of a simplex joins, in the order of its lines.
pub fn edges(corners: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    (1..corners).flat_map(|b| (0..b).map(move |a| [a, b]))
}

impl Sample {
    /// Each point as the mean of some vertices, given as bits, with its weight.
    pub fn points(self, corners: usize) -> Vec<(u32, f64)> {
        let all = (1 << corners) - 1;
        let vertices = (0..corners).map(|v| 1u32 << v);
        let medians = vertices
            .clone()
            .filter(|_| corners > 2)
            .map(|v| [v, all ^ v]);
        let lines = edges(corners)
            .map(|edge| edge.map(|v| 1 << v))
            .chain(medians);
        match self {
            Self::Start => lines.map(|line| (line[0], 1.0)).collect(),
            Self::End => lines.map(|line| (line[1], 1.0)).collect(),
            Self::Grid if corners == 2 => vec![(1, 1.0), (3, 4.0), (2, 1.0)],
            Self::Grid => {
                let (count, pairs) = (corners as f64, edges(corners).count() as f64);
                let middles =
                    edges(corners).map(|[a, b]| (1 << a | 1 << b, GRID_WEIGHTS[1] / pairs));
                vertices
                    .map(|v| (v, GRID_WEIGHTS[0] / count))
                    .chain(middles)
                    .chain([(all, GRID_WEIGHTS[2])])
                    .collect()
            }
            Self::Centre => vec![(all, 1.0)],
            Self::LastVertex => vec![(1 << (corners - 1), 1.0)],
        }
    }

    /// The weights sum to what those of the factor's true rule do, and roughly follow them.
    fn rule(self, factor: &Factor) -> Result<FactorRule> {
        let (corners, [s, r]) = (factor.corners(), factor.weight_powers());
        let points = self.points(corners);
        let mean = |bits: u32, v: usize| f64::from(bits >> v & 1) / f64::from(bits.count_ones());
        let place = |bits: u32, v: usize| match v {
            _ if !factor.is_singular() => mean(bits, v),
            0 => mean(bits, v).min(1.0 - NEARLY_ZERO),
            _ => mean(bits, v).max(NEARLY_ZERO),
        };
        let coordinate = |q: usize, v: usize| place(points[q].0, v);
        let weight = |q: usize| {
            let t = 0.15 + 0.7 * coordinate(q, 1);
            points[q].1 * (1.0 - t).powi(s.into()) * t.powi(r.into())
        };
        let scale = factor.weight() / (0..points.len()).map(weight).sum::<f64>();
        let weights: Vec<_> = (0..points.len()).map(|q| scale * weight(q)).collect();
        FactorRule::new(corners, &weights, coordinate)
    }
}

impl Samples {
    pub fn get(&self, sample: Sample, factor: &Factor) -> Result<&FactorRule> {
        let [s, r] = factor.weight_powers();
        let (sample_code, is_singular) = (sample as u8, factor.is_singular().into());
        let key = u64::from_le_bytes([sample_code, factor.dim, s, r, is_singular, 0, 0, 0]);
        self.0.get_or_build(&key.into(), || sample.rule(factor))
    }
}
