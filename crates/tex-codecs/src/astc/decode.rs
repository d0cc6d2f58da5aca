//! Decodes ASTC a block at a time, with sixteen texels to a vector.

use fearless_simd::{Simd, dispatch, prelude::*, u8x16, u8x32, u16x16, u32x8};

use super::header::{Block, Header};
use super::partition::Pattern;
use super::{endpoints, infill, sequence};
use crate::block::job::Decode;
use crate::error::Result;
use crate::{Error, Size};

const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];
const HDR: Error = Error::Unsupported("HDR ASTC");
/// The texels of the largest footprint.
pub(super) const MOST_TEXELS: usize = 144;

/// What stays the same from block to block, and scratch space.
pub(super) struct Decoder {
    footprint: Size,
    /// Each texel's position in its block.
    columns: [u8; MOST_TEXELS],
    rows: [u8; MOST_TEXELS],
    values: sequence::Values,
    texels: [[u8; 4]; MOST_TEXELS],
}

pub(super) fn decode(job: Decode<'_, u8>) -> Result<()> {
    let (footprint, width) = (job.codec.block_size(), job.size.columns());
    let mut decoder = Decoder::new(footprint);
    let block_rows = job.blocks.as_chunks().0.chunks_exact(job.grid.columns()).skip(job.first_row);
    for (band, blocks) in job.out.chunks_mut(footprint.rows() * width).zip(block_rows) {
        dispatch!(job.level, simd => decoder.band(simd, blocks, width, band))?;
    }
    Ok(())
}

