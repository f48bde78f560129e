//! From the bare finding that two elements clash to an error that says how.

use super::planning::Cells;
use super::workspace::{Planning, Prepared};
use super::{Domain, Scheme};
use crate::contact::clash;
use crate::error::{Error, ErrorKind, Result};
use crate::physical::{Element, Pair, with_pair};
use crate::polytope::Polytope;

/// Warped elements that overlap by less than this part of their size are said to touch.
const SHALLOW: f64 = 1e-4;

impl Scheme {
    /// Passes on any error that is not about a clash.
    #[cold]
    pub(super) fn explain(
        &self,
        error: Error,
        domain: &Domain<'_>,
        prepared: &mut Prepared,
        planning: &mut Planning,
    ) -> Error {
        if error.kind() != ErrorKind::Overlap {
            return error;
        }
        let slack = 4.0 * with_pair!(&prepared.geometry, pair => pair.slack);
        let vertices = |polytope: &Polytope| -> Vec<f64> {
            (0..polytope.ids().len())
                .flat_map(|v| polytope.vertex(v))
                .copied()
                .collect()
        };
        match *domain {
            Domain::Elements { space_dim, x, y } => {
                let check = with_pair!(&mut prepared.geometry, pair => self.warped_interiors_miss(pair, [x, y], planning));
                let only_touch = check.unwrap_or(false);
                clash(
                    space_dim, x.ids, x.vertices, y.ids, y.vertices, slack, only_touch,
                )
            }
            Domain::Polytopes { x, y } => clash(
                x.space_dim(),
                x.ids(),
                &vertices(x),
                y.ids(),
                &vertices(y),
                slack,
                false,
            ),
            Domain::Singular { .. } => Error::new(
                ErrorKind::BadSingularSet,
                "the singular set meets a face without a singular vertex",
            ),
        }
    }

    /// Whether the pair is warped, and comes apart when both elements shrink a little.
    fn warped_interiors_miss<const N: usize>(
        &self,
        pair: &mut Pair<N>,
        [x, y]: [Element<'_>; 2],
        planning: &mut Planning,
    ) -> Result<bool> {
        let ids: Vec<i64> = (0..).take(x.ids.len() + y.ids.len()).collect();
        let (ids_x, ids_y) = ids.split_at(x.ids.len());
        let (oriented, space_dim) = (self.oriented(x.cell, ids_x, y.cell, ids_y)?, pair.space_dim);
        let set = |pair: &mut Pair<N>, [x, y]: [Element<'_>; 2]| {
            let elements = [&x, &y];
            self.set_cells(
                pair,
                Cells {
                    oriented,
                    space_dim,
                    elements,
                },
            )
        };
        set(pair, [x, y])?;
        if pair.is_affine {
            return Ok(false);
        }
        let frames = &oriented.orientation.frames;
        let shrunk = [0, 1].map(|side| pair.charts[side].shrunk(&frames[side], space_dim, SHALLOW));
        set(
            pair,
            [
                Element {
                    vertices: &shrunk[0],
                    ..x
                },
                Element {
                    vertices: &shrunk[1],
                    ..y
                },
            ],
        )?;
        pair.check_separation(&oriented.kind.pieces, &mut planning.scratch.hulls)?;
        Ok(true)
    }
}
