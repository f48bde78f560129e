//! The bytes that one process has booked for builds that have not ended.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const BYTE_BITS: u32 = 40;
const MOST_BYTES: u64 = (1 << BYTE_BITS) - 1;

/// The bytes, and above them the low bits of the process's number: all 22 that Linux has. They are
/// one word, so that a fork sees both or neither, and so that no lock stays taken.
#[derive(Default)]
pub struct Pending(AtomicU64);

fn this_process() -> u64 {
    u64::from(std::process::id()) << BYTE_BITS
}

impl Pending {
    /// Counts `bytes` while `build` runs. Orphans must have been released.
    pub fn during<V>(&self, bytes: usize, build: impl FnOnce() -> V) -> V {
        let (process, bytes) = (this_process(), bytes as u64);
        let add = |word: u64| {
            let total = (word & MOST_BYTES).checked_add(bytes)?;
            (total <= MOST_BYTES).then_some(process | total)
        };
        let is_counted = self.0.fetch_update(Relaxed, Relaxed, add).is_ok();
        let built = build();
        if is_counted {
            self.0.fetch_sub(bytes, Relaxed);
        }
        built
    }

    /// Forgets the bytes of another process, and hands them to `refund`.
    #[inline]
    pub fn release_orphans(&self, refund: impl FnOnce(usize)) {
        let clear = |word: u64| {
            (word & MOST_BYTES != 0 && word & !MOST_BYTES != this_process()).then_some(0)
        };
        if let Ok(word) = self.0.fetch_update(Relaxed, Relaxed, clear) {
            refund((word & MOST_BYTES) as usize);
        }
    }
}
