//! The pixel formats, under the numbers of the console's PICA200 GPU.

use tex_core::Channel::{A, B, G, L, R};
use tex_core::Numeric::Unorm;
use tex_core::{BlockCodec, Channel, Format, PackedFormat, PixelFormat};

const fn packed(code: u32, name: &'static str, from_high: &[(Channel, u8)]) -> Format {
    Format::new(code, name, PixelFormat::Packed(PackedFormat::from_high(Unorm, from_high)))
}

pub(crate) const RGBA8: Format = packed(0, "RGBA8", &[(R, 8), (G, 8), (B, 8), (A, 8)]);

const FORMATS: &[Format] = &[
    RGBA8,
    packed(1, "RGB8", &[(R, 8), (G, 8), (B, 8)]),
    packed(2, "RGBA5551", &[(R, 5), (G, 5), (B, 5), (A, 1)]),
    packed(3, "RGB565", &[(R, 5), (G, 6), (B, 5)]),
    packed(4, "RGBA4", &[(R, 4), (G, 4), (B, 4), (A, 4)]),
    packed(5, "LA8", &[(L, 8), (A, 8)]),
    packed(6, "HILO8", &[(R, 8), (G, 8)]),
    packed(7, "L8", &[(L, 8)]),
    packed(8, "A8", &[(A, 8)]),
    packed(9, "LA4", &[(L, 4), (A, 4)]),
    packed(10, "L4", &[(L, 4)]),
    packed(11, "A4", &[(A, 4)]),
    Format::new(12, "ETC1", PixelFormat::ETC1),
    Format::new(13, "ETC1A4", PixelFormat::block(BlockCodec::Etc1A4)),
];

/// Every pixel format of 3DST.
pub fn formats() -> &'static [Format] {
    FORMATS
}

/// Whether the game or a published pack uses `format`. That it loads the others is only inferred.
pub(crate) fn is_seen_in_real_files(format: Format) -> bool {
    matches!(format.name(), "RGBA8" | "RGB8" | "RGBA5551" | "RGBA4" | "LA4")
}
