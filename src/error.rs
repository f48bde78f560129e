//! Why a call failed.

use std::fmt;

/// The cause of a failure. The numbers are the C interface's statuses, and are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A required pointer is null.
    NullPointer = 1,
    /// No cell has this code or dimension.
    UnknownCell = 2,
    /// An option is unknown or has no meaning.
    BadOption = 3,
    /// Another argument has no meaning, such as an array of the wrong length.
    BadArgument = 4,
    /// One element has the same id twice.
    RepeatedId = 5,
    /// The shared ids are not a face of both elements.
    NotAFace = 6,
    /// One id stands at two positions.
    MovedVertex = 7,
    /// A coordinate or a kernel value is infinite or NaN, or a result would be.
    NotFinite = 8,
    /// An element has no volume, or is turned inside out in places.
    Degenerate = 9,
    /// The integral does not exist for this alpha.
    Divergent = 10,
    /// A size is past one of the stated limits.
    TooLarge = 11,
    /// The scheme's memory limit does not allow it.
    MemoryLimit = 12,
    /// The system refused memory.
    OutOfMemory = 13,
    /// A point of the list lies inside the hull of the others.
    NotConvex = 14,
    /// The singular set meets a face that has no singular vertex.
    BadSingularSet = 15,
    /// Two vertices with different ids coincide.
    UnmergedVertex = 16,
    /// The elements touch somewhere other than in a common face.
    HangingNode = 17,
    /// The elements overlap or cross.
    Overlap = 18,
    /// The same element was given twice under different ids.
    Duplicate = 19,
    /// The tolerance cannot be promised for this pair.
    ToleranceUnreachable = 20,
    /// The caller's kernel or map reported a failure.
    KernelFailed = 21,
    /// A fault in the library.
    Internal = 22,
    /// The caller's kernel is not as it was declared.
    WrongKernel = 23,
}

/// A cause, and a message that names the offending values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    /// Borrowed where building a message could itself fail for lack of memory.
    message: std::borrow::Cow<'static, str>,
}

/// The result of every call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<std::borrow::Cow<'static, str>>) -> Self {
        let message = message.into();
        Self { kind, message }
    }

    /// The same cause, with a message that begins by naming its subject.
    #[cold]
    pub(crate) fn about(self, subject: fmt::Arguments<'_>) -> Self {
        match self.kind {
            ErrorKind::OutOfMemory => self,
            kind => Self::new(kind, format!("{subject}: {self}")),
        }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause in words.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::new(ErrorKind::OutOfMemory, "the system refused more memory")
    }
}

/// Returns an error of the given kind with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::error::Error::new(
            $crate::error::ErrorKind::$kind,
            format!($($message)*),
        ))
    };
}
pub(crate) use fail;
