//! The pixels and the indices of one subset, in BC6H's floats.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::partition::Partition;
use crate::block::lanes::{each, round, sum, to_field};
use crate::block::line::{Assignment, Line, PixelSet, only};

/// An index for each pixel, four bits apart.
pub(super) type Nibbles<S> = [u32x8<S>; 2];

/// Which pixels belong to `subset` of the partition that each lane `numbers`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn members<S: Simd>(
    partitions: &[Partition],
    numbers: u32x8<S>,
    subset: usize,
) -> [mask32x8<S>; 16] {
    let bits = each!(|lane| u32::from(partitions[numbers[lane] as usize].members[subset]));
    let bits = u32x8::simd_from(numbers.simd, bits);
    each!(|pixel| (bits << (31 - pixel as u32)).cast_signed().simd_lt(0))
}

/// Indices as the decoder reads them: whole 64ths of the way along a line.
pub(super) struct Weights<S: Simd>([f32x8<S>; 16]);

impl<S: Simd> Weights<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn new(indices: &[f32x8<S>; 16], last_index: f32x8<S>) -> Self {
        let step = 64.0 / last_index;
        Self(each!(|pixel| round(indices[pixel] * step) * (1.0 / 64.0)))
    }

    /// The squared error of the decoded pixels of `pixel_set`.
    #[cfg_attr(optimized, inline(always))]
    pub fn error<const C: usize>(
        &self,
        pixel_set: &PixelSet<S, C>,
        [first, second]: &Line<S, C>,
    ) -> f32x8<S> {
        /// Decoders round a half upwards.
        const TIE_BREAK: f32 = 1.0 / 128.0;
        let lengths: [_; C] = each!(|channel| second[channel] - first[channel] + TIE_BREAK);
        let starts: [_; C] = each!(|channel| first[channel] - pixel_set.mean[channel]);
        sum!(16, |pixel| {
            let error = sum!(C, |channel| {
                let error = round(lengths[channel] * self.0[pixel]) + starts[channel]
                    - pixel_set.offsets[pixel][channel];
                error * error
            });
            only(pixel_set.contains(pixel), error)
        })
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn assign<const C: usize>(&self, pixel_set: &PixelSet<S, C>) -> Assignment<S, C> {
        pixel_set.assign_up_to(&self.0, f32x8::splat(pixel_set.count.simd, 1.0))
    }
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn nibbles<S: Simd>(indices: &[f32x8<S>; 16]) -> Nibbles<S> {
    each!(|half| sum!(8, |at| to_field(indices[8 * half + at]) << (4 * at as u32)))
}

/// The nibbles of one lane, as one number.
#[cfg_attr(optimized, inline(always))]
pub(super) fn nibbles_of_lane<S: Simd>([low, high]: &Nibbles<S>, lane: usize) -> u64 {
    u64::from(low[lane]) | u64::from(high[lane]) << 32
}
