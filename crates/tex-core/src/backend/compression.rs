//! Streams whose unpacked length is known beforehand.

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
        Ok(found) if found == length => Ok(out),
        Ok(found) if found < length => {
            Err(Error::invalid(format!("the {method} stream gives {found} bytes, expected {length}")))
        }
        Ok(_) => {
            Err(Error::invalid(format!("the {method} stream gives more than the expected {length} bytes")))
        }
        Err(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
            Err(crate::limits::no_memory(length))
        }
        Err(error) => {
            Err(Error::invalid(format!("the {method} stream is damaged: {error}")).with_source(error))
        }
    }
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

/// Unpacks `frame`, which must be exactly one Zstandard frame of `length` bytes.
#[cfg(feature = "zstd")]
pub fn unpack_zstd(frame: &[u8], length: u64, limits: Limits) -> Result<Vec<u8>> {
    use structured_zstd::decoding::{ContentChecksum, FrameDecoder, StreamingDecoder};

    // No encoder pads a frame so. Many surfaces could share one, and each would walk through all of it.
    if frame.len() as u64 > length.saturating_mul(2).saturating_add(256) {
        return Err(Error::invalid(format!(
            "a zstd frame of {} bytes is too long for the {length} that it holds",
            frame.len()
        )));
    }
    let frame_length = zstd_frame_length(frame.into(), 0)?;
    if frame_length != frame.len() {
        return Err(Error::invalid(format!(
            "the zstd frame ends after {frame_length} of its {} bytes",
            frame.len()
        )));
    }
    let mut frame_decoder = FrameDecoder::new();
    frame_decoder.set_content_checksum(ContentChecksum::Verify);
    unpack_exactly(StreamingDecoder::new_with_decoder(frame, frame_decoder), length, limits, "zstd")
}

/// The length of the Zstandard frame at `start`, from its block headers (RFC 8878, 3.1.1).
#[cfg(feature = "zstd")]
pub fn zstd_frame_length(input: super::Input<'_>, start: usize) -> Result<usize> {
    const RUN_BLOCK: u32 = 1;
    let room = input.length() - start;
    let from = |offset: usize, most| input.start_of(start + offset.min(room)..input.length(), most);
    let cut =
        || Error::new(crate::ErrorKind::Truncated, format!("the zstd frame is cut off after {room} bytes"));
    let &[a, b, c, d, descriptor] = from(0, 5)?.first_chunk().ok_or_else(cut)?;
    if [a, b, c, d] != [0x28, 0xB5, 0x2F, 0xFD] {
        return Err(Error::invalid(format!(
            "a zstd frame starts with 28b52ffd, not {a:02x}{b:02x}{c:02x}{d:02x}"
        )));
    }
    let (single_segment, has_checksum) = (descriptor & 0x20 != 0, descriptor & 4 != 0);
    let size_bytes = [usize::from(single_segment), 2, 4, 8][usize::from(descriptor >> 6)];
    let mut end = 5 + usize::from(!single_segment) + [0, 1, 2, 4][usize::from(descriptor & 3)] + size_bytes;
    loop {
        let &[low, middle, high] = from(end, 3)?.first_chunk().ok_or_else(cut)?;
        let header = u32::from_le_bytes([low, middle, high, 0]);
        end += 3 + if header >> 1 & 3 == RUN_BLOCK { 1 } else { (header >> 3) as usize };
        if header & 1 != 0 {
            end += if has_checksum { 4 } else { 0 };
            return if end <= room { Ok(end) } else { Err(cut()) };
        }
    }
}

/// Makes one Zstandard frame at a `level` from 1 to 22.
#[cfg(feature = "zstd")]
pub fn pack_zstd(bytes: &[u8], level: u32) -> Vec<u8> {
    use structured_zstd::encoding::{CompressionLevel, compress_slice_to_vec};
    compress_slice_to_vec(bytes, CompressionLevel::from_level(level.clamp(1, 22) as i32))
}
