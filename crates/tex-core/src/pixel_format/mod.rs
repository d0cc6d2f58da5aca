//! What the bits of a surface mean.

mod capacity;
mod names;

use tex_codecs::Channel::{self, A, B, G, L, R};
use tex_codecs::{BlockCodec, IndexWidth, Numeric, PackedFormat, Size, Swizzle, Unit};

pub use capacity::Precision;

/// What the bits of a surface mean, whatever a container calls them.
///
/// VTF's `BGRA8888` and GXT's `U8U8U8U8:ARGB` are the same value.
///
/// ```
/// use tex_core::{ColorSpace, PixelFormat, Size};
///
/// assert_eq!(PixelFormat::BC7.bytes_for(Size::new(256, 256)), 65536);
/// assert_eq!(PixelFormat::BC7.webgpu(ColorSpace::Srgb).unwrap().name(), "bc7-rgba-unorm-srgb");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PixelFormat {
    /// Pixels that are stored one by one.
    Packed(PackedFormat),
    /// Compressed blocks, and how their channels are rearranged after decoding.
    Block(BlockCodec, Swizzle),
    /// Indices into a palette.
    Indexed(IndexWidth),
    /// Something that texkit can name but not decode.
    Unsupported(&'static str),
}

impl PixelFormat {
    /// One byte of grey.
    pub const L8: Self = Self::array(Numeric::Unorm, 8, &[L]);
    /// Bytes of grey and alpha.
    pub const LA8: Self = Self::array(Numeric::Unorm, 8, &[L, A]);
    /// Bytes R, G, B.
    pub const RGB8: Self = Self::array(Numeric::Unorm, 8, &[R, G, B]);
    /// Bytes R, G, B, A.
    pub const RGBA8: Self = Self::Packed(PackedFormat::RGBA8);
    /// Bytes B, G, R, A.
    pub const BGRA8: Self = Self::array(Numeric::Unorm, 8, &[B, G, R, A]);
    /// 16-bit integers R, G, B, A.
    pub const RGBA16: Self = Self::array(Numeric::Unorm, 16, &[R, G, B, A]);
    /// Half floats R, G, B, A.
    pub const RGBA16F: Self = Self::array(Numeric::Float, 16, &[R, G, B, A]);
    /// Floats R, G, B, A.
    pub const RGBA32F: Self = Self::array(Numeric::Float, 32, &[R, G, B, A]);
    /// BC1, also called DXT1.
    pub const BC1: Self = Self::block(BlockCodec::Bc1);
    /// BC3, also called DXT5.
    pub const BC3: Self = Self::block(BlockCodec::Bc3);
    /// BC7.
    pub const BC7: Self = Self::block(BlockCodec::Bc7);
    /// ETC1.
    pub const ETC1: Self = Self::block(BlockCodec::Etc1);

    /// Blocks of `codec`, with every channel in its usual place.
    pub const fn block(codec: BlockCodec) -> Self {
        Self::Block(codec, Swizzle::IDENTITY)
    }

    /// Packed pixels as [`PackedFormat::array`] describes them.
    pub const fn array(numeric: Numeric, bits: u8, channels: &[Channel]) -> Self {
        Self::Packed(PackedFormat::array(numeric, bits, channels))
    }

    /// The smallest thing that is stored: a pixel or a block. An unsupported format has no bits.
    pub const fn unit(self) -> Unit {
        let pixel = Size::new(1, 1);
        match self {
            Self::Packed(packed) => Unit::new(pixel, packed.bits()),
            Self::Block(codec, _) => Unit::new(codec.block_size(), 8 * codec.block_bytes() as u32),
            Self::Indexed(width) => Unit::new(pixel, width.bits()),
            Self::Unsupported(_) => Unit::new(pixel, 0),
        }
    }

    /// The codec, if this is a block format.
    pub const fn codec(self) -> Option<BlockCodec> {
        match self {
            Self::Block(codec, _) => Some(codec),
            _ => None,
        }
    }

    /// The bytes that a picture of `size` takes in plain rows, or `u64::MAX` if that is more.
    pub fn bytes_for(self, size: Size) -> u64 {
        crate::Layout::new(size).bytes(self)
    }

    pub(crate) fn blocks_overlap(self) -> bool {
        self.codec().is_some_and(BlockCodec::blocks_overlap)
    }

    #[doc(hidden)]
    pub fn check_supported(self) -> crate::Result<()> {
        match self {
            Self::Unsupported(name) => Err(crate::Error::unsupported(format!("{name} is not supported"))),
            _ => Ok(()),
        }
    }
}
