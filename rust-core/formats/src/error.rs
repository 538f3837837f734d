//! The one error type of every Mote crate.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of anything in Mote that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for programs. People read the [`Error`]'s message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value passed in is out of range.
    InvalidArgument,
    /// A handle names something that has been freed.
    StaleHandle,
    /// A file does not exist.
    NotFound,
    /// The operating system refused a read or a write.
    Io,
    /// A file or feature is of a kind that Mote does not handle.
    Unsupported,
    /// A file is truncated or damaged.
    Corrupt,
    /// A file can be read in more than one way, and an option must settle it.
    Ambiguous,
    /// The caller cancelled the work.
    Cancelled,
    /// There is no usable GPU, or it failed.
    Gpu,
    /// Memory ran out.
    OutOfMemory,
    /// A fault in Mote itself.
    Internal,
}

/// A failure that names the file, the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    path: Option<PathBuf>,
    cause: String,
    remedy: String,
}

impl Error {
    /// `cause` is a lower-case clause and `remedy` a sentence, both without a full stop.
    pub fn new(kind: ErrorKind, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { kind, path: None, cause: cause.into(), remedy: remedy.into() }
    }

    /// An [`ErrorKind::InvalidArgument`].
    pub fn invalid(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgument, cause, remedy)
    }

    /// An [`ErrorKind::Corrupt`], for which the remedy is always a good copy.
    #[doc(hidden)]
    pub fn corrupt(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Corrupt, cause, "Copy, download or export the file again")
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.path.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn cause(&self) -> &str {
        &self.cause
    }

    /// The file at fault, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind as Io;
        let (kind, remedy) = match error.kind() {
            Io::UnexpectedEof => return Self::corrupt("the file ends too early"),
            Io::NotFound => (ErrorKind::NotFound, "Check the path"),
            Io::PermissionDenied | Io::ReadOnlyFilesystem => {
                (ErrorKind::Io, "Check the permissions, or choose another folder")
            }
            Io::StorageFull | Io::QuotaExceeded | Io::FileTooLarge => {
                (ErrorKind::Io, "Free some disk space, or choose another disk")
            }
            Io::IsADirectory | Io::NotADirectory => (ErrorKind::Io, "Give the path of a file"),
            Io::OutOfMemory => (ErrorKind::OutOfMemory, "Close other programs and try again"),
            _ => (ErrorKind::Io, "Check the path and the disk, and try again"),
        };
        Self::new(kind, error.to_string(), remedy)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        write!(f, "{}. {}.", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}
