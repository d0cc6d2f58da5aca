//! The BC7 encoder.
//!
//! Each mode stores one to three line segments in colour space: the subsets of a partition, or three
//! channels and a lone one. The error of every mode and variant is first *estimated* from covariances:
//! the pixels' distance from the principal axes, plus the quantisation noise of indices and endpoints.
//! The variants with the least estimates then get a *trial*, which really fits their lines. A lane
//! holds a block, and the lanes of one trial may each have another mode.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, i16x16, i32x8, mask32x8, u32x8};

use super::candidate::Candidate;
use super::collinear;
use super::fit::{Effort, Pixels, describe, fit, to_bytes};
use super::{Bc7, MODES, Mode, Parity, Rotation};
use crate::Quality;
use crate::block::driver::{EncodeStep, GroupRow, LANES, dispatch};
use crate::block::lanes::{
    BLOCK_OF_LANE, PerLane, Scored, channel_of, each, load_pixels, round, sum, vectorized,
};
use crate::block::line::{Point, Start, only};
use crate::block::moments::{Moments, trace};
use crate::block::screening::{self, Patterns, Spread};
use crate::bptc::partition::Partition;

/// How hard to search.
struct Plan {
    /// For two subsets and three: the estimated squared error of a block above which they are considered.
    thresholds: [f32; 2],
    /// How many partitions get an estimate: of those with two subsets, of the 16 that mode 0 has, and of
    /// the other 48 with three subsets.
    shortlists: [usize; 3],
    trials: usize,
    /// A block gets no partitions and only one trial if its distance from one line is less than this share of the
    /// estimate for mode 6. Smoothed text is full of such blocks. Nearly exact ones, as on ramps, are exempt.
    one_line_share: f32,
    /// A variant gets no trial if its estimate is this many times the least error so far.
    margin: f32,
    effort: Effort,
    /// A trial for the best variant of each mode, whatever its estimate. Pixels that were once BC7 fit one
    /// mode far better than any estimate says.
    every_mode: Option<Effort>,
    collinear: Option<CollinearPlan>,
}

/// Further trials for blocks whose pixels lie on one line.
struct CollinearPlan {
    /// A block counts as such if its error is above this many times its distance from that line, plus `tolerance`.
    ratio: f32,
    tolerance: f32,
    partitions: usize,
    effort: Effort,
}

/// First guesses at where a line ends: near its outermost pixels, and farther in or out.
const CLOSE: &[Start] = &[Start(0.1, 0.1)];
const SHIFTED: &[Start] = &[Start(-0.5, 0.25), Start(0.25, -0.5)];
const CLOSE_OR_SHIFTED: &[Start] = &[CLOSE[0], SHIFTED[0], SHIFTED[1]];
const RESIZED: &[Start] = &[Start(-0.35, -0.35), Start(0.4, 0.4), Start(0.55, 0.0), Start(0.0, 0.55)];
/// Those that stick out by whole steps suit pixels at a few evenly spaced positions, as on smoothed edges.
#[rustfmt::skip]
const WHOLE_STEPS: &[Start] = &[
    Start(0.0, 0.0), Start(-1.0, 0.0), Start(0.0, -1.0), Start(-1.0, -1.0),
    Start(-1.0, -2.0), Start(-2.0, -1.0), Start(-3.0, 0.0), Start(0.0, -3.0),
];
const CLOSE_OR_ONE_STEP: &[Start] = &[Start(0.05, 0.05), WHOLE_STEPS[1], WHOLE_STEPS[2]];

