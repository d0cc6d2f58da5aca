//! Encodes the colour part of BC1, BC2 and BC3.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use crate::Quality;
use crate::block::lanes::{
    PerLane, Scored, channel_of, each, integers_around, round, sum, to_field, vectorized,
};
use crate::block::line::{Assignment, Cloud, Line, Point, Start, join};

/// The greatest stored value of red, green and blue.
const GREATEST: [f32; 3] = [31.0, 63.0, 31.0];

/// Whether a block may have three colours and transparent black.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alpha {
    OneBit,
    Separate,
}

struct Effort {
    starts: &'static [Start],
    /// Further rounds for each start.
    rounds: usize,
    /// Further rounds for the best start.
    last_rounds: usize,
}

impl Effort {
    fn of(quality: Quality) -> Self {
        match quality {
            Quality::Fast => Self { starts: &[Start(0.2, 0.2)], rounds: 0, last_rounds: 0 },
            Quality::Normal => Self {
                starts: &[Start(0.3, 0.3), Start(-0.5, 0.2), Start(0.2, -0.5)],
                rounds: 0,
                last_rounds: 1,
            },
            Quality::Best => Self {
                starts: &[
                    Start(0.3, 0.3),
                    Start(-0.5, 0.2),
                    Start(0.2, -0.5),
                    Start(-0.4, -0.4),
                    Start(0.7, 0.0),
                    Start(0.0, 0.7),
                    Start(-1.0, 0.0),
                    Start(0.0, -1.0),
                ],
                rounds: 1,
                last_rounds: 1,
            },
        }
    }
}

/// Returns the endpoints and the indices.
#[inline(never)]
pub(super) fn encode<S: Simd>(pixels: &[u32x8<S>; 16], alpha: Alpha, quality: Quality) -> [u32x8<S>; 2] {
    let simd = pixels[0].simd;
    vectorized!(simd, {
        let colors: [Point<S, 3>; 16] = each!(|pixel| each!(|channel| channel_of(pixels[pixel], channel)));
        let (mut common_bits, mut any_bits) = (pixels[0], pixels[0]);
        for &pixel in pixels {
            (common_bits, any_bits) = (common_bits & pixel, any_bits | pixel);
        }
        let one_color = ((common_bits ^ any_bits) & 0xFF_FFFF).simd_eq(0);

        let mut three_colors = mask32x8::splat(simd, false);
        if alpha == Alpha::OneBit {
            three_colors = !is_visible(common_bits);
            if one_color.any_true() {
                three_colors |=
                    one_color & rounded_error(&colors[0], 2.0).simd_lt(rounded_error(&colors[0], 3.0));
            }
        }
        let last_index = three_colors.select(f32x8::splat(simd, 2.0), f32x8::splat(simd, 3.0));
        let mut hidden = u32x8::splat(simd, 0);
        let cloud = if three_colors.any_true() {
            let visible: [_; 16] = each!(|pixel| is_visible(pixels[pixel]));
            for pixel in 0..16 {
                hidden |= (!visible[pixel]).to_vector().cast_unsigned() & (3 << (2 * pixel));
            }
            Cloud::part(&colors, &visible, last_index)
        } else {
            Cloud::whole(&colors, last_index)
        };

        let line = search(&cloud, one_color, &Effort::of(quality));
        let [endpoints, indices] = pack(&cloud, line, three_colors);
        [endpoints, indices | hidden]
    })
}

#[inline(always)]
fn is_visible<S: Simd>(pixels: u32x8<S>) -> mask32x8<S> {
    pixels.cast_signed().simd_lt(0)
}

