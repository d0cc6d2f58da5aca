//! Finds the grid of quantised weights whose infill comes closest to the texels' ideal weights.
//!
//! That is a weighted least-squares problem, which Gauss-Seidel sweeps solve. Rounding each point as
//! the sweep reaches it lets its neighbours make up for the error, as in error diffusion.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use crate::Size;
use crate::astc::header::BlockMode;
use crate::astc::infill;
use crate::astc::range::Range;
use crate::block::lanes::{PerLane, Scored, each, round, sum, vectorized};
use crate::block::line::{Start, TINY};

pub(super) const MOST_WEIGHTS: usize = 64;

/// A grid point or a texel, and the share that the one has in the other.
#[derive(Clone, Copy)]
struct Tap {
    at: u8,
    share: f32,
}

pub(super) struct Grid {
    pub size: Size,
    /// Along how many of its two sides the grid has fewer points than the block has texels.
    pub decimated_sides: u8,
    /// The share of the variance of the weights' rounding errors that reaches the texels.
    pub noise_gain: f32,
    points_of_texel: Vec<[Tap; 4]>,
    /// Each point with its texels. Neighbours lie far apart in this list, so their updates can overlap.
    texels_of_point: Vec<(usize, Vec<Tap>)>,
}

impl Grid {
    pub fn new(footprint: Size, mode: BlockMode) -> Self {
        let (size, runs) = (mode.grid(), infill::taps(footprint, mode));
        let taps_of = |texel: usize| {
            runs[texel / 16]
                .of_texel(texel % 16)
                .map(|(at, sixteenths)| Tap { at, share: f32::from(sixteenths) / 16.0 })
        };
        let points_of_texel: Vec<_> = (0..footprint.area() as usize).map(taps_of).collect();
        let mut texels_of_point: Vec<_> =
            (0..size.area() as usize).map(|point| (point, Vec::new())).collect();
        for (taps, texel) in points_of_texel.iter().zip(0..) {
            for tap in taps.iter().filter(|tap| tap.share > 0.0) {
                texels_of_point[usize::from(tap.at)].1.push(Tap { at: texel, ..*tap });
            }
        }
        texels_of_point.sort_by_key(|(point, _)| (point / size.columns() % 2, point % size.columns() % 2));
        let squares: f32 = points_of_texel.iter().flatten().map(|tap| tap.share * tap.share).sum();
        // On a decimated grid, neighbours make up for a little of each rounding.
        let noise_gain = squares / points_of_texel.len() as f32 * if size == footprint { 1.0 } else { 0.9 };
        let decimated_sides =
            u8::from(size.width() < footprint.width()) + u8::from(size.height() < footprint.height());
        Self { size, decimated_sides, noise_gain, points_of_texel, texels_of_point }
    }

    /// Whether each texel has a weight of its own.
    pub fn is_full(&self) -> bool {
        self.decimated_sides == 0
    }
}

/// A range of weights for each lane.
#[derive(Clone, Copy)]
pub(super) struct Levels<S: Simd> {
    last: f32x8<S>,
    /// The last step of the lower half.
    middle: f32x8<S>,
    slope: f32x8<S>,
    inverse_slope: f32x8<S>,
}

impl<S: Simd> Levels<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn new(simd: S, ranges: [Range; 8]) -> Self {
        let last = f32x8::simd_from(simd, each!(|lane| (ranges[lane].levels() - 1) as f32));
        let slope = f32x8::simd_from(simd, each!(|lane| SLOPES[ranges[lane].position()]));
        Self { last, middle: round(last * 0.5 - 0.25), slope, inverse_slope: 1.0 / slope }
    }

    /// About the nearest weight that can be stored. Weights run from 0 to 64.
    #[cfg_attr(optimized, inline(always))]
    fn nearest(&self, weight: f32x8<S>) -> f32x8<S> {
        let from_end = self.nearest_in_lower_half(weight.min(64.0 - weight).max(0.0));
        weight.simd_gt(32.0).select(64.0 - from_end, from_end)
    }

    /// The same, for a weight from 0 to 32.
    #[cfg_attr(optimized, inline(always))]
    pub fn nearest_in_lower_half(&self, weight: f32x8<S>) -> f32x8<S> {
        // Rounding down lowers the stored weights by about this much.
        const SHORTFALL: f32 = 0.35;
        let step = round((weight + SHORTFALL) * self.inverse_slope).min(self.middle);
        round(step * self.slope - FLOOR)
    }
}

