//! The one error type.

use std::{fmt, io};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kinds of failure that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are another kind of file.
    NotThisFormat,
    /// The file ends before something that it announces.
    Truncated,
    /// The file contradicts its format or itself.
    Invalid,
    /// The file is of a version or a platform that this crate cannot read.
    Unsupported,
    /// The file passes a limit on size, depth or count. The message states the limit.
    Limit,
    /// The given text cannot be written to a material.
    Request,
    /// The reader failed.
    Io,
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    line: usize,
    column: usize,
}

impl Position {
    /// The line, from 1.
    pub fn line(self) -> usize {
        self.line
    }

    /// The character in the line, from 1.
    pub fn column(self) -> usize {
        self.column
    }

    /// The place that follows `text`.
    pub(crate) fn after(text: &str) -> Self {
        Self {
            line: text.matches('\n').count() + 1,
            column: text.chars().rev().take_while(|&character| character != '\n').count() + 1,
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// What went wrong.
///
/// The message names a file only if it is an included one, since the caller knows the other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    position: Option<Position>,
}

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where the fault lies, if it is in the syntax of a text. The message says so too.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), position: None }))
    }

    pub(crate) fn at(mut self, position: Position) -> Self {
        self.0.position = Some(position);
        self.within(position)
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

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string())
    }
}
