//! The degrees of pairs that are nearly affine, with a pair in each lane.
//!
//! The sample lines are those of two affine elements that stand in for the pair. A line whose ellipse
//! has the semi-minor axis 1 / q then counts as one with a larger q, by the elements'
//! [`Distortion`]: a map that changes lengths by some part moves
//! the kernel's zeros by about that part, and it has zeros of its own at the inverse distance. Those
//! alone set the degrees along the apex and the radial factors. Where the elements may bend toward each other, as
//! in a fold or across a gap, the part of their distance that this can take counts instead.

use super::degrees::SUBDIVIDE;
use super::measure_lanes::{LaneEstimate, LaneLines, LaneMemory, MOST_LANE_FACTORS};
use super::order::{ErrorTarget, FactorConstants, Rates};
use crate::contact::Frame;
use crate::decomposition::{Layout, Patch, Patches};
use crate::element::{Distortion, PAIRS};
use crate::error::Result;
use crate::polytope::Cell;
use crate::rule::{FactorDegrees, FactorRules};
use crate::simd::{F32_LANES, F32x16, Lanes, Registers, SimdF32, inner, vectorized};
use crate::tuning::{
    BEND_APART, BEND_SHARE, CLEARANCE_STEPS, CLOSING_ZEROS, F32_HIGHEST_POWER, F32_NEAREST,
    LEAST_CLEARANCE, MOST_CLOSING, MOST_DISTORTION, MOVED_ZEROS, OWN_ZEROS, PREDICTED_ECCENTRICITY,
    PREDICTED_SHARE, SUSPECT_ECCENTRICITY,
};

/// The most vertices of two cells in three dimensions.
const MOST_VERTICES: usize = 16;

/// A vector of pairs, each in a unit of length near its size.
#[derive(Default)]
pub struct Prediction {
    /// By label, those of x and then those of y.
    pub vertices: [[F32x16; 3]; MOST_VERTICES],
    distortions: [F32x16; 2],
    bends: [[F32x16; 6]; 2],
    /// The wavenumber.
    pub phase: F32x16,
    /// For the last piece, with what else its lines have shown.
    pub found: LaneEstimate,
    memory: LaneMemory,
}

impl Prediction {
    /// `scale` is the inverse of the lane's unit.
    #[inline]
    pub fn set_distortion(
        &mut self,
        (side, lane): (usize, usize),
        distortion: &Distortion,
        scale: f64,
    ) {
        self.distortions[side].set(lane, distortion.size);
        for (lanes, entry) in self.bends[side].iter_mut().zip(distortion.bend) {
            lanes.set(lane, entry * scale * scale);
        }
    }
}

struct PieceLines {
    lines: LaneLines,
    /// x - y at the first corner of the base, and then its edges: the multiples of the vertices in each.
    vectors: Vec<Vec<(usize, f32)>>,
    /// Those of the angular factors.
    dims: Vec<usize>,
    /// For every factor.
    constants: Vec<FactorConstants>,
    /// Whether each factor before the angular ones is the radial one.
    are_radial: Vec<bool>,
    /// Rules on intervals come in odd degrees. One name for each keeps the cache small.
    odd: u64,
}

/// The sample lines of a contact type.
pub struct Predictor {
    pieces: Vec<PieceLines>,
    /// Of the pair.
    dim: usize,
    /// How far x - y on a base moves, over what the derivatives stray.
    leverage: f64,
    most_distortion: f32,
}

/// The multilinear function of a vertex, at a point of its frame.
fn vertex_function(frame: &Frame, label: usize, point: &[f64; 3]) -> f64 {
    let of_factor = |axes: &u8| {
        let own = || (0..3).filter(|c| axes >> c & 1 == 1);
        match own().find(|&c| frame.coordinates[label][c] == 1) {
            Some(axis) => point[axis],
            None => 1.0 - own().map(|c| point[c]).sum::<f64>(),
        }
    };
    frame.factors().iter().map(of_factor).product()
}

