//! Decodes ETC colour and alpha, a block to a lane.
//!
//! A lane's four bytes hold one channel of either a row of four pixels or a palette of four
//! entries, so one byte shuffle turns eight palettes into a row of eight blocks.

use fearless_simd::{Simd, i16x16, i32x8, mask8x32, mask32x8, prelude::*, u8x32, u16x16};

use super::Modes;
use super::layout::*;
use crate::block::driver::GroupRow;

/// One channel of a group of blocks, row by row.
pub(super) type Plane<S> = [u8x32<S>; 4];

const EACH_BYTE: i32 = 0x0101_0101;
/// The position of each lane's first byte within its 128 bits.
const LANE_STARTS: [i32; 8] =
    [0, 0x0404_0404, 0x0808_0808, 0x0C0C_0C0C, 0, 0x0404_0404, 0x0808_0808, 0x0C0C_0C0C];

/// Replaces each byte of `indices`, from 0 to 3, by that byte of the same lane of `bytes`.
#[cfg_attr(optimized, inline(always))]
fn pick<S: Simd>(bytes: i32x8<S>, indices: impl SimdInto<i32x8<S>, S>) -> i32x8<S> {
    let starts = i32x8::simd_from(bytes.simd, LANE_STARTS);
    bytes.swizzle_dyn_within_blocks((indices.simd_into(bytes.simd) | starts).to_bytes())
}

/// Adds and subtracts byte by byte, clamping to the range of a byte.
#[cfg_attr(optimized, inline(always))]
fn shift_bytes<S: Simd>(base: i32x8<S>, up: i32x8<S>, down: i32x8<S>) -> i32x8<S> {
    base.to_bytes().saturating_add(up.to_bytes()).saturating_sub(down.to_bytes()).bitcast()
}

/// Takes each byte from the second of two palettes where `second` says so.
#[cfg_attr(optimized, inline(always))]
fn pick_from_two<S: Simd>(palettes: [i32x8<S>; 2], second: mask8x32<S>, indices: i32x8<S>) -> u8x32<S> {
    second.select(pick(palettes[1], indices).to_bytes(), pick(palettes[0], indices).to_bytes())
}

/// Returns the red, green, blue and alpha planes of colour blocks.
#[cfg_attr(optimized, inline(always))]
pub(super) fn color<S: Simd>(simd: S, words: Words<S>, modes: Modes) -> [Plane<S>; 4] {
    let (zero, everywhere) = (i32x8::splat(simd, 0), mask32x8::splat(simd, true));
    let (differential, opaque) = match modes {
        Modes::PunchThrough => (everywhere, DIFFERENTIAL.is_set(words)),
        Modes::Etc1 | Modes::Etc2 => (DIFFERENTIAL.is_set(words), everywhere),
    };
    let (bases, overflow) = base_colors(words, differential);
    let mut palettes = [[zero; 2]; 3];
    for half in 0..2 {
        let steps = look_up(MODIFIERS.as_flattened(), TABLES[half].get(words) * 0x0202 + 0x0100);
        let steps = steps & opaque.select(zero + 0xFFFF, zero + 0xFF00);
        for channel in 0..3 {
            let base = pick(bases[half], (3 - channel as i32) * EACH_BYTE);
            palettes[channel][half] = shift_bytes(base, steps, steps << 16);
        }
    }

    // ETC2 marks its further modes by the first channel whose sum leaves the five-bit range.
    let mut planar = !everywhere;
    if modes != Modes::Etc1 && overflow.simd_ne(0).any_true() {
        let t_mode = (overflow >> 24).simd_ne(0);
        let t_or_h = (overflow >> 16).simd_ne(0);
        planar = overflow.simd_ne(0) & !t_or_h;
        if t_or_h.any_true() {
            let paints = paint_colors(words, t_mode);
            for channel in 0..3 {
                for palette in &mut palettes[channel] {
                    *palette = t_or_h.select(paints[channel], *palette);
                }
            }
        }
    }

    // Without the opaque flag, selector 2 is transparent black.
    let alphas = (opaque | planar).select(!zero, zero + !0x00FF_0000);
    let (lower_bits, upper_bits) =
        (columns(pick(words.low, 0x0101_0000)), columns(pick(words.low, 0x0303_0202)));
    let mut planes = [[u8x32::splat(simd, 255); 4]; 4];
    for y in 0..4 {
        let selectors =
            ((lower_bits >> y as u32) & EACH_BYTE) | (((upper_bits >> y as u32) & EACH_BYTE) << 1);
        let second = FLIP.is_set(words).select(if y < 2 { zero } else { !zero }, zero + !0xFFFF);
        let second = second.to_bytes().simd_eq(255);
        if modes == Modes::PunchThrough {
            planes[3][y] = pick(alphas, selectors).to_bytes();
        }
        for channel in 0..3 {
            planes[channel][y] = pick_from_two(palettes[channel], second, selectors) & planes[3][y];
        }
    }
    if planar.any_true() {
        for channel in 0..3 {
            overlay_gradient(words, channel, planar, &mut planes[channel]);
        }
    }
    planes
}

