//! Decodes ASTC's HDR profile to floats. Every result is a half float, as the specification has it.

use fearless_simd::{Level, Simd, dispatch};
use half::f16;

use super::decode::{Decoder, MOST_TEXELS};
use super::hdr_endpoints::{self, WideEndpoints};
use super::header::{Block, Header};
use crate::block::job::Decode;
use crate::error::Result;

/// The specification also allows NaN, which would spread through every filter.
const ERROR_COLOR: [f32; 4] = [1.0, 0.0, 1.0, 1.0];

pub(super) fn decode(job: Decode<'_, f32>) -> Result<()> {
    let (footprint, width) = (job.codec.block_size(), job.size.columns());
    let (mut decoder, mut texels) = (Decoder::new(footprint), [[0.0; 4]; MOST_TEXELS]);
    let texels = &mut texels[..footprint.area() as usize];
    let block_rows = job.blocks.as_chunks().0.chunks_exact(job.grid.columns()).skip(job.first_row);
    for (band, blocks) in job.out.chunks_mut(footprint.rows() * width).zip(block_rows) {
        for (left, block) in (0..width).step_by(footprint.columns()).zip(blocks) {
            let bits = u128::from_le_bytes(*block);
            let constant = [64, 80, 96, 112].map(|shift| (bits >> shift) as u16);
            match Block::parse(bits, footprint) {
                Block::Weighted(header) => {
                    dispatch!(Level::baseline(), simd => weighted(simd, &mut decoder, bits, &header, texels));
                }
                Block::Constant(_) => texels.fill(constant.map(from_fraction)),
                Block::HdrConstant => texels.fill(constant.map(|bits| f16::from_bits(bits).to_f32())),
                Block::Illegal => texels.fill(ERROR_COLOR),
            }
            let shown = footprint.columns().min(width - left);
            for (row, decoded) in band.chunks_exact_mut(width).zip(texels.chunks_exact(footprint.columns())) {
                row[left..][..shown].copy_from_slice(&decoded[..shown]);
            }
        }
    }
    Ok(())
}

#[cfg_attr(optimized, inline(always))]
fn weighted<S: Simd>(simd: S, decoder: &mut Decoder, bits: u128, header: &Header, texels: &mut [[f32; 4]]) {
    let mut endpoints = [WideEndpoints::default(); 4];
    decoder.read_colors(header);
    let mut first_value = 0;
    for (ends, &mode) in endpoints.iter_mut().zip(&header.endpoint_modes[..header.partitions]) {
        *ends = hdr_endpoints::decode(mode, decoder.color_values(first_value));
        first_value += 2 * mode.pairs();
    }
    decoder.read_weights(bits, header);
    let pattern = decoder.pattern(header);
    for (run, texels) in texels.chunks_mut(16).enumerate() {
        let (weights, partitions) =
            (decoder.weights(simd, header, run), decoder.partitions(simd, &pattern, run));
        for (at, texel) in texels.iter_mut().enumerate() {
            let WideEndpoints { values: [first, second], is_logarithmic } =
                endpoints[usize::from(partitions[at])];
            *texel = std::array::from_fn(|channel| {
                let weight =
                    u32::from(weights[usize::from(channel == usize::from(header.plane_channel))][at]);
                let blend =
                    (u32::from(first[channel]) * (64 - weight) + u32::from(second[channel]) * weight + 32)
                        / 64;
                if is_logarithmic[channel] {
                    from_logarithmic(blend as u16)
                } else {
                    from_fraction(blend as u16)
                }
            });
        }
    }
}

/// A piecewise linear curve bends the eleven bits of the mantissa towards a true logarithm.
fn from_logarithmic(value: u16) -> f32 {
    let mantissa = match value & 0x7FF {
        low @ ..512 => 3 * low,
        middle @ ..1536 => 4 * middle - 512,
        high => 5 * high - 2048,
    };
    f16::from_bits((value >> 11 << 10 | mantissa >> 3).min(f16::MAX.to_bits())).to_f32()
}

/// Drops the bits that a half float has no room for.
fn from_fraction(value: u16) -> f32 {
    const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - f16::MANTISSA_DIGITS;
    match value {
        u16::MAX => 1.0,
        _ => f32::from_bits((f32::from(value) / 65536.0).to_bits() >> DROPPED_BITS << DROPPED_BITS),
    }
}
