//! The local matrices of warped or curved pairs of one contact type, as far as their degrees can be
//! predicted.

use super::block_sum::{BlockMemory, BlockSum};
use super::blocks::Blocks;
use super::buckets::{Buckets, NONE};
use super::curved_recipe::{CurvedPass, CurvedRecipe};
use super::owners::{Waiting, each_lane};
use super::problem::Problem;
use crate::cache::{Need, refill, reuse};
use crate::error::Result;
use crate::estimate::Prediction;
use crate::kernel::Kernel;
use crate::numeric::{difference, unit_for};
use crate::rule::{FactorDegrees, ProductRule};
use crate::simd::{Digits, F32_LANES, LANES, Lanes, Quad, vectorized};
use crate::tuning::{
    CURVED_CACHE_BYTES, LANE_DECAY, LANE_MISMATCH, LANE_PHASE, LANE_SIZES, MOST_BATCH_BYTES,
    SUBTRACTION_ROUNDING,
};

#[derive(Default)]
pub struct CurvedMemory {
    /// For each pair, whether the lanes cannot serve it.
    pub refused: Vec<bool>,
    /// For each pair, those of its two maps.
    coefficients: Vec<Quad>,
    prediction: Option<Box<Prediction>>,
    /// The degrees of all pieces. Shape: [piece, pair].
    keys: Vec<u64>,
    numbers: Vec<u32>,
    buckets: Buckets,
    /// For blocks that the cache has no room for.
    rule: ProductRule,
    spare: Blocks,
    summing: BlockMemory,
}

pub struct CurvedBatch<'a, 'k> {
    pub problem: &'a Problem<'a>,
    pub kernel: &'a mut Kernel<'k>,
    pub recipe: &'a CurvedRecipe<'a>,
    pub pairs: &'a [Waiting<'a>],
    pub memory: &'a mut CurvedMemory,
}

impl CurvedBatch<'_, '_> {
    /// Writes the matrices of the pairs, but for those that it leaves refused.
    pub fn run(&mut self, matrices: &mut [f64]) -> Result<()> {
        let (declared, kind) = (&self.kernel.declared, self.recipe.kind);
        let width = kind.bases[0].len() * kind.bases[1].len() * declared.parts();
        let len = width * declared.components.len();
        self.pairs
            .iter()
            .for_each(|pair| matrices[pair.start..][..len].fill(0.0));
        self.gather()?;
        for pass in &self.recipe.passes {
            self.predict(pass)?;
            for piece in 0..pass.oriented.kind.pieces.len() {
                self.sum_piece(pass, piece, matrices)?;
            }
        }
        for (pair, refused) in self.pairs.iter().zip(&mut self.memory.refused) {
            let own = &mut matrices[pair.start..][..len];
            *refused |= !own.iter().sum::<f64>().is_finite();
            for (component, matrix) in self
                .kernel
                .declared
                .components
                .iter()
                .zip(own.chunks_exact_mut(width))
            {
                if component.normal_factor.is_some_and(|side| {
                    self.problem
                        .is_in_plane_of(side as usize, pair.elements.map(|e| e as usize))
                }) {
                    matrix.fill(0.0);
                }
            }
        }
        Ok(())
    }

    /// Finds the coefficients of the maps, and refuses pairs on which doubles would not do.
    fn gather(&mut self) -> Result<()> {
        let (problem, kind, memory) = (self.problem, self.recipe.kind, &mut *self.memory);
        let (first, stride) = (kind.maps[0].len(), kind.maps[0].len() + kind.maps[1].len());
        let all =
            reuse(&mut memory.coefficients, self.pairs.len() * stride)?.chunks_exact_mut(stride);
        refill(&mut memory.refused, self.pairs.len(), false)?;
        let alpha = self
            .recipe
            .passes
            .iter()
            .fold(1.0, |most, pass| pass.target.alpha.abs().max(most));
        for ((pair, terms), refused) in self.pairs.iter().zip(all).zip(&mut memory.refused) {
            let records =
                [0, 1].map(|side| &problem.meshes[side].records[pair.elements[side] as usize]);
            let (x, y) = terms.split_at_mut(first);
            for (side, terms) in [&mut *x, &mut *y].into_iter().enumerate() {
                problem.meshes[side].lattice(records[side], &pair.arrangement.nodes[side], terms);
                kind.maps[side].divide_differences(terms);
            }
            let origins = [0, 1].map(|side| {
                problem.meshes[side].vertex(records[side], pair.arrangement.origins[side])
            });
            (x[0], y[0]) = ([0.0; 4], difference(origins[1], origins[0]));

            let (larger, thickness) = (
                records[0].diameter.max(records[1].diameter),
                records[0].thickness.min(records[1].thickness),
            );
            let is_apart = |&([a, b], leverage): &([Option<usize>; 2], f64)| {
                let apart =
                    difference(&a.map_or([0.0; 4], |a| x[a]), &b.map_or([0.0; 4], |b| y[b]));
                (apart[0].abs() + apart[1].abs() + apart[2].abs()) * leverage
                    > LANE_MISMATCH * problem.tolerance * thickness
            };
            let distortion = |side: usize| {
                problem.meshes[side]
                    .distortion(pair.elements[side] as usize)
                    .size
            };
            *refused = SUBTRACTION_ROUNDING * alpha * larger > problem.tolerance * thickness
                || larger * self.kernel.declared.rate() > LANE_PHASE
                || larger * self.kernel.declared.decay > LANE_DECAY
                || larger.max(unit_for(&y[0])) > LANE_SIZES
                || thickness * LANE_SIZES < 1.0
                || !self.recipe.serves(distortion(0).max(distortion(1)))
                || kind.common.iter().any(is_apart);
        }
        Ok(())
    }

