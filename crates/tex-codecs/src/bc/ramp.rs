//! Encodes a ramp: the alpha of BC3, or a channel of BC4 or BC5.
//!
//! The values' range gives each an index, and least squares gives the endpoints for those indices. Higher
//! qualities start from several ranges, and then move each endpoint by one. The fastest keeps the range.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, mask32x8, u8x16, u8x32, u32x8};

use super::plane::{self, PixelSet, Plane};
use crate::Quality;
use crate::block::lanes::{
    PerLane, Scored, each, for_both_halves, integers_around, round, subroutine, sum, to_field, to_float,
    vectorized,
};
use crate::block::line::{self, Start};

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
    /// `None` where there is no search.
    fn of(quality: Quality) -> Option<Self> {
        #[rustfmt::skip]
        const MANY: &[Start] = &[
            Start(0.1, 0.1), Start(-0.15, 0.35), Start(0.35, -0.15),
            Start(0.4, 0.4), Start(-0.8, 0.1), Start(0.1, -0.8),
        ];
        Some(match quality {
            Quality::Fastest => return None,
            Quality::Fast => Self { starts: &[Start(0.1, 0.1)], nudges: 0, always_six: false },
            Quality::Normal => {
                Self { starts: &[Start(0.32, -0.05), Start(-0.05, 0.32)], nudges: 0, always_six: false }
            }
            Quality::Best => Self { starts: MANY, nudges: 1, always_six: true },
        })
    }
}

/// Returns the two words of the part.
#[cfg_attr(optimized, inline(always))]
pub(super) fn encode_unsigned<S: Simd>(values: &Plane<S>, quality: Quality) -> [u32x8<S>; 2] {
    encode(values, &Scale::unsigned(values[0].simd), quality)
}

/// The same at the fastest quality, where the least and the greatest of the `values` are known.
#[cfg_attr(optimized, inline(always))]
pub(super) fn between<S: Simd>(values: &Plane<S>, bounds: [u32x8<S>; 2]) -> [u32x8<S>; 2] {
    let ramp = Ramp::<S, 8> { values, scale: &Scale::unsigned(values[0].simd) };
    let words = ramp.pack(ramp.legal(each!(|end| to_float(bounds[end].cast_signed()))));
    PerLane::choose(bounds[0].simd_eq(bounds[1]), constant(bounds[0]), words)
}

/// The two words of a part that is one `byte` throughout.
#[cfg_attr(optimized, inline(always))]
pub(super) fn constant<S: Simd>(byte: u32x8<S>) -> [u32x8<S>; 2] {
    [byte | (byte << 8), u32x8::splat(byte.simd, 0)]
}

/// Like [`encode_unsigned`], for values from -1 to 1. These decode without rounding, so fractions of a step count.
#[cfg_attr(optimized, inline(always))]
pub(super) fn encode_signed<S: Simd>(values: &[f32x8<S>; 16], quality: Quality) -> [u32x8<S>; 2] {
    let values = each!(|pixel| values[pixel].max(-1.0).min(1.0) * 127.0);
    let [least, greatest] = line::bounds(&values);
    let [origin, _] = integers_around(least, -127.0, 127.0);
    let [gain, _] = integers_around(255.0 / (greatest - origin).max(1.0), 1.0, 29.0);
    let scale = Scale { origin, gain, limits: [-127.0, 127.0] };
    encode(
        &plane::from_words(&each!(|pixel| to_field(round(scale.to_plane(values[pixel]))))),
        &scale,
        quality,
    )
}

/// How the stored values of endpoints map to those of a plane, which run from 0 to 255.
struct Scale<S: Simd> {
    origin: f32x8<S>,
    gain: f32x8<S>,
    /// The least and the greatest stored value.
    limits: [f32; 2],
}

