//! Rounds a partition's endpoints to colour values, in each endpoint mode.
//!
//! The weights are fixed here, so the error of each channel is a quadratic in its two endpoints. Each
//! stored value is tried at the level below its ideal and at the one above.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};

use crate::astc::range::Range;
use crate::block::lanes::{PerLane, Scored, each, round, sum, to_float, to_int, vectorized};
use crate::block::line::{Assignment, Line, TINY, dot, only};

/// The sums of each channel over a partition's texels.
pub(super) type Channels<S> = [Assignment<S, 1>; 4];
type Pair<S> = [f32x8<S>; 2];

/// A partition's endpoints.
#[derive(Clone, Copy)]
pub(super) struct Endpoints<S: Simd> {
    /// The colour values, in the order in which they are stored.
    pub values: [Pair<S>; 4],
    /// What they decode to. The line may have been turned around.
    pub ends: Line<S, 4>,
}

impl<S: Simd> PerLane<S> for Endpoints<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            values: PerLane::choose(mask, chosen.values, other.values),
            ends: PerLane::choose(mask, chosen.ends, other.ends),
        }
    }
}

/// For each byte, the greatest colour value that is not above it, and in the high byte the next one.
type Neighbors = [u16; 256];

/// A range of colour values for each lane.
pub(super) struct Quantizer<S: Simd> {
    simd: S,
    neighbors: [&'static Neighbors; 8],
    has_alpha: mask32x8<S>,
}

impl<S: Simd> Quantizer<S> {
    pub fn new(simd: S, ranges: [Range; 8], has_alpha: mask32x8<S>) -> Self {
        static NEIGHBORS: LazyLock<[Neighbors; Range::COUNT]> = LazyLock::new(|| {
            std::array::from_fn(|position| {
                let mut values = Range::at(position).colors()[..Range::at(position).levels()].to_vec();
                values.sort_unstable();
                std::array::from_fn(|byte| {
                    let above = values.partition_point(|&value| usize::from(value) <= byte);
                    u16::from_le_bytes([values[above - 1], values[above.min(values.len() - 1)]])
                })
            })
        });
        let tables = &*NEIGHBORS;
        Self { simd, neighbors: ranges.map(|range| &tables[range.position()]), has_alpha }
    }

    #[cfg_attr(optimized, inline(always))]
    fn around(&self, ideal: f32x8<S>) -> Pair<S> {
        let bytes = to_int(ideal.max(0.0).min(255.0)).to_array();
        let both = i32x8::simd_from(
            ideal.simd,
            each!(|lane| i32::from(self.neighbors[lane][bytes[lane] as usize % 256])),
        );
        [to_float(both & 255), to_float(both >> 8)]
    }

    /// Alpha as two plain values, or 255 in the lanes that store none.
    #[cfg_attr(optimized, inline(always))]
    fn alpha(&self, alpha: &Assignment<S, 1>) -> Scored<S, Pair<S>> {
        let zero = f32x8::splat(self.simd, 0.0);
        let opaque = [zero + 255.0; 2];
        if !self.has_alpha.any_true() {
            return Scored { value: opaque, error: zero };
        }
        let ideal = alpha.ideal();
        let best = alpha.best_pair(0, each!(|end| self.around(ideal[end][0])));
        Scored {
            value: PerLane::choose(self.has_alpha, best.value, opaque),
            error: only(self.has_alpha, best.error),
        }
    }

    /// Luminance: one value at each end for red, green and blue.
    #[inline(never)]
    pub fn grey(&self, channels: &Channels<S>) -> Scored<S, Endpoints<S>> {
        vectorized!(self.simd, {
            let choices: [_; 2] =
                each!(|end| self.around(sum!(3, |channel| channels[channel].ideal()[end][0]) * (1.0 / 3.0)));
            let mut grey = Scored::worst(self.simd, choices[0]);
            for pair in 0..4 {
                let (first, second) = (choices[0][pair / 2], choices[1][pair % 2]);
                grey.keep_better(Scored {
                    value: [first, second],
                    error: sum!(3, |channel| channels[channel].error(0, first, second)),
                });
            }
            let alpha = self.alpha(&channels[3]);
            let ends = each!(|end| [grey.value[end], grey.value[end], grey.value[end], alpha.value[end]]);
            let values = [grey.value, alpha.value, alpha.value, alpha.value];
            Scored { value: Endpoints { values, ends }, error: grey.error + alpha.error }
        })
    }

