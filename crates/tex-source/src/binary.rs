//! Checked reads that models and maps share.

use nom::Parser;

use crate::error::{Error, ErrorKind, Result};

/// Windows' `MAX_PATH`, which bounds the engine's paths too.
const LONGEST_NAME: usize = 260;

/// The error of every nom parser here. They fail only for lack of bytes.
pub(crate) type Shortfall<'a> = nom::error::Error<&'a [u8]>;

/// Runs `parser` at `offset`. `what` names the structure for the error.
pub(crate) fn parse_at<'a, T>(
    bytes: &'a [u8],
    offset: usize,
    what: &str,
    mut parser: impl Parser<&'a [u8], Output = T, Error = Shortfall<'a>>,
) -> Result<T> {
    let parsed = bytes.get(offset..).and_then(|input| parser.parse(input).ok());
    parsed.map(|(_, value)| value).ok_or_else(|| cut_short(what, offset, bytes))
}

/// The NUL-ended name at `offset`.
pub(crate) fn name_at(bytes: &[u8], offset: usize, what: &str) -> Result<String> {
    let input = bytes.get(offset..).unwrap_or_default();
    match input.iter().take(LONGEST_NAME).position(|&byte| byte == 0) {
        Some(length) => Ok(String::from_utf8_lossy(&input[..length]).into_owned()),
        None if input.len() < LONGEST_NAME => Err(cut_short(what, offset, bytes)),
        None => Err(Error::new(
            ErrorKind::Invalid,
            format!("{what} at offset {offset} does not end within {LONGEST_NAME} bytes"),
        )),
    }
}

/// Refuses a count from a file before anything is allocated for it.
pub(crate) fn check_count(count: usize, limit: usize, what: &str) -> Result<usize> {
    if count > limit {
        return Err(Error::new(ErrorKind::Limit, format!("there are {count} {what}; the limit is {limit}")));
    }
    Ok(count)
}

fn cut_short(what: &str, offset: usize, bytes: &[u8]) -> Error {
    let message = format!("{what} at offset {offset} is cut short: the data ends at {}", bytes.len());
    Error::new(ErrorKind::Truncated, message)
}
