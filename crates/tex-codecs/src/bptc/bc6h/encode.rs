//! The BC6H encoder. It measures error on the bits of half floats, so relative to each value.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8, u32x8};

use super::Bc6h;
use super::mode::MODES;
use super::quantize::{Quantized, quantize};
use crate::Quality;
use crate::block::driver::{EncodeStep, GroupRow, LANES};
use crate::block::lanes::{
    BLOCK_OF_LANE, PerLane, Scored, each, load_channel, round, sum, to_field, to_float, vectorized,
};
use crate::block::line::{Cloud, Effort, Point, Projection, Start, only};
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

    #[inline(always)]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<f32>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let channels: [_; 3] = each!(|channel| load_channel(simd, rows, channel));
        let pixels: [Point<S, 3>; 16] =
            each!(|pixel| each!(|channel| to_blend(channels[channel][pixel], SIGNED)));
        let (tries, effort) = plan(quality);
        let mut best = fit::<S, 1>(&pixels, u32x8::splat(simd, 0), SIGNED, &effort);
        if tries > 0 && best.error.simd_gt(0.0).any_true() {
            let whole = Cloud::whole(&pixels, f32x8::splat(simd, 0.0));
            let ranking = Ranking::of_partitions(&whole, &Partition::all(2)[..PARTITIONS]);
            for place in 0..tries {
                best.keep_better(fit::<S, 2>(&pixels, ranking.get(place, PARTITIONS), SIGNED, &effort));
            }
        }
        for lane in 0..LANES {
            blocks[BLOCK_OF_LANE[lane]] = best.value.block(lane);
        }
    }
}

/// The blend of endpoints that decodes to the finite half float nearest to each value.
#[inline(always)]
fn to_blend<S: Simd>(values: f32x8<S>, signed: bool) -> f32x8<S> {
    const GREATEST_HALF: f32 = 65504.0;
    const SMALLEST_NORMAL_HALF: f32 = 1.0 / (1 << 14) as f32;
    let magnitude = if signed { values.abs() } else { values.max(0.0) }.min(GREATEST_HALF);
    let normal = to_float((magnitude.bitcast::<i32x8<S>>() - ((127 - 15) << 23) + (1 << 12)) >> 13);
    let half = magnitude.simd_lt(SMALLEST_NORMAL_HALF).select(round(magnitude * (1 << 24) as f32), normal);
    let blend = round((half + 0.5) * (if signed { 32.0 } else { 64.0 } / 31.0));
    only(half.simd_gt(0.0), blend.copysign(values))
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
    #[inline(always)]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            mode: mask.select(chosen.mode, other.mode),
            partition: mask.select(chosen.partition, other.partition),
            endpoints: PerLane::choose(mask, chosen.endpoints, other.endpoints),
            indices: PerLane::choose(mask, chosen.indices, other.indices),
        }
    }
}

/// Fits the `N` subsets of each lane's `partition`.
#[inline(never)]
fn fit<S: Simd, const N: usize>(
    pixels: &[Point<S, 3>; 16],
    partition: u32x8<S>,
    signed: bool,
    effort: &Effort,
) -> Scored<S, Candidate<S>> {
    let simd = partition.simd;
    vectorized!(simd, {
        let subsets: [_; N] = each!(|subset| Subset::new(pixels, Partition::all(N), partition, subset));
        let zero = u32x8::splat(simd, 0);
        let mut best = Scored::worst(
            simd,
            Candidate { mode: zero, partition, endpoints: [[zero; 3]; 4], indices: [zero; 2] },
        );
        for &start in effort.starts {
            let mut assignments: [_; N] = each!(|subset| {
                let Subset { cloud, span, .. } = &subsets[subset];
                cloud.assign(
                    &subsets[subset].indices(&span.positions, start.ends(span.ends, cloud.last_index)),
                )
            });
            for _ in 0..=effort.rounds {
                let Quantized { mode, stored, lines } = quantize(&assignments, signed);
                let endpoints = each!(|at| each!(|channel| to_field(stored[at / 2 % N][at % 2][channel])));
                let mut value = Candidate { mode, partition, endpoints, indices: [zero; 2] };
                let mut error = f32x8::splat(simd, 0.0);
                for (at, subset) in subsets.iter().enumerate() {
                    let projection = subset.cloud.project(&lines[at]);
                    let indices = subset.indices(&projection.positions, projection.ends);
                    let (weights, nibbles) =
                        (Weights::new(&indices, subset.cloud.last_index), nibbles(&indices));
                    value.indices = each!(|half| value.indices[half] | nibbles[half]);
                    error += weights.error(&subset.cloud, &lines[at]);
                    assignments[at] = weights.assign(&subset.cloud);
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
    cloud: Cloud<S, 3>,
    span: Projection<S>,
    is_anchor: [mask32x8<S>; 16],
}

impl<S: Simd> Subset<S> {
    #[inline(always)]
    fn new(pixels: &[Point<S, 3>; 16], partitions: &[Partition], numbers: u32x8<S>, subset: usize) -> Self {
        let simd = numbers.simd;
        let last_index = f32x8::splat(simd, if partitions.len() == 1 { 15.0 } else { 7.0 });
        let cloud = Cloud::part(pixels, &members(partitions, numbers, subset), last_index);
        let anchors =
            u32x8::simd_from(simd, each!(|lane| partitions[numbers[lane] as usize].anchors[subset].into()));
        let is_anchor: [_; 16] = each!(|pixel| anchors.simd_eq(pixel as u32));

        let Projection { positions, ends: [near, far] } = cloud.span(&cloud.principal_axis(2));
        let turn = (sum!(16, |pixel| only(is_anchor[pixel], positions[pixel])) * 2.0).simd_gt(near + far);
        let span = Projection {
            positions: each!(|pixel| turn.select(-positions[pixel], positions[pixel])),
            ends: PerLane::choose(turn, [-far, -near], [near, far]),
        };
        Self { cloud, span, is_anchor }
    }

    #[inline(always)]
    fn indices(&self, positions: &[f32x8<S>; 16], ends: [f32x8<S>; 2]) -> [f32x8<S>; 16] {
        let (indices, limit) = (self.cloud.indices(positions, ends), (self.cloud.last_index - 1.0) * 0.5);
        each!(|pixel| self.is_anchor[pixel].select(indices[pixel].min(limit), indices[pixel]))
    }
}

impl<S: Simd> Candidate<S> {
    fn block(&self, lane: usize) -> [u8; 16] {
        let mode = &MODES[self.mode[lane] as usize];
        let mut endpoints = self.endpoints.map(|endpoint| endpoint.map(|channel| channel[lane]));
        if mode.has_differences() {
            let [origin, later @ ..] = &mut endpoints;
            *later = later.map(|endpoint| each!(|channel| endpoint[channel].wrapping_sub(origin[channel])));
        }
        let mut writer = Writer::default();
        mode.write_header(&endpoints, &mut writer);
        let partition = self.partition[lane];
        if mode.subsets == 2 {
            writer.push(partition, PARTITIONS.ilog2());
        }
        let partition = &Partition::all(mode.subsets)[partition as usize];
        writer.push_indices(nibbles_of_lane(&self.indices, lane), mode.index_bits(), partition);
        writer.finish()
    }
}
