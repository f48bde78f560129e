//! The points of a plan, block by block: from the cache, or else made on the spot.

use super::entries::{Blocks, ContactType};
use super::tables::{Store, counted};
use crate::cache::Need;
use crate::decomposition::{Layout, Patches};
use crate::error::Result;
use crate::pair::PullBack;
use crate::rule::{Block, Job, Plan, Sampler, Tables};
use crate::tuning::{CHUNK, MOST_CACHED_POINTS};
use std::ops::Range;

/// What making points takes.
#[derive(Default)]
pub struct Sampling {
    pub tables: Tables,
    pub block: Block,
}

/// A plan with the pieces that it refers to.
#[derive(Clone, Copy)]
pub struct Source<'a> {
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

impl Store {
    /// See [`Sampler::new`].
    pub fn sampler<'a>(
        &'a self,
        source: Source<'a>,
        job: &Job,
        tables: &'a mut Tables,
        slowest: usize,
        with_radial: bool,
    ) -> Result<Sampler<'a>> {
        let (patch, degrees) = (source.plan.patch(source.pieces, job), job.degrees.all());
        Sampler::new(tables, patch, slowest, with_radial, |f, factor| {
            self.rules
                .get(&self.budget, source.layout, factor, degrees[f])
        })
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
            .filter(|_| !job.refined && job.count <= MOST_CACHED_POINTS)?;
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
    pub fn keep_block<'a>(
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
    pub fn each_block(
        &self,
        source: Source<'_>,
        range: Range<u64>,
        sampling: &mut Sampling,
        mut take: impl FnMut(&Block),
    ) -> Result<()> {
        let jobs = &source.plan.jobs[..];
        let skipped = jobs.partition_point(|job| job.first + job.count <= range.start);
        for job in jobs[skipped..]
            .iter()
            .take_while(|job| job.first < range.end)
        {
            let start = range.start.saturating_sub(job.first);
            let end = job.count.min(range.end - job.first);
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
