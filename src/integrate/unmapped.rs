//! The rule of a planned pair on its reference cells, as blocks.

use super::prepare::Prepared;
use crate::adapt::ElementPair;
use crate::error::Result;
use crate::pair::{Bubbles, Dropped, Element, Geometry, with_pair};
use crate::rule::{Block, Placement, Plan, Rule, Sink};
use crate::simd::{LANES, padded};
use crate::store::{Origin, Sampling, Source, Store};

/// Part of the rule of a pair, on the two reference cells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RuleBlock<'a> {
    /// Its points.
    pub rule: &'a Rule,
    /// Its number in the scheme's cache, counted from 0. Equal numbers mean the same block, which lives
    /// as long as the scheme. `None` for one that serves this pair alone, and is in the workspace.
    pub id: Option<usize>,
}

impl Prepared {
    /// A block for each piece that the cache holds, and one in `rest` for all else.
    pub fn unmapped<'a>(
        &mut self,
        (store, origin): (&'a Store, Origin<'a>),
        (elements, bubbles): ([&Element<'_>; 2], Bubbles<'_>),
        sampling: &mut Sampling,
        rest: &'a mut Option<Rule>,
    ) -> Result<Vec<RuleBlock<'a>>> {
        let (oriented, mut blocks) = (origin.oriented().expect("elements have cells"), Vec::new());
        if let Origin::Cells(_) = origin {
            blocks
                .try_reserve_exact(self.plan.jobs.iter().filter(|job| !job.refined).count() + 1)?;
            self.plan.retain(|job| {
                let cached = store.piece_rule(oriented, job);
                blocks.extend(cached.map(|(id, rule)| RuleBlock {
                    rule,
                    id: Some(*id),
                }));
                cached.is_none()
            });
        }
        let Plan { count, .. } = self.plan;
        if count == 0 {
            return Ok(blocks);
        }
        let (dims, source) = (
            oriented.kind.layout.dims,
            Source {
                kind: None,
                ..self.source(origin)
            },
        );
        let mut given = None;
        if let Origin::Substituted(_) = origin {
            let space_dim = self.geometry.space_dim;
            let cells = ElementPair {
                oriented,
                space_dim,
                elements,
                bubbles,
                dropped: Dropped::Noise,
            };
            let given = given.insert(Geometry {
                space_dim,
                ..Geometry::default()
            });
            with_pair!(&mut given, pair => cells.place(&store.options, pair))?;
        }
        *rest = None;
        let rule = Rule::new(dims, count as usize, |sink| {
            let (mut own, mut outcome) = (Block::default(), Ok(()));
            store.each_block(source, 0..count, sampling, |block| match &given {
                None => Placement::write_rule(&oriented.placements, block, sink),
                Some(given) => match self.in_frames(given, block, &mut own) {
                    Ok(()) => Placement::write_rule(&oriented.placements, &own, sink),
                    Err(error) => outcome = Err(error),
                },
            })?;
            outcome
        })?;
        blocks.push(RuleBlock {
            rule: rest.insert(rule),
            id: None,
        });
        Ok(blocks)
    }

    /// Takes a block from the coordinates that the pair was planned in to the frames of the elements
    /// as they were `given`. The weights lose the Jacobians of those.
    fn in_frames(&self, given: &Geometry, block: &Block, own: &mut Block) -> Result<()> {
        let (dims, stride) = (
            with_pair!(&given, pair => pair.layout.dims),
            padded(block.count()),
        );
        let (width, frames) = (dims[0] + dims[1] + 1, dims.map(Placement::identity));
        let mut rows = Vec::new();
        rows.try_reserve_exact((width + 1) * stride)?;
        rows.resize((width + 1) * stride, 0.0);
        let (x, rest) = rows.split_at_mut(dims[0] * stride);
        let (y, rest) = rest.split_at_mut(dims[1] * stride);
        let mut sink = Sink::new(
            [
                None,
                None,
                None,
                Some(&mut rest[..stride]),
                Some(x),
                Some(y),
            ],
            stride,
        );
        with_pair!(&self.geometry, pair => pair.write(Some(&frames), block, &mut sink));

        let (rows, jacobians) = rows.split_at_mut(width * stride);
        let row =
            |c: usize, vector: usize| rows.as_chunks::<LANES>().0[c * stride / LANES + vector];
        for (vector, columns) in own
            .resize(width, block.count())?
            .chunks_exact_mut(width)
            .enumerate()
        {
            (0..width - 1).for_each(|c| columns[c] = row(c, vector));
            columns[width - 1] = [1.0; LANES];
        }
        let mut sink = Sink::new(
            [None, None, None, Some(&mut *jacobians), None, None],
            stride,
        );
        with_pair!(&given, pair => pair.write(None, own, &mut sink));
        for (vector, columns) in own.vectors_mut().enumerate() {
            columns[width - 1] = std::array::from_fn(|lane| {
                row(width - 1, vector)[lane] / jacobians[vector * LANES + lane]
            });
        }
        Ok(())
    }
}
