//! Candidates that reuse the endpoints of a recent part.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8};

use super::format::{PartFormat, Segment};
use super::parts::{Part, split};
use super::window::{Query, Window};
use crate::block::driver::{LANES, dispatch};
use crate::block::lanes::{each, sum};

/// How many recent parts are tried.
const SHORTLIST: usize = 3;
/// A lone channel's own indices make up for most of its distance from the middle, and leave about this share.
const LONE_STIFFNESS: f32 = 0.2;

pub(super) struct RecentEndpoints {
    level: Level,
    format: &'static dyn PartFormat,
    window: Window<Segments>,
}

/// Eight line segments.
#[derive(Default)]
struct Segments {
    middle: [[f32; LANES]; 4],
    /// A unit vector, or zero.
    direction: [[f32; LANES]; 4],
    /// How much a distance from the middle counts in each channel.
    stiffness: [[f32; LANES]; 4],
    half_length: [f32; LANES],
    /// The error of rounding 16 pixels to the nearest step.
    noise: [f32; LANES],
}

impl RecentEndpoints {
    pub fn new(level: Level, format: &'static dyn PartFormat) -> Self {
        Self { level, format, window: Window::new() }
    }

    pub fn record(&mut self, part: Part, block: usize) {
        let Some(segment) = self.format.segment(part) else { return };
        let [endpoints, _] = split(part, self.format.endpoint_bytes(part));
        if let Some((segments, lane)) = self.window.record(endpoints, part, block) {
            segments.set(lane, &segment);
        }
    }

    pub fn propose(&self, query: &Query<'_>, candidates: &mut Vec<Part>) {
        let level = self.level;
        let shortlist = dispatch!(level, [as_avx2], simd => { self.shortlist(simd, query) });
        candidates.extend(shortlist[0]);
        for part in shortlist.into_iter().flatten() {
            let segment = self.format.segment(part);
            candidates
                .extend(segment.map(|segment| self.format.with_indices_for(part, &segment, query.source)));
        }
    }

    /// Takes the pixels to lie on their axis. The error is then their distance from the segment's line, what
    /// sticks out past its ends, and the noise of its steps.
    #[cfg_attr(optimized, inline(always))]
    fn shortlist<S: Simd>(&self, simd: S, query: &Query<'_>) -> [Option<Part>; SHORTLIST] {
        let axis = &query.axis;
        let near = axis.positions.into_iter().fold(0.0, f32::min);
        let far = axis.positions.into_iter().fold(0.0, f32::max);
        let anchoring = f32::from(self.format.is_anchored());
        self.window.shortlist(
            simd,
            query,
            #[cfg_attr(optimized, inline(always))]
            |segments| {
                let direction: [_; 4] = each!(|at| f32x8::simd_from(simd, segments.direction[at]));
                let offset: [_; 4] = each!(|at| f32x8::simd_from(simd, segments.middle[at]) - axis.mean[at]);
                let distance =
                    sum!(4, |at| offset[at] * offset[at] * f32x8::simd_from(simd, segments.stiffness[at]));
                let shift = sum!(4, |at| offset[at] * direction[at]);
                let cosine = sum!(4, |at| direction[at] * axis.direction[at]);
                let off_line = (distance - shift * shift) * 16.0 + (1.0 - cosine * cosine) * axis.along;

                let half_length = f32x8::simd_from(simd, segments.half_length);
                let [near, far] =
                    each!(|end| ((cosine * [near, far][end] - shift).abs() - half_length).max(0.0));
                let anchor = (cosine * axis.positions[0] - shift).max(0.0) * anchoring;
                let outside = near * near + far * far + anchor * anchor;
                (off_line + outside + (f32x8::simd_from(simd, segments.noise) + axis.across)).max(0.0)
            },
        )
    }
}

impl Segments {
    fn set(&mut self, lane: usize, segment: &Segment) {
        // Rounding 16 pixels at random would leave 16/12 of the squared step. Those that are chosen do better.
        let noise = |length: f32, steps: u8| (length / f32::from(steps)) * (length / f32::from(steps));
        let span = segment.span();
        let length = span.iter().map(|value| value * value).sum::<f32>().sqrt();
        for channel in 0..4 {
            self.middle[channel][lane] = (segment.ends[0][channel] + segment.ends[1][channel]) / 2.0;
            self.direction[channel][lane] = span[channel] / length.max(1e-6);
            self.stiffness[channel][lane] = 1.0;
        }
        self.half_length[lane] = length / 2.0;
        self.noise[lane] = noise(length, segment.steps);
        if let Some((channel, steps)) = segment.lone {
            self.stiffness[channel][lane] = LONE_STIFFNESS;
            self.noise[lane] += noise(segment.ends[1][channel] - segment.ends[0][channel], steps);
        }
    }
}
