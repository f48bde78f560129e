//! The plan of a physical pair: its degrees, and its subdivision where it is nearly singular.
//!
//! `duffy` splits such a piece into pyramids about its nearest points, and `bisect` grades those.
//! On an affine pair `planner` runs both within an `error_budget`. On any other, `non_affine` predicts
//! the degrees, or has `refine` measure the errors of its `parts` and `cutting` call both; `strategy` chooses the coordinates for that.
//! Finite parts are measured too, and so is a kernel whose `decay` first cuts the pair down.
//!
//! Elements that do not conform have no pieces to begin with. The same split makes those from a
//! `tiling`, and `any_contact` chooses what it may snap, within a bound on the `snap_error`.

mod any_contact;
mod bisect;
mod cutting;
mod decay;
mod duffy;
mod error_budget;
mod join;
mod non_affine;
mod parts;
mod planner;
mod planning;
mod refine;
mod request;
mod rounding;

mod snap_error;
mod strategy;
mod tiling;

pub use any_contact::{AnyContact, Operands};
pub use planning::Planning;
pub use request::Request;
pub use strategy::{ElementPair, Strategy};
