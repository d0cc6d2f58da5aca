//! The BC6H encoder. It measures error on the bits of half floats, so relative to each value.
//!
//! A line is fitted to the whole block: its principal axis gives the first indices, and least squares
//! the endpoints, which are rounded in whichever mode loses least. Higher qualities repeat that, and
//! also fit the partitions that an estimate from covariances ranks best.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8, u32x8};

use super::Bc6h;
use super::mode::MODES;
use super::quantize::{Quantized, quantize};
use crate::Quality;
use crate::block::driver::{EncodeStep, GroupRow, LANES};
use crate::block::lanes::{
    BLOCK_OF_LANE, PerLane, Scored, each, load_float_pixel, round, store_words, subroutine, sum, to_field,
    to_float, vectorized,
};
use crate::block::line::{Effort, PixelSet, Point, Projection, Start, only};
use crate::bptc::partition::Partition;
use crate::bptc::ranking::Ranking;
use crate::bptc::subset::{Nibbles, Weights, members, nibbles, nibbles_of_lane};
use crate::bptc::writer::Writer;

/// BC6H has the first half of BC7's partitions.
const PARTITIONS: usize = 32;

/// How many of the best-ranked partitions to fit, and how hard.
fn plan(quality: Quality) -> (usize, Effort) {
    match quality {
        Quality::Fastest | Quality::Fast => (0, Effort { starts: &[Start(0.0, 0.0)], rounds: 0 }),
        Quality::Normal => (2, Effort { starts: &[Start(0.0, 0.0)], rounds: 1 }),
        Quality::Best => {
            (6, Effort { starts: &[Start(0.0, 0.0), Start(0.4, 0.4), Start(-0.4, -0.4)], rounds: 2 })
        }
    }
}

impl<const SIGNED: bool> EncodeStep<16> for Bc6h<SIGNED> {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<f32>; 4], blocks: &mut [[u8; 16]; LANES]) {
        encode(simd, quality, SIGNED, rows, blocks);
    }
}

#[inline(never)]
fn encode<S: Simd>(
    simd: S,
    quality: Quality,
    signed: bool,
    rows: [&GroupRow<f32>; 4],
    blocks: &mut [[u8; 16]; LANES],
) {
    vectorized!(simd, {
        let pixels: [Point<S, 3>; 16] = each!(|pixel| {
            let channels = load_float_pixel(simd, rows, pixel);
            each!(|channel| to_blend(channels[channel], signed))
        });
        let (tries, effort) = plan(quality);
        let whole = fit::<S, 1>(&pixels, u32x8::splat(simd, 0), signed, &effort);
        store_words(whole.value.words_of_one_subset(), blocks.as_flattened_mut());
        if tries > 0 && whole.error.simd_gt(0.0).any_true() {
            let (mut best, pixel_set) = (whole, PixelSet::whole(&pixels, f32x8::splat(simd, 0.0)));
            let ranking = Ranking::of_partitions(&pixel_set, &Partition::all(2)[..PARTITIONS]);
            for place in 0..tries {
                best.keep_better(fit::<S, 2>(&pixels, ranking.get(place, PARTITIONS), signed, &effort));
            }
            for lane in (0..LANES).filter(|&lane| best.error[lane] < whole.error[lane]) {
                blocks[BLOCK_OF_LANE[lane]] = best.value.block_of_two_subsets(lane);
            }
        }
    });
}

