//! What the optimiser needs to know of a codec's bits.

use std::ops::Range;

use fearless_simd::Level;

use super::least_squares::LeastSquares;
use super::parts::Part;
use super::source::PartPixels;
use crate::block::driver::{GroupRow, LANES};

/// Encodes eight blocks that lie side by side.
pub(crate) type EncodeGroup = fn(Level, &[GroupRow<u8>; 4]) -> [Part; LANES];

/// Reads and rewrites one kind of part. Its results are only candidates: the codec's decoder judges them.
pub(crate) trait PartFormat {
    /// The channels that have endpoints.
    fn channels(&self) -> Range<usize>;

    /// Whether an index can make a pixel transparent black.
    fn has_one_bit_alpha(&self) -> bool {
        false
    }

    /// How many bytes come before the first that holds an index.
    fn endpoint_bytes(&self, part: Part) -> usize;

    /// Whether the first pixel must lie in the first half of its line. If not, the first endpoint is the greater.
    fn is_anchored(&self) -> bool {
        false
    }

    /// The decoded endpoints, if they are of a kind that is worth reusing.
    fn segment(&self, part: Part) -> Option<Segment>;

    /// `part`, whose endpoints are `segment`, with the indices that suit `source`.
    fn with_indices_for(&self, part: Part, segment: &Segment, source: &PartPixels) -> Part;

    /// How far each pixel lies towards the second endpoint, from 0 to 1, if the indices are worth reusing.
    fn weights(&self, part: Part) -> Option<[f32; 16]>;

    /// `part` with the endpoints that are nearest to `fit`, unless they would change what its indices mean.
    fn with_endpoints(&self, part: Part, fit: &LeastSquares) -> Option<Part>;

    /// An encoder for a mode whose bytes are more predictable than the others'.
    fn predictable_mode(&self) -> Option<EncodeGroup> {
        None
    }
}

/// The line segment in colour space on which a part's pixels lie.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    /// Channels that the part lacks are zero.
    pub ends: [[f32; 4]; 2],
    /// The steps from one end to the other: one less than the number of indices.
    pub steps: u8,
    /// A channel that has indices of its own, and their steps.
    pub lone: Option<(usize, u8)>,
}

impl Segment {
    /// The way from the first end to the second, in the channels that share indices.
    pub fn span(&self) -> [f32; 4] {
        let mut span = std::array::from_fn(|channel| self.ends[1][channel] - self.ends[0][channel]);
        if let Some((channel, _)) = self.lone {
            span[channel] = 0.0;
        }
        span
    }

    /// The nearest step to each pixel, in the channels that share indices.
    pub fn nearest_steps(&self, source: &PartPixels) -> [u8; 16] {
        self.nearest_along(self.span(), self.steps, source)
    }

    /// The same in the lone channel, if there is one.
    pub fn nearest_lone_steps(&self, source: &PartPixels) -> Option<[u8; 16]> {
        let (channel, steps) = self.lone?;
        let mut span = [0.0; 4];
        span[channel] = self.ends[1][channel] - self.ends[0][channel];
        Some(self.nearest_along(span, steps, source))
    }

    fn nearest_along(&self, span: [f32; 4], steps: u8, source: &PartPixels) -> [u8; 16] {
        let scale = 1.0 / span.iter().map(|value| value * value).sum::<f32>().max(1e-6);
        let mut shares = [0.0; 16];
        for channel in 0..4 {
            for (share, value) in shares.iter_mut().zip(&source.values[channel]) {
                *share += (value - self.ends[0][channel]) * (span[channel] * scale);
            }
        }
        let mut nearest = [0; 16];
        for (step, share) in nearest.iter_mut().zip(shares) {
            *step = crate::sample::quantize(share, steps.into()) as u8;
        }
        nearest
    }
}
