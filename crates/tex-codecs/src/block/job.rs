//! Checked work for a codec family, and the table through which a family takes it.

use fearless_simd::Level;

use crate::error::Result;
use crate::{BlockCodec, Quality, Sample, Size};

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

/// A codec's two directions, on the channel type that is natural to it.
pub(crate) struct Kernels<T: Sample> {
    pub decode: fn(Decode<'_, T>) -> Result<()>,
    pub encode: fn(Encode<'_, T>) -> Result<()>,
}

/// Kernels on bytes, or on floats where a codec is signed or deeper than eight bits.
pub(crate) enum AnyKernels {
    Narrow(Kernels<u8>),
    Wide(Kernels<f32>),
}
