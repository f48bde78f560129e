//! The points of a plan, block by block: from the cache, or else made on the spot.

use super::entries::{Blocks, ContactType, Lent, Oriented, Sides};
use super::tables::{Store, counted};
use crate::cache::Need;
use crate::decomposition::{Layout, Patch, Patches};
use crate::error::Result;
use crate::pair::{Geometry, with_pair};
use crate::rule::{Block, Job, Placement, Plan, ProductRule, Rule, Sampler, Tables};
use crate::simd::LANES;
use crate::tuning::{CHUNK, MOST_CACHED_POINTS};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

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
    /// That of the pair, unless the points are for any.
    pub geometry: Option<&'a Geometry>,
}

impl<'a> Source<'a> {
    pub fn of_type(kind: &'a ContactType, plan: &'a Plan) -> Self {
        Self {
            layout: &kind.layout,
            pieces: &kind.pieces,
            plan,
            kind: Some(kind),
            geometry: None,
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
        let bytes = Block::bytes(
            self.shared_piece(source.pieces, job)?.shape.width + 1,
            count,
        );
        self.keep_block(&kind.blocks, job.key(), bytes, |block| {
            self.sampler(source, job, tables, 0, false)?
                .fill(0, count, block)
        })
    }

    /// The piece of a job, if other pairs may have the same points and weights.
    pub fn shared_piece<'a>(&self, pieces: &'a Patches, job: &Job) -> Option<Patch<'a>> {
        let piece = (!job.refined).then(|| pieces.get(job.patch as usize))?;
        (!self.rules.singularity.has_log_term(piece.shape)).then_some(piece)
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
        if !self.budget.allows(bytes, Need::Optional) || self.budget.used() > self.most_for_blocks {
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

    /// The points of a plan of a contact type's pieces, on the caller's reference cells.
    pub fn reference_rule(&self, oriented: &Oriented, plan: &Plan, need: Need) -> Result<Rule> {
        let (dims, count) = (oriented.kind.layout.dims, plan.count);
        let what = format_args!("a rule of {count} points");
        let rule = self.budget.spend(Rule::bytes(dims, count), need, what, || {
            Rule::new(dims, count as usize, |sink| {
                // The type's patches and their rules are cached. Multiplying them out costs less
                // than the memory for a second copy of the points.
                let source = Source {
                    kind: None,
                    ..Source::of_type(&oriented.kind, plan)
                };
                let write = |block: &_| Placement::write_rule(&oriented.placements, block, sink);
                self.each_block(source, 0..count, &mut Sampling::default(), write)
            })
        });
        counted(&self.rule_count, rule)
    }

    /// The same for one job, with its number. `None` if it serves this pair alone, or there is no room.
    pub fn piece_rule<'a>(&self, oriented: &'a Oriented, job: &Job) -> Option<&'a (usize, Rule)> {
        self.shared_piece(&oriented.kind.pieces, job)?;
        self.lend(
            &oriented.piece_rules,
            job,
            Rule::bytes(oriented.kind.layout.dims, job.count),
            || {
                let plan = Plan {
                    jobs: vec![Job { first: 0, ..*job }],
                    count: job.count,
                    ..Plan::default()
                };
                self.reference_rule(oriented, &plan, Need::Optional)
            },
        )
    }

    /// The same as product blocks.
    pub fn piece_product<'a>(
        &self,
        oriented: &'a Oriented,
        job: &Job,
    ) -> Option<&'a (usize, Sides)> {
        let ContactType { layout, pieces, .. } = &*oriented.kind;
        let piece = self.shared_piece(pieces, job)?;
        let (blocks, counts) = ProductRule::sizes(&self.rules, layout, piece, job.degrees);
        let [in_x, in_y] = [0, 1].map(|side| {
            Rule::bytes(
                [layout.dims[side], 0],
                blocks.saturating_mul(counts[side]) as u64,
            )
        });
        let build = || {
            let mut product = ProductRule::default();
            product.fill((&self.rules, &self.budget), layout, piece, job.degrees)?;
            let [x, y] = [0, 1].map(|side| {
                placed(
                    &oriented.placements[side],
                    &product.points[side],
                    &product.weights[side],
                )
            });
            Ok(Sides {
                blocks,
                rules: [x?, y?],
            })
        };
        let (bytes, what) = (in_x.saturating_add(in_y), format_args!("a piece"));
        self.lend(&oriented.piece_products, job, bytes, || {
            counted(
                &self.rule_count,
                self.budget.spend(bytes, Need::Optional, what, build),
            )
        })
    }

    /// The entry of a job, which is built and numbered if it is new and there is room for its bytes.
    fn lend<'a, V>(
        &self,
        table: &'a Lent<V>,
        job: &Job,
        bytes: usize,
        build: impl FnOnce() -> Result<V>,
    ) -> Option<&'a (usize, V)> {
        let numbered = || build().map(|built| (self.lent_count.fetch_add(1, Relaxed), built));
        table.get(&job.key()).or_else(|| {
            let has_room = self.budget.allows(bytes, Need::Optional);
            has_room.then(|| table.get_or_build(&job.key(), numbered).ok())?
        })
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
                match source.geometry {
                    Some(geometry) => {
                        with_pair!(&geometry, pair => pair.fill(&mut sampler, stretch, &mut sampling.block))?
                    }
                    None => sampler.fill(stretch.0, stretch.1, &mut sampling.block)?,
                }
                take(&sampling.block);
            }
        }
        Ok(())
    }
}

/// The rule on one reference cell of points in its frame, whose shape is [point, coordinate].
fn placed(placement: &Placement, points: &[f64], weights: &[f64]) -> Result<Rule> {
    let (dim, count, mut block) = (placement.dim, weights.len(), Block::default());
    for (at, column) in block.resize(dim + 1, count)?.iter_mut().enumerate() {
        let (first, c) = (at / (dim + 1) * LANES, at % (dim + 1));
        *column = std::array::from_fn(|lane| match c < dim {
            true => points[(first + lane).min(count - 1) * dim + c],
            false => weights.get(first + lane).copied().unwrap_or(0.0),
        });
    }
    Rule::new([dim, 0], count, |sink| {
        Placement::write_rule(&[placement.clone(), Placement::identity(0)], &block, sink);
        Ok(())
    })
}
