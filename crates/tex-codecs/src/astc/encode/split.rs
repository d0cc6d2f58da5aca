//! The ways to divide a block between two lines, ranked by the error that ideal lines would leave.

use std::sync::LazyLock;

use fearless_simd::{Simd, f32x8, i32x8, prelude::*, u8x16};

use super::line::Scope;
use super::moments::{Moments, Texels};
use super::recipe::Shape;
use crate::astc::partition::Pattern;
use crate::block::lanes::{each, to_float};

const PLACES: usize = 3;

/// The best variants of a shape, the very best first.
pub(super) struct Ranking<S: Simd> {
    errors: [f32x8<S>; PLACES],
    pub variants: [f32x8<S>; PLACES],
}

impl<S: Simd> Ranking<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self {
            errors: [f32x8::splat(simd, f32::INFINITY); PLACES],
            variants: [f32x8::splat(simd, 0.0); PLACES],
        }
    }

    #[inline(always)]
    fn enter(&mut self, mut error: f32x8<S>, variant: usize) {
        let mut variant = f32x8::splat(error.simd, variant as f32);
        for (held_error, held) in self.errors.iter_mut().zip(&mut self.variants) {
            let better = error.simd_lt(*held_error);
            (*held, variant) = (better.select(variant, *held), better.select(*held, variant));
            (*held_error, error) = (error.min(*held_error), error.max(*held_error));
        }
    }
}

/// Ranks the channels as candidates for the second plane.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn rank_channels<S: Simd>(texels: &Texels<S>) -> Ranking<S> {
    let mut ranking = Ranking::new(texels.simd);
    // Alpha comes first, and so wins ties.
    for apart in (0..4).rev() {
        let channels = each!(|channel| f32x8::splat(texels.simd, f32::from(channel != apart)));
        ranking.enter(texels.total.principal_axis(channels).1, apart);
    }
    ranking
}

/// For each seed, the texels of its second partition as bits.
pub(super) static SECOND_PARTITION: LazyLock<[u16; 1024]> = LazyLock::new(|| {
    fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => {
        let (columns, rows) = (u8x16::from_fn(simd, |at| at as u8 % 4), u8x16::from_fn(simd, |at| at as u8 / 4));
        std::array::from_fn(|seed| {
            let partitions = Pattern::new(seed as u32, 2, 16).partitions_at(columns, rows);
            (0..16).map(|at| u16::from(partitions[at]) << at).sum()
        })
    })
});

/// One seed for each distinct division. Short borders are the likeliest, so they come first.
static SEEDS: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let division = |seed: &usize| SECOND_PARTITION[*seed].min(!SECOND_PARTITION[*seed]);
    let border =
        |bits: u16| ((bits ^ bits >> 1) & 0x7777).count_ones() + ((bits ^ bits >> 4) & 0x0FFF).count_ones();
    let mut seeds: Vec<usize> = (0..1024).filter(|seed| division(seed) != 0).collect();
    seeds.sort_by_key(|seed| (border(division(seed)), division(seed)));
    seeds.dedup_by_key(|seed| division(seed));
    seeds
});

/// Ranks the seeds of the `count` likeliest divisions into two partitions.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn rank_patterns<S: Simd>(texels: &Texels<S>, count: usize) -> Ranking<S> {
    let (mut ranking, one) = (Ranking::new(texels.simd), f32x8::splat(texels.simd, 1.0));
    for &seed in SEEDS.iter().take(count) {
        let second = SECOND_PARTITION[seed];
        let mut left = if second.count_ones() <= 8 { second } else { !second };
        let (mut smaller, mut larger) = (Moments::zero(texels.simd), texels.total);
        while left != 0 {
            smaller.add(&texels.moments[left.trailing_zeros() as usize], one);
            left &= left - 1;
        }
        larger.add(&smaller, -one);
        ranking.enter(smaller.principal_axis([one; 4]).1 + larger.principal_axis([one; 4]).1, seed);
    }
    ranking
}

/// What each of a shape's two lines covers.
#[inline(always)]
pub(super) fn scopes<S: Simd>(shape: Shape, variant: f32x8<S>) -> [Scope<S>; 2] {
    let (simd, one) = (variant.simd, f32x8::splat(variant.simd, 1.0));
    let mut scopes = [Scope { texels: [one; 16], channels: [one; 4] }; 2];
    match shape {
        Shape::Single => {}
        Shape::Planes => {
            scopes[1].channels =
                each!(|channel| variant.simd_eq(channel as f32).select(one, f32x8::splat(simd, 0.0)));
            scopes[0].channels = each!(|channel| one - scopes[1].channels[channel]);
        }
        Shape::Partitions => {
            let second = i32x8::from_fn(simd, |lane| SECOND_PARTITION[variant[lane] as usize].into());
            scopes[1].texels = each!(|at| to_float((second >> at as u32) & 1));
            scopes[0].texels = each!(|at| one - scopes[1].texels[at]);
        }
    }
    scopes
}
