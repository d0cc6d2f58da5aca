//! The BC6H decoder.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8, u8x32, u32x8};

use super::Bc6h;
use super::mode::{MODES, Mode, PARTITION_POSITION};
use crate::block::driver::{DecodeStep, GroupRow, LANES};
use crate::block::lanes::{each, to_float, transpose};
use crate::bptc::fields::{Indices, broadcast};
use crate::bptc::partition::Partition;

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

impl<const SIGNED: bool> DecodeStep<16> for Bc6h<SIGNED> {
    type Sample = f32;

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(simd: S, blocks: &[[u8; 16]; LANES], rows: [&mut GroupRow<f32>; 4]) {
        let tables = &*TABLES;
        // Apart, the long chains of steps that lead to the endpoints overlap each other.
        let lines: [_; LANES] = each!(|at| {
            let [first, second] =
                tables.plan(&blocks[at]).endpoints::<S, SIGNED>(broadcast(simd, &blocks[at]));
            (((first << 6) + 32).to_array(), (second - first).to_array())
        });
        for (at, (block, (bases, slopes))) in blocks.iter().zip(&lines).enumerate() {
            let shape = tables.shape(block);
            let (upper, lower) = shape.indices.weights(broadcast(simd, block)).cast_signed().widen();
            for (half, weights) in [upper, lower].into_iter().enumerate() {
                let in_second = mask32x8::from_slice(simd, &shape.in_second_subset[8 * half..][..8]);
                let [red, green, blue] = each!(|channel| {
                    let [base, slope] = each!(|term| {
                        let entries = &[bases, slopes][term][2 * channel..];
                        in_second.select(i32x8::splat(simd, entries[1]), i32x8::splat(simd, entries[0]))
                    });
                    finish::<S, SIGNED>((base + slope * weights) >> 6)
                });
                let columns = transpose([red, green, blue, u32x8::splat(simd, 1.0_f32.to_bits())]);
                for x in 0..4 {
                    let (above, below) = f32x8::from_bits(columns[x]).split();
                    rows[2 * half][4 * at + x] = above.to_array();
                    rows[2 * half + 1][4 * at + x] = below.to_array();
                }
            }
        }
    }
}

struct Tables {
    /// By the lowest five bits of a block.
    plans: [Plan; 32],
    /// The 32 partitions, and then the shape with one subset.
    shapes: [Shape; 33],
}

struct Shape {
    indices: Indices,
    /// All ones or all zeros for each pixel.
    in_second_subset: [i32; 16],
}

impl Tables {
    fn new() -> Self {
        let plans = std::array::from_fn(|low_bits| {
            let matches = |mode: &&Mode| low_bits % (1 << mode.code_bits()) == usize::from(mode.code);
            MODES.iter().find(matches).map_or(Plan::BLACK, Plan::new)
        });
        let shapes = std::array::from_fn(|number| {
            let mode = &MODES[if number < 32 { 0 } else { MODES.len() - 1 }];
            let partition = &Partition::all(mode.subsets)[number % 32];
            Shape {
                indices: Indices::new(mode.index_position(), mode.index_bits(), partition),
                in_second_subset: partition.subsets.map(|subset| -i32::from(subset)),
            }
        });
        Self { plans, shapes }
    }

    #[cfg_attr(optimized, inline(always))]
    fn plan(&self, block: &[u8; 16]) -> &Plan {
        &self.plans[usize::from(block[0] % 32)]
    }

    #[cfg_attr(optimized, inline(always))]
    fn shape(&self, block: &[u8; 16]) -> &Shape {
        let partition = (u128::from_le_bytes(*block) >> PARTITION_POSITION) as usize % 32;
        &self.shapes[partition.max(self.plan(block).first_shape)]
    }
}

/// How to read the endpoints of one mode, into lane `2 * channel + subset`.
#[repr(align(32))]
struct Plan {
    /// For each lane, the byte that holds each of 16 bits of its first and its second endpoint.
    bytes: [[u8; 32]; 6],
    /// That bit within its byte, or zero where the endpoint has no such bit.
    bits: [[u8; 32]; 6],
    /// For the first and the second endpoints, 32 less their stored width.
    spare_bits: [[i32; 8]; 2],
    precision: u32,
    /// All ones if the very first endpoint is to be added to the others.
    differences: i32,
    first_shape: usize,
}

