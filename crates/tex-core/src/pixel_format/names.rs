//! The names that pixel formats go by outside any one container.

use std::fmt;

use tex_codecs::Channel::{A, B, G, L, R};
use tex_codecs::Numeric::{Float, SharedExponent, Unorm};
use tex_codecs::{BlockCodec, Footprint, IndexWidth, PackedFormat, Swizzle};

use super::PixelFormat;

/// Where a format has several names, the first is the one that it prints as.
const COMMON_NAMES: &[(&str, PixelFormat)] = {
    use BlockCodec::*;
    use PixelFormat as P;
    &[
        ("rgba8", P::RGBA8),
        ("bgra8", P::BGRA8),
        ("rgb8", P::RGB8),
        ("bgr8", P::array(Unorm, 8, &[B, G, R])),
        ("rg8", P::array(Unorm, 8, &[R, G])),
        ("r8", P::array(Unorm, 8, &[R])),
        ("l8", P::L8),
        ("la8", P::LA8),
        ("a8", P::array(Unorm, 8, &[A])),
        ("rgb565", P::Packed(PackedFormat::from_high(Unorm, &[(R, 5), (G, 6), (B, 5)]))),
        ("rgba5551", P::Packed(PackedFormat::from_high(Unorm, &[(R, 5), (G, 5), (B, 5), (A, 1)]))),
        ("rgba4444", P::array(Unorm, 4, &[A, B, G, R])),
        ("rgba4", P::array(Unorm, 4, &[A, B, G, R])),
        ("rgb10a2", P::Packed(PackedFormat::from_low(Unorm, &[(R, 10), (G, 10), (B, 10), (A, 2)]))),
        ("rgba16", P::RGBA16),
        ("rg16", P::array(Unorm, 16, &[R, G])),
        ("r16", P::array(Unorm, 16, &[R])),
        ("l16", P::array(Unorm, 16, &[L])),
        ("rgba16f", P::RGBA16F),
        ("rgb16f", P::array(Float, 16, &[R, G, B])),
        ("rg16f", P::array(Float, 16, &[R, G])),
        ("r16f", P::array(Float, 16, &[R])),
        ("rgba32f", P::RGBA32F),
        ("rgb32f", P::array(Float, 32, &[R, G, B])),
        ("rg32f", P::array(Float, 32, &[R, G])),
        ("r32f", P::array(Float, 32, &[R])),
        (
            "rgb9e5",
            P::Packed(PackedFormat::from_low(
                SharedExponent,
                &[(R, 9), (G, 9), (B, 9), (tex_codecs::Channel::X, 5)],
            )),
        ),
        ("p4", P::Indexed(IndexWidth::Four)),
        ("p8", P::Indexed(IndexWidth::Eight)),
        ("bc1", P::BC1),
        ("dxt1", P::BC1),
        ("bc2", P::block(Bc2)),
        ("dxt3", P::block(Bc2)),
        ("bc3", P::BC3),
        ("dxt5", P::BC3),
        ("bc4", P::block(Bc4)),
        ("bc4s", P::block(Bc4Signed)),
        ("bc5", P::block(Bc5)),
        ("bc5s", P::block(Bc5Signed)),
        ("bc6h", P::block(Bc6h)),
        ("bc6hs", P::block(Bc6hSigned)),
        ("bc7", P::BC7),
        ("etc1", P::ETC1),
        ("etc1a4", P::block(Etc1A4)),
        ("etc2", P::block(Etc2Rgb)),
        ("etc2a1", P::block(Etc2RgbA1)),
        ("etc2a8", P::block(Etc2Rgba)),
        ("eac-r", P::block(EacR)),
        ("eac-rg", P::block(EacRg)),
        ("pvrtc", P::block(Pvrtc4Bpp)),
        ("astc", P::block(Astc(Footprint::ALL[0]))),
        ("astc-4x4", P::block(Astc(Footprint::ALL[0]))),
        ("astc-5x4", P::block(Astc(Footprint::ALL[1]))),
        ("astc-5x5", P::block(Astc(Footprint::ALL[2]))),
        ("astc-6x5", P::block(Astc(Footprint::ALL[3]))),
        ("astc-6x6", P::block(Astc(Footprint::ALL[4]))),
        ("astc-8x5", P::block(Astc(Footprint::ALL[5]))),
        ("astc-8x6", P::block(Astc(Footprint::ALL[6]))),
        ("astc-8x8", P::block(Astc(Footprint::ALL[7]))),
        ("astc-10x5", P::block(Astc(Footprint::ALL[8]))),
        ("astc-10x6", P::block(Astc(Footprint::ALL[9]))),
        ("astc-10x8", P::block(Astc(Footprint::ALL[10]))),
        ("astc-10x10", P::block(Astc(Footprint::ALL[11]))),
        ("astc-12x10", P::block(Astc(Footprint::ALL[12]))),
        ("astc-12x12", P::block(Astc(Footprint::ALL[13]))),
    ]
};

impl PixelFormat {
    /// The names that work in every container, such as `rgba8` and `bc3`, with their formats.
    pub fn common_names() -> impl Iterator<Item = (&'static str, Self)> {
        COMMON_NAMES.iter().copied()
    }
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Packed(packed) => match Self::common_names().find(|(_, format)| format == self) {
                Some((name, _)) => f.write_str(&name.to_ascii_uppercase()),
                None => packed.fmt(f),
            },
            Self::Block(codec, Swizzle::IDENTITY) => codec.fmt(f),
            Self::Block(codec, Swizzle::OPAQUE) => write!(f, "opaque {codec}"),
            Self::Block(codec, _) => write!(f, "{codec} with rearranged channels"),
            Self::Indexed(width) => write!(f, "P{}", width.bits()),
            Self::Unsupported(name) => f.write_str(name),
        }
    }
}
