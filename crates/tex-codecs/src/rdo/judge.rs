//! The true error of candidates, as the codec's own decoder shows them.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8};

use super::parts::{Part, Parts};
use super::picture::from_signed;
use super::source::PartPixels;
use crate::block::driver::{GroupRow, LANES, dispatch};
use crate::block::job::{Decode, Decoder};
use crate::block::lanes::{BLOCK_OF_LANE, channel_of, load_pixels, sum};
use crate::error::Result;
use crate::{BlockCodec, Size};

pub(super) struct Judge {
    level: Level,
    codec: BlockCodec,
    decoder: Decoder,
    /// Where the part lies in its block.
    bytes: Range<usize>,
}

/// What is known of one candidate.
#[derive(Clone, Copy, Default)]
pub(super) struct Verdict {
    /// The squared error of the pixels that lie inside the picture.
    pub error: f32,
    /// The squared error in the alpha of the pixels that should be fully opaque or fully transparent.
    pub cutout_error: f32,
}

impl Judge {
    pub fn new(level: Level, codec: BlockCodec, decoder: Decoder, bytes: Range<usize>) -> Self {
        Self { level, codec, decoder, bytes }
    }

    /// Judges up to eight `candidates`.
    pub fn verdicts(&self, source: &PartPixels, candidates: &[Part]) -> Result<[Verdict; LANES]> {
        let block_bytes = self.codec.block_bytes();
        let blocks = &mut [0; 16 * LANES][..block_bytes * LANES];
        let mut parts = Parts { blocks, block_bytes, bytes: self.bytes.clone() };
        for (block, &candidate) in candidates.iter().enumerate() {
            parts.set(block, candidate);
        }
        match self.decoder {
            Decoder::Bytes(kernel) => {
                let mut rows = [[[0; 4]; _]; 4];
                kernel(self.decoding(blocks, &mut rows))?;
                let level = self.level;
                Ok(dispatch!(level, [as_avx2], simd => { unsigned_verdicts(simd, source, &rows) }))
            }
            Decoder::Floats(kernel) => {
                let mut rows = [[[0.0; 4]; _]; 4];
                kernel(self.decoding(blocks, &mut rows))?;
                Ok(std::array::from_fn(|candidate| signed_verdict(source, &rows, candidate)))
            }
        }
    }

    /// The job of decoding one group.
    fn decoding<'a, T>(&self, blocks: &'a [u8], rows: &'a mut [GroupRow<T>; 4]) -> Decode<'a, T> {
        Decode {
            level: self.level,
            codec: self.codec,
            blocks,
            grid: Size::new(LANES as u32, 1),
            first_row: 0,
            size: Size::new(4 * LANES as u32, 4),
            out: rows.as_flattened_mut(),
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn unsigned_verdicts<S: Simd>(simd: S, source: &PartPixels, rows: &[GroupRow<u8>; 4]) -> [Verdict; LANES] {
    let pixels = load_pixels(simd, rows.each_ref());
    let zero = f32x8::splat(simd, 0.0);
    let counted: [f32; 4] = std::array::from_fn(|channel| f32::from(source.channels.contains(&channel)));
    let mut errors = [zero; 4];
    let mut cutout_errors = zero;
    for y in 0..source.shown[1].min(4) {
        for x in 0..source.shown[0].min(4) {
            let at = 4 * y + x;
            for channel in 0..4 {
                let miss = channel_of(pixels[at], channel) - source.values[channel][at];
                errors[channel] += miss * miss;
                if channel == 3 {
                    cutout_errors += miss * miss * f32::from((source.values[3][at] - 127.5).abs() == 127.5);
                }
            }
        }
    }
    let errors = sum!(4, |channel| errors[channel] * counted[channel]);
    let cutout_errors = cutout_errors * f32::from(source.has_alpha);
    let mut verdicts = [Verdict::default(); LANES];
    for lane in 0..LANES {
        verdicts[BLOCK_OF_LANE[lane]] = Verdict { error: errors[lane], cutout_error: cutout_errors[lane] };
    }
    verdicts
}

/// A signed part has one channel.
fn signed_verdict(source: &PartPixels, rows: &[GroupRow<f32>; 4], candidate: usize) -> Verdict {
    let channel = source.channels.start;
    let mut error = 0.0;
    for y in 0..source.shown[1] {
        for x in 0..source.shown[0] {
            let decoded = from_signed(rows[y][4 * candidate + x][channel]);
            let miss = decoded - source.values[channel][4 * y + x];
            error += miss * miss;
        }
    }
    Verdict { error, cutout_error: 0.0 }
}
