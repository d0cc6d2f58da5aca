//! What went wrong, and the exit code.

use serde_json::{Value, json};
use texkit::ErrorKind;
use texkit_game::Error;

use crate::hints;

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

/// An error as the command reports it.
#[derive(Clone, Debug)]
pub struct Failure(pub Error);

impl Failure {
    /// For a request that cannot be met as given.
    pub fn usage(message: impl Into<String>) -> Self {
        texkit::Error::new(ErrorKind::Request, message).into()
    }

    /// For a panic.
    pub fn internal() -> Self {
        texkit::Error::new(ErrorKind::Invalid, "texkit broke down; set RUST_BACKTRACE=1 to see where").into()
    }

    /// Its message, with the options that would help.
    pub(crate) fn text(&self) -> String {
        hints::with_hint(&self.0, self.0.remedy())
    }

    /// The `error` of a JSON line.
    pub fn json(&self) -> Value {
        let mut error = json!({"kind": self.kind(), "message": self.text()});
        if let Some(field) = self.0.field() {
            error["field"] = field.into();
        }
        if let Some(offset) = self.0.offset() {
            error["offset"] = offset.into();
        }
        error
    }

    pub(crate) fn exit(&self) -> Exit {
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
