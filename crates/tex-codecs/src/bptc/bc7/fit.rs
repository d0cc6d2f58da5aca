//! Finds the endpoints and the indices of one line.
//!
//! The pixels are projected onto their principal axis and given indices. Least squares then gives the
//! endpoints, which are rounded to what the mode stores, and the pixels get their indices again.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, mask32x8, u32x8};

use super::Parity;
use crate::block::lanes::{
    PerLane, Scored, each, for_both_halves, pairs_of, round, side_by_side, subroutine, sum, to_field,
    to_float, vectorized,
};
use crate::block::line::{Assignment, Line, Point, Start, TINY, dot, join, only, principal_axis};
use crate::block::moments::{Moments, Pair, place_of};
use crate::bptc::subset::Nibbles;

/// How hard to search for one line.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Of each group of starts, the one whose indices suit the pixels' positions best is followed up.
    pub starts: &'static [&'static [Start]],
    /// Further rounds for each.
    pub rounds: usize,
    /// Whether to look at neighbouring endpoints, and work out the error. If not, that is left at zero.
    pub is_judged: bool,
}

/// A value for each pixel, two to a lane as in a [`Pair`].
pub(super) type Plane<S> = [i16x16<S>; 8];

/// The pixels of each block as 16-bit integers, in the two layouts that dot products need.
pub(super) struct Pixels<S: Simd> {
    /// For sums over the pixels.
    pub pairs: [Pair<S>; 8],
    /// For sums over the channels: red beside blue, and green beside alpha.
    channels: [[i16x16<S>; 2]; 16],
    /// The error of a mode that stores no alpha.
    pub alpha_error: f32x8<S>,
    pub is_opaque: mask32x8<S>,
}

impl<S: Simd> Pixels<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn new(packed: &[u32x8<S>; 16]) -> Self {
        let pairs = pairs_of(packed);
        let alpha_error =
            to_float(sum!(8, |pair| (pairs[pair][3] - 255).pairwise_dot_product(pairs[pair][3] - 255)));
        let channels =
            each!(|pixel| each!(|half| ((packed[pixel] >> (8 * half as u32)) & 0x00FF_00FF).bitcast()));
        Self { pairs, channels, alpha_error, is_opaque: alpha_error.simd_eq(0.0) }
    }

    /// The dot product of each pixel with `direction`, whose parts are whole and fit 16 bits.
    #[cfg_attr(optimized, inline(always))]
    pub fn positions(&self, direction: &Point<S, 4>) -> [f32x8<S>; 16] {
        subroutine!(S, {
            let factors: [_; 2] = each!(|half| side_by_side(direction[half], direction[half + 2]));
            each!(|pixel| to_float(
                sum!(2, |half| self.channels[pixel][half].pairwise_dot_product(factors[half]))
            ))
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fit<S: Simd> {
    /// The decoded endpoints, a byte to a channel. Channels outside the line are zero.
    pub endpoints: [u32x8<S>; 2],
    /// Zero for pixels outside the line.
    pub indices: Nibbles<S>,
}

impl<S: Simd> PerLane<S> for Fit<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            endpoints: PerLane::choose(mask, chosen.endpoints, other.endpoints),
            indices: PerLane::choose(mask, chosen.indices, other.indices),
        }
    }
}

/// Packs all that [`fit`] must know of a line into a word, so that one load serves a lane.
///
/// ```text
/// 31           26       24           16              12         8             0
/// | index bits | parity | odd pixels | endpoint bits | channels | even pixels |
/// ```
pub(super) fn describe(
    members: u16,
    channels: u32,
    [endpoint_bits, index_bits]: [u32; 2],
    parity: Parity,
) -> u32 {
    let members: u32 = (0..16).map(|pixel| u32::from(members >> pixel & 1) << place_of(pixel).1).sum();
    members | channels << 8 | endpoint_bits << 12 | (parity as u32) << 24 | index_bits << 26
}

/// How the endpoints of each lane's line are stored.
struct Precision<S: Simd> {
    /// The number of stored values, without the parity bit.
    count: f32x8<S>,
    /// The decoded distance between them, and the worth of the parity bit.
    spacing: f32x8<S>,
    inverse_spacing: f32x8<S>,
    parity_step: f32x8<S>,
    /// Both endpoints have the same parity bit.
    is_shared: mask32x8<S>,
    /// Both parity bits must be set, so that alpha can be 255.
    is_odd_only: mask32x8<S>,
    covers: [mask32x8<S>; 4],
}