impl<S: Simd> Scale<S> {
    #[cfg_attr(optimized, inline(always))]
    fn unsigned(simd: S) -> Self {
        Self { origin: f32x8::splat(simd, 0.0), gain: f32x8::splat(simd, 1.0), limits: [0.0, 255.0] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn to_plane(&self, stored: f32x8<S>) -> f32x8<S> {
        (stored - self.origin) * self.gain
    }

    #[cfg_attr(optimized, inline(always))]
    fn to_stored(&self, value: f32x8<S>) -> f32x8<S> {
        value * (1.0 / self.gain) + self.origin
    }

    /// The limits, in the plane's values.
    #[cfg_attr(optimized, inline(always))]
    fn plane_limits(&self) -> Ends<S> {
        each!(|end| self.to_plane(f32x8::splat(self.gain.simd, self.limits[end])))
    }
}

#[inline(never)]
fn encode<S: Simd>(values: &Plane<S>, scale: &Scale<S>, quality: Quality) -> [u32x8<S>; 2] {
    let simd = values[0].simd;
    vectorized!(simd, {
        let [least, greatest] = plane::bounds(values);
        let stored = round(scale.to_stored(least));
        let is_constant = least.simd_eq(greatest) & least.simd_eq(scale.to_plane(stored));
        let plain = constant(to_field(stored) & 0xFF);
        if is_constant.all_true() {
            return plain;
        }
        let Some(effort) = Effort::of(quality) else {
            let ramp = Ramp::<S, 8> { values, scale };
            return PerLane::choose(
                is_constant,
                plain,
                ramp.pack(ramp.legal(ramp.spanning([least, greatest]))),
            );
        };
        let mut best = Ramp::<S, 8> { values, scale }.encode(&PixelSet::whole(&[*values]), &effort);

        // Pixels this close to a limit are left to the fixed values.
        let (margin, [low, high]) = ((greatest - least) * (1.0 / 16.0), scale.plane_limits());
        let reaches_limit = (least - margin).simd_le(low) | (greatest + margin).simd_ge(high);
        let try_six = (reaches_limit | mask32x8::splat(simd, effort.always_six))
            & best.error.simd_gt(0.0)
            & !is_constant;
        if try_six.any_true() {
            let ramp = Ramp::<S, 6> { values, scale };
            let (distances, margin) = (ramp.distances_to_limits(), for_both_halves(margin));
            let members = each!(|at| distances[at].simd_gt(margin).to_vector());
            let six = ramp.encode(&PixelSet::part(&[*values], members), &effort);
            best.keep_better_where(try_six, six);
        }
        PerLane::choose(is_constant, plain, best.value)
    })
}

/// A ramp of eight values, or of six and the two limits.
struct Ramp<'a, S: Simd, const VALUES: usize> {
    values: &'a Plane<S>,
    scale: &'a Scale<S>,
}

impl<S: Simd, const VALUES: usize> Ramp<'_, S, VALUES> {
    const LAST_INDEX: f32 = (VALUES - 1) as f32;
    /// The stored index of each place along the ramp.
    const ORDER: [u8; 8] = if VALUES == 8 { [1, 7, 6, 5, 4, 3, 2, 0] } else { [0, 2, 3, 4, 5, 1, 0, 0] };

    #[cfg_attr(optimized, inline(always))]
    fn encode(&self, pixel_set: &PixelSet<S, 1>, effort: &Effort) -> Scored<S, [u32x8<S>; 2]> {
        let (scale, last_index) = (self.scale, f32x8::splat(pixel_set.count.simd, Self::LAST_INDEX));
        let span = pixel_set.bounds(self.values);
        let mut fit = Scored::worst(last_index.simd, span);
        for start in effort.starts {
            let assignment =
                pixel_set.assign(&Self::indices(pixel_set, start.ends(span, last_index)), last_index);
            let ideal = assignment.ideal();
            let choices = each!(|end| {
                let stored =
                    integers_around(scale.to_stored(ideal[end][0]), scale.limits[0], scale.limits[1]);
                each!(|choice| scale.to_plane(stored[choice]))
            });
            fit.keep_better(assignment.best_pair(0, choices));
        }
        // The fit knows nothing of rounding, which lets a short ramp hit every integer that it spans.
        let mut best = self.score(fit.value);
        best.keep_better(self.score(self.spanning(span)));
        for _ in 0..effort.nudges {
            for [lower, upper] in [[-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]] {
                best.keep_better(
                    self.score([best.value[0] + scale.gain * lower, best.value[1] + scale.gain * upper]),
                );
            }
        }
        Scored { value: self.pack(best.value), error: best.error }
    }

    /// The nearest index of each member, for ends that about span the pixels. Products may wrap
    /// around; with the bias they are in range again.
    #[cfg_attr(optimized, inline(always))]
    fn indices(pixel_set: &PixelSet<S, 1>, [near, far]: Ends<S>) -> Plane<S> {
        const FRACTION: u32 = 11;
        let slope = round(Self::LAST_INDEX * (1 << FRACTION) as f32 / (far - near).max(0.5));
        let (bias, slope) =
            (for_both_halves((1 << (FRACTION - 1)) as f32 - near * slope), for_both_halves(slope));
        each!(|at| ((pixel_set.planes[0][at] * slope + bias) >> FRACTION).max(0).min(VALUES as i16 - 1)
            & pixel_set.members[at])
    }

