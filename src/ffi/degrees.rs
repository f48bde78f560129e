//! Fixed degrees from the digits wanted, written into an options struct of any size.

use std::mem::offset_of;

use super::guard::guard;
use super::options::{pyraquad_options, read};
use super::status::pyraquad_status;
use crate::error::fail;

/// Sets the radial, apex, angular and regular degrees of every contact, for the singularity and
/// alpha that are already set. On a mesh of well-shaped flat triangles, parallelograms or segments,
/// the near field then has a relative error of about 10^-digits or less, in the Frobenius norm. On
/// other shapes, and on solids, only a tolerance is safe.
///
/// digits is from 1 to 12. basis_degree is the total degree of the functions on one element: 1 for
/// linear and RWG functions, 2 for bilinear ones. wavenumber_width is the wavenumber times the
/// diameter of the largest element, from 0 to 10. No other field changes, and none after a failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_options_set_degrees(
    options: *mut pyraquad_options,
    digits: f64,
    basis_degree: i32,
    wavenumber_width: f64,
) -> pyraquad_status {
    guard(|| {
        // SAFETY: the C contract.
        let mut core = unsafe { read(options) }?;
        let Ok(basis_degree) = u32::try_from(basis_degree) else {
            fail!(
                BadArgument,
                "basis_degree is {basis_degree}, and must be 0 or more"
            );
        };
        core.set_degrees(digits, basis_degree, wavenumber_width)?;

        // SAFETY: every version begins with its size, which `read` has checked.
        let size = unsafe { options.cast::<usize>().read() };
        // A field that an older struct lacks falls back on the angular degree, which is no lower.
        let write = |offset: usize, degree: Option<u32>| {
            if offset + size_of::<i32>() <= size {
                let degree = degree.map_or(-1, |degree| degree as i32);
                // SAFETY: the offset is that of an `i32` within the caller's struct.
                unsafe { options.byte_add(offset).cast::<i32>().write(degree) };
            }
        };
        macro_rules! at {
            ($field:ident) => {
                offset_of!(pyraquad_options, $field)
            };
        }
        write(at!(radial_degree), core.degrees.radial);
        write(at!(apex_degree), core.degrees.apex);
        write(at!(angular_degree), core.degrees.angular);
        write(at!(regular_degree), core.regular_degree);
        for (dim, degrees) in core.contact_degrees.iter().enumerate() {
            let entry = dim * size_of::<i32>();
            write(at!(contact_radial_degree) + entry, degrees.radial);
            write(at!(contact_apex_degree) + entry, degrees.apex);
            write(at!(contact_angular_degree) + entry, degrees.angular);
        }
        Ok(())
    })
}
