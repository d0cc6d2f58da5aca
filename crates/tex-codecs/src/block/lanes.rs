//! Moves a group of blocks or pixels into vector lanes and back.
//!
//! Shuffles are cheap only within a 128-bit half of a vector. So the even blocks of a group live
//! in the low half and the odd ones in the high half, and a *pair* of neighbours fills one vector:
//!
//! ```text
//! a block to a lane    0 2 4 6 | 1 3 5 7
//! pair 1               2 2 2 2 | 3 3 3 3
//! ```

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, i16x16, i32x8, mask8x32, mask32x8, u8x32, u16x16, u32x8, u64x4};

use super::driver::{GroupRow, LANES};

/// Pairs of blocks in a group.
pub(crate) const PAIRS: usize = LANES / 2;
/// The block of its group that each lane holds.
pub(crate) const BLOCK_OF_LANE: [usize; LANES] = [0, 2, 4, 6, 1, 3, 5, 7];

/// Like `std::array::from_fn`, but always inlined, so that the body keeps its instruction set.
macro_rules! each {
    (|$at:pat_param| $body:expr) => {
        $crate::block::lanes::inlined_from_fn(
            #[cfg_attr(optimized, inline(always))]
            |$at: usize| $body,
        )
    };
}
pub(crate) use each;

#[cfg_attr(optimized, inline(always))]
pub(crate) fn inlined_from_fn<T: Copy, const N: usize>(element: impl Fn(usize) -> T) -> [T; N] {
    let mut array = [element(0); N];
    for at in 1..N {
        array[at] = element(at);
    }
    array
}

/// Adds up the terms for `0..count`, in that order.
macro_rules! sum {
    ($count:expr, |$at:ident| $term:expr) => {{
        let $at = 0;
        let mut total = $term;
        for $at in 1..$count {
            total += $term;
        }
        total
    }};
}
pub(crate) use sum;

/// The body of an `#[inline(never)]` function that keeps its instruction set.
///
/// Long searches call their parts this way, so that each part is compiled once.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $simd.vectorize(
            #[cfg_attr(optimized, inline(always))]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// The body of a large part of an encoder that several others call.
///
/// Only AVX2 needs such a part inlined. On SSE2 it is a real call, since a copy for each caller would take a
/// quarter of the crate's build time, for processors that are now rare. Decoders must not use it: they also
/// run on SSE4.2, which a call would lose.
macro_rules! subroutine {
    ($set:ty, $body:expr) => {
        $crate::block::lanes::call_or_inline::<$set, _>(
            #[cfg_attr(optimized, inline(always))]
            || $body,
        )
    };
}
pub(crate) use subroutine;

#[cfg_attr(optimized, inline(always))]
pub(crate) fn call_or_inline<S: Simd, T>(body: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn call<T>(body: impl FnOnce() -> T) -> T {
        body()
    }
    if const { cfg!(target_arch = "x86_64") && S::u8s::LEN < 32 } { call(body) } else { body() }
}

/// Alternates elements of `BYTES` bytes from `a` and `b` within each half: the first ones of both,
/// then the rest. With their constants, each result's shuffles and selection become one instruction.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn zip_in_halves<S: Simd, const BYTES: usize>(a: u8x32<S>, b: u8x32<S>) -> [u8x32<S>; 2] {
    let (sources, from_b) = const {
        let (mut sources, mut from_b, mut at) = ([[0; 32]; 2], [0; 32], 0);
        while at < 32 {
            sources[0][at] = (at % 16 / (2 * BYTES) * BYTES + at % BYTES) as u8;
            sources[1][at] = sources[0][at] + 8;
            from_b[at] = -((at / BYTES % 2) as i8);
            at += 1;
        }
        (sources, from_b)
    };
    let from_b = mask8x32::from_slice(a.simd, &from_b);
    [
        from_b.select(b.swizzle_dyn_within_blocks(sources[0]), a.swizzle_dyn_within_blocks(sources[0])),
        from_b.select(b.swizzle_dyn_within_blocks(sources[1]), a.swizzle_dyn_within_blocks(sources[1])),
    ]
}

/// Transposes the 4x4 words in each half. This turns four pairs into four words a lane, and back.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn transpose<S: Simd>([a, b, c, d]: [u32x8<S>; 4]) -> [u32x8<S>; 4] {
    let ([ac_first, ac_rest], [bd_first, bd_rest]) = (
        zip_in_halves::<S, 4>(a.to_bytes(), c.to_bytes()),
        zip_in_halves::<S, 4>(b.to_bytes(), d.to_bytes()),
    );
    let ([x, y], [z, w]) =
        (zip_in_halves::<S, 4>(ac_first, bd_first), zip_in_halves::<S, 4>(ac_rest, bd_rest));
    [x.bitcast(), y.bitcast(), z.bitcast(), w.bitcast()]
}