impl Plan {
    fn of(quality: Quality) -> &'static Self {
        const NEVER: f32 = f32::INFINITY;
        const ONCE: Effort = Effort { starts: &[CLOSE], rounds: 0, is_judged: true };
        const EVERY_START: Effort = Effort { starts: &[CLOSE, SHIFTED, RESIZED, WHOLE_STEPS], ..ONCE };
        match quality {
            Quality::Fastest => &Self {
                thresholds: [400.0, NEVER],
                shortlists: [2, 0, 0],
                trials: 1,
                one_line_share: 0.0,
                margin: 1.0,
                effort: Effort { is_judged: false, ..ONCE },
                every_mode: None,
                collinear: None,
            },
            Quality::Fast => &Self {
                thresholds: [24.0, NEVER],
                shortlists: [4, 0, 0],
                trials: 2,
                one_line_share: 0.25,
                margin: 4.0,
                effort: Effort { starts: &[CLOSE_OR_ONE_STEP], ..ONCE },
                every_mode: None,
                collinear: None,
            },
            Quality::Normal => &Self {
                thresholds: [0.0, 200.0],
                shortlists: [4, 2, 2],
                trials: 3,
                one_line_share: 0.0,
                margin: 3.0,
                effort: Effort { starts: &[CLOSE_OR_SHIFTED], ..ONCE },
                every_mode: None,
                collinear: Some(CollinearPlan {
                    ratio: 3.0,
                    tolerance: 6.0,
                    partitions: 3,
                    effort: Effort { starts: &[CLOSE_OR_SHIFTED, WHOLE_STEPS], ..ONCE },
                }),
            },
            Quality::Best => &Self {
                thresholds: [0.0, 0.0],
                shortlists: [32, 16, 24],
                trials: MOST_TRIALS,
                one_line_share: 0.0,
                margin: 4.0,
                effort: EVERY_START,
                every_mode: Some(Effort {
                    starts: &[&[Start(0.0, 0.0), Start(-1.0, 0.0), Start(0.0, -1.0)]],
                    ..ONCE
                }),
                collinear: Some(CollinearPlan {
                    ratio: 2.0,
                    tolerance: 0.0,
                    partitions: collinear::PLACES,
                    effort: Effort { rounds: 1, ..EVERY_START },
                }),
            },
        }
    }
}

/// The low bits of an estimate hold its mode, and above that its variant.
const MODE_BITS: u32 = 3;
const LABEL: i32 = (64 << MODE_BITS) - 1;
const MOST_TRIALS: usize = 6;

/// The partitions with two subsets, and those with three.
static PATTERNS: LazyLock<[Patterns; 2]> = LazyLock::new(|| {
    [2, 3].map(|subsets| {
        let labels: Vec<_> = Partition::all(subsets).iter().map(|partition| &partition.subsets[..]).collect();
        Patterns::new(subsets, &labels)
    })
});

impl EncodeStep<16> for Bc7 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let (packed, plan) = (load_pixels(simd, rows), Plan::of(quality));
        let pixels = Pixels::new(&packed);
        let whole = Moments::of(&pixels.pairs, &[u32x8::splat(simd, !0); 5]);
        let mut best = one_color(&whole);
        if best.error.simd_gt(0.0).any_true() {
            let mut keys = [i32x8::splat(simd, BARRED.to_bits().cast_signed() & !LABEL); MOST_TRIALS];
            let keys = &mut keys[..plan.trials];
            let mut estimates = Estimates { by_mode: [keys[0]; _], keys };
            let is_one_line = estimates.add_all(plan, &packed, &pixels, &whole);
            let Estimates { keys, by_mode } = estimates;
            for (number, key) in keys.iter().map(|key| key.cast_unsigned()).enumerate() {
                let estimate: f32x8<S> = (key & !LABEL.cast_unsigned()).bitcast();
                // The first trial takes place whatever its estimate.
                let is_close = (estimate.simd_lt(best.error * plan.margin) & !is_one_line)
                    | mask32x8::splat(simd, number == 0);
                let wanted = is_close & best.error.simd_gt(0.0);
                if !wanted.any_true() {
                    break;
                }
                try_label(key & LABEL.cast_unsigned(), wanted, &pixels, &plan.effort, &mut best);
            }
            if let Some(effort) = &plan.every_mode {
                for key in by_mode {
                    let estimate: f32x8<S> = (key & !LABEL).bitcast();
                    let was_tried =
                        key.simd_le(keys[plan.trials - 1]) & estimate.simd_lt(best.error * plan.margin);
                    let wanted = !was_tried & estimate.simd_lt(BARRED / 2.0) & best.error.simd_gt(0.0);
                    if wanted.any_true() {
                        try_label((key & LABEL).cast_unsigned(), wanted, &pixels, effort, &mut best);
                    }
                }
            }
            if let Some(plan) = &plan.collinear {
                plan.try_more(&pixels, &whole, &mut best);
            }
        }
        for lane in 0..LANES {
            blocks[BLOCK_OF_LANE[lane]] = best.value.block(lane);
        }
    }
}

/// Encodes a group in the first variant of one `mode`, whatever its error.
#[cfg_attr(not(feature = "encode"), allow(dead_code))]
pub(super) fn in_mode(level: Level, mode: &Mode, rows: &[GroupRow<u8>; 4]) -> [[u8; 16]; LANES] {
    dispatch!(level, [as_avx2], simd => {
        let pixels = Pixels::new(&load_pixels(simd, rows.each_ref()));
        let label = u32x8::splat(simd, mode.number);
        let mut best = Scored::worst(simd, Candidate::new(label, u32x8::splat(simd, 0)));
        try_label(label, mask32x8::splat(simd, true), &pixels, &Plan::of(Quality::Normal).effort, &mut best);
        let mut blocks = [[0; 16]; LANES];
        for lane in 0..LANES {
            blocks[BLOCK_OF_LANE[lane]] = best.value.block(lane);
        }
        blocks
    })
}

