//! The processor's floating-point mode. Compiled Rust assumes the default one: it may divide by
//! zero in a lane or a branch that it then discards, and it tests input for NaN by comparing it. A
//! host may trap on both (`-ffpe-trap`), flush denormals (`-ffast-math`) or round another way.

#[derive(Clone, Copy)]
pub(super) struct FloatMode(register::Bits);

impl FloatMode {
    pub(super) const DEFAULT: Self = Self(register::DEFAULT);

    #[inline(always)]
    pub(super) fn current() -> Self {
        Self(register::read())
    }

    /// Switches to this mode until the result is dropped.
    #[inline(always)]
    pub(super) fn enter(self) -> Restore {
        let before = register::read();
        let differs = (before ^ self.0) & !register::FLAGS != 0;
        if differs {
            register::write(self.0);
        }
        Restore(differs.then_some(before))
    }
}

pub(super) struct Restore(Option<register::Bits>);

impl Drop for Restore {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(before) = self.0 {
            register::write(before);
        }
    }
}

// `write` counts as touching all memory, so no work on the caller's arrays is moved across it.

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

    #[inline(always)]
    pub(super) fn write(bits: Bits) {
        // SAFETY: the bits are the default or the host's, and only the host computes under those.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &bits, options(nostack)) };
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

    #[inline(always)]
    pub(super) fn write(bits: Bits) {
        // SAFETY: the bits are the default or the host's, and only the host computes under those.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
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

    pub(super) fn write(_: Bits) {}
}
