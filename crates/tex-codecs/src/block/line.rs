//! Fits a line of evenly spaced colours to pixels, a block to a lane. Every BC encoder is built on it.
//!
//! A *round* gives each pixel its nearest index and takes a few sums. From those alone follow the
//! least-squares endpoints, and the error of any endpoints that the format can store. A *start* is
//! a guess at where the line ends on the pixels' principal axis.
//!
//! No value here is ever NaN, and nothing is fused or estimated: instruction sets differ in those.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::lanes::{Scored, each, round, subroutine, sum};

/// A colour of `C` channels.
pub(crate) type Point<S, const C: usize> = [f32x8<S>; C];
/// The first and the second endpoint.
pub(crate) type Line<S, const C: usize> = [Point<S, C>; 2];

/// Keeps a divisor above zero. Any that matters is far greater.
pub(crate) const TINY: f32 = 1e-6;

#[cfg_attr(optimized, inline(always))]
pub(crate) fn dot<S: Simd, const C: usize>(a: &Point<S, C>, b: &Point<S, C>) -> f32x8<S> {
    sum!(C, |channel| a[channel] * b[channel])
}

/// How far each end of a line lies inside the pixels' range, in steps between indices.
#[derive(Clone, Copy)]
pub(crate) struct Start(pub f32, pub f32);

impl Start {
    /// The ends of the line, if the pixels lie between `near` and `far`.
    #[cfg_attr(optimized, inline(always))]
    pub fn ends<S: Simd>(self, [near, far]: [f32x8<S>; 2], last_index: f32x8<S>) -> [f32x8<S>; 2] {
        let step = (far - near) * (1.0 / (last_index + (self.0 + self.1)));
        [near + step * self.0, far - step * self.1]
    }
}

/// How hard to search for one line.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub starts: &'static [Start],
    /// Further rounds for each start.
    pub rounds: usize,
}

/// The pixels of a block that share a line.
#[derive(Clone, Copy)]
pub(crate) struct PixelSet<S: Simd, const C: usize> {
    /// Each pixel less the mean. Zero for those that are not members.
    pub offsets: [Point<S, C>; 16],
    /// The greatest index of each pixel. Zero for those that are not members.
    limits: [f32x8<S>; 16],
    pub last_index: f32x8<S>,
    /// The number of members, but at least 1.
    pub count: f32x8<S>,
    pub mean: Point<S, C>,
}

/// Where the pixels lie in some direction, and where the ends of a line do.
#[derive(Clone, Copy)]
pub(crate) struct Projection<S: Simd> {
    pub positions: [f32x8<S>; 16],
    pub ends: [f32x8<S>; 2],
}

impl<S: Simd, const C: usize> PixelSet<S, C> {
    /// All the pixels.
    #[cfg_attr(optimized, inline(always))]
    pub fn whole(pixels: &[Point<S, C>; 16], last_index: f32x8<S>) -> Self {
        let mean: [_; C] = each!(|channel| sum!(16, |pixel| pixels[pixel][channel]) * (1.0 / 16.0));
        Self {
            offsets: each!(|pixel| each!(|channel| pixels[pixel][channel] - mean[channel])),
            limits: [last_index; 16],
            last_index,
            count: f32x8::splat(last_index.simd, 16.0),
            mean,
        }
    }

