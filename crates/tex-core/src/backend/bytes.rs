//! Reading records out of a file, and writing numbers into one.

use std::fmt::Display;
use std::ops::Range;

use nom::Parser;

use super::Input;
use super::moves::{file_order, replaced};
use crate::{Error, Result};

/// What a nom parser returns. It carries no detail, because [`record`] knows what was being read.
pub type Parsed<'a, T> = nom::IResult<&'a [u8], T, ()>;

/// The `length` bytes at `offset`, or an error that says that `what` is cut off.
pub fn range(input: Input<'_>, offset: u64, length: u64, what: impl Display) -> Result<Range<usize>> {
    match offset.checked_add(length) {
        Some(end) if end <= input.length() as u64 => Ok(offset as usize..end as usize),
        _ => Err(Error::truncated(what, offset, length, input.length())),
    }
}

/// Runs `parser` on the `length` bytes at `offset`.
pub fn record<T>(
    input: Input<'_>,
    offset: u64,
    length: u64,
    what: impl Display,
    parser: impl FnOnce(&[u8]) -> Parsed<'_, T>,
) -> Result<T> {
    match parser(&input.get(range(input, offset, length, &what)?)?) {
        Ok((_, value)) => Ok(value),
        Err(_) => {
            Err(Error::invalid(format!("{what} at offset {offset} does not fit its {length} bytes"))
                .at(offset))
        }
    }
}

/// A parser that steps over `length` bytes.
pub fn padding<'a>(length: usize) -> impl Fn(&'a [u8]) -> Parsed<'a, ()> {
    move |input| nom::bytes::complete::take(length).map(drop).parse(input)
}

/// `bytes` with some ranges replaced by bytes of any length. The ranges must not overlap.
pub fn spliced<New: AsRef<[u8]>>(
    bytes: &[u8],
    edits: impl IntoIterator<Item = (Range<usize>, New)>,
) -> Result<Vec<u8>> {
    let edits: Vec<_> = edits.into_iter().collect();
    let (mut out, mut kept_from) = (Vec::with_capacity(bytes.len()), 0);
    for at in file_order(&replaced(&edits)) {
        let (old, new) = &edits[at];
        let Some(kept) = bytes.get(kept_from..old.start).filter(|_| old.end <= bytes.len()) else {
            return Err(Error::unsupported(format!(
                "parts of the file overlap at offset {}, so it cannot be edited",
                old.start
            )));
        };
        out.extend_from_slice(kept);
        out.extend_from_slice(new.as_ref());
        kept_from = old.end;
    }
    out.extend_from_slice(&bytes[kept_from..]);
    Ok(out)
}

/// A number that is stored with its lowest byte first.
pub trait LittleEndian: Copy {
    /// Its bytes.
    fn stored(self) -> impl AsRef<[u8]>;
}

macro_rules! little_endian {
    ($($type:ty),*) => {$(
        impl LittleEndian for $type {
            fn stored(self) -> impl AsRef<[u8]> {
                self.to_le_bytes()
            }
        }
    )*};
}

little_endian!(u8, u16, u32, u64, i16, i32, f32);

/// Appending to a file that is being written.
pub trait Put {
    /// Appends a number.
    fn put(&mut self, value: impl LittleEndian) -> &mut Self;

    /// Appends bytes.
    fn put_bytes(&mut self, bytes: &[u8]) -> &mut Self;
}

impl Put for Vec<u8> {
    fn put(&mut self, value: impl LittleEndian) -> &mut Self {
        self.put_bytes(value.stored().as_ref())
    }

    fn put_bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.extend_from_slice(bytes);
        self
    }
}

/// Overwriting a field of a header that has been read or written.
pub trait Set {
    /// Stores a number at `offset`, which must leave room for it.
    fn set(&mut self, offset: usize, value: impl LittleEndian);
}

impl Set for [u8] {
    fn set(&mut self, offset: usize, value: impl LittleEndian) {
        let stored = value.stored();
        self[offset..][..stored.as_ref().len()].copy_from_slice(stored.as_ref());
    }
}
