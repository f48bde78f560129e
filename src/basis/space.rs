//! What both forms of a basis share.

use crate::error::{Result, fail};
use crate::limits::MAX_BASIS_SIZE;
use crate::polytope::Cell;
use std::ops::Range;

/// The axes of each simplex whose product the reference cell is. A pyramid counts as one.
pub fn cell_factors(cell: Cell) -> Vec<Range<usize>> {
    if cell == Cell::PRISM {
        vec![0..2, 2..3]
    } else if cell.is_cube() {
        (0..cell.dim()).map(|c| c..c + 1).collect()
    } else {
        std::iter::once(0..cell.dim()).collect()
    }
}

pub fn check_size(size: usize) -> Result<()> {
    match size {
        0 => fail!(BadArgument, "a basis needs a function, but its size is 0"),
        1..=MAX_BASIS_SIZE => Ok(()),
        _ => fail!(
            TooLarge,
            "a basis of {size} functions is past the limit of {MAX_BASIS_SIZE}"
        ),
    }
}

pub fn heap_bytes<T>(values: &Vec<T>) -> usize {
    values.capacity() * size_of::<T>()
}
