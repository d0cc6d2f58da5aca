//! The pixel formats, with their numbers in each engine.

use std::sync::LazyLock;

use tex_core::Channel::{A, B, G, R, X};
use tex_core::Numeric::{Float, SharedExponent, Uint, Unorm};
use tex_core::{
    BlockCodec, Channel, Footprint, Format, Layout, Numeric, PackedFormat, PixelFormat, Select, Size,
    Swizzle, Tiling,
};

use crate::Generation;

/// The engines that have a format, and its number in each.
#[derive(Clone, Copy)]
enum Numbers {
    Both { godot3: u32, godot4: u32 },
    Same(u32),
    Only3(u32),
    Only4(u32),
}

const fn from_high(numeric: Numeric, fields: &[(Channel, u8)]) -> PixelFormat {
    PixelFormat::Packed(PackedFormat::from_high(numeric, fields))
}

const RA_AS_RG: Swizzle = Swizzle::new([Select::R, Select::A, Select::Zero, Select::One]);
const ASTC_4X4: PixelFormat = PixelFormat::block(BlockCodec::Astc(Footprint::new(4, 4).unwrap()));
const ASTC_8X8: PixelFormat = PixelFormat::block(BlockCodec::Astc(Footprint::new(8, 8).unwrap()));
const ASTC_4X4_HDR: PixelFormat = PixelFormat::block(BlockCodec::AstcHdr(Footprint::new(4, 4).unwrap()));
const ASTC_8X8_HDR: PixelFormat = PixelFormat::block(BlockCodec::AstcHdr(Footprint::new(8, 8).unwrap()));

/// The format of a Basis Universal payload, from the word before its file. The record's own number is only its source's.
pub(crate) fn basis(channel_use: u32) -> Format {
    const IS_KTX2: u32 = 1 << 31;
    let pixel_format = match channel_use & !IS_KTX2 {
        _ if !cfg!(feature = "basis") => PixelFormat::Unsupported("Basis Universal"),
        // The importer moves the second of two channels to alpha, which is encoded apart from colour.
        0 | 3 => PixelFormat::array(Unorm, 8, &[R, X, X, G]),
        1 => PixelFormat::array(Unorm, 8, &[R, G, B, X]),
        2 => PixelFormat::RGBA8,
        4 => PixelFormat::array(Unorm, 8, &[R, X, X, X]),
        5 => PixelFormat::array(Float, 16, &[R, G, B, X]),
        _ => PixelFormat::Unsupported("this use of Basis Universal's channels"),
    };
    Format::new(u32::MAX, "BASIS_UNIVERSAL", pixel_format).read_only()
}

/// The released engine's format for the values of `format`, if Godot 4 has one without loss.
pub(crate) fn plain_equivalent(format: Format) -> Option<Format> {
    let same_values = |own: PixelFormat| own.holds(format.pixel_format()) && format.pixel_format().holds(own);
    formats(Generation::Godot4).iter().copied().find(|own| same_values(own.pixel_format()))
}

/// Whether Godot 4 gained `format` only in 4.6.
pub(crate) fn is_from_4_6(format: Format) -> bool {
    format.code() >= 39 && by_code(Generation::Godot4, format.code()) == Some(format)
}

/// `size` in whole blocks of 4x4.
pub(crate) fn padded(size: Size) -> Size {
    let padded = |side: u32| side.saturating_add(3) & !3;
    Size::new(padded(size.width()), padded(size.height()))
}

