//! Finds the base colour and the table of eight pixels.
//!
//! A *round* sorts the pixels into clusters by the nearest entry, and fits the base to those. Each
//! table that suits the pixels' spread gets a round from a few starts. The best results seed
//! further rounds, for each set of levels that the base may have.

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*};

use super::base::{self, Bounds, Levels, Rounding};
use super::pixels::{Cluster, Pixels, Region, Rgb, brighten};
use crate::Quality;
use crate::block::lanes::{PerLane, Scored, each, round, sum, to_float, vectorized};
use crate::block::line::only;
use crate::etc::layout::{MODIFIERS, look_up};

const MOST_SEEDS: usize = 2;

pub(super) struct Effort {
    /// First guesses at the base's distance from the mean, as shares of the table's large step.
    starts: &'static [f32],
    seeds: usize,
    /// The rounds for each seed.
    rounds: usize,
    /// A half whose channels stay this close to their means also tries [`one_selector`].
    smooth_spread: f32,
    /// Where two bases lie too far apart, the quarters of the excess that the first one gives up.
    pub concessions: &'static [i32],
}

impl Effort {
    pub fn of(quality: Quality) -> &'static Self {
        match quality {
            Quality::Fastest | Quality::Fast => {
                &Self { starts: &[0.0], seeds: 1, rounds: 1, smooth_spread: -1.0, concessions: &[2] }
            }
            Quality::Normal => &Self {
                starts: &[0.0, -0.45, 0.45],
                seeds: 1,
                rounds: 2,
                smooth_spread: 2.0,
                concessions: &[2],
            },
            Quality::Best => &Self {
                starts: &[0.0, -0.3, 0.3, -0.65, 0.65],
                seeds: 2,
                rounds: 2,
                smooth_spread: 4.0,
                concessions: &[1, 3],
            },
        }
    }
}

/// What a table adds, in ascending order. A block with transparent pixels has no small step.
#[cfg_attr(optimized, inline(always))]
pub(super) fn steps<S: Simd>(pixels: &Pixels<S>, table: i32x8<S>) -> [f32x8<S>; 4] {
    let both = look_up(MODIFIERS.as_flattened(), table * 0x0202 + 0x0100);
    let (small, large) = (to_float(both & 255 & pixels.opaque.to_vector()), to_float((both >> 8) & 255));
    [-large, -small, small, large]
}

/// A half as it is stored, less its selectors.
#[derive(Clone, Copy)]
pub(super) struct Fit<S: Simd> {
    pub levels: Levels<S>,
    pub table: i32x8<S>,
}

impl<S: Simd> Fit<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn none(simd: S) -> Scored<S, Self> {
        Scored::worst(simd, Self { levels: [i32x8::splat(simd, 0); 3], table: i32x8::splat(simd, 0) })
    }
}

impl<S: Simd> PerLane<S> for Fit<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            levels: base::select(mask, chosen.levels, other.levels),
            table: mask.select(chosen.table, other.table),
        }
    }
}

/// The best fit that gives all the pixels of `total` one colour. With a base, the 32 steps of all tables
/// reach far more colours than the small steps do alone, which keeps smooth ramps from turning into blocks.
#[inline(never)]
fn one_selector<S: Simd>(pixels: &Pixels<S>, total: &Cluster<S>, bounds: &Bounds<S>) -> Scored<S, Fit<S>> {
    vectorized!(pixels.simd, {
        let (mean, mut least) = (total.mean(), i32x8::splat(pixels.simd, i32::MAX));
        for (number, &size) in (0..).zip(MODIFIERS.as_flattened()) {
            let size = if number % 2 == 0 {
                only(pixels.opaque, f32x8::splat(pixels.simd, size.into()))
            } else {
                f32x8::splat(pixels.simd, size.into())
            };
            for (sign, step) in [(0, size), (1, -size)] {
                let error = sum!(3, |channel| {
                    let miss =
                        (bounds.nearest_value(channel, mean[channel] - step) + step).max(0.0).min(255.0)
                            - mean[channel];
                    miss * miss
                });
                // Positive floats are in the order of their bits.
                least = least.min((error.bitcast::<i32x8<S>>() & !31) | (number << 1 | sign));
            }
        }
        let table = (least >> 2) & 7;
        let [.., small, large] = steps(pixels, table);
        let size = (least & 2).simd_eq(0).select(small, large);
        let base = base::fit([*total], [(least & 1).simd_eq(0).select(size, -size)], bounds, Rounding::Exact);
        Scored { value: Fit { levels: base.levels, table }, error: base.cost }
    })
}

