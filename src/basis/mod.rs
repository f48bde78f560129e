//! Polynomials on a reference cell.

mod lagrange;
mod monomials;
mod polynomials;
mod space;
#[cfg(test)]
mod tests;

pub use polynomials::Basis;
