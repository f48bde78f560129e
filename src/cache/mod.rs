//! Storage that only grows, is read without locks, and stays within a memory limit.

mod budget;
mod lists;
mod once;
mod pending;
mod table;
mod trial;

pub use budget::{Budget, Need};
pub use lists::{refill, reuse, with_room};
pub use once::Once;
pub use table::{Key, Table};