/// The blend of endpoints that decodes to the finite half float nearest to each value.
#[cfg_attr(optimized, inline(always))]
fn to_blend<S: Simd>(values: f32x8<S>, signed: bool) -> f32x8<S> {
    subroutine!(S, {
        const GREATEST_HALF: f32 = 65504.0;
        const SMALLEST_NORMAL_HALF: f32 = 1.0 / (1 << 14) as f32;
        let magnitude = values.max(if signed { -GREATEST_HALF } else { 0.0 }).abs().min(GREATEST_HALF);
        let normal = to_float((magnitude.bitcast::<i32x8<S>>() - ((127 - 15) << 23) + (1 << 12)) >> 13);
        let half =
            magnitude.simd_lt(SMALLEST_NORMAL_HALF).select(round(magnitude * (1 << 24) as f32), normal);
        let blend = round((half + 0.5) * (if signed { 32.0 } else { 64.0 } / 31.0));
        only(half.simd_gt(0.0), blend.copysign(values))
    })
}

#[derive(Clone, Copy)]
struct Candidate<S: Simd> {
    mode: u32x8<S>,
    partition: u32x8<S>,
    /// In two's complement, at the mode's precision.
    endpoints: [[u32x8<S>; 3]; 4],
    indices: Nibbles<S>,
}

impl<S: Simd> PerLane<S> for Candidate<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            mode: mask.select(chosen.mode, other.mode),
            partition: mask.select(chosen.partition, other.partition),
            endpoints: PerLane::choose(mask, chosen.endpoints, other.endpoints),
            indices: PerLane::choose(mask, chosen.indices, other.indices),
        }
    }
}

/// Fits the `N` subsets of each lane's `partition`. A single round has nothing to compare, and leaves the error at zero.
#[inline(never)]
fn fit<S: Simd, const N: usize>(
    pixels: &[Point<S, 3>; 16],
    partition: u32x8<S>,
    signed: bool,
    effort: &Effort,
) -> Scored<S, Candidate<S>> {
    let simd = partition.simd;
    vectorized!(simd, {
        let subsets: [_; N] = each!(|subset| Subset::new::<N>(pixels, partition, subset));
        let zero = u32x8::splat(simd, 0);
        let mut best = Scored::worst(
            simd,
            Candidate { mode: zero, partition, endpoints: [[zero; 3]; 4], indices: [zero; 2] },
        );
        for &start in effort.starts {
            let mut assignments: [_; N] = each!(|subset| {
                let Subset { pixel_set, span, .. } = &subsets[subset];
                pixel_set.assign(
                    &subsets[subset].indices(&span.positions, start.ends(span.ends, pixel_set.last_index)),
                )
            });
            for _ in 0..=effort.rounds {
                let Quantized { mode, stored, lines } = quantize(&assignments, signed);
                let endpoints = each!(|at| each!(|channel| to_field(stored[at / 2 % N][at % 2][channel])));
                let mut value = Candidate { mode, partition, endpoints, indices: [zero; 2] };
                let mut error = f32x8::splat(simd, 0.0);
                for (at, subset) in subsets.iter().enumerate() {
                    let projection = subset.pixel_set.project(&lines[at]);
                    let indices = subset.indices(&projection.positions, projection.ends);
                    let nibbles = nibbles(&indices);
                    value.indices = each!(|half| value.indices[half] | nibbles[half]);
                    if effort.rounds > 0 {
                        let weights = Weights::new(&indices, subset.pixel_set.last_index);
                        error += weights.error(&subset.pixel_set, &lines[at]);
                        assignments[at] = weights.assign(&subset.pixel_set);
                    }
                }
                best.keep_better(Scored { value, error });
            }
        }
        best
    })
}

/// Differences between endpoints may not fit once a line is turned around. So each line starts at
/// its anchor's end from the outset, and the anchor keeps to the lower half of the indices.
#[derive(Clone, Copy)]
struct Subset<S: Simd> {
    pixel_set: PixelSet<S, 3>,
    span: Projection<S>,
    is_anchor: [mask32x8<S>; 16],
}

