//! `DXGI_FORMAT`, from `dxgiformat.h`. Names run from the lowest bit up.

use tex_codecs::BlockCodec::*;
use tex_codecs::Channel::{A, B, G, R, X};
use tex_codecs::Numeric::*;
use tex_codecs::{Footprint, PackedFormat};

use super::{Row, plain, twins};
use crate::{Format, PixelFormat as P};

/// Direct3D withdrew its numbers for ASTC, which tools still write. Each footprint has four, from 133 up:
/// typeless, linear, sRGB and an unused one.
const fn astc(footprint: usize, name: &'static str, srgb_name: &'static str) -> Row {
    let (code, format) = (134 + 4 * footprint as u32, P::block(Astc(Footprint::ALL[footprint])));
    Row {
        linear: Format::new(code, name, format).read_only(),
        srgb: Some(Format::new(code + 1, srgb_name, format).read_only()),
    }
}

#[rustfmt::skip]
pub(super) const ROWS: &[Row] = &[
    plain(2, "R32G32B32A32_FLOAT", P::RGBA32F),
    plain(6, "R32G32B32_FLOAT", P::array(Float, 32, &[R, G, B])),
    plain(10, "R16G16B16A16_FLOAT", P::RGBA16F),
    plain(11, "R16G16B16A16_UNORM", P::RGBA16),
    plain(13, "R16G16B16A16_SNORM", P::array(Snorm, 16, &[R, G, B, A])),
    plain(16, "R32G32_FLOAT", P::array(Float, 32, &[R, G])),
    plain(17, "R32G32_UINT", P::array(Uint, 32, &[R, G])),
    plain(24, "R10G10B10A2_UNORM",
        P::Packed(PackedFormat::from_low(Unorm, &[(R, 10), (G, 10), (B, 10), (A, 2)]))),
    plain(26, "R11G11B10_FLOAT", P::Packed(PackedFormat::from_low(Float, &[(R, 11), (G, 11), (B, 10)]))),
    twins(28, "R8G8B8A8_UNORM", 29, "R8G8B8A8_UNORM_SRGB", P::RGBA8),
    plain(31, "R8G8B8A8_SNORM", P::array(Snorm, 8, &[R, G, B, A])),
    plain(34, "R16G16_FLOAT", P::array(Float, 16, &[R, G])),
    plain(35, "R16G16_UNORM", P::array(Unorm, 16, &[R, G])),
    plain(37, "R16G16_SNORM", P::array(Snorm, 16, &[R, G])),
    plain(41, "R32_FLOAT", P::array(Float, 32, &[R])),
    plain(42, "R32_UINT", P::array(Uint, 32, &[R])),
    plain(43, "R32_SINT", P::array(Sint, 32, &[R])),
    plain(49, "R8G8_UNORM", P::array(Unorm, 8, &[R, G])),
    plain(51, "R8G8_SNORM", P::array(Snorm, 8, &[R, G])),
    plain(54, "R16_FLOAT", P::array(Float, 16, &[R])),
    plain(56, "R16_UNORM", P::array(Unorm, 16, &[R])),
    plain(58, "R16_SNORM", P::array(Snorm, 16, &[R])),
    plain(61, "R8_UNORM", P::array(Unorm, 8, &[R])),
    plain(63, "R8_SNORM", P::array(Snorm, 8, &[R])),
    plain(65, "A8_UNORM", P::array(Unorm, 8, &[A])),
    plain(67, "R9G9B9E5_SHAREDEXP",
        P::Packed(PackedFormat::from_low(SharedExponent, &[(R, 9), (G, 9), (B, 9), (X, 5)]))),
    twins(71, "BC1_UNORM", 72, "BC1_UNORM_SRGB", P::BC1),
    twins(74, "BC2_UNORM", 75, "BC2_UNORM_SRGB", P::block(Bc2)),
    twins(77, "BC3_UNORM", 78, "BC3_UNORM_SRGB", P::BC3),
    plain(80, "BC4_UNORM", P::block(Bc4)),
    plain(81, "BC4_SNORM", P::block(Bc4Signed)),
    plain(83, "BC5_UNORM", P::block(Bc5)),
    plain(84, "BC5_SNORM", P::block(Bc5Signed)),
    plain(85, "B5G6R5_UNORM", P::Packed(PackedFormat::from_low(Unorm, &[(B, 5), (G, 6), (R, 5)]))),
    plain(86, "B5G5R5A1_UNORM", P::Packed(PackedFormat::from_low(Unorm, &[(B, 5), (G, 5), (R, 5), (A, 1)]))),
    twins(87, "B8G8R8A8_UNORM", 91, "B8G8R8A8_UNORM_SRGB", P::BGRA8),
    twins(88, "B8G8R8X8_UNORM", 93, "B8G8R8X8_UNORM_SRGB", P::array(Unorm, 8, &[B, G, R, X])),
    plain(95, "BC6H_UF16", P::block(Bc6h)),
    plain(96, "BC6H_SF16", P::block(Bc6hSigned)),
    twins(98, "BC7_UNORM", 99, "BC7_UNORM_SRGB", P::BC7),
    plain(115, "B4G4R4A4_UNORM", P::array(Unorm, 4, &[B, G, R, A])),
    astc(0, "ASTC_4X4_UNORM", "ASTC_4X4_UNORM_SRGB"),
    astc(1, "ASTC_5X4_UNORM", "ASTC_5X4_UNORM_SRGB"),
    astc(2, "ASTC_5X5_UNORM", "ASTC_5X5_UNORM_SRGB"),
    astc(3, "ASTC_6X5_UNORM", "ASTC_6X5_UNORM_SRGB"),
    astc(4, "ASTC_6X6_UNORM", "ASTC_6X6_UNORM_SRGB"),
    astc(5, "ASTC_8X5_UNORM", "ASTC_8X5_UNORM_SRGB"),
    astc(6, "ASTC_8X6_UNORM", "ASTC_8X6_UNORM_SRGB"),
    astc(7, "ASTC_8X8_UNORM", "ASTC_8X8_UNORM_SRGB"),
    astc(8, "ASTC_10X5_UNORM", "ASTC_10X5_UNORM_SRGB"),
    astc(9, "ASTC_10X6_UNORM", "ASTC_10X6_UNORM_SRGB"),
    astc(10, "ASTC_10X8_UNORM", "ASTC_10X8_UNORM_SRGB"),
    astc(11, "ASTC_10X10_UNORM", "ASTC_10X10_UNORM_SRGB"),
    astc(12, "ASTC_12X10_UNORM", "ASTC_12X10_UNORM_SRGB"),
    astc(13, "ASTC_12X12_UNORM", "ASTC_12X12_UNORM_SRGB"),
    plain(191, "A4B4G4R4_UNORM", P::array(Unorm, 4, &[A, B, G, R])),
];
