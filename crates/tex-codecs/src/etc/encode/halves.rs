//! The individual and differential modes: each half of a block has a base colour and a table.
//!
//! Every table is tried from a few starts, with one round of choosing selectors and fitting the
//! base. The tables that do best seed further rounds, for each precision that the base may have.

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*};

use super::Best;
use super::base::{self, Base, Bounds, Levels};
use super::pixels::{Choice, Cluster, Pixels, Region, Rgb, WHOLE, brighten};
use crate::Quality;
use crate::block::lanes::{each, round, to_float};
use crate::etc::Modes;
use crate::etc::layout::*;

/// The halves of a block, without and with [`FLIP`].
const HALVES: [[Region; 2]; 2] = [
    [&[0, 1, 2, 3, 4, 5, 6, 7], &[8, 9, 10, 11, 12, 13, 14, 15]],
    [&[0, 1, 4, 5, 8, 9, 12, 13], &[2, 3, 6, 7, 10, 11, 14, 15]],
];
const MOST_SEEDS: usize = 8;

struct Effort {
    /// First guesses at the base's distance from the mean, as shares of the table's large step.
    starts: &'static [f32],
    /// How many of the ranked tables are fitted.
    seeds: usize,
    rounds: usize,
    /// Where two bases lie too far apart, the quarters of the excess that the first one gives up.
    concessions: &'static [i32],
}

impl Effort {
    fn of(quality: Quality) -> &'static Self {
        match quality {
            Quality::Fast => &Self { starts: &[0.0], seeds: 1, rounds: 1, concessions: &[2] },
            Quality::Normal => &Self { starts: &[0.0, -0.55, 0.55], seeds: 2, rounds: 1, concessions: &[2] },
            Quality::Best => {
                &Self { starts: &[0.0, -0.35, 0.35, -0.8, 0.8], seeds: 2, rounds: 2, concessions: &[1, 3] }
            }
        }
    }
}

/// What selectors 0 to 3 add. A block with transparent pixels has no small step.
#[inline(always)]
fn steps<S: Simd>(pixels: &Pixels<S>, table: i32x8<S>) -> [f32x8<S>; 4] {
    let both = look_up(MODIFIERS.as_flattened(), table * 0x0202 + 0x0100);
    let (small, large) = (to_float(both & 255 & pixels.opaque.to_vector()), to_float((both >> 8) & 255));
    [small, large, -small, -large]
}

#[inline(always)]
fn choose<S: Simd>(pixels: &Pixels<S>, region: Region, base: Rgb<S>, steps: [f32x8<S>; 4]) -> Choice<S> {
    pixels.choose(region, each!(|entry| brighten(base, steps[entry])))
}

/// A half as it is stored.
#[derive(Clone, Copy)]
struct Fit<S: Simd> {
    levels: Levels<S>,
    table: i32x8<S>,
    choice: Choice<S>,
}

impl<S: Simd> Fit<S> {
    #[inline(always)]
    fn none(simd: S) -> Self {
        let zero = i32x8::splat(simd, 0);
        let choice = Choice { error: f32x8::splat(simd, f32::INFINITY), selectors: zero };
        Self { levels: [zero; 3], table: zero, choice }
    }

    #[inline(always)]
    fn select(mask: mask32x8<S>, yes: Self, no: Self) -> Self {
        let error = mask.select(yes.choice.error, no.choice.error);
        let choice = Choice { error, selectors: mask.select(yes.choice.selectors, no.choice.selectors) };
        Self {
            levels: base::select(mask, yes.levels, no.levels),
            table: mask.select(yes.table, no.table),
            choice,
        }
    }
}

/// A table, and the pixels that each of its selectors is likely to get.
#[derive(Clone, Copy)]
struct Seed<S: Simd> {
    table: i32x8<S>,
    clusters: [Cluster<S>; 4],
}

struct Half<'a, S: Simd> {
    pixels: &'a Pixels<S>,
    region: Region,
    effort: &'a Effort,
    seeds: [Seed<S>; MOST_SEEDS],
}

impl<'a, S: Simd> Half<'a, S> {
    #[inline(always)]
    fn new(pixels: &'a Pixels<S>, region: Region, effort: &'a Effort) -> Self {
        let blank = Seed { table: i32x8::splat(pixels.simd, 0), clusters: [Cluster::empty(pixels.simd); 4] };
        Self { pixels, region, effort, seeds: [blank; MOST_SEEDS] }
    }

    #[inline(always)]
    fn find_seeds(&mut self) {
        let Self { pixels, region, effort, .. } = *self;
        let (mean, bounds) = (pixels.total(region).mean(), Bounds::all(pixels.simd, 5));
        let mut ranking = [Fit::none(pixels.simd); MOST_SEEDS];
        for table in 0..MODIFIERS.len() as i32 {
            let table = i32x8::splat(pixels.simd, table);
            let (steps, mut entry) = (steps(pixels, table), Fit::none(pixels.simd));
            for &start in effort.starts {
                let base = brighten(mean, steps[1] * start);
                let selectors =
                    choose(pixels, region, each!(|channel| round(base[channel])), steps).selectors;
                let Base { levels, cost } = base::fit(pixels.clusters(region, selectors), steps, &bounds);
                let trial = Fit { levels, table, choice: Choice { error: cost, selectors } };
                entry = Fit::select(cost.simd_lt(entry.choice.error), trial, entry);
            }
            for place in &mut ranking[..effort.seeds] {
                let better = entry.choice.error.simd_lt(place.choice.error);
                (*place, entry) = (Fit::select(better, entry, *place), Fit::select(better, *place, entry));
            }
        }
        for (seed, ranked) in self.seeds.iter_mut().zip(&ranking[..effort.seeds]) {
            *seed = Seed { table: ranked.table, clusters: pixels.clusters(region, ranked.choice.selectors) };
        }
    }

