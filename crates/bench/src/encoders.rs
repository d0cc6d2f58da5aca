//! How each crate's encoders are called.

use std::cell::RefCell;

use half::f16;
use intel_tex_2 as intel;
use tex_codecs::{BlockCodec, BlockCoder, Quality};

use crate::format::Format;
use crate::generated::clouds;
use crate::measure::TEXKIT;
use crate::pictures::{Picture, Pixel};

/// A picture in every layout that some encoder takes, so that none is timed rearranging it.
pub struct Input {
    pub picture: Picture,
    /// For BC6H: the picture as linear light, under a brightness that drifts over eight stops.
    pub light: Vec<[f32; 4]>,
    light_as_halves: Vec<u8>,
    red_green: Vec<u8>,
    bgra: Vec<Pixel>,
    /// Block after block, with the pixels of each in reading order.
    by_blocks: Vec<u32>,
}

impl Input {
    pub fn new(picture: Picture) -> Self {
        let (pixels, width) = (&picture.pixels, picture.width);
        let light = pixels.iter().enumerate().map(|(at, &[red, green, blue, _])| {
            let gain = (clouds(0, 97, at % width, at / width) as f32 / 32.0 - 3.0).exp2();
            let linear = |byte: u8| gain * ((f32::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4);
            [linear(red), linear(green), linear(blue), 1.0].map(|value| f16::from_f32(value).to_f32())
        });
        let light: Vec<_> = light.collect();
        let in_block_order = |band: &[Pixel]| {
            let pixel = |at: usize| u32::from_le_bytes(band[at / 4 % 4 * width + at / 16 * 4 + at % 4]);
            (0..band.len()).map(pixel).collect::<Vec<_>>()
        };
        Self {
            light_as_halves: light
                .iter()
                .flatten()
                .flat_map(|&value| f16::from_f32(value).to_le_bytes())
                .collect(),
            light,
            red_green: pixels.iter().flat_map(|pixel| [pixel[0], pixel[1]]).collect(),
            bgra: pixels.iter().map(|&[red, green, blue, alpha]| [blue, green, red, alpha]).collect(),
            by_blocks: pixels.chunks_exact(4 * width).flat_map(in_block_order).collect(),
            picture,
        }
    }

    fn for_intel<'a, const CHANNELS: usize>(&self, data: &'a [u8]) -> intel::Surface<'a, CHANNELS> {
        let (width, height) = (self.picture.size().width(), self.picture.size().height());
        intel::Surface { data, width, height, stride: data.len() as u32 / height }
    }

    fn rgba_for_intel(&self) -> intel::RgbaSurface<'_> {
        self.for_intel(self.picture.pixels.as_flattened())
    }
}

type Encode = dyn Fn(&Input, &mut [u8]);

pub struct Encoder {
    pub by: &'static str,
    pub setting: &'static str,
    pub encode: Box<Encode>,
}

impl Encoder {
    fn new(by: &'static str, setting: &'static str, encode: impl Fn(&Input, &mut [u8]) + 'static) -> Self {
        Self { by, setting, encode: Box::new(encode) }
    }
}

/// Every encoder of `format`, ours first.
pub fn of(format: &Format) -> impl Iterator<Item = Encoder> {
    [texkit, with_intel, dds, texpresso, etcpak, bc7f, bc7e, astcenc]
        .into_iter()
        .flat_map(|list| list(format))
}

fn texkit(format: &Format) -> Vec<Encoder> {
    let codec = format.codec;
    let encoder = |(setting, quality)| {
        let coder = BlockCoder::new(codec).with_quality(quality);
        Encoder::new(TEXKIT, setting, move |Input { picture, light, .. }, out| match codec {
            BlockCodec::Bc6h => coder.encode(light, picture.size(), out).unwrap(),
            _ => coder.encode(&picture.pixels, picture.size(), out).unwrap(),
        })
    };
    [
        ("fastest", Quality::Fastest),
        ("fast", Quality::Fast),
        ("normal", Quality::Normal),
        ("best", Quality::Best),
    ]
    .map(encoder)
    .into()
}

fn with_intel(format: &Format) -> Vec<Encoder> {
    use intel::{bc1, bc3, bc5, bc6h, bc7, etc1};
    const BY: &str = "intel_tex_2";
    let only = |encode: fn(&Input, &mut [u8])| vec![Encoder::new(BY, "default", encode)];
    match format.codec {
        BlockCodec::Bc1 => only(|input, out| bc1::compress_blocks_into(&input.rgba_for_intel(), out)),
        BlockCodec::Bc3 => only(|input, out| bc3::compress_blocks_into(&input.rgba_for_intel(), out)),
        BlockCodec::Bc5 => {
            only(|input, out| bc5::compress_blocks_into(&input.for_intel(&input.red_green), out))
        }
        BlockCodec::Bc6h => [
            ("veryfast", bc6h::very_fast_settings()),
            ("basic", bc6h::basic_settings()),
            ("slow", bc6h::slow_settings()),
        ]
        .map(|(setting, settings)| {
            Encoder::new(BY, setting, move |input, out| {
                bc6h::compress_blocks_into(&settings, &input.for_intel(&input.light_as_halves), out)
            })
        })
        .into(),
        BlockCodec::Bc7 => [
            ("ultrafast", bc7::alpha_ultra_fast_settings()),
            ("veryfast", bc7::alpha_very_fast_settings()),
            ("fast", bc7::alpha_fast_settings()),
            ("basic", bc7::alpha_basic_settings()),
        ]
        .map(|(setting, settings)| {
            Encoder::new(BY, setting, move |input, out| {
                bc7::compress_blocks_into(&settings, &input.rgba_for_intel(), out)
            })
        })
        .into(),
        BlockCodec::Etc1 => vec![Encoder::new(BY, "slow", |input, out| {
            clear_stack();
            etc1::compress_blocks_into(&etc1::slow_settings(), &input.rgba_for_intel(), out)
        })],
        _ => Vec::new(),
    }
}