    /// Base and scale: the darker end is a fraction of the brighter one.
    #[inline(never)]
    pub fn scaled(&self, channels: &Channels<S>) -> Scored<S, Endpoints<S>> {
        vectorized!(self.simd, {
            let ideal = ideal_line(channels);
            let turn = brightness(&ideal[0]).simd_gt(brightness(&ideal[1]));
            let channels: Channels<S> = each!(|channel| channels[channel].reversed_where(turn));
            let ideal = PerLane::choose(turn, [ideal[1], ideal[0]], ideal);
            let [dark, bright]: Line<S, 3> = each!(|end| each!(|channel| ideal[end][channel]));
            let ratio = dot(&dark, &bright) / dot(&bright, &bright).max(TINY) * 256.0;
            let [below, above] = self.around(ratio);
            let scale = (ratio * 2.0).simd_lt(below + above).select(below, above);
            let fraction = scale * (1.0 / 256.0);
            let colors: [_; 3] = each!(|channel| {
                let choices = self.around(channels[channel].ideal_second_end(fraction)[0]);
                let [mut best, other] = each!(|choice| {
                    let value = [floor(choices[choice] * fraction), choices[choice]];
                    Scored { value, error: channels[channel].error(0, value[0], value[1]) }
                });
                best.keep_better(other);
                best
            });
            let alpha = self.alpha(&channels[3]);
            let ends: Line<S, 4> = each!(|end| [
                colors[0].value[end],
                colors[1].value[end],
                colors[2].value[end],
                alpha.value[end]
            ]);
            let values = [[ends[1][0], ends[1][1]], [ends[1][2], scale], alpha.value, alpha.value];
            Scored {
                value: Endpoints { values, ends },
                error: sum!(3, |channel| colors[channel].error) + alpha.error,
            }
        })
    }

    /// Two colours, or with `as_offset` a base and an offset, in the `wanted` lanes. It takes blue
    /// contraction where that is better. The error is `f32::MAX` where the mode cannot hold the line.
    #[inline(never)]
    pub fn direct(
        &self,
        channels: &Channels<S>,
        as_offset: bool,
        wanted: mask32x8<S>,
    ) -> Scored<S, Endpoints<S>> {
        let simd = self.simd;
        vectorized!(simd, {
            let plain = ideal_line(channels);
            let mut best = Scored::worst(simd, Endpoints { values: [[plain[0][0]; 2]; 4], ends: plain });
            for contracts in [false, true] {
                let ideal = each!(|end| each!(|channel| match contracts && channel < 2 {
                    true => plain[end][channel] * 2.0 - plain[end][2],
                    false => plain[end][channel],
                }));
                let mut fits = wanted;
                for channel in 0..4 {
                    let [first, second]: Pair<S> = each!(|end| ideal[end][channel]);
                    if contracts && channel < 2 {
                        fits &= first.min(second).simd_gt(-8.0) & first.max(second).simd_lt(263.0);
                    }
                    if as_offset {
                        fits &= (second - first).abs().simd_lt(36.0);
                    }
                }
                if fits.any_true() {
                    best.keep_better_where(fits, self.two_colors(channels, ideal, contracts, as_offset));
                }
            }
            best
        })
    }

