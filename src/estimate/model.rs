//! A *model* of all integrands that a tolerance promises. What two rules make of it tells the error
//! of the lower one. It needs nothing of the maps but their values.
//!
//! Its kernels are the strongest power of 1 / r by itself, times each component of (x - y) / r and
//! times the wave, and the weakest power or the logarithm times the wave. Each is taken by itself, and times one complex
//! function that has the full degree of the bases along every edge of the two cells. All of them decay as the
//! target says. Kernels that are too strong to be integrable have a second factor of the direction, as a Hessian has.

use super::estimator::Estimator;
use super::order::ErrorTarget;
use super::samples::{Sample, Samples};
use super::scale::Scale;
use crate::cache::Budget;
use crate::decomposition::{Difference, Direction, Factor, MAX_FACTORS, Patch, Patches};
use crate::element::{ElementMap, Substitution};
use crate::error::Result;
use crate::limits::MAX_DIM;
use crate::numeric::{difference, norm};
use crate::pair::Pair;
use crate::polytope::Cell;
use crate::rule::{Block, Columns, FactorDegrees, FactorRules, Sampler, Singularity, Sink, Tables};
use crate::simd::{Aligned, Digits, F64x8, LANES, Lanes, Registers, inner, splat, vectorized};
use crate::tuning::{
    CHUNK, DIFFERENCE_ROUNDING, LEAST_EXPONENT, MEASURING_OVERHEAD, MODEL_FUNCTION, MODEL_ROUNDING,
};

/// The power, its three directions, and its two parts with the wave; then those of the weak kernel.
const KERNELS: usize = 8;
const STRONG: usize = 6;

/// Besides the kernels' integrals, those that [`Sums`] has.
const SUMS: usize = 3 * KERNELS + 7;

/// Three times a direction that no element has a reason to favour.
const SECOND_DIRECTION: [f64; 3] = [1.44, -1.8, 1.92];

/// The multiple of each barycentric coordinate's polynomial within a factor of a cell. No two are parallel.
const PHASES: [[f64; 2]; MAX_DIM + 1] = [
    [0.0, 1.0],
    [0.6, -0.6],
    [-0.6, -0.5],
    [0.5, 0.3],
    [-0.5, 0.3],
    [0.1, -0.6],
    [0.6, 0.1],
];

/// The same for linear functions on a tetrahedron. Two real functions are blind to one direction there, and these
/// keep that away from the medians, along which errors gather. Those of y are mirrored, or the product on an
/// element with itself would have no mean.
const SQUARE_PHASES: [[[f64; 2]; 4]; 2] = [
    [[0.0, 0.65], [0.5, 0.0], [0.0, -0.65], [-0.5, 0.0]],
    [[0.0, -0.65], [0.5, 0.0], [0.0, 0.65], [-0.5, 0.0]],
];

/// What a rule gives on one patch. Lengths are in the pair's extent, and volumes in its measure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    /// For each kernel: by itself, and times the two parts of the function.
    integrals: [[f64; 3]; KERNELS],
    /// The integrals of the strong and the weak power, and the sums of their terms' magnitudes.
    pub scales: [f64; 2],
    pub magnitudes: [f64; 2],
    pub volume: f64,
    /// The integrals of the strong kernel times λ / r, and of λ / r to the target's power.
    steepness: f64,
    nearness: f64,
}

/// The errors of a rule on the integrals of [`Sums`], with their signs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors([[f64; 3]; KERNELS]);

impl Errors {
    pub fn add(&mut self, times: f64, other: &Self) {
        for (sum, term) in self
            .0
            .as_flattened_mut()
            .iter_mut()
            .zip(other.0.as_flattened())
        {
            *sum += times * term;
        }
    }

    /// The worst for the strong kernels, and for the weak one.
    pub fn sizes(&self) -> [f64; 2] {
        let [power, x, y, z, cos, sin, weak_cos, weak_sin] = self
            .0
            .map(|[plain, re, im]| (re * re + im * im).max(plain * plain));
        [power.max(x + y + z).max(cos + sin), weak_cos + weak_sin].map(f64::sqrt)
    }
}

