//! The table of pixel formats, and how a legacy header spells them.

use std::sync::LazyLock;

use tex_core::Channel::{A, B, G, L, R, X};
use tex_core::Numeric::{Snorm, Unorm};
use tex_core::backend::DXGI;
use tex_core::{
    BlockCodec, Channel, Error, Format, IndexWidth, PackedFormat, PixelFormat, Result, Select, Swizzle,
};

use crate::header::{Header, Pixels, at};

const fn packed(fields: &[(Channel, u8)]) -> PixelFormat {
    PixelFormat::Packed(PackedFormat::from_high(Unorm, fields))
}

/// The formats that only a legacy header has, with their `D3DFORMAT` names and numbers.
const LEGACY_ONLY: &[Format] = &[
    Format::new(20, "R8G8B8", packed(&[(R, 8), (G, 8), (B, 8)])),
    Format::new(24, "X1R5G5B5", packed(&[(X, 1), (R, 5), (G, 5), (B, 5)])),
    Format::new(27, "R3G3B2", packed(&[(R, 3), (G, 3), (B, 2)])),
    Format::new(29, "A8R3G3B2", packed(&[(A, 8), (R, 3), (G, 3), (B, 2)])),
    Format::new(30, "X4R4G4B4", packed(&[(X, 4), (R, 4), (G, 4), (B, 4)])),
    Format::new(33, "X8B8G8R8", packed(&[(X, 8), (B, 8), (G, 8), (R, 8)])),
    Format::new(50, "L8", PixelFormat::L8),
    Format::new(51, "A8L8", PixelFormat::LA8),
    Format::new(52, "A4L4", packed(&[(A, 4), (L, 4)])),
    Format::new(81, "L16", packed(&[(L, 16)])),
    B8G8R8,
    P8,
    // Normal maps keep their most important channel in the alpha of BC3, which has the most bits.
    // Each letter but those of Doom 3's `RXGB` tells what lies in red, green, blue and alpha.
    swizzled_bc3("RXGB", [Select::A, Select::G, Select::B]),
    swizzled_bc3("xGBR", [Select::A, Select::G, Select::B]),
    swizzled_bc3("RxBG", [Select::R, Select::A, Select::B]),
    swizzled_bc3("RBxG", [Select::R, Select::A, Select::G]),
    swizzled_bc3("xRBG", [Select::G, Select::A, Select::B]),
    swizzled_bc3("RGxB", [Select::R, Select::G, Select::A]),
    swizzled_bc3("xGxR", [Select::A, Select::G, Select::Zero]),
    swizzled_bc3("A2D5", [Select::A, Select::G, Select::Zero]),
];

/// Red in the first byte, which Direct3D 9 has no format for, and which DirectXTex refuses.
pub(crate) const B8G8R8: Format = Format::new(0, "B8G8R8", PixelFormat::RGB8).only_by_name();

/// D3DX writes the masks of red and blue the wrong way round for this format, and readers have followed it.
const D3DX_TEN_BIT_MASKS: [u32; 3] = [0x3FF0_0000, 0xF_FC00, 0x3FF];
const R10G10B10A2_UNORM: u32 = 24;

pub(crate) const P8: Format = Format::new(41, "P8", PixelFormat::Indexed(IndexWidth::Eight)).read_only();

const fn letters(code: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*code)
}

const fn swizzled_bc3(code: &'static str, [red, green, blue]: [Select; 3]) -> Format {
    let format = PixelFormat::Block(BlockCodec::Bc3, Swizzle::new([red, green, blue, Select::One]));
    Format::new(letters(code.as_bytes().first_chunk().unwrap()), code, format).read_only()
}

fn swizzled_by_code(code: u32) -> Option<Format> {
    LEGACY_ONLY
        .iter()
        .copied()
        .find(|format| format.code() == code && format.pixel_format().codec().is_some())
}

/// The name of masks that no table has.
const CUSTOM: &str = "CUSTOM_MASKS";

/// The legacy codes of DXGI formats. The first for a format is the one that is written.
const CODES: &[(u32, u32)] = &[
    (letters(b"DXT1"), 71),
    (letters(b"DXT3"), 74),
    (letters(b"DXT5"), 77),
    (letters(b"ATI1"), 80),
    (letters(b"BC4U"), 80),
    (letters(b"BC4S"), 81),
    (letters(b"ATI2"), 83),
    (letters(b"BC5U"), 83),
    (letters(b"BC5S"), 84),
    (36, 11),
    (110, 13),
    (111, 54),
    (112, 34),
    (113, 10),
    (114, 41),
    (115, 16),
    (116, 2),
];

