//! The table of pixel formats.

use std::sync::LazyLock;

use tex_core::BlockCodec::{Bc2, Bc4, Bc5, Bc6h, Bc6hSigned};
use tex_core::Channel::{A, B, G, L, R, X};
use tex_core::Numeric::{Float, Unorm};
use tex_core::{
    Channel, Content, Error, Format, IndexWidth, PackedFormat, PixelFormat, Remedy, Result, Usage,
};

use crate::Version;

/// Which engines know a format, and by which number.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Every game reads it well, so it may stand in for a format that VTF lacks.
    Common,
    /// It has its number in every version.
    Any,
    /// It has its number from 7.5, and this one before.
    Renumbered(u32),
    /// Before 7.5 its number means something else.
    AlienSwarm,
    /// A fork added it. It is read in any version, and written in 7.6.
    Fork,
}

const fn bytes(channels: &[Channel]) -> PixelFormat {
    PixelFormat::array(Unorm, 8, channels)
}

const fn packed(fields: &[(Channel, u8)]) -> PixelFormat {
    PixelFormat::Packed(PackedFormat::from_low(Unorm, fields))
}

const fn blue_screen(channels: &[Channel]) -> PixelFormat {
    PixelFormat::Packed(PackedFormat::array(Unorm, 8, channels).with_blue_screen())
}

pub(crate) const DXT1: Format = Format::new(13, "DXT1", PixelFormat::BC1);
pub(crate) const BGR888: Format = Format::new(3, "BGR888", bytes(&[B, G, R]));
pub(crate) const BGRA8888: Format = Format::new(12, "BGRA8888", PixelFormat::BGRA8);
/// Valve's compressed HDR, for `TextureReader::read_as`. Only the material tells it from BGRA8888.
pub const COMPRESSED_HDR: Format = Format::new(
    12,
    "BGRA8888_HDR",
    PixelFormat::Packed(PackedFormat::array(Unorm, 8, &[B, G, R, A]).with_alpha_as_scale()),
);
const P8: Format = Format::new(7, "P8", PixelFormat::Unsupported("P8, for which a VTF stores no palette,"));

/// Of rows with equal bits, the first is chosen for a copy.
const TABLE: &[(Format, Reach)] = {
    use PixelFormat as P;
    use Reach::*;
    &[
        (Format::new(0, "RGBA8888", P::RGBA8), Any),
        (Format::new(1, "ABGR8888", bytes(&[A, B, G, R])), Any),
        (Format::new(2, "RGB888", P::RGB8), Any),
        (BGR888, Common),
        (Format::new(4, "RGB565", packed(&[(R, 5), (G, 6), (B, 5)])), Any),
        (Format::new(5, "I8", bytes(&[L])), Common),
        (Format::new(6, "IA88", bytes(&[L, A])), Common),
        (P8, Any),
        (Format::new(8, "A8", bytes(&[A])), Common),
        (Format::new(9, "RGB888_BLUESCREEN", blue_screen(&[R, G, B])), Any),
        (Format::new(10, "BGR888_BLUESCREEN", blue_screen(&[B, G, R])), Any),
        (Format::new(11, "ARGB8888", bytes(&[A, R, G, B])), Any),
        (BGRA8888, Common),
        (COMPRESSED_HDR, Any),
        (DXT1, Any),
        (Format::new(14, "DXT3", P::block(Bc2)), Any),
        (Format::new(15, "DXT5", P::BC3), Any),
        (Format::new(16, "BGRX8888", bytes(&[B, G, R, X])), Any),
        (Format::new(17, "BGR565", packed(&[(B, 5), (G, 6), (R, 5)])), Common),
        (Format::new(18, "BGRX5551", packed(&[(B, 5), (G, 5), (R, 5), (X, 1)])), Any),
        (Format::new(19, "BGRA4444", P::array(Unorm, 4, &[B, G, R, A])), Common),
        // Valve's loader gives this format a size of 0.
        (Format::new(20, "DXT1_ONEBITALPHA", P::BC1).read_only(), Any),
        (Format::new(21, "BGRA5551", packed(&[(B, 5), (G, 5), (R, 5), (A, 1)])), Any),
        // The du/dv formats are signed, but every VTF tool passes their bytes through.
        (Format::new(22, "UV88", bytes(&[R, G])), Any),
        (Format::new(23, "UVWQ8888", P::RGBA8), Any),
        (Format::new(24, "RGBA16161616F", P::RGBA16F), Common),
        (Format::new(25, "RGBA16161616", P::RGBA16), Common),
        (Format::new(27, "R32F", P::array(Float, 32, &[R])), Common),
        (Format::new(28, "RGB323232F", P::array(Float, 32, &[R, G, B])), Common),
        (Format::new(29, "RGBA32323232F", P::RGBA32F), Common),
        (Format::new(30, "RG1616F", P::array(Float, 16, &[R, G])), AlienSwarm),
        (Format::new(31, "RG3232F", P::array(Float, 32, &[R, G])), AlienSwarm),
        (Format::new(32, "RGBX8888", bytes(&[R, G, B, X])), AlienSwarm),
        (Format::new(26, "UVLX8888", bytes(&[R, G, B, X])), Any),
        (Format::new(34, "ATI2N", P::block(Bc5)), Renumbered(37)),
        (Format::new(35, "ATI1N", P::block(Bc4)), Renumbered(38)),
        (Format::new(36, "RGBA1010102", packed(&[(R, 10), (G, 10), (B, 10), (A, 2)])), AlienSwarm),
        (Format::new(37, "BGRA1010102", packed(&[(B, 10), (G, 10), (R, 10), (A, 2)])), AlienSwarm),
        (Format::new(38, "R16F", P::array(Float, 16, &[R])), AlienSwarm),
        (Format::new(66, "TITANFALL_BC6H", P::block(Bc6h)).read_only(), Fork),
        (Format::new(67, "TITANFALL_BC7", P::BC7).read_only(), Fork),
        (Format::new(69, "R8", bytes(&[R])), Fork),
        (Format::new(70, "BC7", P::BC7), Fork),
        (Format::new(71, "BC6H", P::block(Bc6hSigned)), Fork),
        (Format::new(72, "BC6H_UNSIGNED", P::block(Bc6h)), Fork),
        (Format::new(73, "BC5_UNSIGNED", P::block(Bc5)).read_only(), Fork),
        (Format::new(74, "BC4_UNSIGNED", P::block(Bc4)).read_only(), Fork),
    ]
};

