//! Steps on vectors that hold two pixels in each lane, as the fastest quality has them.

use fearless_simd::{Simd, f32x8, i16x16, i32x8, prelude::*, u32x8};

use crate::block::lanes::to_float;

#[cfg_attr(optimized, inline(always))]
pub(super) fn total<S: Simd>(pair: i16x16<S>) -> f32x8<S> {
    to_float(pair.pairwise_dot_product(i16x16::splat(pair.simd, 1)))
}

/// The bits of the two pixels of a `pair`, each in its half of a lane.
#[cfg_attr(optimized, inline(always))]
pub(super) fn bits_of_pair<S: Simd>(simd: S, pair: usize) -> i16x16<S> {
    u32x8::splat(simd, 0x0002_0001 << (2 * pair)).bitcast()
}

/// Joins the `lower` and the `upper` bits of the selectors, which are spread over both halves of each lane.
#[cfg_attr(optimized, inline(always))]
pub(super) fn selector_word<S: Simd>(lower: i16x16<S>, upper: i16x16<S>) -> i32x8<S> {
    let [lower, upper]: [u32x8<S>; 2] = [lower.bitcast(), upper.bitcast()];
    (((lower | (lower >> 16)) & 0xFFFF) | ((upper | (upper << 16)) & 0xFFFF_0000)).cast_signed()
}
