//! BC7 blocks, as rate-distortion optimisation reads and rewrites them.
//!
//! Only the modes with one subset lend their endpoints, since those of the others suit only one partition.
//! Only mode 6 lends its indices.

use std::array::from_fn;
use std::ops::Range;

use super::{Bc7, MODES, Mode, Parity, Rotation, encode};
use crate::rdo::{EncodeGroup, Grid, LeastSquares, Part, PartFormat, PartPixels, Segment};

impl PartFormat for Bc7 {
    fn channels(&self) -> Range<usize> {
        0..4
    }

    fn endpoint_bytes(&self, block: Part) -> usize {
        mode_of(block).index_position() as usize / 8
    }

    fn is_anchored(&self) -> bool {
        true
    }

    fn segment(&self, block: Part) -> Option<Segment> {
        let mode = Some(mode_of(block)).filter(|mode| mode.subsets == 1)?;
        let rotation = rotation_of(block);
        let mut ends = [[0.0; 4]; 2];
        for (end, values) in ends.iter_mut().enumerate() {
            for (place, channel) in rotation.channels().into_iter().enumerate() {
                let mut bits = mode.channel_bits(place);
                let mut code = field(block, mode.endpoint_position(end, place), bits);
                if mode.parity != Parity::Absent {
                    code = code << 1 | field(block, mode.parity_position(end), 1);
                    bits += 1;
                }
                values[channel] = (code << (8 - bits) | code >> (2 * bits - 8)) as f32;
            }
        }
        let mut steps = [mode.index, mode.second_index].map(|bits| (1 << bits) - 1);
        if rotation.swaps_indices() {
            steps.reverse();
        }
        let lone = (mode.second_index > 0).then_some((rotation.channels()[3], steps[1]));
        Some(Segment { ends, steps: steps[0], lone })
    }

    fn with_indices_for(&self, block: Part, segment: &Segment, source: &PartPixels) -> Part {
        let mode = mode_of(block);
        let endpoints = block & ((1 << mode.index_position()) - 1);
        let joint = segment.nearest_steps(source);
        let Some(lone) = segment.nearest_lone_steps(source) else {
            return endpoints | packed(joint, mode.index) << mode.index_position();
        };
        let [first, second] = if rotation_of(block).swaps_indices() { [lone, joint] } else { [joint, lone] };
        endpoints
            | packed(first, mode.index) << mode.index_position()
            | packed(second, mode.second_index) << mode.second_index_position()
    }

    fn weights(&self, block: Part) -> Option<[f32; 16]> {
        // The first index has three bits, and the second endpoint's parity bit lies below it.
        let stored = (block >> 64) as u64;
        let indices = stored & !15 | (stored & 15) >> 1;
        let weight = |pixel| ((64 * (indices >> (4 * pixel) & 15) as i32 + 7) / 15) as f32 / 64.0;
        (mode_of(block).number == 6).then(|| from_fn(weight))
    }

    fn with_endpoints(&self, block: Part, fit: &LeastSquares) -> Option<Part> {
        let mode = &MODES[6];
        // The second parity bit shares a byte with the indices, so it stays.
        let second_parity = field(block, mode.parity_position(1), 1);
        let [even, odd] = [0, 1].map(|first_parity: u32| {
            let grids = [first_parity, second_parity].map(|parity| Grid {
                origin: parity as f32,
                step: 2.0,
                last: 127.0,
            });
            let mut endpoints = 1 << mode.number | u64::from(first_parity) << mode.parity_position(0);
            let mut error = 0.0;
            for channel in 0..4 {
                let (codes, added) = fit.round(channel, grids);
                endpoints |=
                    u64::from(codes[0] | codes[1] << mode.color) << mode.endpoint_position(0, channel);
                error += added;
            }
            (endpoints, error)
        });
        // Only an odd endpoint is opaque.
        let is_opaque = fit.ideal[3][0] > 254.5;
        let (endpoints, _) = if is_opaque || odd.1 < even.1 { odd } else { even };
        Some(block >> 64 << 64 | Part::from(endpoints))
    }

    /// Where alpha is constant, three bytes of mode 6 nearly are. It also gives later blocks more to reuse.
    fn predictable_mode(&self) -> Option<EncodeGroup> {
        Some(|level, rows| encode::in_mode(level, &MODES[6], rows).map(Part::from_le_bytes))
    }
}

/// The block must have a mode, as all do that the encoder makes.
fn mode_of(block: Part) -> &'static Mode {
    &MODES[block.trailing_zeros() as usize]
}

/// The rotation of a block that has one subset.
fn rotation_of(block: Part) -> Rotation {
    let mode = mode_of(block);
    Rotation(field(block, mode.number + 1, mode.variant) as usize)
}

fn field(block: Part, position: u32, bits: u32) -> u32 {
    (block >> position) as u32 & ((1 << bits) - 1)
}

/// Indices of so many `bits`. The first has one less, and gets the nearest value that fits.
fn packed(indices: [u8; 16], bits: u32) -> Part {
    let later = indices[1..].iter().rev().fold(0, |all, &index| all << bits | u64::from(index));
    Part::from(later << (bits - 1) | u64::from(indices[0]).min((1 << (bits - 1)) - 1))
}