/// Joins matching lanes of `low` and `high` into words: the first four of each half, then the rest.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn interleave_in_halves<S: Simd>(low: u16x16<S>, high: u16x16<S>) -> [u32x8<S>; 2] {
    let [first, rest] = zip_in_halves::<S, 2>(low.to_bytes(), high.to_bytes());
    [first.bitcast(), rest.bitcast()]
}

/// The `at`th 32 bytes of `bytes`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load<S: Simd>(simd: S, bytes: &[u8], at: usize) -> u32x8<S> {
    u8x32::from_slice(simd, &bytes[32 * at..][..32]).bitcast()
}

/// Overwrites the `at`th 32 bytes of `bytes`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn store<S: Simd>(words: u32x8<S>, bytes: &mut [u8], at: usize) {
    words.to_bytes().store_slice(&mut bytes[32 * at..][..32]);
}

/// The two words of eight-byte blocks, a block to a lane.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_short_blocks<S: Simd>(simd: S, blocks: &[[u8; 8]; LANES]) -> [u32x8<S>; 2] {
    let (left, right) = (load(simd, blocks.as_flattened(), 0), load(simd, blocks.as_flattened(), 1));
    let (even, odd) = left.bitcast::<u64x4<S>>().deinterleave(right.bitcast::<u64x4<S>>());
    even.bitcast::<u32x8<S>>().deinterleave(odd.bitcast::<u32x8<S>>()).into()
}

/// The inverse of [`load_short_blocks`].
#[cfg_attr(optimized, inline(always))]
pub(crate) fn store_short_blocks<S: Simd>([low, high]: [u32x8<S>; 2], blocks: &mut [[u8; 8]; LANES]) {
    let (even, odd) = low.interleave(high);
    let (left, right) = even.bitcast::<u64x4<S>>().interleave(odd.bitcast::<u64x4<S>>());
    store(left.bitcast(), blocks.as_flattened_mut(), 0);
    store(right.bitcast(), blocks.as_flattened_mut(), 1);
}

/// The four words of each of eight 16-byte items, an item to a lane.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_words<S: Simd>(simd: S, items: &[u8]) -> [u32x8<S>; 4] {
    transpose(each!(|pair| load(simd, items, pair)))
}

/// The inverse of [`load_words`].
#[cfg_attr(optimized, inline(always))]
pub(crate) fn store_words<S: Simd>(words: [u32x8<S>; 4], items: &mut [u8]) {
    let pairs = transpose(words);
    for pair in 0..PAIRS {
        store(pairs[pair], items, pair);
    }
}

/// The 16 pixels of each block in reading order, with red in the low byte.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_pixels<S: Simd>(simd: S, rows: [&GroupRow<u8>; 4]) -> [u32x8<S>; 16] {
    subroutine!(S, {
        let rows: [_; 4] = each!(|y| load_words(simd, rows[y].as_flattened()));
        each!(|pixel| rows[pixel / 4][pixel % 4])
    })
}

/// Each channel of pixels `2n` and `2n + 1`, in the halves of each lane.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn pairs_of<S: Simd>(pixels: &[u32x8<S>; 16]) -> [[i16x16<S>; 4]; 8] {
    each!(|pair| {
        let (even, odd) = (pixels[2 * pair], pixels[2 * pair + 1]);
        let halves = [(even & 0xFFFF) | (odd << 16), (even >> 16) | (odd & 0xFFFF_0000)];
        each!(|channel| ((halves[channel / 2] >> (8 * (channel as u32 % 2))) & 0x00FF_00FF).bitcast())
    })
}

/// One channel of `pixels`, from 0 to 255.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn channel_of<S: Simd>(pixels: u32x8<S>, channel: usize) -> f32x8<S> {
    to_float(((pixels >> (8 * channel as u32)) & 0xFF).cast_signed())
}

/// The channels of one of the 16 pixels of each block, counted in reading order. NaN reads as zero.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_float_pixel<S: Simd>(simd: S, rows: [&GroupRow<f32>; 4], pixel: usize) -> [f32x8<S>; 4] {
    subroutine!(S, {
        let channels = transpose(each!(|pair| {
            let [even, odd] =
                each!(|odd| f32x4::simd_from(simd, rows[pixel / 4][8 * pair + 4 * odd + pixel % 4]));
            even.combine(odd).bitcast()
        }));
        each!(|channel| {
            let values: f32x8<S> = channels[channel].bitcast();
            values.simd_eq(values).select(values, f32x8::splat(simd, 0.0))
        })
    })
}

