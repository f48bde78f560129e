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
pub use space::{lagrange_size, vertex_function};
