//! Streams whose unpacked length is known beforehand.

use std::cmp::Ordering;
use std::io::Read;

use crate::{Error, Limits, Result};

/// Reads exactly `length` bytes out of `decoder`, which must then be at its end.
///
/// The buffer grows with what the stream really gives, so a false length allocates little.
pub fn unpack_exactly(decoder: impl Read, length: u64, limits: Limits, method: &str) -> Result<Vec<u8>> {
    const FIRST_BUFFER: usize = 1 << 24;
    let length = limits.check_buffer(length)?;
    let mut out = Vec::with_capacity(length.min(FIRST_BUFFER) + 1);
    let read = decoder.take(length as u64 + 1).read_to_end(&mut out);
    match read {
        Ok(found) => check_length(found, length, method).map(|()| out),
        Err(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
            Err(crate::limits::no_memory(length))
        }
        Err(error) => {
            Err(Error::invalid(format!("the {method} stream is damaged: {error}")).with_source(error))
        }
    }
}

/// Checks that a stream gave the `expected` number of bytes. It is never let give much more.
pub(super) fn check_length(found: usize, expected: usize, method: &str) -> Result<()> {
    Err(Error::invalid(match found.cmp(&expected) {
        Ordering::Equal => return Ok(()),
        Ordering::Less => format!("the {method} stream gives {found} bytes, expected {expected}"),
        Ordering::Greater => format!("the {method} stream gives more than the expected {expected} bytes"),
    }))
}

/// Unpacks a zlib stream of `length` bytes, and checks its checksum.
#[cfg(feature = "zlib")]
pub fn unpack_zlib(stream: &[u8], length: u64, limits: Limits) -> Result<Vec<u8>> {
    unpack_exactly(flate2::bufread::ZlibDecoder::new(stream), length, limits, "zlib")
}

/// Makes a zlib stream at a `level` from 0 to 9.
#[cfg(feature = "zlib")]
pub fn pack_zlib(bytes: &[u8], level: u32) -> Result<Vec<u8>> {
    let mut stream = Vec::new();
    flate2::bufread::ZlibEncoder::new(bytes, flate2::Compression::new(level.min(9)))
        .read_to_end(&mut stream)?;
    Ok(stream)
}
