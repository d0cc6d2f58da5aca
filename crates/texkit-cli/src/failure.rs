//! What went wrong, and the exit code.

use std::process::ExitCode;

use texkit::ErrorKind;
use texkit_game::Error;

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
pub struct Failure(pub Error);

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        texkit::Error::new(ErrorKind::Request, message).into()
    }

    pub fn internal() -> Self {
        texkit::Error::new(ErrorKind::Invalid, "texkit broke down; set RUST_BACKTRACE=1 to see where").into()
    }

    pub fn exit(&self) -> Exit {
        match self.0.kind() {
            ErrorKind::Request => Exit::Usage,
            ErrorKind::Unsupported | ErrorKind::Limit => Exit::Unsupported,
            ErrorKind::Io => Exit::Io,
            _ => Exit::Damaged,
        }
    }

    /// The kind's name in JSON.
    pub fn kind(&self) -> &'static str {
        match self.0.kind() {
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

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}
