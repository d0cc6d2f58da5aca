//! Times the encoders, and measures their error.

use anyhow::{Error, Result, ensure};
use half::f16;
use tex_codecs::BlockCodec;

use crate::decode::{from_bgra, with_dds};
use crate::encoders::{self, Encoder, Input};
use crate::format::*;
use crate::measure::{Bench, Case, Measurement};
use crate::pictures::Picture;
use crate::table::is_in_a_target;

pub const FORMATS: [Format; 11] = [BC1, BC3, BC5, BC7, BC6H, ETC1, ETC2_RGB, ETC2, ASTC, ASTC_6X6, ASTC_8X8];

/// The slowest encoders take seconds for all the pictures, so evenly spread rows of blocks are timed:
/// about this many pixels of them.
const TIMED_PIXELS: usize = 1 << 16;
/// How often both sides of the targets take turns, after each has been timed alone.
pub const TURNS: usize = 6;
/// An encoder that is this many decibels below the first has been called wrongly.
const IMPLAUSIBLE_LOSS: f64 = 15.0;

/// Measures every encoder on the main pictures, or those that a target names on a generated `set`.
pub fn run(bench: &mut Bench, picture: &Picture, set: Option<&str>) -> Result<()> {
    for format in &FORMATS {
        let case = Case::encode(format.name, set);
        if !bench.wants(&case) {
            continue;
        }
        let whole = Input::new(picture.for_channels(format.channels));
        let step = picture.pixels.len().div_ceil(TIMED_PIXELS);
        let sample = Input::new(whole.picture.sample(format.codec.block_size().height() as usize, step));
        let (mut first_psnr, mut contenders) = (None, Vec::new());
        for Encoder { by, setting, encode } in encoders::of(format) {
            let measurement = Measurement { setting: Some(setting.into()), ..Measurement::new(&case, by) };
            let label = measurement.label();
            if set.is_some() && !is_in_a_target(format, &label) {
                continue;
            }
            let mut blocks = whole.picture.blank_blocks(format.codec);
            encode(&whole, &mut blocks);
            let psnr = psnr(format, &blocks, &whole)?;
            let plausible = psnr > *first_psnr.get_or_insert(psnr) - IMPLAUSIBLE_LOSS;
            ensure!(plausible, "{}: {by} {setting} gives only {psnr} dB", case.name());

            let mut blocks = sample.picture.blank_blocks(format.codec);
            let measurement = Measurement { psnr: Some(psnr), ..measurement };
            bench.time(measurement, sample.picture.pixels.len(), || encode(&sample, &mut blocks));
            contenders.extend(is_in_a_target(format, &label).then_some((label, encode)));
        }
        let mut blocks = sample.picture.blank_blocks(format.codec);
        for (label, encode) in (0..TURNS).flat_map(|_| &contenders) {
            bench.time_again(&case, label, sample.picture.pixels.len(), || encode(&sample, &mut blocks));
        }
    }
    Ok(())
}

/// From the squared error pooled over all pixels and channels, as a rival decodes them.
pub fn psnr(format: &Format, blocks: &[u8], Input { picture, light, .. }: &Input) -> Result<f64> {
    if format.codec == BlockCodec::Bc6h {
        let mut decoded = light.clone();
        with_dds(dds::Format::BC6H_UF16, dds::ColorFormat::RGBA_F32, blocks, picture.size(), &mut decoded)?;
        let bits = |value: f32| f16::from_f32(value).to_bits();
        return Ok(pooled_psnr(&decoded, light, format.channels, bits, f16::MAX.to_bits()));
    }
    let mut decoded = vec![[0; 4]; picture.pixels.len()];
    if let Some(format) = format.dds {
        with_dds(format, dds::ColorFormat::RGBA_U8, blocks, picture.size(), &mut decoded)?;
    } else if let Some(decode) = format.texture2ddecoder {
        let mut bgra = vec![0; decoded.len()];
        decode(blocks, picture.width, picture.height(), &mut bgra).map_err(Error::msg)?;
        decoded = bgra.into_iter().map(from_bgra).collect();
    }
    Ok(pooled_psnr(&decoded, &picture.pixels, format.channels, u16::from, u8::MAX.into()))
}

fn pooled_psnr<T: Copy>(
    found: &[[T; 4]],
    expected: &[[T; 4]],
    channels: usize,
    level: fn(T) -> u16,
    peak: u16,
) -> f64 {
    let pairs =
        found.iter().zip(expected).flat_map(|(found, expected)| found[..channels].iter().zip(expected));
    let error: u64 =
        pairs.map(|(found, expected)| u64::from(level(*found).abs_diff(level(*expected))).pow(2)).sum();
    // JSON has no infinity for a perfect result.
    let mean = error.max(1) as f64 / (channels * found.len()) as f64;
    (1e4 * (f64::from(peak).powi(2) / mean).log10()).round() / 1e3
}