/// The multiple of a vertex in x - y at a point of a base. Each element is taken for its tangent at its
/// centre, and the common face for that at its own.
fn multiple(
    (frames, layout): (&[Frame; 2], &Layout),
    is_touching: bool,
    (side, label): (usize, usize),
    columns: &[f64],
) -> f64 {
    let (frame, shared) = (&frames[side], layout.shared);
    let centre = [0, 1, 2].map(|c| frame.centre(c));
    let on_face = frame.span((1 << shared) - 1);
    let face = [0, 1, 2].map(|c| {
        on_face
            .iter()
            .map(|v| f64::from(frame.coordinates[v][c]))
            .sum::<f64>()
            / on_face.iter().count() as f64
    });
    let value = |point: [f64; 3]| vertex_function(frame, label, &point);
    let slope = |point: [f64; 3], axis: usize| {
        value([0, 1, 2].map(|c| point[c] + f64::from(c == axis))) - value(point)
    };
    let term = |axis: usize| match columns[layout.start(side) + axis] {
        _ if axis < shared => {
            slope(face, axis) * columns[layout.difference() + axis] * f64::from(side == 0)
        }
        own if is_touching => slope(centre, axis) * own,
        own => slope(centre, axis) * (own - centre[axis]),
    };
    let sum: f64 = (0..layout.dims[side]).map(term).sum();
    [1.0, -1.0][side]
        * if is_touching {
            sum
        } else {
            sum + value(centre)
        }
}

impl PieceLines {
    fn new(
        cells: (&[Frame; 2], &Layout),
        piece: Patch<'_>,
        target: &ErrorTarget,
        rules: &FactorRules,
    ) -> Option<Self> {
        let (shape, first) = (piece.shape, piece.shape.first_angular());
        let base = first.checked_sub(1).map_or(0, |radial| shape.step(radial));
        let labels = || {
            (0..2).flat_map(|side| (0..cells.0[side].order.len()).map(move |label| (side, label)))
        };
        let at = |start: usize| {
            labels().map(move |vertex| multiple(cells, first > 0, vertex, &piece.corners[start..]))
        };
        let sparse = |multiples: Vec<f64>| {
            multiples
                .into_iter()
                .map(|m| m as f32)
                .enumerate()
                .filter(|term| term.1.abs() > 1e-6)
                .collect()
        };
        let ends = (first..shape.factors.len())
            .flat_map(|f| (1..shape.factors[f].corners()).map(move |v| base + v * shape.step(f)));
        let edges =
            ends.map(|end| sparse(at(end).zip(at(base)).map(|(to, from)| to - from).collect()));
        let constants = |f: usize| {
            let mut constants = FactorConstants::default();
            for lane in 0..F32_LANES {
                constants.set(lane, target, shape, f);
                constants.is_curved_radial.set(
                    lane,
                    shape.factors[f].is_singular() && rules.singularity.power().is_some(),
                );
                constants.bounds.set(lane, rules, &shape.factors[f], false);
            }
            constants
        };
        let is_odd = |f: &usize| {
            shape.factors[*f].dim == 1
                && (!shape.factors[*f].is_singular() || rules.singularity.power().is_some())
        };
        Some(Self {
            lines: LaneLines::new(shape)?,
            vectors: std::iter::once(sparse(at(base).collect()))
                .chain(edges)
                .collect(),
            dims: shape.factors[first..]
                .iter()
                .map(|factor| factor.dim.into())
                .collect(),
            constants: (0..shape.factors.len()).map(constants).collect(),
            are_radial: shape.factors[..first]
                .iter()
                .map(|factor| factor.is_singular())
                .collect(),
            odd: (0..shape.factors.len())
                .filter(is_odd)
                .map(|f| 1 << (8 * f))
                .sum(),
        })
    }
}

