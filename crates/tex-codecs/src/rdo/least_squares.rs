//! The best endpoints for indices that are given.

use super::source::{PartPixels, dot};
use crate::sample::quantize;

/// The values that one channel of an endpoint can have: `origin + step * code`, for codes up to `last`.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub origin: f32,
    pub step: f32,
    pub last: f32,
}

impl Grid {
    fn nearest(self, value: f32) -> u32 {
        quantize((value - self.origin) / (self.step * self.last), self.last)
    }

    fn value(self, code: u32) -> f32 {
        self.origin + self.step * code as f32
    }
}

/// The ideal endpoints for a block's pixels and weights, and what it costs to stray from them.
pub(crate) struct LeastSquares {
    /// For each channel, both ends.
    pub ideal: [[f32; 2]; 4],
    /// The sums of the squared weights of each end.
    squares: [f32; 2],
    /// The sum of the products of both ends' weights.
    cross: f32,
}

impl LeastSquares {
    /// The `weights` must not all be equal.
    pub(super) fn new(source: &PartPixels, weights: &[f32; 16]) -> Self {
        let total = dot(weights, &[1.0; 16]);
        let square = dot(weights, weights);
        let scale = 1.0 / (square - total * total / 16.0);
        let mut ideal = [[0.0; 2]; 4];
        for channel in source.channels.clone() {
            let mean = dot(&source.values[channel], &[1.0 / 16.0; 16]);
            let span = (dot(&source.values[channel], weights) - mean * total) * scale;
            let first = mean - span * total / 16.0;
            ideal[channel] = [first, first + span];
        }
        Self { ideal, squares: [16.0 - 2.0 * total + square, square], cross: total - square }
    }

    /// The codes of both ends of a channel, and the error that rounding to them adds.
    pub fn round(&self, channel: usize, grids: [Grid; 2]) -> ([u32; 2], f32) {
        let ideal = self.ideal[channel];
        // The first end is rounded each way, and the second makes up for it.
        let [down, up] = [-0.5, 0.5].map(|shift| {
            let first = grids[0].nearest(ideal[0] + shift * grids[0].step);
            let first_miss = grids[0].value(first) - ideal[0];
            let second = grids[1].nearest(ideal[1] - first_miss * (self.cross / self.squares[1]));
            let second_miss = grids[1].value(second) - ideal[1];
            let error = first_miss * (first_miss * self.squares[0] + 2.0 * second_miss * self.cross)
                + second_miss * second_miss * self.squares[1];
            ([first, second], error)
        });
        if up.1 < down.1 { up } else { down }
    }
}