#[derive(Debug, Default)]
pub struct ModelMemory {
    tables: Tables,
    block: Block,
    rows: Aligned,
    starts: Vec<[f64; 3]>,
    /// The points that have been evaluated for this pair, with an allowance for each rule.
    pub work: u64,
}

#[derive(Clone, Copy)]
pub struct Model<'a, const N: usize> {
    pub pair: &'a Pair<N>,
    pub target: &'a ErrorTarget,
    pub rules: &'a FactorRules,
    pub budget: &'a Budget,
    pub basis_degrees: [u32; 2],
    pub scale: Scale,
    /// The strong power, and the weak one unless that is the logarithm.
    powers: (f64, Option<f64>),
    /// For each coordinate, the start and the inverse length of its range.
    ranges: [[f64; 2]; MAX_FACTORS],
}

/// Its polynomials are in affine coordinates, which need not run from 0 to 1.
fn is_pyramid<const N: usize>(map: &ElementMap<N>) -> bool {
    (map.dim, map.vertices.len()) == (3, Cell::PYRAMID.vertex_count())
}

impl<'a, const N: usize> Model<'a, N> {
    /// It has the powers whose integrals exist on these pieces.
    pub fn new(
        Estimator {
            pair,
            rules,
            basis_degrees,
            ..
        }: Estimator<'a, N>,
        (target, scale): (&'a ErrorTarget, Scale),
        budget: &'a Budget,
        pieces: &Patches,
    ) -> Self {
        let radials = pieces.iter().filter_map(|piece| piece.shape.singular());
        let most = radials
            .map(|radial| pair.layout.whole_power(radial))
            .min()
            .unwrap_or(2) as f64;
        let powers = match rules.singularity {
            Singularity::Power(alpha) => (alpha, Some(alpha - 1.0)),
            Singularity::WholePowers => (most.min(2.0), Some(0.0)),
            Singularity::Log => (most.min(1.0), None),
        };
        let mut ranges = [[0.0, 1.0]; MAX_FACTORS];
        for side in (0..2).filter(|&side| is_pyramid(&pair.maps[side])) {
            for c in (pair.layout.start(side)..).take(3) {
                let values = pieces
                    .iter()
                    .flat_map(|piece| piece.corners[c..].iter().step_by(piece.shape.width));
                let [low, high] = values.fold([0.0, 1.0], |[low, high], value| {
                    [value.min(low), value.max(high)]
                });
                ranges[c] = [low, 1.0 / (high - low)];
            }
        }
        Self {
            pair,
            target,
            rules,
            budget,
            basis_degrees,
            scale,
            powers,
            ranges,
        }
    }

    /// What the errors of the strong and the weak kernels count against.
    pub fn scales<'s>(&self, all: impl Iterator<Item = &'s Sums>) -> [f64; 2] {
        self.scale.of(all.fold([0.0; 2], |[a, b], sums| {
            [a + sums.scales[0], b + sums.scales[1]]
        }))
    }

