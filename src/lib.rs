//! Quadrature for singular integrals over pairs of convex polytopes.

pub mod cubature;
