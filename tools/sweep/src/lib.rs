//! Checks the promise of the tolerance on seeded random pairs.

mod budget;
pub mod case;
pub mod check;
pub mod curved;
mod distort;
pub mod exact;
pub mod meeting;
pub mod mesh;
pub mod pair;
pub mod report;
pub mod shape;
pub mod suite;
pub mod warps;
pub mod worst;

mod fewest;
mod independent;
mod integrate;
mod invalid;
mod parts;
mod random;
mod rounded;

/// A point or direction. Coordinates past the dimension of the space are zero.
pub type Vector = nalgebra::Vector3<f64>;
/// The value of an integral.
pub type Complex = nalgebra::Complex<f64>;

fn modulus(z: Complex) -> f64 {
    z.re.hypot(z.im)
}
