//! Rules on one interval or simplex.
//!
//! Nothing here is cached, and nothing returns an error: callers check the stated ranges.

mod beta;
mod finite_part;
mod forms;
mod jacobi;
mod log;
mod simplex;
mod simplex_table;
mod tables;

pub use finite_part::finite_part_rule;
pub use forms::LineRule;
pub use jacobi::gauss_jacobi;
pub use log::{MAX_LOG_POINTS, gauss_log};
pub use simplex::{SimplexFamily, simplex_rule, simplex_rule_size};
