//! The individual and differential modes: each half of a block has a base colour and a table.

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*};

use super::Best;
use super::base::{self, Bounds, Levels, Rounding};
use super::half::{Effort, Fit, Half, steps};
use super::pixels::{Pixels, Region, WHOLE, brighten};
use crate::Quality;
use crate::block::lanes::{Scored, each, vectorized};
use crate::etc::Modes;
use crate::etc::layout::*;

/// The halves of a block, without and with [`FLIP`].
const HALVES: [[Region; 2]; 2] = [
    [&[0, 1, 2, 3, 4, 5, 6, 7], &[8, 9, 10, 11, 12, 13, 14, 15]],
    [&[0, 1, 4, 5, 8, 9, 12, 13], &[2, 3, 6, 7, 10, 11, 14, 15]],
];

#[cfg_attr(optimized, inline(always))]
pub(super) fn search<S: Simd>(pixels: &Pixels<S>, quality: Quality, modes: Modes, best: &mut Best<S>) {
    let (simd, effort) = (pixels.simd, Effort::of(quality));
    if pixels.solid.any_true() {
        search_solid(pixels, modes, best);
    }
    if pixels.solid.all_true() {
        return;
    }
    for (flip, regions) in HALVES.into_iter().enumerate() {
        let halves = [Half::new(pixels, regions[0], effort), Half::new(pixels, regions[1], effort)];
        if modes != Modes::PunchThrough {
            let fits = each!(|at| halves[at].fit(&Bounds::all(simd, 4)));
            offer(pixels, fits, 4, flip, !pixels.solid, best);
        }
        let free: [Fit<S>; 2] = each!(|at| halves[at].fit(&Bounds::all(simd, 5)));
        let excess: Levels<S> = each!(|channel| {
            let difference = free[1].levels[channel] - free[0].levels[channel];
            difference - difference.max(-4).min(3)
        });
        let in_reach = (excess[0] | excess[1] | excess[2]).simd_eq(0);
        let free_error = offer(pixels, free, 5, flip, !pixels.solid & in_reach, best);
        let promising = !pixels.solid & free_error.simd_lt(best.error);
        if promising.any_true() {
            for &quarters in effort.concessions {
                let anchor =
                    each!(|channel| free[0].levels[channel] + ((excess[channel] * quarters + 2) >> 2));
                let second = halves[1].fit(&Bounds::around(anchor, 4, 3));
                let first = halves[0].fit(&Bounds::around(second.levels, 3, 4));
                offer(pixels, [first, second], 5, flip, promising, best);
            }
        }
    }
}

/// Tries every table and selector on blocks of one colour. Equal channels stay equal.
#[cfg_attr(optimized, inline(always))]
fn search_solid<S: Simd>(pixels: &Pixels<S>, modes: Modes, best: &mut Best<S>) {
    let (simd, total) = (pixels.simd, pixels.total(WHOLE));
    for bits in if modes == Modes::PunchThrough { 5..6 } else { 4..6 } {
        let mut nearest = Fit::none(simd);
        for table in 0..MODIFIERS.len() as i32 {
            let table = i32x8::splat(simd, table);
            for step in steps(pixels, table) {
                let base = base::fit([total], [step], &Bounds::all(simd, bits), Rounding::Exact);
                nearest.keep_better(Scored { value: Fit { levels: base.levels, table }, error: base.cost });
            }
        }
        offer(pixels, [nearest.value; 2], bits, 0, pixels.solid, best);
    }
}

/// Offers two halves whose bases have four `bits` each, or five and lie within reach of each other
/// in the `allowed` lanes. Returns their error.
#[inline(never)]
fn offer<S: Simd>(
    pixels: &Pixels<S>,
    fits: [Fit<S>; 2],
    bits: u32,
    flip: usize,
    allowed: mask32x8<S>,
    best: &mut Best<S>,
) -> f32x8<S> {
    vectorized!(pixels.simd, {
        let (mut words, mut error) =
            (base_words([fits[0].levels, fits[1].levels], bits, flip), f32x8::splat(pixels.simd, 0.0));
        for (half, fit) in fits.iter().enumerate() {
            let (base, [least, less, more, most]) =
                (base::expand(fit.levels, bits), steps(pixels, fit.table));
            let choice =
                pixels.choose(HALVES[flip][half], each!(|at| brighten(base, [more, most, less, least][at])));
            error += choice.error;
            words.low |= choice.selectors;
            TABLES[half].set(&mut words, fit.table);
        }
        best.offer(allowed, error, words);
        error
    })
}

/// A block with the halves' bases of four or five `bits`, and as yet no tables or selectors.
#[cfg_attr(optimized, inline(always))]
pub(super) fn base_words<S: Simd>([first, second]: [Levels<S>; 2], bits: u32, flip: usize) -> Words<S> {
    let simd = first[0].simd;
    let mut words = Words::zero(simd);
    for channel in 0..3 {
        let (first, second) = (first[channel], second[channel]);
        let byte = if bits == 4 { (first << 4) | second } else { (first << 3) | ((second - first) & 7) };
        words.high |= byte << (24 - 8 * channel as u32);
    }
    DIFFERENTIAL.set(&mut words, i32x8::splat(simd, i32::from(bits == 5)));
    FLIP.set(&mut words, i32x8::splat(simd, flip as i32));
    words
}