/// A table, and the clusters that it had around its best five-bit base.
#[derive(Clone, Copy)]
struct Seed<S: Simd> {
    table: i32x8<S>,
    clusters: [Cluster<S>; 4],
}

pub(super) struct Half<'a, S: Simd> {
    pixels: &'a Pixels<S>,
    region: Region,
    effort: &'a Effort,
    total: Cluster<S>,
    /// The farthest that a channel of a pixel lies from its mean.
    spread: f32x8<S>,
    seeds: [Seed<S>; MOST_SEEDS],
}

impl<'a, S: Simd> Half<'a, S> {
    #[inline(never)]
    pub fn new(pixels: &'a Pixels<S>, region: Region, effort: &'a Effort) -> Self {
        vectorized!(pixels.simd, {
            let total = pixels.total(region);
            let seeds = [Seed { table: i32x8::splat(pixels.simd, 0), clusters: [total; 4] }; MOST_SEEDS];
            let mut half =
                Self { pixels, region, effort, total, spread: spread(pixels, region, total.mean()), seeds };
            for (at, ranked) in half.rank_tables()[..effort.seeds].iter().enumerate() {
                let Fit { levels, table } = ranked.value;
                half.seeds[at] =
                    Seed { table, clusters: half.clusters(base::expand(levels, 5), steps(pixels, table)) };
            }
            half
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn clusters(&self, base: Rgb<S>, steps: [f32x8<S>; 4]) -> [Cluster<S>; 4] {
        self.pixels.clusters_along(self.region, &self.total, each!(|entry| brighten(base, steps[entry])))
    }

    #[cfg_attr(optimized, inline(always))]
    fn rank_tables(&self) -> [Scored<S, Fit<S>>; MOST_SEEDS] {
        let Self { pixels, effort, .. } = *self;
        let (mean, bounds) = (self.total.mean(), Bounds::all(pixels.simd, 5));
        // Clamping lets a step be of use well beyond the pixels' spread.
        let longest_step = self.spread * 2.5 + 17.0;
        let mut ranking = [Fit::none(pixels.simd); MOST_SEEDS];
        for table in 0..MODIFIERS.len() as i32 {
            let table = i32x8::splat(pixels.simd, table);
            let (steps @ [.., large], mut entry) = (steps(pixels, table), Fit::none(pixels.simd));
            let suits = large.simd_le(longest_step);
            if !suits.any_true() {
                break;
            }
            for &start in effort.starts {
                let base = brighten(each!(|channel| round(mean[channel])), round(large * start));
                let base = base::fit(self.clusters(base, steps), steps, &bounds, Rounding::Quick);
                entry.keep_better(Scored { value: Fit { levels: base.levels, table }, error: base.cost });
            }
            for place in &mut ranking[..effort.seeds] {
                let better = suits & entry.error.simd_lt(place.error);
                [*place, entry] = each!(|at| {
                    let (chosen, other) = [(entry, *place), (*place, entry)][at];
                    Scored {
                        value: Fit::choose(better, chosen.value, other.value),
                        error: better.select(chosen.error, other.error),
                    }
                });
            }
        }
        ranking
    }

    /// The best fit whose base lies within `bounds`.
    #[inline(never)]
    pub fn fit(&self, bounds: &Bounds<S>) -> Fit<S> {
        let Self { pixels, effort, .. } = *self;
        vectorized!(pixels.simd, {
            let mut best = Fit::none(pixels.simd);
            for &Seed { table, mut clusters } in &self.seeds[..effort.seeds] {
                let steps = steps(pixels, table);
                for round in 1..=effort.rounds {
                    let base = base::fit(clusters, steps, bounds, Rounding::Exact);
                    best.keep_better(Scored { value: Fit { levels: base.levels, table }, error: base.cost });
                    if round < effort.rounds {
                        clusters = self.clusters(base::expand(base.levels, bounds.bits), steps);
                    }
                }
            }
            let is_smooth = self.spread.simd_le(effort.smooth_spread);
            if is_smooth.any_true() {
                best.keep_better_where(is_smooth, one_selector(pixels, &self.total, bounds));
            }
            best.value
        })
    }
}

#[cfg_attr(optimized, inline(always))]
fn spread<S: Simd>(pixels: &Pixels<S>, region: Region, mean: Rgb<S>) -> f32x8<S> {
    let mut spread = f32x8::splat(pixels.simd, 0.0);
    for &at in region {
        let offset: Rgb<S> = each!(|channel| (pixels.colors[at][channel] - mean[channel]).abs());
        spread = spread.max(offset[0].max(offset[1]).max(offset[2]) * pixels.weights[at]);
    }
    spread
}