impl CollinearPlan {
    #[cfg_attr(optimized, inline(always))]
    fn try_more<S: Simd>(&self, pixels: &Pixels<S>, whole: &Moments<S>, best: &mut Scored<S, Candidate<S>>) {
        let simd = whole.count.simd;
        let is_collinear =
            best.error.simd_gt(Spread::of(&whole.scatter()).across * self.ratio + self.tolerance);
        if !is_collinear.any_true() {
            return;
        }
        let mode =
            pixels.is_opaque.select(u32x8::splat(simd, MODES[3].number), u32x8::splat(simd, MODES[7].number));
        for &partition in &collinear::best_partitions(pixels, whole, &PATTERNS[0])[..self.partitions] {
            try_label((partition << MODE_BITS) | mode, is_collinear, pixels, &self.effort, best);
        }
        for mode in [&MODES[6], &MODES[5]] {
            try_label(u32x8::splat(simd, mode.number), is_collinear, pixels, &self.effort, best);
        }
    }
}

/// An estimate that is more than any real error.
const BARRED: f32 = 1e20;

/// The least estimated errors in order, each with its label. Positive floats are in the order of their bits.
struct Estimates<'a, S: Simd> {
    keys: &'a mut [i32x8<S>],
    /// The least of each mode, and last that of mode 4 with its indices swapped.
    by_mode: [i32x8<S>; MODES.len() + 1],
}

