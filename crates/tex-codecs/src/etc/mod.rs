//! ETC1, the 3DS's ETC1A4, ETC2 and EAC: which parts make up each codec's block.

mod decode;
mod eleven_bit;
mod layout;

use fearless_simd::{Simd, i32x8, prelude::*, u8x32};

use self::eleven_bit::Depth;
use self::layout::Words;
use crate::block::driver::{self, DecodeStep, GroupRow, LANES};
use crate::block::job::{AnyKernels, Kernels};
use crate::{BlockCodec, Error, Sample};

pub(crate) fn kernels(codec: BlockCodec) -> AnyKernels {
    match codec {
        BlockCodec::Etc1 => AnyKernels::Narrow(kernels_of::<8, _, Etc1>()),
        BlockCodec::Etc1A4 => AnyKernels::Narrow(kernels_of::<16, _, Etc1A4>()),
        BlockCodec::Etc2Rgb => AnyKernels::Narrow(kernels_of::<8, _, Etc2Rgb>()),
        BlockCodec::Etc2RgbA1 => AnyKernels::Narrow(kernels_of::<8, _, Etc2RgbA1>()),
        BlockCodec::Etc2Rgba => AnyKernels::Narrow(kernels_of::<16, _, Etc2Rgba>()),
        BlockCodec::EacR => AnyKernels::Wide(kernels_of::<8, _, Eac<false>>()),
        BlockCodec::EacRSigned => AnyKernels::Wide(kernels_of::<8, _, Eac<true>>()),
        BlockCodec::EacRg => AnyKernels::Wide(kernels_of::<16, _, Eac<false>>()),
        _ => AnyKernels::Wide(kernels_of::<16, _, Eac<true>>()),
    }
}

fn kernels_of<const BYTES: usize, T: Sample, Step: DecodeStep<BYTES, Sample = T>>() -> Kernels<T> {
    Kernels { decode: driver::decode::<BYTES, Step>, encode: |_| Err(Error::Unsupported("encoding ETC")) }
}

/// The modes that a colour block may use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Modes {
    /// Individual and differential.
    Etc1,
    /// Those, and T, H and planar.
    Etc2,
    /// ETC2's, with transparent pixels in place of the individual mode.
    PunchThrough,
}

/// The words of the 8-byte `part` of each block, read as a little-endian number.
#[inline(always)]
fn little_endian<S: Simd, const BYTES: usize>(
    simd: S,
    blocks: &[[u8; BYTES]; LANES],
    part: usize,
) -> Words<S> {
    let mut bytes = [0; 64];
    for lane in 0..LANES {
        bytes[8 * lane..][..8].copy_from_slice(&blocks[lane][8 * part..][..8]);
    }
    let first: i32x8<S> = u8x32::from_slice(simd, &bytes[..32]).bitcast();
    let (low, high) = first.deinterleave(u8x32::from_slice(simd, &bytes[32..]).bitcast::<i32x8<S>>());
    Words { high, low }
}

#[inline(always)]
fn big_endian<S: Simd, const BYTES: usize>(simd: S, blocks: &[[u8; BYTES]; LANES], part: usize) -> Words<S> {
    let Words { high, low } = little_endian(simd, blocks, part).swap_bytes();
    Words { high: low, low: high }
}

struct Etc1;

impl DecodeStep<8> for Etc1 {
    type Sample = u8;

    #[inline(always)]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        decode::store(decode::colour(simd, big_endian(simd, blocks, 0), Modes::Etc1), rows);
    }
}

struct Etc1A4;

impl DecodeStep<16> for Etc1A4 {
    type Sample = u8;

    #[inline(always)]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        let [red, green, blue, _] = decode::colour(simd, little_endian(simd, blocks, 1), Modes::Etc1);
        decode::store([red, green, blue, decode::nibble_alpha(simd, little_endian(simd, blocks, 0))], rows);
    }
}

struct Etc2Rgb;

impl DecodeStep<8> for Etc2Rgb {
    type Sample = u8;

    #[inline(always)]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        decode::store(decode::colour(simd, big_endian(simd, blocks, 0), Modes::Etc2), rows);
    }
}

struct Etc2RgbA1;

impl DecodeStep<8> for Etc2RgbA1 {
    type Sample = u8;

    #[inline(always)]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        decode::store(decode::colour(simd, big_endian(simd, blocks, 0), Modes::PunchThrough), rows);
    }
}

struct Etc2Rgba;

impl DecodeStep<16> for Etc2Rgba {
    type Sample = u8;

    #[inline(always)]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        let [red, green, blue, _] = decode::colour(simd, big_endian(simd, blocks, 1), Modes::Etc2);
        decode::store([red, green, blue, decode::eac_alpha(simd, big_endian(simd, blocks, 0))], rows);
    }
}

/// Red, and green too when blocks have 16 bytes.
struct Eac<const SIGNED: bool>;

impl<const SIGNED: bool> Eac<SIGNED> {
    const DEPTH: Depth = if SIGNED { Depth::Signed } else { Depth::Unsigned };
}

impl<const BYTES: usize, const SIGNED: bool> DecodeStep<BYTES> for Eac<SIGNED> {
    type Sample = f32;

    #[inline(always)]
    fn decode<S: Simd>(_: S, blocks: &[[u8; BYTES]; LANES], rows: [&mut GroupRow<f32>; 4]) {
        for (lane, block) in blocks.iter().enumerate() {
            let mut channels = [[0.0; 16]; 2];
            for (channel, part) in channels.iter_mut().zip(block.as_chunks().0) {
                *channel = eleven_bit::decode(*part, Self::DEPTH);
            }
            for pixel in 0..16 {
                rows[pixel % 4][4 * lane + pixel / 4] = [channels[0][pixel], channels[1][pixel], 0.0, 1.0];
            }
        }
    }
}