    #[inline(never)]
    fn fit(&self, bounds: &Bounds<S>) -> Fit<S> {
        let Self { pixels, region, effort, .. } = *self;
        pixels.simd.vectorize(
            #[inline(always)]
            || {
                let mut best = Fit::none(pixels.simd);
                for &Seed { table, mut clusters } in &self.seeds[..effort.seeds] {
                    let steps = steps(pixels, table);
                    for round in 1..=effort.rounds {
                        let levels = base::fit(clusters, steps, bounds).levels;
                        let choice = choose(pixels, region, base::expand(levels, bounds.bits), steps);
                        let better = choice.error.simd_lt(best.choice.error);
                        best = Fit::select(better, Fit { levels, table, choice }, best);
                        if round < effort.rounds {
                            clusters = pixels.clusters(region, choice.selectors);
                        }
                    }
                }
                best
            },
        )
    }
}

#[inline(always)]
pub(super) fn search<S: Simd>(pixels: &Pixels<S>, quality: Quality, modes: Modes, best: &mut Best<S>) {
    let (simd, effort) = (pixels.simd, Effort::of(quality));
    if pixels.solid.any_true() {
        search_solid(pixels, modes, best);
    }
    if pixels.solid.all_true() {
        return;
    }
    let mut halves = [Half::new(pixels, WHOLE, effort), Half::new(pixels, WHOLE, effort)];
    for (flip, regions) in HALVES.into_iter().enumerate() {
        for (half, region) in halves.iter_mut().zip(regions) {
            half.region = region;
            half.find_seeds();
        }
        if modes != Modes::PunchThrough {
            offer(best, !pixels.solid, each!(|at| halves[at].fit(&Bounds::all(simd, 4))), 4, flip);
        }
        let free: [Fit<S>; 2] = each!(|at| halves[at].fit(&Bounds::all(simd, 5)));
        let excess: Levels<S> = each!(|channel| {
            let difference = free[1].levels[channel] - free[0].levels[channel];
            difference - difference.max(-4).min(3)
        });
        let in_reach = (excess[0] | excess[1] | excess[2]).simd_eq(0);
        offer(best, !pixels.solid & in_reach, free, 5, flip);
        let promising = !pixels.solid & (free[0].choice.error + free[1].choice.error).simd_lt(best.error);
        if promising.any_true() {
            for &quarters in effort.concessions {
                let anchor =
                    each!(|channel| free[0].levels[channel] + ((excess[channel] * quarters + 2) >> 2));
                let second = halves[1].fit(&Bounds::around(anchor, 4, 3));
                offer(
                    best,
                    promising,
                    [halves[0].fit(&Bounds::around(second.levels, 3, 4)), second],
                    5,
                    flip,
                );
            }
        }
    }
}

/// Tries every table and selector on blocks of one colour. Equal channels stay equal.
#[inline(always)]
fn search_solid<S: Simd>(pixels: &Pixels<S>, modes: Modes, best: &mut Best<S>) {
    let (simd, total) = (pixels.simd, pixels.total(WHOLE));
    for bits in if modes == Modes::PunchThrough { 5..6 } else { 4..6 } {
        let zero = i32x8::splat(simd, 0);
        let (mut least, mut levels, mut table) = (f32x8::splat(simd, f32::INFINITY), [zero; 3], zero);
        for candidate in 0..MODIFIERS.len() as i32 {
            for step in steps(pixels, zero + candidate) {
                let base = base::fit([total], [step], &Bounds::all(simd, bits));
                let better = base.cost.simd_lt(least);
                least = least.min(base.cost);
                (levels, table) =
                    (base::select(better, base.levels, levels), better.select(zero + candidate, table));
            }
        }
        let choice = choose(pixels, WHOLE, base::expand(levels, bits), steps(pixels, table));
        let rest = Choice { error: f32x8::splat(simd, 0.0), selectors: zero };
        offer(
            best,
            pixels.solid,
            [Fit { levels, table, choice }, Fit { levels, table, choice: rest }],
            bits,
            0,
        );
    }
}

/// Offers two halves whose bases have four `bits` each, or five and lie within reach of each other.
#[inline(always)]
fn offer<S: Simd>(
    best: &mut Best<S>,
    allowed: mask32x8<S>,
    [first, second]: [Fit<S>; 2],
    bits: u32,
    flip: usize,
) {
    let zero = i32x8::splat(first.table.simd, 0);
    let mut words = Words { high: zero, low: first.choice.selectors | second.choice.selectors };
    for channel in 0..3 {
        let (first, second) = (first.levels[channel], second.levels[channel]);
        let byte = if bits == 4 { (first << 4) | second } else { (first << 3) | ((second - first) & 7) };
        words.high |= byte << (24 - 8 * channel as u32);
    }
    TABLES[0].set(&mut words, first.table);
    TABLES[1].set(&mut words, second.table);
    DIFFERENTIAL.set(&mut words, zero + i32::from(bits == 5));
    FLIP.set(&mut words, zero + flip as i32);
    best.offer(allowed, first.choice.error + second.choice.error, words);
}
