//! Faults in a text that do not stop it from being read.

use std::fmt;

use crate::error::Position;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The text begins with a UTF-8 mark, or is big-endian UTF-16. The engine understands neither.
    ByteOrderMark,
    /// A key or a value is not UTF-8, so some of its bytes were read as U+FFFD.
    Encoding,
    /// A quoted token runs past the end of its line, which usually means that a quote is missing.
    UnclosedQuote,
    /// The text ends inside a block.
    UnclosedBlock,
    /// A key is empty or has no value, which ends its block.
    IncompletePair,
    /// A brace or a word stands where it means nothing.
    StrayText,
    /// An included file was not found.
    MissingInclude,
}

/// Something odd that did not stop the work. A file gives at most one of each kind for its syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
    position: Option<Position>,
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Where the fault lies, if it is in the syntax. The message says so too.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    pub(crate) fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), position: None }
    }

    pub(crate) fn at(self, position: Position) -> Self {
        Self { position: Some(position), ..self }.within(position)
    }

    /// Puts `subject` before the message.
    pub(crate) fn within(self, subject: impl fmt::Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
