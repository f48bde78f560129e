//! Shared with the allocator in `cmake/archive`, which must know a trial in order to let it fail.

/// The least that a trial allocation asks for. Nothing else asks for so many plain bytes.
pub const TRIAL_BYTES: usize = 100_000;
