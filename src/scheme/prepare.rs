//! From a domain to its geometry, its pieces and its plan.

use super::Scheme;
use super::blocks::Source;
use super::planning::{Cells, Demand};
use super::types::Oriented;
use super::workspace::{Planning, Prepared};
use crate::contact::{FreePoint, Labelling};
use crate::decomposition::Layout;
use crate::error::{Result, fail};
use crate::limits::MAX_SPACE_DIM;
use crate::physical::{Element, push_pieces, with_pair};
use crate::polytope::Polytope;
use crate::rule::Rows;

/// What is integrated over.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Domain<'a> {
    /// Two elements of a mesh.
    Elements {
        /// The number of coordinates of a vertex.
        space_dim: usize,
        /// The first element.
        x: Element<'a>,
        /// The second element.
        y: Element<'a>,
    },
    /// Two polytopes that meet in a common face, or not at all.
    Polytopes {
        /// The first polytope.
        x: &'a Polytope,
        /// The second polytope.
        y: &'a Polytope,
    },
    /// One polytope, for an integrand that is singular on a plane. y is the point of that plane
    /// nearest to x.
    Singular {
        /// The polytope.
        polytope: &'a Polytope,
        /// The points that span the plane, at `p * space_dim + c`. One may lie anywhere. Several
        /// must be vertices. None gives a plain rule, with y = x.
        points: &'a [f64],
    },
}

/// Where the pieces of a prepared pair come from.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Cells(&'a Oriented),
    /// Cells that are integrated in other coordinates, with pieces of their own.
    Recharted(&'a Oriented),
    Polytopes,
}

impl<'a> Origin<'a> {
    #[inline]
    pub(super) fn oriented(self) -> Option<&'a Oriented> {
        match self {
            Self::Cells(oriented) | Self::Recharted(oriented) => Some(oriented),
            Self::Polytopes => None,
        }
    }
}

impl Prepared {
    #[inline]
    pub(super) fn source<'a>(&'a self, origin: Origin<'a>) -> Source<'a> {
        match origin {
            Origin::Cells(oriented) => Source::of_type(&oriented.kind, &self.plan),
            Origin::Recharted(_) | Origin::Polytopes => Source {
                layout: self.layout(),
                pieces: &self.pieces,
                plan: &self.plan,
                kind: None,
                pull_back: with_pair!(&self.geometry, pair => pair.pull_back.as_ref()),
            },
        }
    }

    fn layout(&self) -> &Layout {
        with_pair!(&self.geometry, pair => &pair.layout)
    }

    #[inline]
    pub(super) fn rows(&self, origin: Origin<'_>) -> Rows {
        let space_dim = self.geometry.space_dim;
        let [ref_x, ref_y] = match origin {
            Origin::Cells(_) | Origin::Recharted(_) => self.layout().dims,
            Origin::Polytopes => [space_dim; 2],
        };
        Rows {
            x: space_dim,
            y: space_dim,
            diff: space_dim,
            ref_x,
            ref_y,
        }
    }
}

impl Scheme {
    /// Checks a domain and settles its rule.
    #[inline]
    pub(super) fn prepare(
        &self,
        domain: &Domain<'_>,
        demand: Demand,
        prepared: &mut Prepared,
        planning: &mut Planning,
    ) -> Result<Origin<'_>> {
        let origin = match domain {
            Domain::Elements { space_dim, x, y } => {
                self.prepare_elements(*space_dim, [x, y], demand, prepared, planning)
            }
            _ => self.prepare_polytopes(domain, demand, prepared, planning),
        };
        origin.map_err(|error| self.explain(error, domain, prepared, planning))
    }

    #[inline]
    fn prepare_elements(
        &self,
        space_dim: usize,
        elements: [&Element<'_>; 2],
        demand: Demand,
        prepared: &mut Prepared,
        planning: &mut Planning,
    ) -> Result<Origin<'_>> {
        match space_dim {
            0 => fail!(BadArgument, "space_dim is 0, and must be positive"),
            1..=MAX_SPACE_DIM => prepared.geometry.space_dim = space_dim,
            _ => fail!(
                TooLarge,
                "space_dim is {space_dim}, past the limit of {MAX_SPACE_DIM}"
            ),
        }
        let [x, y] = elements;
        let oriented = self.oriented(x.cell, x.ids, y.cell, y.ids)?;
        let (kind, orientation) = (&*oriented.kind, &oriented.orientation);
        self.check_integrable(&kind.layout, orientation.common_dim)?;
        with_pair!(&mut prepared.geometry, pair => {
            let cells = Cells { oriented, space_dim, elements };
            self.plan_cells(pair, cells, demand, (&mut prepared.pieces, &mut prepared.plan), planning)
        })
    }

    fn prepare_polytopes(
        &self,
        domain: &Domain<'_>,
        demand: Demand,
        prepared: &mut Prepared,
        planning: &mut Planning,
    ) -> Result<Origin<'_>> {
        let is_pair = label(domain, &mut planning.labels)?;
        let labels = &planning.labels;
        let about_point = labels.free_point == Some(FreePoint::On);
        let common_dim = labels.common_dim.or(about_point.then_some(0));
        prepared.geometry.space_dim = domain.space_dim();
        with_pair!(&mut prepared.geometry, pair => {
            match *domain {
                Domain::Polytopes { x, y } => pair.set_polytopes(labels, [x, y], &mut planning.locals)?,
                Domain::Singular { polytope, points } => pair.set_singular(labels, polytope, points, &mut planning.locals)?,
                Domain::Elements { .. } => unreachable!("elements have no labels"),
            }
            self.check_integrable(&pair.layout, common_dim)?;
            let mut spare = None;
            let skeleton = self.polytope_skeleton(labels, is_pair, &mut spare)?;
            let holds_point = |facet: &_| labels.facet_holds_point(facet);
            let about_point = about_point.then_some(&holds_point as _);
            prepared.pieces.truncate(0);
            push_pieces(&mut prepared.pieces, &pair.layout, skeleton, &planning.locals, about_point, self.budget.limit())?;
            self.plan_pieces(pair, &prepared.pieces, common_dim, demand, &mut prepared.plan, &mut planning.scratch)?;
        });
        Ok(Origin::Polytopes)
    }
}

impl Domain<'_> {
    #[inline]
    pub(super) fn space_dim(&self) -> usize {
        match *self {
            Self::Elements { space_dim, .. } => space_dim,
            Self::Polytopes { x: polytope, .. } | Self::Singular { polytope, .. } => {
                polytope.space_dim()
            }
        }
    }
}

/// Labels the vertices of a domain of polytopes. Returns whether it is a pair.
pub(super) fn label(domain: &Domain<'_>, labels: &mut Labelling) -> Result<bool> {
    match *domain {
        Domain::Polytopes { x, y } => labels.pair(x, y).map(|()| true),
        Domain::Singular { polytope, points } => labels.singular(polytope, points).map(|()| false),
        Domain::Elements { .. } => unreachable!("elements have no labels"),
    }
}
