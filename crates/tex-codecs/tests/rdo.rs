//! Rate-distortion optimisation, judged by `dds` as the decoder and by Deflate as the compressor.

#![cfg(all(feature = "bc", feature = "bptc", feature = "encode"))]

mod support;

use std::io::Write;

use support::pictures::{from_fn, opaque_scene, scene};
use support::{Pixel, channels_of, encoded_length, on_every_instruction_set, psnr, squared_error};
use tex_codecs::BlockCodec::{self, *};
use tex_codecs::{BlockCoder, Sample, Size};

const UNSIGNED: [BlockCodec; 5] = [Bc1, Bc3, Bc4, Bc5, Bc7];
const SIZE: Size = Size::new(128, 128);

fn encode<T: Sample>(codec: BlockCodec, decibels: f32, pixels: &[[T; 4]], size: Size) -> Vec<u8> {
    on_every_instruction_set(|set| {
        let mut blocks = vec![0; encoded_length(codec, size)];
        let coder = BlockCoder::new(codec).with_rdo(decibels).with_instruction_set(set);
        coder.encode(pixels, size, &mut blocks).unwrap();
        blocks
    })
}

fn decode_into(codec: BlockCodec, mut blocks: &[u8], size: Size, color: dds::ColorFormat, out: &mut [u8]) {
    let format = match codec {
        Bc1 => dds::Format::BC1_UNORM,
        Bc3 => dds::Format::BC3_UNORM,
        Bc4 => dds::Format::BC4_UNORM,
        Bc4Signed => dds::Format::BC4_SNORM,
        Bc5 => dds::Format::BC5_UNORM,
        Bc5Signed => dds::Format::BC5_SNORM,
        _ => dds::Format::BC7_UNORM,
    };
    let view = dds::ImageViewMut::new(out, dds::Size::new(size.width(), size.height()), color).unwrap();
    dds::decode(&mut blocks, view, format, &dds::DecodeOptions::default()).unwrap();
}

fn decode(codec: BlockCodec, blocks: &[u8], size: Size) -> Vec<Pixel> {
    let mut pixels = vec![[0; 4]; size.area() as usize];
    decode_into(codec, blocks, size, dds::ColorFormat::RGBA_U8, pixels.as_flattened_mut());
    pixels
}

fn deflated_length(bytes: &[u8]) -> usize {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap().len()
}

fn picture_for(codec: BlockCodec, size: Size) -> Vec<Pixel> {
    if codec == Bc1 { opaque_scene(size) } else { scene(size) }
}

/// The PSNR and the compressed length.
fn measure(codec: BlockCodec, decibels: f32, pixels: &[Pixel], size: Size) -> (f64, usize) {
    let blocks = encode(codec, decibels, pixels, size);
    (psnr(&decode(codec, &blocks, size), pixels, channels_of(codec)), deflated_length(&blocks))
}

#[test]
fn the_allowed_loss_is_nearly_used_up_and_buys_a_smaller_file() {
    for codec in UNSIGNED {
        let pixels = picture_for(codec, SIZE);
        let (full_psnr, mut last_length) = measure(codec, 0.0, &pixels, SIZE);
        for decibels in [0.5, 1.0, 3.0] {
            let (psnr, length) = measure(codec, decibels, &pixels, SIZE);
            let share = (full_psnr - psnr) / f64::from(decibels);
            assert!((0.7..=1.0).contains(&share), "{codec} used {share} of {decibels} dB");
            assert!(length < last_length, "{codec} at {decibels} dB: {length} bytes after {last_length}");
            last_length = length;
        }
    }
}

#[test]
fn the_limit_holds_where_blocks_stick_out_of_the_picture() {
    for codec in UNSIGNED {
        for size in
            [Size::new(1, 1), Size::new(5, 5), Size::new(201, 1), Size::new(2, 150), Size::new(37, 21)]
        {
            let pixels = picture_for(codec, size);
            let (full_psnr, _) = measure(codec, 0.0, &pixels, size);
            let (psnr, _) = measure(codec, 2.0, &pixels, size);
            assert!(psnr >= full_psnr - 2.0, "{codec} {size}: {psnr} dB after {full_psnr}");
        }
    }
}

#[test]
fn signed_values_keep_the_limit_and_compress_better() {
    let pixels: Vec<[f32; 4]> =
        scene(SIZE).iter().map(|pixel| pixel.map(|byte| f32::from(byte) / 127.5 - 1.0)).collect();
    for codec in [Bc4Signed, Bc5Signed] {
        let [(full_error, full_length), (error, length)] = [0.0, 2.0].map(|decibels| {
            let blocks = encode(codec, decibels, &pixels, SIZE);
            let mut decoded = pixels.clone();
            decode_into(
                codec,
                &blocks,
                SIZE,
                dds::ColorFormat::RGBA_F32,
                bytemuck::cast_slice_mut(&mut decoded),
            );
            // `dds` maps signed values to the range from 0 to 1.
            let misses = decoded.iter().zip(&pixels).flat_map(|(found, expected)| {
                (0..channels_of(codec))
                    .map(|channel| f64::from(2.0 * found[channel] - 1.0 - expected[channel]))
            });
            (misses.map(|miss| miss * miss).sum::<f64>(), deflated_length(&blocks))
        });
        let loss = 10.0 * (error / full_error).log10();
        assert!((1.4..=2.0).contains(&loss), "{codec} lost {loss} dB");
        assert!(length < full_length, "{codec}: {length} bytes after {full_length}");
    }
}

