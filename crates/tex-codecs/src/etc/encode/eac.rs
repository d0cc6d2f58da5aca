//! EAC: one channel as a base, a multiplier and one of sixteen tables.
//!
//! Each table is stretched to span the values, and tried at a few multipliers and bases around that.

use fearless_simd::{Simd, f32x8, i32x8, prelude::*};

use crate::Quality;
use crate::block::lanes::{each, round, to_int, vectorized};
use crate::etc::eleven_bit::Depth;
use crate::etc::layout::*;

/// What the stored base and multiplier stand for.
#[derive(Clone, Copy)]
pub(in crate::etc) struct Scale {
    /// The worth of one step of either.
    unit: f32,
    /// The value of base 0.
    origin: f32,
    bases: (f32, f32),
    least_multiplier: f32,
    values: (f32, f32),
}

impl Scale {
    /// Eight-bit alpha, where the specification forbids encoders a multiplier of zero.
    pub const BYTE: Self =
        Self { unit: 1.0, origin: 0.0, bases: (0.0, 255.0), least_multiplier: 1.0, values: (0.0, 255.0) };

    pub const fn eleven_bits(depth: Depth) -> Self {
        let (origin, bases) = match depth {
            Depth::Unsigned => (4.0, (0.0, 255.0)),
            Depth::Signed => (0.0, (-127.0, 127.0)),
        };
        let (lowest, highest) = depth.range();
        Self { unit: 8.0, origin, bases, least_multiplier: 0.0, values: (lowest as f32, highest as f32) }
    }

    /// A multiplier of zero stands for the finest steps.
    #[cfg_attr(optimized, inline(always))]
    fn factor<S: Simd>(&self, multiplier: f32x8<S>) -> f32x8<S> {
        (multiplier * self.unit).max(1.0)
    }

    #[cfg_attr(optimized, inline(always))]
    fn palette<S: Simd>(
        &self,
        base: f32x8<S>,
        multiplier: f32x8<S>,
        modifiers: [f32x8<S>; 8],
    ) -> [f32x8<S>; 8] {
        let (center, factor) = (base * self.unit + self.origin, self.factor(multiplier));
        each!(|selector| (center + factor * modifiers[selector]).max(self.values.0).min(self.values.1))
    }
}

/// The table that has every small step, zero among them.
const FINE_TABLE: usize = 13;

/// A block of one byte throughout.
#[cfg_attr(optimized, inline(always))]
pub(super) fn constant<S: Simd>(byte: i32x8<S>) -> Words<S> {
    /// Selector 4 for every pixel, which adds nothing.
    const SELECTORS: u64 = 0o4444_4444_4444_4444;
    let splat = |value: u64| i32x8::splat(byte.simd, value as i32);
    let mut words = Words { high: splat(SELECTORS >> 32), low: splat(SELECTORS) };
    EAC_BASE.set(&mut words, byte);
    EAC_MULTIPLIER.set(&mut words, splat(1));
    EAC_TABLE.set(&mut words, splat(FINE_TABLE as u64));
    words
}

/// Encodes whole `values`, given column by column.
#[inline(never)]
pub(in crate::etc) fn search<S: Simd>(
    simd: S,
    quality: Quality,
    values: &[f32x8<S>; 16],
    scale: Scale,
) -> Words<S> {
    vectorized!(simd, {
        // What is added to the multiplier and the base with which a table just spans the values.
        let (stretches, shifts): (&[f32], &[f32]) = match quality {
            Quality::Fastest | Quality::Fast => (&[0.2], &[0.0]),
            Quality::Normal => (&[-0.4, 0.6], &[0.0, -1.0, 1.0]),
            Quality::Best => (&[-0.4, 0.6, -1.4, 1.6], &[0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0]),
        };
        let (mut lowest, mut highest) = (values[0], values[0]);
        for &value in values {
            (lowest, highest) = (lowest.min(value), highest.max(value));
        }
        let zero = f32x8::splat(simd, 0.0);
        let (mut least, mut best) = (zero + f32::INFINITY, [zero; 3]);
        // The fine table often ends the search. The two after it have evenly spaced steps.
        let tables = if quality == Quality::Fastest { 3 } else { EAC_STEPS.len() };
        for table in (FINE_TABLE..EAC_STEPS.len()).chain(0..FINE_TABLE).take(tables) {
            let modifiers: [_; 8] = each!(|selector| zero + eac_modifier(table, selector) as f32);
            let spanning = (highest - lowest) / ((modifiers[7] - modifiers[3]) * scale.unit);
            for &stretch in stretches {
                let multiplier = round(spanning + stretch).max(scale.least_multiplier).min(15.0);
                // The middle of every table lies half a step under the base.
                let center =
                    ((lowest + highest + scale.factor(multiplier)) * 0.5 - scale.origin) / scale.unit;
                for &shift in shifts {
                    let base = round(center + (multiplier * 0.5).max(1.0) * shift);
                    let base = base.max(scale.bases.0).min(scale.bases.1);
                    let error = error_of(values, scale.palette(base, multiplier, modifiers));
                    let (better, trial) = (error.simd_lt(least), [base, multiplier, zero + table as f32]);
                    best = each!(|at| better.select(trial[at], best[at]));
                    least = least.min(error);
                }
            }
            if least.simd_eq(0.0).all_true() {
                break;
            }
        }
        pack(values, best, &scale)
    })
}

#[cfg_attr(optimized, inline(always))]
fn error_of<S: Simd>(values: &[f32x8<S>; 16], palette: [f32x8<S>; 8]) -> f32x8<S> {
    let mut error = f32x8::splat(values[0].simd, 0.0);
    for &value in values {
        let pairs: [_; 4] = each!(|at| (value - palette[at]).abs().min((value - palette[at + 4]).abs()));
        let miss = pairs[0].min(pairs[1]).min(pairs[2].min(pairs[3]));
        error += miss * miss;
    }
    error
}

#[cfg_attr(optimized, inline(always))]
fn pack<S: Simd>(
    values: &[f32x8<S>; 16],
    [base, multiplier, table]: [f32x8<S>; 3],
    scale: &Scale,
) -> Words<S> {
    let (simd, table) = (base.simd, to_int(table));
    let modifiers =
        each!(|selector| f32x8::from_fn(simd, |lane| eac_modifier(table[lane] as usize, selector) as f32));
    let palette = scale.palette(base, multiplier, modifiers);
    // Each half takes the 24 bits of eight pixels.
    let mut halves = [i32x8::splat(simd, 0); 2];
    for at in 0..16 {
        let mut least = f32x8::splat(simd, f32::INFINITY);
        for selector in 0..8 {
            least = least.min((values[at] - palette[selector]).abs() * 8.0 + selector as f32);
        }
        halves[at / 8] = (halves[at / 8] << 3) | (to_int(least) & 7);
    }
    let mut words = Words { high: halves[0] >> 8, low: (halves[0] << 24) | halves[1] };
    EAC_BASE.set(&mut words, to_int(base));
    EAC_MULTIPLIER.set(&mut words, to_int(multiplier));
    EAC_TABLE.set(&mut words, table);
    words
}
