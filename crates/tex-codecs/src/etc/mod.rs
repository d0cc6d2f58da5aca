//! ETC1, the 3DS's ETC1A4, ETC2 and EAC: which parts make up each codec's block.

mod decode;
mod eleven_bit;
mod encode;
mod layout;

use fearless_simd::{Simd, i32x8, prelude::*, u8x32, u32x8};

use self::eleven_bit::Depth;
use self::encode::eac::{self, Scale};
use self::layout::Words;
use crate::block::driver::{self, DecodeStep, EncodeStep, GroupRow, LANES};
use crate::block::job::{Decoder, Encoder};
use crate::block::lanes::{self, each};
use crate::{BlockCodec, Quality};

pub(crate) fn decoder(codec: BlockCodec) -> Decoder {
    match codec {
        BlockCodec::Etc1 => Decoder::Bytes(driver::decode::<8, Etc1>),
        BlockCodec::Etc1A4 => Decoder::Bytes(driver::decode::<16, Etc1A4>),
        BlockCodec::Etc2Rgb => Decoder::Bytes(driver::decode::<8, Etc2Rgb>),
        BlockCodec::Etc2RgbA1 => Decoder::Bytes(driver::decode::<8, Etc2RgbA1>),
        BlockCodec::Etc2Rgba => Decoder::Bytes(driver::decode::<16, Etc2Rgba>),
        BlockCodec::EacR => Decoder::Floats(driver::decode::<8, Eac<false>>),
        BlockCodec::EacRSigned => Decoder::Floats(driver::decode::<8, Eac<true>>),
        BlockCodec::EacRg => Decoder::Floats(driver::decode::<16, Eac<false>>),
        _ => Decoder::Floats(driver::decode::<16, Eac<true>>),
    }
}

pub(crate) fn encoder(codec: BlockCodec) -> Encoder {
    match codec {
        BlockCodec::Etc1 => Encoder::Bytes(driver::encode::<8, Etc1>),
        BlockCodec::Etc1A4 => Encoder::Bytes(driver::encode::<16, Etc1A4>),
        BlockCodec::Etc2Rgb => Encoder::Bytes(driver::encode::<8, Etc2Rgb>),
        BlockCodec::Etc2RgbA1 => Encoder::Bytes(driver::encode::<8, Etc2RgbA1>),
        BlockCodec::Etc2Rgba => Encoder::Bytes(driver::encode::<16, Etc2Rgba>),
        BlockCodec::EacR => Encoder::Floats(driver::encode::<8, Eac<false>>),
        BlockCodec::EacRSigned => Encoder::Floats(driver::encode::<8, Eac<true>>),
        BlockCodec::EacRg => Encoder::Floats(driver::encode::<16, Eac<false>>),
        _ => Encoder::Floats(driver::encode::<16, Eac<true>>),
    }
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
#[cfg_attr(optimized, inline(always))]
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

#[cfg_attr(optimized, inline(always))]
fn big_endian<S: Simd, const BYTES: usize>(simd: S, blocks: &[[u8; BYTES]; LANES], part: usize) -> Words<S> {
    let Words { high, low } = little_endian(simd, blocks, part).swap_bytes();
    Words { high: low, low: high }
}

/// The two words of a part in the order of memory, if it is stored as a little-endian number.
#[cfg_attr(optimized, inline(always))]
fn to_little_endian<S: Simd>(words: Words<S>) -> [u32x8<S>; 2] {
    [words.low.bitcast(), words.high.bitcast()]
}

#[cfg_attr(optimized, inline(always))]
fn to_big_endian<S: Simd>(words: Words<S>) -> [u32x8<S>; 2] {
    to_little_endian(Words { high: words.low, low: words.high }.swap_bytes())
}

#[cfg_attr(optimized, inline(always))]
fn store_parts<S: Simd>([a, b]: [u32x8<S>; 2], [c, d]: [u32x8<S>; 2], blocks: &mut [[u8; 16]; LANES]) {
    lanes::store_words([a, b, c, d], blocks.as_flattened_mut());
}

struct Etc1;

impl DecodeStep<8> for Etc1 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        decode::store(decode::color(simd, big_endian(simd, blocks, 0), Modes::Etc1), rows);
    }
}

