//! The best base colour for pixels whose selectors are fixed. Each channel is then on its own.

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*};

use super::pixels::{Cluster, Rgb};
use crate::block::lanes::{each, round, sum, to_float, to_int};
use crate::etc::layout::widen;

/// A colour as it is stored.
pub(super) type Levels<S> = [i32x8<S>; 3];

#[cfg_attr(optimized, inline(always))]
pub(super) fn expand<S: Simd>(levels: Levels<S>, bits: u32) -> Rgb<S> {
    each!(|channel| to_float(widen(levels[channel], bits)))
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn select<S: Simd>(mask: mask32x8<S>, yes: Levels<S>, no: Levels<S>) -> Levels<S> {
    each!(|channel| mask.select(yes[channel], no[channel]))
}

/// The levels that a base colour may have.
#[derive(Clone, Copy)]
pub(super) struct Bounds<S: Simd> {
    pub bits: u32,
    lowest: Levels<S>,
    highest: Levels<S>,
}

impl<S: Simd> Bounds<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn all(simd: S, bits: u32) -> Self {
        Self { bits, lowest: [i32x8::splat(simd, 0); 3], highest: [i32x8::splat(simd, (1 << bits) - 1); 3] }
    }

    /// What the nearest level to `ideal` decodes to.
    #[cfg_attr(optimized, inline(always))]
    pub fn nearest_value(&self, channel: usize, ideal: f32x8<S>) -> f32x8<S> {
        let spacing = if self.bits == 4 { 17.0 } else { 8.25 };
        let level = round((ideal + 0.375) * (1.0 / spacing))
            .max(to_float(self.lowest[channel]))
            .min(to_float(self.highest[channel]));
        round(level * spacing - 0.375)
    }

    /// The five-bit levels from `below` under `centre` to `above` over it.
    #[cfg_attr(optimized, inline(always))]
    pub fn around(center: Levels<S>, below: i32, above: i32) -> Self {
        let lowest = each!(|channel| (center[channel] - below).max(0));
        Self { bits: 5, lowest, highest: each!(|channel| (center[channel] + above).min(31)) }
    }
}

/// A base colour, and its squared error less a term that depends on the pixels alone.
#[derive(Clone, Copy)]
pub(super) struct Base<S: Simd> {
    pub levels: Levels<S>,
    pub cost: f32x8<S>,
}

/// How a base gets from its ideal value to a level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    /// To the nearest, as if levels were evenly spaced and nothing clamped.
    Quick,
    /// To the better of the two around it.
    Exact,
}

/// Fits the base to which each of `clusters` adds its entry of `steps`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn fit<S: Simd, const N: usize>(
    clusters: [Cluster<S>; N],
    steps: [f32x8<S>; N],
    bounds: &Bounds<S>,
    rounding: Rounding,
) -> Base<S> {
    let channels: [_; 3] = each!(|channel| {
        let ideal = ideal(&clusters, steps, channel) * (((1 << bounds.bits) - 1) as f32 / 255.0);
        let [(first, first_cost), (second, second_cost)] = each!(|up| {
            let bias = if rounding == Rounding::Quick { 0.5 } else { up as f32 };
            let level = to_int(ideal + bias).max(bounds.lowest[channel]).min(bounds.highest[channel]);
            let value = to_float(widen(level, bounds.bits));
            let cost = sum!(N, |at| {
                let entry = (value + steps[at]).max(0.0).min(255.0);
                entry * (entry * clusters[at].count - clusters[at].sum[channel] * 2.0)
            });
            (level, cost)
        });
        match rounding {
            Rounding::Quick => (first, first_cost),
            Rounding::Exact => {
                (second_cost.simd_lt(first_cost).select(second, first), first_cost.min(second_cost))
            }
        }
    });
    Base { levels: each!(|channel| channels[channel].0), cost: sum!(3, |channel| channels[channel].1) }
}

/// The unquantised value of one channel. A cluster that the decoder will clamp has no say in it.
#[cfg_attr(optimized, inline(always))]
fn ideal<S: Simd, const N: usize>(
    clusters: &[Cluster<S>; N],
    steps: [f32x8<S>; N],
    channel: usize,
) -> f32x8<S> {
    let zero = f32x8::splat(steps[0].simd, 0.0);
    let wishes: [_; N] = each!(|at| clusters[at].sum[channel] - clusters[at].count * steps[at]);
    let (mut sum, mut count) = (sum!(N, |at| wishes[at]), sum!(N, |at| clusters[at].count));
    let mean = sum / count.max(1.0);
    for at in 0..N {
        let clamped = (mean + steps[at] - 127.5).abs().simd_gt(127.5);
        sum -= clamped.select(wishes[at], zero);
        count -= clamped.select(clusters[at].count, zero);
    }
    count.simd_gt(0.0).select(sum / count.max(1.0), mean)
}