/// Fits the line that each lane's word from [`describe`] names. The error is that of the decoded pixels.
#[inline(never)]
pub(super) fn fit<S: Simd>(pixels: &Pixels<S>, description: u32x8<S>, effort: &Effort) -> Scored<S, Fit<S>> {
    let simd = description.simd;
    vectorized!(simd, {
        let (zero, precision) = (f32x8::splat(simd, 0.0), Precision::new(description, pixels.is_opaque));
        let (last_index, covers) = (power_of_two(description >> 26) - 1.0, precision.covers);
        let members: Plane<S> =
            each!(|pair| (description.bitcast::<i16x16<S>>() << (15 - pair as u32)) >> 15);
        let moments = Moments::of(&pixels.pairs, &[description; 5]);
        let (mean, scatter) = (moments.mean(), moments.scatter());
        let axis: Point<S, 4> = principal_axis(
            &each!(|row| each!(|column| only(covers[row] & covers[column], scatter[row][column]))),
            2,
        );
        let scale = 16000.0 / sum!(4, |channel| axis[channel].abs()).max(TINY);
        let axis: Point<S, 4> = each!(|channel| round(axis[channel] * scale));
        let (positions, center) = (pixels.positions(&axis), dot(&mean, &axis));
        let mut span = [center; 2];
        for (pixel, &position) in positions.iter().enumerate() {
            let own =
                (description << (31 - place_of(pixel).1)).cast_signed().simd_lt(0).select(position, center);
            span = [span[0].min(own), span[1].max(own)];
        }

        let guesses = Guesses::new(&positions, span, &members, &moments, &axis);

        // Indices stand for whole 64ths of the way along the line.
        let weight_step = for_both_halves(round(64.0 * 256.0 / last_index));
        let channels = if covers[3].any_true() { 4 } else { 3 };
        let nothing = [u32x8::splat(simd, 0); 2];
        let mut best = Scored::worst(simd, Fit { endpoints: nothing, indices: nothing });
        for starts in effort.starts {
            let mut indices = guesses.best_indices(starts, last_index, &members);
            let mut weights: Plane<S> = each!(|pair| (indices[pair] * weight_step + 128) >> 8);
            for turn in 0..=effort.rounds {
                let (total, squares) = (total(&weights), dot_of_planes(&weights, &weights));
                let products = each!(|channel| {
                    to_float(sum!(8, |pair| weights[pair].pairwise_dot_product(pixels.pairs[pair][channel])))
                        - total * mean[channel]
                });
                let assignment =
                    Assignment::new(moments.count, mean, zero + 64.0, [total, squares], products);
                let line = precision.quantize(
                    &assignment,
                    if turn == 0 { last_index } else { zero },
                    pixels.is_opaque,
                    effort.is_judged,
                );

                let direction: Point<S, 4> = each!(|channel| line[1][channel] - line[0][channel]);
                let ends = each!(|end| dot(&line[end], &direction));
                indices = nearest_indices(&pixels.positions(&direction), ends, last_index, &members);
                weights = each!(|pair| (indices[pair] * weight_step + 128) >> 8);
                let mut error = zero;
                for channel in 0..if effort.is_judged { channels } else { 0 } {
                    let (length, bias) = (
                        for_both_halves(direction[channel]),
                        for_both_halves(line[0][channel] * 64.0 + 32.0),
                    );
                    let squares = sum!(8, |pair| {
                        let miss = (((weights[pair] * length + bias) >> 6) - pixels.pairs[pair][channel])
                            & members[pair];
                        miss.pairwise_dot_product(miss)
                    });
                    error += only(covers[channel], to_float(squares));
                }
                best.keep_better(Scored {
                    value: Fit { endpoints: each!(|end| to_bytes(&line[end])), indices: nibbles(&indices) },
                    error,
                });
            }
        }
        best
    })
}

/// The pixels' positions along their axis as small integers, on which starts are cheap to compare.
struct Guesses<S: Simd> {
    /// From 0 at the least position to [`Self::SPAN`] at the greatest.
    positions: Plane<S>,
    count: f32x8<S>,
    mean: f32x8<S>,
    /// How far the line can go on past either end before it leaves the colour cube, as a share of its length.
    room: [f32x8<S>; 2],
}

impl<S: Simd> Guesses<S> {
    const SPAN: f32 = 255.0;
    /// The bits below the index in a fixed-point product.
    const FRACTION: u32 = 10;

