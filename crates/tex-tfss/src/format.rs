//! The pixel formats.

use tex_core::BlockCodec::{Astc, Bc2, Bc5, Bc6h, Etc2Rgb, Etc2Rgba};
use tex_core::Channel::{A, B, G, R};
use tex_core::Numeric::{Float, Unorm};
use tex_core::{Channel, Footprint, Format, PackedFormat, PixelFormat};

const fn from_high(fields: &[(Channel, u8)]) -> PixelFormat {
    PixelFormat::Packed(PackedFormat::from_high(Unorm, fields))
}

pub(crate) const RGB16F: PixelFormat = PixelFormat::array(Float, 16, &[R, G, B]);

const FORMATS: &[Format] = &[
    Format::new(0, "R8", PixelFormat::array(Unorm, 8, &[R])),
    Format::new(1, "RG8", PixelFormat::array(Unorm, 8, &[R, G])),
    Format::new(2, "RGB233", from_high(&[(R, 2), (G, 3), (B, 3)])),
    Format::new(3, "RGB332", from_high(&[(R, 3), (G, 3), (B, 2)])),
    Format::new(4, "RGB8", PixelFormat::RGB8),
    Format::new(5, "RGB565", from_high(&[(R, 5), (G, 6), (B, 5)])),
    Format::new(6, "RGBA8", PixelFormat::RGBA8),
    Format::new(7, "RGBA4444", from_high(&[(R, 4), (G, 4), (B, 4), (A, 4)])),
    Format::new(8, "RGBA5551", from_high(&[(R, 5), (G, 5), (B, 5), (A, 1)])),
    Format::new(9, "RGBA1010102", from_high(&[(R, 10), (G, 10), (B, 10), (A, 2)])),
    Format::new(10, "R16F", PixelFormat::array(Float, 16, &[R])),
    Format::new(11, "RG16F", PixelFormat::array(Float, 16, &[R, G])),
    Format::new(12, "RGB16F", RGB16F),
    Format::new(13, "RGBA16F", PixelFormat::RGBA16F),
    Format::new(14, "RGBA16", PixelFormat::RGBA16),
    Format::new(15, "BCN1", PixelFormat::BC1),
    Format::new(16, "BCN2", PixelFormat::block(Bc2)),
    Format::new(17, "BCN3", PixelFormat::BC3),
    Format::new(18, "BCN5", PixelFormat::block(Bc5)),
    Format::new(19, "BCN6N", PixelFormat::block(Bc6h)),
    Format::new(20, "BCN7", PixelFormat::BC7),
    Format::new(21, "ETC1", PixelFormat::ETC1),
    Format::new(22, "ETC2", PixelFormat::block(Etc2Rgb)),
    Format::new(23, "ETC4", PixelFormat::block(Etc2Rgba)),
    Format::new(24, "ASTC", PixelFormat::block(Astc(Footprint::ALL[0]))),
];

/// Every pixel format of TFSS.
pub fn formats() -> &'static [Format] {
    FORMATS
}
