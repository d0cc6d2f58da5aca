//! The entry points: they check arguments, convert channel types and pick the kernel.

use std::borrow::Cow;

use super::job::{Decode, Decoder, Encode, Encoder};
use crate::error::{Error, Result};
#[cfg(feature = "encode")]
use crate::rdo;
use crate::sample::{convert_pixels, same_type, same_type_mut};
use crate::{BlockCodec, InstructionSet, Sample, Size};

/// How hard an encoder searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// The least work that each encoder offers, for encoding while a program runs.
    Fastest,
    /// For previews and very large batches.
    Fast,
    /// Close to the best at a fraction of its time.
    #[default]
    Normal,
    /// The longest search. It still stops early on a block that is all but exact.
    Best,
}

/// Decodes and encodes one [`BlockCodec`]. Blocks lie row after row, with no gaps.
#[derive(Clone, Copy, Debug)]
pub struct BlockCoder {
    codec: BlockCodec,
    quality: Quality,
    #[cfg_attr(not(feature = "encode"), allow(dead_code))]
    rdo: f32,
    instructions: InstructionSet,
}

impl BlockCoder {
    /// A coder at normal quality, on the best instruction set of this machine.
    pub fn new(codec: BlockCodec) -> Self {
        Self { codec, quality: Quality::default(), rdo: 0.0, instructions: InstructionSet::default() }
    }

    /// Sets how hard the encoder searches.
    #[must_use]
    pub fn with_quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Gives up about this many `decibels` of PSNR, and no more, for blocks that Deflate, zstd or LZMA pack
    /// smaller. This rate-distortion optimisation applies where [`BlockCodec::has_rdo`] says so.
    ///
    /// The loss is counted over the blocks of one call, and apart for each of the codec's
    /// [parts](BlockCodec::parts). Smooth blocks get less of it than busy ones, and exact blocks none. A block
    /// can only repeat others of the same call, so large calls compress best.
    ///
    /// The default is 0, which turns it off, as do negative numbers and NaN. More than 10 counts as 10.
    #[must_use]
    pub fn with_rdo(self, decibels: f32) -> Self {
        Self { rdo: if decibels > 0.0 { decibels.min(10.0) } else { 0.0 }, ..self }
    }

