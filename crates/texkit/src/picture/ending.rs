//! Whether a file has all its pixels, where the decoders are too lenient or too strict about its end.

use std::borrow::Cow;

/// The decoder fills what is missing with grey, so the end of the last scan is looked for here.
pub(super) fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xDA;
    let mut rest = &bytes[2..];
    // Stepping over the segments before the first scan also passes the thumbnail, which has its own end.
    while let [0xFF, marker, high, low, ..] = *rest {
        let length = if marker == 0xFF { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        rest = rest.get(length..).unwrap_or_default();
        if marker == START_OF_SCAN {
            break;
        }
    }
    rest.windows(2).any(|pair| pair == [0xFF, 0xD9])
}

/// The decoder takes the frames before a cut for the whole animation, so the length in the RIFF header is checked here.
pub(super) fn webp_is_whole(bytes: &[u8]) -> bool {
    let stated = bytes.get(4..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u32::from_le_bytes(word));
    // Some writers count the byte that pads the last chunk, and leave it out.
    u64::from(stated) + 8 <= bytes.len() as u64 + 1
}

/// The PNG with a whole `IEND` chunk, if it stops after its last whole chunk. The decoder still misses any lost pixels.
pub(super) fn png_with_end(bytes: &[u8]) -> Cow<'_, [u8]> {
    const END: &[u8] = b"\0\0\0\0IEND\xAE\x42\x60\x82";
    const CHECKSUM_BYTES: usize = 4;
    let mut rest = &bytes[8..];
    while let [a, b, c, d, k0, k1, k2, k3, ref after @ ..] = *rest {
        let length = u32::from_be_bytes([a, b, c, d]) as usize;
        match after.get(length.saturating_add(CHECKSUM_BYTES)..) {
            Some(after) if [k0, k1, k2, k3] != *b"IEND" => rest = after,
            _ => return bytes.into(),
        }
    }
    [&bytes[..bytes.len() - rest.len()], END].concat().into()
}
