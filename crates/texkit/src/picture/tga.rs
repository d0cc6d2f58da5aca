//! What `image` does not do for TGA: the alpha of 16-bit pixels, what a file says about its alpha, and
//! reading without a second buffer.

use std::borrow::Cow;
use std::ops::Range;

use tex_core::Channel::{A, B, G, R};
use tex_core::{Numeric, PackedFormat, PixelFormat, Result, Size, Surface, Warning, WarningKind};

use super::Kind;
use super::dispatch::dispatch;
use super::samples::{alpha_varies, with_undeclared_alpha};

/// Where the header's fields lie.
const ID_LENGTH_AT: usize = 0;
const COLOR_MAP_TYPE_AT: usize = 1;
const IMAGE_TYPE_AT: usize = 2;
const DEPTH_AT: usize = 16;
const DESCRIPTOR_AT: usize = 17;
/// The part of the descriptor that counts the bits of alpha.
const ALPHA_BITS: u8 = 0xF;
/// Its bits for the order of the pixels.
const RIGHT_TO_LEFT: u8 = 0x10;
const TOP_DOWN: u8 = 0x20;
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

/// What a file's header and its extension area say about alpha.
#[derive(Clone, Copy)]
pub(super) struct AlphaClaims {
    true_color: Option<(u8, u8)>,
    attributes_type: Option<u8>,
}

impl AlphaClaims {
    pub fn of(bytes: &[u8]) -> Self {
        Self { true_color: true_color(bytes), attributes_type: attributes_type(bytes) }
    }
}

/// Gives the pixels that were decoded from [`for_decoder`] the alpha that the file means.
pub(super) fn with_its_alpha(
    claims: AlphaClaims,
    mut picture: Surface<'static>,
    notes: &mut Vec<Warning>,
) -> Result<Surface<'static>> {
    const NO_ALPHA: u8 = 0;
    const TO_BE_IGNORED: u8 = 1;
    const ALPHA: u8 = 3;
    const PREMULTIPLIED: u8 = 4;
    if claims.true_color == Some((16, 1)) {
        let format = PackedFormat::from_high(Numeric::Unorm, &[(A, 1), (R, 5), (G, 5), (B, 5)]);
        picture = picture.relabelled(PixelFormat::Packed(format)).decode_rgba8()?.into();
    }
    match (claims.attributes_type, claims.true_color) {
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

/// Where the pixels of a picture of this `size` lie, if they are whole, uncompressed and of 24 or 32 bits.
pub(super) fn plain_pixels(bytes: &[u8], size: Size) -> Option<Range<usize>> {
    let (depth, _) = true_color(bytes).filter(|(depth, _)| matches!(depth, 24 | 32))?;
    let is_plain =
        (bytes[COLOR_MAP_TYPE_AT], bytes[IMAGE_TYPE_AT], bytes[DESCRIPTOR_AT] & RIGHT_TO_LEFT) == (0, 2, 0);
    let start = HEADER_BYTES + usize::from(bytes[ID_LENGTH_AT]);
    let end = usize::try_from(start as u64 + size.area() * u64::from(depth / 8)).ok()?;
    (is_plain && end <= bytes.len()).then_some(start..end)
}

/// What `image` would decode from [`for_decoder`], made in the file's own buffer from its [`plain_pixels`].
pub(super) fn read_in_place(
    mut bytes: Vec<u8>,
    pixels: Range<usize>,
    size: Size,
) -> Result<Surface<'static>> {
    let (has_alpha, is_top_down) = (bytes[DEPTH_AT] == 32, bytes[DESCRIPTOR_AT] & TOP_DOWN != 0);
    bytes.truncate(pixels.end);
    bytes.drain(..pixels.start);
    let row_bytes = bytes.len() / size.height() as usize;
    let mut rows = bytes.chunks_exact_mut(row_bytes);
    while let Some(upper) = rows.next() {
        if let Some(lower) = rows.next_back() {
            if !is_top_down {
                upper.swap_with_slice(lower);
            }
            swap_red_and_blue(lower, has_alpha);
        }
        swap_red_and_blue(upper, has_alpha);
    }
    let format = if has_alpha { PixelFormat::RGBA8 } else { PixelFormat::RGB8 };
    Ok(Surface::new(size, format, bytes)?.into_picture())
}

fn swap_red_and_blue(row: &mut [u8], has_alpha: bool) {
    dispatch!(if has_alpha {
        for pixel in row.as_chunks_mut::<4>().0 {
            *pixel = [pixel[2], pixel[1], pixel[0], pixel[3]];
        }
    } else {
        for pixel in row.as_chunks_mut::<3>().0 {
            *pixel = [pixel[2], pixel[1], pixel[0]];
        }
    });
}

#[cfg(test)]
mod tests {
    use tex_core::{Limits, Texture};

    use super::*;
    use crate::picture::Reader;

    #[test]
    fn reading_in_place_gives_what_the_decoder_of_image_does() {
        let shown = |read: Result<(Texture<'static>, Vec<Warning>)>| {
            let (texture, notes) = read.map_err(|error| error.to_string())?;
            let picture = &texture.surfaces()[0];
            Ok::<_, String>((
                format!("{picture:?} {} {notes:?}", picture.is_picture()),
                picture.bytes().to_vec(),
            ))
        };
        let (mut rng, mut in_place) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let (id_length, width, height) = (rng.u8(..3), rng.u8(1..40), rng.u8(1..6));
            let (depth, descriptor) = (8 * rng.u8(2..=4), rng.u8(..4) << 4 | [0, 1, 8][rng.usize(..3)]);
            let mut file =
                vec![id_length, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, width, 0, height, 0, depth, descriptor];
            let size = Size::new(width.into(), height.into());
            let (length, greatest) = (size.area() * u64::from(depth / 8), [0, u8::MAX][rng.usize(..2)]);
            file.extend((0..length + u64::from(id_length)).map(|_| rng.u8(..=greatest)));
            match rng.u8(..4) {
                0 => file.truncate(file.len() - 1),
                1 => {
                    let footer =
                        [&(file.len() as u32).to_le_bytes()[..], &[0; 4], b"TRUEVISION-XFILE.\0"].concat();
                    file.extend([0; 494].into_iter().chain([rng.u8(..5)]).chain(footer));
                }
                _ => {}
            }
            in_place += usize::from(plain_pixels(&file, size).is_some());
            let decoded = Reader::new(&file, Limits::default()).and_then(|reader| reader.read());
            assert_eq!(
                shown(Reader::read_owned(file.clone(), Limits::default())),
                shown(decoded),
                "{file:?}"
            );
        }
        assert!(in_place > 400, "{in_place}");
    }
}
