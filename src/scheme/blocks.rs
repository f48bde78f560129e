//! The points of a plan, block by block: from the cache, or else made on the spot.

use super::types::ContactType;
use super::workspace::Sampling;
use super::{Scheme, counted};
use crate::cache::{Need, Table};
use crate::decomposition::{Layout, Patches};
use crate::error::Result;
use crate::physical::PullBack;
use crate::rule::{Block, Job, Plan, Sampler, Tables};
use std::ops::Range;

/// The points made at a time, so that they are mapped while still in the first-level cache.
pub(super) const CHUNK: usize = 256;
/// Making the points of a larger piece again is as fast as fetching them from memory.
const MOST_CACHED: u64 = 8192;

/// The points of single pieces, plain or reduced, by job.
pub(super) type Blocks = Table<u128, Block, 256>;

/// A plan with the pieces that it refers to.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub layout: &'a Layout,
    pub pieces: &'a Patches,
    pub plan: &'a Plan,
    /// The contact type whose pieces they are, if any.
    pub kind: Option<&'a ContactType>,
    /// Only for pieces without a contact type.
    pub pull_back: Option<&'a PullBack>,
}

impl<'a> Source<'a> {
    pub fn of_type(kind: &'a ContactType, plan: &'a Plan) -> Self {
        Self {
            layout: &kind.layout,
            pieces: &kind.pieces,
            plan,
            kind: Some(kind),
            pull_back: None,
        }
    }
}

impl Scheme {
    /// See [`Sampler::new`].
    pub(super) fn sampler<'a>(
        &'a self,
        source: Source<'a>,
        job: &Job,
        tables: &'a mut Tables,
        slowest: usize,
        with_radial: bool,
    ) -> Result<Sampler<'a>> {
        Sampler::new(
            tables,
            source.plan.patch(source.pieces, job),
            slowest,
            with_radial,
            |f, factor| {
                self.faces
                    .get(&self.budget, source.layout, factor, job.degrees.all()[f])
            },
        )
    }

    #[inline]
    fn cached_block<'a>(
        &'a self,
        source: Source<'a>,
        job: &Job,
        tables: &mut Tables,
    ) -> Option<&'a Block> {
        let kind = source
            .kind
            .filter(|_| !job.refined && job.count <= MOST_CACHED)?;
        kind.blocks
            .get(&job.key())
            .or_else(|| self.cache_block(kind, source, job, tables))
    }

    #[cold]
    fn cache_block<'a>(
        &self,
        kind: &'a ContactType,
        source: Source<'_>,
        job: &Job,
        tables: &mut Tables,
    ) -> Option<&'a Block> {
        let count = job.count as usize;
        let bytes = Block::bytes(source.plan.patch(source.pieces, job).shape.width + 1, count);
        self.keep_block(&kind.blocks, job.key(), bytes, |block| {
            self.sampler(source, job, tables, 0, false)?
                .fill(0, count, block)
        })
    }

    /// Stores the block that `fill` makes. `None` if there is no room; any other fault shows again
    /// when the block is made on the spot.
    pub(super) fn keep_block<'a>(
        &self,
        blocks: &'a Blocks,
        key: u128,
        bytes: usize,
        fill: impl FnOnce(&mut Block) -> Result<()>,
    ) -> Option<&'a Block> {
        if !self.budget.allows(bytes, Need::Optional) {
            return None;
        }
        let build = || {
            let mut block = Block::default();
            fill(&mut block)?;
            Ok(block)
        };
        let store = || {
            self.budget
                .spend(bytes, Need::Optional, format_args!("a piece"), build)
        };
        blocks
            .get_or_build(&key, || counted(&self.rule_count, store()))
            .ok()
    }

    /// Hands the points in `range` to `take`, in order.
    #[inline]
    pub(super) fn each_block(
        &self,
        source: Source<'_>,
        range: Range<u64>,
        sampling: &mut Sampling,
        mut take: impl FnMut(&Block),
    ) -> Result<()> {
        let jobs = &source.plan.jobs[..];
        let skipped = if range.start == 0 {
            0
        } else {
            jobs.partition_point(|job| job.first + job.count <= range.start)
        };
        for job in jobs[skipped..]
            .iter()
            .take_while(|job| job.first < range.end)
        {
            let (start, end) = (
                range.start.saturating_sub(job.first),
                job.count.min(range.end - job.first),
            );
            if end - start == job.count
                && let Some(block) = self.cached_block(source, job, &mut sampling.tables)
            {
                take(block);
                continue;
            }
            let mut sampler = self.sampler(source, job, &mut sampling.tables, 0, false)?;
            for first in (start..end).step_by(CHUNK) {
                let stretch = (first, (end - first).min(CHUNK as u64) as usize);
                PullBack::fill(source.pull_back, &mut sampler, stretch, &mut sampling.block)?;
                take(&sampling.block);
            }
        }
        Ok(())
    }
}
