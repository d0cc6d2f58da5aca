//! The one error type.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

/// The result of anything in texkit that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kinds of failure that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not in this format at all.
    NotThisFormat,
    /// The file ends before something that it announces.
    Truncated,
    /// The file contradicts its format or itself.
    Invalid,
    /// The file is valid, but uses something that texkit cannot handle.
    Unsupported,
    /// The file asks for more than the [`Limits`](crate::Limits) allow.
    Limit,
    /// The request cannot be met as given: no such surface, a wrong size, data would be lost.
    Request,
    /// Reading or writing failed.
    Io,
}

/// The choice that would let a refused request go ahead, or avoid a warning. A user interface can name its own option.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Give the texture another size.
    Resize,
    /// Choose another pixel format.
    ChooseFormat,
    /// Choose another number of mip levels.
    ChooseMips,
    /// Choose another version of the container.
    ChooseVersion,
    /// Choose another way of storing the texels, such as the tiling or the payload.
    ChooseStorage,
    /// Take one layer, face, slice or texture, or allow the loss of the others.
    ChoosePart,
    /// Allow the loss.
    AllowLoss,
    /// Raise the limit on one buffer.
    RaiseBufferLimit,
    /// Raise the limit on the number of surfaces.
    RaiseSurfaceLimit,
    /// Raise the limit on the pixels of a whole file.
    RaisePixelLimit,
    /// Map signed values to a picture's range, and back.
    ShiftSigned,
    /// Say that the colour is premultiplied by alpha, so that it is made straight.
    Straighten,
    /// Choose an exposure for light that is stored as integers.
    ChooseExposure,
    /// Take 16-bit integers for light in 4.12 fixed point, as the game does.
    UseIntegerHdr,
    /// Store whole blocks, and keep the size at which the texture is shown.
    Pad,
    /// Keep the palette, and give new pixels its nearest colours.
    KeepPalette,
}

/// What went wrong, and where in the file if that is known.
///
/// The message is complete: it quotes the [`source`](std::error::Error::source), if there is one.
///
/// ```
/// use tex_core::{ErrorKind, Limits, Remedy};
///
/// let error = Limits::default().check_buffer(1 << 40).unwrap_err();
/// assert_eq!((error.kind(), error.remedy()), (ErrorKind::Limit, Some(Remedy::RaiseBufferLimit)));
///
/// // `?` also works in a function that returns `std::io::Result`.
/// let error = std::io::Error::from(error);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    field: Option<&'static str>,
    offset: Option<u64>,
    remedy: Option<Remedy>,
    source: Source,
}

/// The error of another library that caused one of ours. It is only ever read, so a panic cannot
/// leave it half changed.
#[derive(Debug, Default)]
struct Source(Option<AssertUnwindSafe<Arc<dyn std::error::Error + Send + Sync>>>);

impl Clone for Source {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|source| AssertUnwindSafe(Arc::clone(source))))
    }
}

/// Sources cannot be compared, and the message already quotes them.
impl PartialEq for Source {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Source {}

impl Error {
    /// An error of `kind` that prints as `message`.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, source) = (message.into(), Source::default());
        Self(Box::new(Details { kind, message, field: None, offset: None, remedy: None, source }))
    }

    /// Keeps the error that caused this one, for [`source`](std::error::Error::source). The message stays as it is.
    #[must_use]
    pub fn with_source(mut self, source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        self.0.source = Source(Some(AssertUnwindSafe(source.into().into())));
        self
    }

    /// Names the choice that would let the request go ahead.
    #[must_use]
    pub fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    /// Puts `part` before the message, to say which part of the file failed.
    #[must_use]
    pub fn within(mut self, part: impl fmt::Display) -> Self {
        self.0.message = format!("{part}: {}", self.0.message);
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the header field at fault.
    pub fn field(&self) -> Option<&str> {
        self.0.field
    }

    /// Where the fault lies, in bytes from the start of the file.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The choice that would let the request go ahead.
    pub fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }
}

/// Constructors for containers. Like [`crate::backend`], they are outside the compatibility promise.
#[doc(hidden)]
impl Error {
    pub fn not_this_format(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotThisFormat, message)
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub fn request(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Request, message)
    }

    /// `what` needs `length` bytes at `offset`, but the file ends at `end`.
    pub fn truncated(what: impl fmt::Display, offset: u64, length: u64, end: usize) -> Self {
        // Sizes saturate, so this one stands for anything larger.
        let length = if length == u64::MAX { "over 2^64".into() } else { length.to_string() };
        let message = format!("{what} needs {length} bytes at offset {offset}, but the file ends at {end}");
        Self::new(ErrorKind::Truncated, message).at(offset)
    }

    /// Header field `field` at `offset` holds `found`, where the format wants `expected`.
    pub fn bad_field(
        field: &'static str,
        offset: u64,
        expected: impl fmt::Display,
        found: impl fmt::Display,
    ) -> Self {
        Self::invalid(format!("{field} at offset {offset} is {found}, expected {expected}"))
            .in_field(field, offset)
    }

    #[must_use]
    pub fn at(mut self, offset: u64) -> Self {
        self.0.offset = Some(offset);
        self
    }

    #[must_use]
    pub fn in_field(mut self, field: &'static str, offset: u64) -> Self {
        self.0.field = Some(field);
        self.at(offset)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.0.source.0.as_ref()?.0)
    }
}

impl From<tex_codecs::Error> for Error {
    fn from(error: tex_codecs::Error) -> Self {
        match error {
            tex_codecs::Error::Unsupported(_) => Self::unsupported(error.to_string()),
            _ => Self::request(error.to_string()),
        }
        .with_source(error)
    }
}

/// Lets a builder take both the pictures that always convert and those that may be refused.
impl From<std::convert::Infallible> for Error {
    fn from(never: std::convert::Infallible) -> Self {
        match never {}
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string()).with_source(error)
    }
}

/// Takes the nearest kind, or that of the failed read or write. [`io::Error::downcast`] gives the error back.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let cause = std::error::Error::source(&error).and_then(|source| source.downcast_ref::<Self>());
        let kind = match error.kind() {
            ErrorKind::NotThisFormat | ErrorKind::Invalid => io::ErrorKind::InvalidData,
            ErrorKind::Truncated => io::ErrorKind::UnexpectedEof,
            ErrorKind::Unsupported => io::ErrorKind::Unsupported,
            ErrorKind::Limit => io::ErrorKind::QuotaExceeded,
            ErrorKind::Request => io::ErrorKind::InvalidInput,
            ErrorKind::Io => cause.map_or(io::ErrorKind::Other, Self::kind),
        };
        Self::new(kind, error)
    }
}
