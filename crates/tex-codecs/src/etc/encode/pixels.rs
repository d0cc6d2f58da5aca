//! The pixels to encode, and the two halves of a fitting round: to choose selectors, and to sum
//! the pixels that each selector got.
//!
//! Floats here hold whole numbers below 2^24, so every error is exact.

use fearless_simd::{Simd, f32x8, i16x16, i32x8, mask32x8, prelude::*, u32x8};

use crate::block::driver::GroupRow;
use crate::block::lanes::{channel_of, each, load_pixels, sum, to_float, to_int};
use crate::etc::Modes;

pub(super) type Rgb<S> = [f32x8<S>; 3];
/// RGBA pixels with red in the low byte. As in a block, pixel (x, y) has the number `4x + y`.
pub(in crate::etc) type Packed<S> = [u32x8<S>; 16];
/// The numbers of some pixels.
pub(super) type Region = &'static [usize];

pub(super) const WHOLE: Region = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

#[cfg_attr(optimized, inline(always))]
pub(in crate::etc) fn load<S: Simd>(simd: S, rows: [&GroupRow<u8>; 4]) -> Packed<S> {
    let by_rows = load_pixels(simd, rows);
    each!(|pixel| by_rows[pixel % 4 * 4 + pixel / 4])
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn dot<S: Simd>(a: Rgb<S>, b: Rgb<S>) -> f32x8<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `color` with `step` added to every channel, as a decoder clamps it.
#[cfg_attr(optimized, inline(always))]
pub(super) fn brighten<S: Simd>(color: Rgb<S>, step: f32x8<S>) -> Rgb<S> {
    each!(|channel| (color[channel] + step).max(0.0).min(255.0))
}

/// The pixels that share a selector.
#[derive(Clone, Copy)]
pub(super) struct Cluster<S: Simd> {
    pub count: f32x8<S>,
    pub sum: Rgb<S>,
}

impl<S: Simd> Cluster<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn empty(simd: S) -> Self {
        Self { count: f32x8::splat(simd, 0.0), sum: [f32x8::splat(simd, 0.0); 3] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn of_pairs([red_blue, green_count]: [i32x8<S>; 2]) -> Self {
        let sum = [to_float(red_blue & 0xFFFF), to_float(green_count & 0xFFFF), to_float(red_blue >> 16)];
        Self { count: to_float(green_count >> 16), sum }
    }

    #[cfg_attr(optimized, inline(always))]
    fn without(&self, part: &Self) -> Self {
        Self { count: self.count - part.count, sum: each!(|channel| self.sum[channel] - part.sum[channel]) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn mean(&self) -> Rgb<S> {
        each!(|channel| self.sum[channel] / self.count.max(1.0))
    }
}

/// A selector for each pixel of a region, placed as in a block, and the squared error they leave.
#[derive(Clone, Copy)]
pub(super) struct Choice<S: Simd> {
    pub error: f32x8<S>,
    pub selectors: i32x8<S>,
}

/// A group of blocks. Transparent pixels are black and have no weight.
pub(super) struct Pixels<S: Simd> {
    pub simd: S,
    pub colors: [Rgb<S>; 16],
    /// One, or zero for a transparent pixel.
    pub weights: [f32x8<S>; 16],
    /// Bit n is set when pixel n is transparent.
    pub hidden: i32x8<S>,
    /// The blocks with no transparent pixel.
    pub opaque: mask32x8<S>,
    /// The blocks whose visible pixels all have one colour.
    pub solid: mask32x8<S>,
    squares: [f32x8<S>; 16],
    /// Red and blue, and green and the weight, in 16-bit fields that are summed together.
    pairs: [[i32x8<S>; 2]; 16],
}

impl<S: Simd> Pixels<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn new(packed: &Packed<S>, modes: Modes) -> Self {
        let simd = packed[0].simd;
        let always_shown = u32x8::splat(simd, if modes == Modes::PunchThrough { 0 } else { 1 << 31 });
        let shown: [u32x8<S>; 16] = each!(|at| ((packed[at] | always_shown).cast_signed() >> 31).bitcast());
        let [mut hidden, mut any, mut all] = [0, 0, !0].map(|bits| u32x8::splat(simd, bits));
        for at in 0..16 {
            hidden |= !shown[at] & (1 << at);
            any |= packed[at] & shown[at];
            all &= packed[at] | !shown[at];
        }
        let colors: [Rgb<S>; 16] = each!(|at| each!(|which| channel_of(packed[at] & shown[at], which)));
        Self {
            simd,
            colors,
            weights: each!(|at| channel_of(shown[at] & 1, 0)),
            hidden: hidden.bitcast(),
            opaque: hidden.simd_eq(0),
            solid: (any & !all & 0x00FF_FFFF).simd_eq(0),
            squares: each!(|at| dot(colors[at], colors[at])),
            pairs: each!(|at| {
                let pairs = [packed[at] & 0x00FF_00FF, ((packed[at] >> 8) & 255) | (1 << 16)];
                each!(|pair| (pairs[pair] & shown[at]).bitcast())
            }),
        }
    }

    /// Gives each pixel the nearest entry of `palette`, whose values are whole. Ties go to the first.
    #[cfg_attr(optimized, inline(always))]
    pub fn choose(&self, region: Region, palette: [Rgb<S>; 4]) -> Choice<S> {
        // |p - e|² is |p|² + |e|² - 2p·e. Times four, it leaves two low bits for the selector.
        let constants: [_; 4] = each!(|entry| dot(palette[entry], palette[entry]) * 4.0 + entry as f32);
        let factors: [Rgb<S>; 4] = each!(|entry| each!(|channel| palette[entry][channel] * 8.0));
        let mut choice =
            Choice { error: f32x8::splat(self.simd, 0.0), selectors: i32x8::splat(self.simd, 0) };
        for &at in region {
            let scores: [_; 4] = each!(|entry| constants[entry] - dot(factors[entry], self.colors[at]));
            let least = to_int(scores[0].min(scores[1]).min(scores[2].min(scores[3])));
            choice.error += (to_float(least >> 2) + self.squares[at]) * self.weights[at];
            choice.selectors |= ((least & 1) | ((least & 2) << 15)) << at as u32;
        }
        choice
    }

    /// The pixels of `region` that have each selector.
    #[cfg_attr(optimized, inline(always))]
    pub fn clusters(&self, region: Region, selectors: i32x8<S>) -> [Cluster<S>; 4] {
        let mut sums = [[i32x8::splat(self.simd, 0); 2]; 4];
        for &at in region {
            let selector = (selectors >> at as u32) & 0x0001_0001;
            for (sums, bits) in sums.iter_mut().zip([0, 1, 0x0001_0000, 0x0001_0001]) {
                let chosen = selector.simd_eq(bits).to_vector();
                sums[0] += self.pairs[at][0] & chosen;
                sums[1] += self.pairs[at][1] & chosen;
            }
        }
        each!(|entry| Cluster::of_pairs(sums[entry]))
    }

    /// The clusters of a palette that ascends in every channel. `total` is that of `region`.
    ///
    /// This is much quicker than [`Self::choose`], as a pixel is only asked on which side of the
    /// border between neighbouring entries it lies.
    #[cfg_attr(optimized, inline(always))]
    pub fn clusters_along(
        &self,
        region: Region,
        total: &Cluster<S>,
        palette: [Rgb<S>; 4],
    ) -> [Cluster<S>; 4] {
        let borders: [_; 3] = each!(|at| {
            let normal: Rgb<S> = each!(|channel| palette[at + 1][channel] - palette[at][channel]);
            let limit = dot(normal, each!(|channel| palette[at + 1][channel] + palette[at][channel])) * 0.5;
            let normal: [i16x16<S>; 2] =
                [to_int(normal[0] + normal[2] * 65536.0).bitcast(), to_int(normal[1]).bitcast()];
            (normal, to_int(limit))
        });
        let mut sums = [[i32x8::splat(self.simd, 0); 2]; 3];
        for &at in region {
            let (pairs, mut beyond) = (self.pairs[at], i32x8::splat(self.simd, !0));
            for (sums, (normal, limit)) in sums.iter_mut().zip(borders) {
                let height =
                    sum!(2, |pair| normal[pair].pairwise_dot_product(pairs[pair].bitcast::<i16x16<S>>()));
                beyond &= height.simd_gt(limit).to_vector();
                *sums = each!(|pair| sums[pair] + (pairs[pair] & beyond));
            }
        }
        let [most, upper, top] = each!(|border| Cluster::of_pairs(sums[border]));
        [total.without(&most), most.without(&upper), upper.without(&top), top]
    }

    /// All the pixels of `region`.
    #[cfg_attr(optimized, inline(always))]
    pub fn total(&self, region: Region) -> Cluster<S> {
        Cluster::of_pairs(each!(|pair| sum!(region.len(), |at| self.pairs[region[at]][pair])))
    }
}
