//! Statuses.

use crate::ErrorKind;

/// PYRAQUAD_OK or a PYRAQUAD_ERROR_*: one number per cause, never reused. More may be added.
pub type pyraquad_status = i32;

/// The call succeeded.
pub const PYRAQUAD_OK: pyraquad_status = 0;
/// A required pointer is null.
pub const PYRAQUAD_ERROR_NULL_POINTER: pyraquad_status = 1;
/// No cell has this code or dimension.
pub const PYRAQUAD_ERROR_UNKNOWN_CELL: pyraquad_status = 2;
/// An option is unknown or has no meaning.
pub const PYRAQUAD_ERROR_BAD_OPTION: pyraquad_status = 3;
/// Another argument has no meaning, such as a negative size.
pub const PYRAQUAD_ERROR_BAD_ARGUMENT: pyraquad_status = 4;
/// One element has the same id twice.
pub const PYRAQUAD_ERROR_REPEATED_ID: pyraquad_status = 5;
/// The shared ids are not a face of both elements.
pub const PYRAQUAD_ERROR_NOT_A_FACE: pyraquad_status = 6;
/// One id stands at two positions.
pub const PYRAQUAD_ERROR_MOVED_VERTEX: pyraquad_status = 7;
/// A coordinate or a kernel value is infinite or NaN, or a result would be.
pub const PYRAQUAD_ERROR_NOT_FINITE: pyraquad_status = 8;
/// An element has no volume, or is turned inside out in places.
pub const PYRAQUAD_ERROR_DEGENERATE: pyraquad_status = 9;
/// The integral does not exist for this alpha.
pub const PYRAQUAD_ERROR_DIVERGENT: pyraquad_status = 10;
/// A size is past one of the stated limits.
pub const PYRAQUAD_ERROR_TOO_LARGE: pyraquad_status = 11;
/// The scheme's memory limit does not allow it. A stream may.
pub const PYRAQUAD_ERROR_MEMORY_LIMIT: pyraquad_status = 12;
/// The system refused memory.
pub const PYRAQUAD_ERROR_OUT_OF_MEMORY: pyraquad_status = 13;
/// A point of the list lies inside the hull of the others.
pub const PYRAQUAD_ERROR_NOT_CONVEX: pyraquad_status = 14;
/// The singular set meets a face that has no singular vertex.
pub const PYRAQUAD_ERROR_BAD_SINGULAR_SET: pyraquad_status = 15;
/// Two vertices with different ids coincide.
pub const PYRAQUAD_ERROR_UNMERGED_VERTEX: pyraquad_status = 16;
/// The elements touch somewhere other than in a common face.
pub const PYRAQUAD_ERROR_HANGING_NODE: pyraquad_status = 17;
/// The elements overlap or cross.
pub const PYRAQUAD_ERROR_OVERLAP: pyraquad_status = 18;
/// The same element was given twice under different ids.
pub const PYRAQUAD_ERROR_DUPLICATE: pyraquad_status = 19;
/// The tolerance cannot be promised for this pair.
pub const PYRAQUAD_ERROR_TOLERANCE_UNREACHABLE: pyraquad_status = 20;
/// The caller's kernel reported a failure.
pub const PYRAQUAD_ERROR_KERNEL_FAILED: pyraquad_status = 21;
/// A fault in the library.
pub const PYRAQUAD_ERROR_INTERNAL: pyraquad_status = 22;
/// The caller's kernel is not as it was declared.
pub const PYRAQUAD_ERROR_WRONG_KERNEL: pyraquad_status = 23;

/// Spelled out, so that a new cause does not compile without its constant.
pub(super) fn status_of(kind: ErrorKind) -> pyraquad_status {
    match kind {
        ErrorKind::NullPointer => PYRAQUAD_ERROR_NULL_POINTER,
        ErrorKind::UnknownCell => PYRAQUAD_ERROR_UNKNOWN_CELL,
        ErrorKind::BadOption => PYRAQUAD_ERROR_BAD_OPTION,
        ErrorKind::BadArgument => PYRAQUAD_ERROR_BAD_ARGUMENT,
        ErrorKind::RepeatedId => PYRAQUAD_ERROR_REPEATED_ID,
        ErrorKind::NotAFace => PYRAQUAD_ERROR_NOT_A_FACE,
        ErrorKind::MovedVertex => PYRAQUAD_ERROR_MOVED_VERTEX,
        ErrorKind::NotFinite => PYRAQUAD_ERROR_NOT_FINITE,
        ErrorKind::Degenerate => PYRAQUAD_ERROR_DEGENERATE,
        ErrorKind::Divergent => PYRAQUAD_ERROR_DIVERGENT,
        ErrorKind::TooLarge => PYRAQUAD_ERROR_TOO_LARGE,
        ErrorKind::MemoryLimit => PYRAQUAD_ERROR_MEMORY_LIMIT,
        ErrorKind::OutOfMemory => PYRAQUAD_ERROR_OUT_OF_MEMORY,
        ErrorKind::NotConvex => PYRAQUAD_ERROR_NOT_CONVEX,
        ErrorKind::BadSingularSet => PYRAQUAD_ERROR_BAD_SINGULAR_SET,
        ErrorKind::UnmergedVertex => PYRAQUAD_ERROR_UNMERGED_VERTEX,
        ErrorKind::HangingNode => PYRAQUAD_ERROR_HANGING_NODE,
        ErrorKind::Overlap => PYRAQUAD_ERROR_OVERLAP,
        ErrorKind::Duplicate => PYRAQUAD_ERROR_DUPLICATE,
        ErrorKind::ToleranceUnreachable => PYRAQUAD_ERROR_TOLERANCE_UNREACHABLE,
        ErrorKind::KernelFailed => PYRAQUAD_ERROR_KERNEL_FAILED,
        ErrorKind::Internal => PYRAQUAD_ERROR_INTERNAL,
        ErrorKind::WrongKernel => PYRAQUAD_ERROR_WRONG_KERNEL,
    }
}
