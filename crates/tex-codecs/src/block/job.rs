//! Checked work for a codec family, and the kernels that take it.

use fearless_simd::Level;

use crate::error::Result;
use crate::{BlockCodec, Quality, Size};

/// Pixels to fill from a grid of blocks. `out` is not empty and lies inside the grid.
pub(crate) struct Decode<'a, T> {
    pub level: Level,
    pub codec: BlockCodec,
    /// The whole grid, row after row.
    pub blocks: &'a [u8],
    /// The grid's size in blocks.
    pub grid: Size,
    /// The row of blocks that holds the first row of `out`.
    pub first_row: usize,
    /// The size of `out` in pixels.
    pub size: Size,
    pub out: &'a mut [[T; 4]],
}

/// Blocks to make from pixels. `pixels` is not empty, and `blocks` covers it exactly.
pub(crate) struct Encode<'a, T> {
    pub level: Level,
    pub codec: BlockCodec,
    pub quality: Quality,
    pub pixels: &'a [[T; 4]],
    pub size: Size,
    pub blocks: &'a mut [u8],
    /// Which blocks may change; the others are fixed. Set only for codecs whose blocks overlap.
    pub only: Option<&'a [bool]>,
}

/// A codec's decoding kernel: on bytes, or on floats where the codec is signed or deeper than eight bits.
///
/// Decoders and encoders are looked up apart, so that a program that only decodes links no encoder.
#[derive(Clone, Copy)]
pub(crate) enum Decoder {
    Bytes(fn(Decode<'_, u8>) -> Result<()>),
    Floats(fn(Decode<'_, f32>) -> Result<()>),
}

/// A codec's encoding kernel, on the same channel type as its [`Decoder`].
pub(crate) enum Encoder {
    Bytes(fn(Encode<'_, u8>) -> Result<()>),
    Floats(fn(Encode<'_, f32>) -> Result<()>),
}
