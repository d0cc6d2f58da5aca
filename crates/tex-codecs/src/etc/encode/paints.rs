//! ETC2's T and H modes: four paints made of two colours and a step in brightness.
//!
//! ```text
//! T   first          second + step   second          second - step
//! H   first + step   first - step    second + step   second - step
//! ```

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*};

use super::Best;
use super::base::Rounding::Exact;
use super::base::{self, Bounds, Levels};
use super::pixels::{Choice, Cluster, Pixels, Rgb, WHOLE, brighten, dot};
use crate::Quality;
use crate::block::lanes::{each, round, to_float, vectorized};
use crate::etc::layout::*;

/// Where the other modes leave more than this, they have mixed up two hues, which shows as specks.
const VISIBLE_ERROR: f32 = 48.0 * 8.0 * 8.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    T,
    H,
}

/// The pixels on one side of a split.
#[derive(Clone, Copy)]
struct Side<S: Simd> {
    mean: Rgb<S>,
    /// The root mean square of their distance from the mean in brightness.
    spread: f32x8<S>,
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn search<S: Simd>(pixels: &Pixels<S>, quality: Quality, best: &mut Best<S>) {
    if pixels.solid.any_true() {
        // One colour is a second colour and a step up or down.
        for selector in [1, 3] {
            let mut clusters = [Cluster::empty(pixels.simd); 4];
            clusters[selector] = pixels.total(WHOLE);
            refit(pixels, Mode::T, &clusters, pixels.solid, best);
        }
    }
    // Each split has its own idea of how much brightness counts beside hue.
    let (splits, rounds, tolerance): (&[f32], _, _) = match quality {
        Quality::Fastest | Quality::Fast => (&[0.3], 1, VISIBLE_ERROR),
        Quality::Normal => (&[0.3], 1, 0.0),
        Quality::Best => (&[0.0, 1.0], 2, 0.0),
    };
    let wanted = !pixels.solid & best.error.simd_gt(tolerance);
    if !wanted.any_true() {
        return;
    }
    for &brightness_share in splits {
        let [a, b] = split(pixels, brightness_share);
        let t_step = 1.5_f32.sqrt();
        let starts = [
            (Mode::T, [a.mean, b.mean], b.spread * t_step),
            (Mode::T, [b.mean, a.mean], a.spread * t_step),
            (Mode::H, [a.mean, b.mean], (a.spread + b.spread) * 0.5),
        ];
        for (mode, colors, step) in starts {
            let colors = each!(|at| each!(|channel| round(colors[at][channel])));
            let mut selectors = choose(pixels, mode, colors, round(step)).selectors;
            for _ in 0..rounds {
                selectors = refit(pixels, mode, &pixels.clusters(WHOLE, selectors), wanted, best);
            }
        }
    }
}

/// Parts the pixels at their mean, across the axis along which they vary most.
#[cfg_attr(optimized, inline(always))]
fn split<S: Simd>(pixels: &Pixels<S>, brightness_share: f32) -> [Side<S>; 2] {
    let (mean, zero) = (pixels.total(WHOLE).mean(), f32x8::splat(pixels.simd, 0.0));
    let offsets: [Rgb<S>; 16] = each!(|at| {
        let offset: Rgb<S> =
            each!(|channel| (pixels.colors[at][channel] - mean[channel]) * pixels.weights[at]);
        let dropped = (offset[0] + offset[1] + offset[2]) * ((1.0 - brightness_share) / 3.0);
        each!(|channel| offset[channel] - dropped)
    });
    // One power iteration from the farthest pixel finds the axis well enough.
    let (mut farthest, mut axis) = ([zero; 3], [zero; 3]);
    for offset in offsets {
        let farther = dot(offset, offset).simd_gt(dot(farthest, farthest));
        farthest = each!(|channel| farther.select(offset[channel], farthest[channel]));
    }
    for offset in offsets {
        axis = each!(|channel| axis[channel] + offset[channel] * dot(offset, farthest));
    }
    let (mut sides, mut squares) = (i32x8::splat(pixels.simd, 0), [zero; 2]);
    for at in 0..16 {
        let (beyond, color) = (dot(offsets[at], axis).simd_gt(0.0), pixels.colors[at]);
        let brightness = color[0] + color[1] + color[2];
        sides |= beyond.to_vector() & (1 << at);
        squares[0] += beyond.select(zero, brightness * brightness);
        squares[1] += beyond.select(brightness * brightness, zero);
    }
    let clusters = pixels.clusters(WHOLE, sides);
    each!(|side| {
        let mean = clusters[side].mean();
        let brightness = mean[0] + mean[1] + mean[2];
        let variance = squares[side] / clusters[side].count.max(1.0) - brightness * brightness;
        Side { mean, spread: variance.max(0.0).sqrt() / 3.0 }
    })
}

#[cfg_attr(optimized, inline(always))]
fn choose<S: Simd>(
    pixels: &Pixels<S>,
    mode: Mode,
    [first, second]: [Rgb<S>; 2],
    step: f32x8<S>,
) -> Choice<S> {
    let mut paints = match mode {
        Mode::T => [first, brighten(second, step), second, brighten(second, -step)],
        Mode::H => {
            [brighten(first, step), brighten(first, -step), brighten(second, step), brighten(second, -step)]
        }
    };
    // Where the third paint is transparent, a copy of the first keeps it from being chosen.
    paints[2] = each!(|channel| pixels.opaque.select(paints[2][channel], paints[0][channel]));
    pixels.choose(WHOLE, paints)
}

/// Offers the best colours and step for `clusters`, and returns the selectors that go with them.
#[inline(never)]
fn refit<S: Simd>(
    pixels: &Pixels<S>,
    mode: Mode,
    clusters: &[Cluster<S>; 4],
    allowed: mask32x8<S>,
    best: &mut Best<S>,
) -> i32x8<S> {
    vectorized!(pixels.simd, {
        let (mut colors, mut distance) = fit(mode, clusters);
        if mode == Mode::H {
            // The order of the colours stores the lowest bit of the distance.
            let swap = order_bit(colors).simd_ne(distance & 1);
            colors = each!(|at| base::select(swap, colors[1 - at], colors[at]));
            distance = (distance & 6) | order_bit(colors);
        }
        let step = to_float(look_up(&DISTANCES, distance) & 255);
        let choice = choose(pixels, mode, each!(|at| base::expand(colors[at], 4)), step);
        let mut words = Words { low: choice.selectors, ..Words::zero(pixels.simd) };
        let words = match mode {
            Mode::T => {
                set_colors(&mut words, T_COLORS, colors);
                T_DISTANCE.set(&mut words, distance);
                words.overflowing_in(0)
            }
            Mode::H => {
                set_colors(&mut words, H_COLORS, colors);
                H_DISTANCE.set(&mut words, distance >> 1);
                words.overflowing_in(1)
            }
        };
        best.offer(allowed, choice.error, words);
        choice.selectors
    })
}

/// The two colours, and the entry of [`DISTANCES`], that suit `clusters` best.
#[cfg_attr(optimized, inline(always))]
fn fit<S: Simd>(mode: Mode, &[a, b, c, d]: &[Cluster<S>; 4]) -> ([Levels<S>; 2], i32x8<S>) {
    let simd = a.count.simd;
    let (zero, bounds) = (f32x8::splat(simd, 0.0), Bounds::all(simd, 4));
    let mut distance = i32x8::splat(simd, 0);
    let (mut least, mut colors) = (zero + f32::INFINITY, [[distance; 3]; 2]);
    let alone = base::fit([a], [zero], &bounds, Exact);
    for (candidate, step) in (0..).zip(DISTANCES) {
        let step = zero + f32::from(step);
        let bases = match mode {
            Mode::T => [alone, base::fit([b, c, d], [step, zero, -step], &bounds, Exact)],
            Mode::H => [
                base::fit([a, b], [step, -step], &bounds, Exact),
                base::fit([c, d], [step, -step], &bounds, Exact),
            ],
        };
        let cost = bases[0].cost + bases[1].cost;
        let better = cost.simd_lt(least);
        least = least.min(cost);
        colors = each!(|at| base::select(better, bases[at].levels, colors[at]));
        distance = better.select(i32x8::splat(simd, candidate), distance);
    }
    (colors, distance)
}

/// One where the first colour is not less than the second, and otherwise zero.
#[cfg_attr(optimized, inline(always))]
fn order_bit<S: Simd>(colors: [Levels<S>; 2]) -> i32x8<S> {
    let [first, second] = each!(|at| (colors[at][0] << 8) | (colors[at][1] << 4) | colors[at][2]);
    -first.simd_ge(second).to_vector()
}

#[cfg_attr(optimized, inline(always))]
fn set_colors<S: Simd>(words: &mut Words<S>, fields: [ColorFields; 2], colors: [Levels<S>; 2]) {
    for at in 0..6 {
        fields[at / 3][at % 3].set(words, colors[at / 3][at % 3]);
    }
}