    /// Finds the keys of all pieces.
    fn predict(&mut self, pass: &CurvedPass<'_>) -> Result<()> {
        let (
            problem,
            CurvedMemory {
                refused,
                prediction,
                keys,
                ..
            },
        ) = (self.problem, &mut *self.memory);
        let (count, lanes) = (self.pairs.len(), prediction.get_or_insert_default());
        let keys = reuse(keys, pass.oriented.kind.pieces.len() * count)?;
        let own = self.kernel.declared.positions.unwrap_or(0);
        for (first, pairs) in (0..).step_by(F32_LANES).zip(self.pairs.chunks(F32_LANES)) {
            for (lane, pair) in pairs.iter().enumerate() {
                let records =
                    [0, 1].map(|side| &problem.meshes[side].records[pair.elements[side] as usize]);
                let vertices = |side: usize| {
                    pair.arrangement.labels[side]
                        .iter()
                        .map(move |&v| problem.meshes[side].vertex(records[side], v))
                };
                let [origin, other] = [0, 1].map(|side| {
                    problem.meshes[side].vertex(records[side], pair.arrangement.origins[side])
                });
                let size = records[0]
                    .diameter
                    .max(records[1].diameter)
                    .max(unit_for(&difference(origin, other)));
                let scale = 1.0 / size;
                for (to, vertex) in lanes
                    .vertices
                    .iter_mut()
                    .zip(vertices(0).chain(vertices(1)))
                {
                    (0..3).for_each(|c| to[c].set(lane, (vertex[c] - origin[c]) * scale));
                }
                for side in 0..2 {
                    lanes.set_distortion(
                        (side, lane),
                        &problem.meshes[side].distortion(pair.elements[side] as usize),
                        scale,
                    );
                }
                lanes.phase.set(lane, self.kernel.declared.rate() * size);
            }
            for (piece, keys) in keys.chunks_exact_mut(count).enumerate() {
                pass.predictor.predict(
                    piece,
                    &pass.target,
                    problem.degrees.map(|degree| degree + own),
                    lanes,
                )?;
                for lane in 0..pairs.len() {
                    match pass.predictor.degrees(piece, lanes, lane) {
                        Some(degrees) => keys[first + lane] = degrees.0 as u64,
                        None => refused[first + lane] = true,
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds one piece of each pair to its matrices.
    fn sum_piece(
        &mut self,
        pass: &CurvedPass<'_>,
        piece: usize,
        matrices: &mut [f64],
    ) -> Result<()> {
        let (problem, kind, pairs, store) =
            (self.problem, self.recipe.kind, self.pairs, pass.store);
        let CurvedMemory {
            refused,
            coefficients,
            keys,
            numbers,
            buckets,
            rule,
            spare,
            summing,
            ..
        } = self.memory;
        buckets.clear()?;
        let numbers = reuse(numbers, pairs.len())?;
        for ((number, &key), &refused) in numbers
            .iter_mut()
            .zip(&keys[piece * pairs.len()..])
            .zip(&*refused)
        {
            *number = if refused { NONE } else { buckets.find(key)? };
        }
        buckets.sort(numbers)?;
        let (layout, patch) = (
            &pass.oriented.kind.layout,
            pass.oriented.kind.pieces.get(piece),
        );
        for (degrees, vectors) in buckets.iter() {
            let degrees = FactorDegrees(u64::from_le_bytes(degrees).into());
            let key =
                u128::from(store.rules.singularity.key()) << 64 | (piece as u128) << 48 | degrees.0;
            let mut blocks = kind.blocks.get(&key);
            if blocks.is_none() {
                let bytes =
                    kind.block_bytes(ProductRule::sizes(&store.rules, layout, patch, degrees));
                if bytes > MOST_BATCH_BYTES.min(store.budget.limit()) {
                    vectors
                        .as_flattened()
                        .iter()
                        .for_each(|&pair| refused[pair as usize] = true);
                    continue;
                }
                rule.fill((&store.rules, &store.budget), layout, patch, degrees)?;
                if store.budget.used() + bytes <= CURVED_CACHE_BYTES
                    && store.budget.allows(bytes, Need::Optional)
                {
                    let make = || {
                        let mut blocks = Blocks::default();
                        blocks.fill(kind, rule).map(|()| blocks)
                    };
                    blocks = kind
                        .blocks
                        .get_or_build(&key, || {
                            store
                                .budget
                                .spend(bytes, Need::Optional, format_args!("a piece"), make)
                        })
                        .ok();
                }
                if blocks.is_none() {
                    spare.fill(kind, rule)?;
                }
            }
            let mut sum = BlockSum {
                kind,
                blocks: blocks.unwrap_or(spare),
                kernel: self.kernel,
                members: &pass.members,
                space_dim: problem.meshes[0].space_dim,
                digits: Digits::for_tolerance(problem.tolerance),
                memory: summing,
            };
            sum.reserve()?;
            for vector in vectors {
                let lanes = vector.map(|pair| &pairs[pair as usize]);
                load(problem, &mut sum, coefficients, (vector, lanes))?;
                sum.run()?;
                // The last pair fills the lanes that are left.
                let count = 1
                    + (1..LANES)
                        .take_while(|&lane| vector[lane] != vector[lane - 1])
                        .count();
                store_sums(&sum, &lanes[..count], matrices);
            }
        }
        Ok(())
    }
}

/// Puts a vector of pairs, given with their numbers, into the lanes.
fn load(
    problem: &Problem<'_>,
    sum: &mut BlockSum<'_, '_>,
    coefficients: &[Quad],
    (numbers, pairs): (&[u32; LANES], [&Waiting<'_>; LANES]),
) -> Result<()> {
    let (stride, declared, memory) = (
        sum.kind.maps[0].len() + sum.kind.maps[1].len(),
        &sum.kernel.declared,
        &mut *sum.memory,
    );
    let terms = memory
        .coefficients
        .vectors(3 * stride)?
        .as_chunks_mut::<3>()
        .0;
    vectorized!(R => for (term, to) in terms.iter_mut().enumerate() {
        let [x, y, z, _] = Lanes::<R>::gather(each_lane(0, LANES, #[inline(always)] |lane| coefficients[numbers[lane] as usize * stride + term]));
        *to = [x.to_array(), y.to_array(), z.to_array()];
    });
    for (side, mesh) in problem
        .meshes
        .into_iter()
        .enumerate()
        .filter(|&(side, _)| declared.normals()[side])
    {
        let is_reversed = |pair: &Waiting<'_>| {
            pair.arrangement.is_mirrored[side]
                != mesh.records[pair.elements[side] as usize].is_reversed
        };
        memory.senses[side] = pairs.map(|pair| if is_reversed(pair) { -1.0 } else { 1.0 });
    }
    if declared.positions.is_some() {
        let origins = pairs.map(|pair| {
            problem.meshes[0].vertex(
                &problem.meshes[0].records[pair.elements[0] as usize],
                pair.arrangement.origins[0],
            )
        });
        memory.origin = [0, 1, 2].map(|c| origins.map(|origin| origin[c]));
    }
    if declared.elements {
        memory
            .sites
            .fill_elements([0, 1].map(|side| pairs.map(|pair| pair.elements[side].into())));
    }
    Ok(())
}

/// Adds the sums in the first lanes to the matrices of these pairs.
fn store_sums(sum: &BlockSum<'_, '_>, pairs: &[&Waiting<'_>], matrices: &mut [f64]) {
    let ([rows, columns], parts, inner) = (
        sum.kind.bases.each_ref().map(|basis| basis.len()),
        sum.kernel.declared.parts(),
        sum.inner(),
    );
    let (steps, counts) = ([columns, 1], [rows, columns]);
    let mut sums = sum
        .memory
        .sums
        .as_slice()
        .as_chunks::<LANES>()
        .0
        .chunks_exact(counts[inner]);
    for outer in 0..counts[1 - inner] {
        for &member in sum.members {
            for part in 0..parts {
                let (row, first) = (
                    sums.next().expect("each channel has a row"),
                    member * rows * columns * parts + part,
                );
                for (lane, pair) in pairs.iter().enumerate() {
                    let (places, matrix) = (
                        &pair.arrangement.places[outer * steps[1 - inner]..],
                        &mut matrices[pair.start + first..],
                    );
                    for (at, lanes) in row.iter().enumerate() {
                        matrix[places[at * steps[inner]] as usize * parts] +=
                            lanes[lane % LANES] * sum.kernel.factor;
                    }
                }
            }
        }
    }
}
