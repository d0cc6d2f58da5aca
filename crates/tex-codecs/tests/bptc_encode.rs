//! The BC6H and BC7 encoders, judged by what `dds` decodes.
#![cfg(all(feature = "bptc", feature = "encode"))]

mod support;

use std::collections::BTreeSet;

use half::f16;
use support::{ALL_QUALITIES, Pixel, QUALITIES, encode, pictures, psnr};
use tex_codecs::BlockCodec::{self, Bc6h, Bc6hSigned, Bc7};
use tex_codecs::{Quality, Size};

/// Not a whole number of groups or blocks, so that the edges are covered too.
const SIZE: Size = Size::new(101, 67);

fn decode<T: bytemuck::Pod>(
    format: dds::Format,
    color: dds::ColorFormat,
    mut blocks: &[u8],
    size: Size,
) -> Vec<T> {
    let mut pixels = vec![T::zeroed(); size.area() as usize];
    let size = dds::Size::new(size.width(), size.height());
    let view = dds::ImageViewMut::new(bytemuck::cast_slice_mut(&mut pixels), size, color).unwrap();
    dds::decode(&mut blocks, view, format, &Default::default()).unwrap();
    pixels
}

fn decode_bc7(blocks: &[u8], size: Size) -> Vec<Pixel> {
    decode(dds::Format::BC7_UNORM, dds::ColorFormat::RGBA_U8, blocks, size)
}

fn bc7_round_trip(quality: Quality, pixels: &[Pixel], size: Size) -> Vec<Pixel> {
    decode_bc7(&encode(Bc7, quality, pixels, size), size)
}

fn bc6h_round_trip(codec: BlockCodec, quality: Quality, pixels: &[[f32; 4]], size: Size) -> Vec<[f32; 4]> {
    let format = if codec == Bc6h { dds::Format::BC6H_UF16 } else { dds::Format::BC6H_SF16 };
    decode(format, dds::ColorFormat::RGBA_F32, &encode(codec, quality, pixels, size), size)
}

#[test]
fn bc7_qualities_are_in_order_and_normal_matches_dds() {
    for pixels in [pictures::scene(SIZE), pictures::opaque_scene(SIZE)] {
        let size = dds::Size::new(SIZE.width(), SIZE.height());
        let view = dds::ImageView::new(pixels.as_flattened(), size, dds::ColorFormat::RGBA_U8).unwrap();
        let mut blocks = Vec::new();
        dds::encode(&mut blocks, view, dds::Format::BC7_UNORM, None, &Default::default()).unwrap();
        let rival = psnr(&decode_bc7(&blocks, SIZE), &pixels, 4);

        let ours = QUALITIES.map(|quality| psnr(&bc7_round_trip(quality, &pixels, SIZE), &pixels, 4));
        assert!(ours.is_sorted_by(|lower, higher| lower < higher), "{ours:?}");
        assert!(ours[0] > rival - 1.5 && ours[1] >= rival, "{ours:?} against {rival}");
    }
}

/// Random blocks of a mode are best stored in that mode again, so they exercise each one's writer.
#[test]
fn bc7_finds_each_mode_again() {
    let size = Size::new(128, 64);
    for mode in 0..8 {
        let mut blocks = support::random_blocks(Bc7, size, mode);
        blocks.iter_mut().step_by(16).for_each(|first| *first = (*first << 1 | 1) << mode);
        let pixels = decode_bc7(&blocks, size);
        let blocks = encode(Bc7, Quality::Best, &pixels, size);
        let same = blocks.chunks(16).filter(|block| u64::from(block[0].trailing_zeros()) == mode).count();
        let psnr = psnr(&decode_bc7(&blocks, size), &pixels, 4);
        assert!(same > blocks.len() / 16 * 3 / 4 && psnr > 40.0, "mode {mode}: {same} blocks, {psnr} dB");
    }
}

#[test]
fn bc7_keeps_one_colour_exactly() {
    let mut colors: Vec<Pixel> = (0..=255).flat_map(|byte| [[byte; 4], [byte, byte, byte, 255]]).collect();
    colors.extend(pictures::noise(Size::new(500, 1)));
    let (pixels, size) = pictures::swatches(&colors);
    for quality in ALL_QUALITIES {
        support::assert_close(&bc7_round_trip(quality, &pixels, size), &pixels, 0, format!("{quality:?}"));
    }
}

#[test]
fn bc7_keeps_opaque_blocks_opaque() {
    let size = Size::new(128, 64);
    let noise = pictures::noise(size);
    let faint = noise.iter().map(|pixel| pixel.map(|byte| 100 + byte % 3 * 2)).collect();
    let two_greys = noise.iter().map(|pixel| [pixel[0] % 2 * 40; 4]).collect();
    for mut pixels in [pictures::scene(size), noise, faint, two_greys] {
        // Two blocks in three, so that they share their groups with others.
        let is_opaque = |at: usize| !(at % 128 / 4).is_multiple_of(3);
        (0..pixels.len()).filter(|&at| is_opaque(at)).for_each(|at| pixels[at][3] = 255);
        for quality in ALL_QUALITIES {
            for (at, found) in bc7_round_trip(quality, &pixels, size).iter().enumerate() {
                assert!(found[3] == 255 || !is_opaque(at), "{quality:?}: pixel {at} is {found:?}");
            }
        }
    }
}

