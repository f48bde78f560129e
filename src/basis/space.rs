//! What both forms of a basis share.

use crate::error::{Result, fail};
use crate::limits::MAX_BASIS_SIZE;
use crate::polytope::{Cell, Convention};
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

/// The number of Lagrange functions of a degree, on any cell but a pyramid.
pub fn lagrange_size(cell: Cell, degree: usize) -> usize {
    let simplex = |dim: usize| (1..=dim).fold(1, |n, k| n * (degree + k) / k);
    match cell {
        Cell::PRISM => simplex(2) * simplex(1),
        _ if cell.is_cube() => simplex(1).pow(cell.dim() as u32),
        _ => simplex(cell.dim()),
    }
}

/// The Lagrange function of degree 1 of a vertex, at a point of the Basix cell. It is not for pyramids.
pub fn vertex_function(cell: Cell, convention: Convention, v: usize, point: &[f64]) -> f64 {
    let (corner, dim) = (cell.corner(convention, v), cell.dim());
    let simplex = |axes: Range<usize>| match axes.clone().find(|&c| corner[c] == 1) {
        Some(c) => point[c],
        None => 1.0 - point[axes].iter().sum::<f64>(),
    };
    match cell {
        Cell::PRISM => simplex(0..2) * simplex(2..3),
        _ if cell.is_cube() => (0..dim).map(|c| simplex(c..c + 1)).product(),
        _ => simplex(0..dim),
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