const TABLE: &[(Numbers, &str, PixelFormat)] = {
    use BlockCodec::*;
    use Numbers::*;
    use PixelFormat as P;
    &[
        (Same(0), "L8", P::L8),
        (Same(1), "LA8", P::LA8),
        (Same(2), "R8", P::array(Unorm, 8, &[R])),
        (Same(3), "RG8", P::array(Unorm, 8, &[R, G])),
        (Same(4), "RGB8", P::RGB8),
        (Same(5), "RGBA8", P::RGBA8),
        (Same(6), "RGBA4444", from_high(Unorm, &[(R, 4), (G, 4), (B, 4), (A, 4)])),
        (Only3(7), "RGBA5551", from_high(Unorm, &[(R, 5), (G, 5), (B, 5), (A, 1)])),
        (Only4(7), "RGB565", from_high(Unorm, &[(R, 5), (G, 6), (B, 5)])),
        (Same(8), "RF", P::array(Float, 32, &[R])),
        (Same(9), "RGF", P::array(Float, 32, &[R, G])),
        (Same(10), "RGBF", P::array(Float, 32, &[R, G, B])),
        (Same(11), "RGBAF", P::RGBA32F),
        (Same(12), "RH", P::array(Float, 16, &[R])),
        (Same(13), "RGH", P::array(Float, 16, &[R, G])),
        (Same(14), "RGBH", P::array(Float, 16, &[R, G, B])),
        (Same(15), "RGBAH", P::RGBA16F),
        (Same(16), "RGBE9995", from_high(SharedExponent, &[(X, 5), (B, 9), (G, 9), (R, 9)])),
        (Same(17), "DXT1", P::BC1),
        (Same(18), "DXT3", P::block(Bc2)),
        (Same(19), "DXT5", P::BC3),
        (Same(20), "RGTC_R", P::block(Bc4)),
        (Same(21), "RGTC_RG", P::block(Bc5)),
        (Same(22), "BPTC_RGBA", P::BC7),
        (Same(23), "BPTC_RGBF", P::block(Bc6hSigned)),
        (Same(24), "BPTC_RGBFU", P::block(Bc6h)),
        (Only3(25), "PVRTC2", P::Block(Pvrtc2Bpp, Swizzle::OPAQUE)),
        (Only3(26), "PVRTC2A", P::block(Pvrtc2Bpp)),
        (Only3(27), "PVRTC4", P::Block(Pvrtc4Bpp, Swizzle::OPAQUE)),
        (Only3(28), "PVRTC4A", P::block(Pvrtc4Bpp)),
        (Both { godot3: 29, godot4: 25 }, "ETC", P::ETC1),
        (Both { godot3: 30, godot4: 26 }, "ETC2_R11", P::block(EacR)),
        (Both { godot3: 31, godot4: 27 }, "ETC2_R11S", P::block(EacRSigned)),
        (Both { godot3: 32, godot4: 28 }, "ETC2_RG11", P::block(EacRg)),
        (Both { godot3: 33, godot4: 29 }, "ETC2_RG11S", P::block(EacRgSigned)),
        (Both { godot3: 34, godot4: 30 }, "ETC2_RGB8", P::block(Etc2Rgb)),
        (Both { godot3: 35, godot4: 31 }, "ETC2_RGBA8", P::block(Etc2Rgba)),
        (Both { godot3: 36, godot4: 32 }, "ETC2_RGB8A1", P::block(Etc2RgbA1)),
        (Only4(33), "ETC2_RA_AS_RG", P::Block(Etc2Rgba, RA_AS_RG)),
        (Only4(34), "DXT5_RA_AS_RG", P::Block(Bc3, RA_AS_RG)),
        (Only4(35), "ASTC_4x4", ASTC_4X4),
        (Only4(36), "ASTC_4x4_HDR", ASTC_4X4_HDR),
        // Godot 3 ends at 36. The engine of Sonic Colors: Ultimate adds this one.
        (Same(37), "ASTC_8x8", ASTC_8X8),
        (Only4(38), "ASTC_8x8_HDR", ASTC_8X8_HDR),
        (Only4(39), "R16", P::array(Unorm, 16, &[R])),
        (Only4(40), "RG16", P::array(Unorm, 16, &[R, G])),
        (Only4(41), "RGB16", P::array(Unorm, 16, &[R, G, B])),
        (Only4(42), "RGBA16", P::RGBA16),
        (Only4(43), "R16I", P::array(Uint, 16, &[R])),
        (Only4(44), "RG16I", P::array(Uint, 16, &[R, G])),
        (Only4(45), "RGB16I", P::array(Uint, 16, &[R, G, B])),
        (Only4(46), "RGBA16I", P::array(Uint, 16, &[R, G, B, A])),
    ]
};

fn table(generation: Generation) -> Vec<Format> {
    let rows = TABLE.iter().filter_map(|&(numbers, name, pixel_format)| {
        let code = match (numbers, generation) {
            (Numbers::Same(code), _)
            | (Numbers::Only3(code) | Numbers::Both { godot3: code, .. }, Generation::Godot3)
            | (Numbers::Only4(code) | Numbers::Both { godot4: code, .. }, Generation::Godot4) => code,
            _ => return None,
        };
        let format = Format::new(code, name, pixel_format);
        // Only a fork of Godot 3 knows ASTC.
        let is_fork = pixel_format == ASTC_8X8 && generation == Generation::Godot3;
        Some(if is_fork { format.read_only() } else { format })
    });
    rows.collect()
}

/// Every pixel format of one engine, in the order of their numbers.
pub fn formats(generation: Generation) -> &'static [Format] {
    static TABLES: LazyLock<[Vec<Format>; 2]> =
        LazyLock::new(|| [Generation::Godot3, Generation::Godot4].map(table));
    &TABLES[generation as usize]
}

pub(crate) fn by_code(generation: Generation, code: u32) -> Option<Format> {
    formats(generation).iter().copied().find(|format| format.code() == code)
}

/// What `code` meant in the development builds of Godot 4 that still had PVRTC, if that differs.
pub(crate) fn before_release(code: u32) -> Option<Format> {
    let same_as = match code {
        25..=36 => by_code(Generation::Godot3, code),
        37 | 38 => by_code(Generation::Godot4, code - 4),
        _ => None,
    };
    same_as.map(|format| Format::new(code, format.name(), format.pixel_format()))
}

pub(crate) fn is_pvrtc(format: Format) -> bool {
    format.pixel_format().codec().is_some_and(BlockCodec::blocks_overlap)
}

pub(crate) fn is_etc(format: Format) -> bool {
    format.name().starts_with("ETC")
}

/// Whether a level of `size` is whole blocks. Godot gives PVRTC2 half a word for each 4x4 pixels.
pub(crate) fn is_whole(format: Format, size: Size) -> bool {
    format.pixel_format().codec() != Some(BlockCodec::Pvrtc2Bpp) || size.width() >= 8
}

/// The bytes of a raw level of `size`, or `u64::MAX` if that is more.
pub(crate) fn level_bytes(format: Format, size: Size) -> u64 {
    match format.pixel_format() {
        whole if is_whole(format, size) => whole.bytes_for(size),
        halved => halved.bytes_for(size) / 2,
    }
}

pub(crate) fn level_layout(format: Format, size: Size) -> Layout {
    Layout::new(size).with_tiling(if is_pvrtc(format) { Tiling::VitaMorton } else { Tiling::Rows })
}