impl Predictor {
    /// `None` for pairs that are always measured.
    pub fn new(
        frames: &[Frame; 2],
        layout: &Layout,
        pieces: &Patches,
        target: &ErrorTarget,
        rules: &FactorRules,
    ) -> Option<Self> {
        let is_served = |frame: &Frame| frame.cell.dim() <= 3 && frame.cell != Cell::PYRAMID;
        if !frames.iter().all(is_served) || target.power > F32_HIGHEST_POWER {
            return None;
        }
        let pieces_are_singular = pieces.iter().any(|piece| piece.shape.singular().is_some());
        let pieces = pieces
            .iter()
            .map(|piece| PieceLines::new((frames, layout), piece, target, rules));
        Some(Self {
            pieces: pieces.collect::<Option<_>>()?,
            dim: layout.difference(),
            leverage: match pieces_are_singular {
                // The distortion covers an element with itself.
                true => f64::from(layout.dims != [layout.shared; 2]),
                false => BEND_APART,
            },

            most_distortion: MOST_DISTORTION[usize::from(layout.difference() > 4)] as f32,
        })
    }

    pub fn bytes(&self) -> usize {
        let bytes = |piece: &PieceLines| {
            size_of::<PieceLines>() + piece.lines.bytes() + size_of_val(&piece.constants[..])
        };
        self.pieces.iter().map(bytes).sum()
    }

    /// Whether it is sharp on an element with this distortion.
    #[inline]
    pub fn serves(&self, distortion: f64) -> bool {
        distortion as f32 <= self.most_distortion
    }

    /// The degrees of a piece in one lane, after [`Self::predict`]. `None` if they must be measured.
    #[inline(always)]
    pub fn degrees(&self, piece: usize, pairs: &Prediction, lane: usize) -> Option<FactorDegrees> {
        let (PieceLines { constants, odd, .. }, mut degrees) = (&self.pieces[piece], [0; 8]);
        for (degree, found) in degrees
            .iter_mut()
            .zip(&pairs.found.degrees[..constants.len()])
        {
            *degree = found.get(lane);
        }
        let is_served =
            !degrees.contains(&SUBDIVIDE) && pairs.found.nearest.get(lane) * F32_NEAREST >= 1.0;
        is_served.then_some(FactorDegrees((u64::from_le_bytes(degrees) | odd).into()))
    }

