//! An allocator that counts. Each thread has its own count, so that none waits for another.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes that this thread has taken less those that it has freed: now, and at their highest.
    static BYTES: Cell<[isize; 2]> = const { Cell::new([0; 2]) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(change: isize) {
    let [now, peak] = BYTES.get();
    BYTES.set([now + change, peak.max(now + change)]);
}

// SAFETY: every call goes to the system's allocator unchanged, and counting allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}

/// The result of `job`, and the most bytes that it held at a time on this thread.
pub fn peak_of<T>(job: impl FnOnce() -> T) -> (T, usize) {
    let [before, _] = BYTES.get();
    BYTES.set([before; 2]);
    let result = job();
    (result, (BYTES.get()[1] - before) as usize)
}

#[test]
fn the_peak_counts_what_is_held_at_once() {
    let block = |bytes| std::hint::black_box(vec![1u8; bytes]);
    let _earlier = block(5000);
    let ((), peak) = peak_of(|| {
        drop((block(300), block(400)));
        drop(block(600));
    });
    assert_eq!(peak, 700);
}
