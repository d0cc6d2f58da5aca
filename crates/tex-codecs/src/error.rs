//! Why a kernel refused its arguments.

use std::fmt;

/// Why a kernel refused its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A slice does not have the length that the stated size needs.
    #[non_exhaustive]
    Length {
        /// Which slice is wrong.
        buffer: &'static str,
        /// The number of elements that it should have.
        expected: u64,
        /// The number of elements that it has.
        found: u64,
    },
    /// A size or position breaks the stated rule.
    Geometry(&'static str),
    /// The data or the request is valid, but needs the named ability, which this build lacks.
    Unsupported(&'static str),
}

impl Error {
    pub(crate) fn check_length(buffer: &'static str, expected: u64, found: usize) -> Result<()> {
        let found = found as u64;
        if found == expected {
            return Ok(());
        }
        Err(Self::Length { buffer, expected, found })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { buffer, expected, found } => {
                write!(f, "expected {expected} {buffer}, found {found}")
            }
            Self::Geometry(rule) => f.write_str(rule),
            Self::Unsupported(what) => write!(f, "{what} is not supported"),
        }
    }
}

impl std::error::Error for Error {}

pub(crate) type Result<T> = std::result::Result<T, Error>;
