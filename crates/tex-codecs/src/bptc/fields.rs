//! Reads sixteen bit fields of a block at once.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u8x32, u16x16};

use super::partition::Partition;

/// A block in both halves of a vector, where a shuffle reaches any of its bytes.
#[cfg_attr(optimized, inline(always))]
pub(super) fn broadcast<S: Simd>(simd: S, block: &[u8; 16]) -> u8x32<S> {
    u8x32::block_splat(u8x16::simd_from(simd, *block))
}

/// A field of at most eight bits for each 16-bit lane. Lanes that have none read as zero.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Fields {
    /// The two bytes of the block that hold the field.
    windows: [u8; 32],
    /// The power of two that shifts it into place.
    multipliers: [u16; 16],
    masks: [u16; 16],
}

impl Fields {
    /// Makes `lane` read `width` bits from bit `from` of the block, into its high byte at bit `to`.
    pub fn set(&mut self, lane: usize, from: u32, width: u32, to: u32) {
        let byte = (from / 8) as u8;
        self.windows[2 * lane..][..2].copy_from_slice(&[byte, (byte + 1).min(15)]);
        self.multipliers[lane] = 1 << (8 + to - from % 8);
        self.masks[lane] = ((1 << width) - 1) << (8 + to);
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn read<S: Simd>(&self, block: u8x32<S>) -> u16x16<S> {
        let simd = block.simd;
        let windows: u16x16<S> = block.swizzle_dyn_within_blocks(self.windows).bitcast();
        (windows * u16x16::simd_from(simd, self.multipliers)) & u16x16::simd_from(simd, self.masks)
    }
}

/// One index for each pixel, and what the indices mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Indices {
    fields: Fields,
    weights: [u8; 16],
}

impl Indices {
    /// Indices of `bits` bits that start at bit `from`.
    pub fn new(mut from: u32, bits: u32, partition: &Partition) -> Self {
        let mut indices = Self::default();
        for pixel in 0..16 {
            let width = partition.index_width(pixel, bits);
            indices.fields.set(pixel, from, width, 0);
            from += width;
        }
        let last: usize = (1 << bits) - 1;
        for index in 0..=last {
            indices.weights[index] = ((64 * index + last / 2) / last) as u8;
        }
        indices
    }

    /// How far each pixel lies towards the second endpoint, in 64ths.
    #[cfg_attr(optimized, inline(always))]
    pub fn weights<S: Simd>(&self, block: u8x32<S>) -> u16x16<S> {
        // The high bytes become index 0, whose weight is 0.
        let indices = self.fields.read(block) >> 8;
        broadcast(block.simd, &self.weights).swizzle_dyn_within_blocks(indices.to_bytes()).bitcast()
    }
}