impl<S: Simd> Subset<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new<const N: usize>(pixels: &[Point<S, 3>; 16], numbers: u32x8<S>, subset: usize) -> Self {
        subroutine!(S, {
            let (simd, partitions) = (numbers.simd, Partition::all(N));
            let (pixel_set, anchors) = if N == 1 {
                (PixelSet::whole(pixels, f32x8::splat(simd, 15.0)), u32x8::splat(simd, 0))
            } else {
                let anchors = each!(|lane| partitions[numbers[lane] as usize].anchors[subset].into());
                (
                    PixelSet::part(pixels, &members(partitions, numbers, subset), f32x8::splat(simd, 7.0)),
                    u32x8::simd_from(simd, anchors),
                )
            };
            let is_anchor: [_; 16] = each!(|pixel| anchors.simd_eq(pixel as u32));

            let Projection { positions, ends: [near, far] } = pixel_set.span(&pixel_set.principal_axis(2));
            let turn = (sum!(16, |pixel| only(is_anchor[pixel], positions[pixel])) * 2.0).simd_gt(near + far);
            let span = Projection {
                positions: each!(|pixel| turn.select(-positions[pixel], positions[pixel])),
                ends: PerLane::choose(turn, [-far, -near], [near, far]),
            };
            Self { pixel_set, span, is_anchor }
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn indices(&self, positions: &[f32x8<S>; 16], ends: [f32x8<S>; 2]) -> [f32x8<S>; 16] {
        subroutine!(S, {
            let (indices, limit) =
                (self.pixel_set.indices(positions, ends), (self.pixel_set.last_index - 1.0) * 0.5);
            each!(|pixel| self.is_anchor[pixel].select(indices[pixel].min(limit), indices[pixel]))
        })
    }
}

impl<S: Simd> Candidate<S> {
    /// The modes with one subset share a layout. After the code come the low ten bits of each channel of
    /// the first endpoint, then ten more for each: the second endpoint, below the first's other bits in reverse.
    #[cfg_attr(optimized, inline(always))]
    fn words_of_one_subset(&self) -> [u32x8<S>; 4] {
        let [mut code, mut later_mask] = [u32x8::splat(self.mode.simd, 0); 2];
        for (number, mode) in (0..).zip(&MODES).filter(|(_, mode)| mode.subsets == 1) {
            let is_used = self.mode.simd_eq(number).to_vector().cast_unsigned();
            (code, later_mask) = (
                code | (is_used & u32::from(mode.code)),
                later_mask | (is_used & ((1 << mode.later_bits[0]) - 1)),
            );
        }
        let ([first, second, ..], has_differences) = (self.endpoints, later_mask.simd_lt(1023));
        let [red, green, blue] = each!(|channel| first[channel] & 1023);
        let [more_red, more_green, more_blue] = each!(|channel| {
            let later = has_differences.select(second[channel] - first[channel], second[channel]);
            (later & later_mask) | ((first[channel].reverse_bits() >> 12) & 1023 & !later_mask)
        });
        // The first index lacks its top bit.
        let [low, high] = self.indices;
        [
            code | red << 5 | green << 15 | blue << 25,
            blue >> 7 | more_red << 3 | more_green << 13 | more_blue << 23,
            more_blue >> 9 | (low & 7) << 1 | (low & !15),
            high,
        ]
    }

    fn block_of_two_subsets(&self, lane: usize) -> [u8; 16] {
        let mode = &MODES[self.mode[lane] as usize];
        let mut endpoints = self.endpoints.map(|endpoint| endpoint.map(|channel| channel[lane]));
        if mode.has_differences() {
            let [origin, later @ ..] = &mut endpoints;
            *later = later.map(|endpoint| each!(|channel| endpoint[channel].wrapping_sub(origin[channel])));
        }
        let mut writer = Writer::default();
        mode.write_header(&endpoints, &mut writer);
        let partition = self.partition[lane];
        writer.push(partition, PARTITIONS.ilog2());
        let partition = &Partition::all(mode.subsets)[partition as usize];
        writer.push_indices(nibbles_of_lane(&self.indices, lane), mode.index_bits(), partition);
        writer.finish()
    }
}
