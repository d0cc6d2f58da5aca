//! The BC7 encoder: which modes and variants to try.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::candidate::Candidate;
use super::fit::{Precision, fit, to_bytes};
use super::{Bc7, MODES, Mode, Rotation};
use crate::Quality;
use crate::block::driver::{EncodeStep, GroupRow, LANES};
use crate::block::lanes::{
    BLOCK_OF_LANE, PerLane, Scored, channel_of, each, load_pixels, round, sum, vectorized,
};
use crate::block::line::{Cloud, Effort, Point, Start};
use crate::bptc::partition::Partition;
use crate::bptc::ranking::{COARSENESS, Ranking, line_error};
use crate::bptc::subset::members;

struct Plan {
    /// For each mode, how many of its best-ranked partitions or rotations to fit.
    tries: [usize; 8],
    effort: Effort,
}

impl Plan {
    fn of(quality: Quality) -> Self {
        const ONE_START: Effort = Effort { starts: &[Start(0.1, 0.1)], rounds: 0 };
        const FOUR_STARTS: Effort = Effort {
            starts: &[Start(0.2, 0.2), Start(-0.7, 0.2), Start(0.2, -0.7), Start(-0.4, -0.4)],
            rounds: 1,
        };
        match quality {
            Quality::Fastest | Quality::Fast => Self { tries: [0, 1, 0, 0, 0, 1, 1, 0], effort: ONE_START },
            Quality::Normal => Self { tries: [1; 8], effort: ONE_START },
            Quality::Best => Self { tries: [3, 4, 2, 3, 2, 2, 1, 3], effort: FOUR_STARTS },
        }
    }
}

impl EncodeStep<16> for Bc7 {
    type Sample = u8;

    #[inline(always)]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let mut search = Search::new(&load_pixels(simd, rows), Plan::of(quality));
        search.try_every_mode();
        for lane in 0..LANES {
            blocks[BLOCK_OF_LANE[lane]] = search.best.value.block(lane);
        }
    }
}

struct Search<S: Simd> {
    simd: S,
    plan: Plan,
    pixels: [Point<S, 4>; 16],
    /// The error of a mode that stores no alpha.
    alpha_error: f32x8<S>,
    best: Scored<S, Candidate<S>>,
}

impl<S: Simd> Search<S> {
    #[inline(always)]
    fn new(packed: &[u32x8<S>; 16], plan: Plan) -> Self {
        let pixels: [Point<S, 4>; 16] = each!(|pixel| each!(|channel| channel_of(packed[pixel], channel)));
        let alpha_error = sum!(16, |pixel| (255.0 - pixels[pixel][3]) * (255.0 - pixels[pixel][3]));
        Self { simd: alpha_error.simd, plan, pixels, alpha_error, best: one_color(&pixels) }
    }

    #[inline(always)]
    fn try_every_mode(&mut self) {
        if !self.best.error.simd_gt(0.0).any_true() {
            return;
        }
        let zero = f32x8::splat(self.simd, 0.0);
        let (pixels, whole) = (self.pixels, Cloud::whole(&self.pixels, zero));
        self.try_partition(&MODES[6], &pixels, u32x8::splat(self.simd, 0), zero);
        self.try_rotations(&whole);

        if self.alpha_error.simd_lt(self.best.error).any_true() {
            let colors: [Point<S, 3>; 16] = each!(|pixel| each!(|channel| pixels[pixel][channel]));
            let whole = Cloud::whole(&colors, zero);
            self.try_partitions(&[&MODES[1], &MODES[3]], &colors, &whole, self.alpha_error);
            self.try_partitions(&[&MODES[0], &MODES[2]], &colors, &whole, self.alpha_error);
        }
        // For opaque blocks, mode 3 can do all that mode 7 can.
        let opaque = self.alpha_error.simd_eq(0.0);
        if !opaque.all_true() {
            let handicap = opaque.select(self.best.error, zero);
            self.try_partitions(&[&MODES[7]], &pixels, &whole, handicap);
        }
    }

    /// Tries `modes` that have the same number of subsets. `lost` is added to their errors.
    #[inline(always)]
    fn try_partitions<const C: usize>(
        &mut self,
        modes: &[&Mode],
        pixels: &[Point<S, C>; 16],
        whole: &Cloud<S, C>,
        lost: f32x8<S>,
    ) {
        let used = modes.iter().filter(|mode| self.plan.tries[mode.number as usize] > 0);
        let Some(count) = used.map(|mode| 1 << mode.variant).max() else { return };
        let ranking = Ranking::of_partitions(whole, &Partition::all(modes[0].subsets)[..count]);
        for mode in modes {
            for place in 0..self.plan.tries[mode.number as usize] {
                self.try_partition(mode, pixels, ranking.get(place, 1 << mode.variant), lost);
            }
        }
    }

