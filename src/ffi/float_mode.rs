//! The processor's floating-point mode. Compiled Rust assumes the default one: it may divide by
//! zero in a lane or a branch that it then discards, and it tests input for NaN by comparing it. A
//! host may trap on both (`-ffpe-trap`), flush denormals (`-ffast-math`) or round another way.
//!
//! Rust allows a change of mode only within one block of assembly, so one block switches, calls and
//! switches back. The Rust that runs in the host's mode, on entry and around a kernel, only moves
//! integers and pointers.

#[derive(Clone, Copy)]
pub(super) struct FloatMode(register::Bits);

impl FloatMode {
    pub(super) const DEFAULT: Self = Self(register::DEFAULT);

    #[inline(always)]
    pub(super) fn current() -> Self {
        Self(register::read())
    }

    /// Runs `body` in this mode. It must not unwind.
    #[inline(always)]
    pub(super) fn run<T>(self, body: impl FnOnce() -> T) -> T {
        let before = register::read();
        if (before ^ self.0) & !register::FLAGS == 0 {
            return body();
        }
        switched([self.0, before], body)
    }
}

#[cold]
#[inline(never)]
fn switched<T>(modes: [register::Bits; 2], body: impl FnOnce() -> T) -> T {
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

    #[inline(always)]
    pub(super) fn read() -> Bits {
        let mut bits = std::mem::MaybeUninit::<Bits>::uninit();
        // SAFETY: the instruction writes all of `bits`, and nothing else.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) bits.as_mut_ptr(), options(nostack, preserves_flags));
            bits.assume_init()
        }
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

    pub(super) type Bits = u64;
    pub(super) const DEFAULT: Bits = 0;
    /// Exceptions are recorded in another register.
    pub(super) const FLAGS: Bits = 0;

    #[inline(always)]
    pub(super) fn read() -> Bits {
        let bits;
        // SAFETY: it only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nomem, nostack, preserves_flags)) };
        bits
    }

    pub(super) fn call([mode, before]: [Bits; 2], mut job: &mut dyn FnMut()) {
        extern "C" fn trampoline(job: &mut &mut dyn FnMut()) {
            job();
        }
        // SAFETY: the call follows the convention, which preserves x20, and cannot unwind.
        unsafe {
            asm!(
                "msr fpcr, x1", "bl {}", "msr fpcr, x20",
                sym trampoline, in("x0") &raw mut job, in("x1") mode, in("x20") before,
                clobber_abi("C"),
            );
        }
    }
}

/// Elsewhere the library runs in the host's mode.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) type Bits = u8;
    pub(super) const DEFAULT: Bits = 0;
    pub(super) const FLAGS: Bits = 0;

    pub(super) fn read() -> Bits {
        DEFAULT
    }

    pub(super) fn call(_: [Bits; 2], job: &mut dyn FnMut()) {
        job();
    }
}
