//! Small dense linear algebra, extended precision, and the nearest point of a hull.

mod double_double;
mod flat;
mod linalg;
mod qr;
mod resolution;
#[cfg(test)]
pub mod testing;
mod wolfe;

pub use double_double::DoubleDouble;
pub use flat::Flat;
pub use linalg::{
    abs_determinant, cross, difference, dot, embed, factorial, in_unit, norm, scramble, unit_for,
};
pub use qr::Qr;
pub use resolution::{evident_resolution, has_long_number, resolution};
pub use wolfe::nearest;