impl EncodeStep<8> for Etc1 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 8]; LANES]) {
        let color = encode::color(simd, quality, &encode::load(simd, rows), Modes::Etc1);
        lanes::store_short_blocks(to_big_endian(color), blocks);
    }
}

struct Etc1A4;

impl DecodeStep<16> for Etc1A4 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        let [red, green, blue, _] = decode::color(simd, little_endian(simd, blocks, 1), Modes::Etc1);
        decode::store([red, green, blue, decode::nibble_alpha(simd, little_endian(simd, blocks, 0))], rows);
    }
}

impl EncodeStep<16> for Etc1A4 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let pixels = encode::load(simd, rows);
        let color = encode::color(simd, quality, &pixels, Modes::Etc1);
        store_parts(to_little_endian(encode::nibble_alpha(simd, &pixels)), to_little_endian(color), blocks);
    }
}

struct Etc2Rgb;

impl DecodeStep<8> for Etc2Rgb {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        decode::store(decode::color(simd, big_endian(simd, blocks, 0), Modes::Etc2), rows);
    }
}

impl EncodeStep<8> for Etc2Rgb {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 8]; LANES]) {
        let color = encode::color(simd, quality, &encode::load(simd, rows), Modes::Etc2);
        lanes::store_short_blocks(to_big_endian(color), blocks);
    }
}

struct Etc2RgbA1;

impl DecodeStep<8> for Etc2RgbA1 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        decode::store(decode::color(simd, big_endian(simd, blocks, 0), Modes::PunchThrough), rows);
    }
}

impl EncodeStep<8> for Etc2RgbA1 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 8]; LANES]) {
        let color = encode::color(simd, quality, &encode::load(simd, rows), Modes::PunchThrough);
        lanes::store_short_blocks(to_big_endian(color), blocks);
    }
}

struct Etc2Rgba;

impl DecodeStep<16> for Etc2Rgba {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        let [red, green, blue, _] = decode::color(simd, big_endian(simd, blocks, 1), Modes::Etc2);
        decode::store([red, green, blue, decode::eac_alpha(simd, big_endian(simd, blocks, 0))], rows);
    }
}

impl EncodeStep<16> for Etc2Rgba {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let pixels = encode::load(simd, rows);
        let color = encode::color(simd, quality, &pixels, Modes::Etc2);
        store_parts(to_big_endian(encode::eac_alpha(simd, quality, &pixels)), to_big_endian(color), blocks);
    }
}

/// Red, and green too when blocks have 16 bytes.
struct Eac<const SIGNED: bool>;

impl<const SIGNED: bool> Eac<SIGNED> {
    const DEPTH: Depth = if SIGNED { Depth::Signed } else { Depth::Unsigned };
}

impl<const BYTES: usize, const SIGNED: bool> DecodeStep<BYTES> for Eac<SIGNED> {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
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

impl<const BYTES: usize, const SIGNED: bool> EncodeStep<BYTES> for Eac<SIGNED> {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(
        simd: S,
        quality: Quality,
        rows: [&GroupRow<f32>; 4],
        blocks: &mut [[u8; BYTES]; LANES],
    ) {
        for channel in 0..BYTES / 8 {
            let by_rows = lanes::load_channel(simd, rows, channel);
            let values = each!(|pixel| Self::DEPTH.quantize(by_rows[pixel % 4 * 4 + pixel / 4]));
            let words = eac::search(simd, quality, &values, Scale::eleven_bits(Self::DEPTH));
            let mut parts = [[0; 8]; LANES];
            lanes::store_short_blocks(to_big_endian(words), &mut parts);
            for (block, part) in blocks.iter_mut().zip(parts) {
                block[8 * channel..][..8].copy_from_slice(&part);
            }
        }
    }
}
