//! The options struct, which callers built against other versions pass at other sizes.

use std::mem::offset_of;
use std::ptr;

use super::arguments::{check_pointer, check_unknown, object};
use super::guard::guard;
use super::status::pyraquad_status;
use crate::error::fail;
use crate::{
    Contacts, Convention, Decomposition, Degrees, Options, Result, SimplexFamily, Singularity,
};

/// singularity, the default: every integrable whole power of |x-y| at once, as Sauter-Schwab.
pub const PYRAQUAD_WHOLE_POWERS: i32 = 0;
/// singularity: |x-y|^-alpha, and powers weaker by a whole number. A tolerance covers alpha and
/// alpha - 1.
pub const PYRAQUAD_POWER: i32 = 1;
/// singularity: f + g log|x-y|, passed unsplit.
pub const PYRAQUAD_LOG: i32 = 2;

/// convention, the default: the vertex orders and reference cells of Basix.
pub const PYRAQUAD_BASIX: i32 = 0;
/// convention: those of VTK.
pub const PYRAQUAD_VTK: i32 = 1;
/// convention: those of Gmsh.
pub const PYRAQUAD_GMSH: i32 = 2;

/// simplex_family and decomposition, the default: whichever has the fewest points.
pub const PYRAQUAD_FEWEST: i32 = 0;
/// simplex_family: collapsed Gauss-Jacobi rules on all simplices.
pub const PYRAQUAD_COLLAPSED: i32 = 1;
/// decomposition: the pyramidal one on product cells too, in place of relative coordinates.
pub const PYRAQUAD_PYRAMIDAL: i32 = 2;

/// contacts, the default: equal ids make a common face, and the elements must meet nowhere else.
pub const PYRAQUAD_BY_IDS: i32 = 0;
/// contacts: any two elements, however they meet. Their coordinates decide, and their ids may be null.
pub const PYRAQUAD_BY_GEOMETRY: i32 = 1;

/// What a scheme integrates, and how well. Call pyraquad_options_init, then change fields.
#[repr(C)]
pub struct pyraquad_options {
    /// Set by pyraquad_options_init: fields are only ever appended.
    pub size: usize,
    /// PYRAQUAD_WHOLE_POWERS, PYRAQUAD_POWER or PYRAQUAD_LOG.
    pub singularity: i32,
    /// The exponent of PYRAQUAD_POWER; otherwise ignored.
    pub alpha: f64,
    /// Of exactness for the integrand's smooth factor, in all three directions.
    pub degree: i32,
    /// From the apex to the base, where |x-y| grows. Negative: use degree.
    pub radial_degree: i32,
    /// Along the common face, where x - y is constant. Negative: use degree.
    pub apex_degree: i32,
    /// Over the base, where x - y turns. Negative: use degree.
    pub angular_degree: i32,
    /// Positive: calls that are given geometry pick degrees and subdivide by themselves; calls
    /// on reference cells ignore it. Zero: use the degrees.
    pub tolerance: f64,
    /// With tolerance: the degree of the basis functions on each element.
    pub basis_degree: i32,
    /// With tolerance: the kernel's smooth factor varies as exp(i * wavenumber * |x-y|).
    pub wavenumber: f64,
    /// In bytes. It bounds the scheme's cache, and each workspace that is used with the scheme.
    pub memory_limit: u64,
    /// PYRAQUAD_BASIX, PYRAQUAD_VTK or PYRAQUAD_GMSH.
    pub convention: i32,
    /// PYRAQUAD_FEWEST or PYRAQUAD_COLLAPSED.
    pub simplex_family: i32,
    /// PYRAQUAD_FEWEST or PYRAQUAD_PYRAMIDAL.
    pub decomposition: i32,
    /// 1 promises k(t z) = t^-alpha k(z), so that reduced rules sum the radial direction too.
    /// Needs PYRAQUAD_POWER. Default 0.
    pub homogeneous: i32,
    /// For pairs that do not touch. Negative: use the angular degree.
    pub regular_degree: i32,
    /// By the dimension of the common face. Negative: use radial_degree.
    pub contact_radial_degree: [i32; 7],
    /// The same for apex_degree.
    pub contact_apex_degree: [i32; 7],
    /// The same for angular_degree.
    pub contact_angular_degree: [i32; 7],
    /// PYRAQUAD_BY_IDS or PYRAQUAD_BY_GEOMETRY. Calls on reference cells and the *_pieces calls
    /// always go by ids.
    pub contacts: i32,
    /// 1: where the integral of PYRAQUAD_POWER diverges, give its finite part. |x-y| < eps is left out, and the terms in
    /// powers and the logarithm of eps are dropped. Default 0.
    pub finite_part: i32,
    /// With tolerance: the kernel also falls as exp(-decay * |x-y|).
    pub decay: f64,
}