    /// Rounds the `ideal` values before any contraction. A decoder contracts exactly when the brighter
    /// colour is stored first, and then swaps the two.
    #[cfg_attr(optimized, inline(always))]
    fn two_colors(
        &self,
        channels: &Channels<S>,
        ideal: Line<S, 4>,
        contracts: bool,
        as_offset: bool,
    ) -> Scored<S, Endpoints<S>> {
        let simd = self.simd;
        let (zero, contracting) = (f32x8::splat(simd, 0.0), mask32x8::splat(simd, contracts));
        let turn = brightness(&ideal[0]).simd_gt(brightness(&ideal[1])) ^ contracting;
        let ideal = PerLane::choose(turn, [ideal[1], ideal[0]], ideal);
        // For each channel: the stored values, what they stand for, and that after contraction.
        let (mut found, mut error) = ([[[zero + 255.0; 2]; 3]; 4], zero);
        for channel in [2, 0, 1, 3] {
            if channel == 3 && !self.has_alpha.any_true() {
                break;
            }
            let (sums, blue) = (channels[channel].reversed_where(turn), found[2][1]);
            let is_contracted = contracts && channel < 2;
            // The half makes up for the decoder's rounding down.
            let [first, second] = each!(|end| match is_contracted {
                true => ideal[end][channel] + (ideal[end][2] - blue[end]) + 0.5,
                false => ideal[end][channel],
            });
            let mut wishes = [first, second];
            if as_offset {
                // The base's top bit is that of the second value, above six bits of offset.
                let (top, offset) =
                    (only(first.simd_gt(127.5), zero + 128.0), (second - first).max(-32.0).min(31.0));
                let wrapped = offset.simd_lt(-0.5).select(offset.min(-1.0) + 64.0, offset.max(0.0));
                wishes = [(first - top) * 2.0 + 0.5, top + wrapped * 2.0 + 0.5];
            }
            let choices: [_; 2] = each!(|end| self.around(wishes[end]));
            let mut best = Scored::worst(simd, found[channel]);
            for pair in 0..4 {
                let stored = [choices[0][pair / 2], choices[1][pair % 2]];
                let meant = if as_offset { base_and_moved(stored) } else { stored };
                let shown: Pair<S> = each!(|end| {
                    let value =
                        if is_contracted { floor((meant[end] + blue[end]) * 0.5) } else { meant[end] };
                    value.max(0.0).min(255.0)
                });
                best.keep_better(Scored {
                    value: [stored, meant, shown],
                    error: sums.error(0, shown[0], shown[1]),
                });
            }
            let is_stored = self.has_alpha | mask32x8::splat(simd, channel < 3);
            found[channel] = PerLane::choose(is_stored, best.value, found[channel]);
            error += only(is_stored, best.error);
        }

        // Rounding may have changed which colour is brighter. Two plain colours can trade places.
        let rise = sum!(3, |channel| found[channel][1][1] - found[channel][1][0]);
        let is_misordered = rise.simd_lt(0.0) ^ contracting;
        let is_lost = if as_offset { is_misordered } else { contracting & rise.simd_eq(0.0) };
        let values = each!(|channel| {
            let [first, second] = found[channel][0];
            PerLane::choose(is_misordered, [second, first], [first, second])
        });
        let ends = each!(|end| each!(|channel| {
            (is_misordered ^ contracting).select(found[channel][2][1 - end], found[channel][2][end])
        }));
        Scored { value: Endpoints { values, ends }, error: is_lost.select(zero + f32::MAX, error) }
    }
}

/// The least-squares endpoints, within the range of a byte.
#[cfg_attr(optimized, inline(always))]
fn ideal_line<S: Simd>(channels: &Channels<S>) -> Line<S, 4> {
    let ideal: [_; 4] = each!(|channel| channels[channel].ideal());
    each!(|end| each!(|channel| ideal[channel][end][0].max(0.0).min(255.0)))
}

#[cfg_attr(optimized, inline(always))]
fn brightness<S: Simd>(color: &[f32x8<S>; 4]) -> f32x8<S> {
    color[0] + color[1] + color[2]
}

/// Drops the fraction of whole 256ths.
#[cfg_attr(optimized, inline(always))]
fn floor<S: Simd>(values: f32x8<S>) -> f32x8<S> {
    round(values - 0.499)
}

/// What two stored values mean as a base and an offset: the base, and the base plus the offset.
#[cfg_attr(optimized, inline(always))]
fn base_and_moved<S: Simd>([first, second]: Pair<S>) -> Pair<S> {
    let (first, second) = (to_int(first), to_int(second));
    let base = (first >> 1) | (second & 0x80);
    [to_float(base), to_float(base + ((second << 25) >> 26))]
}