    #[cfg_attr(optimized, inline(always))]
    fn distances_to_limits(&self) -> Plane<S> {
        let [low, high] = self.scale.plane_limits();
        let (low, high) = (for_both_halves(low), for_both_halves(high));
        each!(|at| (self.values[at] - low).min(high - self.values[at]))
    }

    /// Each pixel's nearest index, counting from the lesser endpoint, and how far off that decodes.
    #[cfg_attr(optimized, inline(always))]
    fn nearest(&self, [lower, upper]: Ends<S>) -> (Plane<S>, Plane<S>) {
        subroutine!(S, {
            // Six bits of fraction are enough to round every seventh and fifth as decoders do.
            let step = for_both_halves(round((upper - lower) * (64.0 / Self::LAST_INDEX))).cast_unsigned();
            let slope = for_both_halves(round(Self::LAST_INDEX * 4096.0 / (upper - lower)));
            let (length, lower) = (for_both_halves(upper - lower), for_both_halves(lower));
            let indices: Plane<S> =
                each!(|at| ((self.values[at] - lower).max(0).min(length) * slope + 2048) >> 12);
            let errors = each!(|at| ((indices[at].cast_unsigned() * step + 32) >> 6).cast_signed()
                - (self.values[at] - lower));
            (indices, errors)
        })
    }

    /// The nearest stored values that enclose `span`.
    #[cfg_attr(optimized, inline(always))]
    fn spanning(&self, span: Ends<S>) -> Ends<S> {
        each!(|end| self.scale.to_plane(round(self.scale.to_stored(span[end]) + [-0.49, 0.49][end])))
    }

    /// Makes `ends` distinct, and keeps them within the limits.
    #[cfg_attr(optimized, inline(always))]
    fn legal(&self, ends: Ends<S>) -> Ends<S> {
        let ([low, high], one) = (self.scale.plane_limits(), self.scale.gain);
        let lower = ends[0].max(low).min(high - one);
        [lower, ends[1].max(lower + one).min(high)]
    }

    /// Makes `ends` legal, and finds their exact error.
    #[cfg_attr(optimized, inline(always))]
    fn score(&self, ends: Ends<S>) -> Scored<S, Ends<S>> {
        subroutine!(S, {
            let ends = self.legal(ends);
            let (_, mut errors) = self.nearest(ends);
            if VALUES == 6 {
                let distances = self.distances_to_limits();
                errors = each!(|at| errors[at].abs().min(distances[at]));
            }
            Scored { value: ends, error: plane::dot(&errors, &errors) }
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn pack(&self, ends: Ends<S>) -> [u32x8<S>; 2] {
        subroutine!(S, {
            let (simd, (indices, errors)) = (ends[0].simd, self.nearest(ends));
            let order = u8x32::block_splat(u8x16::from_fn(simd, |at| Self::ORDER[at % 8]));
            let mut stored: Plane<S> = each!(|at| order
                .swizzle_dyn_within_blocks(indices[at].to_bytes())
                .bitcast::<i16x16<S>>()
                & 7);
            if VALUES == 6 {
                let ([low, high], distances) = (self.scale.plane_limits(), self.distances_to_limits());
                let middle = for_both_halves((low + high) * 0.5);
                stored = each!(|at| {
                    let limit = self.values[at]
                        .simd_gt(middle)
                        .select(i16x16::splat(simd, 7), i16x16::splat(simd, 6));
                    distances[at].simd_lt(errors[at].abs()).select(limit, stored[at])
                });
            }
            // Rows 0 and 2, and rows 1 and 3, in twelve bits each.
            let [even, odd]: [u32x8<S>; 2] =
                each!(|row| sum!(4, |x| stored[4 * row + x] << (3 * x as u32)).bitcast());
            let (top, bottom) = ((even & 0xFFF) | (odd & 0xFFF) << 12, even >> 16 | (odd >> 16) << 12);
            let [first, second] = each!(|end| to_field(round(
                self.scale.to_stored(ends[end ^ usize::from(VALUES == 8)])
            )) & 0xFF);
            [first | second << 8 | top << 16, top >> 16 | bottom << 8]
        })
    }
}