fn etcpak(format: &Format) -> Vec<Encoder> {
    use ctt_etcpak::{Surface, bc1, bc3, etc1, etc2_rgb, etc2_rgba};
    let (encode, takes_bgra): (fn(&Surface<'_>, &mut [u8]), _) = match format.codec {
        BlockCodec::Bc1 => (bc1::compress_blocks_into, false),
        BlockCodec::Bc3 => (bc3::compress_blocks_into, false),
        BlockCodec::Etc1 => (etc1::compress_blocks_into, true),
        BlockCodec::Etc2Rgb => (|surface, out| etc2_rgb::compress_blocks_into(surface, true, out), true),
        BlockCodec::Etc2Rgba => (|surface, out| etc2_rgba::compress_blocks_into(surface, true, out), true),
        _ => return Vec::new(),
    };
    vec![Encoder::new("etcpak", "default", move |Input { picture, bgra, .. }, out| {
        let pixels = if takes_bgra { bgra } else { &picture.pixels };
        encode(&Surface::new(pixels.as_flattened(), picture.size().width(), picture.size().height()), out);
    })]
}

fn bc7f(format: &Format) -> Vec<Encoder> {
    use ctt_bc7f::bindings::{cPackBC7FlagDefault, cPackBC7FlagDefaultFast, cPackBC7FlagDefaultFaster};
    let encoder = |(setting, flags)| {
        Encoder::new("bc7f", setting, move |input, out| {
            ctt_bc7f::compress_blocks_into(bytemuck::cast_slice(&input.by_blocks), out, flags)
        })
    };
    let settings = [
        ("faster", cPackBC7FlagDefaultFaster),
        ("fast", cPackBC7FlagDefaultFast),
        ("default", cPackBC7FlagDefault),
    ];
    settings.into_iter().filter(|_| format.codec == BlockCodec::Bc7).map(encoder).collect()
}

fn bc7e(format: &Format) -> Vec<Encoder> {
    use ctt_bc7enc_rdo::{compress_blocks, params_init_basic, params_init_slowest};
    const PERCEPTUAL: bool = false;
    let encoder = |(setting, params)| {
        Encoder::new("bc7e", setting, move |input, out| {
            compress_blocks(bytemuck::cast_slice_mut(out), &input.by_blocks, &params)
        })
    };
    let settings = [("basic", params_init_basic(PERCEPTUAL)), ("slowest", params_init_slowest(PERCEPTUAL))];
    settings.into_iter().filter(|_| format.codec == BlockCodec::Bc7).map(encoder).collect()
}

fn astcenc(format: &Format) -> Vec<Encoder> {
    use ctt_astcenc::bindings::{astcenc_image, astcenc_type_ASTCENC_TYPE_U8};
    use ctt_astcenc::{Context, Flags, Preset, Profile, Swizzle, config_init};
    let BlockCodec::Astc(_) = format.codec else { return Vec::new() };
    let block = format.codec.block_size();
    let encoder = |(setting, preset)| {
        // Its command sets this flag for compressing. It leaves out tables, which makes it faster.
        let config =
            config_init(Profile::Ldr, block.width(), block.height(), 1, preset, Flags::SELF_DECOMPRESS_ONLY);
        let context = RefCell::new(Context::new(&config.unwrap()).unwrap());
        Encoder::new("astcenc", setting, move |Input { picture, .. }, out| {
            let mut slices = [picture.pixels.as_ptr().cast_mut().cast()];
            let mut image = astcenc_image {
                dim_x: picture.size().width(),
                dim_y: picture.size().height(),
                dim_z: 1,
                data_type: astcenc_type_ASTCENC_TYPE_U8,
                data: slices.as_mut_ptr(),
            };
            let mut context = context.borrow_mut();
            context
                .compress(&mut image, Swizzle::IDENTITY, out)
                .and_then(|()| context.compress_reset())
                .unwrap();
        })
    };
    [("fastest", Preset::Fastest), ("fast", Preset::Fast), ("medium", Preset::Medium)].map(encoder).into()
}

/// On the stack that earlier calls leave, `intel_tex_2`'s ETC1 encoder aborts in about every second
/// run. Clearing it takes microseconds, and the encoder thousands of times as long.
#[inline(never)]
fn clear_stack() {
    std::hint::black_box(&mut [0_u8; 256 << 10]);
}

fn dds(format: &Format) -> Vec<Encoder> {
    use dds::CompressionQuality::{Fast, High, Normal};
    let Some(format) = format.dds.filter(|format| format.encoding_support().is_some()) else {
        return Vec::new();
    };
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
