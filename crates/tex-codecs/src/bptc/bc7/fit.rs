//! Finds the endpoints and the indices of one subset.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::Parity;
use crate::block::lanes::{PerLane, Scored, each, integers_around, round, sum, to_field, vectorized};
use crate::block::line::{Assignment, Cloud, Effort, Line, Point, join, only};
use crate::bptc::subset::{Nibbles, Weights, nibbles};

/// What a mode offers to a subset.
#[derive(Clone, Copy)]
pub(super) struct Precision<S: Simd> {
    /// The bits of each channel of an endpoint, without the parity bit.
    pub endpoint: u32,
    pub parity: Parity,
    pub index: u32,
    /// Lanes whose parity bits must be set, so that alpha can be 255.
    pub odd_only: mask32x8<S>,
}

#[derive(Clone, Copy)]
pub(super) struct Fit<S: Simd> {
    /// The decoded endpoints, a byte to a channel.
    pub endpoints: [u32x8<S>; 2],
    /// Zero for pixels outside the subset.
    pub indices: Nibbles<S>,
}

impl<S: Simd> PerLane<S> for Fit<S> {
    #[inline(always)]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            endpoints: PerLane::choose(mask, chosen.endpoints, other.endpoints),
            indices: PerLane::choose(mask, chosen.indices, other.indices),
        }
    }
}

/// Fits the `members` of `pixels`, or all of them. The error is that of the decoded pixels.
#[inline(never)]
pub(super) fn fit<S: Simd, const C: usize>(
    pixels: &[Point<S, C>; 16],
    members: Option<&[mask32x8<S>; 16]>,
    precision: Precision<S>,
    effort: &Effort,
) -> Scored<S, Fit<S>> {
    let simd = pixels[0][0].simd;
    vectorized!(simd, {
        let last_index = f32x8::splat(simd, ((1 << precision.index) - 1) as f32);
        let cloud = match members {
            Some(members) => Cloud::part(pixels, members, last_index),
            None => Cloud::whole(pixels, last_index),
        };
        let span = cloud.span(&cloud.principal_axis(2));
        let zero = [u32x8::splat(simd, 0); 2];
        let mut best = Scored::worst(simd, Fit { endpoints: zero, indices: zero });
        for &start in effort.starts {
            let mut assignment =
                cloud.assign(&cloud.indices(&span.positions, start.ends(span.ends, cloud.last_index)));
            for round in 0..=effort.rounds {
                let line = precision.quantize(&assignment);
                let projection = cloud.project(&line);
                let indices = cloud.indices(&projection.positions, projection.ends);
                let weights = Weights::new(&indices, last_index);
                let value = Fit { endpoints: each!(|end| to_bytes(&line[end])), indices: nibbles(&indices) };
                best.keep_better(Scored { value, error: weights.error(&cloud, &line) });
                if round < effort.rounds {
                    assignment = weights.assign(&cloud);
                }
            }
        }
        best
    })
}

/// Puts each channel in a byte.
#[inline(always)]
pub(super) fn to_bytes<S: Simd, const C: usize>(point: &Point<S, C>) -> u32x8<S> {
    sum!(C, |channel| to_field(point[channel]) << (8 * channel as u32))
}

impl<S: Simd> Precision<S> {
    /// The best endpoints that can be stored, of those next to the ideal ones.
    #[inline(always)]
    fn quantize<const C: usize>(&self, assignment: &Assignment<S, C>) -> Line<S, C> {
        let ideal = assignment.ideal();
        let parities: &[[f32; 2]] = match self.parity {
            Parity::Absent => &[[0.0, 0.0]],
            Parity::PerSubset => &[[1.0, 1.0], [0.0, 0.0]],
            Parity::PerEndpoint => &[[1.0, 1.0], [0.0, 0.0], [0.0, 1.0], [1.0, 0.0]],
        };
        let mut best = Scored::worst(ideal[0][0].simd, ideal);
        for parity in parities {
            let mut line = join(each!(|channel| {
                assignment.best_pair(channel, each!(|end| self.around(ideal[end][channel], parity[end])))
            }));
            if parity != &parities[0] {
                line.error = only(!self.odd_only, line.error) + only(self.odd_only, best.error);
            }
            best.keep_better(line);
        }
        best.value
    }

    /// The decoded values next to `ideal` that have this parity. The greater comes first, and so
    /// wins a tie: both endpoints of a channel that is 255 throughout are 255.
    #[inline(always)]
    pub fn around(&self, ideal: f32x8<S>, parity: f32) -> [f32x8<S>; 2] {
        /// Subtracted before rounding, this drops a fraction of 256ths.
        const FLOOR: f32 = 0.498;
        let stride = if self.parity == Parity::Absent { 1.0 } else { 2.0 };
        let count = (1 << self.endpoint) as f32;
        // Decoding repeats the top bits below the stored ones.
        let step = 256.0 / (count * stride) * (1.0 + 1.0 / (count * stride));
        let (spacing, offset) = (step * stride, parity * step - FLOOR);
        let stored = integers_around((ideal - offset) * (1.0 / spacing), 0.0, count - 1.0);
        each!(|choice| round(stored[1 - choice] * spacing + offset))
    }
}
