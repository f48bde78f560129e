//! The rule of a planned pair on its reference cells, as blocks or as products.

use super::prepare::Prepared;
use crate::adapt::ElementPair;
use crate::cache::with_room;
use crate::error::Result;
use crate::pair::{Bubbles, Dropped, Element, Geometry, with_pair};
use crate::rule::{Block, Job, Placement, Rule, Sink, pad_rows};
use crate::simd::{Aligned, LANES, padded};
use crate::store::{Oriented, Origin, Sampling, Source, Store};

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

/// Part of the rule of a pair, on the two reference cells, as blocks in which each point of x goes with
/// each point of y.
///
/// It is the sum of `w_x[p] w_y[q] f(x_p, y_q)` over `p = b * count_x + i` and `q = b * count_y + j`, for
/// `b < block_count`, `i < count_x` and `j < count_y`. The rows are aligned and padded as a [`Rule`]'s are,
/// after the last block only.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Product<'a> {
    /// The number of blocks.
    pub block_count: usize,
    /// The number of points of x in each block.
    pub count_x: usize,
    /// The same for y.
    pub count_y: usize,
    /// The length of a row of `x`, and of `w_x`.
    pub stride_x: usize,
    /// The same for y.
    pub stride_y: usize,
    /// The dimension of the first cell.
    pub dim_x: usize,
    /// The dimension of the second cell.
    pub dim_y: usize,
    /// Coordinate `c` of point `p` is at `c * stride_x + p`.
    pub x: &'a [f64],
    /// Coordinate `c` of point `q` is at `c * stride_y + q`.
    pub y: &'a [f64],
    /// The weights of x.
    pub w_x: &'a [f64],
    /// The weights of y.
    pub w_y: &'a [f64],
    /// As [`RuleBlock::id`]. No block has the number of a product.
    pub id: Option<usize>,
}

/// What the cache does not hold of a pair's rule.
#[derive(Default)]
pub struct Rest {
    rule: Option<Rule>,
    /// The weights of y, if it is lent as a product.
    ones: Aligned,
}

/// A form in which the parts of a rule are lent.
pub trait Part<'a>: Sized {
    /// That of a whole piece, if the cache holds it or can take it.
    fn cached(store: &Store, oriented: &'a Oriented, job: &Job) -> Option<Self>;

    /// That of all other points.
    fn rest(rule: &'a Rule, ones: &'a mut Aligned) -> Result<Self>;
}

impl<'a> Part<'a> for RuleBlock<'a> {
    fn cached(store: &Store, oriented: &'a Oriented, job: &Job) -> Option<Self> {
        let (id, rule) = store.piece_rule(oriented, job)?;
        Some(Self {
            rule,
            id: Some(*id),
        })
    }

    fn rest(rule: &'a Rule, _: &'a mut Aligned) -> Result<Self> {
        Ok(Self { rule, id: None })
    }
}

impl<'a> Part<'a> for Product<'a> {
    fn cached(store: &Store, oriented: &'a Oriented, job: &Job) -> Option<Self> {
        let (id, sides) = store.piece_product(oriented, job)?;
        let [x, y] = &sides.rules;
        Some(Self {
            block_count: sides.blocks,
            count_x: x.count() / sides.blocks,
            count_y: y.count() / sides.blocks,
            stride_x: x.stride(),
            stride_y: y.stride(),
            dim_x: x.dim_x(),
            dim_y: y.dim_x(),
            x: x.x(),
            y: y.x(),
            w_x: x.w(),
            w_y: y.w(),
            id: Some(*id),
        })
    }

    fn rest(rule: &'a Rule, ones: &'a mut Aligned) -> Result<Self> {
        let w_y = ones.resize(rule.stride())?;
        w_y.fill(1.0);
        pad_rows(w_y, rule.count(), rule.stride(), true);
        Ok(Self {
            block_count: rule.count(),
            count_x: 1,
            count_y: 1,
            stride_x: rule.stride(),
            stride_y: rule.stride(),
            dim_x: rule.dim_x(),
            dim_y: rule.dim_y(),
            x: rule.x(),
            y: rule.y(),
            w_x: rule.w(),
            w_y,
            id: None,
        })
    }
}

impl Prepared {
    /// A part for each piece that the cache holds, and one in `rest` for all else.
    pub fn unmapped<'a, P: Part<'a>>(
        &mut self,
        (store, origin): (&'a Store, Origin<'a>),
        given: ([&Element<'_>; 2], Bubbles<'_>),
        sampling: &mut Sampling,
        Rest { rule, ones }: &'a mut Rest,
    ) -> Result<Vec<P>> {
        let mut parts = with_room(self.plan.jobs.iter().filter(|job| !job.refined).count() + 1)?;
        if let Origin::Cells(oriented) = origin {
            self.plan.retain(|job| {
                P::cached(store, oriented, job)
                    .map(|part| parts.push(part))
                    .is_none()
            });
        }
        if self.plan.count > 0 {
            *rule = None;
            let own = self.reference_rule((store, origin), given, sampling)?;
            parts.push(P::rest(rule.insert(own), ones)?);
        }
        Ok(parts)
    }

    /// All points of the plan, on the reference cells.
    fn reference_rule(
        &self,
        (store, origin): (&Store, Origin<'_>),
        (elements, bubbles): ([&Element<'_>; 2], Bubbles<'_>),
        sampling: &mut Sampling,
    ) -> Result<Rule> {
        let (oriented, count) = (
            origin.oriented().expect("elements have cells"),
            self.plan.count,
        );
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
        Rule::new(dims, count as usize, |sink| {
            let (mut own, mut outcome) = (Block::default(), Ok(()));
            store.each_block(source, 0..count, sampling, |block| match &given {
                None => Placement::write_rule(&oriented.placements, block, sink),
                Some(given) => match self.in_frames(given, block, &mut own) {
                    Ok(()) => Placement::write_rule(&oriented.placements, &own, sink),
                    Err(error) => outcome = Err(error),
                },
            })?;
            outcome
        })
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