    /// The relative error of a term from the rounding of x - y. A strong kernel also feels the fit of the caller's map.
    pub fn noise<'s>(&self, all: impl Iterator<Item = &'s Sums>) -> f64 {
        let fit = |map: &ElementMap<N>| {
            map.bubble
                .as_ref()
                .map_or(0.0, |placed| placed.bubble.residual / map.unit)
        };
        let fits = if self.scale == Scale::Integral {
            0.0
        } else {
            fit(&self.pair.maps[0]).max(fit(&self.pair.maps[1]))
        };
        fits + DIFFERENCE_ROUNDING * self.steepness(all)
    }

    /// The degree that is exact along a factor of a whole piece, if the integrand is a polynomial there.
    pub fn exact_degree(&self, factor: &Factor) -> Option<u8> {
        let is_power = factor.is_singular()
            && self.target.wavenumber == 0.0
            && self.rules.singularity.power().is_some();
        let bases = (0..2).map(|side| u32::from(factor.moves[side]) * self.basis_degrees[side]);
        let degree = bases.sum::<u32>() as usize + factor.own_degree() + usize::from(is_power);
        (self.pair.is_affine() && (is_power || factor.direction == Direction::Apex))
            .then_some(degree as u8)
    }

    /// The mean of the longest term of x - y that can cancel over |x - y|, weighted by the strong kernel.
    pub fn steepness<'s>(&self, all: impl Iterator<Item = &'s Sums>) -> f64 {
        if matches!(self.pair.layout.apart, Difference::Components(_)) {
            return 0.0;
        }
        let [steepness, scale] = all.fold([0.0, f64::MIN_POSITIVE], |[a, b], sums| {
            [a + sums.steepness, b + sums.magnitudes[0]]
        });
        steepness / scale * self.pair.cancelling_length() / self.pair.extent()
    }

    pub fn sum(
        &self,
        patch: Patch<'_>,
        degrees: FactorDegrees,
        memory: &mut ModelMemory,
    ) -> Result<Sums> {
        let (pair, degrees) = (self.pair, degrees.all());
        let rule_of = |f: usize, factor: &Factor| {
            self.rules
                .get(self.budget, &pair.layout, factor, degrees[f])
        };
        let mut sampler = Sampler::new(&mut memory.tables, patch, 0, true, rule_of)?;
        let (count, mut sums) = (sampler.count_from(0), [[0.0; LANES]; SUMS]);
        memory.work += (count + MEASURING_OVERHEAD) * pair.cost();
        let rows = memory.rows.resize((pair.space_dim + 1) * CHUNK)?;
        for first in (0..count).step_by(CHUNK) {
            let stretch = (first, (count - first).min(CHUNK as u64) as usize);
            pair.fill(&mut sampler, stretch, &mut memory.block)?;
            let (weights, differences) = rows.split_at_mut(CHUNK);
            let mut sink = Sink::new(
                [None, None, Some(differences), Some(weights), None, None],
                CHUNK,
            );
            pair.write_vectors(None, memory.block.vectors(), &mut sink);
            self.add(patch, &memory.block, rows.as_chunks().0, &mut sums);
        }
        let sums = sums.map(|lanes| <Lanes>::new(lanes).sum());
        let [
            ..,
            strong,
            weak,
            volume,
            steepness,
            nearness,
            all_strong,
            all_weak,
        ] = sums;
        let integrals = std::array::from_fn(|kernel| [0, 1, 2].map(|part| sums[3 * kernel + part]));
        Ok(Sums {
            integrals,
            scales: [strong, weak],
            magnitudes: [all_strong, all_weak],
            volume,
            steepness,
            nearness,
        })
    }

    /// `rows` has the weights of the block's points, and then x - y.
    #[inline(never)]
    fn add(&self, patch: Patch<'_>, block: &Block, rows: &[F64x8], sums: &mut [F64x8; SUMS]) {
        vectorized!(R if N == 3 => for at in 0..block.vectors().len() {
            let terms = self.terms::<R>(patch, block.vectors().get(at), &rows[at..]);
            for (at, (sum, term)) in sums.iter_mut().zip(terms).enumerate() {
                // Without a wave, these would only repeat the first.
                if self.target.oscillation > 0.0 || !matches!(at / 3, 4 | 5 | 7) {
                    *sum = (term + *sum).to_array();
                }
            }
        })
    }

    /// What one vector of points adds to each sum.
    #[inline(always)]
    fn terms<R: Registers>(
        &self,
        patch: Patch<'_>,
        columns: Columns<'_>,
        rows: &[F64x8],
    ) -> [Lanes<R>; SUMS] {
        let (pair, (strong, weak), extent) = (self.pair, self.powers, self.pair.extent());
        let (mut apart, mut square) = (
            [Lanes::<R>::zero(); 3],
            Lanes::<R>::splat(f64::MIN_POSITIVE),
        );
        for c in 0..pair.space_dim {
            let part = Lanes::<R>::new(rows[(c + 1) * CHUNK / LANES]) * (1.0 / extent);
            apart[c % 3] += part;
            square += part * part;
        }
        let (distance, mut weight) = (
            square.sqrt(),
            Lanes::<R>::new(rows[0]) * (1.0 / pair.measure()),
        );
        if self.target.decay > 0.0 {
            weight *= (distance * (-self.target.decay * extent))
                .max(-LEAST_EXPONENT)
                .exp(Digits::All);
        }
        let inverse = Lanes::<R>::one() / distance;
        let value = weight
            * match strong as u8 {
                whole if f64::from(whole) == strong => inverse.powi(whole),
                _ => (distance.ln() * -strong).exp(Digits::All),
            };
        let (mut kernels, mut directed) = ([value; KERNELS], value * inverse);
        if self.scale != Scale::Integral {
            directed *= inner(&apart, &splat::<R, 3>(&SECOND_DIRECTION), 3) * inverse + 1.0;
        }
        for c in 0..3 {
            kernels[1 + c] = directed * apart[c];
        }
        let weaker = match weak {
            None => weight * distance.ln(),
            Some(0.0) => weight,
            Some(_) => value * distance,
        };
        let [cos, sin] = match self.target.oscillation * extent {
            0.0 => [Lanes::one(), Lanes::zero()],
            phase => (distance * phase).cos_sin(Digits::All),
        };
        [kernels[4], kernels[5], kernels[6], kernels[7]] =
            [value * cos, value * sin, weaker * cos, weaker * sin];
        let (function, mut terms) = (self.function::<R>(columns), [weight; SUMS]);
        for kernel in 0..KERNELS {
            terms[3 * kernel] = kernels[kernel];
            terms[3 * kernel + 1] = kernels[kernel] * function[0];
            terms[3 * kernel + 2] = kernels[kernel] * function[1];
        }
        let (near, span) = match patch.shape.singular() {
            Some(radial) => (
                inverse * columns.get::<R>(patch.shape.width),
                radial.span[1],
            ),
            None => (inverse, 1.0),
        };
        let (power, size) = (if weak.is_some() { weaker } else { weight }, value.abs());
        let nearness = weight.abs() * near.powi(self.target.power);
        terms[3 * KERNELS..].copy_from_slice(&[
            value,
            power,
            weight.abs(),
            size * near * span,
            nearness,
            size,
            power.abs(),
        ]);
        terms
    }

    /// What stands for the product of two basis functions. On each factor of a cell it is one, plus a
    /// multiple of the Chebyshev polynomial of the bases' degree in each coordinate.
    #[inline(always)]
    fn function<R: Registers>(&self, columns: Columns<'_>) -> [Lanes<R>; 2] {
        let (pair, mut product) = (self.pair, [Lanes::<R>::one(), Lanes::zero()]);
        for side in (0..2).filter(|&side| self.basis_degrees[side] > 0) {
            let (start, dim) = (pair.layout.start(side), pair.layout.dims[side]);
            let (mut place, inverted) = (columns.from(start), &mut None);
            if let Some(substitution @ Substitution::Affine(_)) = pair.substitution(side) {
                place = Columns(inverted.insert(substitution.reference(place)));
            }
            let factors = &pair.cell_factors[start..][..dim];
            for first in (0..dim).filter(|&axis| !factors[..axis].contains(&factors[axis])) {
                let (mut sum, mut rest) = (
                    [Lanes::<R>::splat(MODEL_FUNCTION), Lanes::zero()],
                    Lanes::<R>::one(),
                );
                let (degree, mut count) = (self.basis_degrees[side], 0);
                let is_simplex = !is_pyramid(&pair.maps[side]);
                let is_square = degree == 1
                    && is_simplex
                    && factors.iter().filter(|&&own| own == factors[first]).count() == 3;
                let phases = if is_square {
                    &SQUARE_PHASES[side][..]
                } else {
                    &PHASES
                };
                for axis in (first..dim).filter(|&axis| factors[axis] == factors[first]) {
                    let [low, scale] = self.ranges[start + axis];
                    add_chebyshev(
                        &mut sum,
                        (place.get::<R>(axis) - low) * scale,
                        degree,
                        phases[count],
                    );
                    (rest, count) = (rest - place.get::<R>(axis), count + 1);
                }
                if is_square || count > 1 && degree > 1 && is_simplex {
                    // It has the products of the coordinates.
                    add_chebyshev(&mut sum, rest, degree, phases[count]);
                }
                product = [
                    product[0] * sum[0] - product[1] * sum[1],
                    product[0] * sum[1] + product[1] * sum[0],
                ];
            }
        }
        product
    }

    /// How far two rules are apart, less what rounding explains.
    pub fn errors(&self, low: &Sums, high: &Sums) -> Errors {
        let mut errors = Errors(std::array::from_fn(|kernel| {
            difference(&low.integrals[kernel], &high.integrals[kernel])
        }));
        let degree = f64::from(self.basis_degrees[0].max(self.basis_degrees[1]));
        let noise = MODEL_ROUNDING * (1.0 + degree) + self.noise([high].into_iter());
        let sizes = errors.sizes();
        for (kernel, parts) in errors.0.iter_mut().enumerate() {
            let kind = usize::from(kernel >= STRONG);
            let share =
                (1.0 - noise * high.magnitudes[kind] / (sizes[kind] + f64::MIN_POSITIVE)).max(0.0);
            *parts = parts.map(|part| share * part);
        }
        errors
    }

    /// The pair's extent over |x - y| at the end of the radial variable, as a power mean.
    pub fn nearness(&self, sums: &Sums) -> f64 {
        self.target
            .root(sums.nearness / (sums.volume + f64::MIN_POSITIVE))
    }

    /// Hands `take` the chord of each sample line along factor `f`: its number among the factor's lines,
    /// |x - y| at its two ends, and its length. On a singular patch they are divided by λ.
    pub fn each_line(
        &self,
        (patch, f): (Patch<'_>, usize),
        samples: &Samples,
        memory: &mut ModelMemory,
        mut take: impl FnMut(usize, [f64; 2], f64),
    ) -> Result<()> {
        let (pair, is_singular) = (self.pair, patch.shape.singular().is_some());
        let lines = samples.get(Sample::Start, &patch.shape.factors[f])?.count;
        memory.starts.clear();
        for end in [Sample::Start, Sample::End] {
            let rule_of = |g: usize, factor: &Factor| {
                samples.get(if g == f { end } else { Sample::Grid }, factor)
            };
            let mut sampler = Sampler::new(&mut memory.tables, patch, 0, true, rule_of)?;
            let (count, period) = (sampler.count_from(0) as usize, sampler.period(f));
            memory.work += count as u64 * pair.cost();
            memory.starts.try_reserve(count)?;
            pair.fill(&mut sampler, (0, count), &mut memory.block)?;
            for first in (0..count).step_by(LANES) {
                let columns = memory.block.vectors().get(first / LANES);
                let differences = pair.differences(columns);
                for (line, lane) in (first..count).zip(0..LANES) {
                    let (radius, mut point) = (
                        if is_singular {
                            columns.0[patch.shape.width][lane]
                        } else {
                            1.0
                        },
                        [0.0; 3],
                    );
                    (0..pair.len()).for_each(|c| point[c % 3] += differences[c][lane] / radius);
                    match memory.starts.get(line) {
                        Some(start) => take(
                            line / period % lines,
                            [norm(start), norm(&point)],
                            norm(&difference(start, &point)),
                        ),
                        None => memory.starts.push(point),
                    }
                }
            }
        }
        Ok(())
    }
}

/// Adds a complex multiple of a Chebyshev polynomial on [0, 1].
#[inline(always)]
fn add_chebyshev<R: Registers>(
    sum: &mut [Lanes<R>; 2],
    u: Lanes<R>,
    degree: u32,
    multiple: [f64; 2],
) {
    let t = u * 2.0 - 1.0;
    let (mut before, mut value) = (Lanes::<R>::one(), t);
    for _ in 1..degree {
        (before, value) = (value, t * value * 2.0 - before);
    }
    for part in 0..2 {
        sum[part] += value * (MODEL_FUNCTION * multiple[part]);
    }
}