#[test]
fn a_smooth_half_gets_less_error_than_a_busy_one() {
    let busy = opaque_scene(SIZE);
    let half = busy.len() / 2;
    let smooth =
        from_fn(SIZE, |x, y| [40 + x / 2, 90 + (x + y) / 3, 200 - y / 2, 255].map(|value| value as u8));
    let pixels = [&smooth[..half], &busy[half..]].concat();
    for codec in [Bc1, Bc7] {
        let [plain, optimized] =
            [0.0, 1.0].map(|decibels| decode(codec, &encode(codec, decibels, &pixels, SIZE), SIZE));
        let [on_smooth, on_busy] = [0..half, half..2 * half].map(|rows| {
            let error =
                |decoded: &[Pixel]| squared_error(&decoded[rows.clone()], &pixels[rows.clone()], 3) as f64;
            error(&optimized) - error(&plain)
        });
        assert!(on_smooth < on_busy / 2.0, "{codec}: {on_smooth} against {on_busy}");
    }
}

#[test]
fn opaque_and_transparent_pixels_stay_so() {
    let mut pixels = scene(SIZE);
    for pixel in &mut pixels {
        pixel[3] = if pixel[3] < 100 { 0 } else { 255 };
    }
    for codec in [Bc1, Bc3] {
        let decoded = decode(codec, &encode(codec, 6.0, &pixels, SIZE), SIZE);
        assert!(decoded.iter().zip(&pixels).all(|(found, expected)| found[3] == expected[3]), "{codec}");
    }
    let decoded = decode(Bc7, &encode(Bc7, 6.0, &opaque_scene(SIZE), SIZE), SIZE);
    assert!(decoded.iter().all(|pixel| pixel[3] == 255));
}

#[test]
fn hidden_colour_gives_bc1_no_more_to_spend() {
    let pixels = scene(SIZE);
    let [plain, optimized] = [0.0, 0.5].map(|decibels| {
        let decoded = decode(Bc1, &encode(Bc1, decibels, &pixels, SIZE), SIZE);
        let (found, expected): (Vec<Pixel>, Vec<Pixel>) = decoded
            .into_iter()
            .zip(pixels.iter().copied())
            .filter(|(_, expected)| expected[3] >= 128)
            .unzip();
        psnr(&found, &expected, 3)
    });
    assert!(optimized >= plain - 0.5, "{optimized} dB after {plain}");
}

#[test]
fn a_repeated_tile_stays_repeated() {
    for codec in UNSIGNED {
        let pixels = picture_for(codec, SIZE).repeat(2);
        let size = Size::new(SIZE.width(), 2 * SIZE.height());
        let blocks = encode(codec, 1.0, &pixels, size);
        let (first, second) = blocks.split_at(blocks.len() / 2);
        assert!(first == second, "{codec}");
        let (full_psnr, _) = measure(codec, 0.0, &pixels, size);
        assert!(
            psnr(&decode(codec, &blocks, size), &pixels, channels_of(codec)) >= full_psnr - 1.0,
            "{codec}"
        );
    }
}

#[test]
fn only_the_chosen_blocks_change() {
    let chosen = from_fn(Size::new(32, 32), |x, y| (5..27).contains(&x) && y % 8 != 0);
    for codec in UNSIGNED {
        let pixels = picture_for(codec, SIZE);
        let [plain, optimized] = [0.0, 2.0].map(|decibels| {
            let mut blocks = vec![0xA5; encoded_length(codec, SIZE)];
            BlockCoder::new(codec)
                .with_rdo(decibels)
                .encode_chosen(&pixels, SIZE, &chosen, &mut blocks)
                .unwrap();
            blocks
        });
        for (block, &is_chosen) in optimized.chunks(codec.block_bytes()).zip(&chosen) {
            assert_eq!(block.iter().any(|&byte| byte != 0xA5), is_chosen, "{codec}");
        }
        assert!(deflated_length(&optimized) < deflated_length(&plain), "{codec}");
    }
}

#[test]
fn other_codecs_and_senseless_amounts_change_nothing() {
    let size = Size::new(32, 32);
    let pixels = scene(size);
    for (codec, decibels) in [(Bc2, 1.0), (Bc6h, 1.0), (Bc1, -1.0), (Bc7, f32::NAN)] {
        assert!(encode(codec, decibels, &pixels, size) == encode(codec, 0.0, &pixels, size), "{codec}");
    }
    assert!(encode(Bc7, f32::INFINITY, &pixels, size) == encode(Bc7, 20.0, &pixels, size));
}