impl Decoder {
    pub fn new(footprint: Size) -> Self {
        Self {
            footprint,
            columns: std::array::from_fn(|texel| (texel % footprint.columns()) as u8),
            rows: std::array::from_fn(|texel| (texel / footprint.columns()) as u8),
            values: [0; _],
            texels: [[0; 4]; _],
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn band<S: Simd>(
        &mut self,
        simd: S,
        blocks: &[[u8; 16]],
        width: usize,
        band: &mut [[u8; 4]],
    ) -> Result<()> {
        let (block_width, height) = (self.footprint.columns(), band.len() / width);
        for (left, block) in (0..width).step_by(block_width).zip(blocks) {
            let bits = u128::from_le_bytes(*block);
            match Block::parse(bits, self.footprint) {
                Block::Weighted(header) => self.weighted(simd, bits, &header)?,
                Block::Constant(color) => self.fill(color),
                Block::Illegal => self.fill(ERROR_COLOR),
                Block::HdrConstant => return Err(HDR),
            }
            // Copies of a fixed length are much faster, and the next block overwrites the excess.
            match width - left {
                4.. if block_width == 4 => self.copy_out(4, height, width, &mut band[left..]),
                12.. => self.copy_out(12, height, width, &mut band[left..]),
                rest => self.copy_out(rest.min(block_width), height, width, &mut band[left..]),
            }
        }
        Ok(())
    }

    #[cfg_attr(optimized, inline(always))]
    fn copy_out(&self, columns: usize, rows: usize, pitch: usize, out: &mut [[u8; 4]]) {
        for y in 0..rows {
            out[y * pitch..][..columns]
                .copy_from_slice(&self.texels[y * self.footprint.columns()..][..columns]);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn runs(&self) -> usize {
        (self.footprint.area() as usize).div_ceil(16)
    }

    #[cfg_attr(optimized, inline(always))]
    fn fill(&mut self, color: [u8; 4]) {
        let runs = self.runs();
        self.texels.as_chunks_mut().0[..runs].fill([color; 16]);
    }

    #[cfg_attr(optimized, inline(always))]
    fn weighted<S: Simd>(&mut self, simd: S, bits: u128, header: &Header) -> Result<()> {
        self.read_colors(header);
        let mut ends = [u8x32::splat(simd, 0); 2];
        let mut first_value = 0;
        for partition in 0..header.partitions {
            let endpoint_mode = header.endpoint_modes[partition];
            let values = self.color_values(first_value);
            let colors = endpoints::decode(endpoint_mode, values).ok_or(HDR)?;
            let slot = u32x8::simd_from(simd, [0, 1, 2, 3, 0, 1, 2, 3]).simd_eq(partition as u32);
            for (end, color) in ends.iter_mut().zip(colors) {
                *end = slot.select(u32x8::splat(simd, u32::from_ne_bytes(color)), end.bitcast()).to_bytes();
            }
            first_value += 2 * endpoint_mode.pairs();
        }

        self.read_weights(bits, header);
        let channels: u8x32<S> = u32x8::splat(simd, u32::from_ne_bytes([0, 1, 2, 3])).to_bytes();
        let second_plane = channels.simd_eq(header.plane_channel);
        let pattern = self.pattern(header);
        for run in 0..self.runs() {
            let weights = self.weights(simd, header, run);
            let slots = self.partitions(simd, &pattern, run) << 2;
            for half in 0..2 {
                let weights = second_plane.select(spread(weights[1], half), spread(weights[0], half));
                let bytes = spread(slots, half) | channels;
                let (first, second) =
                    (ends[0].swizzle_dyn_within_blocks(bytes), ends[1].swizzle_dyn_within_blocks(bytes));
                let out = self.texels[16 * run + 8 * half..][..8].as_flattened_mut();
                interpolate(first, second, weights).store_slice(out);
            }
        }
        Ok(())
    }

    /// Unpacks the block's colour values, which [`Self::color_values`] then gives.
    #[cfg_attr(optimized, inline(always))]
    pub fn read_colors(&mut self, header: &Header) {
        let range = header.color_range;
        sequence::read(header.color_stream, range, header.color_count, range.colors(), &mut self.values);
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn color_values(&self, first: usize) -> &[u8; 8] {
        self.values[first..].first_chunk().unwrap_or(&[0; 8])
    }

    /// Unpacks the block's grid of weights for [`Self::weights`], in place of its colour values.
    #[cfg_attr(optimized, inline(always))]
    pub fn read_weights(&mut self, bits: u128, &Header { mode, .. }: &Header) {
        let stream = bits.reverse_bits() & ((1 << mode.weight_bits) - 1);
        sequence::read(stream, mode.range, mode.weight_count(), mode.range.weights(), &mut self.values);
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn pattern(&self, header: &Header) -> Option<Pattern> {
        let texels = self.footprint.area() as usize;
        if header.partitions > 1 { Some(Pattern::new(header.seed, header.partitions, texels)) } else { None }
    }

    /// The partition of each texel in a run of sixteen.
    #[cfg_attr(optimized, inline(always))]
    pub fn partitions<S: Simd>(&self, simd: S, pattern: &Option<Pattern>, run: usize) -> u8x16<S> {
        let Some(pattern) = pattern else { return u8x16::splat(simd, 0) };
        let columns = u8x16::from_slice(simd, &self.columns[16 * run..][..16]);
        pattern.partitions_at(columns, u8x16::from_slice(simd, &self.rows[16 * run..][..16]))
    }

    /// The weights of sixteen texels in both planes, which are the same if the block has only one.
    #[cfg_attr(optimized, inline(always))]
    pub fn weights<S: Simd>(&self, simd: S, header: &Header, run: usize) -> [u8x16<S>; 2] {
        let mode = header.mode;
        if mode.grid() == self.footprint {
            if !mode.dual_plane {
                return [u8x16::from_slice(simd, &self.values[16 * run..][..16]); 2];
            }
            let (low, high) = u8x32::from_slice(simd, &self.values[32 * run..][..32]).split();
            return low.deinterleave(high).into();
        }
        let taps = &infill::taps(self.footprint, mode)[run];
        let first = taps.apply(simd, &self.values, mode, 0);
        [first, if mode.dual_plane { taps.apply(simd, &self.values, mode, 1) } else { first }]
    }
}

/// Gives each byte in one half of `bytes` to all four channels of its texel.
#[cfg_attr(optimized, inline(always))]
fn spread<S: Simd>(bytes: u8x16<S>, half: usize) -> u8x32<S> {
    let texels = (u32x8::simd_from(bytes.simd, [0, 1, 2, 3, 4, 5, 6, 7]) + 8 * half as u32) * 0x0101_0101;
    u8x32::block_splat(bytes).swizzle_dyn_within_blocks(texels.to_bytes())
}

/// Mixes bytes by weights from 0 to 64, rounding to nearest. That is exactly the specified result
/// for sRGB, and for linear data it is the specified 16-bit result rounded to eight bits.
#[cfg_attr(optimized, inline(always))]
fn interpolate<S: Simd>(first: u8x32<S>, second: u8x32<S>, weights: u8x32<S>) -> u8x32<S> {
    let [first, second, weights]: [u16x16<S>; 3] = [first.bitcast(), second.bitcast(), weights.bitcast()];
    let (even, odd) = (first & 255, first >> 8);
    let even = (even << 6) + ((second & 255) - even) * (weights & 255) + 32;
    let odd = (odd << 6) + ((second >> 8) - odd) * (weights >> 8) + 32;
    ((even >> 6) | ((odd << 2) & 0xFF00)).to_bytes()
}