/// Codes that too few readers know for them to be written.
const RARE_CODES: &[(u32, u32)] =
    &[(letters(b"A2XY"), 83), (letters(b"BC6H"), 95), (letters(b"BC7L"), 98), (letters(b"BC7\0"), 98)];

/// The codes that say that colour is premultiplied by alpha.
const PREMULTIPLIED_CODES: &[(u32, u32)] = &[(letters(b"DXT2"), 74), (letters(b"DXT4"), 77)];

/// The DXGI formats whose masks all readers agree on. They do not on ten bits, nor on red alone.
const MASKED: [u32; 8] = [28, 35, 65, 85, 86, 87, 88, 115];

/// Every pixel format of DDS: DXGI's, then those that only a legacy header has.
pub fn formats() -> &'static [Format] {
    static FORMATS: LazyLock<Vec<Format>> =
        LazyLock::new(|| DXGI.formats().chain(LEGACY_ONLY.iter().copied()).collect());
    &FORMATS
}

pub(crate) fn dxgi_code(format: Format) -> Option<u32> {
    DXGI.by_code(format.code()).filter(|&own| own == format).map(Format::code)
}

/// How a legacy header spells `format`, if it can.
pub(crate) fn legacy_pixels(format: Format, is_premultiplied: bool) -> Option<Pixels> {
    let dxgi = dxgi_code(format);
    let codes = if is_premultiplied { PREMULTIPLIED_CODES } else { CODES };
    if let Some(&(code, _)) = codes.iter().find(|(_, own)| Some(*own) == dxgi) {
        return Some(Pixels::coded(code));
    }
    match format.pixel_format() {
        _ if is_premultiplied => None,
        _ if swizzled_by_code(format.code()) == Some(format) => Some(Pixels::coded(format.code())),
        PixelFormat::Packed(packed) if dxgi.is_none_or(|code| MASKED.contains(&code)) => {
            let (pixel_format, [red, green, blue, alpha]) =
                (format.pixel_format(), packed.channel_masks().map(|mask| mask as u32));
            let (kind, masks) = match red | green | blue {
                0 => (Pixels::ONLY_ALPHA, [0, 0, 0, alpha]),
                _ if pixel_format.is_grey() => (Pixels::LUMINANCE, [red, 0, 0, alpha]),
                _ if pixel_format.precision() == tex_core::Precision::Float => {
                    (Pixels::SIGNED, [red, green, blue, alpha])
                }
                _ => (Pixels::RGB, [red, green, blue, alpha]),
            };
            let has_alpha = if alpha != 0 && kind != Pixels::ONLY_ALPHA { Pixels::HAS_ALPHA } else { 0 };
            Some(Pixels { flags: kind | has_alpha, four_cc: 0, bits: packed.bits(), masks })
        }
        _ => None,
    }
}

pub(crate) fn of_header(header: &Header) -> Result<Format> {
    let pixels = header.pixels;
    // AMD's and NVIDIA's tools put the code of a swizzle where a format without a code has its bit count.
    let swizzle = pixels.code().map(|code| if code == letters(b"DXT5") { pixels.bits } else { code });
    if let Some(format) = swizzle.and_then(swizzled_by_code) {
        return Ok(format);
    }
    match (header.extension, pixels.code()) {
        (Some(extension), _) => by_dxgi_code(extension.format),
        (None, Some(code)) => {
            match CODES.iter().chain(RARE_CODES).chain(PREMULTIPLIED_CODES).find(|(own, _)| *own == code) {
                Some(&(_, dxgi)) => by_dxgi_code(dxgi),
                None if matches!(&code.to_le_bytes(), b"YUY2" | b"UYVY" | b"NV12") => Ok(YUV),
                None => {
                    let message = format!(
                        "the DDS format code \"{}\" is not supported",
                        code.to_le_bytes().escape_ascii()
                    );
                    Err(Error::unsupported(message).in_field("four-character code", at::FOUR_CC as u64))
                }
            }
        }
        (None, None) if pixels.flags & Pixels::YUV != 0 => Ok(YUV),
        (None, None) if pixels.flags & Pixels::INDEXED != 0 && pixels.bits == 8 => Ok(P8),
        (None, None) if has_reversed_masks(header) => by_dxgi_code(R10G10B10A2_UNORM),
        (None, None) => {
            let found = PixelFormat::Packed(from_masks(pixels)?);
            let known = formats().iter().find(|format| format.pixel_format() == found);
            Ok(known.copied().unwrap_or(Format::new(0, CUSTOM, found).read_only()))
        }
    }
}

