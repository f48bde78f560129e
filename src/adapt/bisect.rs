//! Cuts a subregion in two, across the factor that no degree would serve.

use crate::decomposition::{Patch, Patches};
use crate::error::Result;
use crate::estimate::{FactorLines, Measured, SUBDIVIDE, SampleLines, edges, measure_row};
use crate::pair::Pair;
use crate::proximity::nonconforming;
use crate::simd::{LANES, Lanes};
use crate::tuning::GRADING;

/// Where a factor is best cut.
pub struct Cut {
    pub edge: [usize; 2],
    /// Roughly where on the edge x - y is least, from 0 to 1.
    pub fraction: f64,
    /// The longest path of x - y along an edge.
    pub length: f64,
    /// Whether the singularity is why.
    pub is_close: bool,
}

impl Cut {
    pub fn middle() -> Self {
        Self {
            edge: [0, 1],
            fraction: 0.5,
            length: 0.0,
            is_close: false,
        }
    }

    /// Appends the two sides of a subregion that has this cut through factor `f`.
    pub fn push_sides<const N: usize>(
        &self,
        pair: &Pair<N>,
        subregion: Patch<'_>,
        f: usize,
        sides: &mut Patches,
    ) -> Result<()> {
        if self.is_close && self.length <= pair.slack.max(f64::EPSILON * pair.extent()) {
            return Err(nonconforming());
        }
        // The nearer side comes last and is taken first, so that an intersection shows at once.
        let ([a, b], fraction) = (self.edge, self.fraction.clamp(GRADING, 1.0 - GRADING));
        let mut order = [([a, b], fraction), ([b, a], 1.0 - fraction)];
        order.rotate_left(usize::from(fraction < 0.5));
        for (edge, fraction) in order {
            sides.push_side(&pair.layout, subregion, f, edge, fraction)?;
        }
        Ok(())
    }
}

/// Appends the two sides of the subregion that was measured last.
pub fn bisect<const N: usize>(
    pair: &Pair<N>,
    subregion: Patch<'_>,
    measured: &Measured,
    sides: &mut Patches,
) -> Result<()> {
    let factors = measured.factors();
    let open = factors.filter(|(_, found, lane)| found.degrees.get(*lane) == SUBDIVIDE);
    let cuts = open.map(|(along, found, lane)| {
        let corners = subregion.shape.factors[along.factor].corners();
        let cut = find_cut(pair, &measured.lines, along, corners, found.is_close(lane));
        (along.factor, cut)
    });
    let longest = cuts.max_by(|a, b| a.1.length.total_cmp(&b.1.length));
    let (f, cut) = longest.expect("a factor must be subdivided");
    cut.push_sides(pair, subregion, f, sides)
}

/// Where to cut a factor that has this many corners. If it `is_close`, that is the
/// closest edge near its nearest point. Otherwise waves need too high a degree, and it is
/// the middle of the longest edge.
fn find_cut<const N: usize>(
    pair: &Pair<N>,
    lines: &SampleLines,
    along: &FactorLines,
    corners: usize,
    is_close: bool,
) -> Cut {
    let mut cut = Cut {
        is_close,
        ..Cut::middle()
    };
    let mut worst = 0.0;
    for (row, first) in along.rows.clone().zip((0..).step_by(LANES)) {
        let segments = measure_row(pair, lines, row);
        let mut urgency = segments.square;
        if is_close && corners > 2 {
            // Cutting only the short edges would flatten the simplex, and never shrink it.
            urgency *= segments.length.sqrt();
        } else if !is_close {
            urgency += segments.length / pair.extent().powi(2);
        }
        let [urgency, lengths, starts, ends] = [
            urgency,
            segments.length.sqrt(),
            segments.distances[0],
            segments.distances[1],
        ]
        .map(Lanes::to_array);
        for lane in 0..LANES.min(along.count - first) {
            let Some(edge) = edges(corners).nth((first + lane) / along.period % along.per_factor)
            else {
                continue;
            };
            cut.length = cut.length.max(lengths[lane]);
            if urgency[lane] > worst {
                (worst, cut.edge) = (urgency[lane], edge);
                if is_close {
                    cut.fraction = 0.5 + 0.5 * (starts[lane] - ends[lane]) / lengths[lane];
                }
            }
        }
    }
    cut
}