const SIZE: usize = size_of::<pyraquad_options>();

/// The shortest struct ends with the degrees.
const MIN_SIZE: usize = offset_of!(pyraquad_options, tolerance);
/// Anything longer is taken for a struct that was never initialised.
const MAX_SIZE: usize = 4096;

// Appended fields leave no padding: a later field could lie there without changing the size.
// So an option of four bytes comes with a `reserved` field, which is refused unless zero.
// An appended field must also take zero for its default, which is what an older library writes.
const _: () = assert!(
    SIZE == offset_of!(pyraquad_options, wavenumber) + 3 * 8 + (7 + 3 * 7) * size_of::<i32>()
);

/// Fills in the defaults: pyraquad_options_init(&options, sizeof options). The size lets a program
/// and a library of different versions work together: fields that the program lacks keep their
/// defaults, and fields that the library lacks must stay zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_options_init(
    options: *mut pyraquad_options,
    size: usize,
) -> pyraquad_status {
    guard(|| {
        check_pointer("options", options)?;
        check_size(size)?;
        let defaults = defaults(size);
        let bytes = options.cast::<u8>();
        // SAFETY: the caller's struct has `size` bytes, and ours has `SIZE`.
        unsafe {
            bytes.write_bytes(0, size);
            bytes.copy_from_nonoverlapping(ptr::from_ref(&defaults).cast(), size.min(SIZE));
        }
        Ok(())
    })
}

fn check_size(size: usize) -> Result<()> {
    let step = align_of::<pyraquad_options>();
    if !(MIN_SIZE..=MAX_SIZE).contains(&size) || !size.is_multiple_of(step) {
        fail!(
            BadOption,
            "no version of pyraquad_options has size {size} (this one has {SIZE}): \
             call pyraquad_options_init(&options, sizeof options) first"
        );
    }
    Ok(())
}

fn defaults(size: usize) -> pyraquad_options {
    let core = Options::default();
    pyraquad_options {
        size,
        singularity: PYRAQUAD_WHOLE_POWERS,
        alpha: 1.0,
        degree: core.degree as i32,
        radial_degree: -1,
        apex_degree: -1,
        angular_degree: -1,
        tolerance: 0.0,
        basis_degree: core.basis_degree as i32,
        wavenumber: core.wavenumber,
        memory_limit: core.memory_limit as u64,
        convention: PYRAQUAD_BASIX,
        simplex_family: PYRAQUAD_FEWEST,
        decomposition: PYRAQUAD_FEWEST,
        homogeneous: 0,
        regular_degree: -1,
        contact_radial_degree: [-1; 7],
        contact_apex_degree: [-1; 7],
        contact_angular_degree: [-1; 7],
        contacts: PYRAQUAD_BY_IDS,
        finite_part: 0,
        decay: 0.0,
    }
}

/// Reads a struct of any version.
///
/// # Safety
/// `options` is null, or has as many bytes as its first field says.
pub(super) unsafe fn read(options: *const pyraquad_options) -> Result<Options> {
    // SAFETY: every version begins with its size.
    let size = *unsafe { object("options", options.cast::<usize>()) }?;
    check_size(size)?;
    let bytes = options.cast::<u8>();
    // SAFETY: it has that many bytes.
    unsafe { check_unknown("options", options, size, SIZE) }?;
    let mut known = defaults(size);
    // SAFETY: both structs have this many bytes, and any bytes make a valid field.
    unsafe { bytes.copy_to_nonoverlapping(ptr::from_mut(&mut known).cast(), size.min(SIZE)) };
    convert(&known)
}

