//! Fits the levels of each weight range to texels that lie on one line.
//!
//! Smoothed edges between two colours, as in text, leave no error but that of rounding. Their texels gather at
//! a few positions, so some range of few levels often fits better than a finer one, and it leaves more bits for the
//! endpoints. The outermost texels need not take the outermost levels.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::weights::{Levels, weight_at};
use crate::astc::range::Range;
use crate::block::lanes::{Scored, each, vectorized};
use crate::block::line::{Line, TINY};

/// How many levels may stay unused beyond the nearest texel, and beyond the farthest.
const UNUSED_LEVELS: [[u8; 2]; 6] = [[0, 0], [1, 0], [0, 1], [1, 1], [2, 0], [0, 2]];

/// The best margins for a `range`: the weight that is left beyond the outermost texel at either end. The error
/// is that of rounding the texels, which lie at these `positions` along the line from `span[0]` to `span[1]`.
/// The line may grow by its `room` at each end.
#[inline(never)]
pub(super) fn best_margins<S: Simd>(
    range: Range,
    positions: &[f32x8<S>],
    span: [f32x8<S>; 2],
    room: [f32x8<S>; 2],
) -> Scored<S, [f32x8<S>; 2]> {
    let simd = span[0].simd;
    vectorized!(simd, {
        let levels = Levels::new(simd, [range; 8]);
        let zero = f32x8::splat(simd, 0.0);
        let length = (span[1] - span[0]).max(TINY);
        let mut best = Scored::worst(simd, [zero; 2]);
        for unused in UNUSED_LEVELS {
            if 2 * usize::from(unused[0] + unused[1]) >= range.levels() {
                continue;
            }
            let margins = unused.map(|levels| f32::from(weight_at(range, levels)));
            let unit = length * (1.0 / (64.0 - margins[0] - margins[1]));
            let scale = 1.0 / unit;
            let middle = span[0] + unit * (32.0 - margins[0]);
            let mut squares = zero;
            for &position in positions {
                // The levels are symmetric about the middle.
                let weight = 32.0 - ((position - middle) * scale).abs();
                let miss = levels.nearest_in_lower_half(weight) - weight;
                squares += miss * miss;
            }
            let fits = (unit * margins[0]).simd_le(room[0]) & (unit * margins[1]).simd_le(room[1]);
            let value = each!(|end| zero + margins[end]);
            best.keep_better_where(fits, Scored { value, error: squares * unit * unit });
        }
        best
    })
}

/// How far a line can grow at each end before a channel leaves the range of a byte.
#[cfg_attr(optimized, inline(always))]
pub(super) fn room<S: Simd>(ends: &Line<S, 4>, direction: &[f32x8<S>; 4]) -> [f32x8<S>; 2] {
    each!(|end| {
        let mut room = f32x8::splat(direction[0].simd, f32::MAX);
        for channel in 0..4 {
            let value = ends[end][channel];
            let rises =
                if end == 1 { direction[channel].simd_gt(0.0) } else { direction[channel].simd_lt(0.0) };
            let headroom = rises.select(255.0 - value, value).max(0.0) + 0.5;
            room = room.min(headroom / direction[channel].abs().max(TINY));
        }
        room
    })
}
