//! What went wrong, the way out, and the exit code.

use std::fmt;
use std::path::Path;
use std::process::ExitCode;

use texkit::{Error, ErrorKind};

use crate::hints;
use crate::text::shown;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// Some of several inputs failed, or two pictures differ.
    Partly = 1,
    Usage = 2,
    Damaged = 3,
    Unsupported = 4,
    Io = 5,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub error: Error,
    /// The file at fault, where that is not the input.
    about: Option<String>,
    hint: Option<String>,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Request, message).into()
    }

    pub fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Error::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", shown(path))).into()
    }

    #[must_use]
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    #[must_use]
    pub fn about(self, path: &Path) -> Self {
        Self { about: (self.error.kind() != ErrorKind::Io).then(|| shown(path)), ..self }
    }

    pub fn exit(&self) -> Exit {
        match self.error.kind() {
            ErrorKind::Request => Exit::Usage,
            ErrorKind::Unsupported | ErrorKind::Limit => Exit::Unsupported,
            ErrorKind::Io => Exit::Io,
            _ => Exit::Damaged,
        }
    }

    /// The kind's name in JSON.
    pub fn kind(&self) -> &'static str {
        match self.error.kind() {
            ErrorKind::NotThisFormat => "not_this_format",
            ErrorKind::Truncated => "truncated",
            ErrorKind::Unsupported => "unsupported",
            ErrorKind::Limit => "limit",
            ErrorKind::Request => "request",
            ErrorKind::Io => "io",
            _ => "invalid",
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { hint: error.remedy().and_then(hints::for_remedy).map(String::from), about: None, error }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.about.iter().try_for_each(|path| write!(f, "{path}: "))?;
        write!(f, "{}", self.error)?;
        self.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}