/// Takes each byte twice over, and leaves the four bits of column x at the bottom of byte x.
#[cfg_attr(optimized, inline(always))]
fn columns<S: Simd>(doubled: i32x8<S>) -> i32x8<S> {
    (doubled & 0x000F_000F) | ((doubled >> 4) & 0x0F00_0F00)
}

/// Returns each half's colour, with red in the top byte, and nonzero bytes where a differential
/// sum overflows. Such a sum wraps, which matters only to invalid ETC1.
#[cfg_attr(optimized, inline(always))]
fn base_colors<S: Simd>(words: Words<S>, differential: mask32x8<S>) -> ([i32x8<S>; 2], i32x8<S>) {
    let high = words.high;
    let first = (high >> 3) & 0x1F1F_1F00;
    let biased_sum = first + ((high & 0x0707_0700) ^ 0x0404_0404);
    let sum: i32x8<S> = (biased_sum.to_bytes() - 4).bitcast();
    let five_bits = [first, sum & 0x1F1F_1F00];
    let four_bits = [(high >> 4) & 0x0F0F_0F00, high & 0x0F0F_0F00];
    let mut colors = five_bits;
    for half in 0..2 {
        let from_five = (five_bits[half] << 3) | ((five_bits[half] >> 2) & 0x0707_0700);
        colors[half] = differential.select(from_five, (four_bits[half] << 4) | four_bits[half]);
    }
    (colors, sum & 0x2020_2000 & differential.to_vector())
}

/// Each channel's palette in the T mode where `t_mode` is set, and in the H mode elsewhere.
#[cfg_attr(optimized, inline(always))]
fn paint_colors<S: Simd>(words: Words<S>, t_mode: mask32x8<S>) -> [i32x8<S>; 3] {
    let zero = i32x8::splat(words.high.simd, 0);
    let (mut palettes, mut order) = ([zero; 3], zero);
    for channel in 0..3 {
        let first = t_mode.select(T_COLORS[0][channel].get(words), H_COLORS[0][channel].get(words));
        let second = t_mode.select(T_COLORS[1][channel].get(words), H_COLORS[1][channel].get(words));
        order = (order << 4) + first - second;
        let pair = first | (second << 8);
        palettes[channel] = pick(pair | (pair << 4), t_mode.select(zero + 0x0101_0100, zero + 0x0101_0000));
    }
    let h_distance = (H_DISTANCE.get(words) << 1) - order.simd_ge(0).to_vector();
    let distance = pick(look_up(&DISTANCES, t_mode.select(T_DISTANCE.get(words), h_distance)), 0);
    let up = distance & t_mode.select(zero + 0x0000_FF00, zero + 0x00FF_00FF);
    let down = distance & t_mode.select(zero + !0x00FF_FFFF, zero + !0x00FF_00FF);
    for palette in &mut palettes {
        *palette = shift_bytes(*palette, up, down);
    }
    palettes
}

