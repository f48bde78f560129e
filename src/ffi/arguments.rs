//! Checked conversions of C arguments. `name` is always the argument's name in the header.

use std::alloc::{self, Layout};
use std::fmt::Display;
use std::mem::MaybeUninit;
use std::{ptr, slice};

use crate::cache::Budget;
use crate::error::fail;
use crate::{Error, ErrorKind, Result};

#[inline(always)]
pub(super) fn check_pointer<T>(name: &str, pointer: *const T) -> Result<()> {
    #[cold]
    fn refuse(name: &str, address: usize, alignment: usize) -> Result<()> {
        if address == 0 {
            fail!(NullPointer, "{name} is null");
        }
        fail!(
            BadArgument,
            "{name} is {address:#x}, which is not aligned to {alignment} bytes"
        )
    }
    if pointer.is_null() || !pointer.is_aligned() {
        return refuse(name, pointer.addr(), align_of::<T>());
    }
    Ok(())
}

/// # Safety
/// `pointer` is null, or valid for `'a`.
#[inline(always)]
pub(super) unsafe fn object<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    check_pointer(name, pointer)?;
    // SAFETY: not null, so valid.
    Ok(unsafe { &*pointer })
}

/// An empty array may be null.
///
/// # Safety
/// `pointer` is null, or points to `length` values that stay unchanged for `'a`.
#[inline(always)]
pub(super) unsafe fn array<'a, T>(name: &str, pointer: *const T, length: usize) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check_pointer(name, pointer)?;
    // SAFETY: not null, so valid.
    Ok(unsafe { slice::from_raw_parts(pointer, length) })
}

/// # Safety
/// `pointer` is null, or points to `length` values that nothing else uses for `'a`.
pub(super) unsafe fn array_mut<'a, T>(
    name: &str,
    pointer: *mut T,
    length: usize,
) -> Result<&'a mut [T]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check_pointer(name, pointer)?;
    // SAFETY: not null, so valid.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, length) })
}

/// Refuses a struct of a later version if it sets any byte past the first `known`.
///
/// # Safety
/// `pointer` points to `size` bytes.
pub(super) unsafe fn check_unknown<T>(
    name: &str,
    pointer: *const T,
    size: usize,
    known: usize,
) -> Result<()> {
    // SAFETY: the bytes from `known` to `size`, if any, are the caller's.
    let unknown = unsafe {
        array(
            name,
            pointer.cast::<u8>().wrapping_add(known),
            size.saturating_sub(known),
        )
    }?;
    if let Some(position) = unknown.iter().position(|&byte| byte != 0) {
        fail!(
            BadOption,
            "{name} has size {size} and sets byte {}, but pyraquad {} knows only the first {known}",
            known + position,
            env!("CARGO_PKG_VERSION")
        );
    }
    Ok(())
}

/// A struct of this version or a later one, whose fields are zero by default.
///
/// # Safety
/// `pointer` is null, or begins with its size. Zero is a value of every field, which those past that size get.
pub(super) unsafe fn versioned<T>(name: &str, pointer: *const T, first_size: usize) -> Result<T> {
    /// No version will be larger.
    const MOST: usize = 4096;
    // SAFETY: every version begins with its size.
    let size = *unsafe { object(name, pointer.cast::<usize>()) }?;
    if size != first_size && !(size_of::<T>()..=MOST).contains(&size) {
        fail!(
            BadOption,
            "{name}.size is {size}, and must be the size of the struct, {}",
            size_of::<T>()
        );
    }
    let mut known = MaybeUninit::<T>::zeroed();
    // SAFETY: it has that many bytes, which are the start of a `T`.
    unsafe {
        check_unknown(name, pointer, size, size_of::<T>())?;
        pointer
            .cast::<u8>()
            .copy_to_nonoverlapping(known.as_mut_ptr().cast(), size.min(size_of::<T>()));
        Ok(known.assume_init())
    }
}

/// A size between 0 and `limit`. Arrays are not touched before their lengths have passed here.
#[inline(always)]
pub(super) fn bounded<T>(name: &str, value: T, limit: usize) -> Result<usize>
where
    T: Copy + Display + TryInto<usize>,
{
    match value.try_into() {
        Ok(size) if size <= limit => Ok(size),
        Ok(_) => fail!(TooLarge, "{name} is {value}, and the limit is {limit}"),
        Err(_) => fail!(BadArgument, "{name} is {value}, and must not be negative"),
    }
}

/// The largest number of rows of `columns` doubles that an array can have.
pub(super) fn most_rows(columns: usize) -> usize {
    isize::MAX as usize / size_of::<f64>() / columns.max(1)
}

/// A place for a result. It holds the value for failure until [`Output::set`].
pub(super) struct Output<'a, T> {
    place: Option<&'a mut MaybeUninit<T>>,
    pointer: *mut T,
}

impl<T> Output<'_, T> {
    /// # Safety
    /// `pointer` is null, or may be written while the result lives.
    #[inline(always)]
    pub(super) unsafe fn new(pointer: *mut T, on_failure: T) -> Self {
        // SAFETY: aligned, and `as_mut` tests for null.
        let place = (pointer.is_aligned())
            .then(|| unsafe { pointer.cast::<MaybeUninit<T>>().as_mut() })
            .flatten();
        let mut output = Self { place, pointer };
        output.set(on_failure);
        output
    }

    /// Refuses null, which otherwise means that the caller does not want this result.
    #[inline(always)]
    pub(super) fn required(self, name: &str) -> Result<Self> {
        check_pointer(name, self.pointer)?;
        Ok(self)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, value: T) {
        if let Some(place) = &mut self.place {
            place.write(value);
        }
    }
}

/// The place for an object that the library lends.
///
/// # Safety
/// As [`Output::new`].
#[inline(always)]
pub(super) unsafe fn lent<'a, T>(
    name: &str,
    pointer: *mut *const T,
) -> Result<Output<'a, *const T>> {
    // SAFETY: the same contract.
    unsafe { Output::new(pointer, ptr::null()) }.required(name)
}

/// Hands the object that `make` returns to the caller, who gives it back to [`free`].
///
/// # Safety
/// As [`Output::new`].
pub(super) unsafe fn create<T>(
    name: &str,
    pointer: *mut *mut T,
    make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the same contract.
    let mut output = unsafe { Output::new(pointer, ptr::null_mut()) }.required(name)?;
    Budget::check_headroom(0)?;
    let value = make()?;
    // SAFETY: the size is not zero. `Box::new` would abort where this returns null.
    let home = unsafe { alloc::alloc(Layout::new::<T>()) }.cast::<T>();
    if home.is_null() {
        let message = "the system refused memory for a new object";
        return Err(Error::new(ErrorKind::OutOfMemory, message));
    }
    // SAFETY: just allocated for a `T`.
    unsafe { home.write(value) };
    output.set(home);
    Ok(())
}

/// # Safety
/// `pointer` is null, or came from [`create`] and is not used again.
pub(super) unsafe fn free<T>(pointer: *mut T) {
    if !pointer.is_null() {
        super::guard::guard(|| {
            // SAFETY: `create` allocates as a `Box` does.
            drop(unsafe { Box::from_raw(pointer) });
            Ok(())
        });
    }
}