/// One channel of all of them.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load_channel<S: Simd>(simd: S, rows: [&GroupRow<f32>; 4], channel: usize) -> [f32x8<S>; 16] {
    each!(|pixel| load_float_pixel(simd, rows, pixel)[channel])
}

/// Byte `at` of each half becomes byte `source(at)` of that half.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn shuffle<S: Simd>(bytes: u8x32<S>, source: impl Fn(usize) -> usize) -> u8x32<S> {
    bytes.swizzle_dyn_within_blocks(u8x32::from_fn(bytes.simd, |at| source(at % 16) as u8))
}

/// Divides by a constant, which compiles to a multiplication.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn divide<S: Simd>(values: u16x16<S>, divisor: u16) -> u16x16<S> {
    let mut quotients = values.to_array();
    for quotient in &mut quotients {
        *quotient /= divisor;
    }
    u16x16::simd_from(values.simd, quotients)
}

/// The nearest integer to each value, which must lie within 2^22 of zero.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn round<S: Simd>(values: f32x8<S>) -> f32x8<S> {
    // Floats of this size have no fraction. SSE2 has no instruction that rounds.
    const SHIFT: f32 = 12_582_912.0;
    values + SHIFT - SHIFT
}

/// The two integers around each value, both from `least` to `greatest`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn integers_around<S: Simd>(values: f32x8<S>, least: f32, greatest: f32) -> [f32x8<S>; 2] {
    let below = round((values - 0.5).max(least).min(greatest - 1.0));
    [below, below + 1.0]
}

/// The two's complement bits of each value, which must be an integer that fits.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn to_field<S: Simd>(values: f32x8<S>) -> u32x8<S> {
    to_int(values).cast_unsigned()
}

/// Drops the fraction of each value, which must fit.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn to_int<S: Simd>(values: f32x8<S>) -> i32x8<S> {
    values.to_int()
}

/// Each integer as a float.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn to_float<S: Simd>(values: i32x8<S>) -> f32x8<S> {
    values.to_float()
}

/// Puts two numbers, without their fractions, in the halves of each lane.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn side_by_side<S: Simd>(low: f32x8<S>, high: f32x8<S>) -> i16x16<S> {
    let words: i32x8<S> = (to_int(low) & 0xFFFF) | (to_int(high) << 16);
    words.bitcast()
}

/// Each value, without its fraction, in both halves of its lane.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn for_both_halves<S: Simd>(values: f32x8<S>) -> i16x16<S> {
    shuffle(to_int(values).to_bytes(), |byte| byte & !2).bitcast()
}

/// A value for each lane, chosen whole by a mask.
pub(crate) trait PerLane<S: Simd>: Copy {
    /// `chosen` in the lanes where `mask` is set, and `other` in the rest.
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self;
}

impl<S: Simd> PerLane<S> for f32x8<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        mask.select(chosen, other)
    }
}

impl<S: Simd> PerLane<S> for u32x8<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        mask.select(chosen, other)
    }
}

impl<S: Simd, T: PerLane<S>, const N: usize> PerLane<S> for [T; N] {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        each!(|at| T::choose(mask, chosen[at], other[at]))
    }
}

/// Something that an encoder could store, and the squared error that it would give.
#[derive(Clone, Copy)]
pub(crate) struct Scored<S: Simd, T> {
    pub value: T,
    pub error: f32x8<S>,
}

impl<S: Simd, T: PerLane<S>> Scored<S, T> {
    /// A placeholder that anything beats.
    #[cfg_attr(optimized, inline(always))]
    pub fn worst(simd: S, value: T) -> Self {
        Self { value, error: f32x8::splat(simd, f32::MAX) }
    }

    /// Takes `other` in the lanes where its error is less.
    #[cfg_attr(optimized, inline(always))]
    pub fn keep_better(&mut self, other: Self) {
        self.value = T::choose(other.error.simd_lt(self.error), other.value, self.value);
        self.error = self.error.min(other.error);
    }

    /// The same, in the lanes where `mask` is set.
    #[cfg_attr(optimized, inline(always))]
    pub fn keep_better_where(&mut self, mask: mask32x8<S>, other: Self) {
        self.keep_better(Self { error: mask.select(other.error, self.error), ..other });
    }
}
