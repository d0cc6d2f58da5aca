//! The pixels that a part should show.

use std::array::from_fn;
use std::ops::Range;

use super::last_seen::mix;

/// The pixels of one part.
pub(crate) struct PartPixels {
    /// For each channel, the pixels in reading order, from 0 to 255. Channels that the part lacks are zero.
    pub values: [[f32; 16]; 4],
    /// The channels that have endpoints.
    pub(super) channels: Range<usize>,
    /// Whether the part decides alpha, which in BC1 has no endpoints.
    pub(super) has_alpha: bool,
    /// The columns and rows that lie inside the picture.
    pub(super) shown: [usize; 2],
}

/// The line that runs closest to a part's pixels.
pub(super) struct Axis {
    pub mean: [f32; 4],
    /// A unit vector, or zero for a flat block.
    pub direction: [f32; 4],
    /// Each pixel's distance from the mean in that direction.
    pub positions: [f32; 16],
    /// The sum of the squared positions.
    pub along: f32,
    /// The sum of the squared distances from the line.
    pub across: f32,
}

impl PartPixels {
    /// A hash of the pixels and of which are shown.
    pub(super) fn digest(&self) -> u64 {
        let words: [u64; 32] = bytemuck::cast(self.values);
        words.into_iter().chain(self.shown.map(|count| count as u64)).fold(0, |hash, word| mix(hash ^ word))
    }

    /// The sum of the pixels' squared distances from their mean.
    pub(super) fn spread(&self) -> f32 {
        let (_, offsets) = self.centered();
        offsets.iter().map(|offsets| dot(offsets, offsets)).sum()
    }

    /// The principal axis, pointing from the first endpoint to the second. The first pixel lies in
    /// its first half if the format `is_anchored`, and otherwise the first endpoint is the greater.
    pub(super) fn axis(&self, is_anchored: bool) -> Axis {
        let (mean, offsets) = self.centered();
        let mut scatter = [[0.0; 4]; 4];
        for row in self.channels.clone() {
            for column in self.channels.start..=row {
                scatter[row][column] = dot(&offsets[row], &offsets[column]);
                scatter[column][row] = scatter[row][column];
            }
        }
        let trace: f32 = (0..4).map(|channel| scatter[channel][channel]).sum();
        let widest =
            (1..4).fold(0, |widest, at| if scatter[at][at] > scatter[widest][widest] { at } else { widest });
        // Two power iterations. Dividing by the trace keeps the numbers in range.
        let shrink = 1.0 / trace.max(1e-6);
        let mut direction = scatter[widest];
        for _ in 0..2 {
            direction =
                from_fn(|row| (0..4).map(|at| scatter[at][row] * direction[at]).sum::<f32>() * shrink);
        }
        let length = direction.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-6);
        let lead = match is_anchored {
            true => (0..4).map(|channel| offsets[channel][0] * direction[channel]).sum(),
            // Endpoints are compared by red first.
            false => 16.0 * direction[0] + direction[1] + direction[3],
        };
        let scale = if lead > 0.0 { -1.0 } else { 1.0 } / length;
        let direction = direction.map(|value| value * scale);
        let mut positions = [0.0; 16];
        for channel in self.channels.clone() {
            for (position, offset) in positions.iter_mut().zip(offsets[channel]) {
                *position += offset * direction[channel];
            }
        }
        let along = dot(&positions, &positions);
        Axis { mean, direction, positions, along, across: (trace - along).max(0.0) }
    }

    /// The mean of each channel that has endpoints, and the pixels' offsets from it.
    fn centered(&self) -> ([f32; 4], [[f32; 16]; 4]) {
        let mut mean = [0.0; 4];
        let mut offsets = [[0.0; 16]; 4];
        for channel in self.channels.clone() {
            mean[channel] = dot(&self.values[channel], &[1.0 / 16.0; 16]);
            for (offset, value) in offsets[channel].iter_mut().zip(self.values[channel]) {
                *offset = value - mean[channel];
            }
        }
        (mean, offsets)
    }
}

/// Adds in four columns, which the compiler can keep in one vector.
#[inline]
pub(super) fn dot(a: &[f32; 16], b: &[f32; 16]) -> f32 {
    let mut columns = [0.0; 4];
    for row in 0..4 {
        for column in 0..4 {
            columns[column] += a[4 * row + column] * b[4 * row + column];
        }
    }
    (columns[0] + columns[2]) + (columns[1] + columns[3])
}
