//! Zstandard frames.
//!
//! `zrip` decodes them, with no `unsafe`, and compresses at the quick levels. `structured-zstd` has
//! every level but takes several times as long to build, so it is behind the feature `strong-zstd`.

use super::Input;
use super::compression::check_length;
use crate::{Error, Limits, Result, Warning, WarningKind};

/// The highest level that this build really compresses at.
const HIGHEST_LEVEL: u32 = if cfg!(feature = "strong-zstd") { 22 } else { zrip::MAX_LEVEL as u32 };
/// A block gives at most 128 KiB, and takes at least four bytes (RFC 8878, 3.1.1.2).
const MOST_EXPANSION: u64 = (128 << 10) / 4;

/// Unpacks `frame`, which must be exactly one Zstandard frame of `length` bytes.
pub fn unpack_zstd(frame: &[u8], length: u64, limits: Limits) -> Result<Vec<u8>> {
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
    unpack_zstd_frames(frame, length, limits)
}

/// Unpacks `stream`, which is any number of frames with `length` bytes in all (RFC 8878, 3.1).
pub fn unpack_zstd_frames(stream: &[u8], length: u64, limits: Limits) -> Result<Vec<u8>> {
    let (expected, mut rest) = (limits.check_buffer(length)?, stream);
    // A false length allocates no more than the frames could fill.
    let (mut out, mut found) = (limits.zeroed(length.min(stream.len() as u64 * MOST_EXPANSION))?, 0);
    while !rest.is_empty() && found <= out.len() {
        rest = match *rest {
            // A skippable frame has one of sixteen magic numbers, and then its length.
            [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, ref after @ ..] => {
                after.get(u32::from_le_bytes([a, b, c, d]) as usize..).ok_or_else(|| {
                    Error::new(crate::ErrorKind::Truncated, "a skippable zstd frame is cut off")
                })?
            }
            _ => {
                let (frame, after) = rest.split_at(zstd_frame_length(rest.into(), 0)?);
                found += unpack_into(frame, &mut out[found..])?;
                after
            }
        };
    }
    check_length(found, expected, "zstd").map(|()| out)
}

/// The number of bytes that `frame` gives, or one more than `out` holds if it gives too many.
fn unpack_into(frame: &[u8], out: &mut [u8]) -> Result<usize> {
    match zrip::decompress_to_slice(frame, out) {
        Ok(found) => Ok(found),
        Err(zrip::DecompressError::OutputTooSmall) => Ok(out.len() + 1),
        Err(error) => Err(Error::invalid(format!("the zstd stream is damaged: {error}")).with_source(error)),
    }
}

/// The length of the Zstandard frame at `start`, from its block headers (RFC 8878, 3.1.1).
pub fn zstd_frame_length(input: Input<'_>, start: usize) -> Result<usize> {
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

/// Makes one Zstandard frame at a `level` from 1 to 22, or at the highest that this build has.
pub fn pack_zstd(bytes: &[u8], level: u32) -> Result<Vec<u8>> {
    let level = level.clamp(1, HIGHEST_LEVEL) as i32;
    #[cfg(feature = "strong-zstd")]
    {
        use structured_zstd::encoding::{CompressionLevel, compress_slice_to_vec};
        Ok(compress_slice_to_vec(bytes, CompressionLevel::from_level(level)))
    }
    #[cfg(not(feature = "strong-zstd"))]
    zrip::compress(bytes, level)
        .map_err(|error| Error::request(format!("zstd cannot compress: {error}")).with_source(error))
}

/// The warning for a caller who chose a `level` that this build does not have.
pub fn zstd_level_warning(level: u32) -> Option<Warning> {
    (level > HIGHEST_LEVEL).then(|| {
        let message = format!(
            "zstd level {level} compresses like level {HIGHEST_LEVEL}, because the feature strong-zstd is off"
        );
        Warning::of_kind(WarningKind::OptionIgnored, message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A frame of runs of 128 KiB with no stated size, and a window of 2^`window_log` bytes (RFC 8878, 3.1.1).
    fn runs(count: usize, window_log: u8) -> Vec<u8> {
        let block = |is_last| (((128_u32 << 10) << 3 | 1 << 1 | u32::from(is_last)) | 7 << 24).to_le_bytes();
        let blocks = (1..=count).flat_map(|number| block(number == count));
        [0x28, 0xB5, 0x2F, 0xFD, 0, (window_log - 10) << 3].into_iter().chain(blocks).collect()
    }

    #[test]
    fn the_densest_frame_unpacks_whatever_window_it_claims() {
        for window_log in [17, 31] {
            let unpacked = unpack_zstd(&runs(40, window_log), 40 << 17, Limits::default()).unwrap();
            assert!(unpacked == vec![7; 40 << 17]);
        }
    }

    #[test]
    fn frames_follow_one_another_and_skippable_ones_give_nothing() {
        let skippable = [0x53, 0x2A, 0x4D, 0x18, 2, 0, 0, 0, 9, 9];
        let stream = [&runs(1, 17)[..], &skippable, &runs(2, 17)].concat();
        assert!(unpack_zstd_frames(&stream, 3 << 17, Limits::default()).unwrap() == vec![7; 3 << 17]);
        for wrong in [2 << 17, 4 << 17] {
            assert!(unpack_zstd_frames(&stream, wrong, Limits::default()).is_err());
        }
        assert!(unpack_zstd(&stream, 3 << 17, Limits::default()).is_err());
    }

    #[test]
    fn a_wrong_length_is_named() {
        let message = |length| unpack_zstd(&runs(2, 17), length, Limits::default()).unwrap_err().to_string();
        assert_eq!(message(1 << 30), "the zstd stream gives 262144 bytes, expected 1073741824");
        assert_eq!(message(1000), "the zstd stream gives more than the expected 1000 bytes");
    }

    #[test]
    fn only_a_level_that_the_build_lacks_gives_a_warning() {
        assert_eq!(zstd_level_warning(4), None);
        assert_eq!(zstd_level_warning(5).is_none(), cfg!(feature = "strong-zstd"));
    }

    /// A file of either build must open in the other.
    #[cfg(feature = "strong-zstd")]
    #[test]
    fn the_two_libraries_read_each_others_frames() {
        use std::io::Read;

        use structured_zstd::decoding::{FrameDecoder, StreamingDecoder};

        let bytes: Vec<_> = (0..140_000_u64).map(|at| (at * at % 1009 % 37 + at / 5000) as u8).collect();
        for level in [1, 3, 9, 19] {
            let frame = pack_zstd(&bytes, level).unwrap();
            assert!(unpack_zstd(&frame, bytes.len() as u64, Limits::default()).unwrap() == bytes);
        }
        for level in 1..=zrip::MAX_LEVEL {
            let (frame, mut unpacked) = (zrip::compress(&bytes, level).unwrap(), Vec::new());
            StreamingDecoder::new_with_decoder(&frame[..], FrameDecoder::new())
                .read_to_end(&mut unpacked)
                .unwrap();
            assert!(unpacked == bytes);
        }
    }
}
