//! Encodes a ramp: the alpha of BC3, or a channel of BC4 or BC5.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use crate::Quality;
use crate::block::lanes::{PerLane, Scored, each, integers_around, round, sum, to_field, vectorized};
use crate::block::line::{Cloud, Start, bounds};

/// The values that endpoints take.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub least: f32,
    pub greatest: f32,
    /// Whether the values between endpoints decode to integers too.
    rounds: bool,
}

impl Range {
    pub const UNSIGNED: Self = Self { least: 0.0, greatest: 255.0, rounds: true };
    pub const SIGNED: Self = Self { least: -127.0, greatest: 127.0, rounds: false };
}

/// The lesser and the greater endpoint.
type Ends<S> = [f32x8<S>; 2];

struct Effort {
    starts: &'static [Start],
    /// How often to try moving the endpoints by one.
    nudges: usize,
    /// Whether to try six values even where no pixel needs the two fixed ones.
    always_six: bool,
}

impl Effort {
    fn of(quality: Quality) -> Self {
        match quality {
            Quality::Fast => Self { starts: &[Start(0.1, 0.1)], nudges: 0, always_six: false },
            Quality::Normal => Self {
                starts: &[Start(0.3, 0.3), Start(-0.3, 0.2), Start(0.2, -0.3)],
                nudges: 0,
                always_six: false,
            },
            Quality::Best => Self {
                starts: &[Start(0.3, 0.3), Start(-0.3, 0.2), Start(0.2, -0.3)],
                nudges: 1,
                always_six: true,
            },
        }
    }
}

/// Returns the two words of the part. `values` must lie within `range`.
#[inline(never)]
pub(super) fn encode<S: Simd>(values: &[f32x8<S>; 16], range: Range, quality: Quality) -> [u32x8<S>; 2] {
    let simd = values[0].simd;
    vectorized!(simd, {
        let effort = Effort::of(quality);
        let [least, greatest] = bounds(values);
        let constant = least.simd_eq(greatest) & least.simd_eq(round(least));
        let plain = [(to_field(least) & 0xFF) * 0x0101, u32x8::splat(simd, 0)];
        if constant.all_true() {
            return plain;
        }
        let mut best = Ramp::<S, 8> { values, range }.encode([least, greatest], &effort);
        let margin = (greatest - least) * (1.0 / 16.0);
        let reaches_limit =
            (least - margin).simd_le(range.least) | (greatest + margin).simd_ge(range.greatest);
        let try_six = (reaches_limit | mask32x8::splat(simd, effort.always_six)) & best.error.simd_gt(0.0);
        if try_six.any_true() {
            let six = Ramp::<S, 6> { values, range }.encode([least, greatest], &effort);
            best.keep_better(Scored { error: try_six.select(six.error, best.error), ..six });
        }
        PerLane::choose(constant, plain, best.value)
    })
}

/// A ramp of eight values, or of six and the two limits of the range.
struct Ramp<'a, S: Simd, const VALUES: usize> {
    values: &'a [f32x8<S>; 16],
    range: Range,
}

impl<S: Simd, const VALUES: usize> Ramp<'_, S, VALUES> {
    const LAST_INDEX: f32 = (VALUES - 1) as f32;

    #[inline(always)]
    fn encode(&self, [least, greatest]: Ends<S>, effort: &Effort) -> Scored<S, [u32x8<S>; 2]> {
        let (last_index, points) =
            (f32x8::splat(least.simd, Self::LAST_INDEX), each!(|pixel| [self.values[pixel]]));
        let cloud = if VALUES == 8 {
            Cloud::whole(&points, last_index)
        } else {
            let margin = (greatest - least) * (1.0 / 16.0);
            Cloud::part(&points, &each!(|pixel| self.distance_to_limit(pixel).simd_gt(margin)), last_index)
        };
        let positions = each!(|pixel| cloud.offsets[pixel][0]);
        let span = bounds(&positions);

        let spanning: Ends<S> = each!(|end| round(span[end] + cloud.mean[0]));
        let mut fit = Scored { value: spanning, error: f32x8::splat(least.simd, f32::MAX) };
        for &start in effort.starts {
            let assignment = cloud.assign(&cloud.indices(&positions, cloud.inset(span, start)));
            let ideal = assignment.ideal();
            let choices = each!(|end| integers_around(ideal[end][0], self.range.least, self.range.greatest));
            fit.keep_better(assignment.best_pair(0, choices));
        }
        // The fit knows nothing of rounding, which lets a short ramp hit every integer that it spans.
        let mut best = self.score(fit.value);
        best.keep_better(self.score(spanning));
        for _ in 0..effort.nudges {
            for [lower, upper] in [[-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]] {
                best.keep_better(self.score([best.value[0] + lower, best.value[1] + upper]));
            }
        }
        Scored { value: self.pack(best.value), error: best.error }
    }

    #[inline(always)]
    fn distance_to_limit(&self, pixel: usize) -> f32x8<S> {
        (self.values[pixel] - self.range.least).min(self.range.greatest - self.values[pixel])
    }

    /// Each pixel's nearest index, counting from the lesser endpoint, and its distance from that value.
    #[inline(always)]
    fn nearest(&self, [lower, upper]: Ends<S>) -> [(f32x8<S>, f32x8<S>); 16] {
        let (scale, step) = (Self::LAST_INDEX / (upper - lower), (upper - lower) * (1.0 / Self::LAST_INDEX));
        each!(|pixel| {
            let above = self.values[pixel] - lower;
            let index = round((above * scale).max(0.0).min(Self::LAST_INDEX));
            let decoded = if self.range.rounds { round(index * step) } else { index * step };
            (index, (decoded - above).abs())
        })
    }

    /// Makes `ends` distinct and legal, and finds their exact error.
    #[inline(always)]
    fn score(&self, ends: Ends<S>) -> Scored<S, Ends<S>> {
        let lower = ends[0].max(self.range.least).min(self.range.greatest - 1.0);
        let ends = [lower, ends[1].max(lower + 1.0).min(self.range.greatest)];
        let nearest = self.nearest(ends);
        let error = sum!(16, |pixel| {
            let (_, distance) = nearest[pixel];
            let distance = if VALUES == 8 { distance } else { distance.min(self.distance_to_limit(pixel)) };
            distance * distance
        });
        Scored { value: ends, error }
    }

    #[inline(always)]
    fn pack(&self, ends: Ends<S>) -> [u32x8<S>; 2] {
        let (simd, nearest) = (ends[0].simd, self.nearest(ends));
        // The stored index of each place along the ramp, a nibble to each.
        let order = u32x8::splat(simd, if VALUES == 8 { 0x0234_5671 } else { 0x0015_4320 });
        let [upper, lower] = each!(|half| sum!(8, |at| {
            let pixel = 8 * half + at;
            let (index, distance) = nearest[pixel];
            let mut stored = (order >> (to_field(index) << 2)) & 7;
            if VALUES == 6 {
                let is_high = self.values[pixel].simd_gt((self.range.least + self.range.greatest) / 2.0);
                let limit = is_high.select(u32x8::splat(simd, 7), u32x8::splat(simd, 6));
                stored = self.distance_to_limit(pixel).simd_lt(distance).select(limit, stored);
            }
            stored << (3 * at as u32)
        }));
        let [first, second] = each!(|end| to_field(ends[end ^ usize::from(VALUES == 8)]) & 0xFF);
        [first | second << 8 | upper << 16, upper >> 16 | lower << 8]
    }
}