impl<S: Simd> Estimates<'_, S> {
    #[cfg_attr(optimized, inline(always))]
    fn add(&mut self, mode: u32, variant: i32x8<S>, estimate: f32x8<S>) {
        let mut key = (estimate.bitcast::<i32x8<S>>() & !LABEL) | (variant << MODE_BITS) | mode.cast_signed();
        let slot = if mode == 4 && Rotation(variant[0] as usize).swaps_indices() {
            MODES.len()
        } else {
            mode as usize
        };
        self.by_mode[slot] = self.by_mode[slot].min(key);
        for kept in self.keys.iter_mut() {
            (*kept, key) = (key.min(*kept), key.max(*kept));
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn least(&self) -> f32x8<S> {
        self.keys[0].bitcast()
    }

    /// Returns the lanes that the plan leaves to one line.
    #[inline(never)]
    fn add_all(
        &mut self,
        plan: &Plan,
        packed: &[u32x8<S>; 16],
        pixels: &Pixels<S>,
        whole: &Moments<S>,
    ) -> mask32x8<S> {
        let simd = whole.count.simd;
        vectorized!(simd, {
            let (scatter, barred) = (whole.scatter(), f32x8::splat(simd, BARRED));
            let variant: [_; 8] = each!(|at| i32x8::splat(simd, at as i32));
            // Mode 6 is opaque only with both parity bits set, so its black is 1 in every channel.
            let lift = only(pixels.is_opaque, 3.0 * black_pixels(packed));
            let spread = Spread::of(&scatter);
            let one_line_error = subset_error(&MODES[6], spread);
            let is_one_line = spread.across.simd_lt(one_line_error * plan.one_line_share)
                & one_line_error.simd_gt(NEARLY_EXACT);
            self.add(6, variant[0], one_line_error + lift);
            for rotation in 0..4 {
                let [a, b, c, lone] = Rotation(rotation).channels();
                let joint =
                    Spread::of::<3>(&each!(|row| each!(|column| scatter[[a, b, c][row]][[a, b, c][column]])));
                for (mode, swap) in [(&MODES[5], 0), (&MODES[4], 0), (&MODES[4], 4)] {
                    let bits = if swap == 0 {
                        [mode.index, mode.second_index]
                    } else {
                        [mode.second_index, mode.index]
                    };
                    let indices = joint.along * index_noise(bits[0])
                        + scatter[lone][lone].max(0.0) * index_noise(bits[1]);
                    let endpoints = 3.0 * endpoint_noise(mode.color, mode.parity)
                        + endpoint_noise(mode.alpha, mode.parity);
                    self.add(mode.number, variant[rotation + swap], joint.across + indices + endpoints);
                }
            }
            // Mode 3 keeps black at the precision of mode 6, so its partitions are then worth a look.
            let mut is_hard = (self.least().simd_gt(plan.thresholds[0]) & !is_one_line)
                | (lift.simd_gt(0.0) & trace(&scatter).simd_gt(0.0) & self.least().simd_lt(NEARLY_EXACT));
            if !is_hard.any_true() {
                return is_one_line;
            }

            let mut sums = [[i16x16::splat(simd, 0); _]; 16_usize.div_ceil(screening::RUN)];
            let colors: [Point<S, 4>; 16] =
                each!(|pixel| each!(|channel| channel_of(packed[pixel], channel)));
            screening::tabulate(&colors, whole, 0, &mut sums);
            let mut shortlist = [variant[0]; 32];
            let lists: [(&[usize], _); 3] = [(&[1, 3, 7], 0..64), (&[0, 2], 0..16), (&[2], 16..64)];
            for (list, (modes, numbers)) in lists.into_iter().enumerate() {
                if list == 1 {
                    is_hard &=
                        self.least().simd_gt(plan.thresholds[1]) & pixels.alpha_error.simd_lt(self.least());
                }
                if !is_hard.any_true() {
                    break;
                }
                let (patterns, shortlist) = (&PATTERNS[list.min(1)], &mut shortlist[..plan.shortlists[list]]);
                patterns.screen(&sums, numbers, shortlist);
                for &partition in &*shortlist {
                    let spread = patterns.spread(partition, &pixels.pairs, whole);
                    for mode in modes.iter().map(|&mode| &MODES[mode]) {
                        // For opaque blocks, mode 3 can do all that mode 7 can.
                        let handicap =
                            if mode.alpha > 0 { only(pixels.is_opaque, barred) } else { pixels.alpha_error };
                        self.add(
                            mode.number,
                            partition,
                            subset_error(mode, spread) + handicap + only(!is_hard, barred),
                        );
                    }
                }
            }
            is_one_line
        })
    }
}

/// Below this squared error of a block, a value that is off by one is a large part of it.
const NEARLY_EXACT: f32 = 24.0;

/// How many pixels of each block are opaque black.
#[cfg_attr(optimized, inline(always))]
fn black_pixels<S: Simd>(packed: &[u32x8<S>; 16]) -> f32x8<S> {
    let one = f32x8::splat(packed[0].simd, 1.0);
    sum!(16, |pixel| only(packed[pixel].simd_eq(0xFF00_0000), one))
}

/// The estimate for a mode whose subsets have all its channels.
#[cfg_attr(optimized, inline(always))]
fn subset_error<S: Simd>(mode: &Mode, spread: Spread<S>) -> f32x8<S> {
    let channels = if mode.alpha > 0 { 4.0 } else { 3.0 };
    // The outermost pixels of each subset fall on its endpoints.
    let inner_share = (16 - 2 * mode.subsets) as f32 / 14.0;
    spread.across
        + spread.along * (index_noise(mode.index) * inner_share)
        + channels * endpoint_noise(mode.color, mode.parity)
}

/// Rounding noise is worked out as if values fell at random. A trial chooses its roundings, and leaves about this share.
const NOISE_LEFT: f32 = 0.5;

/// The share of the spread along a line that indices of so many `bits` lose.
#[cfg_attr(optimized, inline(always))]
fn index_noise(bits: u32) -> f32 {
    let levels = (1 << bits) as f32;
    NOISE_LEFT / (levels * levels - 1.0)
}

/// The squared error in one channel of a block that comes from rounding the endpoints.
#[cfg_attr(optimized, inline(always))]
fn endpoint_noise(bits: u32, parity: Parity) -> f32 {
    // A parity bit serves all channels, so it is worth less than a bit of each.
    let gain = match parity {
        Parity::Absent => 1.0,
        Parity::PerSubset => 0.85,
        Parity::PerEndpoint => 0.7,
    };
    let step = gain * (256 >> bits) as f32;
    16.0 * NOISE_LEFT * step * step / 12.0
}

/// For each label, the word from [`describe`] for each of its lines, and zero for those that it lacks.
static LINES: LazyLock<Vec<[u32; 3]>> = LazyLock::new(|| {
    let lines = |label: usize| {
        let (mode, variant) = (&MODES[label % 8], label >> MODE_BITS);
        let describe = |members, channels, bits| describe(members, channels, bits, mode.parity);
        if mode.second_index > 0 {
            let (rotation, mut index_bits) = (Rotation(variant % 8), [mode.index, mode.second_index]);
            if rotation.swaps_indices() {
                index_bits.reverse();
            }
            let lone = 1 << rotation.channels()[3];
            return [
                describe(u16::MAX, 15 ^ lone, [mode.color, index_bits[0]]),
                describe(u16::MAX, lone, [mode.alpha, index_bits[1]]),
                0,
            ];
        }
        let partitions = Partition::all(mode.subsets);
        let channels = if mode.alpha > 0 { 15 } else { 7 };
        partitions[variant % partitions.len()].members.map(|members| match members {
            0 => 0,
            _ => describe(members, channels, [mode.color, mode.index]),
        })
    };
    (0..=LABEL as usize).map(lines).collect()
});

/// Gives the `wanted` lanes a trial of their `label`, and keeps the result where it is better.
#[inline(never)]
fn try_label<S: Simd>(
    label: u32x8<S>,
    wanted: mask32x8<S>,
    pixels: &Pixels<S>,
    effort: &Effort,
    best: &mut Scored<S, Candidate<S>>,
) {
    vectorized!(label.simd, {
        let limit = only(wanted, best.error);
        best.keep_better_where(wanted, trial(label, limit, pixels, effort));
    });
}

/// Fits the lines of the mode and variant that each lane's `label` names. It stops once no lane
/// can stay below its `limit`.
#[cfg_attr(optimized, inline(always))]
fn trial<S: Simd>(
    label: u32x8<S>,
    limit: f32x8<S>,
    pixels: &Pixels<S>,
    effort: &Effort,
) -> Scored<S, Candidate<S>> {
    let (simd, table) = (label.simd, &LINES[..]);
    let lines: [_; LANES] = each!(|lane| &table[label[lane] as usize]);
    let mut value = Candidate::new(label & 7, label >> MODE_BITS);
    let has_lone_channel = (value.mode >> 1).simd_eq(2);
    let mut error = only(value.mode.simd_lt(4) & mask32x8::splat(simd, effort.is_judged), pixels.alpha_error);
    for line in 0..3 {
        let description = u32x8::simd_from(simd, each!(|lane| lines[lane][line]));
        let is_present = !description.simd_eq(0);
        if !(is_present & error.simd_lt(limit)).any_true() {
            break;
        }
        // The lanes without this line fit their first one again, and drop the result.
        let description =
            is_present.select(description, u32x8::simd_from(simd, each!(|lane| lines[lane][0])));
        let fitted = fit(pixels, description, effort);
        let is_lone = has_lone_channel & mask32x8::splat(simd, line == 1);
        let indices = each!(|half| value.indices[0][half] | fitted.value.indices[half]);
        value.indices[0] = PerLane::choose(is_present & !is_lone, indices, value.indices[0]);
        value.indices[1] = PerLane::choose(is_lone, fitted.value.indices, value.indices[1]);
        value.endpoints[line] = fitted.value.endpoints;
        error += only(is_present, fitted.error);
    }
    Scored { value, error }
}

/// The mean colour, exactly: index 1 of mode 5 reaches every byte that its endpoints skip.
#[cfg_attr(optimized, inline(always))]
fn one_color<S: Simd>(whole: &Moments<S>) -> Scored<S, Candidate<S>> {
    let (simd, exact) = (whole.count.simd, whole.mean());
    let mean: [_; 4] = each!(|channel| round(exact[channel]));
    let bias = sum!(4, |channel| (mean[channel] - exact[channel]) * (mean[channel] - exact[channel]));
    let pairs: [_; 3] = each!(|channel| {
        // Seven bits decode to the even bytes below 128, and the odd ones above it.
        let byte = mean[channel];
        let skipped = round(byte * 0.5).simd_eq(byte * 0.5) ^ byte.simd_lt(128.0);
        let around = PerLane::choose(byte.simd_eq(128.0), [byte + 1.0, byte - 2.0], [byte - 1.0, byte + 1.0]);
        let around = PerLane::choose(byte.simd_eq(127.0), [byte - 1.0, byte + 2.0], around);
        PerLane::choose(skipped, around, [byte; 2])
    });
    let mut value = Candidate::new(u32x8::splat(simd, MODES[5].number), u32x8::splat(simd, 0));
    value.endpoints[0] = each!(|end| to_bytes(&[pairs[0][end], pairs[1][end], pairs[2][end], mean[3]]));
    value.indices[0] = [u32x8::splat(simd, 0x1111_1111); 2];
    Scored { value, error: round(trace(&whole.scatter()) + bias * 16.0) }
}
