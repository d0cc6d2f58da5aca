//! Pixels as 16-bit integers, two to a lane. BC1 to BC5 need no more precision than that, and
//! work on pixels then takes half the instructions that floats would.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, u32x8};

use crate::block::lanes::{each, subroutine, sum, to_float};
use crate::block::line::{Assignment, Point};

/// A value for each pixel of each block. A block's lane of vector `n` holds pixels `n` and `n + 8`.
pub(super) type Plane<S> = [i16x16<S>; 8];

/// Takes the low 16 bits of each pixel's word.
#[cfg_attr(optimized, inline(always))]
pub(super) fn from_words<S: Simd>(words: &[u32x8<S>; 16]) -> Plane<S> {
    each!(|at| ((words[at] & 0xFFFF) | words[at + 8] << 16).bitcast())
}

/// One channel of RGBA `pixels`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn from_channel<S: Simd>(pixels: &[u32x8<S>; 16], channel: usize) -> Plane<S> {
    subroutine!(S, {
        let two_channels = from_words(&each!(|pixel| pixels[pixel] >> (channel as u32 / 2 * 16)));
        each!(|at| ((two_channels[at].cast_unsigned() >> (channel as u32 % 2 * 8)) & 0xFF).cast_signed())
    })
}

/// The sum of each block's values. That of each eight must fit in 16 bits.
#[cfg_attr(optimized, inline(always))]
pub(super) fn total<S: Simd>(plane: &Plane<S>) -> f32x8<S> {
    to_float(sum!(8, |at| plane[at]).pairwise_dot_product(i16x16::splat(plane[0].simd, 1)))
}

/// The sum of the products of each block's values.
#[cfg_attr(optimized, inline(always))]
pub(super) fn dot<S: Simd>(a: &Plane<S>, b: &Plane<S>) -> f32x8<S> {
    subroutine!(S, to_float(sum!(8, |at| a[at].pairwise_dot_product(b[at]))))
}

/// The least and the greatest of each block's values.
#[cfg_attr(optimized, inline(always))]
pub(super) fn bounds<S: Simd>(plane: &Plane<S>) -> [f32x8<S>; 2] {
    subroutine!(S, {
        let [mut least, mut greatest] = [plane[0]; 2];
        for &values in &plane[1..] {
            (least, greatest) = (least.min(values), greatest.max(values));
        }
        let [least, greatest]: [i32x8<S>; 2] = [least.bitcast(), greatest.bitcast()];
        [to_float(least.min(least << 16) >> 16), to_float(greatest.max(greatest << 16) >> 16)]
    })
}

/// The pixels of a block that share a line. Channels run from 0 to 255.
pub(super) struct PixelSet<S: Simd, const C: usize> {
    /// Zero for pixels that are not members.
    pub planes: [Plane<S>; C],
    /// All ones for members.
    pub members: Plane<S>,
    /// The number of members, but at least 1.
    pub count: f32x8<S>,
    pub mean: Point<S, C>,
    totals: Point<S, C>,
}

impl<S: Simd, const C: usize> PixelSet<S, C> {
    #[cfg_attr(optimized, inline(always))]
    pub fn whole(planes: &[Plane<S>; C]) -> Self {
        let simd = planes[0][0].simd;
        Self::new(*planes, [i16x16::splat(simd, -1); 8], f32x8::splat(simd, 16.0))
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn part(planes: &[Plane<S>; C], members: Plane<S>) -> Self {
        Self::new(
            each!(|channel| each!(|at| planes[channel][at] & members[at])),
            members,
            (-total(&members)).max(1.0),
        )
    }

    #[cfg_attr(optimized, inline(always))]
    fn new(planes: [Plane<S>; C], members: Plane<S>, count: f32x8<S>) -> Self {
        let totals: [_; C] = each!(|channel| total(&planes[channel]));
        Self { planes, members, count, mean: each!(|channel| totals[channel] / count), totals }
    }

    /// The least and the greatest of the members' `values`.
    #[cfg_attr(optimized, inline(always))]
    pub fn bounds(&self, values: &Plane<S>) -> [f32x8<S>; 2] {
        each!(|end| {
            let ignored = [i16::MAX, i16::MIN][end];
            bounds(&each!(|at| (values[at] & self.members[at]) | (!self.members[at] & ignored)))[end]
        })
    }

    /// For each two channels, the sum of the products of the distances from the mean.
    #[cfg_attr(optimized, inline(always))]
    pub fn scatter(&self) -> [Point<S, C>; C] {
        let mut scatter = [self.mean; C];
        for row in 0..C {
            for column in row..C {
                scatter[row][column] =
                    dot(&self.planes[row], &self.planes[column]) - self.totals[row] * self.mean[column];
                scatter[column][row] = scatter[row][column];
            }
        }
        scatter
    }

    /// For each channel, the sum of the products of its distance from the mean and `values`, which must
    /// be zero for pixels that are not members.
    #[cfg_attr(optimized, inline(always))]
    pub fn covariations(&self, values: &Plane<S>) -> Point<S, C> {
        let total = total(values);
        each!(|channel| dot(values, &self.planes[channel]) - total * self.mean[channel])
    }

    /// Takes the sums of a round. The `indices` of pixels that are not members must be zero.
    #[cfg_attr(optimized, inline(always))]
    pub fn assign(&self, indices: &Plane<S>, last_index: f32x8<S>) -> Assignment<S, C> {
        Assignment::new(
            self.count,
            self.mean,
            last_index,
            [total(indices), dot(indices, indices)],
            self.covariations(indices),
        )
    }
}