impl Plan {
    /// Reserved modes have no endpoint bits, so they decode as black.
    const BLACK: Self = Self {
        bytes: [[0; 32]; 6],
        bits: [[0; 32]; 6],
        spare_bits: [[0; 8]; 2],
        precision: 16,
        differences: 0,
        first_shape: 0,
    };

    fn new(mode: &Mode) -> Self {
        let mut plan = Self {
            precision: mode.precision,
            differences: -i32::from(mode.has_differences()),
            first_shape: if mode.subsets == 1 { 32 } else { 0 },
            ..Self::BLACK
        };
        for (position, (field, bit)) in mode.endpoint_bits() {
            let (lane, end) = (2 * field.channel + field.endpoint / 2, field.endpoint % 2);
            plan.bytes[lane][16 * end + bit as usize] = (position / 8) as u8;
            plan.bits[lane][16 * end + bit as usize] = 1 << (position % 8);
            let width = if field.endpoint == 0 { mode.precision } else { mode.later_bits[field.channel] };
            plan.spare_bits[end][lane] = 32 - width.cast_signed();
        }
        plan
    }

    /// The first and the second endpoints, scaled to 16 bits.
    #[cfg_attr(optimized, inline(always))]
    fn endpoints<S: Simd, const SIGNED: bool>(&self, block: u8x32<S>) -> [i32x8<S>; 2] {
        let simd = block.simd;
        let mut both = [0; 8];
        for lane in 0..6 {
            let bits =
                block.swizzle_dyn_within_blocks(self.bytes[lane]) & u8x32::simd_from(simd, self.bits[lane]);
            both[lane] = !bits.simd_eq(0).to_bitmask() as i32;
        }
        let both = i32x8::simd_from(simd, both);
        let origin = i32x8::simd_from(simd, each!(|lane| both[lane & !1])) & self.differences;
        let origins = [origin & i32x8::from_fn(simd, |lane| -(lane as i32 % 2)), origin];
        each!(|end| {
            let spare = i32x8::simd_from(simd, self.spare_bits[end]);
            let stored = ((both >> (16 * end as u32)) << spare) >> spare;
            // The sum wraps around at the mode's precision.
            let at_top = (stored + origins[end]) << (32 - self.precision);
            if SIGNED {
                let value = at_top >> (32 - self.precision);
                with_sign_of(value, widen(value.abs(), self.precision - 1, 15))
            } else {
                widen((at_top.cast_unsigned() >> (32 - self.precision)).cast_signed(), self.precision, 16)
            }
        })
    }
}

/// Scales a magnitude to the middle of its range of `to` bits. The least and greatest stay so.
#[cfg_attr(optimized, inline(always))]
fn widen<S: Simd>(magnitude: i32x8<S>, from: u32, to: u32) -> i32x8<S> {
    let simd = magnitude.simd;
    let middle = (((magnitude << 1) + 1) << (to - from)) >> 1;
    let greatest = i32x8::splat(simd, (1 << to) - 1).max(magnitude);
    let scaled = magnitude.simd_ge((1 << from) - 1).select(greatest, middle);
    magnitude.simd_eq(0).select(magnitude, scaled)
}

#[cfg_attr(optimized, inline(always))]
fn with_sign_of<S: Simd>(signed: i32x8<S>, magnitude: i32x8<S>) -> i32x8<S> {
    signed.simd_lt(0).select(-magnitude, magnitude)
}

/// Turns a blend of endpoints into a half float, and that into the bits of an `f32`.
#[cfg_attr(optimized, inline(always))]
fn finish<S: Simd, const SIGNED: bool>(blend: i32x8<S>) -> u32x8<S> {
    const SMALLEST_HALF: f32 = 1.0 / (1 << 24) as f32;
    let half = if SIGNED { (blend.abs() * 31) >> 5 } else { (blend * 31) >> 6 };
    let normal = (half << 13) + ((127 - 15) << 23);
    let mut bits = half.simd_lt(0x400).select((to_float(half) * SMALLEST_HALF).bitcast(), normal);
    if SIGNED {
        // Only -32768 reaches infinity.
        let infinity = half.simd_eq(0x7C00).to_vector() & f32::INFINITY.to_bits().cast_signed();
        bits |= infinity | (blend & i32::MIN);
    }
    bits.cast_unsigned()
}
