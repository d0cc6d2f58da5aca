//! Encodes the colour part of BC1, BC2 and BC3.
//!
//! Pixels are projected onto their principal axis, which gives each an index, and least squares gives
//! the endpoints for those indices. Higher qualities do that from several first guesses at the
//! endpoints, and try the neighbouring 5:6:5 values of each. The fastest makes do with a regression line.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::plane::{self, PixelSet, Plane};
use crate::Quality;
use crate::block::driver::GroupRow;
use crate::block::lanes::{
    PerLane, Scored, channel_of, each, for_both_halves, integers_around, load_pixels, round, subroutine, sum,
    to_field, to_float, vectorized,
};
use crate::block::line::{Assignment, Effort, Line, Point, Start, TINY, dot, join, principal_axis};

/// The greatest stored value of red, green and blue.
const GREATEST: [f32; 3] = [31.0, 63.0, 31.0];

/// The sum of a direction's channels, at which positions just fit in 16 bits.
const DIRECTION_SIZE: f32 = 126.0;
/// Pixels that span less than this are better served by their mean than by rounded endpoints.
const NEARLY_FLAT: f32 = 4.0 * DIRECTION_SIZE;

/// Whether a block may have three colours and transparent black.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alpha {
    OneBit,
    Separate,
}

/// A line that ends just where it is told to.
const EXACT: Start = Start(0.0, 0.0);

/// Each start is an initial guess at the endpoints, in palette steps inwards from the pixels' extremes
/// along the principal axis. The two must sum to more than -2, as three colours span only two steps.
#[rustfmt::skip]
const STARTS: &[Start] = &[
    Start(0.3, 0.3), Start(-0.5, 0.2), Start(0.2, -0.5), Start(-0.4, -0.4),
    Start(0.7, 0.0), Start(0.0, 0.7), Start(-1.0, 0.0), Start(0.0, -1.0),
    Start(0.0, 0.0), Start(-0.9, -0.9), Start(-1.4, -0.4), Start(-0.4, -1.4),
];

/// Returns the endpoints and the indices.
#[inline(never)]
pub(super) fn encode<S: Simd>(pixels: &[u32x8<S>; 16], alpha: Alpha, quality: Quality) -> [u32x8<S>; 2] {
    let simd = pixels[0].simd;
    vectorized!(simd, {
        let (mut common_bits, mut any_bits) = (pixels[0], pixels[0]);
        for &pixel in pixels {
            (common_bits, any_bits) = (common_bits & pixel, any_bits | pixel);
        }
        let one_color = ((common_bits ^ any_bits) & 0xFF_FFFF).simd_eq(0);
        let mut three_colors = mask32x8::splat(simd, false);
        if alpha == Alpha::OneBit {
            three_colors = common_bits.cast_signed().simd_ge(0);
            if one_color.any_true() {
                let color = each!(|channel| channel_of(pixels[0], channel));
                three_colors |= one_color & rounded_error(&color, 2.0).simd_lt(rounded_error(&color, 3.0));
            }
        }

        let planes =
            [plane::from_channel(pixels, 0), plane::from_channel(pixels, 1), plane::from_channel(pixels, 2)];
        // Apart, the common case has constants for its members and its last index.
        if three_colors.any_true() {
            let opacity = plane::from_channel(pixels, 3);
            let visible = each!(|at| opacity[at].simd_ge(128).to_vector());
            Block { pixel_set: &PixelSet::part(&planes, visible), three_colors }.encode(one_color, quality)
        } else {
            Block { pixel_set: &PixelSet::whole(&planes), three_colors: mask32x8::splat(simd, false) }
                .encode(one_color, quality)
        }
    })
}