    /// The pixels that are `members`.
    #[cfg_attr(optimized, inline(always))]
    pub fn part(pixels: &[Point<S, C>; 16], members: &[mask32x8<S>; 16], last_index: f32x8<S>) -> Self {
        subroutine!(S, {
            let one = f32x8::splat(last_index.simd, 1.0);
            let count = sum!(16, |pixel| only(members[pixel], one)).max(one);
            let mean: [_; C] =
                each!(|channel| sum!(16, |pixel| only(members[pixel], pixels[pixel][channel])) / count);
            Self {
                offsets: each!(|pixel| each!(|channel| only(
                    members[pixel],
                    pixels[pixel][channel] - mean[channel]
                ))),
                limits: each!(|pixel| only(members[pixel], last_index)),
                last_index,
                count,
                mean,
            }
        })
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn contains(&self, pixel: usize) -> mask32x8<S> {
        self.limits[pixel].simd_gt(0.0)
    }

    /// The direction in which the pixels spread the most.
    #[cfg_attr(optimized, inline(always))]
    pub fn principal_axis(&self, iterations: usize) -> Point<S, C> {
        subroutine!(S, principal_axis(&self.scatter(), iterations))
    }

    /// For each two channels, the sum of the products of the offsets.
    #[cfg_attr(optimized, inline(always))]
    pub fn scatter(&self) -> [Point<S, C>; C] {
        let mut scatter = [[self.count; C]; C];
        for row in 0..C {
            for column in row..C {
                scatter[row][column] =
                    sum!(16, |pixel| self.offsets[pixel][row] * self.offsets[pixel][column]);
                scatter[column][row] = scatter[row][column];
            }
        }
        scatter
    }

    /// Projects onto the line along `axis` that just spans the pixels.
    #[cfg_attr(optimized, inline(always))]
    pub fn span(&self, axis: &Point<S, C>) -> Projection<S> {
        subroutine!(S, {
            let positions: [_; 16] = each!(|pixel| dot(&self.offsets[pixel], axis));
            Projection { positions, ends: bounds(&positions) }
        })
    }

    /// Projects onto `line`.
    #[cfg_attr(optimized, inline(always))]
    pub fn project(&self, [first, second]: &Line<S, C>) -> Projection<S> {
        subroutine!(S, {
            let direction = each!(|channel| second[channel] - first[channel]);
            let near = dot(&each!(|channel| first[channel] - self.mean[channel]), &direction);
            Projection {
                positions: each!(|pixel| dot(&self.offsets[pixel], &direction)),
                ends: [near, near + dot(&direction, &direction)],
            }
        })
    }

    /// The nearest index of each pixel, counting from the first endpoint.
    #[cfg_attr(optimized, inline(always))]
    pub fn indices(&self, positions: &[f32x8<S>; 16], [near, far]: [f32x8<S>; 2]) -> [f32x8<S>; 16] {
        subroutine!(S, {
            let scale = self.last_index / (far - near).max(TINY);
            each!(|pixel| round(((positions[pixel] - near) * scale).max(0.0).min(self.limits[pixel])))
        })
    }

    /// Takes the sums of a round.
    #[cfg_attr(optimized, inline(always))]
    pub fn assign(&self, indices: &[f32x8<S>; 16]) -> Assignment<S, C> {
        self.assign_up_to(indices, self.last_index)
    }

    /// The same, for `indices` on a scale where the second endpoint is at `last`.
    #[cfg_attr(optimized, inline(always))]
    pub fn assign_up_to(&self, indices: &[f32x8<S>; 16], last: f32x8<S>) -> Assignment<S, C> {
        subroutine!(S, {
            let total = sum!(16, |pixel| indices[pixel]);
            let squares = sum!(16, |pixel| indices[pixel] * indices[pixel]);
            let products = each!(|channel| sum!(16, |pixel| indices[pixel] * self.offsets[pixel][channel]));
            Assignment::new(self.count, self.mean, last, [total, squares], products)
        })
    }
}

/// Sums over pixels whose indices are chosen. A weight is an index as a fraction of the last.
#[derive(Clone, Copy)]
pub(crate) struct Assignment<S: Simd, const C: usize> {
    count: f32x8<S>,
    mean: Point<S, C>,
    mean_weight: f32x8<S>,
    /// The sum of the squares of the weights, less their mean.
    variation: f32x8<S>,
    /// The sum of the products of weight and offset.
    covariation: Point<S, C>,
}

impl<S: Simd, const C: usize> Assignment<S, C> {
    /// Takes the sums of the indices, of their squares, and of their `products` with the pixels'
    /// distances from the `mean`.
    #[cfg_attr(optimized, inline(always))]
    pub fn new(
        count: f32x8<S>,
        mean: Point<S, C>,
        last_index: f32x8<S>,
        [total, squares]: [f32x8<S>; 2],
        products: Point<S, C>,
    ) -> Self {
        let (mean_index, unit) = (total * (1.0 / count), 1.0 / last_index);
        Self {
            count,
            mean,
            mean_weight: mean_index * unit,
            variation: (squares - total * mean_index) * (unit * unit),
            covariation: each!(|channel| products[channel] * unit),
        }
    }

    /// The least-squares endpoints.
    #[cfg_attr(optimized, inline(always))]
    pub fn ideal(&self) -> Line<S, C> {
        // Unless all indices are equal, the variation is well above this.
        let inverse = 1.0 / self.variation.max(1e-3);
        let length: [_; C] = each!(|channel| self.covariation[channel] * inverse);
        let first: [_; C] = each!(|channel| self.mean[channel] - length[channel] * self.mean_weight);
        [first, each!(|channel| first[channel] + length[channel])]
    }

