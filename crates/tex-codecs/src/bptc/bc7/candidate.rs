//! A way to store each block of a group, and its bits.

use fearless_simd::prelude::*;
use fearless_simd::{mask32x8, u32x8};

use super::{MODES, Parity, Rotation};
use crate::block::lanes::{PerLane, each};
use crate::bptc::partition::Partition;
use crate::bptc::subset::{Nibbles, nibbles_of_lane};
use crate::bptc::writer::Writer;

#[derive(Clone, Copy)]
pub(super) struct Candidate<S: Simd> {
    pub mode: u32x8<S>,
    pub variant: u32x8<S>,
    /// The decoded endpoints of each line, a byte to a channel. A lone channel is the second line.
    pub endpoints: [[u32x8<S>; 2]; 3],
    /// The indices of all channels; or those of three, and those of the lone one.
    pub indices: [Nibbles<S>; 2],
}

impl<S: Simd> PerLane<S> for Candidate<S> {
    #[cfg_attr(optimized, inline(always))]
    fn choose(mask: mask32x8<S>, chosen: Self, other: Self) -> Self {
        Self {
            mode: mask.select(chosen.mode, other.mode),
            variant: mask.select(chosen.variant, other.variant),
            endpoints: PerLane::choose(mask, chosen.endpoints, other.endpoints),
            indices: PerLane::choose(mask, chosen.indices, other.indices),
        }
    }
}

impl<S: Simd> Candidate<S> {
    /// All endpoints and indices are zero.
    #[cfg_attr(optimized, inline(always))]
    pub fn new(mode: u32x8<S>, variant: u32x8<S>) -> Self {
        let zero = [u32x8::splat(variant.simd, 0); 2];
        Self { mode, variant, endpoints: [zero; 3], indices: [zero; 2] }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn block(&self, lane: usize) -> [u8; 16] {
        let endpoints = each!(|subset| each!(|end| self.endpoints[subset][end][lane]));
        let indices = each!(|set| nibbles_of_lane(&self.indices[set], lane));
        WRITERS[self.mode[lane] as usize](self.variant[lane] as usize, endpoints, indices)
    }
}

type Write = fn(usize, [[u32; 2]; 3], [u64; 2]) -> [u8; 16];

/// A copy for each mode turns its widths into constants.
const WRITERS: [Write; 8] =
    [write::<0>, write::<1>, write::<2>, write::<3>, write::<4>, write::<5>, write::<6>, write::<7>];

fn write<const MODE: usize>(variant: usize, mut endpoints: [[u32; 2]; 3], mut indices: [u64; 2]) -> [u8; 16] {
    let mode = &MODES[MODE];
    let partition = &Partition::all(mode.subsets)[if mode.subsets == 1 { 0 } else { variant }];
    // Each set of indices: its width, and the bytes of the endpoints that it blends.
    let mut sets = [(mode.index, u32::MAX), (mode.second_index, 0)];
    if mode.second_index > 0 {
        let channels = Rotation(variant).channels();
        endpoints[0] = [0, 1].map(|end| {
            let bytes = (endpoints[0][end] | endpoints[1][end]).to_le_bytes();
            u32::from_le_bytes(channels.map(|channel| bytes[channel]))
        });
        (sets[0].1, sets[1].1) = (0x00FF_FFFF, 0xFF00_0000);
        if Rotation(variant).swaps_indices() {
            (sets[0].1, sets[1].1) = (sets[1].1, sets[0].1);
            indices.reverse();
        }
    }
    let sets = &sets[..if mode.second_index > 0 { 2 } else { 1 }];

    // Where an anchor's top bit is set, the line is turned around.
    for (&(bits, channels), indices) in sets.iter().zip(&mut indices) {
        for (subset, [first, second]) in endpoints[..mode.subsets].iter_mut().enumerate() {
            let turn = *indices >> (4 * u32::from(partition.anchors[subset]) + bits - 1) & 1;
            *indices ^= spread(partition.members[subset]) * ((1 << bits) - 1) * turn;
            let difference = ((*first ^ *second) & channels) * turn as u32;
            (*first, *second) = (*first ^ difference, *second ^ difference);
        }
    }

    let mut writer = Writer::default();
    writer.push(1 << mode.number, mode.number + 1);
    writer.push(variant as u32, mode.variant);
    let endpoints = endpoints[..mode.subsets].as_flattened();
    for channel in 0..if mode.alpha > 0 { 4 } else { 3 } {
        let bits = mode.channel_bits(channel);
        for endpoint in endpoints {
            writer.push(endpoint >> (8 * channel as u32 + 8 - bits), bits);
        }
    }
    if mode.parity != Parity::Absent {
        for endpoint in endpoints.iter().step_by(if mode.parity == Parity::PerSubset { 2 } else { 1 }) {
            writer.push(endpoint >> (7 - mode.color), 1);
        }
    }
    for (&(bits, _), indices) in sets.iter().zip(indices) {
        writer.push_indices(indices, bits, partition);
    }
    writer.finish()
}

/// Moves bit `n` to bit `4 * n`.
fn spread(bits: u16) -> u64 {
    let steps = [
        (24, 0x0000_00FF_0000_00FF),
        (12, 0x000F_000F_000F_000F),
        (6, 0x0303_0303_0303_0303),
        (3, 0x1111_1111_1111_1111),
    ];
    steps.into_iter().fold(bits.into(), |bits: u64, (shift, mask)| (bits | bits << shift) & mask)
}
