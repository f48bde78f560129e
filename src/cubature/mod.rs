//! Rules on one interval or simplex.
//!
//! Nothing here is cached, and nothing returns an error: callers check the stated ranges.

mod beta;
mod double_double;
mod jacobi;
mod line;
mod log;
mod simplex;
mod simplex_table;
mod tables;

pub(crate) use double_double::DoubleDouble;
pub use jacobi::gauss_jacobi;
pub use line::LineRule;
pub use log::{MAX_LOG_POINTS, gauss_log};
pub use simplex::{SimplexFamily, SimplexRule, simplex_rule, simplex_rule_size};