/// Endpoints that fall inside such a ramp show as faint blocks.
#[test]
fn bc7_keeps_slow_grey_ramps_exactly_where_it_searches() {
    let size = Size::new(256, 16);
    // Each ramp starts at black, and has these tenths of a level for each pixel across and down.
    for (across, down) in [(10, 0), (7, 3), (7, 5), (3, 0), (0, 10)] {
        let pixels = pictures::from_fn(size, |x, y| {
            let grey = ((across * x + down * y + 5) / 10) as u8;
            [grey, grey, grey, 255]
        });
        for quality in QUALITIES {
            let found = bc7_round_trip(quality, &pixels, size);
            support::assert_close(&found, &pixels, 0, format!("{quality:?}, {across}, {down}"));
        }
    }
}

#[test]
fn bc7_keeps_colour_under_zero_alpha() {
    let opaque = pictures::opaque_scene(SIZE);
    let clear: Vec<_> = opaque.iter().map(|&[red, green, blue, _]| [red, green, blue, 0]).collect();
    let [clear, opaque] =
        [clear, opaque].map(|pixels| psnr(&bc7_round_trip(Quality::Normal, &pixels, SIZE), &pixels, 3));
    assert!(clear > opaque - 3.0, "{clear} against {opaque}");
}

/// A scene whose bytes step through the half floats around 1, `stride` at a time.
fn radiance(stride: u16, signs: [f32; 4]) -> Vec<[f32; 4]> {
    let value = |byte: u8| f16::from_bits(0x3C00 - 128 * stride + u16::from(byte) * stride).to_f32();
    pictures::scene(SIZE).iter().map(|pixel| std::array::from_fn(|c| value(pixel[c]) * signs[c])).collect()
}

/// The root mean square of the error, counted in half floats.
fn steps_apart(found: &[[f32; 4]], expected: &[[f32; 4]]) -> f32 {
    let rank = |value: f32| f32::from(f16::from_f32(value.abs()).to_bits()).copysign(value);
    let pairs = found.iter().zip(expected).flat_map(|(found, expected)| found[..3].iter().zip(expected));
    let total: f32 = pairs.map(|(&found, &expected)| (rank(found) - rank(expected)).powi(2)).sum();
    (total / (3 * found.len()) as f32).sqrt()
}

#[test]
fn bc6h_is_close_at_every_contrast_and_uses_every_mode() {
    // BC7 has the same partitions and indices, so it shows what the scene allows.
    let bytes = pictures::opaque_scene(SIZE);
    let bc7_error =
        255.0 / 10_f32.powf(psnr(&bc7_round_trip(Quality::Normal, &bytes, SIZE), &bytes, 3) as f32 / 20.0);
    for (codec, signs) in [(Bc6h, [1.0; 4]), (Bc6hSigned, [-1.0, 1.0, -1.0, 1.0])] {
        let mut modes = BTreeSet::new();
        for stride in [4, 8, 16, 40, 100] {
            let pixels = radiance(stride, signs);
            let errors = QUALITIES.map(|quality| {
                steps_apart(&bc6h_round_trip(codec, quality, &pixels, SIZE), &pixels) / f32::from(stride)
            });
            assert!(errors.is_sorted_by(|lower, higher| lower > higher), "{codec} {stride}: {errors:?}");
            assert!(errors[1] < 1.6 * bc7_error, "{codec} {stride}: {errors:?} against {bc7_error}");
            for quality in QUALITIES {
                let codes = encode(codec, quality, &pixels, SIZE).into_iter().step_by(16);
                modes.extend(codes.map(|code| if code & 2 == 0 { code % 4 } else { code % 32 }));
            }
        }
        // The last of the 14 is for flat blocks.
        modes.remove(&0b01111);
        assert_eq!(modes.len(), 13, "{codec}: {modes:?}");
    }
}

#[test]
fn bc6h_keeps_every_flat_half_float_exactly() {
    let size = Size::new(4 * 0x7C00 / 3 + 3, 1);
    for (codec, signs) in [(Bc6h, [1.0; 3]), (Bc6hSigned, [1.0, -1.0, 1.0]), (Bc6hSigned, [-1.0, 1.0, -1.0])]
    {
        let pixels = pictures::from_fn(size, |x, _| {
            let value = |c: usize| {
                f16::from_bits(((x / 4 + c as u32 * (0x7C00 / 3)) % 0x7C00) as u16).to_f32() * signs[c]
            };
            [value(0), value(1), value(2), 1.0]
        });
        for (found, pixel) in bc6h_round_trip(codec, Quality::Normal, &pixels, size).iter().zip(&pixels) {
            assert_eq!(found, pixel, "{codec}");
        }
    }
}

#[test]
fn bc6h_clamps_what_it_cannot_hold() {
    let cases = [
        (f32::NAN, 0.0),
        (f32::INFINITY, 65504.0),
        (f32::NEG_INFINITY, -65504.0),
        (1e9, 65504.0),
        (-2.0, -2.0),
        (1e-30, 0.0),
    ];
    let size = Size::new(4 * cases.len() as u32, 4);
    for (codec, least) in [(Bc6h, 0.0), (Bc6hSigned, f32::MIN)] {
        // Each in a block of its own, and then mixed.
        for width in [4, 1] {
            let case = |x: u32, y: u32| cases[(x / width + y / width) as usize % cases.len()];
            let pixels = pictures::from_fn(size, |x, y| [case(x, y).0; 4]);
            let clamped = pictures::from_fn(size, |x, y| [f32::max(case(x, y).1, least); 4]);
            for quality in ALL_QUALITIES {
                let found = bc6h_round_trip(codec, quality, &pixels, size);
                assert_eq!(found, bc6h_round_trip(codec, quality, &clamped, size), "{codec}");
                assert!(found.as_flattened().iter().all(|value| value.is_finite()), "{codec}");
                assert!(width == 1 || steps_apart(&found, &clamped) == 0.0, "{codec}: {found:?}");
            }
        }
    }
}
