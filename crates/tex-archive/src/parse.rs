//! Runs nom's parsers on a [`Source`], and writes what they read.

use nom::bytes::complete::{tag, take, take_till};
use nom::sequence::terminated;
use nom::{IResult, Parser};

use crate::{Error, ErrorKind, Limits, Result, Source};

pub(crate) type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

/// Parses the front of `input`, and leaves the rest in it.
pub(crate) fn next<'a, T>(
    input: &mut &'a [u8],
    what: &str,
    mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Result<T> {
    let (rest, value) = parser.parse(input).map_err(|_| Error::invalid(format!("{what} is damaged")))?;
    *input = rest;
    Ok(value)
}

/// Parses the `length` bytes at `offset`.
pub(crate) fn record<T>(
    source: &Source,
    offset: u64,
    length: u64,
    what: &str,
    parser: impl FnMut(&[u8]) -> Parsed<'_, T>,
) -> Result<T> {
    next(&mut &source.section(offset, length, what)?.read()?[..], what, parser)
}

/// Reads a table of the directory into memory.
pub(crate) fn table(
    source: &Source,
    offset: u64,
    length: u64,
    what: &str,
    limits: Limits,
) -> Result<Vec<u8>> {
    let section = source.section(offset, length, what)?;
    limits.check_directory_bytes(length)?;
    section.read()
}

/// A string that ends with a zero byte, without that byte.
pub(crate) fn c_string(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(take_till(|byte| byte == 0), tag(&[0][..])).parse(input)
}

pub(crate) fn array<const N: usize>(input: &[u8]) -> Parsed<'_, [u8; N]> {
    take(N).map_opt(|bytes: &[u8]| bytes.try_into().ok()).parse(input)
}

/// Walks through a directory whose length is not stated, with few reads.
pub(crate) struct Scanner<'a> {
    source: &'a Source,
    limits: Limits,
    start: u64,
    position: u64,
    /// Bytes that were read ahead. Those from `consumed` on lie at `position`.
    buffer: Vec<u8>,
    consumed: usize,
}

impl<'a> Scanner<'a> {
    const READ_AHEAD: u64 = 32 << 10;

    pub fn new(source: &'a Source, start: u64, limits: Limits) -> Self {
        Self { source, limits, start, position: start, buffer: Vec::new(), consumed: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Makes sure that the buffer has at least `length` bytes that are not yet consumed.
    fn fill(&mut self, length: u64, what: &str) -> Result<()> {
        if length > (self.buffer.len() - self.consumed) as u64 {
            self.source.section(self.position, length, what)?;
            self.limits.check_directory_bytes(self.position - self.start + length)?;
            // Doubling keeps the search for the end of a long string linear.
            let end = self.position.saturating_add(length.saturating_mul(2).max(Self::READ_AHEAD));
            (self.buffer, self.consumed) = (self.source.range(self.position..end).read()?, 0);
        }
        Ok(())
    }

    pub fn bytes(&mut self, length: u64, what: &str) -> Result<&[u8]> {
        self.fill(length, what)?;
        let start = self.consumed;
        self.consumed += length as usize;
        self.position += length;
        Ok(&self.buffer[start..self.consumed])
    }

    pub fn record<T>(
        &mut self,
        length: u64,
        what: &str,
        parser: impl FnMut(&[u8]) -> Parsed<'_, T>,
    ) -> Result<T> {
        next(&mut self.bytes(length, what)?, what, parser)
    }

    pub fn u32(&mut self, what: &str) -> Result<u32> {
        self.record(4, what, |input| nom::number::complete::le_u32(input))
    }

    pub fn c_string(&mut self, what: &str) -> Result<&[u8]> {
        loop {
            let buffered = &self.buffer[self.consumed..];
            if let Ok((_, string)) = c_string(buffered) {
                let length = string.len();
                return Ok(&self.bytes(length as u64 + 1, what)?[..length]);
            }
            self.fill(buffered.len() as u64 + 1, what)?;
        }
    }
}

/// Appends fields to a header. The numbers are little-endian.
pub(crate) trait Put {
    fn put(&mut self, bytes: &[u8]) -> &mut Self;

    fn put_u16(&mut self, value: u16) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    fn put_u32(&mut self, value: u32) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    fn put_u64(&mut self, value: u64) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    fn put_c_string(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.put(text.as_ref()).put(&[0])
    }
}

impl Put for Vec<u8> {
    fn put(&mut self, bytes: &[u8]) -> &mut Self {
        self.extend_from_slice(bytes);
        self
    }
}

/// Overwrites the field at `offset`.
pub(crate) fn overwrite_field(bytes: &mut [u8], offset: usize, field: &[u8]) {
    bytes[offset..][..field.len()].copy_from_slice(field);
}

/// `value` in the type of the field that must hold it. The error calls it `what`.
pub(crate) fn fit_field<T: TryFrom<u64>>(value: u64, what: &str) -> Result<T> {
    T::try_from(value).map_err(|_| {
        Error::new(ErrorKind::Request, format!("{what} would be {value}, more than the format can hold"))
    })
}
