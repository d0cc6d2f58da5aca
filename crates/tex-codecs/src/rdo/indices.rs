//! Candidates that reuse the indices of a recent part.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x16, i32x8};

use super::format::PartFormat;
use super::least_squares::LeastSquares;
use super::parts::{Part, split};
use super::source::dot;
use super::window::{Query, Window};
use crate::block::driver::{LANES, dispatch};
use crate::block::lanes::{each, sum, to_float};

/// How many recent parts are tried. With the other candidates, they fill the lanes of one decoding.
const SHORTLIST: usize = 2;
/// The length to which patterns are scaled before they are rounded to integers.
const PATTERN_LENGTH: f32 = 16384.0;

pub(super) struct RecentIndices {
    level: Level,
    format: &'static dyn PartFormat,
    window: Window<Patterns>,
}

/// The weights of eight parts, less their mean. Each lane holds two pixels.
#[derive(Default)]
struct Patterns([[i16; 2 * LANES]; 8]);

impl RecentIndices {
    pub fn new(level: Level, format: &'static dyn PartFormat) -> Self {
        Self { level, format, window: Window::new() }
    }

    pub fn record(&mut self, part: Part, block: usize) {
        let Some(weights) = self.format.weights(part) else { return };
        if weights == [weights[0]; 16] {
            return;
        }
        let [_, indices] = split(part, self.format.endpoint_bytes(part));
        if let Some((Patterns(pairs), lane)) = self.window.record(indices, part, block) {
            let mean = dot(&weights, &[1.0 / 16.0; 16]);
            let pattern = normalized(&weights.map(|weight| weight - mean));
            for (lanes, pair) in pairs.iter_mut().zip(pattern.as_chunks::<2>().0) {
                lanes[2 * lane..][..2].copy_from_slice(pair);
            }
        }
    }

    pub fn propose(&self, query: &Query<'_>, candidates: &mut Vec<Part>) {
        let level = self.level;
        let shortlist = dispatch!(level, [as_avx2], simd => { self.shortlist(simd, query) });
        candidates.extend(shortlist[0]);
        for part in shortlist.into_iter().flatten() {
            let fit = self.format.weights(part).map(|weights| LeastSquares::new(query.source, &weights));
            candidates.extend(fit.and_then(|fit| self.format.with_endpoints(part, &fit)));
        }
    }

    /// With the best endpoints, a pattern explains the share of the spread along the axis that is the square
    /// of its correlation with the pixels. A negative one would need the endpoints in the wrong order.
    #[cfg_attr(optimized, inline(always))]
    fn shortlist<S: Simd>(&self, simd: S, query: &Query<'_>) -> [Option<Part>; SHORTLIST] {
        let axis = &query.axis;
        let own = normalized(&axis.positions);
        let own: [i16x16<S>; 8] = each!(|pair| {
            let word = i32::from(own[2 * pair].cast_unsigned()) | i32::from(own[2 * pair + 1]) << 16;
            i32x8::splat(simd, word).bitcast()
        });
        self.window.shortlist(
            simd,
            query,
            #[cfg_attr(optimized, inline(always))]
            |patterns| {
                let product =
                    sum!(8, |at| i16x16::simd_from(simd, patterns.0[at]).pairwise_dot_product(own[at]));
                let correlation = to_float(product.max(0)) * (1.0 / (PATTERN_LENGTH * PATTERN_LENGTH));
                (1.0 - correlation * correlation).max(0.0) * axis.along + axis.across
            },
        )
    }
}

fn normalized(values: &[f32; 16]) -> [i16; 16] {
    let scale = PATTERN_LENGTH / dot(values, values).sqrt().max(1e-6);
    // Adding 1.5 * 2^23 leaves the rounded integer in the low bits. Unlike `as`, this vectorises.
    values.map(|value| (value * scale + 12_582_912.0).to_bits() as i16)
}
