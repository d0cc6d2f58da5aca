//! ETC2's T mode in one pass, for an edge between two hues, as in coloured text.
//!
//! The channel with the widest range parts the pixels. Those near the end where most of them gather share the
//! first colour. The rest get the second, and a step in brightness up or down. As in [`super::quick`], clamping
//! is ignored and errors leave out the pixels' own squares.

use fearless_simd::{Simd, f32x8, i16x16, i32x8, mask16x16, prelude::*};

use super::Best;
use super::pairs::{bits_of_pair, selector_word, total};
use crate::block::lanes::{each, for_both_halves, shuffle, sum, to_float, to_int};
use crate::etc::layout::{DISTANCES, T_COLORS, T_DISTANCE, Words, look_up};

/// Over a narrower range, colours of four bits are too coarse to win.
const LEAST_RANGE: i16 = 40;

/// `brightness` is the sum of each pixel's channels, and `totals` the sum of each channel's pixels.
#[cfg_attr(optimized, inline(always))]
pub(super) fn offer<S: Simd>(
    pairs: &[[i16x16<S>; 4]; 8],
    brightness: &[i16x16<S>; 8],
    totals: [f32x8<S>; 3],
    best: &mut Best<S>,
) {
    let simd = totals[0].simd;
    let bounds: [_; 3] = each!(|channel| bounds_of(pairs, channel));
    let ranges: [_; 3] = each!(|channel| bounds[channel][1] - bounds[channel][0]);
    let widest = ranges[0].max(ranges[1]).max(ranges[2]);
    let is_edge = widest.simd_gt(LEAST_RANGE).to_vector().bitcast::<i32x8<S>>().simd_lt(0);
    if !is_edge.any_true() {
        return;
    }

    let is_widest: [_; 2] = each!(|channel| ranges[channel].simd_eq(widest));
    let least = pick(is_widest, each!(|channel| bounds[channel][0]));
    let heights: [_; 8] = each!(|pair| pick(is_widest, each!(|channel| pairs[pair][channel])) - least);
    let height_total = sum!(8, |pair| heights[pair]);
    let gathers_high = (height_total + other_half(height_total)).simd_gt(widest << 3);
    let border = gathers_high.select(widest - (widest >> 2), widest >> 2);
    // All ones for each pixel that takes the second colour.
    let is_second: [_; 8] = each!(|pair| (heights[pair].simd_gt(border) ^ gathers_high).to_vector());

    let second_count = -total(sum!(8, |pair| is_second[pair]));
    let second_totals: [_; 3] =
        each!(|channel| total(sum!(8, |pair| pairs[pair][channel] & is_second[pair])));
    let counts = [16.0 - second_count, second_count];
    let totals = [each!(|channel| totals[channel] - second_totals[channel]), second_totals];
    let mut words = Words::zero(simd);
    let mut error = f32x8::splat(simd, 0.0);
    let mut second_brightness = error;
    for side in 0..2 {
        let scale = (1.0 / 17.0) / counts[side].max(1.0);
        for channel in 0..3 {
            let level = to_int(totals[side][channel] * scale + 0.5);
            let value = to_float(level) * 17.0;
            T_COLORS[side][channel].set(&mut words, level);
            error += value * (value * counts[side] - totals[side][channel] * 2.0);
            if side == 1 {
                second_brightness += value;
            }
        }
    }

    let offsets: [_; 8] =
        each!(|pair| (brightness[pair] - for_both_halves(second_brightness)) & is_second[pair]);
    // Evenly spread pixels are best served by a step of 4/3 of their mean distance. An offset counts three channels.
    let ideal_step = total(sum!(8, |pair| offsets[pair].abs())) * (4.0 / 9.0) / second_count.max(1.0);
    let distance =
        -sum!(7, |at| ideal_step.simd_gt(f32::from(DISTANCES[at] + DISTANCES[at + 1]) / 2.0).to_vector());
    let step = to_float(look_up(&DISTANCES, distance) & 255);
    T_DISTANCE.set(&mut words, distance);

    // Selector 0 is the first colour, 1 steps up from the second, 2 is the second and 3 steps down.
    let halfway = for_both_halves(step * 1.5);
    let [mut lower, mut upper, mut stepped, mut gained] = [i16x16::splat(simd, 0); 4];
    for pair in 0..8 {
        let takes_step = offsets[pair].abs().simd_gt(halfway).to_vector();
        lower |= takes_step & bits_of_pair(simd, pair);
        upper |= is_second[pair] & !offsets[pair].simd_gt(halfway).to_vector() & bits_of_pair(simd, pair);
        stepped -= takes_step;
        gained += offsets[pair].abs() & takes_step;
    }
    words.low = selector_word(lower, upper);
    error += step * (total(stepped) * step * 3.0 - total(gained) * 2.0);
    best.offer(is_edge, error, words.overflowing_in(0));
}

/// The least and the greatest value of a channel, in both halves of each lane.
#[cfg_attr(optimized, inline(always))]
fn bounds_of<S: Simd>(pairs: &[[i16x16<S>; 4]; 8], channel: usize) -> [i16x16<S>; 2] {
    let [mut least, mut greatest] = [pairs[0][channel]; 2];
    for pair in &pairs[1..] {
        least = least.min(pair[channel]);
        greatest = greatest.max(pair[channel]);
    }
    [least.min(other_half(least)), greatest.max(other_half(greatest))]
}

#[cfg_attr(optimized, inline(always))]
fn other_half<S: Simd>(pair: i16x16<S>) -> i16x16<S> {
    shuffle(pair.to_bytes(), |byte| byte ^ 2).bitcast()
}

/// The first of the `values` whose mask is set, or else the last.
#[cfg_attr(optimized, inline(always))]
fn pick<S: Simd>(masks: [mask16x16<S>; 2], values: [i16x16<S>; 3]) -> i16x16<S> {
    masks[0].select(values[0], masks[1].select(values[1], values[2]))
}
