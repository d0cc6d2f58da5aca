//! The one error type, and warnings.

use std::sync::Arc;
use std::{fmt, io};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kinds of failure that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not an archive at all.
    NotThisFormat,
    /// The archive ends before something that it announces, or one of its parts is missing.
    Truncated,
    /// The archive contradicts its format or itself. A wrong checksum is of this kind.
    Invalid,
    /// The archive is valid, but uses something that this crate cannot handle, such as encryption.
    Unsupported,
    /// The archive asks for more than the [`Limits`](crate::Limits) allow.
    Limit,
    /// The request cannot be met as given: no such entry, or a kind that is not written that way.
    Request,
    /// Reading or writing failed.
    Io,
}

/// The choice that would let a refused request go ahead. A user interface can name its own option.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Raise the limit on the number of entries.
    RaiseEntryLimit,
    /// Raise the limit on the bytes of one entry.
    RaiseEntryBytesLimit,
    /// Raise the limit on the bytes of all entries together.
    RaiseTotalBytesLimit,
    /// Raise the limit on the bytes of a directory.
    RaiseDirectoryBytesLimit,
    /// Raise the limit on archives within archives.
    RaiseDepthLimit,
    /// Make a new archive of the changed files.
    WriteNewArchive,
    /// Write the changed files to a folder.
    WriteLooseFiles,
}

/// What went wrong.
///
/// The error of reading an entry does not repeat the entry's path, which the caller has. Messages
/// can quote names from the archive as they are, control characters included.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    remedy: Option<Remedy>,
    cause: Option<Arc<io::Error>>,
}

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The choice that would let the request go ahead.
    pub fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), remedy: None, cause: None }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Request, message)
    }

    /// `what` needs `length` bytes at `offset`, but the file ends at `end`.
    pub(crate) fn truncated(what: &str, offset: u64, length: u64, end: u64) -> Self {
        let message = format!(
            "{what} is past the end of the file: {length} bytes at offset {offset}, in a file of {end}"
        );
        Self::new(ErrorKind::Truncated, message)
    }

    /// Converts a decompressor's error. An error from the source that it reads keeps its own kind.
    pub(crate) fn from_decoder(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error: io::Error| {
            let (kind, fault) = match error.kind() {
                io::ErrorKind::UnexpectedEof => (ErrorKind::Truncated, "ends early"),
                io::ErrorKind::OutOfMemory => (ErrorKind::Limit, "needs too much memory"),
                _ => (ErrorKind::Invalid, "is damaged"),
            };
            Self::new(kind, format!("the compressed data {fault}: {error}")).with_cause(error)
        })
    }

    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    pub(crate) fn with_cause(mut self, cause: io::Error) -> Self {
        self.0.cause = Some(Arc::new(cause));
        self
    }

    /// Puts `subject` before the message, to say what failed.
    pub(crate) fn within(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}

/// An error of this crate that travelled through [`io::Read`] comes back as it was.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error
            .downcast()
            .unwrap_or_else(|error: io::Error| Self::new(ErrorKind::Io, error.to_string()).with_cause(error))
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Truncated => io::ErrorKind::UnexpectedEof,
            ErrorKind::NotThisFormat | ErrorKind::Invalid => io::ErrorKind::InvalidData,
            ErrorKind::Unsupported => io::ErrorKind::Unsupported,
            ErrorKind::Request => io::ErrorKind::InvalidInput,
            ErrorKind::Limit => io::ErrorKind::Other,
            ErrorKind::Io => error.0.cause.as_ref().map_or(io::ErrorKind::Other, |cause| cause.kind()),
        };
        Self::new(kind, error)
    }
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Several entries have one path, so all but the last are listed under another.
    DuplicatePath,
    /// A name is neither UTF-8 nor in the chosen encoding, so its bytes are listed as `%XX`.
    NameEncoding,
    /// An entry has no contents to list, or is a link that is listed as a file.
    SpecialEntry,
    /// The directory does not match its checksum, so names may be wrong.
    DirectoryChecksum,
    /// The file has other data before or after the archive.
    UnreadData,
    /// The archive belongs to Source 2 or Godot 2, whose textures are not VTF or STEX files.
    OtherEngine,
    /// Paths were written in lower case, because the game finds no others.
    LoweredPath,
    /// The game may refuse what was written.
    GameMayRefuse,
    /// The signature of an executable or a VPK was removed, because it no longer holds.
    SignatureRemoved,
}

/// Something odd that did not stop the work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// One warning for all `paths` that share a `fault`, so that a large archive does not give thousands.
    pub(crate) fn for_paths(
        kind: WarningKind,
        fault: &str,
        paths: impl IntoIterator<Item: fmt::Display>,
    ) -> Option<Self> {
        let mut paths = paths.into_iter();
        let first = paths.next()?;
        Some(match paths.count() {
            0 => Self::new(kind, format!("{fault}: {first}")),
            others => Self::new(kind, format!("{fault}: {first} and {others} more")),
        })
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
