//! Encodes opaque ETC colour in one pass, on 16-bit integers.
//!
//! Each half's base colour is its rounded mean. A modifier moves all three channels alike, so a pixel
//! then matters only by its brightness relative to the base, and every table is scored against that.
//! ETC2 also tries a plane, and the T mode at edges.
//!
//! Clamping is ignored. Errors here leave out the pixels' own squares, which all modes share.

use fearless_simd::{Simd, f32x8, i16x16, i32x8, prelude::*};

use super::base::{self, Levels};
use super::halves::base_words;
use super::pairs::{bits_of_pair, selector_word, total};
use super::pixels::Packed;
use super::{Best, planar, quick_t};
use crate::block::lanes::{each, for_both_halves, pairs_of, sum, to_float, to_int, vectorized};
use crate::etc::Modes;
use crate::etc::layout::{MODIFIERS, TABLES, Words, look_up, widen};

/// The pairs of pixels in each half, without and with a flip. Pair `2x + n` has rows `2n` and `2n + 1` of column `x`.
const HALVES: [[[usize; 4]; 2]; 2] = [[[0, 1, 2, 3], [4, 5, 6, 7]], [[0, 2, 4, 6], [1, 3, 5, 7]]];

#[inline(never)]
pub(super) fn color<S: Simd>(simd: S, packed: &Packed<S>, modes: Modes) -> Words<S> {
    vectorized!(simd, {
        let pairs = pairs_of(packed);
        let brightness: [_; 8] = each!(|pair| pairs[pair][0] + pairs[pair][1] + pairs[pair][2]);
        let (mut best, every_lane) = (Best::none(simd), i32x8::splat(simd, 0).simd_eq(0));
        for flip in 0..2 {
            let halves = &HALVES[flip];
            let totals: [[_; 3]; 2] =
                each!(|half| each!(|channel| total(sum!(4, |at| pairs[halves[half][at] % 8][channel]))));
            let rounded = |bits: u32| ((1 << bits) - 1) as f32 / (8.0 * 255.0);
            let [coarse, fine]: [[Levels<S>; 2]; 2] = each!(|more| each!(|half| each!(|channel| to_int(
                totals[half][channel] * rounded(4 + more as u32) + 0.5
            ))));
            let beyond_reach = sum!(3, |channel| ((fine[1][channel] - fine[0][channel] + 4) & !7).abs());
            let is_differential = beyond_reach.simd_eq(0);
            let (individual, differential) = (base_words(coarse, 4, flip), base_words(fine, 5, flip));
            let mut words =
                Words { high: is_differential.select(differential.high, individual.high), ..individual };
            let mut error = f32x8::splat(simd, 0.0);
            for half in 0..2 {
                let base = base::select(
                    is_differential,
                    each!(|at| widen(fine[half][at], 5)),
                    each!(|at| widen(coarse[half][at], 4)),
                );
                let base: [_; 3] = each!(|channel| to_float(base[channel]));
                error +=
                    sum!(3, |channel| base[channel] * (base[channel] * 8.0 - totals[half][channel] * 2.0));
                let level = for_both_halves(base[0] + base[1] + base[2]);
                let offsets: [_; 4] = each!(|at| brightness[halves[half][at] % 8] - level);
                let (table, change) = best_table(&offsets);
                error += change;
                TABLES[half].set(&mut words, table);
                words.low |= selectors(&offsets, &halves[half], table, level);
            }
            best.offer(every_lane, error, words);
        }
        if modes == Modes::Etc2 {
            let sums = each!(|channel| {
                let weighted = |weights: [i16; 2]| i16x16::from_fn(simd, |at| weights[at % 2]);
                let columns: [_; 4] = each!(|x| pairs[2 * x][channel] + pairs[2 * x + 1][channel]);
                let [upper, lower]: [_; 2] = each!(|rows| sum!(4, |x| pairs[2 * x + rows][channel]));
                let across = total((columns[3] - columns[0]) * 3 + (columns[2] - columns[1]));
                let down = upper.pairwise_dot_product(weighted([-3, -1]))
                    + lower.pairwise_dot_product(weighted([1, 3]));
                [total(upper + lower), across * 0.5, to_float(down) * 0.5]
            });
            let (words, error) = planar::from_sums(&sums);
            best.offer(every_lane, error, words);
            quick_t::offer(&pairs, &brightness, each!(|channel| sums[channel][0]), &mut best);
        }
        best.words
    })
}

/// The table that suits these `offsets` in the sum of the channels, and how it changes the base's error.
#[cfg_attr(optimized, inline(always))]
fn best_table<S: Simd>(offsets: &[i16x16<S>; 4]) -> (i32x8<S>, f32x8<S>) {
    // Doubling keeps the point between a table's two steps whole.
    let distances: [_; 4] = each!(|at| offsets[at].abs() << 1);
    let mut least = i32x8::splat(offsets[0].simd, i32::MAX);
    for (table, [small, large]) in (0..).zip(MODIFIERS) {
        let (middle, reach) = (3 * (i16::from(large) + i16::from(small)), 3 * i16::from(large - small));
        let squares = sum!(4, |at| {
            let miss = (distances[at] - middle).abs() - reach;
            miss.pairwise_dot_product(miss)
        });
        least = least.min((squares << 3) | table);
    }
    let before = sum!(4, |at| distances[at].pairwise_dot_product(distances[at]));
    (least & 7, to_float((least >> 3) - before) * (1.0 / 12.0))
}

/// The selectors of a half's `pairs`, in their places in the low word. `level` is the base's brightness.
#[cfg_attr(optimized, inline(always))]
fn selectors<S: Simd>(
    offsets: &[i16x16<S>; 4],
    pairs: &[usize; 4],
    table: i32x8<S>,
    level: i16x16<S>,
) -> i32x8<S> {
    let steps = look_up(MODIFIERS.as_flattened(), table * 0x0202 + 0x0100);
    let middle = for_both_halves(to_float((steps & 255) + ((steps >> 8) & 255)) * 1.5);
    // A pixel that equals a dark base steps down, so that black clamps back to black, as white does to white.
    let least_upward = -level.simd_lt(384).to_vector();
    let [mut large, mut down] = [i16x16::splat(table.simd, 0); 2];
    for (&offset, pair) in offsets.iter().zip(pairs) {
        let bits = bits_of_pair(table.simd, *pair);
        large |= offset.abs().simd_gt(middle).to_vector() & bits;
        down |= offset.simd_lt(least_upward).to_vector() & bits;
    }
    selector_word(large, down)
}
