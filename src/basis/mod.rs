//! Polynomials on a reference cell.

mod lagrange;
mod monomials;
mod node_order;
mod polynomials;
mod space;
#[cfg(test)]
mod tests;

pub use node_order::NodeOrder;
pub use polynomials::Basis;
