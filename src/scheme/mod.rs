//! Options, the cache, and the calls that users make.

mod bases;
mod blocks;
mod explain;
mod matrix;
mod options;
mod pieces;
mod planning;
mod points;
mod prepare;
mod rechart;
mod reduced;
mod rules;
mod stream;
mod task;
mod types;
mod workspace;

pub use matrix::Batch;
pub use options::{Degrees, Options};
pub use pieces::Piece;
pub use points::Points;
pub use prepare::Domain;
pub use reduced::Reduced;
pub use rules::Contact;
pub use stream::Stream;
pub use workspace::Workspace;

use crate::basis::Basis;
use crate::cache::{Budget, Table};
use crate::decomposition::Skeleton;
use crate::error::Result;
use crate::physical::tolerance::{Goal, Samples};
use crate::rule::Faces;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use types::{ContactType, Oriented};

/// Fixed options plus the cache of their rules. Any number of threads may share one.
pub struct Scheme {
    options: Options,
    budget: Budget,
    faces: Faces,
    goal: Option<Goal>,
    samples: Samples,
    /// By which vertices two cells share.
    orientations: Table<u128, Oriented, 256>,
    cell_types: Table<[u64], Arc<ContactType>, 16>,
    polytope_types: Table<[u64], Skeleton, 64>,
    /// By their definitions.
    bases: Table<[u64], Basis, 16>,
    type_count: AtomicUsize,
    rule_count: AtomicUsize,
}

/// What a scheme's cache holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Combinatorial contact types, of cells and of polytopes.
    pub types: usize,
    /// Stored sets of points: rules on reference cells, and rules on single pieces.
    pub rules: usize,
    /// What counts against the memory limit.
    pub bytes: usize,
}

impl Scheme {
    /// Checks the options. Rules are built when they are first asked for.
    pub fn new(options: Options) -> Result<Self> {
        options.check()?;
        Budget::check_headroom(0)?;
        Ok(Self {
            budget: Budget::new(options.memory_limit),
            faces: Faces::new(options.singularity, options.simplex_family),
            goal: options
                .tolerance
                .map(|tolerance| Goal::new(tolerance, options.singularity, options.wavenumber)),
            samples: Samples::default(),
            orientations: Table::default(),
            cell_types: Table::default(),
            polytope_types: Table::default(),
            bases: Table::default(),
            type_count: AtomicUsize::new(0),
            rule_count: AtomicUsize::new(0),
            options,
        })
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// What its cache holds.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            types: self.type_count.load(Relaxed),
            rules: self.rule_count.load(Relaxed),
            bytes: self.budget.used(),
        }
    }
}

impl std::fmt::Debug for Scheme {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Scheme");
        fields
            .field("options", &self.options)
            .field("statistics", &self.statistics())
            .finish()
    }
}

/// Counts what has just been built.
fn counted<V>(counter: &AtomicUsize, built: Result<V>) -> Result<V> {
    counter.fetch_add(usize::from(built.is_ok()), Relaxed);
    built
}
