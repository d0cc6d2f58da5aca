//! Times the encoders, and measures their error.

use anyhow::{Error, Result, ensure};
use intel_tex_2 as intel;
use tex_codecs::{BlockCodec, BlockCoder, Quality};

use crate::decode::{from_bgra, with_dds};
use crate::format::*;
use crate::measure::{Bench, Case, Measurement, TEXKIT};
use crate::pictures::Picture;

pub const FORMATS: [Format; 5] = [BC1, BC3, BC5, BC7, ETC1];

/// The slowest encoders take seconds for all the pictures, so one in this many rows of blocks is timed.
const SAMPLE_STEP: usize = 16;
/// An encoder that is this many decibels below the first has been called wrongly.
const IMPLAUSIBLE_LOSS: f64 = 10.0;

/// A picture, also in the layout that `intel_tex_2` takes for BC5.
struct Input {
    picture: Picture,
    red_green: Vec<u8>,
}

impl Input {
    fn new(picture: Picture) -> Self {
        Self { red_green: picture.pixels.iter().flat_map(|pixel| [pixel[0], pixel[1]]).collect(), picture }
    }

    fn surface<const CHANNELS: usize>(&self) -> intel::Surface<'_, CHANNELS> {
        let data = if CHANNELS == 2 { &self.red_green } else { self.picture.pixels.as_flattened() };
        let (width, height) = (self.picture.size().width(), self.picture.size().height());
        intel::Surface { data, width, height, stride: CHANNELS as u32 * width }
    }
}

type Encode = dyn Fn(&Input, &mut [u8]);

struct Encoder {
    by: &'static str,
    setting: &'static str,
    encode: Box<Encode>,
}

impl Encoder {
    fn new(by: &'static str, setting: &'static str, encode: impl Fn(&Input, &mut [u8]) + 'static) -> Self {
        Self { by, setting, encode: Box::new(encode) }
    }
}

pub fn run(bench: &mut Bench, picture: &Picture) -> Result<()> {
    for format in &FORMATS {
        let case = Case::encode(format.name);
        if !bench.wants(&case) {
            continue;
        }
        let whole = Input::new(picture.for_channels(format.channels));
        let sample = Input::new(whole.picture.sample(SAMPLE_STEP));
        let mut first_psnr = None;
        for Encoder { by, setting, encode } in
            [texkit, with_intel, dds, texpresso].iter().flat_map(|list| list(format))
        {
            let mut blocks = whole.picture.blank_blocks(format.codec);
            encode(&whole, &mut blocks);
            let psnr = psnr(format, &blocks, &whole.picture)?;
            let plausible = psnr > *first_psnr.get_or_insert(psnr) - IMPLAUSIBLE_LOSS;
            ensure!(plausible, "{}: {by} {setting} gives only {psnr} dB", case.name());

            let measurement = Measurement {
                setting: Some(setting.into()),
                psnr: Some(psnr),
                ..Measurement::new(&case, by)
            };
            let mut blocks = sample.picture.blank_blocks(format.codec);
            bench.time(measurement, sample.picture.pixels.len(), || encode(&sample, &mut blocks));
        }
    }
    Ok(())
}

/// From the squared error pooled over all pixels and channels, as a rival decodes them.
fn psnr(format: &Format, blocks: &[u8], picture: &Picture) -> Result<f64> {
    let mut decoded = vec![[0; 4]; picture.pixels.len()];
    if let Some(format) = format.dds {
        with_dds(format, dds::ColorFormat::RGBA_U8, blocks, picture.size(), &mut decoded)?;
    } else if let Some(decode) = format.texture2ddecoder {
        let mut bgra = vec![0; decoded.len()];
        decode(blocks, picture.width, picture.height(), &mut bgra).map_err(Error::msg)?;
        decoded = bgra.into_iter().map(from_bgra).collect();
    }
    let pairs = decoded
        .iter()
        .zip(&picture.pixels)
        .flat_map(|(found, pixel)| found[..format.channels].iter().zip(pixel));
    let error: u64 = pairs.map(|(found, expected)| u64::from(found.abs_diff(*expected)).pow(2)).sum();
    // JSON has no infinity for a perfect result.
    let mean = error.max(1) as f64 / (format.channels * decoded.len()) as f64;
    Ok((1e4 * (255.0 * 255.0 / mean).log10()).round() / 1e3)
}

