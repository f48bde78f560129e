//! Quadrature for singular integrals over pairs of convex polytopes.
//!
//! A [`Scheme`] holds [`Options`] and the cache of their rules. It gives a [`Rule`] on two reference
//! cells, or the [`Points`] of a physical [`Domain`]. The kernel is never seen: the weights are for
//! the whole integrand, singular factor included.
//!
//! For a whole mesh, [`Scheme::mesh`] makes a [`Mesh`], [`Mesh::pairs`] finds its near field, and
//! [`Space::matrices`] gives the local matrices of an [`Operator`] there. That is the fastest way.
//!
//! ```
//! use pyraquad::{Cell, Domain, Element, Options, Scheme, Singularity, Workspace};
//!
//! let mut options = Options::default();
//! options.singularity = Singularity::Power(1.0);
//! options.degree = 30;
//! let scheme = Scheme::new(options)?;
//!
//! let vertices = &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 1.0];
//! let square = Element { cell: Cell::QUADRILATERAL, ids: &[0, 1, 2, 3], vertices };
//! let domain = Domain::Elements { space_dim: 2, x: square, y: square };
//! let mut workspace = Workspace::new();
//! let p = scheme.points(&mut workspace, domain)?;
//! let integral: f64 = (0..p.count).map(|q| p.w[q] / p.diff[q].hypot(p.diff[p.stride + q])).sum();
//! assert!((integral - 2.9732095982473787).abs() < 1e-12);
//! # Ok::<(), pyraquad::Error>(())
//! ```

#![warn(missing_docs)]
// Loops over coordinates index several arrays at once, and must unroll without closures.
#![allow(clippy::needless_range_loop)]

mod adapt;
mod basis;
mod cache;
mod contact;
mod cubature;
mod decomposition;
mod element;
mod engine;
mod error;
mod estimate;
mod ffi;
mod integrate;
mod kernel;
pub mod limits;
mod mesh;
mod numeric;
mod options;
mod pair;
mod polytope;
mod proximity;
mod rule;
mod scheme;
mod simd;
mod store;
mod tuning;

pub use basis::Basis;
pub use cubature::SimplexFamily;
pub use decomposition::{Decomposition, Piece};
pub use engine::Report;
pub use error::{Error, ErrorKind, Result};
pub use integrate::{Batch, Domain, Product, RuleBlock};
pub use kernel::{Component, Custom, Family, KernelBatch, Normal, Operator, Outputs};
pub use mesh::{Map, MeshData, Pairs};
pub use options::{Contacts, Degrees, Options};
pub use pair::Element;
pub use polytope::{Cell, Convention, Polytope};
pub use rule::{Buffers, Rows, Rule, Singularity};
pub use scheme::{Contact, Mesh, Points, Reduced, Scheme, Space, Stream, Workspace};
pub use store::Statistics;