    /// Sets the vector instructions to use.
    #[must_use]
    pub fn with_instruction_set(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// Decodes a picture of `size` from exactly the blocks that cover it.
    pub fn decode<T: Sample>(&self, blocks: &[u8], size: Size, out: &mut [[T; 4]]) -> Result<()> {
        self.decode_rows(blocks, size.in_cells_of(self.codec.block_size()), 0, size, out)
    }

    /// Decodes part of a `grid` of blocks: `size` pixels from the left end of block row `first_row`.
    pub fn decode_rows<T: Sample>(
        &self,
        blocks: &[u8],
        grid: Size,
        first_row: u32,
        size: Size,
        out: &mut [[T; 4]],
    ) -> Result<()> {
        self.check_blocks(grid, blocks)?;
        Error::check_length("pixels", size.area(), out.len())?;
        let needed = size.in_cells_of(self.codec.block_size());
        let last_row = u64::from(first_row) + u64::from(needed.height());
        if needed.width() > grid.width() || last_row > u64::from(grid.height()) {
            return Err(Error::Geometry("the pixels to decode lie outside the grid of blocks"));
        }
        if out.is_empty() {
            return Ok(());
        }
        let (level, codec, first_row) = (self.instructions.0, self.codec, first_row as usize);
        let job = Decode { level, codec, blocks, grid, first_row, size, out };
        match decoder(codec)? {
            Decoder::Bytes(kernel) => decode_as(kernel, job),
            Decoder::Floats(kernel) => decode_as(kernel, job),
        }
    }

    /// Encodes a picture of `size` into exactly the blocks that cover it.
    ///
    /// Every channel counts equally, also under zero alpha. Codecs with one-bit alpha make a
    /// pixel transparent when its alpha is below one half, and never otherwise.
    pub fn encode<T: Sample>(&self, pixels: &[[T; 4]], size: Size, blocks: &mut [u8]) -> Result<()> {
        self.check_picture(pixels.len(), size, blocks)?;
        self.run_encoder(pixels, size, blocks, None)?;
        #[cfg(feature = "encode")]
        self.run_optimizer(pixels, size, blocks, None)?;
        Ok(())
    }

    /// Encodes the blocks whose entry in `chosen` is true, and leaves the others as they are.
    pub fn encode_chosen<T: Sample>(
        &self,
        pixels: &[[T; 4]],
        size: Size,
        chosen: &[bool],
        blocks: &mut [u8],
    ) -> Result<()> {
        let grid = self.check_picture(pixels.len(), size, blocks)?;
        Error::check_length("block choices", grid.area(), chosen.len())?;
        if pixels.is_empty() || self.codec.blocks_overlap() {
            return self.run_encoder(pixels, size, blocks, Some(chosen));
        }
        let (block, block_bytes) = (self.codec.block_size(), self.codec.block_bytes());
        let block_rows = blocks.chunks_exact_mut(grid.columns() * block_bytes);
        let bands = pixels.chunks(size.columns() * block.rows());
        for ((band, blocks), chosen) in bands.zip(block_rows).zip(chosen.chunks(grid.columns())) {
            let columns: Vec<usize> = (0..chosen.len()).filter(|&column| chosen[column]).collect();
            // Side by side, the chosen blocks fill the vector lanes.
            let mut strip = Vec::new();
            for row in band.chunks_exact(size.columns()) {
                for column in &columns {
                    let xs = column * block.columns()..(column + 1) * block.columns();
                    strip.extend(xs.map(|x| row[x.min(row.len() - 1)]));
                }
            }
            let rows = (band.len() / size.columns()) as u32;
            let strip_size = Size::new(columns.len() as u32 * block.width(), rows);
            let mut encoded = vec![0; columns.len() * block_bytes];
            self.run_encoder(&strip, strip_size, &mut encoded, None)?;
            for (column, encoded) in columns.iter().zip(encoded.chunks_exact(block_bytes)) {
                blocks[column * block_bytes..][..block_bytes].copy_from_slice(encoded);
            }
        }
        #[cfg(feature = "encode")]
        self.run_optimizer(pixels, size, blocks, Some(chosen))?;
        Ok(())
    }

    fn check_blocks(&self, grid: Size, blocks: &[u8]) -> Result<()> {
        let expected = grid.area().saturating_mul(self.codec.block_bytes() as u64);
        Error::check_length("bytes of blocks", expected, blocks.len())
    }

    /// Returns the picture's size in blocks.
    fn check_picture(&self, pixels: usize, size: Size, blocks: &[u8]) -> Result<Size> {
        let grid = size.in_cells_of(self.codec.block_size());
        Error::check_length("pixels", size.area(), pixels)?;
        self.check_blocks(grid, blocks)?;
        Ok(grid)
    }

    fn run_encoder<T: Sample>(
        &self,
        pixels: &[[T; 4]],
        size: Size,
        blocks: &mut [u8],
        only: Option<&[bool]>,
    ) -> Result<()> {
        if pixels.is_empty() {
            return Ok(());
        }
        let Self { codec, quality, instructions: InstructionSet(level), .. } = *self;
        let job = Encode { level, codec, quality, pixels, size, blocks, only };
        match encoder(codec)? {
            Encoder::Bytes(kernel) => encode_as(kernel, job),
            Encoder::Floats(kernel) => encode_as(kernel, job),
        }
    }

    #[cfg(feature = "encode")]
    fn run_optimizer<T: Sample>(
        &self,
        pixels: &[[T; 4]],
        size: Size,
        blocks: &mut [u8],
        chosen: Option<&[bool]>,
    ) -> Result<()> {
        let Self { codec, rdo: loss, instructions: InstructionSet(level), .. } = *self;
        if loss == 0.0 || !codec.has_rdo() || pixels.is_empty() {
            return Ok(());
        }
        let decoder = decoder(codec)?;
        let pixels = match decoder {
            Decoder::Bytes(_) => rdo::Pixels::Unsigned(in_type(pixels)),
            Decoder::Floats(_) => rdo::Pixels::Signed(in_type(pixels)),
        };
        let picture = rdo::Picture { pixels, size };
        let formats = part_formats(codec);
        rdo::optimize(&rdo::Optimize { level, codec, decoder, formats, loss, picture, chosen }, blocks)
    }
}

fn decode_as<Native: Sample, T: Sample>(
    kernel: fn(Decode<'_, Native>) -> Result<()>,
    job: Decode<'_, T>,
) -> Result<()> {
    let Decode { level, codec, blocks, grid, first_row, size, out } = job;
    if let Some(out) = same_type_mut(out) {
        return kernel(Decode { level, codec, blocks, grid, first_row, size, out });
    }
    let band_length = size.columns() * codec.block_size().rows();
    let mut scratch = vec![[Native::ONE; 4]; band_length.min(out.len())];
    for (band, first_row) in out.chunks_mut(band_length).zip(first_row..) {
        let size = Size::new(size.width(), (band.len() / size.columns()) as u32);
        let out = &mut scratch[..band.len()];
        kernel(Decode { level, codec, blocks, grid, first_row, size, out })?;
        convert_pixels(&scratch, band);
    }
    Ok(())
}

fn encode_as<Native: Sample, T: Sample>(
    kernel: fn(Encode<'_, Native>) -> Result<()>,
    job: Encode<'_, T>,
) -> Result<()> {
    let Encode { level, codec, quality, pixels, size, blocks, only } = job;
    kernel(Encode { level, codec, quality, pixels: &in_type(pixels), size, blocks, only })
}

/// `pixels` with channels of type `Native`, converted if they have another.
fn in_type<Native: Sample, T: Sample>(pixels: &[[T; 4]]) -> Cow<'_, [[Native; 4]]> {
    same_type(pixels).map(Cow::Borrowed).unwrap_or_else(|| {
        let mut converted = vec![[Native::ONE; 4]; pixels.len()];
        convert_pixels(pixels, &mut converted);
        Cow::Owned(converted)
    })
}

/// Calls the function `$lookup` of the family that `$codec` belongs to, if this build has that family.
macro_rules! from_family {
    ($lookup:ident($codec:ident)) => {{
        use BlockCodec::*;
        match $codec {
            Bc1 | Bc2 | Bc3 | Bc4 | Bc4Signed | Bc5 | Bc5Signed => from_family!(bc::$lookup($codec), "bc"),
            Bc6h | Bc6hSigned | Bc7 => from_family!(bptc::$lookup($codec), "bptc"),
            Etc1 | Etc1A4 | Etc2Rgb | Etc2RgbA1 | Etc2Rgba => from_family!(etc::$lookup($codec), "etc"),
            EacR | EacRSigned | EacRg | EacRgSigned => from_family!(etc::$lookup($codec), "etc"),
            Pvrtc2Bpp | Pvrtc4Bpp | PvrtcIi2Bpp | PvrtcIi4Bpp => {
                from_family!(pvrtc::$lookup($codec), "pvrtc")
            }
            Astc(_) | AstcHdr(_) => from_family!(astc::$lookup($codec), "astc"),
        }
    }};
    ($module:ident::$lookup:ident($codec:ident), $feature:literal) => {{
        #[cfg(feature = $feature)]
        let kernel = Ok(crate::$module::$lookup($codec));
        #[cfg(not(feature = $feature))]
        let kernel = Err(Error::Unsupported(concat!("without feature `", $feature, "`, this codec")));
        kernel
    }};
}

// If these two lookups were inlined, each crate that calls them would compile the kernels again.
#[inline(never)]
fn decoder(codec: BlockCodec) -> Result<Decoder> {
    from_family!(decoder(codec))
}

#[inline(never)]
fn encoder(codec: BlockCodec) -> Result<Encoder> {
    // A constant condition keeps the kernels from being compiled at all.
    if !cfg!(feature = "encode") {
        return Err(Error::Unsupported("without feature `encode`, encoding blocks"));
    }
    if let BlockCodec::AstcHdr(_) = codec {
        return Err(Error::Unsupported("encoding HDR ASTC"));
    }
    from_family!(encoder(codec))
}

#[cfg(feature = "encode")]
#[inline(never)]
fn part_formats(codec: BlockCodec) -> &'static [&'static dyn rdo::PartFormat] {
    match codec {
        #[cfg(feature = "bptc")]
        BlockCodec::Bc7 => &[&crate::bptc::Bc7],
        #[cfg(feature = "bc")]
        _ => crate::bc::part_formats(codec),
        #[cfg(not(feature = "bc"))]
        _ => &[],
    }
}