/// In each range, weight `n` of the lower half is `n` times this, rounded down. The upper half mirrors it.
const SLOPES: [f32; Range::WEIGHT_COUNT] =
    [64.0, 32.0, 21.0, 16.0, 12.6, 9.0, 7.0, 5.76, 4.26, 3.3, 2.76, 2.0];
/// Subtracted before rounding, this drops the fraction.
const FLOOR: f32 = 0.499;

/// Weight number `step` of the lower half of a range.
pub(super) fn weight_at(range: Range, step: u8) -> u8 {
    (f32::from(step) * SLOPES[range.position()]) as u8
}

/// One plane of weights in every lane.
pub(super) struct Plane<S: Simd> {
    /// Where each texel would like to lie on its line, from 0 to 64.
    pub targets: Vec<f32x8<S>>,
    /// What a miss costs at each texel: the squared length of its line.
    pub importance: Vec<f32x8<S>>,
    /// The stored weight of each grid point.
    pub points: [f32x8<S>; MOST_WEIGHTS],
    /// The weight that each texel decodes to.
    pub infill: Vec<f32x8<S>>,
    /// Each texel's miss, times its importance.
    residuals: Vec<f32x8<S>>,
    /// What a change costs at each grid point.
    stiffness: [f32x8<S>; MOST_WEIGHTS],
}

