//! The BC1 to BC5 encoders, judged by what `bcdec_rs` decodes.
#![cfg(all(feature = "bc", feature = "encode"))]

mod support;

use support::{ALL_QUALITIES, Pixel, QUALITIES, encode, pictures, psnr, squared_error};
use tex_codecs::BlockCodec::{self, *};
use tex_codecs::{Quality, Size};

/// Not a whole number of groups or blocks, so that the edges are covered too.
const SIZE: Size = Size::new(101, 67);

/// Lays out the pixels that `decode` makes of each block.
fn assemble<T: Copy>(
    codec: BlockCodec,
    blocks: &[u8],
    size: Size,
    decode: impl Fn(&[u8]) -> [T; 16],
) -> Vec<T> {
    let decoded: Vec<_> = blocks.chunks(codec.block_bytes()).map(decode).collect();
    pictures::from_fn(size, |x, y| {
        decoded[(y / 4 * size.width().div_ceil(4) + x / 4) as usize][(y % 4 * 4 + x % 4) as usize]
    })
}

fn decode_block(codec: BlockCodec, block: &[u8]) -> [Pixel; 16] {
    let mut pixels = [[0, 0, 0, 255]; 16];
    match codec {
        Bc1 => bcdec_rs::bc1(block, pixels.as_flattened_mut(), 16),
        Bc2 => bcdec_rs::bc2(block, pixels.as_flattened_mut(), 16),
        Bc3 => bcdec_rs::bc3(block, pixels.as_flattened_mut(), 16),
        _ => {}
    }
    // `bcdec_rs` rounds a ramp to nearest only in its BC4 decoder.
    let ramps: &[usize] = match codec {
        Bc3 => &[3],
        Bc4 => &[0],
        Bc5 => &[0, 1],
        _ => &[],
    };
    for (&channel, part) in ramps.iter().zip(block.chunks(8)) {
        let mut values = [0; 16];
        bcdec_rs::bc4(part, &mut values, 4, false);
        pixels.iter_mut().zip(values).for_each(|(pixel, value)| pixel[channel] = value);
    }
    pixels
}

fn round_trip(codec: BlockCodec, quality: Quality, pixels: &[Pixel], size: Size) -> Vec<Pixel> {
    assemble(codec, &encode(codec, quality, pixels, size), size, |block| decode_block(codec, block))
}

fn signed_round_trip(codec: BlockCodec, quality: Quality, pixels: &[[f32; 4]], size: Size) -> Vec<[f32; 2]> {
    assemble(codec, &encode(codec, quality, pixels, size), size, |block| {
        let mut channels = [[0.0; 16]; 2];
        for (values, part) in channels.iter_mut().zip(block.chunks(8)) {
            bcdec_rs::bc4_float(part, values, 4, true);
        }
        std::array::from_fn(|pixel| channels.map(|values| values[pixel]))
    })
}

#[test]
fn each_quality_beats_the_one_below_and_normal_matches_dds() {
    use dds::Format;
    let cases = [
        (Bc1, Format::BC1_UNORM, 3),
        (Bc2, Format::BC2_UNORM, 4),
        (Bc3, Format::BC3_UNORM, 4),
        (Bc4, Format::BC4_UNORM, 1),
        (Bc5, Format::BC5_UNORM, 2),
    ];
    for (codec, format, channels) in cases {
        let pixels = if channels == 4 { pictures::scene(SIZE) } else { pictures::opaque_scene(SIZE) };
        let size = dds::Size::new(SIZE.width(), SIZE.height());
        let view = dds::ImageView::new(pixels.as_flattened(), size, dds::ColorFormat::RGBA_U8).unwrap();
        let mut blocks = Vec::new();
        dds::encode(&mut blocks, view, format, None, &Default::default()).unwrap();
        let rival =
            psnr(&assemble(codec, &blocks, SIZE, |block| decode_block(codec, block)), &pixels, channels);

        let ours =
            QUALITIES.map(|quality| psnr(&round_trip(codec, quality, &pixels, SIZE), &pixels, channels));
        assert!(ours.is_sorted_by(|lower, higher| lower < higher), "{codec}: {ours:?}");
        assert!(ours[0] > rival - 1.0 && ours[1] >= rival, "{codec}: {ours:?} against {rival}");
    }
}

