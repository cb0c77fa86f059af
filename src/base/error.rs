//! The one error type of the crate.

use std::borrow::Cow;

/// What went wrong. Each kind's number is its status in C; later releases may add kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(C)]
pub enum ErrorKind {
    /// A required pointer is null.
    NullPointer = 1,
    /// A count is negative, absurdly large, or does not fit the array it describes.
    InvalidCount = 2,
    /// A value is outside its range, and no more specific kind applies.
    InvalidArgument = 3,
    /// An edge's flag is not one of the edge classes.
    InvalidFlag = 4,
    /// One dof sits on two different edges.
    DuplicateDof = 5,
    /// A level below the finest one was never set.
    MissingLevel = 6,
    /// The finest level has deactivated edges, so a finer one is missing.
    DeactivatedOnLastLevel = 7,
    /// A result was asked for before it was computed.
    NotComputed = 8,
    /// An output buffer is too short.
    BufferTooSmall = 9,
    /// An allocation failed.
    OutOfMemory = 10,
    /// A result does not fit the integer type asked for.
    Overflow = 11,
    /// A face does not close, or names an edge that does not exist.
    InvalidFace = 12,
    /// A matrix is malformed, or not symmetric positive semi-definite.
    InvalidMatrix = 13,
    /// Rounding leaves the verdict open.
    Inconclusive = 14,
    /// The tree removes unknowns beyond the matrix's kernel.
    Excess = 15,
    /// The mesh is not exact, so its forests may leave zero modes.
    InexactMesh = 16,
    /// Knots, control points or interfaces do not describe a domain that can be meshed.
    InvalidGeometry = 17,
    /// A file's content is malformed.
    InvalidFile = 18,
    /// A file could not be read or written.
    Io = 19,
    /// The input is past a documented limit.
    LimitExceeded = 20,
    /// The source is not discretely divergence-free.
    IncompatibleSource = 21,
    /// A factorisation broke down or an iteration did not converge.
    SolverFailed = 22,
    /// The call is not available for this handle.
    Unsupported = 23,
    /// The ranks of a distributed gauge disagree, or could not exchange their data.
    RankMismatch = 24,
    /// A defect in this library.
    Internal = 25,
}

/// A failure: its [`ErrorKind`] and a message that names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
}

impl Error {
    /// The one error that takes no memory.
    pub(crate) const OUT_OF_MEMORY: Self =
        Self { kind: ErrorKind::OutOfMemory, message: Cow::Borrowed("out of memory") };

    /// An error of the given kind.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = Cow::Owned(message.into());
        Self { kind, message }
    }

    /// What went wrong, for programs.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The same error with `place` (a file, a line, a level) in front of its message.
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        if self == Self::OUT_OF_MEMORY {
            return self;
        }
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}

/// The result of every fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// An [`Error`] from a kind's name and format arguments.
macro_rules! error {
    ($kind:ident, $($format:tt)+) => {
        $crate::Error::new($crate::ErrorKind::$kind, format!($($format)+))
    };
}

/// Returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(error!($($error)+));
        }
    };
}