impl<S: Simd> Plane<S> {
    pub fn new(simd: S, texels: usize) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        let [targets, importance, infill, residuals] = [(); 4].map(|()| vec![zero; texels]);
        Self { targets, importance, points: [zero; _], infill, residuals, stiffness: [zero; _] }
    }

    /// Solves from nothing. The endpoints are still free, so it also picks the range that the levels span.
    /// It tries the `starts`, and the range that leaves these `margins` of weight beyond the outermost texels.
    #[inline(never)]
    pub fn solve(&mut self, grid: &Grid, levels: &Levels<S>, starts: &[Start], margins: [f32x8<S>; 2]) {
        vectorized!(levels.last.simd, {
            let count = grid.texels_of_point.len();
            if grid.is_full() {
                self.points[..count].copy_from_slice(&self.targets);
                self.stiffness[..count].copy_from_slice(&self.importance);
            } else {
                for (point, taps) in &grid.texels_of_point {
                    let [mut total, mut mass] = [f32x8::splat(levels.last.simd, 0.0); 2];
                    for &Tap { at, share } in taps {
                        let pull = self.importance[usize::from(at)] * share;
                        (total, mass) = (total + pull * self.targets[usize::from(at)], mass + pull);
                    }
                    self.points[*point] = total / mass;
                }
                self.prepare(grid);
                self.sweep(grid, None);
            }
            let [near, far] = self.best_range(count, levels, starts, margins);
            let scale = 64.0 / (far - near).max(0.01);
            for weight in self.points[..count].iter_mut().chain(&mut self.targets) {
                *weight = (*weight - near) * scale;
            }
            for residual in &mut self.residuals {
                *residual *= scale;
            }
            self.quantize(grid, levels);
        });
    }

    /// Solves for new targets, starting from the weights so far.
    #[inline(never)]
    pub fn refine(&mut self, grid: &Grid, levels: &Levels<S>) {
        vectorized!(levels.last.simd, {
            if !grid.is_full() {
                self.prepare(grid);
            }
            self.quantize(grid, levels);
        });
    }

    #[cfg_attr(optimized, inline(always))]
    fn quantize(&mut self, grid: &Grid, levels: &Levels<S>) {
        if grid.is_full() {
            for ((point, weight), &target) in self.points.iter_mut().zip(&mut self.infill).zip(&self.targets)
            {
                *point = levels.nearest(target);
                *weight = *point;
            }
            return;
        }
        self.sweep(grid, Some(levels));
        for (weight, taps) in self.infill.iter_mut().zip(&grid.points_of_texel) {
            // Decoders round a half upwards.
            *weight = round(blend(&self.points, taps) + 1.0 / 32.0);
        }
    }

    /// Works out the residuals and the stiffness.
    #[cfg_attr(optimized, inline(always))]
    fn prepare(&mut self, grid: &Grid) {
        let wishes = self.targets.iter().zip(&self.importance);
        for ((residual, taps), (&target, &importance)) in
            self.residuals.iter_mut().zip(&grid.points_of_texel).zip(wishes)
        {
            *residual = (target - blend(&self.points, taps)) * importance;
        }
        for (point, taps) in &grid.texels_of_point {
            self.stiffness[*point] = sum!(taps.len(), |at| self.importance[usize::from(taps[at].at)]
                * (taps[at].share * taps[at].share));
        }
    }

    /// Moves each point in turn to its best weight, or to the nearest of `levels` to that.
    #[cfg_attr(optimized, inline(always))]
    fn sweep(&mut self, grid: &Grid, levels: Option<&Levels<S>>) {
        let (residuals, importance) = (&mut self.residuals[..], &self.importance[..]);
        let importance = &importance[..residuals.len()];
        for (point, taps) in &grid.texels_of_point {
            let (old, give) = (self.points[*point], 1.0 / self.stiffness[*point]);
            let ideal =
                old + sum!(taps.len(), |at| residuals[usize::from(taps[at].at)] * taps[at].share) * give;
            let new = match levels {
                Some(levels) => levels.nearest(ideal),
                None => ideal,
            };
            for &Tap { at, share } in taps {
                residuals[usize::from(at)] -= importance[usize::from(at)] * share * (new - old);
            }
            self.points[*point] = new;
        }
    }

    /// The ends of the levels that fit the first `count` points best: a step of Lloyd's
    /// algorithm from each of the `starts`.
    #[cfg_attr(optimized, inline(always))]
    fn best_range(
        &self,
        count: usize,
        levels: &Levels<S>,
        starts: &[Start],
        margins: [f32x8<S>; 2],
    ) -> [f32x8<S>; 2] {
        let last = levels.last;
        let (points, zero) = (self.points[..count].iter().zip(&self.stiffness), f32x8::splat(last.simd, 0.0));
        let (mut span, mut mass, mut total) = ([self.points[0]; 2], zero, zero);
        for (&point, &stiffness) in points.clone() {
            (span, mass, total) =
                ([span[0].min(point), span[1].max(point)], mass + stiffness, total + point * stiffness);
        }
        let (mean, mut best) = (total / mass, Scored::worst(last.simd, span));
        // At a sharp edge a decimated grid overshoots, and clamping it to the texels' own range may be better.
        let clamped = [span[0].max(0.0), span[1].min(64.0)];
        let unit = (clamped[1] - clamped[0]) / (64.0 - margins[0] - margins[1]);
        let widened = [clamped[0] - unit * margins[0], clamped[1] + unit * margins[1]];
        for number in 0..=starts.len() {
            let [near, far] = match starts.get(number) {
                Some(start) => start.ends(span, last),
                None => widened,
            };
            let scale = 64.0 / (far - near).max(0.01);
            let [mut steps, mut squares, mut products] = [zero; 3];
            for (&point, &stiffness) in points.clone() {
                let step = levels.nearest((point - near) * scale);
                let pull = step * stiffness;
                (steps, squares, products) =
                    (steps + pull, squares + pull * step, products + pull * (point - mean));
            }
            let mean_step = steps / mass;
            let variation = squares - steps * mean_step;
            let slope = products / variation.max(TINY);
            let fitted = [mean - slope * mean_step, mean + slope * (64.0 - mean_step)];
            let value = PerLane::choose(variation.simd_gt(mass * 1e-3), fitted, span);
            best.keep_better(Scored { value, error: -slope * products });
        }
        best.value
    }
}

#[cfg_attr(optimized, inline(always))]
fn blend<S: Simd>(points: &[f32x8<S>; MOST_WEIGHTS], taps: &[Tap; 4]) -> f32x8<S> {
    sum!(4, |at| points[usize::from(taps[at].at) % MOST_WEIGHTS] * taps[at].share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slopes_give_the_weights_of_every_range() {
        for range in (0..Range::WEIGHT_COUNT).map(Range::at) {
            let mut stored = range.weights()[..range.levels()].to_vec();
            stored.sort_unstable();
            let mut found: Vec<u8> = fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => {
                let levels = Levels::new(simd, [range; 8]);
                (-9..74).map(|weight| levels.nearest(f32x8::splat(simd, weight as f32))[0] as u8).collect()
            });
            found.dedup();
            assert_eq!(found, stored);
        }
    }
}
