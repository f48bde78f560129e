//! A value that is built once, by whichever thread asks first.

use crate::error::Result;
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

pub struct Once<V> {
    value: OnceBox<V>,
    /// The process in which a thread is building the value, or zero. A mutex would stay locked
    /// for ever in a child that was forked during the build; a foreign number here is taken over.
    builder: AtomicU32,
}

impl<V> Default for Once<V> {
    fn default() -> Self {
        Self {
            value: OnceBox::new(),
            builder: AtomicU32::new(0),
        }
    }
}

/// Lets the next thread try, also when the build fails or panics.
struct Release<'a>(&'a AtomicU32);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        self.0.store(0, Ordering::Release);
    }
}

impl<V> Once<V> {
    #[inline]
    pub fn get(&self) -> Option<&V> {
        self.value.get()
    }

    #[inline]
    pub fn get_or_build(&self, build: impl FnOnce() -> Result<V>) -> Result<&V> {
        self.get().map_or_else(|| self.build(build), Ok)
    }

    #[cold]
    fn build(&self, build: impl FnOnce() -> Result<V>) -> Result<&V> {
        let process = std::process::id();
        while self.builder.swap(process, Ordering::Acquire) == process {
            std::thread::sleep(Duration::from_micros(20));
        }
        let _release = Release(&self.builder);
        self.value.get_or_try_init(|| build().map(Box::new))
    }
}
