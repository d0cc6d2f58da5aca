//! The block formats that are measured, and what each crate calls them.

use tex_codecs::{BlockCodec, Footprint};
use texture2ddecoder as t2d;

/// A `texture2ddecoder` function: from blocks, a width and a height to BGRA.
pub type PictureDecoder = fn(&[u8], usize, usize, &mut [u32]) -> Result<(), &'static str>;
/// A `bcdec_rs` function: from one block to RGBA rows with a pitch.
pub type BlockDecoder = fn(&[u8], &mut [u8], usize);

#[derive(Clone, Copy)]
pub struct Format {
    pub name: &'static str,
    pub codec: BlockCodec,
    /// How many channels are compared, counting from red.
    pub channels: usize,
    pub texture2ddecoder: Option<PictureDecoder>,
    pub dds: Option<dds::Format>,
    pub texpresso: Option<texpresso::Format>,
    pub bcdec_rs: Option<BlockDecoder>,
}

impl Format {
    const fn new(name: &'static str, codec: BlockCodec, channels: usize) -> Self {
        Self { name, codec, channels, texture2ddecoder: None, dds: None, texpresso: None, bcdec_rs: None }
    }

    const fn t2d(self, decoder: PictureDecoder) -> Self {
        Self { texture2ddecoder: Some(decoder), ..self }
    }

    const fn dds(self, format: dds::Format) -> Self {
        Self { dds: Some(format), ..self }
    }

    const fn texpresso(self, format: texpresso::Format) -> Self {
        Self { texpresso: Some(format), ..self }
    }

    const fn bcdec_rs(self, decoder: BlockDecoder) -> Self {
        Self { bcdec_rs: Some(decoder), ..self }
    }
}

pub const BC1: Format = Format::new("bc1", BlockCodec::Bc1, 3)
    .t2d(t2d::decode_bc1)
    .dds(dds::Format::BC1_UNORM)
    .texpresso(texpresso::Format::Bc1)
    .bcdec_rs(bcdec_rs::bc1);
pub const BC2: Format = Format::new("bc2", BlockCodec::Bc2, 4)
    .t2d(t2d::decode_bc2)
    .dds(dds::Format::BC2_UNORM)
    .texpresso(texpresso::Format::Bc2)
    .bcdec_rs(bcdec_rs::bc2);
pub const BC3: Format = Format::new("bc3", BlockCodec::Bc3, 4)
    .t2d(t2d::decode_bc3)
    .dds(dds::Format::BC3_UNORM)
    .texpresso(texpresso::Format::Bc3)
    .bcdec_rs(bcdec_rs::bc3);
// `bcdec_rs` cannot decode these two to RGBA.
pub const BC4: Format = Format::new("bc4", BlockCodec::Bc4, 1)
    .t2d(t2d::decode_bc4)
    .dds(dds::Format::BC4_UNORM)
    .texpresso(texpresso::Format::Bc4);
pub const BC5: Format = Format::new("bc5", BlockCodec::Bc5, 2)
    .t2d(t2d::decode_bc5)
    .dds(dds::Format::BC5_UNORM)
    .texpresso(texpresso::Format::Bc5);
// `texture2ddecoder` cannot decode this to floats.
pub const BC6H: Format = Format::new("bc6h", BlockCodec::Bc6h, 3).dds(dds::Format::BC6H_UF16);
pub const BC7: Format = Format::new("bc7", BlockCodec::Bc7, 4)
    .t2d(t2d::decode_bc7)
    .dds(dds::Format::BC7_UNORM)
    .bcdec_rs(bcdec_rs::bc7);
pub const ETC1: Format = Format::new("etc1", BlockCodec::Etc1, 3).t2d(t2d::decode_etc1);
pub const ETC2_RGB: Format = Format::new("etc2-rgb", BlockCodec::Etc2Rgb, 3).t2d(t2d::decode_etc2_rgb);
pub const ETC2: Format = Format::new("etc2", BlockCodec::Etc2Rgba, 4).t2d(t2d::decode_etc2_rgba8);
pub const ASTC: Format =
    Format::new("astc", BlockCodec::Astc(Footprint::ALL[0]), 4).t2d(t2d::decode_astc_4_4);
pub const ASTC_6X6: Format =
    Format::new("astc-6x6", BlockCodec::Astc(Footprint::new(6, 6).unwrap()), 4).t2d(t2d::decode_astc_6_6);
pub const ASTC_8X8: Format =
    Format::new("astc-8x8", BlockCodec::Astc(Footprint::new(8, 8).unwrap()), 4).t2d(t2d::decode_astc_8_8);
pub const PVRTC: Format = Format::new("pvrtc", BlockCodec::Pvrtc4Bpp, 4).t2d(t2d::decode_pvrtc_4bpp);