pub(crate) fn has_reversed_masks(header: &Header) -> bool {
    let Pixels { flags, bits, masks, .. } = header.pixels;
    let is_unsigned_rgba = flags & (Pixels::RGB | Pixels::SIGNED) == Pixels::RGB && masks[3] == 0xC000_0000;
    header.pixels.code().is_none() && is_unsigned_rgba && bits == 32 && masks[..3] == D3DX_TEN_BIT_MASKS
}

const YUV: Format = Format::new(0, "YUV", PixelFormat::Unsupported("YUV"));

fn by_dxgi_code(code: u32) -> Result<Format> {
    // A typeless format leaves its meaning to the game, which nearly always reads it as the unsigned one.
    let typed = match code {
        27 | 48 | 60 | 70 | 73 | 76 | 79 | 82 | 94 | 97 => code + 1,
        133..=185 if code % 4 == 1 => code + 1,
        90 => 87,
        92 => 88,
        100..=110 => return Ok(YUV),
        _ => code,
    };
    DXGI.by_code(typed).ok_or_else(|| {
        Error::unsupported(format!("DXGI format {code} is not supported"))
            .in_field("DXGI format", at::DXGI_FORMAT as u64)
    })
}

fn from_masks(Pixels { flags, bits, masks: [red, green, blue, alpha], .. }: Pixels) -> Result<PackedFormat> {
    if !matches!(bits, 8 | 16 | 24 | 32) {
        return Err(Error::bad_field("bit count", at::BITS as u64, "8, 16, 24 or 32", bits));
    }
    let numeric = if flags & Pixels::SIGNED != 0 { Snorm } else { Unorm };
    // Some writers forget the flag for the alpha of grey. Beside RGB, a mask without its flag is only padding.
    let has_one_color_mask = green | blue == 0 || red == green && green == blue;
    let is_grey = flags & Pixels::LUMINANCE != 0 || has_one_color_mask;
    let is_grey_with_alpha = is_grey && alpha & red == 0 && u64::from(alpha) >> bits == 0;
    let has_alpha = flags & (Pixels::HAS_ALPHA | Pixels::ONLY_ALPHA | Pixels::SIGNED) != 0;
    let alpha = if has_alpha || is_grey_with_alpha { alpha } else { 0 };
    let mut masks = match flags & (Pixels::RGB | Pixels::LUMINANCE | Pixels::ONLY_ALPHA) {
        Pixels::ONLY_ALPHA => vec![(A, alpha)],
        // Pillow writes the masks of a 32-bit pixel for its grey ones.
        Pixels::LUMINANCE if red.checked_shr(bits).is_some_and(|beyond| beyond != 0) || red == 0 => {
            vec![(L, 0xFF), (A, if bits == 16 { 0xFF00 } else { 0 })]
        }
        Pixels::LUMINANCE => {
            vec![(L, red), (A, if bits == 16 && red == 0xFF && alpha != 0 { 0xFF00 } else { alpha })]
        }
        // NVIDIA's tools mark grey as RGB with only a red mask.
        _ if numeric == Unorm && has_one_color_mask => {
            vec![(L, red), (A, alpha)]
        }
        _ => vec![(R, red), (G, green), (B, blue), (A, alpha)],
    };
    masks.retain(|&(_, mask)| mask != 0);
    masks.sort_by_key(|&(_, mask)| mask);

    let bad_masks = || {
        let found = format!("{red:#x}, {green:#x}, {blue:#x}, {alpha:#x}");
        Error::bad_field(
            "the set of channel masks",
            at::BITS as u64 + 4,
            format!("separate runs of bits within {bits}"),
            found,
        )
    };
    let (mut fields, mut next) = (Vec::new(), 0);
    for &(channel, mask) in &masks {
        let (shift, width) = (mask.trailing_zeros(), mask.count_ones());
        if shift < next
            || (mask >> shift).trailing_ones() != width
            || shift + width > bits
            || numeric == Snorm && width < 2
        {
            return Err(bad_masks());
        }
        fields.extend([(X, (shift - next) as u8), (channel, width as u8)]);
        next = shift + width;
    }
    fields.push((X, (bits - next) as u8));
    fields.retain(|&(_, width)| width > 0);
    if masks.is_empty() { Err(bad_masks()) } else { Ok(PackedFormat::from_low(numeric, &fields)) }
}
