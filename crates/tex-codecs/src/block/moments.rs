//! Sums over some texels, and the best line through them.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, mask32x8, u32x8};

use super::lanes::{each, sum, to_float};
use super::line::{Point, TINY, dot, principal_axis};

/// Each channel of two texels as 16-bit integers. Pair `n` has texel `2n` in the low half of each lane,
/// and texel `2n + 1` in the high half.
pub(crate) type Pair<S> = [i16x16<S>; 4];

/// A bit for each of up to 160 texels. Those of a [`Pair`] have the same place in the halves of a word.
pub(crate) type Members<T> = [T; 5];

/// The word and the bit of a texel in [`Members`].
#[cfg_attr(optimized, inline(always))]
pub(crate) fn place_of(texel: usize) -> (usize, u32) {
    (texel / 32, (texel % 32 / 2 + texel % 2 * 16) as u32)
}

#[cfg_attr(optimized, inline(always))]
pub(crate) fn has_texel<S: Simd>(members: &Members<u32x8<S>>, texel: usize) -> mask32x8<S> {
    let (word, bit) = place_of(texel);
    (members[word] << (31 - bit)).cast_signed().simd_lt(0)
}

/// For each two channels, the sum of the products of the texels' distances from their mean.
pub(crate) type Scatter<S> = [Point<S, 4>; 4];

/// The two channels of each product that is summed.
const PRODUCTS: [(usize, usize); 10] =
    [(0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3)];
/// The position in [`PRODUCTS`] of each entry of a symmetric matrix.
const PRODUCT_AT: [[usize; 4]; 4] = [[0, 1, 2, 3], [1, 4, 5, 6], [2, 5, 7, 8], [3, 6, 8, 9]];

/// The sums are whole and below 2^24, so they are exact.
#[derive(Clone, Copy)]
pub(crate) struct Moments<S: Simd> {
    pub count: f32x8<S>,
    sums: Point<S, 4>,
    products: [f32x8<S>; 10],
}

impl<S: Simd> Moments<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn of(pairs: &[Pair<S>], members: &Members<u32x8<S>>) -> Self {
        let simd = members[0].simd;
        let (mut count, mut sums) = (i16x16::splat(simd, 0), [i16x16::splat(simd, 0); 4]);
        let mut products = [i32x8::splat(simd, 0); 10];
        for (pairs, word) in pairs.chunks(16).zip(members) {
            let mut bits: i16x16<S> = word.bitcast();
            for pair in pairs {
                let is_member = (bits << 15) >> 15;
                let own: [_; 4] = each!(|channel| pair[channel] & is_member);
                (bits, count, sums) =
                    (bits >> 1, count - is_member, each!(|channel| sums[channel] + own[channel]));
                products =
                    each!(|at| products[at] + own[PRODUCTS[at].0].pairwise_dot_product(own[PRODUCTS[at].1]));
            }
        }
        let one = i16x16::splat(simd, 1);
        Self {
            count: to_float(count.pairwise_dot_product(one)),
            sums: each!(|channel| to_float(sums[channel].pairwise_dot_product(one))),
            products: each!(|at| to_float(products[at])),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn with_count(self, count: usize) -> Self {
        Self { count: f32x8::splat(self.count.simd, count as f32), ..self }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn without(&self, part: &Self) -> Self {
        Self {
            count: self.count - part.count,
            sums: each!(|channel| self.sums[channel] - part.sums[channel]),
            products: each!(|at| self.products[at] - part.products[at]),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn mean(&self) -> Point<S, 4> {
        let share = 1.0 / self.count;
        each!(|channel| self.sums[channel] * share)
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn scatter(&self) -> Scatter<S> {
        let mean = self.mean();
        let entries: [_; 10] =
            each!(|at| self.products[at] - self.sums[PRODUCTS[at].0] * mean[PRODUCTS[at].1]);
        each!(|row| each!(|column| entries[PRODUCT_AT[row][column]]))
    }
}

#[cfg_attr(optimized, inline(always))]
pub(crate) fn trace<S: Simd, const C: usize>(scatter: &[Point<S, C>; C]) -> f32x8<S> {
    sum!(C, |channel| scatter[channel][channel])
}

/// The principal axis of some texels.
#[derive(Clone, Copy)]
pub(crate) struct Axis<S: Simd> {
    /// Of unit length, or zero if the texels are all alike. It points towards the brighter end, which
    /// most of ASTC's endpoint modes store second.
    pub direction: Point<S, 4>,
    /// The sum of the squares of the texels' positions along it.
    pub spread: f32x8<S>,
}

impl<S: Simd> Axis<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn of(scatter: &Scatter<S>) -> Self {
        let axis = principal_axis(scatter, 3);
        let scale = (1.0 / dot(&axis, &axis).sqrt().max(TINY)).copysign(axis[0] + axis[1] + axis[2]);
        let axis = each!(|channel| axis[channel] * scale);
        Self { direction: axis, spread: dot(&axis, &each!(|row| dot(&scatter[row], &axis))).max(0.0) }
    }
}