/// For each byte, the least error that any endpoints give in `channel` at index 2 of a BC1 block.
fn least_errors(channel: usize, three_colors: bool) -> [u64; 256] {
    let (shift, greatest) = [(11, 31_u16), (5, 63), (0, 31)][channel];
    let mut reached = Vec::new();
    for (first, second) in (0..=greatest).flat_map(|first| (0..=greatest).map(move |second| (first, second)))
    {
        let mut ends = [first << shift, second << shift];
        if three_colors {
            ends.sort();
        }
        let mut block = [0b1010_1010; 16];
        block[8..12].copy_from_slice(ends.map(u16::to_le_bytes).as_flattened());
        let decoded = if three_colors { decode_block(Bc1, &block[8..]) } else { decode_block(Bc2, &block) };
        reached.push(decoded[0][channel]);
    }
    std::array::from_fn(|byte| {
        reached.iter().map(|&value| u64::from(value.abs_diff(byte as u8)).pow(2)).min().unwrap()
    })
}

#[test]
fn one_colour_gets_the_best_endpoints_that_exist() {
    let mut colors: Vec<Pixel> = (0..=255).map(|grey| [grey, grey, grey, 255]).collect();
    colors.extend(pictures::noise(Size::new(2000, 1)).iter().map(|&[r, g, b, _]| [r, g, b, 255]));
    let (pixels, size) = pictures::swatches(&colors);
    let tables =
        [false, true].map(|three_colors| [0, 1, 2].map(|channel| least_errors(channel, three_colors)));
    for (codec, modes) in [(Bc1, &tables[..]), (Bc2, &tables[..1]), (Bc3, &tables[..1])] {
        for quality in QUALITIES {
            for (found, color) in round_trip(codec, quality, &pixels, size).into_iter().zip(&pixels) {
                let least =
                    modes.iter().map(|mode| (0..3).map(|c| mode[c][usize::from(color[c])]).sum()).min();
                assert_eq!(
                    Some(squared_error(&[found], &[*color], 4)),
                    least,
                    "{codec}: {color:?} as {found:?}"
                );
            }
        }
    }
}

#[test]
fn ramps_keep_one_or_two_values_and_short_runs_exactly() {
    let size = Size::new(1024, 12);
    let pixels = pictures::from_fn(size, |x, y| {
        let (base, pixel) = (x / 4, y % 4 * 4 + x % 4);
        let two_values = if pixel % 3 == 0 { base } else { base * 37 % 256 };
        [[base, two_values, (base + pixel % 8).min(255)][y as usize / 4] as u8; 4]
    });
    for quality in ALL_QUALITIES {
        for (codec, channel) in [(Bc3, 3), (Bc4, 0), (Bc5, 1)] {
            for (at, (found, pixel)) in
                round_trip(codec, quality, &pixels, size).iter().zip(&pixels).enumerate()
            {
                assert_eq!(found[channel], pixel[channel], "{codec} {quality:?} at {at}");
            }
        }
    }
}

#[test]
fn bc1_is_transparent_exactly_where_alpha_is_below_half() {
    for pixels in [pictures::scene(SIZE), pictures::noise(SIZE)] {
        for quality in ALL_QUALITIES {
            for (found, pixel) in round_trip(Bc1, quality, &pixels, SIZE).iter().zip(&pixels) {
                assert_eq!(found[3], if pixel[3] < 128 { 0 } else { 255 }, "{pixel:?}");
            }
        }
    }
}

#[test]
fn bc1_spends_nothing_on_transparent_pixels() {
    let pixels = pictures::scene(SIZE);
    let scrambled = pixels.iter().zip(pictures::noise(SIZE));
    let scrambled: Vec<_> =
        scrambled.map(|(&pixel, [r, g, b, _])| if pixel[3] < 128 { [r, g, b, 0] } else { pixel }).collect();
    for quality in ALL_QUALITIES {
        assert!(round_trip(Bc1, quality, &pixels, SIZE) == round_trip(Bc1, quality, &scrambled, SIZE));
    }
}

