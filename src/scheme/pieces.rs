//! The paper's decomposition, for inspection.

use super::handle::Scheme;
use crate::cache::Budget;
use crate::contact::{Common, Labelling};
use crate::decomposition::{LabelledVertices, Piece, describe_pieces};
use crate::error::{Result, fail};
use crate::integrate::Domain;
use crate::polytope::Cell;

impl Scheme {
    /// The pieces of two reference cells.
    pub fn rule_pieces(
        &self,
        cell_x: Cell,
        ids_x: &[i64],
        cell_y: Cell,
        ids_y: &[i64],
    ) -> Result<Vec<Piece>> {
        let oriented = self.store.oriented(cell_x, ids_x, cell_y, ids_y)?;
        let sides = oriented.orientation.frames.each_ref().map(|frame| {
            let point =
                |v| frame.cell.vertex(self.options().convention, v)[..frame.cell.dim()].to_vec();
            LabelledVertices::new(frame.order.iter().map(|&v| v.into()), point)
        });
        describe_pieces(self.store.cell_pyramidal(oriented)?, &sides, &[])
    }

    /// The pieces of polytopes, or of one polytope with a singular set.
    pub fn pieces(&self, domain: Domain<'_>) -> Result<Vec<Piece>> {
        let (x, y, points) = match domain {
            Domain::Polytopes { x, y } => (x, Some(y), &[][..]),
            Domain::Singular { polytope, points } => (polytope, None, points),
            Domain::Elements { .. } => fail!(
                BadArgument,
                "the pieces of elements are those of their reference cells: use rule_pieces"
            ),
        };
        Budget::check_headroom(0)?;
        let (mut labels, mut spare) = (Labelling::default(), None);
        domain.label(&mut labels, Common::Ids, self.options().tolerance)?;
        let pyramidal = self.store.polytope_pyramidal(&labels, &mut spare)?;
        let in_y = y.map(|y| LabelledVertices::of_polytope(y, &labels.y));
        let sides = [
            LabelledVertices::of_polytope(x, &labels.x),
            in_y.unwrap_or_default(),
        ];
        describe_pieces(pyramidal, &sides, points)
    }
}
