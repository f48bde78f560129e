//! From a domain to its geometry, its pieces and its plan.

use super::domain::Domain;
use super::explain::explain;
use crate::adapt::{ElementPair, Planning, Request, Strategy};
use crate::contact::{Common, FreePoint};
use crate::decomposition::{Layout, Patches};
use crate::element::check_space_dim;
use crate::error::{ErrorKind, Result};
use crate::options::Contacts;
use crate::pair::{Dropped, Element, Geometry, with_pair};

use crate::rule::{Plan, Rows, Sink};
use crate::store::{Origin, Sampling, Source, Store};
use crate::tuning::RESOLVED_REACH;
use std::ops::Range;

/// A pair whose rule is settled.
#[derive(Default)]
pub struct Prepared {
    pub geometry: Geometry,
    /// The pieces, unless they are those of a contact type.
    pub pieces: Patches,
    pub plan: Plan,
}

impl Prepared {
    #[inline]
    pub fn source<'a>(&'a self, origin: Origin<'a>) -> Source<'a> {
        match origin {
            Origin::Cells(oriented) => Source {
                geometry: Some(&self.geometry),
                ..Source::of_type(&oriented.kind, &self.plan)
            },
            Origin::Substituted(_) | Origin::Polytopes => Source {
                layout: self.layout(),
                pieces: &self.pieces,
                plan: &self.plan,
                kind: None,
                geometry: Some(&self.geometry),
            },
        }
    }

    fn layout(&self) -> &Layout {
        with_pair!(&self.geometry, pair => &pair.layout)
    }

    #[inline]
    pub fn rows(&self, origin: Origin<'_>) -> Rows {
        let space_dim = self.geometry.space_dim;
        let [ref_x, ref_y] = match origin {
            Origin::Cells(_) | Origin::Substituted(_) => self.layout().dims,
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

    /// Checks a domain and settles its rule.
    #[inline]
    pub fn prepare<'s>(
        &mut self,
        request: Request<'s, '_>,
        domain: &Domain<'_>,
        planning: &mut Planning,
    ) -> Result<Origin<'s>> {
        planning.scratch.model.work = 0;
        let resolved = request
            .options
            .may_diverge(domain.dims())
            .then(|| RESOLVED_REACH * domain.resolution());
        (self.geometry.low.resolved, self.geometry.high.resolved) = (resolved, resolved);
        if request.options.contacts == Contacts::ByGeometry
            && !matches!(domain, Domain::Singular { .. })
        {
            return self.prepare_by_geometry(request, domain, planning);
        }
        let origin = match domain {
            Domain::Elements { space_dim, x, y } => {
                self.prepare_elements(request, *space_dim, ([x, y], [x.ids, y.ids]), planning)
            }
            _ => self.prepare_polytopes(request, domain, planning),
        };
        match origin {
            Err(error)
                if error.kind() == ErrorKind::ToleranceUnreachable
                    && request.target.is_some_and(|target| target.strict.is_some()) =>
            {
                self.prepare_exactly(request, domain, planning, error)
            }
            _ => origin.map_err(|error| {
                explain(request.store, error, domain, &mut self.geometry, planning)
            }),
        }
    }

    /// For two that conform, with these ids.
    #[inline]
    pub(super) fn prepare_elements<'s>(
        &mut self,
        request: Request<'s, '_>,
        space_dim: usize,
        (elements, ids): ([&Element<'_>; 2], [&[i64]; 2]),
        planning: &mut Planning,
    ) -> Result<Origin<'s>> {
        check_space_dim(space_dim)?;
        self.geometry.space_dim = space_dim;
        let [x, y] = elements;
        let oriented = request.store.oriented(x.cell, ids[0], y.cell, ids[1])?;
        let (pieces, plan) = (&mut self.pieces, &mut self.plan);
        // Fixed degrees do not subdivide, and so would not learn of a gap.
        let dropped = request.target.map_or(Dropped::Noise, |_| Dropped::Unseen);
        with_pair!(&mut self.geometry, pair => {
            let cells = ElementPair { oriented, space_dim, elements, bubbles: request.bubbles, dropped };
            if let Err(error) = request.options.check_integrable(&oriented.kind.layout, oriented.orientation.common_dim) {
                // Curved elements may part between their common vertices.
                if request.bubbles.iter().any(Option::is_some) {
                    cells.place(request.options, pair)?;
                }
                return Err(error);
            }
            Strategy { request, cells, pair, pieces, plan, planning }.plan()
        })
    }

    pub(super) fn prepare_polytopes<'s>(
        &mut self,
        request: Request<'s, '_>,
        domain: &Domain<'_>,
        planning: &mut Planning,
    ) -> Result<Origin<'s>> {
        let common = match request.options.contacts {
            Contacts::ByIds => Common::Ids,
            Contacts::ByGeometry => Common::Positions,
        };
        domain.label(&mut planning.labels, common, request.options.tolerance)?;
        let (store, labels, locals) = (request.store, &planning.labels, &mut planning.locals);
        let about_point = labels.free_point == Some(FreePoint::On);
        let common_dim = labels.common_dim.or(about_point.then_some(0));
        self.geometry.space_dim = domain.space_dim();
        with_pair!(&mut self.geometry, pair => {
            match *domain {
                Domain::Polytopes { x, y } => {

                    pair.set_polytopes(labels, [x, y], locals)?;
                    pair.widen_slack(request.options);
                }
                Domain::Singular { polytope, points } => pair.set_singular(labels, polytope, points, locals)?,
                Domain::Elements { .. } => unreachable!("elements have no labels"),
            }
            request.options.check_integrable(&pair.layout, common_dim)?;
            let mut spare = None;
            let pyramidal = store.polytope_pyramidal(labels, &mut spare)?;
            self.pieces.truncate(0);
            pyramidal.push_pieces(&mut self.pieces, &pair.layout, locals, store.budget.limit())?;
            request.plan_pieces(pair, &self.pieces, common_dim, &mut self.plan, &mut planning.scratch)?;
        });
        Ok(Origin::Polytopes)
    }

    /// Writes the points in `range`, and their padding.
    #[inline]
    pub fn write_points(
        &self,
        store: &Store,
        origin: Origin<'_>,
        range: Range<u64>,
        sampling: &mut Sampling,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let placements = origin.oriented().map(|oriented| &oriented.placements);
        let write =
            |block: &_| with_pair!(&self.geometry, pair => pair.write(placements, block, sink));
        store.each_block(self.source(origin), range, sampling, write)?;
        sink.pad(&self.rows(origin));
        Ok(())
    }
}
