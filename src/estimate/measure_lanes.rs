//! Measures sample lines in single precision, with the same piece of another affine pair in each lane.
//!
//! On the base of such a piece, x - y is a sum of one point from each factor. So the lines share
//! their ends, and a line of one factor has the same length at all samples of the others.

use super::degrees::LaneDegrees;
use super::order::{ErrorTarget, FactorConstants, Rates};
use super::rates::LineStats;
use super::samples::Sample;
use crate::cache::reuse;
use crate::decomposition::Shape;
use crate::error::Result;
use crate::rule::FactorRules;
use crate::simd::{F32_LANES, F32x16, Lanes, SimdF32};
use crate::tuning::MOST_LANE_SAMPLES;

/// The most dimensions of a base, and so its most factors, in a space of three.
pub const MOST_LANE_FACTORS: usize = 6;

type Point = [F32x16; 3];

/// The lines along one angular factor.
struct Along {
    dim: usize,
    /// The number of its samples.
    len: usize,
    /// The coordinates of its samples. Shape: [sample, edge from the first vertex].
    samples: Vec<f32>,
    /// The samples that each line joins.
    lines: Vec<[usize; 2]>,
    /// The distance between its samples, among those of the base.
    stride: usize,
    /// The places of the samples of the other factors, with the weight of a line at each.
    others: Vec<(usize, f32)>,
}

/// The sample lines of a base.
pub struct LaneLines {
    factors: Vec<Along>,
    count: usize,
}

/// What was found for a vector of pieces.
#[derive(Clone, Copy, Default)]
pub struct LaneEstimate {
    pub degrees: [LaneDegrees; MOST_LANE_FACTORS],
    /// The square of the eccentricity of each factor's closest line.
    pub squares: [F32x16; MOST_LANE_FACTORS],
    /// The least and the greatest |x - y| at the samples.
    pub nearest: F32x16,
    pub farthest: F32x16,
}

#[derive(Default)]
pub struct LaneMemory {
    /// The samples of each factor; their sums over all factors but the last; and |x - y| at all.
    samples: Vec<Point>,
    sums: Vec<Point>,
    distances: Vec<F32x16>,
}

impl Along {
    /// Adds one line at all samples of the other factors, given |x - y| at its two ends.
    #[inline(always)]
    fn add_lines<S: SimdF32>(
        &self,
        stats: &mut LineStats<S>,
        power: u8,
        [a, b]: [&[F32x16]; 2],
        length: Lanes<S>,
    ) {
        for &(at, weight) in &self.others {
            let inverse = Lanes::one() / (Lanes::<S>::singles(&a[at]) + &b[at]);
            stats.add_straight(power, inverse, length, weight.into());
        }
    }

    /// Also returns the weights of the samples that make the grid, which come first.
    fn new(dim: usize) -> (Self, Vec<f64>) {
        let (mut samples, weights): (Vec<u32>, Vec<f64>) =
            Sample::Grid.points(dim + 1).into_iter().unzip();
        let mut place = |(bits, _): (u32, f64)| {
            samples
                .iter()
                .position(|&known| known == bits)
                .unwrap_or_else(|| {
                    samples.push(bits);
                    samples.len() - 1
                })
        };
        let ends = Sample::Start
            .points(dim + 1)
            .into_iter()
            .zip(Sample::End.points(dim + 1));
        let lines = ends
            .map(|(start, end)| [place(start), place(end)])
            .collect();
        let coordinates =
            |&bits: &u32| (1..=dim).map(move |v| (bits >> v & 1) as f32 / bits.count_ones() as f32);
        let (len, samples) = (
            samples.len(),
            samples.iter().flat_map(coordinates).collect(),
        );
        (
            Self {
                dim,
                len,
                samples,
                lines,
                stride: 1,
                others: Vec::new(),
            },
            weights,
        )
    }
}

