//! Fits two endpoints, and a weight between them for each texel.

use fearless_simd::{Simd, f32x8, i32x8, mask32x8, prelude::*, u8x16, u8x32};

use super::moments::{Moments, Rgba, Texels, dot};
use super::recipe::Recipe;
use crate::block::lanes::{each, round, to_float, to_int};

/// One for the texels and channels that a line covers, and zero for the others.
#[derive(Clone, Copy)]
pub(super) struct Scope<S: Simd> {
    pub texels: [f32x8<S>; 16],
    pub channels: Rgba<S>,
}

/// A line as it is stored.
#[derive(Clone, Copy)]
pub(super) struct Fit<S: Simd> {
    pub error: f32x8<S>,
    pub ends: [Rgba<S>; 2],
    /// Each texel's position among the recipe's weights.
    pub steps: [i32x8<S>; 16],
}

impl<S: Simd> Fit<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        Self { error: zero, ends: [[zero; 4]; 2], steps: [i32x8::splat(simd, 0); 16] }
    }

    #[inline(always)]
    pub fn select(mask: mask32x8<S>, yes: &Self, no: &Self) -> Self {
        Self {
            error: mask.select(yes.error, no.error),
            ends: each!(|end| each!(|channel| mask.select(yes.ends[end][channel], no.ends[end][channel]))),
            steps: each!(|at| mask.select(yes.steps[at], no.steps[at])),
        }
    }
}

/// Texels, and the unquantised line that spans them.
#[derive(Clone, Copy)]
pub(super) struct Line<'a, S: Simd> {
    texels: &'a Texels<S>,
    scope: &'a Scope<S>,
    mean: Rgba<S>,
    ends: [Rgba<S>; 2],
}

impl<'a, S: Simd> Line<'a, S> {
    #[inline(always)]
    pub fn new(texels: &'a Texels<S>, scope: &'a Scope<S>) -> Self {
        let mut moments = Moments::zero(texels.simd);
        for (texel, covered) in texels.moments.iter().zip(scope.texels) {
            moments.add(texel, covered);
        }
        let (mean, (axis, _)) = (moments.mean(), moments.principal_axis(scope.channels));
        let length = dot(axis, axis).sqrt().max(1e-6);
        let axis = each!(|channel| axis[channel] / length);
        let (center, mut span) = (dot(mean, axis), [f32x8::splat(texels.simd, 0.0); 2]);
        for (color, covered) in texels.colors.iter().zip(scope.texels) {
            let position = (dot(*color, axis) - center) * covered;
            span = [span[0].min(position), span[1].max(position)];
        }
        Self {
            texels,
            scope,
            mean,
            ends: each!(|end| each!(|channel| mean[channel] + axis[channel] * span[end])),
        }
    }

    /// Alternates between weights and endpoints, and keeps the best of the `rounds`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fit(&self, recipe: &Recipe, rounds: usize) -> Fit<S> {
        let simd = self.texels.simd;
        let mut best = Fit { error: f32x8::splat(simd, f32::INFINITY), ..Fit::zero(simd) };
        let (_, mut shares) = self.project(self.ends, recipe);
        for _ in 0..rounds {
            let ideal = self.least_squares(&shares);
            let ends = each!(|end| each!(|channel| nearest_color(ideal[end][channel], recipe)));
            let steps;
            (steps, shares) = self.project(ends, recipe);
            let fit = Fit { error: self.error(ends, &shares), ends, steps };
            best = Fit::select(fit.error.simd_lt(best.error), &fit, &best);
        }
        best
    }

    /// Each texel's nearest weight, as a position among the recipe's and as a share from 0 to 1.
    #[inline(always)]
    fn project(&self, [from, to]: [Rgba<S>; 2], recipe: &Recipe) -> ([i32x8<S>; 16], [f32x8<S>; 16]) {
        let (simd, last) = (self.texels.simd, recipe.mode.range.levels() as i32 - 1);
        let direction = each!(|channel| (to[channel] - from[channel]) * self.scope.channels[channel]);
        let scale = f32x8::splat(simd, last as f32) / dot(direction, direction).max(1e-3);
        let origin = dot(from, direction);
        let steps: [_; 16] = each!(|at| {
            let position = (dot(self.texels.colors[at], direction) - origin) * scale;
            to_int(position.max(0.0).min(last as f32) + 0.5)
        });
        // Weights are symmetric, so a shuffle's sixteen entries serve up to 32. The first is zero.
        let lower_half = u8x32::block_splat(u8x16::from_slice(simd, &recipe.weights[..16]));
        let shares = each!(|at| {
            let mirrored = -steps[at] + last;
            let weight: i32x8<S> =
                lower_half.swizzle_dyn_within_blocks(steps[at].min(mirrored).to_bytes()).bitcast();
            to_float(mirrored.simd_lt(steps[at]).select(-weight + 64, weight)) * (1.0 / 64.0)
        });
        (steps, shares)
    }

    #[inline(always)]
    fn least_squares(&self, shares: &[f32x8<S>; 16]) -> [Rgba<S>; 2] {
        let zero = f32x8::splat(self.texels.simd, 0.0);
        let (mut count, mut sum, mut squares, mut products) = (zero, zero, zero, [zero; 4]);
        for at in 0..16 {
            let share = shares[at] * self.scope.texels[at];
            (count, sum, squares) = (count + self.scope.texels[at], sum + share, squares + share * share);
            products = each!(|channel| products[channel] + share * self.texels.colors[at][channel]);
        }
        let mean_share = sum / count.max(1.0);
        let variance = squares - sum * mean_share;
        // Texels that all have one weight get their mean at both ends.
        let scale = variance.simd_gt(1e-4).select((zero + 1.0) / variance.max(1e-4), zero);
        let slope: Rgba<S> = each!(|channel| (products[channel] - self.mean[channel] * sum) * scale);
        each!(|end| each!(|channel| self.mean[channel] + slope[channel] * (-mean_share + end as f32)))
    }

    #[inline(always)]
    fn error(&self, [from, to]: [Rgba<S>; 2], shares: &[f32x8<S>; 16]) -> f32x8<S> {
        let mut errors = [f32x8::splat(self.texels.simd, 0.0); 4];
        for at in 0..16 {
            errors = each!(|channel| {
                let decoded = round(from[channel] + (to[channel] - from[channel]) * shares[at]);
                let miss = decoded - self.texels.colors[at][channel];
                errors[channel] + miss * miss * self.scope.texels[at]
            });
        }
        dot(errors, self.scope.channels)
    }
}

#[inline(always)]
fn nearest_color<S: Simd>(value: f32x8<S>, recipe: &Recipe) -> f32x8<S> {
    let bytes = to_int(value.max(0.0).min(255.0) + 0.5);
    let nearest: [i32; 8] = each!(|lane| recipe.colors[bytes[lane] as usize % 256].into());
    to_float(i32x8::simd_from(value.simd, nearest))
}
