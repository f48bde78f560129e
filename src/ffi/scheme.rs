//! Schemes.

use super::arguments::{Output, create, free, object};
use super::guard::guard;
use super::options::{self, pyraquad_options};
use super::status::pyraquad_status;
use crate::{Result, Scheme};

/// Fixed options plus the cache of their rules. Any number of threads may share one.
pub struct pyraquad_scheme(Scheme);

/// The argument `scheme`.
///
/// # Safety
/// The C contract.
#[inline(always)]
pub(super) unsafe fn scheme_of<'a>(scheme: *const pyraquad_scheme) -> Result<&'a Scheme> {
    // SAFETY: the same contract.
    Ok(&unsafe { object("scheme", scheme) }?.0)
}

/// Checks and copies the options. Rules are built when they are first asked for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_scheme_new(
    options: *const pyraquad_options,
    scheme: *mut *mut pyraquad_scheme,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        create("scheme", scheme, || {
            Scheme::new(options::read(options)?).map(pyraquad_scheme)
        })
    })
}

/// Frees a scheme with its rules and bases. Free its streams first. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_scheme_free(scheme: *mut pyraquad_scheme) {
    // SAFETY: the C contract.
    unsafe { free(scheme) }
}

/// What the cache holds: contact types, rules, and the bytes that count against memory_limit.
/// Any output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_scheme_statistics(
    scheme: *const pyraquad_scheme,
    types: *mut usize,
    rules: *mut usize,
    bytes: *mut usize,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let [mut types, mut rules, mut bytes] = [types, rules, bytes].map(|to| Output::new(to, 0));
        let statistics = scheme_of(scheme)?.statistics();
        types.set(statistics.types);
        rules.set(statistics.rules);
        bytes.set(statistics.bytes);
        Ok(())
    })
}