fn texkit(format: &Format) -> Vec<Encoder> {
    let encoder = |(setting, quality)| {
        let coder = BlockCoder::new(format.codec).with_quality(quality);
        Encoder::new(TEXKIT, setting, move |Input { picture, .. }, out| {
            coder.encode(&picture.pixels, picture.size(), out).unwrap()
        })
    };
    [("fast", Quality::Fast), ("normal", Quality::Normal), ("best", Quality::Best)].map(encoder).into()
}

fn with_intel(format: &Format) -> Vec<Encoder> {
    use intel::{bc1, bc3, bc5, bc7, etc1};
    const BY: &str = "intel_tex_2";
    let bc7 = |(setting, settings)| {
        Encoder::new(BY, setting, move |input, out| {
            bc7::compress_blocks_into(&settings, &input.surface(), out)
        })
    };
    match format.codec {
        BlockCodec::Bc1 => {
            vec![Encoder::new(BY, "default", |input, out| bc1::compress_blocks_into(&input.surface(), out))]
        }
        BlockCodec::Bc3 => {
            vec![Encoder::new(BY, "default", |input, out| bc3::compress_blocks_into(&input.surface(), out))]
        }
        BlockCodec::Bc5 => {
            vec![Encoder::new(BY, "default", |input, out| bc5::compress_blocks_into(&input.surface(), out))]
        }
        BlockCodec::Bc7 => [
            ("ultrafast", bc7::alpha_ultra_fast_settings()),
            ("veryfast", bc7::alpha_very_fast_settings()),
            ("fast", bc7::alpha_fast_settings()),
            ("basic", bc7::alpha_basic_settings()),
        ]
        .map(bc7)
        .into(),
        BlockCodec::Etc1 => vec![Encoder::new(BY, "slow", |input, out| {
            clear_stack();
            etc1::compress_blocks_into(&etc1::slow_settings(), &input.surface(), out)
        })],
        _ => Vec::new(),
    }
}

/// On the stack that earlier calls leave, `intel_tex_2`'s ETC1 encoder aborts in about every second
/// run. Clearing it takes microseconds, and the encoder thousands of times as long.
#[inline(never)]
fn clear_stack() {
    std::hint::black_box(&mut [0_u8; 256 << 10]);
}

fn dds(format: &Format) -> Vec<Encoder> {
    use dds::CompressionQuality::{Fast, High, Normal};
    let Some(format) = format.dds else { return Vec::new() };
    let encoder = |(setting, quality)| {
        let mut options = dds::EncodeOptions::default();
        (options.quality, options.parallel) = (quality, false);
        Encoder::new("dds", setting, move |Input { picture, .. }, mut out| {
            let size = dds::Size::new(picture.size().width(), picture.size().height());
            let view =
                dds::ImageView::new(picture.pixels.as_flattened(), size, dds::ColorFormat::RGBA_U8).unwrap();
            dds::encode(&mut out, view, format, None, &options).unwrap();
        })
    };
    [("fast", Fast), ("normal", Normal), ("high", High)].map(encoder).into()
}

fn texpresso(format: &Format) -> Vec<Encoder> {
    let Some(format) = format.texpresso else { return Vec::new() };
    let params = texpresso::Params {
        algorithm: texpresso::Algorithm::ClusterFit,
        weights: texpresso::COLOUR_WEIGHTS_UNIFORM,
        weigh_colour_by_alpha: false,
    };
    let setting = if format == texpresso::Format::Bc5 { "default" } else { "cluster" };
    vec![Encoder::new("texpresso", setting, move |Input { picture, .. }, out| {
        format.compress(picture.pixels.as_flattened(), picture.width, picture.height(), params, out);
    })]
}