/// Four colours on the regression line of all channels against the one with the widest range, which alone
/// decides the indices. It also returns the least and the greatest of each channel, a byte to a channel.
#[inline(never)]
pub(super) fn by_regression<S: Simd>(simd: S, rows: [&GroupRow<u8>; 4]) -> ([u32x8<S>; 2], [u32x8<S>; 2]) {
    vectorized!(simd, {
        let pixels = load_pixels(simd, rows);
        let [mut least, mut greatest] = [pixels[0].to_bytes(); 2];
        for pixel in &pixels[1..] {
            (least, greatest) = (least.min(pixel.to_bytes()), greatest.max(pixel.to_bytes()));
        }
        let bounds: [u32x8<S>; 2] = [least.bitcast(), greatest.bitcast()];
        let pixel_set = PixelSet::whole(&each!(|channel| plane::from_channel(&pixels, channel)));
        let block = Block { pixel_set: &pixel_set, three_colors: mask32x8::splat(simd, false) };

        let sides: [_; 3] =
            each!(|channel| ((bounds[1] - bounds[0]) >> (8 * channel as u32)).cast_signed() & 255);
        let is_flat = sides[0].max(sides[1]).max(sides[2]).simd_lt(5);
        if is_flat.all_true() {
            return (block.flat(), bounds);
        }
        let (is_red, is_blue) = (sides[0].simd_gt(sides[1]), sides[2].simd_gt(sides[0].max(sides[1])));
        let widest: Plane<S> = each!(|at| {
            let [red, green, blue]: [u32x8<S>; 3] = each!(|channel| pixel_set.planes[channel][at].bitcast());
            is_blue.select(blue, is_red.select(red, green)).bitcast()
        });
        let covariations: Point<S, 3> = pixel_set.covariations(&widest);
        let [variation, mean, low, side] = each!(|part| {
            let [red, green, blue] = each!(|channel| {
                [
                    covariations[channel],
                    pixel_set.mean[channel],
                    channel_of(bounds[0], channel),
                    to_float(sides[channel]),
                ][part]
            });
            is_blue.select(blue, is_red.select(red, green))
        });
        let inverse = 1.0 / variation.max(1.0);
        let slopes: Point<S, 3> = each!(|channel| covariations[channel] * inverse);
        // Each end is drawn in from its extreme, unless the pixels gather at the extremes, as in text.
        let (below, above) = (low - mean, low + side - mean);
        let shrink = (variation / (below * above * -16.0).max(1.0) * 0.45 + 0.66).min(1.0);
        let ideal: Line<S, 3> = each!(|end| each!(
            |channel| pixel_set.mean[channel] + slopes[channel] * ([below, above][end] * shrink)
        ));
        let mut stored: [_; 2] = each!(|end| to_565(&ideal[end]));

        // Fixed shares of the range stand in for the borders between the colours, so neither waits for the other.
        let borders: [_; 3] = each!(|border| for_both_halves(low + side * [0.2, 0.5, 0.8][border]));
        let mut indices =
            two_bits_each(&each!(|at| -sum!(3, |border| widest[at].simd_gt(borders[border]).to_vector())));
        if is_flat.any_true() {
            let blend = nearest_blend(&pixel_set, block.last_index()).value;
            stored = PerLane::choose(is_flat, each!(|end| to_565(&blend[end])), stored);
            indices = is_flat.select(u32x8::splat(simd, 0x5555_5555), indices);
        }
        (block.pack_stored(stored, indices), bounds)
    })
}

struct Block<'a, S: Simd> {
    /// The pixels that are not transparent.
    pixel_set: &'a PixelSet<S, 3>,
    three_colors: mask32x8<S>,
}

