//! The C interface: the only raw pointers, and no mathematics. The doc comments of public items
//! become the comments of `include/pyraquad.h`.
//!
//! # Safety
//!
//! All functions share one contract, which `SAFETY` comments call *the C contract*. A pointer is
//! null, or else points to what its comment says: a live object made by this library, or an array
//! of the stated length. Nothing else writes to those during the call, and nothing else reads the
//! outputs. An object outlives all that it lends.

#![allow(non_camel_case_types)]

mod arguments;
mod float_mode;
mod views;

// In the order of the header.
mod guard;
mod status;
mod version;

mod cell;

mod options;

mod degrees;

mod scheme;

mod rule;

mod workspace;

mod points;

mod polytope;

mod stream;

mod pieces;

mod basis;

mod reduced;

mod matrix;

mod operator;

mod mesh;