/// Every pixel format of VTF, with its number from 7.5 on.
pub fn formats() -> &'static [Format] {
    static FORMATS: LazyLock<Vec<Format>> = LazyLock::new(|| TABLE.iter().map(|row| row.0).collect());
    &FORMATS
}

/// The format that `code` stands for in `version`.
pub(crate) fn by_code(code: u32, version: Version) -> Option<Format> {
    let early = version < Version::V7_5;
    TABLE.iter().find_map(|&(format, reach)| match reach {
        Reach::Renumbered(old) if early && old == code => {
            Some(Format::new(old, format.name(), format.pixel_format()))
        }
        Reach::AlienSwarm if early => None,
        _ => (format.code() == code).then_some(format),
    })
}

fn row(format: Format) -> (Format, Reach) {
    TABLE.iter().copied().find(|row| row.0.name() == format.name()).unwrap_or((format, Reach::Any))
}

/// The first version in which `format` is written.
pub(crate) fn first_version(format: Format) -> Version {
    match row(format).1 {
        Reach::AlienSwarm => Version::V7_5,
        Reach::Fork => Version::V7_6,
        _ => Version::V7_0,
    }
}

/// The number to write for `format` in `version`.
pub(crate) fn code_in(format: Format, version: Version) -> Result<u32> {
    let first = first_version(format);
    match row(format) {
        _ if version < first => {
            let message = format!("format {format} needs VTF {first}, not {version}");
            Err(Error::request(message).with_remedy(Remedy::ChooseFormat))
        }
        (_, Reach::Renumbered(old)) if version < Version::V7_5 => Ok(old),
        (listed, _) => Ok(listed.code()),
    }
}

/// The du/dv formats hold offsets, whatever the flags say.
pub(crate) fn implied_usage(format: Format) -> Usage {
    Usage::default().with_content(format.name().starts_with("UV").then_some(Content::Data))
}

pub(crate) fn is_common(format: Format) -> bool {
    row(format).1 == Reach::Common
}

/// What decides the size of `format`'s texels. P8 has a size although it cannot be decoded.
pub(crate) fn sized_as(format: Format) -> PixelFormat {
    if format == P8 { PixelFormat::Indexed(IndexWidth::Eight) } else { format.pixel_format() }
}
