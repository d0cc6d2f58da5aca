//! Why a job or one of its inputs failed.

use std::fmt;
use std::path::Path;

use texkit::ErrorKind;

use super::remedy::{Choice, Remedy};
use super::text::shown;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and the way out if there is one.
///
/// The message may hold text from files and file names, control characters included.
#[derive(Clone, Debug)]
pub struct Error {
    cause: texkit::Error,
    /// A way out that needs no option, and so belongs in the message.
    advice: Option<String>,
    remedy: Option<Remedy>,
    /// The input that is at fault, if that is the second of two that a task has.
    pub(super) owner: Option<Box<Path>>,
}

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind()
    }

    /// The name of the header field at fault.
    pub fn field(&self) -> Option<&str> {
        self.cause.field()
    }

    /// Where the fault lies, in bytes from the start of the file.
    pub fn offset(&self) -> Option<u64> {
        self.cause.offset()
    }

    /// The choice that would let the request go ahead.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        texkit::Error::new(kind, message).into()
    }

    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Request, message)
    }

    /// For a choice that applies only to something else.
    pub(crate) fn misplaced(choice: Choice, applies_to: &str) -> Self {
        Self::request(format!("{} applies only to {applies_to}", choice.noun()))
            .with_remedy(Remedy::Omit(choice))
    }

    pub(crate) fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", shown(path)))
    }

    /// The error that a reader of an archive's entry has put inside `error`.
    pub(crate) fn carried_by(error: &std::io::Error) -> Option<Self> {
        let inner = error.get_ref()?;
        inner
            .downcast_ref::<Self>()
            .cloned()
            .or_else(|| inner.downcast_ref::<tex_archive::Error>().cloned().map(Self::from))
    }

    #[must_use]
    pub(crate) fn with_remedy(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    #[must_use]
    pub(crate) fn with_advice(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }

    #[must_use]
    pub(crate) fn belonging_to(self, path: &Path) -> Self {
        Self { owner: Some(path.into()), ..self }
    }

    /// Names the file at fault, where that is not the input. An error of I/O names it already.
    #[must_use]
    pub(crate) fn about(self, path: &Path) -> Self {
        match self.kind() {
            ErrorKind::Io => self,
            _ => Self { cause: self.cause.within(shown(path)), ..self },
        }
    }
}

impl From<texkit::Error> for Error {
    fn from(cause: texkit::Error) -> Self {
        Self { remedy: cause.remedy().map(Remedy::Texture), advice: None, owner: None, cause }
    }
}

impl From<tex_archive::Error> for Error {
    fn from(error: tex_archive::Error) -> Self {
        let kind = match error.kind() {
            tex_archive::ErrorKind::NotThisFormat => ErrorKind::NotThisFormat,
            tex_archive::ErrorKind::Truncated => ErrorKind::Truncated,
            tex_archive::ErrorKind::Unsupported => ErrorKind::Unsupported,
            tex_archive::ErrorKind::Limit => ErrorKind::Limit,
            tex_archive::ErrorKind::Request => ErrorKind::Request,
            tex_archive::ErrorKind::Io => ErrorKind::Io,
            _ => ErrorKind::Invalid,
        };
        Self::new(kind, error.to_string()).with_remedy(error.remedy().map(Remedy::Archive))
    }
}

impl From<tex_source::Error> for Error {
    fn from(error: tex_source::Error) -> Self {
        let kind = match error.kind() {
            tex_source::ErrorKind::NotThisFormat => ErrorKind::NotThisFormat,
            tex_source::ErrorKind::Truncated => ErrorKind::Truncated,
            tex_source::ErrorKind::Unsupported => ErrorKind::Unsupported,
            tex_source::ErrorKind::Limit => ErrorKind::Limit,
            tex_source::ErrorKind::Request => ErrorKind::Request,
            tex_source::ErrorKind::Io => ErrorKind::Io,
            _ => ErrorKind::Invalid,
        };
        Self::new(kind, error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.cause)?;
        self.advice.iter().try_for_each(|advice| write!(f, "; {advice}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.source()
    }
}