    #[cfg_attr(optimized, inline(always))]
    fn new(
        positions: &[f32x8<S>; 16],
        [near, far]: [f32x8<S>; 2],
        members: &Plane<S>,
        moments: &Moments<S>,
        axis: &Point<S, 4>,
    ) -> Self {
        let (mean, inverse) = (moments.mean(), 1.0 / (far - near).max(0.5));
        let center = (dot(&mean, axis) - near) * inverse;
        let colors_per_length = (far - near) / dot(axis, axis).max(1.0);
        let mut reach = [f32x8::splat(near.simd, TINY); 2];
        for channel in 0..4 {
            let (up, down) = (1.0 / (256.0 - mean[channel]), 1.0 / (mean[channel] + 1.0));
            let slope = axis[channel] * colors_per_length;
            reach =
                [reach[0].max(slope * down).max(-slope * up), reach[1].max(slope * up).max(-slope * down)];
        }
        let positions = nearest_indices(positions, [near, far], f32x8::splat(near.simd, Self::SPAN), members);
        let room = [1.0 / reach[0] - center, 1.0 / reach[1] + center - 1.0];
        Self { positions, count: moments.count, mean: total(&positions) / moments.count, room }
    }

    /// The indices that the best of `starts` gives: those that correlate best with the positions.
    #[cfg_attr(optimized, inline(always))]
    fn best_indices(&self, starts: &[Start], last: f32x8<S>, members: &Plane<S>) -> Plane<S> {
        let zero = f32x8::splat(last.simd, 0.0);
        let mut best = Scored::worst(last.simd, [zero + starts[0].0, zero + starts[0].1]);
        for &Start(near, far) in if starts.len() > 1 { starts } else { &[] } {
            let (insets, steps) = ([zero + near, zero + far], last + (near + far));
            // A start that sticks out needs room for that, and must leave the pixels at least two steps.
            let fits = steps.simd_gt(1.9)
                & (self.room[0] * steps).simd_ge(-near - 0.1)
                & (self.room[1] * steps).simd_ge(-far - 0.1);
            let indices = self.indices(insets, last, members);
            let total = total(&indices);
            let variation = dot_of_planes(&indices, &indices) - total * total / self.count;
            let covariation = dot_of_planes(&indices, &self.positions) - total * self.mean;
            best.keep_better_where(
                fits,
                Scored { value: insets, error: -covariation * covariation / variation.max(0.1) },
            );
        }
        self.indices(best.value, last, members)
    }

    #[cfg_attr(optimized, inline(always))]
    fn indices(&self, [near, far]: [f32x8<S>; 2], last: f32x8<S>, members: &Plane<S>) -> Plane<S> {
        subroutine!(S, {
            let one = (1 << Self::FRACTION) as f32;
            let (slope, bias) = (
                for_both_halves((last + near + far) * (one / Self::SPAN) + 0.5),
                for_both_halves((0.5 - near) * one),
            );
            let last = for_both_halves(last);
            each!(|pair| ((self.positions[pair] * slope + bias) >> Self::FRACTION).max(0).min(last)
                & members[pair])
        })
    }
}

#[cfg_attr(optimized, inline(always))]
fn total<S: Simd>(plane: &Plane<S>) -> f32x8<S> {
    to_float(sum!(8, |pair| plane[pair]).pairwise_dot_product(i16x16::splat(plane[0].simd, 1)))
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn dot_of_planes<S: Simd>(a: &Plane<S>, b: &Plane<S>) -> f32x8<S> {
    subroutine!(S, to_float(sum!(8, |pair| a[pair].pairwise_dot_product(b[pair]))))
}

/// The nearest index of each of the `members`, on a line from `near` to `far`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn nearest_indices<S: Simd>(
    positions: &[f32x8<S>; 16],
    [near, far]: [f32x8<S>; 2],
    last: f32x8<S>,
    members: &Plane<S>,
) -> Plane<S> {
    subroutine!(S, {
        /// Adding this leaves the rounded integer in the low bits of a float.
        const SHIFT: f32 = 8_388_608.0;
        let scale = last / (far - near).max(0.5);
        each!(|pair| {
            let [even, odd]: [i32x8<S>; 2] = each!(|at| (((positions[2 * pair + at] - near) * scale)
                .max(0.0)
                .min(last)
                + SHIFT)
                .bitcast());
            ((even & 0xFFFF) | (odd << 16)).bitcast::<i16x16<S>>() & members[pair]
        })
    })
}

#[cfg_attr(optimized, inline(always))]
fn nibbles<S: Simd>(indices: &Plane<S>) -> Nibbles<S> {
    let side_by_side: i16x16<S> = u32x8::splat(indices[0].simd, 0x0010_0001).bitcast();
    each!(|half| sum!(4, |at| indices[4 * half + at].pairwise_dot_product(side_by_side).cast_unsigned()
        << (8 * at as u32)))
}

/// Puts each channel in a byte.
#[cfg_attr(optimized, inline(always))]
pub(super) fn to_bytes<S: Simd>(point: &Point<S, 4>) -> u32x8<S> {
    sum!(4, |channel| to_field(point[channel]) << (8 * channel as u32))
}

#[cfg_attr(optimized, inline(always))]
fn power_of_two<S: Simd>(exponent: u32x8<S>) -> f32x8<S> {
    ((exponent + 127) << 23).bitcast()
}

