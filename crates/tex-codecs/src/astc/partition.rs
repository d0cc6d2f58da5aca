//! The hash that assigns texels to partitions.

use fearless_simd::{Simd, prelude::*, u8x16};

/// One of the 1,024 ways to divide a block: a sawtooth ramp for each partition, of which the
/// highest wins.
pub(super) struct Pattern {
    ramps: [Ramp; 4],
    partitions: usize,
}

#[derive(Clone, Copy, Default)]
struct Ramp {
    per_column: u8,
    per_row: u8,
    start: u8,
}

impl Pattern {
    #[cfg_attr(optimized, inline(always))]
    pub fn new(seed: u32, partitions: usize, texels: usize) -> Self {
        let random = hash(seed + 1024 * (partitions as u32 - 1));
        let (by_seed, by_count) = (if seed & 2 != 0 { 4 } else { 5 }, if partitions == 3 { 6 } else { 5 });
        let (column_shift, row_shift) = if seed & 1 != 0 { (by_seed, by_count) } else { (by_count, by_seed) };
        let scale = if texels < 31 { 2 } else { 1 };
        let mut ramps = [Ramp::default(); 4];
        for (at, ramp) in ramps.iter_mut().enumerate() {
            let (across, down) = (random >> (8 * at) & 15, random >> (8 * at + 4) & 15);
            ramp.per_column = ((across * across) >> column_shift) as u8 * scale;
            ramp.per_row = ((down * down) >> row_shift) as u8 * scale;
            ramp.start = (random >> (14 - 4 * at)) as u8;
        }
        Self { ramps, partitions }
    }

    /// The partitions of the texels at `columns` and `rows`.
    #[cfg_attr(optimized, inline(always))]
    pub fn partitions_at<S: Simd>(&self, columns: u8x16<S>, rows: u8x16<S>) -> u8x16<S> {
        // With its number inverted below its height, the first of equally high ramps is the greatest.
        let mut highest = u8x16::splat(columns.simd, 0);
        for (at, ramp) in self.ramps.iter().enumerate().take(self.partitions) {
            let height = columns * ramp.per_column + rows * ramp.per_row + ramp.start;
            highest = highest.max((height << 2) | (3 - at as u8));
        }
        !highest & 3
    }
}

#[cfg_attr(optimized, inline(always))]
fn hash(mut value: u32) -> u32 {
    value ^= value >> 15;
    value = value.wrapping_mul(0xEEDE_0891);
    value ^= value >> 5;
    value = value.wrapping_add(value << 16);
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    value ^ value >> 17
}