    pub fn predict(
        &self,
        piece: usize,
        target: &ErrorTarget,
        basis_degrees: [u32; 2],
        pairs: &mut Prediction,
    ) -> Result<()> {
        let PieceLines {
            lines,
            vectors,
            dims,
            constants,
            are_radial,
            ..
        } = &self.pieces[piece];
        lines.reserve(&mut pairs.memory)?;
        let [own, share] = OWN_ZEROS[self.dim.clamp(2, 4) - 2];
        let mut target = target.loosened(PREDICTED_SHARE);
        target.most_eccentricity = PREDICTED_ECCENTRICITY;
        let (target, caution) = (
            &target,
            (BEND_SHARE[0] - BEND_SHARE[1] * target.tolerance.log10()).min(1.0),
        );
        vectorized!(R => {
            type Singles = Lanes<<R as Registers>::Singles>;
            let mut sums = [[Singles::zero(); 3]; MOST_LANE_FACTORS + 1];
            for (sum, terms) in sums.iter_mut().zip(vectors) {
                for &(vertex, multiple) in terms {
                    for c in 0..3 {
                        sum[c] = Singles::singles(&pairs.vertices[vertex][c]).mul_add(f64::from(multiple), sum[c]);
                    }
                }
            }
            let (phase, first, mut closest) = (Singles::singles(&pairs.phase), are_radial.len(), Singles::zero());
            // From here on `square` holds q.
            let mut all = [Rates { square: Singles::zero(), share: Singles::zero(), phase, wave_share: Singles::one() }; MOST_LANE_FACTORS];
            lines.each_factor(target, &sums[..vectors.len()], phase, &mut pairs.memory, &mut pairs.found, #[inline(always)] |f, rates, _| {
                let square = (rates.square / (Singles::one() - rates.square).max(1e-6)).sqrt();
                (all[first + f], closest) = (Rates { square, ..rates }, closest.max(square));
            });
            let [x, y] = [Singles::singles(&pairs.distortions[0]), Singles::singles(&pairs.distortions[1])];
            let (least, toward) = clearance(&sums, dims);
            let mut closing = Singles::zero();
            for bend in &pairs.bends {
                let mut square = Singles::zero();
                for (entry, [a, b]) in bend.iter().zip(PAIRS) {
                    square += toward[a] * toward[b] * entry * if a == b { 1.0 } else { 2.0 };
                }
                closing += square.max(0.0).sqrt();
            }
            closing = closing * self.leverage / (inner(&toward, &toward, 3) + 1e-12);
            let shrinking = Singles::one() - (x.max(y) * (closest * MOVED_ZEROS[1] + MOVED_ZEROS[0])).max(closing * caution);
            let (widening, own) = (Singles::one() / shrinking.max(0.01), closest * MOVED_ZEROS[1] + own);
            // Past either, the elements may even meet between the samples.
            let doubt = closest * widening - SUSPECT_ECCENTRICITY / (1.0 - SUSPECT_ECCENTRICITY.powi(2)).sqrt();
            let is_blind = (Singles::singles(&pairs.found.nearest) * LEAST_CLEARANCE - least).min(doubt).max(closing - MOST_CLOSING).step();
            pairs.found.nearest = ((Singles::one() - is_blind) * &pairs.found.nearest).to_singles();
            let wave = phase * &pairs.found.farthest * 0.5;
            for (f, constants) in constants.iter().enumerate() {
                let (mut rates, mut distortion) = (all[f], (x * &constants.reach[0]).max(y * &constants.reach[1]) * own);
                if f < first {
                    // The elements close in by more at one end of such a line than at the other.
                    distortion = distortion.max(closing * widening * (caution * CLOSING_ZEROS));
                }
                match are_radial.get(f) {
                    Some(true) => rates.phase = wave,
                    Some(false) => rates.phase = wave * distortion * 2.0,
                    None => {}
                }
                let kernel = rates.square * widening;
                let square = kernel * kernel + distortion * distortion;
                // The closest line stands out only as far as the kernel makes it so.
                rates.share = rates.share.max(distortion * distortion / (square + 1e-20) * share);
                (rates.square, rates.phase) = (square / (square + 1.0), rates.phase * widening);
                pairs.found.degrees[f] = target.degrees(constants, &rates, basis_degrees);
            }
        });
        Ok(())
    }
}

/// A lower bound on |x - y| over a base, and about its nearest point, from some steps of Gilbert's method. `vectors` has its first corner,
/// and then the edges of each factor.
#[inline(always)]
fn clearance<S: SimdF32>(vectors: &[[Lanes<S>; 3]], dims: &[usize]) -> (Lanes<S>, [Lanes<S>; 3]) {
    let (mut point, mut bound, mut edges) = (vectors[0], Lanes::<S>::zero(), vectors[1..].iter());
    for &dim in dims {
        for edge in edges.by_ref().take(dim) {
            for c in 0..3 {
                point[c] += edge[c] * (1.0 / (dim + 1) as f64);
            }
        }
    }
    for _ in 0..CLEARANCE_STEPS {
        // The corner that is lowest along the point.
        let (mut corner, mut edges) = (vectors[0], vectors[1..].iter());
        for &dim in dims {
            let (mut best, mut lowest) = ([Lanes::<S>::zero(); 3], Lanes::<S>::zero());
            for edge in edges.by_ref().take(dim) {
                let height = inner(edge, &point, 3);
                let is_lower = (lowest - height).step();
                lowest = lowest.min(height);
                for c in 0..3 {
                    best[c] += (edge[c] - best[c]) * is_lower;
                }
            }
            for c in 0..3 {
                corner[c] += best[c];
            }
        }
        let (height, square) = (inner(&corner, &point, 3), inner(&point, &point, 3) + 1e-20);
        bound = bound.max(height / square.sqrt());
        let step = [
            corner[0] - point[0],
            corner[1] - point[1],
            corner[2] - point[2],
        ];
        let share = ((square - height) / (inner(&step, &step, 3) + 1e-20))
            .max(0.0)
            .min(1.0);
        for c in 0..3 {
            point[c] += step[c] * share;
        }
    }
    (bound, point)
}
