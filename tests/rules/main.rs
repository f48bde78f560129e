//! The library's promises, checked through its Rust interface.

#[path = "../common/mod.rs"]
mod common;
mod support;

mod any_contact;
mod bad_input;
mod cache;
mod cells;
mod choosing;
mod convergence;
mod curved_closing;
mod curved_crossing;
mod curved_identities;
mod curved_meshes;
mod curved_streams;
mod curved_values;
mod decay;
mod digits;
mod exactness;
mod finite_parts;
mod gmsh_meshes;
mod hypersingular;
mod kernels;
mod log;
mod mesh_matrices;
mod meshes;
mod node_orders;
mod pieces;
mod polytopes;
mod products;
mod pyramids;
mod reduced;
mod reference;
mod refusals;
mod rounded_cells;
mod rounded_polytopes;
mod singular;
mod streams;
mod tolerance;
mod voronoi;
mod warped;
mod warped_contact;
