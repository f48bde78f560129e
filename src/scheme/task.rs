//! A pair with two bases, and the moments of its jobs: from the cache, or else made on the spot.

use super::bases::Reduction;
use super::blocks::{CHUNK, Source};
use super::planning::Demand;
use super::prepare::Origin;
use super::workspace::{Planning, Prepared, Reducing};
use super::{Domain, Scheme};
use crate::basis::Basis;
use crate::error::{Result, fail};
use crate::physical::{Element, Pair, Reducer, with_pair};
use crate::rule::{Block, Job, Singularity};
use crate::simd::{LANES, padded};

/// The most numbers in the cached moments of one piece.
const MOST_CACHED: u64 = 1 << 20;

/// A prepared pair with its bases.
#[derive(Clone, Copy)]
pub(super) struct Task<'a, const N: usize> {
    pub scheme: &'a Scheme,
    pub source: Source<'a>,
    pub reduction: &'a Reduction,
    pub reducer: Reducer<'a, N>,
}

impl Scheme {
    #[inline]
    pub(super) fn prepare_bases(
        &self,
        space_dim: usize,
        [x, y]: [Element<'_>; 2],
        bases: [&Basis; 2],
        prepared: &mut Prepared,
        planning: &mut Planning,
    ) -> Result<(Origin<'_>, &Reduction)> {
        self.check_basis("x", bases[0], x.cell)?;
        self.check_basis("y", bases[1], y.cell)?;
        // Every point is visited once, kept or not, so their number is bounded all the same.
        let demand = Demand {
            basis_degrees: bases.map(Basis::degree),
            most: self.most_points(4),
        };
        let origin = self.prepare(
            &Domain::Elements { space_dim, x, y },
            demand,
            prepared,
            planning,
        )?;
        for side in 0..2 {
            if demand.basis_degrees[side] > 0
                && with_pair!(&prepared.geometry, pair => pair.hides_a_tip(side))
            {
                fail!(
                    ToleranceUnreachable,
                    "on a pyramid whose base is not a parallelogram, polynomials in the reference \
                     coordinates are not smooth at the tip; use a constant basis, or fixed degrees"
                );
            }
        }
        Ok((
            origin,
            self.reduction(origin.oriented().expect("elements have cells"), bases)?,
        ))
    }

    #[inline]
    pub(super) fn task<'a, const N: usize>(
        &'a self,
        pair: &'a Pair<N>,
        source: Source<'a>,
        reduction: &'a Reduction,
        bases: [&'a Basis; 2],
    ) -> Task<'a, N> {
        let alpha = match self.options.singularity {
            Singularity::Power(alpha) if self.options.homogeneous => Some(alpha),
            _ => None,
        };
        let reducer = Reducer {
            pair,
            bases,
            placements: &reduction.placements,
            alpha,
        };
        Task {
            scheme: self,
            source,
            reduction,
            reducer,
        }
    }
}

impl<'a, const N: usize> Task<'a, N> {
    /// The number of a job's points that remain.
    pub fn kept(&self, job: &Job) -> u64 {
        let shape = self.source.plan.patch(self.source.pieces, job).shape;
        let factors = shape
            .factors
            .iter()
            .zip(job.degrees.all())
            .skip(self.reducer.summed(shape));
        factors
            .map(|(factor, degree)| self.scheme.faces.size(self.source.layout, factor, degree))
            .product()
    }

    /// Warped pairs keep all their points, under keys of their own. No piece has so high a number.
    #[inline]
    fn key(&self, job: &Job) -> u128 {
        job.key() | u128::from(!self.reducer.pair.is_affine) << 31
    }

    fn width(&self) -> usize {
        self.source.layout.columns() + self.reducer.entries()
    }

    #[inline]
    pub fn cached(&self, job: &Job, reducing: &mut Reducing) -> Option<&'a Block> {
        if job.refined || self.source.kind.is_none() {
            return None;
        }
        self.reduction
            .moments
            .get(&self.key(job))
            .or_else(|| self.cache(job, reducing))
    }

    #[cold]
    fn cache(&self, job: &Job, reducing: &mut Reducing) -> Option<&'a Block> {
        let (count, width) = (self.kept(job), self.width());
        if count.saturating_mul(width as u64) > MOST_CACHED {
            return None;
        }
        let (blocks, bytes) = (&self.reduction.moments, Block::bytes(width, count as usize));
        self.scheme
            .keep_block(blocks, self.key(job), bytes, |block| {
                let moments = block.resize(width, count as usize)?;
                self.each_chunk(job, reducing, |first, chunk| {
                    moments[first / LANES * width..][..chunk.values().len()]
                        .copy_from_slice(chunk.values());
                    Ok(())
                })
            })
    }

    /// Makes a job's moments, and hands each chunk to `take` with the number of its first point.
    pub fn each_chunk(
        &self,
        job: &Job,
        reducing: &mut Reducing,
        mut take: impl FnMut(usize, &Block) -> Result<()>,
    ) -> Result<()> {
        let Reducing {
            sampling,
            values,
            moments,
        } = reducing;
        let shape = self.source.plan.patch(self.source.pieces, job).shape;
        let mut sampler = self.scheme.sampler(
            self.source,
            job,
            &mut sampling.tables,
            self.reducer.summed(shape),
            true,
        )?;
        let (count, chunk) = (
            self.kept(job) as usize,
            padded((16 * CHUNK / self.width()).clamp(1, CHUNK)),
        );
        let (bytes, limit) = (
            Block::bytes(self.width(), chunk.min(count)),
            self.scheme.budget.limit(),
        );
        if bytes > limit {
            fail!(
                MemoryLimit,
                "the products of these bases need {bytes} bytes, past the memory limit of {limit}"
            );
        }
        for first in (0..count).step_by(chunk) {
            let kept = first..count.min(first + chunk);
            let room = moments.resize(self.width(), kept.len())?;
            self.reducer.reduce(
                &mut sampler,
                shape,
                kept,
                (&mut sampling.block, values),
                room,
            )?;
            take(first, moments)?;
        }
        Ok(())
    }
}
