//! A pair with two bases, and the moments of its jobs: from the cache, or else made on the spot.

use super::domain::Domain;
use super::moments::Reducer;
use super::prepare::Prepared;
use crate::adapt::{Planning, Request};
use crate::basis::Basis;

use crate::error::{Result, fail};
use crate::pair::{Pair, with_pair};
use crate::rule::{Block, Job};
use crate::simd::{Aligned, LANES, padded};
use crate::store::{Origin, Reduction, Sampling, Source, Store};
use crate::tuning::{CHUNK, MOST_CACHED_MOMENTS};

/// What reducing points takes.
#[derive(Default)]
pub struct Reducing {
    pub sampling: Sampling,
    /// Of the basis functions.
    pub values: Aligned,
    pub moments: Block,
}

/// Checks two elements with their bases, and settles their rule. See [`Request::defers`].
#[inline]
pub fn prepare_bases<'s>(
    store: &'s Store,
    domain: &Domain<'_>,
    (bases, defers): ([&Basis; 2], bool),
    prepared: &mut Prepared,
    planning: &mut Planning,
) -> Result<(Origin<'s>, &'s Reduction)> {
    if let Domain::Elements { x, y, .. } = domain {
        store.check_basis("x", bases[0], x.cell)?;
        store.check_basis("y", bases[1], y.cell)?;
    }
    // Every point is visited once, kept or not, so their number is bounded all the same.
    let (basis_degrees, most) = (bases.map(Basis::degree), store.most_points(4));
    // Any other cell may be warped, and a warped pair has the rule of its points.
    let is_affine = bases.iter().all(|basis| basis.cell().is_simplex());
    let dims = bases.map(|basis| {
        if matches!(basis.as_lagrange(), Some((1.., _))) {
            basis.cell().dim()
        } else {
            0
        }
    });
    let loosened = store
        .target
        .filter(|_| is_affine && dims != [0, 0])
        .map(|target| target.loosened(store.gains.of(dims, false, target.tolerance)));
    let request = Request::new(store, basis_degrees, most);
    let request = Request {
        target: loosened.as_ref().or(request.target),
        defers,
        ..request
    };
    let origin = prepared.prepare(request, domain, planning)?;
    if store.target.is_some() {
        with_pair!(&prepared.geometry, pair => pair.check_tips(basis_degrees))?;
    }
    let oriented = origin.oriented().expect("elements have cells");
    Ok((origin, store.reduction(oriented, bases)?))
}

/// A prepared pair with its bases.
#[derive(Clone, Copy)]
pub struct Task<'a, const N: usize> {
    pub store: &'a Store,
    pub source: Source<'a>,
    pub reduction: &'a Reduction,
    pub reducer: Reducer<'a, N>,
}

impl<'a, const N: usize> Task<'a, N> {
    #[inline]
    pub fn new(
        store: &'a Store,
        pair: &'a Pair<N>,
        source: Source<'a>,
        reduction: &'a Reduction,
        bases: [&'a Basis; 2],
    ) -> Self {
        let (options, placements) = (&store.options, &reduction.placements);
        let alpha = options.singularity.power().filter(|_| options.homogeneous);
        let reducer = Reducer {
            pair,
            bases,
            placements,
            alpha,
        };
        Self {
            store,
            source,
            reduction,
            reducer,
        }
    }

    /// The number of a job's points that remain.
    pub fn kept(&self, job: &Job) -> u64 {
        let shape = self.source.plan.patch(self.source.pieces, job).shape;
        let factors = shape
            .factors
            .iter()
            .zip(job.degrees.all())
            .skip(self.reducer.summed(shape));
        factors
            .map(|(factor, degree)| self.store.rules.size(self.source.layout, factor, degree))
            .product()
    }

    /// Warped pairs keep all their points, under keys of their own. No piece has so high a number.
    #[inline]
    fn key(&self, job: &Job) -> u128 {
        job.key() | u128::from(!self.reducer.pair.is_affine()) << 31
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
        self.store.shared_piece(self.source.pieces, job)?;
        let (count, width) = (self.kept(job), self.width());
        if count.saturating_mul(width as u64) > MOST_CACHED_MOMENTS {
            return None;
        }
        let (blocks, bytes) = (&self.reduction.moments, Block::bytes(width, count as usize));
        self.store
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
        let (sampling, moments) = (&mut reducing.sampling, &mut reducing.moments);
        let shape = self.source.plan.patch(self.source.pieces, job).shape;
        let (store, summed) = (self.store, self.reducer.summed(shape));
        let mut sampler = store.sampler(self.source, job, &mut sampling.tables, summed, true)?;
        let (count, limit) = (self.kept(job) as usize, store.budget.limit());
        let chunk = padded((16 * CHUNK / self.width()).clamp(1, CHUNK));
        let bytes = Block::bytes(self.width(), chunk.min(count));
        if bytes > limit {
            fail!(
                MemoryLimit,
                "the products of these bases need {bytes} bytes, past the memory limit of {limit}"
            );
        }
        for first in (0..count).step_by(chunk) {
            let kept = first..count.min(first + chunk);
            let room = moments.resize(self.width(), kept.len())?;
            let memory = (&mut sampling.block, &mut reducing.values);
            self.reducer
                .reduce(&mut sampler, shape, kept, memory, room)?;
            take(first, moments)?;
        }
        Ok(())
    }
}