impl LaneLines {
    /// For the angular factors of a shape. `None` if there are too many samples.
    pub fn new(shape: &Shape) -> Option<Self> {
        let angular = shape.factors[shape.first_angular()..].iter();
        let (mut factors, weights): (Vec<_>, Vec<_>) =
            angular.map(|factor| Along::new(factor.dim.into())).unzip();
        let mut count = 1;
        for along in factors.iter_mut().rev() {
            along.stride = count;
            count *= along.len;
        }
        if count > MOST_LANE_SAMPLES || factors.len() > MOST_LANE_FACTORS {
            return None;
        }
        for f in 0..factors.len() {
            let mut others = vec![(0, 1.0 / factors[f].lines.len() as f32)];
            for g in (0..factors.len()).filter(|&g| g != f) {
                let (stride, total) = (factors[g].stride, weights[g].iter().sum::<f64>());
                let grid = weights[g].iter().enumerate();
                let with = |&(at, weight): &(usize, f32)| {
                    grid.clone().map(move |(sample, own)| {
                        (at + sample * stride, weight * (own / total) as f32)
                    })
                };
                others = others.iter().flat_map(with).collect();
            }
            factors[f].others = others;
        }
        Some(Self { factors, count })
    }

    pub fn bytes(&self) -> usize {
        let bytes = |along: &Along| size_of::<Along>() + size_of_val(&along.others[..]);
        self.factors.iter().map(bytes).sum()
    }

    /// The constants of each angular factor, the same in all lanes. The factors' `moves` must be the
    /// degrees of the bases along them.
    pub fn constants(
        shape: &Shape,
        target: &ErrorTarget,
        rules: &FactorRules,
    ) -> Vec<FactorConstants> {
        let of_factor = |f: usize| {
            let mut constants = FactorConstants::default();
            for lane in 0..F32_LANES {
                constants.set(lane, target, shape, f);
                constants.bounds.set(lane, rules, &shape.factors[f], true);
            }
            constants
        };
        (shape.first_angular()..shape.factors.len())
            .map(of_factor)
            .collect()
    }

    /// Makes room for [`Self::measure`].
    pub fn reserve(&self, memory: &mut LaneMemory) -> Result<()> {
        reuse(
            &mut memory.samples,
            self.factors.iter().map(|along| along.len).sum::<usize>() + 1,
        )?;
        reuse(&mut memory.sums, self.count)?;
        reuse(&mut memory.distances, self.count).map(drop)
    }

    /// `vectors` has x - y at the first corner, and then the edges of each factor, in units of a
    /// length near the pair's size. `phase` is the wavenumber in those.
    #[inline(always)]
    pub fn measure<S: SimdF32>(
        &self,
        (target, constants): (&ErrorTarget, &[FactorConstants]),
        vectors: &[[Lanes<S>; 3]],
        phase: Lanes<S>,
        memory: &mut LaneMemory,
        found: &mut LaneEstimate,
    ) {
        self.each_factor(
            target,
            vectors,
            phase,
            memory,
            found,
            #[inline(always)]
            |f, rates, found| {
                found.degrees[f] = target.degrees(&constants[f], &rates, [1, 1]);
            },
        );
    }

    /// The same, but that it hands the rates of each factor to `take` for its degrees.
    #[inline(always)]
    pub fn each_factor<S: SimdF32>(
        &self,
        target: &ErrorTarget,
        vectors: &[[Lanes<S>; 3]],
        phase: Lanes<S>,
        memory: &mut LaneMemory,
        found: &mut LaneEstimate,
        mut take: impl FnMut(usize, Rates<S>, &mut LaneEstimate),
    ) {
        self.sample(vectors, memory, found);
        let (mut samples, distances) = (&memory.samples[..], &memory.distances[..]);
        for (f, along) in self.factors.iter().enumerate() {
            let (mut stats, mut longest) = (LineStats::<S>::new(), Lanes::<S>::zero());
            let reach = self.count - (along.len - 1) * along.stride;
            for &[a, b] in &along.lines {
                let length = square(add(&samples[a], -1.0, &load::<S>(&samples[b])));
                longest = longest.max(length);
                let ends = [
                    &distances[a * along.stride..][..reach],
                    &distances[b * along.stride..][..reach],
                ];
                // The commonest powers get loops without a branch.
                match target.power {
                    1 => along.add_lines(&mut stats, 1, ends, length),
                    2 => along.add_lines(&mut stats, 2, ends, length),
                    power => along.add_lines(&mut stats, power, ends, length),
                }
            }
            samples = &samples[along.len..];
            let mut rates = stats.rates(target, 1.0);
            if target.wavenumber > 0.0 {
                (rates.phase, rates.wave_share) = (longest.sqrt() * phase * 0.5, Lanes::one());
            }
            found.squares[f] = rates.square.to_singles();
            take(f, rates, found);
        }
    }

