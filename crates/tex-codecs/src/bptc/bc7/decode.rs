//! The BC7 decoder.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{u8x32, u16x16, u32x8};

use super::{Bc7, MODES, Mode, Parity, Rotation};
use crate::block::driver::{DecodeStep, GroupRow, LANES};
use crate::block::lanes::{each, interleave_in_halves};
use crate::bptc::fields::{Fields, Indices, broadcast};
use crate::bptc::partition::Partition;

/// A plan for each mode, and a last one for blocks that name none, which are transparent black.
static PLANS: LazyLock<[Plan; 9]> =
    LazyLock::new(|| std::array::from_fn(|number| MODES.get(number).map_or_else(Plan::blank, Plan::new)));

impl DecodeStep<16> for Bc7 {
    type Sample = u8;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], rows: [&mut GroupRow<u8>; 4]) {
        let plans = &*PLANS;
        for (at, block) in blocks.iter().enumerate() {
            let number = block[0].trailing_zeros();
            let plan = &plans[number as usize];
            let after_mode = usize::from(u16::from_le_bytes([block[0], block[1]])) >> (number + 1);
            let variant = &plan.variants[after_mode & (plan.variants.len() - 1)];
            let pixels = plan.decode(variant, broadcast(simd, block));
            for y in 0..2 {
                let (upper, lower) = pixels[y].to_bytes().split();
                upper.store_slice(rows[y][4 * at..][..4].as_flattened_mut());
                lower.store_slice(rows[y + 2][4 * at..][..4].as_flattened_mut());
            }
        }
    }
}

/// How to decode one mode. Endpoints are read into lane `4 * channel + subset`.
#[derive(Default)]
struct Plan {
    /// The first and the second endpoints, at the top of their lanes.
    endpoints: [Fields; 2],
    /// Their parity bits, just below them.
    parities: [Fields; 2],
    /// Multipliers that repeat an endpoint's top bits below it, to fill a byte.
    repeaters: [u16; 16],
    /// 255 for alpha if the mode has none.
    defaults: [u16; 16],
    variants: Vec<Variant>,
}

/// What a partition or a rotation decides.
struct Variant {
    color: Indices,
    alpha: Indices,
    /// The shuffle that gives each pixel the lane of its subset.
    subsets: [u8; 32],
    /// The shuffle that undoes the rotation of four pixels.
    rotation: [u8; 16],
}

impl Plan {
    fn blank() -> Self {
        Self { variants: vec![Variant::new(&MODES[0], 0)], ..Self::default() }
    }

    fn new(mode: &Mode) -> Self {
        let variants = (0..1 << mode.variant).map(|variant| Variant::new(mode, variant)).collect();
        let mut plan = Self { variants, ..Self::default() };
        let parity_bits = u32::from(mode.parity != Parity::Absent);
        for channel in 0..4 {
            let bits = mode.channel_bits(channel);
            for endpoint in 0..2 * mode.subsets {
                let (lane, end) = (4 * channel + endpoint / 2, endpoint % 2);
                if bits == 0 {
                    plan.defaults[lane] = 255;
                    continue;
                }
                plan.endpoints[end].set(lane, mode.endpoint_position(endpoint, channel), bits, 8 - bits);
                if parity_bits == 1 {
                    plan.parities[end].set(lane, mode.parity_position(endpoint), 1, 7 - bits);
                }
                plan.repeaters[lane] = 256 + (256 >> (bits + parity_bits));
            }
        }
        plan
    }

    /// Returns rows 0 and 2, then rows 1 and 3.
    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(&self, variant: &Variant, block: u8x32<S>) -> [u32x8<S>; 2] {
        let simd = block.simd;
        let [first, second] = each!(|end| {
            let stored = (self.endpoints[end].read(block) | self.parities[end].read(block)) >> 8;
            ((stored * u16x16::simd_from(simd, self.repeaters)) >> 8) | u16x16::simd_from(simd, self.defaults)
        });
        let (bases, slopes) = ((first << 6) + 32, second - first);
        let weights = [variant.color.weights(block), variant.alpha.weights(block)];
        let subsets = u8x32::simd_from(simd, variant.subsets);
        let [red, green, blue, alpha] = each!(|channel| {
            let base = per_pixel(bases, channel, subsets);
            (base + per_pixel(slopes, channel, subsets) * weights[channel / 3]) >> 6
        });
        let pixels = interleave_in_halves(red | green << 8, blue | alpha << 8);
        each!(|y| pixels[y].swizzle_dyn_within_blocks(broadcast(simd, &variant.rotation)))
    }
}

/// Gives each pixel the entry for `channel` of its subset.
#[cfg_attr(optimized, inline(always))]
fn per_pixel<S: Simd>(entries: u16x16<S>, channel: usize, subsets: u8x32<S>) -> u16x16<S> {
    let (red_green, blue_alpha) = entries.split();
    let half = u16x16::block_splat(if channel < 2 { red_green } else { blue_alpha });
    half.swizzle_dyn_within_blocks(subsets | (channel % 2 * 8) as u8)
}

impl Variant {
    fn new(mode: &Mode, variant: usize) -> Self {
        let (partition, rotation) =
            if mode.subsets == 1 { (0, Rotation(variant)) } else { (variant, Rotation(0)) };
        let partition = &Partition::all(mode.subsets)[partition];
        let first = Indices::new(mode.index_position(), mode.index, partition);
        let second = match mode.second_index {
            0 => first,
            bits => Indices::new(mode.second_index_position(), bits, partition),
        };
        let (color, alpha) = if rotation.swaps_indices() { (second, first) } else { (first, second) };
        Self {
            color,
            alpha,
            subsets: std::array::from_fn(|byte| 2 * partition.subsets[byte / 2] + byte as u8 % 2),
            rotation: std::array::from_fn(|byte| (byte / 4 * 4 + rotation.channels()[byte % 4]) as u8),
        }
    }
}
