//! The checks on the caller's coordinates.

use crate::error::{Result, fail};
use crate::limits::{MAX_COORDINATE, MAX_SPACE_DIM};

#[inline]
pub fn check_space_dim(space_dim: usize) -> Result<()> {
    match space_dim {
        0 => fail!(BadArgument, "space_dim is 0, and must be positive"),
        1..=MAX_SPACE_DIM => Ok(()),
        _ => fail!(
            TooLarge,
            "space_dim is {space_dim}, past the limit of {MAX_SPACE_DIM}"
        ),
    }
}

/// The largest magnitude, or `None` past the limit. As bits, a NaN is past it too.
#[inline(always)]
pub fn largest_coordinate(coordinates: &[f64]) -> Option<f64> {
    let bits = coordinates
        .iter()
        .fold(0, |largest, c| c.abs().to_bits().max(largest));
    (bits <= MAX_COORDINATE.to_bits()).then_some(f64::from_bits(bits))
}

/// Refuses coordinates that are not finite or past the limit.
#[cold]
pub fn check_coordinates(
    what: std::fmt::Arguments<'_>,
    space_dim: usize,
    coordinates: &[f64],
) -> Result<()> {
    let Some(at) = coordinates
        .iter()
        .position(|&c| largest_coordinate(&[c]).is_none())
    else {
        return Ok(());
    };
    let (v, c, value) = (at / space_dim, at % space_dim, coordinates[at]);
    match value.is_finite() {
        true => fail!(
            TooLarge,
            "coordinate {c} of vertex {v} of {what} is {value:e}, past the limit of {MAX_COORDINATE:e}"
        ),
        false => fail!(
            NotFinite,
            "coordinate {c} of vertex {v} of {what} is not finite: {value}"
        ),
    }
}
