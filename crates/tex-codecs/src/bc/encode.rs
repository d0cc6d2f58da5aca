//! The encoders, put together from their parts.

use fearless_simd::prelude::*;
use fearless_simd::{mask32x8, u32x8};

use super::color::{self, Alpha};
use super::{Bc1, Bc2, Bc3, Bc4, Bc5, Signed, plane, ramp};
use crate::Quality;
use crate::block::driver::{EncodeStep, GroupRow, LANES};
use crate::block::lanes::{self, PerLane, channel_of, each, load_pixels, round, sum, to_field};

impl EncodeStep<8> for Bc1 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 8]; LANES]) {
        let (mut words, mut needs_more) = ([u32x8::splat(simd, 0); 2], mask32x8::splat(simd, true));
        if quality == Quality::Fastest {
            let (four_colors, [least, _]) = color::by_regression(simd, rows);
            (words, needs_more) = (four_colors, (least >> 24).simd_lt(128));
        }
        if needs_more.any_true() {
            words = PerLane::choose(
                needs_more,
                color::encode(&load_pixels(simd, rows), Alpha::OneBit, quality),
                words,
            );
        }
        lanes::store_short_blocks(words, blocks);
    }
}

impl EncodeStep<16> for Bc2 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let pixels = load_pixels(simd, rows);
        let alpha = each!(|half| sum!(8, |at| {
            to_field(round(channel_of(pixels[8 * half + at], 3) * (15.0 / 255.0))) << (4 * at as u32)
        }));
        let colors = match quality {
            Quality::Fastest => color::by_regression(simd, rows).0,
            _ => color::encode(&pixels, Alpha::Separate, quality),
        };
        store_parts(alpha, colors, blocks);
    }
}

impl EncodeStep<16> for Bc3 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        if quality == Quality::Fastest {
            let (colors, [least, greatest]) = color::by_regression(simd, rows);
            let bounds = [least >> 24, greatest >> 24];
            let alpha = match bounds[0].simd_eq(bounds[1]).all_true() {
                true => ramp::constant(bounds[0]),
                false => ramp::between(&plane::from_channel(&load_pixels(simd, rows), 3), bounds),
            };
            return store_parts(alpha, colors, blocks);
        }
        let pixels = load_pixels(simd, rows);
        store_parts(
            unsigned_ramp(&pixels, 3, quality),
            color::encode(&pixels, Alpha::Separate, quality),
            blocks,
        );
    }
}

impl EncodeStep<8> for Bc4 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 8]; LANES]) {
        lanes::store_short_blocks(unsigned_ramp(&load_pixels(simd, rows), 0, quality), blocks);
    }
}

impl EncodeStep<16> for Bc5 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let pixels = load_pixels(simd, rows);
        store_parts(unsigned_ramp(&pixels, 0, quality), unsigned_ramp(&pixels, 1, quality), blocks);
    }
}

impl EncodeStep<8> for Signed {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<f32>; 4], blocks: &mut [[u8; 8]; LANES]) {
        lanes::store_short_blocks(signed_ramp(simd, rows, 0, quality), blocks);
    }
}

impl EncodeStep<16> for Signed {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<f32>; 4], blocks: &mut [[u8; 16]; LANES]) {
        store_parts(signed_ramp(simd, rows, 0, quality), signed_ramp(simd, rows, 1, quality), blocks);
    }
}

#[cfg_attr(optimized, inline(always))]
fn unsigned_ramp<S: Simd>(pixels: &[u32x8<S>; 16], channel: usize, quality: Quality) -> [u32x8<S>; 2] {
    ramp::encode_unsigned(&plane::from_channel(pixels, channel), quality)
}

#[cfg_attr(optimized, inline(always))]
fn signed_ramp<S: Simd>(
    simd: S,
    rows: [&GroupRow<f32>; 4],
    channel: usize,
    quality: Quality,
) -> [u32x8<S>; 2] {
    ramp::encode_signed(&lanes::load_channel(simd, rows, channel), quality)
}

#[cfg_attr(optimized, inline(always))]
fn store_parts<S: Simd>(first: [u32x8<S>; 2], second: [u32x8<S>; 2], blocks: &mut [[u8; 16]; LANES]) {
    lanes::store_words([first[0], first[1], second[0], second[1]], blocks.as_flattened_mut());
}