/// Valve's decoder reads the colour of BC2 and BC3 as it reads BC1.
#[test]
fn colour_beside_alpha_needs_no_mode() {
    let (swatches, _) = pictures::swatches(&pictures::noise(Size::new(500, 1)));
    let size = Size::new(2000, 4);
    let nearly_flat = swatches.iter().zip(pictures::noise(size));
    let nearly_flat =
        nearly_flat.map(|(color, noise)| std::array::from_fn(|c| color[c] ^ (noise[c] % 4))).collect();
    for pixels in [pictures::scene(size), pictures::noise(size), nearly_flat, swatches] {
        for (codec, quality) in
            [Bc2, Bc3].into_iter().flat_map(|codec| ALL_QUALITIES.map(|quality| (codec, quality)))
        {
            for block in encode(codec, quality, &pixels, size).chunks(16) {
                let four_colors = decode_block(codec, block).map(|[r, g, b, _]| [r, g, b, 255]);
                assert_eq!(decode_block(Bc1, &block[8..]), four_colors, "{codec}: {block:02x?}");
            }
        }
    }
}

#[test]
fn colour_does_not_depend_on_separate_alpha() {
    for codec in [Bc2, Bc3] {
        let [clear, opaque] = [pictures::scene(SIZE), pictures::opaque_scene(SIZE)]
            .map(|pixels| round_trip(codec, Quality::Normal, &pixels, SIZE));
        assert_eq!(squared_error(&clear, &opaque, 3), 0, "{codec}");
    }
}

#[test]
fn a_block_does_not_depend_on_its_neighbours() {
    let size = Size::new(128, 64);
    let mut pixels = pictures::scene(size);
    pixels.chunks_mut(4).step_by(4).for_each(|run| run.fill([130, 7, 99, 255]));
    for (codec, quality) in
        [Bc1, Bc3, Bc5].into_iter().flat_map(|codec| ALL_QUALITIES.map(|quality| (codec, quality)))
    {
        for (at, block) in encode(codec, quality, &pixels, size).chunks(codec.block_bytes()).enumerate() {
            let corner = at / 32 * 512 + at % 32 * 4;
            let alone = pictures::from_fn(Size::new(4, 4), |x, y| pixels[corner + (128 * y + x) as usize]);
            assert_eq!(encode(codec, quality, &alone, Size::new(4, 4)), block, "{codec} {quality:?} {at}");
        }
    }
}

#[test]
fn signed_ramps_are_as_accurate_as_unsigned_ones() {
    let bytes = pictures::scene(SIZE);
    let floats: Vec<_> = bytes.iter().map(|pixel| pixel.map(|byte| f32::from(byte) / 127.5 - 1.0)).collect();
    for (signed, unsigned, channels) in [(Bc4Signed, Bc4, 1), (Bc5Signed, Bc5, 2)] {
        for quality in QUALITIES {
            let pairs = signed_round_trip(signed, quality, &floats, SIZE).into_iter().zip(&floats);
            let errors =
                pairs.flat_map(|(found, pixel)| (0..channels).map(move |c| (found[c] - pixel[c]) * 127.5));
            let error: f32 = errors.map(|error| error * error).sum();
            let limit = squared_error(&round_trip(unsigned, quality, &bytes, SIZE), &bytes, channels);
            assert!(error < 1.1 * limit as f32, "{signed} {quality:?}: {error} against {limit}");
        }
    }
}

#[test]
fn signed_ramps_clamp_and_read_nan_as_zero() {
    let cases =
        [(f32::NAN, 0.0), (f32::INFINITY, 1.0), (f32::NEG_INFINITY, -1.0), (f32::MAX, 1.0), (-0.0, 0.0)];
    let size = Size::new(9, 7);
    let pixels = pictures::from_fn(size, |x, y| [cases[(x + y) as usize % 5].0; 4]);
    let expected = pictures::from_fn(size, |x, y| [cases[(x + y) as usize % 5].1; 2]);
    for quality in QUALITIES {
        assert_eq!(signed_round_trip(Bc5Signed, quality, &pixels, size), expected, "{quality:?}");
    }
}
