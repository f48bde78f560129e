//! What the cache holds.

use crate::cache::{Once, Table};
use crate::contact::Orientation;
use crate::decomposition::{Layout, Patches, PyramidalDecomposition};
use crate::estimate::{Predictor, TypeLines};
use crate::rule::{Block, Placement, Rule};
use std::sync::Arc;

/// The points of single pieces, plain or reduced, by job.
pub type Blocks = Table<u128, Block, 256>;

/// What is lent of single pieces, by job, each with its number in the scheme.
pub type Lent<V> = Table<u128, (usize, V), 4>;

/// The product blocks of a piece, on the caller's reference cells.
pub struct Sides {
    pub blocks: usize,
    /// The points of x and those of y, block after block. Each is a rule with no second cell.
    pub rules: [Rule; 2],
}

/// Two bases on an oriented pair.
///
/// A symmetry of a cell only permutes a Lagrange basis, so for those all orientations share the
/// moments that are made in one standard placement.
pub struct Reduction {
    pub placements: [Placement; 2],
    /// For each function of x and y in those placements, its number in the caller's basis.
    pub functions: [Vec<usize>; 2],
    pub moments: Arc<Blocks>,
}

/// All that the orientations of one contact of two cells have in common.
pub struct ContactType {
    pub id: u64,
    pub layout: Layout,
    pub pieces: Patches,
    pub blocks: Blocks,
    /// What all orientations share, by two Lagrange bases.
    pub moments: Table<u128, Arc<Blocks>, 4>,
    /// For affine pairs. `None` where they are too large to keep.
    pub lines: Once<Option<TypeLines>>,
    /// For nearly affine ones.
    pub predictor: Once<Option<Arc<Predictor>>>,
    pub pyramidal: Once<PyramidalDecomposition>,
    /// The same after a cut through x, through y, or through both.
    pub halves: [Once<Vec<PyramidalDecomposition>>; 3],
}

/// A contact type in the caller's numbering.
pub struct Oriented {
    pub rule: Once<Rule>,
    pub piece_rules: Lent<Rule>,
    pub piece_products: Lent<Sides>,
    pub kind: Arc<ContactType>,
    pub orientation: Orientation,
    pub placements: [Placement; 2],
    /// By two bases.
    pub reductions: Table<u128, Reduction, 4>,
}

/// Where the pieces of a prepared pair come from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Cells(&'a Oriented),
    /// Cells that are integrated in other coordinates, with pieces of their own.
    Substituted(&'a Oriented),
    Polytopes,
}

impl<'a> Origin<'a> {
    #[inline]
    pub fn oriented(self) -> Option<&'a Oriented> {
        match self {
            Self::Cells(oriented) | Self::Substituted(oriented) => Some(oriented),
            Self::Polytopes => None,
        }
    }
}
