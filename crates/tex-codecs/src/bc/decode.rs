//! The decoders. Palettes are worked out in lanes, and a row of a pair of blocks is a byte shuffle.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, mask16x16, u8x16, u8x32, u16x16, u32x8};

use super::{Bc1, Bc2, Bc3, Bc4, Bc5, Signed};
use crate::block::driver::{DecodeStep, GroupRow, LANES};
use crate::block::lanes::{
    self, PAIRS, divide, each, interleave_in_halves, shuffle, transpose, zip_in_halves,
};

impl DecodeStep<8> for Bc1 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], mut rows: [&mut GroupRow<u8>; 4]) {
        let [endpoints, indices] = lanes::load_short_blocks(simd, blocks);
        let colors = Colors::with_one_bit_alpha(endpoints, indices);
        for pair in 0..PAIRS {
            store_pair(each!(|y| colors.row(pair, y)), pair, &mut rows);
        }
    }
}

impl DecodeStep<16> for Bc2 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], mut rows: [&mut GroupRow<u8>; 4]) {
        let [_, _, endpoints, indices] = lanes::load_words(simd, blocks.as_flattened());
        let colors = Colors::with_zero_alpha(endpoints, indices);
        for pair in 0..PAIRS {
            let alpha = nibbles(lanes::load(simd, blocks.as_flattened(), pair).to_bytes());
            store_pair(each!(|y| colors.row(pair, y) | alpha_row(alpha, y)), pair, &mut rows);
        }
    }
}

impl DecodeStep<16> for Bc3 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], mut rows: [&mut GroupRow<u8>; 4]) {
        let [_, _, endpoints, indices] = lanes::load_words(simd, blocks.as_flattened());
        let colors = Colors::with_zero_alpha(endpoints, indices);
        for pair in 0..PAIRS {
            let alpha = ramp(lanes::load(simd, blocks.as_flattened(), pair).to_bytes(), [0, 0]);
            store_pair(each!(|y| colors.row(pair, y) | alpha_row(alpha, y)), pair, &mut rows);
        }
    }
}

impl DecodeStep<8> for Bc4 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES], mut rows: [&mut GroupRow<u8>; 4]) {
        for pair in 0..PAIRS {
            let both = u8x16::from_slice(simd, blocks[2 * pair..][..2].as_flattened());
            let red = ramp(u8x32::block_splat(both), [0, 8]);
            store_pair(red_green_rows(red, u8x32::splat(simd, 0)), pair, &mut rows);
        }
    }
}

impl DecodeStep<16> for Bc5 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], mut rows: [&mut GroupRow<u8>; 4]) {
        for pair in 0..PAIRS {
            let both = lanes::load(simd, blocks.as_flattened(), pair).to_bytes();
            let (red, green) = (ramp(both, [0, 0]), ramp(both, [8, 8]));
            store_pair(red_green_rows(red, green), pair, &mut rows);
        }
    }
}

