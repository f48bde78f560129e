//! The processor's floating-point mode. Compiled Rust assumes the default one: it may divide by
//! zero in a lane or a branch that it then discards, and it tests input for NaN by comparing it. A
//! host may trap on both (`-ffpe-trap`), flush denormals (`-ffast-math`) or round another way.
//!
//! Rust allows a change of mode only within one block of assembly, so one block switches, calls and
//! switches back. The Rust that runs in the host's mode, on entry and around a kernel, only moves
//! integers and pointers.
//!
//! The same arithmetic raises exception flags that mean nothing to the host, and that gfortran
//! reports at `stop`. So a call leaves the flags that it found, and those that the host's own
//! callbacks raised.

use std::cell::Cell;

use register::{Bits, FLAGS, INEXACT};

/// Nearly every operation raises "inexact". To put that back would cost each call a write.
const KEPT_FLAGS: Bits = FLAGS & !INEXACT;

thread_local! {
    /// What the host's callbacks have raised during the current call.
    static RAISED: Cell<Bits> = const { Cell::new(0) };
}

/// Runs the body of a call in the default mode. It must not unwind.
#[inline(always)]
pub(super) fn shielded<T>(body: impl FnOnce() -> T) -> T {
    let host = register::read();
    let result = if is_same_mode(host, register::DEFAULT) {
        body()
    } else {
        switched([register::DEFAULT, host], body)
    };
    set_flags(register::read(), host | RAISED.take());
    result
}

/// The host's mode and flags, as a call found them.
#[derive(Clone, Copy)]
pub(super) struct FloatMode(Bits);

impl FloatMode {
    #[inline(always)]
    pub(super) fn current() -> Self {
        Self(register::read())
    }

    /// Runs a callback in this mode, from within [`shielded`]. It must not unwind.
    #[inline(always)]
    pub(super) fn run<T>(self, callback: impl FnOnce() -> T) -> T {
        let (library, host) = (register::read(), self.0 | RAISED.get());
        let watched = || {
            let result = callback();
            RAISED.set(register::read() & KEPT_FLAGS & !self.0);
            result
        };
        if !is_same_mode(library, host) {
            return switched([host, library], watched);
        }
        set_flags(library, host);
        watched()
    }
}

#[inline(always)]
fn is_same_mode(a: Bits, b: Bits) -> bool {
    (a ^ b) & !FLAGS == 0
}

#[inline(always)]
fn set_flags(now: Bits, wanted: Bits) {
    let wrong = (now ^ wanted) & KEPT_FLAGS;
    if wrong != 0 {
        // SAFETY: only flags differ from `now`.
        unsafe { register::write_flags(now ^ wrong) };
    }
}

#[cold]
#[inline(never)]
fn switched<T>(modes: [Bits; 2], body: impl FnOnce() -> T) -> T {
    let (mut body, mut result) = (Some(body), None);
    register::call(modes, &mut || result = body.take().map(|body| body()));
    result.expect("the job has run")
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub(super) type Bits = u32;
    pub(super) const DEFAULT: Bits = 0x1f80;
    /// The bits that record exceptions, and change no result.
    pub(super) const FLAGS: Bits = 0x3f;
    pub(super) const INEXACT: Bits = 0x20;

    #[inline(always)]
    pub(super) fn read() -> Bits {
        let mut bits = std::mem::MaybeUninit::<Bits>::uninit();
        // SAFETY: the instruction writes all of `bits`, and nothing else.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) bits.as_mut_ptr(), options(nostack, preserves_flags));
            bits.assume_init()
        }
    }

    /// # Safety
    /// `bits` has the current mode.
    #[inline(always)]
    pub(super) unsafe fn write_flags(bits: Bits) {
        // SAFETY: a block without `preserves_flags` may change the exception flags.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &bits, options(nostack)) };
    }

    /// Runs `job` in the first mode, and leaves the second.
    pub(super) fn call(modes: [Bits; 2], mut job: &mut dyn FnMut()) {
        // This convention needs no room on the caller's stack, on Windows either.
        extern "sysv64" fn trampoline(job: &mut &mut dyn FnMut()) {
            job();
        }
        // SAFETY: the call follows the convention, which preserves r12, and cannot unwind.
        unsafe {
            asm!(
                "ldmxcsr [r12]", "call {}", "ldmxcsr [r12 + 4]",
                sym trampoline, in("rdi") &raw mut job, in("r12") &modes, clobber_abi("sysv64"),
            );
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    /// The control register, FPCR, in the upper half, and the status register, FPSR, in the lower.
    pub(super) type Bits = u64;
    pub(super) const DEFAULT: Bits = 0;
    pub(super) const FLAGS: Bits = 0xffff_ffff;
    pub(super) const INEXACT: Bits = 0x10;

    #[inline(always)]
    pub(super) fn read() -> Bits {
        let (mode, flags): (Bits, Bits);
        // SAFETY: it only reads registers. Without `nomem` it stays behind the stores of results.
        unsafe {
            asm!(
                "mrs {}, fpcr", "mrs {}, fpsr",
                out(reg) mode, out(reg) flags, options(nostack, preserves_flags),
            );
        }
        mode << 32 | flags
    }

    #[inline(always)]
    pub(super) unsafe fn write_flags(bits: Bits) {
        // SAFETY: a block without `preserves_flags` may change the exception flags.
        unsafe { asm!("msr fpsr, {}", in(reg) bits & FLAGS, options(nostack)) };
    }

    pub(super) fn call([inside, after]: [Bits; 2], mut job: &mut dyn FnMut()) {
        extern "C" fn trampoline(job: &mut &mut dyn FnMut()) {
            job();
        }
        // SAFETY: the call follows the convention, which preserves x20 and x21, and cannot unwind.
        unsafe {
            asm!(
                "msr fpcr, x1", "msr fpsr, x2", "bl {}", "msr fpcr, x20", "msr fpsr, x21",
                sym trampoline, in("x0") &raw mut job,
                in("x1") inside >> 32, in("x2") inside & FLAGS,
                in("x20") after >> 32, in("x21") after & FLAGS,
                clobber_abi("C"),
            );
        }
    }
}

/// Elsewhere the library runs in the host's mode, and leaves the flags that it raises.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) type Bits = u8;
    pub(super) const DEFAULT: Bits = 0;
    pub(super) const FLAGS: Bits = 0;
    pub(super) const INEXACT: Bits = 0;

    pub(super) fn read() -> Bits {
        DEFAULT
    }

    pub(super) unsafe fn write_flags(_: Bits) {}

    pub(super) fn call(_: [Bits; 2], job: &mut dyn FnMut()) {
        job();
    }
}