    /// Finds the samples of each factor, and |x - y| at those of the base.
    #[inline(always)]
    fn sample<S: SimdF32>(
        &self,
        vectors: &[[Lanes<S>; 3]],
        memory: &mut LaneMemory,
        found: &mut LaneEstimate,
    ) {
        let LaneMemory {
            samples,
            sums,
            distances,
        } = memory;
        sums[0] = store(vectors[0]);
        // A base without factors is its own last one.
        samples[0] = Point::default();
        let (mut edges, mut last, mut count) = (&vectors[1..], 0..1, 1);
        for (f, along) in self.factors.iter().enumerate() {
            if f > 0 {
                let before = &samples[last.clone()];
                for at in (0..count).rev() {
                    let sum = load::<S>(&sums[at]);
                    for (to, sample) in sums[at * before.len()..].iter_mut().zip(before) {
                        *to = store(add(sample, 1.0, &sum));
                    }
                }
                count *= before.len();
            }
            let start = if f == 0 { 0 } else { last.end };
            last = start..start + along.len;
            let own = &mut samples[last.clone()];
            match along.dim {
                1 => map_samples(&edges[..1], &along.samples, own),
                2 => map_samples(&edges[..2], &along.samples, own),
                dim => map_samples(&edges[..dim], &along.samples, own),
            }
            edges = &edges[along.dim..];
        }
        let (mut nearest, mut farthest) = (Lanes::<S>::splat(1e30), Lanes::<S>::zero());
        let last = &samples[last];
        for (row, sum) in distances.chunks_exact_mut(last.len()).zip(&sums[..count]) {
            let sum = load::<S>(sum);
            for (to, sample) in row.iter_mut().zip(last) {
                let distance = square(add(sample, 1.0, &sum)).sqrt();
                (nearest, farthest) = (nearest.min(distance), farthest.max(distance));
                *to = distance.to_singles();
            }
        }
        (found.nearest, found.farthest) = (nearest.to_singles(), farthest.to_singles());
    }
}

#[inline(always)]
fn map_samples<S: SimdF32>(edges: &[[Lanes<S>; 3]], coordinates: &[f32], samples: &mut [Point]) {
    for (sample, shares) in samples
        .iter_mut()
        .zip(coordinates.chunks_exact(edges.len()))
    {
        for c in 0..3 {
            let mut sum = edges[0][c] * f64::from(shares[0]);
            for v in 1..edges.len() {
                sum = edges[v][c].mul_add(f64::from(shares[v]), sum);
            }
            sample[c] = sum.to_singles();
        }
    }
}

#[inline(always)]
fn load<S: SimdF32>([x, y, z]: &Point) -> [Lanes<S>; 3] {
    [Lanes::singles(x), Lanes::singles(y), Lanes::singles(z)]
}

#[inline(always)]
fn store<S: SimdF32>([x, y, z]: [Lanes<S>; 3]) -> Point {
    [x.to_singles(), y.to_singles(), z.to_singles()]
}

/// `a + sign b`.
#[inline(always)]
fn add<S: SimdF32>(a: &Point, sign: f64, b: &[Lanes<S>; 3]) -> [Lanes<S>; 3] {
    [
        b[0] * sign + &a[0],
        b[1] * sign + &a[1],
        b[2] * sign + &a[2],
    ]
}

#[inline(always)]
fn square<S: SimdF32>([x, y, z]: [Lanes<S>; 3]) -> Lanes<S> {
    // No distance is zero, for it is divided by.
    x.mul_add(x, y.mul_add(y, z.mul_add(z, 1e-12)))
}
