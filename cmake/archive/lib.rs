//! pyraquad with an allocator that keeps a reserve. It is a crate of its own because a Rust
//! program chooses its allocator itself.
//!
//! The library reports a refusal of its large arrays, and asks for memory on trial before it builds
//! anything. But Rust aborts if one of the small allocations in between is refused. The reserve
//! serves those, so that a call gets to its end or to its next trial.

#[path = "../../src/cache/trial.rs"]
mod trial;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::{AtomicU64, Ordering};

use pyraquad as _;
use trial::TRIAL_BYTES;

/// Each has a region of the reserve.
const SLOT_SIZES: [usize; 8] = [
    1 << 6,
    1 << 8,
    1 << 10,
    1 << 12,
    1 << 14,
    1 << 16,
    1 << 18,
    1 << 20,
];
const REGION: usize = 1 << 20;
const ALIGNMENT: usize = 64;

/// It takes no lock, so it survives a `fork`. Its pages cost nothing until they are touched.
#[repr(C, align(64))]
struct Reserve {
    memory: UnsafeCell<MaybeUninit<[[u8; REGION]; SLOT_SIZES.len()]>>,
    /// A bit for each slot of each region.
    taken: [[AtomicU64; REGION / SLOT_SIZES[0] / 64]; SLOT_SIZES.len()],
}

// SAFETY: a slot belongs to the one thread that set its bit.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve = Reserve {
    memory: UnsafeCell::new(MaybeUninit::uninit()),
    taken: [const { [const { AtomicU64::new(0) }; _] }; _],
};

impl Reserve {
    /// A free slot that fits, or null.
    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        // A trial must still fail.
        let is_trial = layout.align() == 1 && layout.size() >= TRIAL_BYTES;
        if is_trial || layout.align() > ALIGNMENT {
            return ptr::null_mut();
        }
        let fits = |&(_, size): &(usize, usize)| layout.size() <= size;
        for (region, size) in SLOT_SIZES.into_iter().enumerate().filter(fits) {
            for (index, word) in self.taken[region].iter().enumerate() {
                let first_free = |bits: u64| index * 64 + bits.trailing_ones() as usize;
                let claim = |bits: u64| {
                    (bits != u64::MAX && first_free(bits) < REGION / size)
                        .then(|| bits | (bits + 1))
                };
                if let Ok(bits) = word.fetch_update(Ordering::Acquire, Ordering::Relaxed, claim) {
                    let offset = region * REGION + first_free(bits) * size;
                    return self.memory.get().cast::<u8>().wrapping_add(offset);
                }
            }
        }
        ptr::null_mut()
    }

    /// The region and the slot of a pointer that came from `take`.
    fn find(&self, pointer: *mut u8) -> Option<(usize, usize)> {
        let offset = pointer.addr().wrapping_sub(self.memory.get().addr());
        let size = SLOT_SIZES.get(offset / REGION)?;
        Some((offset / REGION, offset % REGION / size))
    }

    fn release(&self, (region, slot): (usize, usize)) {
        self.taken[region][slot / 64].fetch_and(!(1 << (slot % 64)), Ordering::Release);
    }
}

struct WithReserve;

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve;

// SAFETY: a block is the system's, or else a slot of the reserve that is large and aligned enough.
// `find` tells the two apart, and the callers' contract is passed on to `System` unchanged.
unsafe impl GlobalAlloc for WithReserve {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        match unsafe { System.alloc(layout) } {
            refused if refused.is_null() => RESERVE.take(layout),
            pointer => pointer,
        }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        match RESERVE.find(pointer) {
            Some(slot) => RESERVE.release(slot),
            // SAFETY: as above.
            None => unsafe { System.dealloc(pointer, layout) },
        }
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above. The caller vouches for `size`, and a failure leaves `old` as it was.
        unsafe {
            if RESERVE.find(old).is_none() {
                let grown = System.realloc(old, layout, size);
                if !grown.is_null() {
                    return grown;
                }
            }
            let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                new.copy_from_nonoverlapping(old, layout.size().min(size));
                self.dealloc(old, layout);
            }
            new
        }
    }
}

#[test]
fn slots_are_disjoint_and_come_back() {
    let layout = Layout::from_size_align(5000, ALIGNMENT).unwrap();
    let take_all = || -> Vec<_> {
        let slots = std::iter::repeat_with(|| RESERVE.take(layout));
        slots.take_while(|slot| !slot.is_null()).collect()
    };
    assert!(RESERVE.take(Layout::new::<[u8; TRIAL_BYTES]>()).is_null());
    let slots = take_all();
    assert_eq!(slots.len(), 64 + 16 + 4 + 1);
    assert!(slots.is_sorted_by(|a, b| a.addr() + layout.size() <= b.addr()));
    assert!(slots.iter().all(|slot| slot.addr() % ALIGNMENT == 0));
    RESERVE.release(RESERVE.find(slots[70]).unwrap());
    RESERVE.release(RESERVE.find(slots[3]).unwrap());
    assert_eq!(take_all(), [slots[3], slots[70]]);
    assert_eq!(RESERVE.find(&mut 0), None);
}
