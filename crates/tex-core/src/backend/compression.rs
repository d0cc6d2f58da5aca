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
///
/// Each thread keeps its compressor for the next call. A compressor is some 300 kB of aligned memory, and glibc
/// fails to reuse such a block between small allocations, so one for each file would grow the heap without bound.
#[cfg(feature = "zlib")]
pub fn pack_zlib(bytes: &[u8], level: u32) -> Result<Vec<u8>> {
    use flate2::{Compress, Compression, FlushCompress, Status};

    thread_local! {
        static COMPRESSORS: std::cell::RefCell<[Option<Compress>; 10]> = Default::default();
    }
    let level = level.min(9);
    COMPRESSORS.with_borrow_mut(|by_level| {
        let compressor =
            by_level[level as usize].get_or_insert_with(|| Compress::new(Compression::new(level), true));
        compressor.reset();
        let mut stream = Vec::new();
        loop {
            stream.reserve(stream.len().clamp(256, 1 << 20));
            let rest = &bytes[compressor.total_in() as usize..];
            // zlib counts its input in 32 bits.
            let (piece, flush) = match rest.split_at_checked(1 << 30) {
                Some((piece, _)) => (piece, FlushCompress::None),
                None => (rest, FlushCompress::Finish),
            };
            let status = compressor.compress_vec(piece, &mut stream, flush).map_err(std::io::Error::from)?;
            if status == Status::StreamEnd {
                return Ok(stream);
            }
        }
    })
}

#[cfg(all(test, feature = "zlib"))]
mod tests {
    use super::*;

    /// Which streams share a thread depends on the machine, and the bytes of a file must not.
    #[test]
    fn a_stream_is_the_same_whatever_its_thread_packed_before() {
        let text = |length: u64| -> Vec<u8> { (0..length).map(|at| (at * at % length % 7) as u8).collect() };
        for level in [0, 1, 6, 9] {
            for bytes in [100_003, 0, 1009, 40_009, 13].map(text) {
                let stream = pack_zlib(&bytes, level).unwrap();
                assert!(unpack_zlib(&stream, bytes.len() as u64, Limits::default()).unwrap() == bytes);
                let fresh = std::thread::spawn(move || pack_zlib(&bytes, level).unwrap());
                assert!(stream == fresh.join().unwrap());
            }
        }
    }
}
