//! CRILAYLA, an LZ scheme that runs backwards.
//!
//! ```text
//! "CRILAYLA" | size of the body | size of the stream | stream | the file's first 256 bytes
//! ```
//!
//! The stream is read from its last byte, high bit first, and gives the body from its last byte.

use std::io::{self, Cursor, Read};

use nom::Parser;
use nom::number::complete::le_u32;

use crate::parse::{array, record};
use crate::{Error, Result, Source};

const HEADER_SIZE: u64 = 16;
const PREFIX_SIZE: u64 = 256;
const SHORTEST_MATCH: usize = 3;

/// Unpacks `data` to `size` bytes. The body is not touched until a byte of it is read.
pub fn decoder(data: &Source, size: u64) -> Result<impl Read + Send + use<>> {
    let (magic, body_size, stream_size) = record(data, 0, HEADER_SIZE, "the CRILAYLA header", |input| {
        (array::<8>, le_u32, le_u32).parse(input)
    })?;
    // Some games blank the magic.
    if magic != *b"CRILAYLA" && magic != [0; 8] {
        return Err(Error::unsupported(
            "the entry is encrypted, or compressed with something other than CRILAYLA",
        ));
    }
    let found = u64::from(body_size) + PREFIX_SIZE;
    if found != size {
        return Err(Error::invalid(format!("the CRILAYLA data holds {found} bytes, expected {size}")));
    }
    let stream = data.section(HEADER_SIZE, stream_size.into(), "the CRILAYLA stream")?;
    let prefix = data.section(HEADER_SIZE + stream.len(), PREFIX_SIZE, "the CRILAYLA prefix")?;
    Ok(prefix.into_reader().chain(Body { stream, size: body_size as usize, unpacked: None }))
}

struct Body {
    stream: Source,
    size: usize,
    unpacked: Option<Cursor<Vec<u8>>>,
}

impl Read for Body {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let unpacked = match &mut self.unpacked {
            Some(unpacked) => unpacked,
            None => {
                // A literal takes nine bits, so no body needs more of the stream than twice its own size.
                let needed = self.stream.tail(self.stream.len().saturating_sub(2 * self.size as u64 + 8));
                self.unpacked.insert(Cursor::new(unpack(&needed.read()?, self.size)?))
            }
        };
        unpacked.read(buffer)
    }
}

struct BackwardBits<'a> {
    unread: &'a [u8],
    pending: u32,
    pending_count: u32,
}

impl BackwardBits<'_> {
    fn take(&mut self, count: u32) -> Result<usize> {
        while self.pending_count < count {
            let byte = self
                .unread
                .split_off_last()
                .ok_or_else(|| Error::invalid("the CRILAYLA stream ends early"))?;
            self.pending = self.pending << 8 | u32::from(*byte);
            self.pending_count += 8;
        }
        self.pending_count -= count;
        Ok((self.pending >> self.pending_count & ((1 << count) - 1)) as usize)
    }

    /// A length is a sum of fields, which go on for as long as each is all ones.
    fn match_length(&mut self) -> Result<usize> {
        let mut length = SHORTEST_MATCH;
        for width in [2, 3, 5].into_iter().chain(std::iter::repeat(8)) {
            let field = self.take(width)?;
            length = length.saturating_add(field);
            if field != (1 << width) - 1 {
                break;
            }
        }
        Ok(length)
    }
}

/// Builds the body in reverse, so that it grows with the stream and a false `size` allocates nothing.
fn unpack(stream: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut bits = BackwardBits { unread: stream, pending: 0, pending_count: 0 };
    let mut body = Vec::new();
    while body.len() < size {
        if bits.take(1)? == 0 {
            body.push(bits.take(8)? as u8);
            continue;
        }
        let distance = bits.take(13)? + SHORTEST_MATCH;
        let length = bits.match_length()?.min(size - body.len());
        let start = body.len().checked_sub(distance);
        let start =
            start.ok_or_else(|| Error::invalid("the CRILAYLA stream copies from outside the file"))?;
        // A copy may overlap its own output, so it goes in steps that do not.
        let end = body.len() + length;
        while body.len() < end {
            body.extend_from_within(start..start + (body.len() - start).min(end - body.len()));
        }
    }
    body.reverse();
    Ok(body)
}