/// Replaces the `planar` blocks of one channel's plane.
#[cfg_attr(optimized, inline(always))]
fn overlay_gradient<S: Simd>(words: Words<S>, channel: usize, planar: mask32x8<S>, plane: &mut Plane<S>) {
    let mut corners = [i16x16::splat(words.high.simd, 0); 3];
    for (corner, fields) in corners.iter_mut().zip(PLANAR_COLORS) {
        let value = widen(fields[channel].get(words), PLANAR_BITS[channel]);
        *corner = (value | (value << 16)).bitcast();
    }
    let [origin, right, below] = corners;
    let (across, down) = (right - origin, below - origin);
    // The two halves of a lane hold four times the values of columns 0 and 2.
    let two_across: i16x16<S> = (across.bitcast::<i32x8<S>>() << 17).bitcast();
    let mut even = (origin << 2) + 2 + two_across;
    for row in plane {
        let pixels = (even >> 2).max(0).min(255) | (((even + across) >> 2).max(0).min(255) << 8);
        *row = planar.select(pixels.bitcast::<i32x8<S>>(), row.bitcast()).to_bytes();
        even += down;
    }
}

/// The plane of eight-bit EAC blocks.
#[cfg_attr(optimized, inline(always))]
pub(super) fn eac_alpha<S: Simd>(simd: S, words: Words<S>) -> Plane<S> {
    let (zero, table) = (i32x8::splat(simd, 0), EAC_TABLE.get(words));
    let mut steps = zero;
    for lane in 0..8 {
        steps[lane] = i32::from_le_bytes(EAC_STEPS[table[lane] as usize % 16]);
    }
    // No product passes 15 x 15, so the four bytes multiply without carries.
    let (base, multiplier) = (pick(EAC_BASE.get(words), 0), EAC_MULTIPLIER.get(words));
    let palettes = [
        shift_bytes(base, zero, steps * multiplier),
        shift_bytes(base, (steps - EACH_BYTE) * multiplier, zero),
    ];
    // Each column has twelve bits, the top row first; columns 0 and 2 share a word, as do 1 and 3.
    let even = ((words.high >> 4) & 0xFFF) | ((words.low << 4) & 0x0FFF_0000);
    let odd = ((words.high << 8) & 0xF00) | ((words.low >> 24) & 0xFF) | (words.low << 16);
    let mut plane = [zero.to_bytes(); 4];
    for y in 0..4 {
        let shift = 9 - 3 * y as u32;
        let selectors = ((even >> shift) & 0x0007_0007) | (((odd >> shift) & 0x0007_0007) << 8);
        let upward = (selectors.to_bytes() & 4).simd_eq(4);
        plane[y] = pick_from_two(palettes, upward, selectors & (3 * EACH_BYTE));
    }
    plane
}

/// The plane of ETC1A4's alpha, which has pixel (x, y) in nibble `4x + y`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn nibble_alpha<S: Simd>(simd: S, words: Words<S>) -> Plane<S> {
    let mut plane = [u8x32::splat(simd, 0); 4];
    for y in 0..4 {
        let bytes = if y < 2 { 0x0200_0200 } else { 0x0301_0301 };
        let row = (pick(words.low, bytes) & 0xFFFF) | (pick(words.high, bytes) << 16);
        let nibbles = (row >> (4 * (y as u32 % 2))) & (15 * EACH_BYTE);
        plane[y] = (nibbles | (nibbles << 4)).to_bytes();
    }
    plane
}

/// Interleaves four planes into rows of pixels.
#[cfg_attr(optimized, inline(always))]
pub(super) fn store<S: Simd>([red, green, blue, alpha]: [Plane<S>; 4], rows: [&mut GroupRow<u8>; 4]) {
    for y in 0..4 {
        let (red_green, blue_alpha) = (red[y].interleave(green[y]), blue[y].interleave(alpha[y]));
        let left = red_green.0.bitcast::<u16x16<S>>().interleave(blue_alpha.0.bitcast::<u16x16<S>>());
        let right = red_green.1.bitcast::<u16x16<S>>().interleave(blue_alpha.1.bitcast::<u16x16<S>>());
        for (quarter, pixels) in [left.0, left.1, right.0, right.1].into_iter().enumerate() {
            pixels.to_bytes().store_slice(rows[y][8 * quarter..][..8].as_flattened_mut());
        }
    }
}
