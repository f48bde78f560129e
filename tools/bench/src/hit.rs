//! The time of a cache hit through the C interface.

use crate::Result;
use crate::clock::{self, Effort, Job};
use crate::mesh::MESHES;
use crate::targets::{Bound, Target};
use crate::text::number;
use pyraquad::Cell;
use std::ffi::c_void;
use std::hint::black_box;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

// As in include/pyraquad.h. A status of zero is success.
unsafe extern "C" {
    fn pyraquad_options_init(options: *mut c_void, size: usize) -> i32;
    fn pyraquad_scheme_new(options: *const c_void, scheme: *mut *mut c_void) -> i32;
    fn pyraquad_scheme_free(scheme: *mut c_void);
    fn pyraquad_rule_get(
        scheme: *const c_void,
        cell_x: i32,
        ids_x: *const i64,
        cell_y: i32,
        ids_y: *const i64,
        rule: *mut *const c_void,
    ) -> i32;
}

const TRIANGLE: i32 = Cell::TRIANGLE.code();

/// A scheme with the default options, as a C program holds it.
struct Handle(*mut c_void);

// SAFETY: the header lets any number of threads share a scheme.
unsafe impl Sync for Handle {}

impl Handle {
    fn new() -> Result<Self> {
        let (mut options, mut scheme) = ([0u64; 64], ptr::null_mut());
        // SAFETY: the header allows options that are longer than the library's, if the rest is zero.
        let made = unsafe {
            pyraquad_options_init(options.as_mut_ptr().cast(), size_of_val(&options)) == 0
                && pyraquad_scheme_new(options.as_ptr().cast(), &mut scheme) == 0
        };
        if made {
            Ok(Self(scheme))
        } else {
            Err("pyraquad_scheme_new failed".into())
        }
    }

    fn look_up(&self, pairs: &[[[i64; 3]; 2]]) -> Result<()> {
        // Called through a pointer, as from another language: nothing is inlined or folded.
        let get =
            black_box(pyraquad_rule_get as unsafe extern "C" fn(*const c_void, _, _, _, _, _) -> _);
        let mut rule = ptr::null();
        for [x, y] in pairs {
            // SAFETY: the scheme lives, and each triangle has three ids.
            let status = unsafe {
                get(
                    self.0,
                    TRIANGLE,
                    x.as_ptr(),
                    TRIANGLE,
                    y.as_ptr(),
                    &raw mut rule,
                )
            };
            if status != 0 {
                return Err(format!("pyraquad_rule_get gave status {status}").into());
            }
        }
        Ok(())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the scheme came from pyraquad_scheme_new, and nothing borrows it any more.
        unsafe { pyraquad_scheme_free(self.0) }
    }
}

/// Over the touching pairs of the sphere, so that contacts and orientations change as in a solver.
pub fn targets(effort: Effort) -> Result<Vec<Target>> {
    let (mesh, scheme) = (MESHES[0].2(), Handle::new()?);
    let pairs: Vec<_> = mesh
        .pairs()
        .iter()
        .map(|pair| pair.map(|e| [e.ids[0], e.ids[1], e.ids[2]]))
        .collect();
    let time = |other: Option<&Handle>| {
        let done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            if let Some(other) = other {
                scope.spawn(|| {
                    while !done.load(Ordering::Relaxed) && other.look_up(&pairs).is_ok() {
                        std::hint::spin_loop()
                    }
                });
            }
            // One long reading: the best of many would pick a moment when the other thread is idle.
            let mut long: [Job; 1] = [Box::new(|| {
                (0..200).try_for_each(|_| scheme.look_up(&pairs))
            })];
            let times = clock::best_times(&mut long, 0);
            done.store(true, Ordering::Relaxed);
            Ok::<_, crate::Error>(1e9 * times?[0] / (200 * pairs.len()) as f64)
        })
    };
    // Threads with a scheme each show what sharing a core costs, as opposed to sharing the cache.
    let separate = Handle::new()?;
    let mut best = [f64::INFINITY; 3];
    for _ in 0..2 * effort.rounds {
        for (best, other) in best.iter_mut().zip([None, Some(&separate), Some(&scheme)]) {
            *best = best.min(time(other)?);
        }
    }
    let [alone, apart, shared] = best;
    let note = format!(
        "{} ns; {} ns on a scheme each; the bound allows a tenth for noise",
        number(shared),
        number(apart)
    );
    Ok(vec![
        Target::new(
            "Cache hit for two triangles, through the C interface",
            Bound::AtMost(20.0),
            alone,
            " ns",
            String::new(),
        ),
        Target::new(
            "The same with two threads on one scheme, over one thread",
            Bound::AtMost(1.1),
            shared / alone,
            "×",
            note,
        ),
    ])
}
