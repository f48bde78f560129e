//! A pair whose contact is found from its coordinates: as a conforming one if it is, else as tiles.

use super::domain::Domain;
use super::prepare::Prepared;
use crate::adapt::{AnyContact, ElementPair, Operands, Planning, Request};
use crate::contact::{Common, DISTINCT_IDS, ids_by_position};
use crate::error::{Error, ErrorKind, Result};
use crate::pair::{Dropped, with_pair};
use crate::polytope::Polytope;
use crate::store::Origin;

impl Prepared {
    #[inline]
    pub(super) fn prepare_by_geometry<'s>(
        &mut self,
        request: Request<'s, '_>,
        domain: &Domain<'_>,
        planning: &mut Planning,
    ) -> Result<Origin<'s>> {
        let conforming = match domain {
            Domain::Elements { space_dim, x, y } => {
                let cells = [x.cell, y.cell];
                let in_y = ids_by_position(*space_dim, cells, [x.vertices, y.vertices]);
                let ids = [
                    &DISTINCT_IDS[0][..x.cell.vertex_count()],
                    &in_y[..y.cell.vertex_count()],
                ];
                self.prepare_elements(request, *space_dim, ([x, y], ids), planning)
            }
            _ => self.prepare_polytopes(request, domain, planning),
        };
        use ErrorKind::{MovedVertex, NotAFace, Overlap, ToleranceUnreachable};
        match conforming {
            // Tiles keep the digits of x - y at gaps where conforming pieces do not.
            Err(error)
                if matches!(
                    error.kind(),
                    Overlap | NotAFace | MovedVertex | ToleranceUnreachable
                ) =>
            {
                self.prepare_tiles(request, domain, planning)
            }
            _ => conforming,
        }
    }

    /// For a conforming pair or a singular point, whose kernel is so strong that it needs all the digits of x - y.
    /// `refusal` is that of its pieces.
    #[cold]
    pub(super) fn prepare_exactly<'s>(
        &mut self,
        request: Request<'s, '_>,
        domain: &Domain<'_>,
        planning: &mut Planning,
        refusal: Error,
    ) -> Result<Origin<'s>> {
        // Nothing is snapped that the ids or the labels have left apart.
        (self.geometry.low.resolved, self.geometry.high.resolved) = (Some(0.0), Some(0.0));
        match *domain {
            Domain::Singular { polytope, points } if points.len() == polytope.space_dim() => {
                let point = Polytope::with_dim(points.len(), 0, 0.0, &[], points)?;
                self.prepare_tiles(
                    request,
                    &Domain::Polytopes {
                        x: polytope,
                        y: &point,
                    },
                    planning,
                )
            }
            Domain::Singular { .. } => Err(refusal),
            _ => self.prepare_tiles(request, domain, planning),
        }
    }

    #[inline(never)]
    fn prepare_tiles<'s>(
        &mut self,
        request: Request<'s, '_>,
        domain: &Domain<'_>,
        planning: &mut Planning,
    ) -> Result<Origin<'s>> {
        let (store, mut spare) = (request.store, None);
        let (origin, operands, pyramidal) = match domain {
            Domain::Elements { space_dim, x, y } => {
                let ids =
                    [0, 1].map(|side| &DISTINCT_IDS[side][..[x, y][side].cell.vertex_count()]);
                let oriented = store.oriented(x.cell, ids[0], y.cell, ids[1])?;
                let cells = ElementPair {
                    oriented,
                    space_dim: *space_dim,
                    elements: [x, y],
                    bubbles: request.bubbles,
                    dropped: Dropped::Noise,
                };
                (
                    Origin::Substituted(oriented),
                    Operands::Cells(cells),
                    store.cell_pyramidal(oriented)?,
                )
            }
            Domain::Polytopes { x, y } => {
                domain.label(
                    &mut planning.labels,
                    Common::None,
                    request.options.tolerance,
                )?;
                let pyramidal = store.polytope_pyramidal(&planning.labels, &mut spare)?;
                (Origin::Polytopes, Operands::Polytopes([x, y]), pyramidal)
            }
            Domain::Singular { .. } => unreachable!("a singular set has no contact"),
        };
        self.geometry.space_dim = domain.space_dim();
        let plan = &mut self.plan;
        with_pair!(&mut self.geometry, pair => AnyContact { request, operands, pyramidal, pair, plan, planning }.plan())?;
        Ok(origin)
    }
}
