//! The list of block codecs, and the geometry of each.

use std::fmt;
use std::ops::Range;

use crate::Size;

/// A way to store a small rectangle of pixels in 8 or 16 bytes.
///
/// Blocks are in the codec's standard byte order. Colour that a codec lacks decodes as 0, and
/// alpha as opaque.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockCodec {
    /// BC1 (DXT1): colour with one-bit alpha.
    Bc1,
    /// BC2 (DXT3): colour with four-bit alpha.
    Bc2,
    /// BC3 (DXT5): colour with interpolated alpha.
    Bc3,
    /// BC4: red.
    Bc4,
    /// BC4 with values from -1 to 1.
    Bc4Signed,
    /// BC5: red and green.
    Bc5,
    /// BC5 with values from -1 to 1.
    Bc5Signed,
    /// BC6H: half-float colour that is never negative.
    Bc6h,
    /// BC6H with signed values.
    Bc6hSigned,
    /// BC7: colour and alpha.
    Bc7,
    /// ETC1: colour.
    Etc1,
    /// The 3DS's ETC1 with four-bit alpha: two little-endian 64-bit words, alpha first.
    Etc1A4,
    /// ETC2 colour.
    Etc2Rgb,
    /// ETC2 colour with one-bit alpha.
    Etc2RgbA1,
    /// ETC2 colour after an EAC alpha block.
    Etc2Rgba,
    /// EAC: eleven-bit red.
    EacR,
    /// EAC red from -1 to 1.
    EacRSigned,
    /// EAC: eleven-bit red and green.
    EacRg,
    /// EAC red and green from -1 to 1.
    EacRgSigned,
    /// PVRTC I at two bits a pixel.
    Pvrtc2Bpp,
    /// PVRTC I at four bits a pixel.
    Pvrtc4Bpp,
    /// PVRTC II at two bits a pixel.
    PvrtcIi2Bpp,
    /// PVRTC II at four bits a pixel.
    PvrtcIi4Bpp,
    /// LDR ASTC.
    Astc(Footprint),
    /// HDR ASTC, whose blocks may also be LDR ones. It decodes to half floats, and has no encoder.
    AstcHdr(Footprint),
}

/// The size of an ASTC block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Footprint(Size);

impl Footprint {
    /// The 14 two-dimensional footprints, in the order that Vulkan numbers them.
    pub const ALL: [Self; 14] = [
        Self(Size::new(4, 4)),
        Self(Size::new(5, 4)),
        Self(Size::new(5, 5)),
        Self(Size::new(6, 5)),
        Self(Size::new(6, 6)),
        Self(Size::new(8, 5)),
        Self(Size::new(8, 6)),
        Self(Size::new(8, 8)),
        Self(Size::new(10, 5)),
        Self(Size::new(10, 6)),
        Self(Size::new(10, 8)),
        Self(Size::new(10, 10)),
        Self(Size::new(12, 10)),
        Self(Size::new(12, 12)),
    ];

    /// The footprint of `width` by `height` pixels, if ASTC has one.
    pub const fn new(width: u32, height: u32) -> Option<Self> {
        let mut position = 0;
        while position < Self::ALL.len() {
            let footprint = Self::ALL[position];
            if footprint.0.width() == width && footprint.0.height() == height {
                return Some(footprint);
            }
            position += 1;
        }
        None
    }
}

/// Bytes of a block that alone decide some of its channels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockPart {
    bytes: Range<usize>,
    channels: Range<usize>,
}

impl BlockPart {
    const fn new(bytes: Range<usize>, channels: Range<usize>) -> Self {
        Self { bytes, channels }
    }

    /// Where the part lies in its block.
    pub fn bytes(&self) -> Range<usize> {
        self.bytes.clone()
    }

    /// The positions in an RGBA pixel that it decides.
    pub fn channels(&self) -> Range<usize> {
        self.channels.clone()
    }
}

impl BlockCodec {
    /// The pixels that one block covers.
    pub const fn block_size(self) -> Size {
        match self {
            Self::Pvrtc2Bpp | Self::PvrtcIi2Bpp => Size::new(8, 4),
            Self::Astc(footprint) | Self::AstcHdr(footprint) => footprint.0,
            _ => Size::new(4, 4),
        }
    }

    /// The bytes that one block takes.
    pub const fn block_bytes(self) -> usize {
        use BlockCodec::*;
        match self {
            Bc1 | Bc4 | Bc4Signed | Etc1 | Etc2Rgb | Etc2RgbA1 | EacR | EacRSigned => 8,
            _ if self.blocks_overlap() => 8,
            _ => 16,
        }
    }

    /// Whether the codec has an encoder. None has without the feature `encode`.
    pub const fn can_encode(self) -> bool {
        cfg!(feature = "encode") && !matches!(self, Self::AstcHdr(_))
    }

    /// Whether [`crate::BlockCoder::with_rdo`] has an effect: in BC1, BC3, BC4, BC5 and BC7.
    pub const fn has_rdo(self) -> bool {
        use BlockCodec::*;
        matches!(self, Bc1 | Bc3 | Bc4 | Bc4Signed | Bc5 | Bc5Signed | Bc7)
    }

    /// Whether a pixel also depends on the neighbouring blocks, as in PVRTC.
    pub const fn blocks_overlap(self) -> bool {
        use BlockCodec::*;
        matches!(self, Pvrtc2Bpp | Pvrtc4Bpp | PvrtcIi2Bpp | PvrtcIi4Bpp)
    }

    /// The independent parts of a block: one, or two where alpha or green is stored apart.
    pub const fn parts(self) -> &'static [BlockPart] {
        use BlockCodec::*;
        match self {
            Bc2 | Bc3 | Etc1A4 | Etc2Rgba => {
                const { &[BlockPart::new(0..8, 3..4), BlockPart::new(8..16, 0..3)] }
            }
            Bc5 | Bc5Signed | EacRg | EacRgSigned => {
                const { &[BlockPart::new(0..8, 0..1), BlockPart::new(8..16, 1..2)] }
            }
            _ if self.block_bytes() == 8 => const { &[BlockPart::new(0..8, 0..4)] },
            _ => const { &[BlockPart::new(0..16, 0..4)] },
        }
    }
}

impl fmt::Display for BlockCodec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bc1 => "BC1",
            Self::Bc2 => "BC2",
            Self::Bc3 => "BC3",
            Self::Bc4 => "BC4",
            Self::Bc4Signed => "BC4 signed",
            Self::Bc5 => "BC5",
            Self::Bc5Signed => "BC5 signed",
            Self::Bc6h => "BC6H",
            Self::Bc6hSigned => "BC6H signed",
            Self::Bc7 => "BC7",
            Self::Etc1 => "ETC1",
            Self::Etc1A4 => "ETC1A4",
            Self::Etc2Rgb => "ETC2 RGB",
            Self::Etc2RgbA1 => "ETC2 RGBA1",
            Self::Etc2Rgba => "ETC2 RGBA",
            Self::EacR => "EAC R",
            Self::EacRSigned => "EAC R signed",
            Self::EacRg => "EAC RG",
            Self::EacRgSigned => "EAC RG signed",
            Self::Pvrtc2Bpp => "PVRTC 2 bpp",
            Self::Pvrtc4Bpp => "PVRTC 4 bpp",
            Self::PvrtcIi2Bpp => "PVRTC II 2 bpp",
            Self::PvrtcIi4Bpp => "PVRTC II 4 bpp",
            Self::Astc(footprint) => return write!(f, "ASTC {}", footprint.0),
            Self::AstcHdr(footprint) => return write!(f, "HDR ASTC {}", footprint.0),
        })
    }
}
