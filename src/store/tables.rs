//! The tables of the cache, and their account.

use super::entries::{ContactType, Oriented};
use crate::basis::Basis;
use crate::cache::{Budget, Need, Table};
use crate::decomposition::PyramidalDecomposition;
use crate::error::Result;
use crate::estimate::{ErrorTarget, Gains, Samples};
use crate::options::Options;
use crate::rule::FactorRules;
use crate::tuning::MESH_CACHE_BYTES;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Checked options, and all that has been built for them.
pub struct Store {
    pub options: Options,
    /// Shared with the siblings.
    pub budget: Arc<Budget>,
    /// No block of points is stored once the scheme holds this many bytes.
    pub most_for_blocks: usize,
    pub rules: FactorRules,
    pub target: Option<ErrorTarget>,
    pub gains: Gains,
    pub samples: Samples,
    /// By which vertices two cells share.
    pub orientations: Table<u128, Oriented, 256>,
    pub cell_types: Table<[u64], Arc<ContactType>, 16>,
    pub polytope_types: Table<[u64], PyramidalDecomposition, 64>,
    /// By their definitions.
    pub bases: Table<[u64], Basis, 16>,
    /// For operators, which have singularities of their own.
    siblings: Table<u128, Store, 4>,
    pub type_count: AtomicUsize,
    pub rule_count: AtomicUsize,
    /// The number of rules on single pieces that have been lent.
    pub lent_count: AtomicUsize,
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

impl Store {
    pub fn new(options: Options) -> Result<Self> {
        options.check()?;
        Budget::check_headroom(0)?;
        let budget = Arc::new(Budget::new(options.memory_limit));
        Ok(Self::within(options, budget, usize::MAX))
    }

    fn within(options: Options, budget: Arc<Budget>, most_for_blocks: usize) -> Self {
        let target = |tolerance| ErrorTarget::new(tolerance, &options);
        Self {
            budget,
            most_for_blocks,
            siblings: Table::default(),
            rules: FactorRules::new(options.singularity, options.simplex_family),
            target: options.tolerance.map(target),
            gains: Gains::default(),
            samples: Samples::default(),
            orientations: Table::default(),
            cell_types: Table::default(),
            polytope_types: Table::default(),
            bases: Table::default(),
            type_count: AtomicUsize::new(0),
            rule_count: AtomicUsize::new(0),
            lent_count: AtomicUsize::new(0),
            options,
        }
    }

    /// The store for requests with these options, which differ from its own in their integrand.
    pub fn sibling(&self, options: &Options) -> Result<&Self> {
        let key = u128::from(options.singularity.key()) << 1
            | u128::from(options.wavenumber + options.decay > 0.0);
        self.siblings.get_or_build(&key, || {
            let (bytes, what) = (
                size_of::<Self>() + FactorRules::BYTES,
                format_args!("a kernel"),
            );
            let build = || {
                Ok(Self::within(
                    options.clone(),
                    self.budget.clone(),
                    MESH_CACHE_BYTES,
                ))
            };
            self.budget.spend(bytes, Need::Required, what, build)
        })
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            types: self.type_count.load(Relaxed),
            rules: self.rule_count.load(Relaxed),
            bytes: self.budget.used(),
        }
    }

    /// Books the bytes of an entry that cannot be done without.
    pub fn keep<V>(&self, bytes: usize, what: &str, value: V) -> Result<V> {
        let what = format_args!("{what}");
        self.budget.spend(bytes, Need::Required, what, || Ok(value))
    }

    /// How many points of this many numbers the memory limit allows in a workspace.
    #[inline]
    pub fn most_points(&self, rows: usize) -> u64 {
        (self.budget.limit().min(isize::MAX as usize) / size_of::<f64>() / rows) as u64
    }
}

/// Counts what has just been built.
pub fn counted<V>(counter: &AtomicUsize, built: Result<V>) -> Result<V> {
    counter.fetch_add(usize::from(built.is_ok()), Relaxed);
    built
}