impl<S: Simd> Precision<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(description: u32x8<S>, is_opaque: mask32x8<S>) -> Self {
        let (count, parity) = (power_of_two((description >> 12) & 15), (description >> 24) & 3);
        let has_parity = !parity.simd_eq(Parity::Absent as u32);
        let covers = each!(|channel| (description << (23 - channel as u32)).cast_signed().simd_lt(0));
        // Decoding repeats the top bits below the stored ones.
        let fraction = 1.0 / (count + only(has_parity, count));
        let step = fraction * (fraction + 1.0) * 256.0;
        let (parity_step, spacing) = (only(has_parity, step), step + only(has_parity, step));
        let is_shared = parity.simd_eq(Parity::PerSubset as u32);
        Self {
            count,
            spacing,
            inverse_spacing: 1.0 / spacing,
            parity_step,
            is_shared,
            is_odd_only: is_opaque & covers[3],
            covers,
        }
    }

    /// The best endpoints that can be stored, of those next to the ideal ones. A line that spans fewer
    /// bytes than `short_length` gets endpoints that enclose it instead.
    #[cfg_attr(optimized, inline(always))]
    fn quantize(
        &self,
        assignment: &Assignment<S, 4>,
        short_length: f32x8<S>,
        is_opaque: mask32x8<S>,
        is_judged: bool,
    ) -> Line<S, 4> {
        subroutine!(S, {
            let (zero, mut ideal) = (f32x8::splat(short_length.simd, 0.0), assignment.ideal());
            let lengths: Point<S, 4> =
                each!(|channel| only(self.covers[channel], ideal[1][channel] - ideal[0][channel]));
            // A short line has an index for every byte that it spans. It is exact if it encloses the pixels,
            // and the best endpoints for the present indices would cut some off, which shows on smooth ramps.
            let longest = lengths[0].abs().max(lengths[1].abs()).max(lengths[2].abs().max(lengths[3].abs()));
            let is_short = (longest + self.spacing).simd_lt(short_length + 1.0);
            for channel in 0..4 {
                let margin = only(is_short, lengths[channel].max(-0.5).min(0.5) * (self.spacing * 0.7));
                (ideal[0][channel], ideal[1][channel]) =
                    (ideal[0][channel] - margin, ideal[1][channel] + margin);
            }

            // Each parity bit goes by how close it lets its endpoint come.
            let odd_losses: [_; 2] = each!(|end| sum!(4, |channel| {
                let [even, odd] = each!(|odd| self
                    .nearest(ideal[end][channel], [zero, self.parity_step][odd])
                    - ideal[end][channel]);
                only(self.covers[channel], odd * odd - even * even)
            }));
            let offsets: [_; 2] = each!(|end| {
                let loss = odd_losses[end] + only(self.is_shared, odd_losses[1 - end]);
                only(loss.simd_lt(0.0) | self.is_odd_only, self.parity_step)
            });
            let mut line: Line<S, 4> =
                each!(|end| each!(|channel| self.nearest(ideal[end][channel], offsets[end])));
            if is_judged {
                let pairs = each!(|channel| assignment
                    .best_pair(channel, each!(|end| self.around(ideal[end][channel], offsets[end]))));
                line = PerLane::choose(is_short, line, join(pairs).value);
            }
            each!(|end| each!(|channel| {
                let value = line[end][channel];
                only(
                    self.covers[channel],
                    if channel == 3 { is_opaque.select(zero + 255.0, value) } else { value },
                )
            }))
        })
    }

    /// The decoded value of a `stored` one. The `offset` is the worth of its parity bit.
    #[cfg_attr(optimized, inline(always))]
    fn decoded(&self, stored: f32x8<S>, offset: f32x8<S>) -> f32x8<S> {
        round(stored * self.spacing + (offset - FLOOR))
    }

    #[cfg_attr(optimized, inline(always))]
    fn nearest(&self, ideal: f32x8<S>, offset: f32x8<S>) -> f32x8<S> {
        self.decoded(
            round(((ideal - (offset - FLOOR)) * self.inverse_spacing).max(0.0).min(self.count - 1.0)),
            offset,
        )
    }

    /// The decoded values on either side of `ideal`.
    #[cfg_attr(optimized, inline(always))]
    fn around(&self, ideal: f32x8<S>, offset: f32x8<S>) -> [f32x8<S>; 2] {
        let below =
            round(((ideal - (offset - FLOOR)) * self.inverse_spacing - 0.5).max(0.0).min(self.count - 2.0));
        [self.decoded(below + 1.0, offset), self.decoded(below, offset)]
    }
}

/// Subtracted before rounding, this drops a fraction of 256ths.
const FLOOR: f32 = 0.498;