impl<const BYTES: usize> DecodeStep<BYTES> for Signed {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(_: S, blocks: &[[u8; BYTES]; LANES], rows: [&mut GroupRow<f32>; 4]) {
        for (at, block) in blocks.iter().enumerate() {
            let parts = block.as_chunks().0;
            let red = signed_ramp(parts[0]);
            let green = parts.get(1).map_or([0.0; 16], |&part| signed_ramp(part));
            for pixel in 0..16 {
                rows[pixel / 4][4 * at + pixel % 4] = [red[pixel], green[pixel], 0.0, 1.0];
            }
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn store_pair<S: Simd>(pixels: [u32x8<S>; 4], pair: usize, rows: &mut [&mut GroupRow<u8>; 4]) {
    for y in 0..4 {
        lanes::store(pixels[y], rows[y].as_flattened_mut(), pair);
    }
}

/// Row `y` of each half's 16 `values`, as the alpha of black pixels.
#[cfg_attr(optimized, inline(always))]
fn alpha_row<S: Simd>(values: u8x32<S>, y: usize) -> u32x8<S> {
    shuffle(values, |byte| 4 * y + byte / 4).bitcast::<u32x8<S>>() & 0xFF00_0000
}

/// The four rows of opaque pixels that have each half's 16 values of `red` and `green`.
#[cfg_attr(optimized, inline(always))]
fn red_green_rows<S: Simd>(red: u8x32<S>, green: u8x32<S>) -> [u32x8<S>; 4] {
    let ([top, bottom], blue_alpha) = (zip_in_halves::<S, 1>(red, green), u16x16::splat(red.simd, 0xFF00));
    let [row0, row1] = interleave_in_halves(top.bitcast(), blue_alpha);
    let [row2, row3] = interleave_in_halves(bottom.bitcast(), blue_alpha);
    [row0, row1, row2, row3]
}

/// The colour parts of a group, a pair of blocks to a vector.
struct Colors<S: Simd> {
    /// Red and green of the four entries, then their blue and alpha.
    palettes: [u32x8<S>; PAIRS],
    /// Twice each pixel's index, column after column.
    offsets: [u32x8<S>; PAIRS],
}

impl<S: Simd> Colors<S> {
    /// Unless the first endpoint is the greater, a block has three colours and transparent black.
    #[cfg_attr(optimized, inline(always))]
    fn with_one_bit_alpha(endpoints: u32x8<S>, indices: u32x8<S>) -> Self {
        let (first, second) = ((endpoints & 0xFFFF).cast_signed(), (endpoints >> 16).cast_signed());
        let four_colors = mask16x16::from_vector(first.simd_gt(second).to_vector().bitcast());
        Self::new(endpoints, indices, four_colors, 0xFF)
    }

    /// Beside separate alpha, every block has four colours.
    #[cfg_attr(optimized, inline(always))]
    fn with_zero_alpha(endpoints: u32x8<S>, indices: u32x8<S>) -> Self {
        Self::new(endpoints, indices, mask16x16::splat(endpoints.simd, true), 0)
    }

    /// Works on two entries of each block at once: the endpoints, and then the two between them.
    #[cfg_attr(optimized, inline(always))]
    fn new(endpoints: u32x8<S>, indices: u32x8<S>, four_colors: mask16x16<S>, alpha: u16) -> Self {
        let simd = endpoints.simd;
        let by_mode: [_; 3] = each!(|row| {
            // For entries 2 and 3: sixths of the nearer endpoint, sixths of the other, and alpha.
            let (four, three) = [(4, [3, 0]), (2, [3, 0]), (alpha, [alpha, 0])][row];
            four_colors.select(u16x16::splat(simd, four), u16x16::from_fn(simd, |lane| three[lane % 2]))
        });
        let [near_sixths, far_sixths, inner_alpha] = by_mode;
        let (stored, sixths) = (endpoints.bitcast::<u16x16<S>>(), [near_sixths, far_sixths]);
        let red = entries::<S, 31>(stored >> 11, sixths);
        let green = entries::<S, 63>(stored >> 5, sixths);
        let blue = entries::<S, 31>(stored, sixths);
        let palettes = [
            (red[0] | green[0] << 8).bitcast(),
            (red[1] | green[1] << 8).bitcast(),
            (blue[0] | alpha << 8).bitcast(),
            (blue[1] | inner_alpha << 8).bitcast(),
        ];
        let columns = each!(|x| ((indices >> (2 * x as u32)) & 0x0303_0303) << 1);
        Self { palettes: transpose(palettes), offsets: transpose(columns) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn row(&self, pair: usize, y: usize) -> u32x8<S> {
        let offsets: u32x8<S> = shuffle(self.offsets[pair].to_bytes(), |byte| byte / 4 * 4 + y).bitcast();
        self.palettes[pair].swizzle_dyn_within_blocks((offsets | u32::from_le_bytes([0, 1, 8, 9])).to_bytes())
    }
}

/// One channel of the endpoints and of the entries between them, from stored values up to `MAX`.
#[cfg_attr(optimized, inline(always))]
fn entries<S: Simd, const MAX: u16>(
    stored: u16x16<S>,
    [near_sixths, far_sixths]: [u16x16<S>; 2],
) -> [u16x16<S>; 2] {
    let near = stored & MAX;
    let far: u16x16<S> = shuffle(near.to_bytes(), |byte| byte ^ 2).bitcast();
    let sixths = [near * 6, near * near_sixths + far * far_sixths];
    [divide(sixths[0] * 85 + MAX, 2 * MAX), divide(sixths[1] * 85 + MAX, 2 * MAX)]
}

/// Widens the 16 nibbles that start each half to bytes.
#[cfg_attr(optimized, inline(always))]
fn nibbles<S: Simd>(blocks: u8x32<S>) -> u8x32<S> {
    let apart = shuffle(blocks, |byte| byte / 2).bitcast::<u16x16<S>>() & 0xF00F;
    (apart | ((apart << 4) & 0x00F0) | ((apart >> 4) & 0x0F00)).to_bytes()
}

/// How far each index of a ramp lies towards the second endpoint, in 35ths.
const EIGHT_VALUES: [u16; 8] = [0, 35, 5, 10, 15, 20, 25, 30];
/// The same, when the first endpoint is not the greater. The last two entries are fixed values.
const SIX_VALUES: [u16; 8] = [0, 35, 7, 14, 21, 28, 0, 0];

/// The 16 values of the ramp that lies in each half of `blocks`, at that half's byte of `starts`.
#[cfg_attr(optimized, inline(always))]
fn ramp<S: Simd>(blocks: u8x32<S>, starts: [u8; 2]) -> u8x32<S> {
    let simd = blocks.simd;
    let (first, second) = (words_at(blocks, starts, [0; 16]) >> 8, words_at(blocks, starts, [1; 16]) >> 8);
    let six_values = first.bitcast::<i16x16<S>>().simd_le(second.cast_signed());
    let [eight, six, varying, fixed] = each!(|row| {
        let entries = [EIGHT_VALUES, SIX_VALUES, [!0, !0, !0, !0, !0, !0, 0, 0], [0, 0, 0, 0, 0, 0, 0, 255]];
        u16x16::from_fn(simd, |lane| entries[row][lane % 8])
    });
    let blends = divide(first * 35 + (second - first) * six_values.select(six, eight) + 17, 35);
    let palette = six_values.select((blends & varying) | fixed, blends);

    // Each 16-bit lane takes the six bits of two pixels; multiplying shifts them to its top.
    let windows = words_at(blocks, starts, [2, 3, 2, 3, 3, 4, 4, 5, 5, 6, 5, 6, 6, 7, 7, 7]);
    let aligned = windows * u16x16::from_fn(simd, |lane| 1 << (10 - 6 * lane % 8));
    let offsets = ((aligned >> 9) & 0x000E) | ((aligned >> 4) & 0x0E00);
    palette.to_bytes().swizzle_dyn_within_blocks(offsets.to_bytes())
}

/// Fills each half with the `bytes` that it names, counting from that half's start.
#[cfg_attr(optimized, inline(always))]
fn words_at<S: Simd>(blocks: u8x32<S>, [low, high]: [u8; 2], bytes: [u8; 16]) -> u16x16<S> {
    let bytes = u8x16::simd_from(blocks.simd, bytes);
    blocks.swizzle_dyn_within_blocks((bytes + low).combine(bytes + high)).bitcast()
}

/// The 16 values of a ramp whose endpoints are signed. Both -128 and -127 mean -1.
#[cfg_attr(optimized, inline(always))]
fn signed_ramp(part: [u8; 8]) -> [f32; 16] {
    let stored = [part[0].cast_signed(), part[1].cast_signed()];
    let [first, second] = stored.map(|endpoint| f32::from(endpoint.max(-127)));
    let blend = |weight: u16| (first * 35.0 + (second - first) * f32::from(weight)) / (35.0 * 127.0);
    let mut palette = if stored[0] > stored[1] { EIGHT_VALUES } else { SIX_VALUES }.map(blend);
    if stored[0] <= stored[1] {
        [palette[6], palette[7]] = [-1.0, 1.0];
    }
    let indices = u64::from_le_bytes(part) >> 16;
    each!(|pixel| palette[(indices >> (3 * pixel)) as usize & 7])
}