#[inline(always)]
fn search<S: Simd>(cloud: &Cloud<S, 3>, one_color: mask32x8<S>, effort: &Effort) -> Line<S, 3> {
    let flat = nearest_blend(cloud);
    let span = cloud.span(&cloud.principal_axis(2));
    let mut best = flat;
    for &start in effort.starts {
        let mut fit = quantize(&cloud.assign(&cloud.indices(&span.positions, cloud.inset(span.ends, start))));
        for _ in 0..effort.rounds {
            fit = refine(cloud, &fit.value);
        }
        best.keep_better(fit);
    }
    for _ in 0..effort.last_rounds {
        best.keep_better(refine(cloud, &best.value));
    }
    PerLane::choose(one_color, flat.value, best.value)
}

#[inline(always)]
fn refine<S: Simd>(cloud: &Cloud<S, 3>, line: &Line<S, 3>) -> Scored<S, Line<S, 3>> {
    let projection = cloud.project(line);
    quantize(&cloud.assign(&cloud.indices(&projection.positions, projection.ends)))
}

/// The best endpoints that can be stored, of those next to the ideal ones.
#[inline(always)]
fn quantize<S: Simd>(assignment: &Assignment<S, 3>) -> Scored<S, Line<S, 3>> {
    let ideal = assignment.ideal();
    join(each!(|channel| {
        let greatest = GREATEST[channel];
        let choices = each!(|end| {
            let stored = integers_around(ideal[end][channel] * (greatest / 255.0), 0.0, greatest);
            each!(|choice| stored[choice] * (255.0 / greatest))
        });
        assignment.best_pair(channel, choices)
    }))
}

/// The line whose index 1 is nearest to the mean. That index reaches every multiple of a third (or a
/// half) of a stored step, so no block can do better for a single colour.
#[inline(always)]
fn nearest_blend<S: Simd>(cloud: &Cloud<S, 3>) -> Scored<S, Line<S, 3>> {
    let (parts, part) = (cloud.last_index, 1.0 / cloud.last_index);
    join(each!(|channel| {
        let step = 255.0 / GREATEST[channel];
        let blend = round(cloud.mean[channel] * parts * (1.0 / step));
        let first = round(blend * part);
        let second = blend - first * (parts - 1.0);
        let bias = blend * part * step - cloud.mean[channel];
        Scored { value: [first * step, second * step], error: cloud.count * bias * bias }
    }))
}

/// The decoded error of the nearest blend to `color`, where stored steps have so many `parts`.
#[inline(always)]
fn rounded_error<S: Simd>(color: &Point<S, 3>, parts: f32) -> f32x8<S> {
    /// Decoders round a half upwards.
    const TIE_BREAK: f32 = 0.001;
    sum!(3, |channel| {
        let step = 255.0 / (GREATEST[channel] * parts);
        let error = round(round(color[channel] * (1.0 / step)) * step + TIE_BREAK) - color[channel];
        error * error
    })
}

/// Orders the endpoints to say how many colours there are, and chooses the indices.
///
/// Equal endpoints get index 0, so they decode alike whether or not a decoder honours the order.
#[inline(always)]
fn pack<S: Simd>(cloud: &Cloud<S, 3>, line: Line<S, 3>, three_colors: mask32x8<S>) -> [u32x8<S>; 2] {
    let stored: [_; 2] = each!(|end| {
        let [red, green, blue] = each!(|channel| round(line[end][channel] * (GREATEST[channel] / 255.0)));
        red * 2048.0 + green * 32.0 + blue
    });
    let swap = stored[0].simd_lt(stored[1]) ^ three_colors;
    let [first, second] = PerLane::choose(swap, [stored[1], stored[0]], stored);
    let projection = cloud.project(&PerLane::choose(swap, [line[1], line[0]], line));
    let indices = cloud.indices(&projection.positions, projection.ends);

    // Along the line, the stored indices run 0 2 3 1, or 0 2 1.
    let in_order = sum!(16, |pixel| to_field(indices[pixel]) << (2 * pixel as u32));
    let (high, low) = ((in_order >> 1) & 0x5555_5555, in_order & 0x5555_5555);
    let between = three_colors.select(low, low ^ high);
    [to_field(first) | to_field(second) << 16, between << 1 | high]
}
