//! The wrapper around every call from C: errors and panics become a status and a message.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use libc::c_char;

use super::float_mode::shielded;
use super::status::{PYRAQUAD_OK, pyraquad_status, status_of};
use crate::{Error, ErrorKind, Result};

const MESSAGE_CAPACITY: usize = 1024;

// Neither needs the heap or a destructor, so they work without memory and while a thread exits.
thread_local! {
    static MESSAGE: Cell<[u8; MESSAGE_CAPACITY]> = const { Cell::new([0; MESSAGE_CAPACITY]) };
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

/// Not a `Once`: a child that is forked while another thread runs one would wait for ever.
static HOOK_CLAIMED: AtomicBool = AtomicBool::new(false);
static HOST_HOOK: OnceLock<Hook> = OnceLock::new();

/// Runs the body of a C function.
#[inline(always)]
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> pyraquad_status {
    if !HOOK_CLAIMED.load(Relaxed) {
        install_quiet_hook();
    }
    shielded(|| {
        // A kernel may call the library again.
        let was_inside = INSIDE.replace(true);
        // A scheme publishes only finished entries, and a workspace is rewritten by each use.
        let status = panic::catch_unwind(AssertUnwindSafe(|| match body() {
            Ok(()) => PYRAQUAD_OK,
            Err(error) => record_error(error),
        }));
        INSIDE.set(was_inside);
        status.unwrap_or_else(record_panic)
    })
}

/// What went wrong in this thread's last failed call, with the offending values; empty if none has
/// failed. Never null. The text is valid until another call fails in this thread, or it ends.
#[unsafe(no_mangle)]
pub extern "C" fn pyraquad_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// Silences panics inside [`guard`]. All others go on to the hook that a Rust host has set.
#[cold]
fn install_quiet_hook() {
    // The hook cannot be changed during a panic; a later call will do it.
    if std::thread::panicking() || HOOK_CLAIMED.swap(true, Relaxed) {
        return;
    }
    HOST_HOOK.get_or_init(panic::take_hook);
    // The closure captures nothing, so its box needs no memory.
    panic::set_hook(Box::new(|info| {
        if let Some(host_hook) = HOST_HOOK.get().filter(|_| !INSIDE.get()) {
            host_hook(info);
        }
    }));
}

#[cold]
fn record_error(error: Error) -> pyraquad_status {
    record(error.kind(), &[error.message()])
}

#[cold]
fn record_panic(payload: Box<dyn Any + Send>) -> pyraquad_status {
    let text = (payload.downcast_ref::<&str>().copied())
        .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("unknown cause");
    record(ErrorKind::Internal, &["a fault in pyraquad: ", text])
}

fn record(kind: ErrorKind, parts: &[&str]) -> pyraquad_status {
    let mut message = [0; MESSAGE_CAPACITY];
    let mut length = 0;
    for character in parts.iter().flat_map(|part| part.chars()) {
        if length + character.len_utf8() >= MESSAGE_CAPACITY {
            break;
        }
        length += character.encode_utf8(&mut message[length..]).len();
    }
    MESSAGE.set(message);
    status_of(kind)
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;
    use crate::ffi::status::{PYRAQUAD_ERROR_BAD_ARGUMENT, PYRAQUAD_ERROR_INTERNAL};

    fn message() -> String {
        // SAFETY: the message ends with a zero byte, and is copied before the next call.
        let text = unsafe { CStr::from_ptr(pyraquad_last_error()) };
        text.to_str().unwrap().to_owned()
    }

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        let number = std::hint::black_box(7);
        assert_eq!(guard(|| panic!("no {number}")), PYRAQUAD_ERROR_INTERNAL);
        assert_eq!(message(), "a fault in pyraquad: no 7");
        assert!(!INSIDE.get());
        assert_eq!(guard(|| Ok(())), PYRAQUAD_OK);
        assert_eq!(message(), "a fault in pyraquad: no 7");
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let long = Error::new(ErrorKind::BadArgument, "é".repeat(MESSAGE_CAPACITY));
        assert_eq!(guard(|| Err(long)), PYRAQUAD_ERROR_BAD_ARGUMENT);
        assert_eq!(message(), "é".repeat(MESSAGE_CAPACITY / 2 - 1));
    }
}
