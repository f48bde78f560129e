//! The memory that planning reuses from pair to pair.

use super::planner::Scratch;
use super::tiling::Tiles;
use crate::contact::Labelling;
use crate::decomposition::Locals;
use crate::estimate::TypeLines;

/// What planning takes.
#[derive(Default)]
pub struct Planning {
    pub labels: Labelling,
    pub locals: Locals,
    pub scratch: Scratch,
    /// Those of a contact type that the cache has no room for.
    pub lines: TypeLines,
    pub tiles: Tiles,
}