impl<S: Simd> Block<'_, S> {
    #[cfg_attr(optimized, inline(always))]
    fn last_index(&self) -> f32x8<S> {
        let simd = self.pixel_set.count.simd;
        self.three_colors.select(f32x8::splat(simd, 2.0), f32x8::splat(simd, 3.0))
    }

    #[cfg_attr(optimized, inline(always))]
    fn encode(&self, one_color: mask32x8<S>, quality: Quality) -> [u32x8<S>; 2] {
        subroutine!(S, {
            if one_color.all_true() {
                return self.flat();
            }
            let effort = match quality {
                Quality::Fastest | Quality::Fast => return self.fit_once(),
                Quality::Normal => Effort { starts: &STARTS[..4], rounds: 0 },
                Quality::Best => Effort { starts: STARTS, rounds: 1 },
            };
            let positions = self.positions(&scaled(&principal_axis(&self.pixel_set.scatter(), 2)));
            let mut best = nearest_blend(self.pixel_set, self.last_index());
            let span = self.pixel_set.bounds(&positions);
            for start in effort.starts {
                let mut fit = self.fit(&self.indices(&positions, span, *start));
                for _ in 0..effort.rounds {
                    fit = self.fit(&self.nearest_indices(&fit.value));
                }
                best.keep_better(fit);
            }
            best.keep_better(self.fit(&self.nearest_indices(&best.value)));
            self.flat_where(
                one_color,
                self.pack(&best.value, two_bits_each(&self.nearest_indices(&best.value))),
            )
        })
    }

    /// The mean colour throughout.
    #[cfg_attr(optimized, inline(always))]
    fn flat(&self) -> [u32x8<S>; 2] {
        subroutine!(S, {
            let ones = two_bits_each(&each!(|at| self.pixel_set.members[at] & 1));
            self.pack(&nearest_blend(self.pixel_set, self.last_index()).value, ones)
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn flat_where(&self, mask: mask32x8<S>, otherwise: [u32x8<S>; 2]) -> [u32x8<S>; 2] {
        if mask.any_true() { PerLane::choose(mask, self.flat(), otherwise) } else { otherwise }
    }

    /// One round with plain rounding. The principal axis stands in for the direction of the line.
    #[cfg_attr(optimized, inline(always))]
    fn fit_once(&self) -> [u32x8<S>; 2] {
        let axis = scaled(&principal_axis(&self.pixel_set.scatter(), 1));
        let positions = self.positions(&axis);
        let span = self.pixel_set.bounds(&positions);
        let is_flat = (span[1] - span[0]).simd_lt(NEARLY_FLAT);
        if is_flat.all_true() {
            return self.flat();
        }
        let indices = self.indices(&positions, span, Start(0.2, 0.2));
        let ideal = self.pixel_set.assign(&indices, self.last_index()).ideal();
        let line = rounded(&ideal);
        let indices = self.indices(&positions, each!(|end| dot(&line[end], &axis)), EXACT);
        self.flat_where(is_flat, self.pack(&line, two_bits_each(&indices)))
    }

    /// Where each pixel lies in a [`scaled`] direction.
    #[cfg_attr(optimized, inline(always))]
    fn positions(&self, direction: &Point<S, 3>) -> Plane<S> {
        subroutine!(S, {
            let factors: [_; 3] = each!(|channel| for_both_halves(direction[channel]));
            each!(|at| sum!(3, |channel| self.pixel_set.planes[channel][at] * factors[channel]))
        })
    }

    /// The nearest index of each pixel, on the line that `start` lays between `near` and `far`.
    #[cfg_attr(optimized, inline(always))]
    fn indices(&self, positions: &Plane<S>, [near, far]: [f32x8<S>; 2], start: Start) -> Plane<S> {
        subroutine!(S, {
            assert!(start.0 + start.1 > -2.0, "the step would be infinite");
            let (step, never) =
                (1.0 / (self.last_index() + (start.0 + start.1)), f32x8::splat(near.simd, 32767.0));
            let mut borders: [_; 3] =
                each!(|border| near + (far - near) * (step * (start.0 + 0.5 + border as f32)));
            if start.0.min(start.1) < 0.0 {
                borders = each!(|border| borders[border].max(-never).min(never));
            }
            borders[2] = self.three_colors.select(never, borders[2]);
            let borders: [_; 3] = each!(|border| for_both_halves(borders[border]));
            each!(|at| -sum!(3, |border| positions[at].simd_gt(borders[border]).to_vector())
                & self.pixel_set.members[at])
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn nearest_indices(&self, line: &Line<S, 3>) -> Plane<S> {
        subroutine!(S, {
            let direction = scaled(&each!(|channel| line[1][channel] - line[0][channel]));
            let ends = each!(|end| dot(&line[end], &direction));
            self.indices(&self.positions(&direction), ends, EXACT)
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn fit(&self, indices: &Plane<S>) -> Scored<S, Line<S, 3>> {
        subroutine!(S, quantize(&self.pixel_set.assign(indices, self.last_index())))
    }

    #[cfg_attr(optimized, inline(always))]
    fn pack(&self, line: &Line<S, 3>, indices: u32x8<S>) -> [u32x8<S>; 2] {
        self.pack_stored(each!(|end| to_565(&line[end])), indices)
    }

    /// Orders the endpoints to say how many colours there are.
    ///
    /// Equal endpoints get index 0, so they decode alike whether or not a decoder honours the order.
    #[cfg_attr(optimized, inline(always))]
    fn pack_stored(&self, stored: [f32x8<S>; 2], indices: u32x8<S>) -> [u32x8<S>; 2] {
        subroutine!(S, {
            let hidden = two_bits_each(&each!(|at| !self.pixel_set.members[at] & 3));
            let swap = stored[0].simd_lt(stored[1]) ^ self.three_colors;
            let [first, second] = PerLane::choose(swap, [stored[1], stored[0]], stored);
            let last =
                self.three_colors.select(u32x8::splat(first.simd, 0xAAAA_AAAA), u32x8::splat(first.simd, !0));
            let in_order =
                swap.select(last - indices, indices) & (!first.simd_eq(second)).to_vector().cast_unsigned();

            // Along the line, the stored indices run 0 2 3 1, or 0 2 1.
            let (high, low) = ((in_order >> 1) & 0x5555_5555, in_order & 0x5555_5555);
            let between = self.three_colors.select(low, low ^ high);
            [to_field(first) | to_field(second) << 16, between << 1 | high | hidden]
        })
    }
}

#[cfg_attr(optimized, inline(always))]
fn two_bits_each<S: Simd>(indices: &Plane<S>) -> u32x8<S> {
    sum!(8, |at| indices[at] << (2 * at as u32)).bitcast()
}

/// Integers that point in `direction`.
#[cfg_attr(optimized, inline(always))]
fn scaled<S: Simd>(direction: &Point<S, 3>) -> Point<S, 3> {
    let scale = DIRECTION_SIZE / sum!(3, |channel| direction[channel].abs()).max(TINY);
    each!(|channel| round(direction[channel] * scale))
}

/// The nearest 5:6:5 colour, as a number.
#[cfg_attr(optimized, inline(always))]
fn to_565<S: Simd>(color: &Point<S, 3>) -> f32x8<S> {
    let [red, green, blue] = each!(|channel| round(
        (color[channel] * (GREATEST[channel] / 255.0)).max(0.0).min(GREATEST[channel])
    ));
    red * 2048.0 + green * 32.0 + blue
}

/// The nearest endpoints that can be stored.
#[cfg_attr(optimized, inline(always))]
fn rounded<S: Simd>(ideal: &Line<S, 3>) -> Line<S, 3> {
    each!(|end| each!(|channel| {
        let greatest = GREATEST[channel];
        round((ideal[end][channel] * (greatest / 255.0)).max(0.0).min(greatest)) * (255.0 / greatest)
    }))
}

/// The best endpoints that can be stored, of those next to the ideal ones.
#[cfg_attr(optimized, inline(always))]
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
#[cfg_attr(optimized, inline(always))]
fn nearest_blend<S: Simd>(pixel_set: &PixelSet<S, 3>, parts: f32x8<S>) -> Scored<S, Line<S, 3>> {
    subroutine!(S, {
        let part = 1.0 / parts;
        join(each!(|channel| {
            let step = 255.0 / GREATEST[channel];
            let blend = round(pixel_set.mean[channel] * parts * (1.0 / step));
            let first = round(blend * part);
            let second = blend - first * (parts - 1.0);
            let bias = blend * part * step - pixel_set.mean[channel];
            Scored { value: [first * step, second * step], error: pixel_set.count * bias * bias }
        }))
    })
}

/// The decoded error of the nearest blend to `color`, where stored steps have so many `parts`.
#[cfg_attr(optimized, inline(always))]
fn rounded_error<S: Simd>(color: &Point<S, 3>, parts: f32) -> f32x8<S> {
    /// Decoders round a half upwards.
    const TIE_BREAK: f32 = 0.001;
    sum!(3, |channel| {
        let step = 255.0 / (GREATEST[channel] * parts);
        let error = round(round(color[channel] * (1.0 / step)) * step + TIE_BREAK) - color[channel];
        error * error
    })
}
