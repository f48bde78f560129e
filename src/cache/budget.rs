//! The account of a scheme's memory.

use super::pending::Pending;
use super::trial::TRIAL_BYTES;
use crate::error::{Result, fail};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What an entry's node and boxes take besides its arrays.
const ENTRY_BYTES: usize = 256;

/// Whether the caller can do without storing an entry.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Required,
    /// It only saves time. Such entries stop at half the limit, to leave room for the others.
    Optional,
}

pub struct Budget {
    limit: usize,
    used: AtomicUsize,
    /// The part of `used` whose entries are still being built.
    pending: Pending,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self {
            limit,
            used: AtomicUsize::new(0),
            pending: Pending::default(),
        }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn used(&self) -> usize {
        self.refund_orphans();
        self.used.load(Relaxed)
    }

    /// In a forked child, the builds of the parent's other threads never end. A fork in the few instructions
    /// between a booking and its build, or between that and its storing, still leaves the bytes booked.
    fn refund_orphans(&self) {
        self.pending
            .release_orphans(|bytes| _ = self.used.fetch_sub(bytes, Relaxed));
    }

    fn after(&self, used: usize, bytes: usize, need: Need) -> Option<usize> {
        let total = used.checked_add(bytes)?.checked_add(ENTRY_BYTES)?;
        let limit = match need {
            Need::Required => self.limit,
            Need::Optional => self.limit / 2,
        };
        (total <= limit).then_some(total)
    }

    pub fn allows(&self, bytes: usize, need: Need) -> bool {
        self.after(self.used(), bytes, need).is_some()
    }

    /// Books `bytes` for `what`, then builds it. Nothing stays booked if that fails.
    pub fn spend<V>(
        &self,
        bytes: usize,
        need: Need,
        what: std::fmt::Arguments<'_>,
        build: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        self.refund_orphans();
        let book = |used| self.after(used, bytes, need);
        if let Err(used) = self.used.fetch_update(Relaxed, Relaxed, book) {
            fail!(
                MemoryLimit,
                "{what} needs {bytes} bytes, and the scheme holds {used} of its memory limit of {}; \
                 lower the degrees, raise memory_limit or use a stream",
                self.limit
            );
        }
        let build = || Self::check_headroom(0).and_then(|()| build());
        let built = self.pending.during(bytes + ENTRY_BYTES, build);
        if built.is_err() {
            self.used.fetch_sub(bytes + ENTRY_BYTES, Relaxed);
        }
        built
    }

    /// Fails unless the system would grant `bytes` and some more. A refusal of one of the many
    /// small allocations that follow could not be caught.
    pub fn check_headroom(bytes: usize) -> Result<()> {
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(bytes.saturating_add(TRIAL_BYTES))?;
        std::hint::black_box(&trial);
        Ok(())
    }
}