    #[inline(never)]
    fn try_partition<const C: usize>(
        &mut self,
        mode: &Mode,
        pixels: &[Point<S, C>; 16],
        partition: u32x8<S>,
        lost: f32x8<S>,
    ) {
        vectorized!(self.simd, {
            let odd_only = self.alpha_error.simd_eq(0.0) & mask32x8::splat(self.simd, mode.alpha > 0);
            let precision =
                Precision { endpoint: mode.color, parity: mode.parity, index: mode.index, odd_only };
            let mut value = Candidate::new(mode, partition);
            let mut error = lost;
            for subset in 0..mode.subsets {
                if !error.simd_lt(self.best.error).any_true() {
                    return;
                }
                let members = members(Partition::all(mode.subsets), partition, subset);
                let fitted =
                    fit(pixels, (mode.subsets > 1).then_some(&members), precision, &self.plan.effort);
                value.endpoints[subset] = fitted.value.endpoints;
                value.indices[0] = each!(|half| value.indices[0][half] | fitted.value.indices[half]);
                error += fitted.error;
            }
            self.best.keep_better(Scored { value, error });
        });
    }

    /// Tries modes 4 and 5, in which one channel has indices of its own.
    #[inline(always)]
    fn try_rotations(&mut self, whole: &Cloud<S, 4>) {
        let (scatter, mut ranking) = (whole.scatter(), Ranking::new(self.simd));
        for rotation in 0..4 {
            let channels = Rotation(rotation).channels();
            let joint: [_; 3] = each!(|row| each!(|column| scatter[channels[row]][channels[column]]));
            ranking.set(rotation, line_error(&joint) + scatter[channels[3]][channels[3]] * COARSENESS);
        }
        for place in 0..self.plan.tries[4].max(self.plan.tries[5]) {
            let rotation = ranking.get(place, 4);
            let rotated: [_; 3] = each!(|channel| rotation.simd_eq(channel as u32 + 1));
            let joint: [Point<S, 3>; 16] = each!(|pixel| {
                each!(|channel| rotated[channel].select(self.pixels[pixel][3], self.pixels[pixel][channel]))
            });
            let lone = each!(|pixel| {
                [sum!(4, |channel| self.pixels[pixel][channel]) - sum!(3, |channel| joint[pixel][channel])]
            });
            for (mode, swap) in [(&MODES[5], 0), (&MODES[4], 0), (&MODES[4], 4)] {
                if place < self.plan.tries[mode.number as usize] {
                    let mut bits = [mode.index, mode.second_index];
                    if Rotation(swap).swaps_indices() {
                        bits.reverse();
                    }
                    self.try_rotation(mode, rotation + swap as u32, bits, &joint, &lone);
                }
            }
        }
    }

    #[inline(always)]
    fn try_rotation(
        &mut self,
        mode: &Mode,
        variant: u32x8<S>,
        index_bits: [u32; 2],
        joint: &[Point<S, 3>; 16],
        lone: &[Point<S, 1>; 16],
    ) {
        let odd_only = mask32x8::splat(self.simd, false);
        let precision =
            Precision { endpoint: mode.color, parity: mode.parity, index: index_bits[0], odd_only };
        let joint = fit(joint, None, precision, &self.plan.effort);
        if !joint.error.simd_lt(self.best.error).any_true() {
            return;
        }
        let lone = fit(
            lone,
            None,
            Precision { endpoint: mode.alpha, index: index_bits[1], ..precision },
            &self.plan.effort,
        );
        let mut value = Candidate::new(mode, variant);
        value.endpoints[0] = each!(|end| joint.value.endpoints[end] | lone.value.endpoints[end] << 24);
        value.indices = [joint.value.indices, lone.value.indices];
        self.best.keep_better(Scored { value, error: joint.error + lone.error });
    }
}

/// The mean colour, exactly: index 1 of mode 5 reaches every byte that its endpoints skip.
#[inline(always)]
fn one_color<S: Simd>(pixels: &[Point<S, 4>; 16]) -> Scored<S, Candidate<S>> {
    let mean: [_; 4] = each!(|channel| round(sum!(16, |pixel| pixels[pixel][channel]) * (1.0 / 16.0)));
    let error = sum!(16, |pixel| sum!(4, |channel| {
        let error = pixels[pixel][channel] - mean[channel];
        error * error
    }));
    let simd = error.simd;
    let pairs: [_; 3] = each!(|channel| {
        // Seven bits decode to the even bytes below 128, and the odd ones above it.
        let byte = mean[channel];
        let skipped = round(byte * 0.5).simd_eq(byte * 0.5) ^ byte.simd_lt(128.0);
        let around = PerLane::choose(byte.simd_eq(128.0), [byte + 1.0, byte - 2.0], [byte - 1.0, byte + 1.0]);
        let around = PerLane::choose(byte.simd_eq(127.0), [byte - 1.0, byte + 2.0], around);
        PerLane::choose(skipped, around, [byte; 2])
    });
    let mut value = Candidate::new(&MODES[5], u32x8::splat(simd, 0));
    value.endpoints[0] = each!(|end| to_bytes(&[pairs[0][end], pairs[1][end], pairs[2][end], mean[3]]));
    value.indices[0] = [u32x8::splat(simd, 0x1111_1111); 2];
    Scored { value, error }
}