fn convert(given: &pyraquad_options) -> Result<Options> {
    let degrees = |radial: i32, apex: i32, angular: i32| Degrees {
        radial: radial.try_into().ok(),
        apex: apex.try_into().ok(),
        angular: angular.try_into().ok(),
    };
    Ok(Options {
        singularity: singularity_of(given.singularity, given.alpha)?,
        degree: not_negative("degree", given.degree)?,
        degrees: degrees(given.radial_degree, given.apex_degree, given.angular_degree),
        contact_degrees: std::array::from_fn(|dim| {
            degrees(
                given.contact_radial_degree[dim],
                given.contact_apex_degree[dim],
                given.contact_angular_degree[dim],
            )
        }),
        regular_degree: given.regular_degree.try_into().ok(),
        tolerance: (given.tolerance != 0.0).then_some(given.tolerance),
        basis_degree: not_negative("basis_degree", given.basis_degree)?,
        wavenumber: given.wavenumber,
        decay: given.decay,
        finite_part: flag("finite_part", given.finite_part)?,
        homogeneous: flag("homogeneous", given.homogeneous)?,
        convention: convention_of(given.convention)?,
        simplex_family: match given.simplex_family {
            PYRAQUAD_FEWEST => SimplexFamily::Fewest,
            PYRAQUAD_COLLAPSED => SimplexFamily::Collapsed,
            other => unknown(
                "simplex_family",
                other,
                "PYRAQUAD_FEWEST or PYRAQUAD_COLLAPSED",
            )?,
        },
        decomposition: match given.decomposition {
            PYRAQUAD_FEWEST => Decomposition::Fewest,
            PYRAQUAD_PYRAMIDAL => Decomposition::Pyramidal,
            other => unknown(
                "decomposition",
                other,
                "PYRAQUAD_FEWEST or PYRAQUAD_PYRAMIDAL",
            )?,
        },
        memory_limit: given.memory_limit.try_into().unwrap_or(usize::MAX),
        contacts: match given.contacts {
            PYRAQUAD_BY_IDS => Contacts::ByIds,
            PYRAQUAD_BY_GEOMETRY => Contacts::ByGeometry,
            other => unknown("contacts", other, "PYRAQUAD_BY_IDS or PYRAQUAD_BY_GEOMETRY")?,
        },
    })
}

pub(super) fn singularity_of(code: i32, alpha: f64) -> Result<Singularity> {
    match code {
        PYRAQUAD_WHOLE_POWERS => Ok(Singularity::WholePowers),
        PYRAQUAD_POWER => Ok(Singularity::Power(alpha)),
        PYRAQUAD_LOG => Ok(Singularity::Log),
        other => unknown(
            "singularity",
            other,
            "PYRAQUAD_WHOLE_POWERS, PYRAQUAD_POWER or PYRAQUAD_LOG",
        ),
    }
}

pub(super) fn flag(name: &str, value: i32) -> Result<bool> {
    match value {
        0 | 1 => Ok(value == 1),
        other => unknown(name, other, "0 or 1"),
    }
}

pub(super) fn convention_of(code: i32) -> Result<Convention> {
    match code {
        PYRAQUAD_BASIX => Ok(Convention::Basix),
        PYRAQUAD_VTK => Ok(Convention::Vtk),
        PYRAQUAD_GMSH => Ok(Convention::Gmsh),
        other => unknown(
            "convention",
            other,
            "PYRAQUAD_BASIX, PYRAQUAD_VTK or PYRAQUAD_GMSH",
        ),
    }
}

fn not_negative(name: &str, value: i32) -> Result<u32> {
    u32::try_from(value).or_else(|_| unknown(name, value, "0 or more"))
}

fn unknown<T>(name: &str, value: i32, known: &str) -> Result<T> {
    fail!(BadOption, "{name} is {value}, and must be {known}")
}
