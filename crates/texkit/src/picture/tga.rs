//! What `image` does not do for TGA: the alpha of 16-bit pixels, and what a file says about its alpha.

use std::borrow::Cow;

use tex_core::Channel::{A, B, G, R};
use tex_core::{Numeric, PackedFormat, PixelFormat, Result, Surface, Warning, WarningKind};

use super::Kind;
use super::samples::{alpha_varies, with_undeclared_alpha};

/// Where the header's fields lie.
const IMAGE_TYPE_AT: usize = 2;
const DEPTH_AT: usize = 16;
const DESCRIPTOR_AT: usize = 17;
/// The part of the descriptor that counts the bits of alpha.
const ALPHA_BITS: u8 = 0xF;
const HEADER_BYTES: usize = 18;

pub(super) fn looks_like_one(bytes: &[u8]) -> bool {
    let Some(&[_, color_map, image_type, .., w0, w1, h0, h1, depth, descriptor]) =
        bytes.first_chunk::<HEADER_BYTES>()
    else {
        return false;
    };
    let known_type = matches!((color_map, image_type), (1, 1 | 9) | (0 | 1, 2 | 3 | 10 | 11));
    known_type
        && matches!(depth, 8 | 15 | 16 | 24 | 32)
        && descriptor < 0x40
        && [w0, w1] != [0; 2]
        && [h0, h1] != [0; 2]
}

/// The bits of a pixel and of its alpha, if the pixels are colours and not indices or grey.
fn true_color(bytes: &[u8]) -> Option<(u8, u8)> {
    matches!(bytes[IMAGE_TYPE_AT], 2 | 10).then(|| (bytes[DEPTH_AT], bytes[DESCRIPTOR_AT] & ALPHA_BITS))
}

/// The file with a header under which `image` gives every stored bit.
pub(super) fn for_decoder(bytes: &[u8]) -> Cow<'_, [u8]> {
    const GREY: u8 = 1;
    let (type_bit, alpha_bits) = match true_color(bytes) {
        // It drops the alpha bit of a colour, but passes on both bytes of grey with alpha.
        Some((16, 1)) => (GREY, 8),
        Some((15 | 16 | 24, 1..)) => (0, 0),
        Some((32, 1..=7 | 9..)) => (0, 8),
        _ => return bytes.into(),
    };
    let mut copy = bytes.to_vec();
    copy[IMAGE_TYPE_AT] |= type_bit;
    copy[DESCRIPTOR_AT] = copy[DESCRIPTOR_AT] & !ALPHA_BITS | alpha_bits;
    copy.into()
}

/// The "attributes type" in the extension area of TGA 2.0.
fn attributes_type(bytes: &[u8]) -> Option<u8> {
    const AREA_BYTES: usize = 495;
    let footer = bytes.strip_suffix(b"TRUEVISION-XFILE.\0")?.last_chunk::<8>()?;
    let offset = u32::from_le_bytes(*footer.first_chunk()?) as usize;
    bytes.get(offset..)?.get(AREA_BYTES - 1).copied().filter(|_| offset != 0)
}

/// Gives the pixels that were decoded from [`for_decoder`] the alpha that the file means.
pub(super) fn with_its_alpha(
    bytes: &[u8],
    mut picture: Surface<'static>,
    notes: &mut Vec<Warning>,
) -> Result<Surface<'static>> {
    const NO_ALPHA: u8 = 0;
    const TO_BE_IGNORED: u8 = 1;
    const ALPHA: u8 = 3;
    const PREMULTIPLIED: u8 = 4;
    if true_color(bytes) == Some((16, 1)) {
        let format = PackedFormat::from_high(Numeric::Unorm, &[(A, 1), (R, 5), (G, 5), (B, 5)]);
        picture = picture.relabelled(PixelFormat::Packed(format)).decode_rgba8()?.into();
    }
    match (attributes_type(bytes), true_color(bytes)) {
        _ if !picture.format().has_alpha() => Ok(picture),
        (Some(NO_ALPHA | TO_BE_IGNORED), _) => {
            let message = "the TGA picture says that its extra channel is no alpha, so that is left out";
            notes.extend(alpha_varies(&picture)?.then(|| Warning::of_kind(WarningKind::AlphaLost, message)));
            Ok(picture.opaque())
        }
        (Some(ALPHA), _) => Ok(picture),
        (Some(PREMULTIPLIED), _) => picture.straightened(),
        // Many writers declare the one bit and leave it clear.
        (_, Some((16, 1))) if !alpha_varies(&picture)? => Ok(picture.opaque()),
        (_, Some((32, 0))) if picture.bytes()[3] == 0 || alpha_varies(&picture)? => {
            with_undeclared_alpha(picture, Kind::Tga, notes)
        }
        _ => Ok(picture),
    }
}
