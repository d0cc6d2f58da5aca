//! ETC2's planar mode: each channel is a plane through three corner values.

use fearless_simd::{Simd, f32x8, i32x8, prelude::*};

use super::Best;
use super::pixels::Pixels;
use crate::Quality;
use crate::block::lanes::{each, sum, to_float, to_int};
use crate::etc::layout::*;

#[cfg_attr(optimized, inline(always))]
pub(super) fn search<S: Simd>(pixels: &Pixels<S>, quality: Quality, best: &mut Best<S>) {
    let zero = f32x8::splat(pixels.simd, 0.0);
    let (mut words, mut error) = (Words::zero(pixels.simd), zero);
    for channel in 0..3 {
        let (values, bits) = (each!(|at| pixels.colors[at][channel]), PLANAR_BITS[channel]);
        let (ideal, highest) = (least_squares(sums(&values)), (1 << bits) - 1);
        let (mut least, mut corners) = (zero + f32::INFINITY, [words.low; 3]);
        // Each bit of a trial rounds one corner up. The fast search only rounds to nearest.
        let (trials, bias) =
            if matches!(quality, Quality::Fastest | Quality::Fast) { (1, 0.5) } else { (8, 0.0) };
        for trial in 0..trials {
            let levels: [_; 3] = each!(|corner| {
                let below = to_int(ideal[corner] * (highest as f32 / 255.0) + bias);
                (below + (trial >> corner & 1)).max(0).min(highest)
            });
            // A block of one colour must not turn into a pattern.
            let levels: [_; 3] = each!(|corner| pixels.solid.select(levels[0], levels[corner]));
            let error = error_of(&values, each!(|corner| widen(levels[corner], bits)));
            corners = super::base::select(error.simd_lt(least), levels, corners);
            least = least.min(error);
        }
        error += least;
        for corner in 0..3 {
            PLANAR_COLORS[corner][channel].set(&mut words, corners[corner]);
        }
    }
    best.offer(pixels.opaque, error, words.overflowing_in(2));
}

/// The nearest planar block by rounding alone, from the [`sums`] of each channel. Its error leaves out the
/// pixels' own squares.
#[cfg_attr(optimized, inline(always))]
pub(super) fn from_sums<S: Simd>(sums: &[[f32x8<S>; 3]; 3]) -> (Words<S>, f32x8<S>) {
    /// What the decoder's rounding to bytes adds, on average.
    const ROUNDING_ERROR: f32 = 48.0 / 12.0;
    let simd = sums[0][0].simd;
    let (mut words, mut error) = (Words::zero(simd), f32x8::splat(simd, ROUNDING_ERROR));
    for channel in 0..3 {
        let (ideal, bits) = (least_squares(sums[channel]), PLANAR_BITS[channel]);
        let highest = ((1 << bits) - 1) as f32;
        let levels: [_; 3] =
            each!(|corner| to_int((ideal[corner] * (highest / 255.0) + 0.5).max(0.0).min(highest)));
        let [origin, right, below] = each!(|corner| to_float(widen(levels[corner], bits)));
        let (across, down) = ((right - origin) * 0.25, (below - origin) * 0.25);
        let terms =
            [(origin + (across + down) * 1.5, 16.0), (across, SQUARED_OFFSETS), (down, SQUARED_OFFSETS)];
        error += sum!(3, |at| terms[at].0 * (terms[at].0 * terms[at].1 - sums[channel][at] * 2.0));
        for corner in 0..3 {
            PLANAR_COLORS[corner][channel].set(&mut words, levels[corner]);
        }
    }
    (words.overflowing_in(2), error)
}

/// The squares of either coordinate's distance from the block's centre sum to this.
const SQUARED_OFFSETS: f32 = 20.0;

/// The sum of the values, and the sums of their products with either coordinate's distance from the centre.
#[cfg_attr(optimized, inline(always))]
fn sums<S: Simd>(values: &[f32x8<S>; 16]) -> [f32x8<S>; 3] {
    let [mut sum, mut across, mut down] = [f32x8::splat(values[0].simd, 0.0); 3];
    for at in 0..16 {
        sum += values[at];
        across += values[at] * ((at / 4) as f32 - 1.5);
        down += values[at] * ((at % 4) as f32 - 1.5);
    }
    [sum, across, down]
}

/// The values at (0, 0), (4, 0) and (0, 4) of the nearest plane.
#[cfg_attr(optimized, inline(always))]
fn least_squares<S: Simd>([sum, across, down]: [f32x8<S>; 3]) -> [f32x8<S>; 3] {
    let (across, down) = (across / SQUARED_OFFSETS, down / SQUARED_OFFSETS);
    let origin = sum / 16.0 - (across + down) * 1.5;
    [origin, origin + across * 4.0, origin + down * 4.0]
}

#[cfg_attr(optimized, inline(always))]
fn error_of<S: Simd>(values: &[f32x8<S>; 16], [origin, right, below]: [i32x8<S>; 3]) -> f32x8<S> {
    let mut error = f32x8::splat(origin.simd, 0.0);
    for at in 0..16 {
        let times_four =
            (origin << 2) + (right - origin) * (at as i32 / 4) + (below - origin) * (at as i32 % 4);
        let miss = to_float(((times_four + 2) >> 2).max(0).min(255)) - values[at];
        error += miss * miss;
    }
    error
}