    /// The least-squares second endpoint, if the first must be this `fraction` of it.
    #[cfg_attr(optimized, inline(always))]
    pub fn ideal_second_end(&self, fraction: f32x8<S>) -> Point<S, C> {
        let (rise, mean_factor) = (1.0 - fraction, fraction + (1.0 - fraction) * self.mean_weight);
        let inverse = 1.0 / (self.count * mean_factor * mean_factor + self.variation * rise * rise).max(TINY);
        each!(|channel| (self.count * mean_factor * self.mean[channel] + self.covariation[channel] * rise)
            * inverse)
    }

    /// The same sums with the weights counted from the other end, in the lanes where `mask` is set.
    #[cfg_attr(optimized, inline(always))]
    pub fn reversed_where(&self, mask: mask32x8<S>) -> Self {
        Self {
            mean_weight: mask.select(1.0 - self.mean_weight, self.mean_weight),
            covariation: each!(|channel| mask.select(-self.covariation[channel], self.covariation[channel])),
            ..*self
        }
    }

    /// The squared error of one channel with these endpoints, less that of its mean alone.
    #[cfg_attr(optimized, inline(always))]
    pub fn error(&self, channel: usize, first: f32x8<S>, second: f32x8<S>) -> f32x8<S> {
        let length = second - first;
        let bias = first - self.mean[channel] + length * self.mean_weight;
        self.count * bias * bias + length * (self.variation * length - self.covariation[channel] * 2.0)
    }

    /// The best of the four pairs that two `choices` for each endpoint give, by [`Self::error`].
    #[cfg_attr(optimized, inline(always))]
    pub fn best_pair(&self, channel: usize, choices: [[f32x8<S>; 2]; 2]) -> Scored<S, [f32x8<S>; 2]> {
        subroutine!(S, {
            let [mut best, rest @ ..]: [_; 4] = each!(|pair| {
                let (first, second) = (choices[0][pair / 2], choices[1][pair % 2]);
                Scored { value: [first, second], error: self.error(channel, first, second) }
            });
            for other in rest {
                best.keep_better(other);
            }
            best
        })
    }
}

/// Joins the endpoints of each channel into a line.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn join<S: Simd, const C: usize>(pairs: [Scored<S, [f32x8<S>; 2]>; C]) -> Scored<S, Line<S, C>> {
    Scored {
        value: each!(|end| each!(|channel| pairs[channel].value[end])),
        error: sum!(C, |channel| pairs[channel].error),
    }
}

/// The first eigenvector of `scatter`, by power iteration. It is not of unit length.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn principal_axis<S: Simd, const C: usize>(
    scatter: &[Point<S, C>; C],
    iterations: usize,
) -> Point<S, C> {
    // The row of the widest channel is at right angles to the answer only if all is flat.
    let mut widest = Scored { value: scatter[0], error: -scatter[0][0] };
    for channel in 1..C {
        widest.keep_better(Scored { value: scatter[channel], error: -scatter[channel][channel] });
    }
    let scale = 1.0 / (-widest.error).max(TINY);
    let mut axis = each!(|channel| widest.value[channel] * scale);
    for _ in 0..iterations {
        axis = each!(|channel| dot(&scatter[channel], &axis) * scale);
    }
    axis
}

/// About the error of the best line through pixels with this `scatter`: all of their spread across
/// the line, and the share `coarseness` of their spread along it.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn line_error<S: Simd, const C: usize>(scatter: &[Point<S, C>; C], coarseness: f32) -> f32x8<S> {
    // The minors add up to the products of each two eigenvalues. Over the greatest, that is about
    // the sum of the others; and the greatest is about the trace less that sum.
    let trace = sum!(C, |channel| scatter[channel][channel]);
    let mut minors = f32x8::splat(trace.simd, 0.0);
    for row in 0..C {
        for column in row + 1..C {
            minors +=
                scatter[row][row] * scatter[column][column] - scatter[row][column] * scatter[row][column];
        }
    }
    minors * trace / (trace * trace - minors).max(1e-3) + trace * coarseness
}

/// The least and the greatest of `values`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn bounds<S: Simd>(values: &[f32x8<S>; 16]) -> [f32x8<S>; 2] {
    let [mut least, mut greatest] = [values[0]; 2];
    for &value in &values[1..] {
        (least, greatest) = (least.min(value), greatest.max(value));
    }
    [least, greatest]
}

/// `values` where `mask` is set, and zero elsewhere.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn only<S: Simd>(mask: mask32x8<S>, values: f32x8<S>) -> f32x8<S> {
    (values.bitcast::<fearless_simd::i32x8<S>>() & mask.to_vector()).bitcast()
}
