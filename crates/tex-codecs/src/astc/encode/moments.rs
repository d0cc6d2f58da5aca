//! The texels of a group, and the sums from which the best line through some of them follows.

use fearless_simd::{Simd, f32x8, prelude::*, u32x8};

use crate::block::lanes::{channel_of, each};

pub(super) type Rgba<S> = [f32x8<S>; 4];

#[inline(always)]
pub(super) fn dot<S: Simd>(a: Rgba<S>, b: Rgba<S>) -> f32x8<S> {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

pub(super) struct Texels<S: Simd> {
    pub simd: S,
    pub colors: [Rgba<S>; 16],
    pub moments: [Moments<S>; 16],
    pub total: Moments<S>,
}

impl<S: Simd> Texels<S> {
    #[inline(always)]
    pub fn new(pixels: &[u32x8<S>; 16]) -> Self {
        let simd = pixels[0].simd;
        let colors: [Rgba<S>; 16] = each!(|at| each!(|channel| channel_of(pixels[at], channel)));
        let moments: [_; 16] = each!(|at| Moments::of(colors[at]));
        let mut total = Moments::zero(simd);
        for texel in &moments {
            total.add(texel, f32x8::splat(simd, 1.0));
        }
        Self { simd, colors, moments, total }
    }
}

/// The pairs of channels whose products are summed.
const PAIRS: [(usize, usize); 10] =
    [(0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3)];
/// The position in [`PAIRS`] of each entry of a symmetric matrix.
const PAIR_AT: [[usize; 4]; 4] = [[0, 1, 2, 3], [1, 4, 5, 6], [2, 5, 7, 8], [3, 6, 8, 9]];

/// Sums over some texels. They are whole and below 2^24, so they are exact.
#[derive(Clone, Copy)]
pub(super) struct Moments<S: Simd> {
    count: f32x8<S>,
    sums: Rgba<S>,
    products: [f32x8<S>; 10],
}

impl<S: Simd> Moments<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        Self { count: zero, sums: [zero; 4], products: [zero; 10] }
    }

    #[inline(always)]
    fn of(color: Rgba<S>) -> Self {
        let products = each!(|pair| color[PAIRS[pair].0] * color[PAIRS[pair].1]);
        Self { count: f32x8::splat(color[0].simd, 1.0), sums: color, products }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self, times: f32x8<S>) {
        self.count += other.count * times;
        self.sums = each!(|channel| self.sums[channel] + other.sums[channel] * times);
        self.products = each!(|pair| self.products[pair] + other.products[pair] * times);
    }

    #[inline(always)]
    pub fn mean(&self) -> Rgba<S> {
        each!(|channel| self.sums[channel] / self.count.max(1.0))
    }

    /// The direction of the best line through the `channels` that are 1, and the error it leaves.
    #[inline(always)]
    pub fn principal_axis(&self, channels: Rgba<S>) -> (Rgba<S>, f32x8<S>) {
        let share = f32x8::splat(self.count.simd, 1.0) / self.count.max(1.0);
        let scatter: [_; 10] = each!(|pair| {
            let (a, b) = PAIRS[pair];
            (self.products[pair] * self.count - self.sums[a] * self.sums[b])
                * share
                * (channels[a] * channels[b])
        });
        let rows: [Rgba<S>; 4] = each!(|row| each!(|column| scatter[PAIR_AT[row][column]]));
        // Power iteration, from the row of the channel that varies most.
        let (mut start, mut largest, mut trace) = (rows[0], rows[0][0], rows[0][0]);
        for row in 1..4 {
            let larger = rows[row][row].simd_gt(largest);
            start = each!(|column| larger.select(rows[row][column], start[column]));
            (largest, trace) = (largest.max(rows[row][row]), trace + rows[row][row]);
        }
        let axis = each!(|row| dot(rows[row], start));
        (axis, trace - dot(axis, axis) / dot(axis, start).max(1e-6))
    }
}
