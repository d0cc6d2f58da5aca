//! ETC and EAC against `texture2ddecoder`, and against blocks worked from the specification.
#![cfg(all(feature = "etc", feature = "encode"))]

mod support;

use support::*;
use tex_codecs::BlockCodec::{self, *};
use tex_codecs::{Quality, Size};
use texture2ddecoder as rival;

/// Enough random blocks for hundreds in each mode.
const MANY: Size = Size::new(512, 256);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Individual,
    Differential,
    T,
    H,
    Planar,
}

fn mode_of(block: &[u8]) -> Mode {
    let overflows =
        |byte: &u8| !(0..32).contains(&((byte >> 3).cast_signed() + ((byte << 5).cast_signed() >> 5)));
    match block[..3].iter().position(overflows) {
        _ if block[3] & 2 == 0 => Mode::Individual,
        None => Mode::Differential,
        Some(channel) => [Mode::T, Mode::H, Mode::Planar][channel],
    }
}

fn is_etc1(block: &[u8]) -> bool {
    matches!(mode_of(block), Mode::Individual | Mode::Differential)
}

fn random_etc1(size: Size) -> Vec<u8> {
    let mut blocks = random_blocks(Etc1, size, 1);
    for block in blocks.chunks_mut(8).filter(|block| !is_etc1(block)) {
        block[3] &= !2;
    }
    blocks
}

/// The pixels of a narrow codec, with no help from our decoders.
fn reference(codec: BlockCodec, blocks: &[u8], size: Size) -> Vec<Pixel> {
    match codec {
        Etc1 => decode_with(rival::decode_etc1, blocks, size),
        Etc2Rgb => decode_with(rival::decode_etc2_rgb, blocks, size),
        Etc2Rgba => decode_with(rival::decode_etc2_rgba8, blocks, size),
        // The rival keeps colour under zero alpha, where the specification has black.
        Etc2RgbA1 => decode_with(rival::decode_etc2_rgba1, blocks, size)
            .into_iter()
            .map(|pixel| if pixel[3] == 0 { [0; 4] } else { pixel })
            .collect(),
        _ => {
            let colour: Vec<u8> =
                blocks.chunks(16).flat_map(|block| block[8..].iter().rev()).copied().collect();
            let colour = reference(Etc1, &colour, size);
            pictures::from_fn(size, |x, y| {
                let [red, green, blue, _] = colour[(y * size.width() + x) as usize];
                let (block, nibble) = (y / 4 * size.width().div_ceil(4) + x / 4, x % 4 * 4 + y % 4);
                [red, green, blue, (blocks[(16 * block + nibble / 2) as usize] >> (nibble % 2 * 4) & 15) * 17]
            })
        }
    }
}

/// The pixels of an eleven-bit codec. The rival's own decoder for these reads the selectors from
/// the wrong bytes, so its alpha decoder gives each pixel's modifier and the specification the rest.
fn eleven_bit_reference(codec: BlockCodec, blocks: &[u8], size: Size) -> Vec<[f32; 4]> {
    pictures::from_fn(size, |x, y| {
        let block =
            blocks.chunks(codec.block_bytes()).nth((y / 4 * size.width().div_ceil(4) + x / 4) as usize);
        let mut pixel = [0.0, 0.0, 0.0, 1.0];
        for (value, part) in pixel.iter_mut().zip(block.unwrap().chunks(8)) {
            let mut alphas = [0; 16];
            rival::decode_etc2_a8_block(&[&[128, 0x10 | part[1] & 15], &part[2..]].concat(), &mut alphas);
            let modifier = (alphas[(y % 4 * 4 + x % 4) as usize] >> 24) as i32 - 128;
            let step = if part[1] < 16 { modifier } else { modifier * i32::from(part[1] >> 4) * 8 };
            *value = if matches!(codec, EacR | EacRg) {
                (i32::from(part[0]) * 8 + 4 + step).clamp(0, 2047) as f32 / 2047.0
            } else {
                (i32::from(part[0].cast_signed().max(-127)) * 8 + step).clamp(-1023, 1023) as f32 / 1023.0
            };
        }
        pixel
    })
}

#[track_caller]
fn check_decoder(codec: BlockCodec, blocks: &[u8], size: Size) {
    assert_close(&decode(codec, blocks, size), &reference(codec, blocks, size), 0, codec);
}

#[test]
fn etc1_decodes_like_the_rival() {
    check_decoder(Etc1, &random_etc1(MANY), MANY);
}

#[test]
fn etc1a4_has_alpha_nibbles_and_then_a_reversed_etc1_block() {
    let mut blocks = random_blocks(Etc1A4, MANY, 2);
    for (block, colour) in blocks.chunks_mut(16).zip(random_etc1(MANY).chunks(8)) {
        block[8..].copy_from_slice(colour);
        block[8..].reverse();
    }
    check_decoder(Etc1A4, &blocks, MANY);
}

#[test]
fn etc2_decodes_like_the_rival_in_every_mode() {
    let blocks = random_blocks(Etc2Rgb, MANY, 3);
    for mode in [Mode::Individual, Mode::Differential, Mode::T, Mode::H, Mode::Planar] {
        assert!(blocks.chunks(8).filter(|block| mode_of(block) == mode).count() > 100, "{mode:?}");
    }
    check_decoder(Etc2Rgb, &blocks, MANY);
    check_decoder(Etc2RgbA1, &blocks, MANY);
    check_decoder(Etc2Rgba, &random_blocks(Etc2Rgba, MANY, 4), MANY);
}

#[test]
fn eac_keeps_all_eleven_bits() {
    let size = Size::new(256, 128);
    for codec in [EacR, EacRSigned, EacRg, EacRgSigned] {
        let blocks = random_blocks(codec, size, 5);
        assert!(decode::<f32>(codec, &blocks, size) == eleven_bit_reference(codec, &blocks, size), "{codec}");
    }
}

const SCENE: Size = Size::new(96, 64);

/// Encodes, and returns what the independent decoder sees.
#[track_caller]
fn through(codec: BlockCodec, quality: Quality, pixels: &[Pixel], size: Size) -> Vec<Pixel> {
    reference(codec, &encode(codec, quality, pixels, size), size)
}

#[test]
fn etc1_uses_only_its_own_modes() {
    for quality in ALL_QUALITIES {
        for pixels in [pictures::scene(SCENE), pictures::noise(SCENE)] {
            assert!(encode(Etc1, quality, &pixels, SCENE).chunks(8).all(is_etc1), "{quality:?}");
        }
    }
}

#[test]
fn the_fastest_quality_stays_close_and_keeps_black_and_white() {
    let (pixels, (plain, size)) = (pictures::scene(SCENE), pictures::swatches(&[[0, 0, 0, 255], [255; 4]]));
    for codec in [Etc1, Etc2Rgba] {
        let [fastest, fast] = [Quality::Fastest, Quality::Fast]
            .map(|quality| psnr(&through(codec, quality, &pixels, SCENE), &pixels, 3));
        let etc1 = psnr(&through(Etc1, Quality::Fast, &pixels, SCENE), &pixels, 3);
        assert!(etc1 - 0.5 < fastest && fastest < fast, "{codec}: {fastest}, {fast} and {etc1}");
        assert_eq!(through(codec, Quality::Fastest, &plain, size), plain, "{codec}");
    }
}

/// Halves that share one hue cannot follow a slanted edge between two.
#[test]
fn fast_etc2_leaves_no_specks_along_an_edge_in_a_normal_map() {
    let size = Size::new(32, 32);
    let pixels =
        pictures::from_fn(
            size,
            |x, y| if 2 * x + y < 41 { [204, 119, 221, 255] } else { [51, 136, 221, 255] },
        );
    assert_close(&through(Etc2Rgb, Quality::Fast, &pixels, size), &pixels, 8, Etc2Rgb);
}

#[test]
fn more_effort_and_more_modes_lower_the_error() {
    let pixels = pictures::opaque_scene(SCENE);
    let [etc1, etc2, punch_through] = [Etc1, Etc2Rgb, Etc2RgbA1]
        .map(|codec| QUALITIES.map(|quality| psnr(&through(codec, quality, &pixels, SCENE), &pixels, 3)));
    for scores in [etc1, etc2, punch_through] {
        assert!(scores[0] > 29.0 && scores.is_sorted(), "{scores:?}");
    }
    assert!(etc1.iter().zip(etc2).all(|(&etc1, etc2)| etc2 > etc1), "{etc1:?} {etc2:?}");
}

/// Pictures that one mode holds exactly need that mode, and come back nearly unchanged.
#[test]
fn every_mode_is_found_where_it_fits() {
    let random = random_blocks(Etc2Rgb, MANY, 6);
    let size = Size::new(400, 4);
    for mode in [Mode::Individual, Mode::Differential, Mode::T, Mode::H, Mode::Planar] {
        let blocks: Vec<&[u8]> = random.chunks(8).filter(|block| mode_of(block) == mode).take(100).collect();
        let pixels = reference(Etc2Rgb, &blocks.concat(), size);
        let encoded = encode(Etc2Rgb, Quality::Best, &pixels, size);
        let in_mode = encoded.chunks(8).filter(|block| mode_of(block) == mode).count();
        let score = psnr(&reference(Etc2Rgb, &encoded, size), &pixels, 3);
        assert!(in_mode >= 85 && score > 32.0, "{mode:?}: {in_mode} blocks, {score} dB");
    }
}

/// The least squared error of a pixel whose base has `bits` and gains one of `steps` or loses it.
fn least_error(colour: Pixel, bits: [u32; 3], steps: &[i32]) -> u64 {
    let error_with = |step: i32| {
        let channels = colour.into_iter().zip(bits).map(|(value, bits)| {
            let bases = (0..1 << bits).map(|level: i32| level << (8 - bits) | level >> (2 * bits - 8));
            bases.map(|base| ((base + step).clamp(0, 255) - i32::from(value)).pow(2) as u64).min().unwrap()
        });
        channels.sum()
    };
    steps.iter().flat_map(|&step| [step, -step]).map(error_with).min().unwrap()
}

#[test]
fn one_colour_gets_the_nearest_that_exists_and_greys_stay_grey() {
    const MODIFIERS: [i32; 16] = [2, 8, 5, 17, 9, 29, 13, 42, 18, 60, 24, 80, 33, 106, 47, 183];
    const DISTANCES: [i32; 9] = [0, 3, 6, 11, 16, 23, 32, 41, 64];
    let colours = pictures::greys_and_colors();
    let (pixels, size) = pictures::swatches(&colours);
    for (codec, quality) in
        [Etc1, Etc1A4, Etc2Rgb].into_iter().flat_map(|codec| QUALITIES.map(|q| (codec, q)))
    {
        let found = through(codec, quality, &pixels, size);
        for (colour, found) in colours.iter().zip(pictures::colours_of_swatches(&found)) {
            let mut least =
                least_error(*colour, [4; 3], &MODIFIERS).min(least_error(*colour, [5; 3], &MODIFIERS));
            if codec == Etc2Rgb {
                least = least.min(least_error(*colour, [4; 3], &DISTANCES)).min(least_error(
                    *colour,
                    [6, 7, 6],
                    &[0],
                ));
            }
            assert_eq!(squared_error(&[found], &[*colour], 3), least, "{codec}: {colour:?} became {found:?}");
            assert!(!is_grey(*colour) || is_grey(found), "{codec}: {colour:?} became {found:?}");
        }
    }
}

#[test]
fn separate_alpha_leaves_colour_alone() {
    let pixels = pictures::scene(SCENE);
    assert!(pixels.iter().any(|pixel| pixel[3] == 0));
    for (codec, without_alpha) in [(Etc1A4, Etc1), (Etc2Rgba, Etc2Rgb)] {
        let expected = through(without_alpha, Quality::Normal, &pictures::opaque_scene(SCENE), SCENE);
        assert_eq!(
            squared_error(&through(codec, Quality::Normal, &pixels, SCENE), &expected, 3),
            0,
            "{codec}"
        );
    }
}

#[test]
fn level_alpha_is_the_nearest_nibble_or_exact() {
    let (pixels, size) = pictures::swatches(&(0..=255).map(|alpha| [9, 99, 199, alpha]).collect::<Vec<_>>());
    for quality in QUALITIES {
        for (codec, tolerance) in [(Etc1A4, 8), (Etc2Rgba, 0)] {
            for (found, pixel) in through(codec, quality, &pixels, size).iter().zip(&pixels) {
                assert!(found[3].abs_diff(pixel[3]) <= tolerance, "{codec}: {pixel:?} became {found:?}");
            }
        }
    }
}

#[test]
fn varied_alpha_comes_back_in_place() {
    let alphas = |pixels: &[Pixel]| pixels.iter().map(|pixel| [pixel[3]; 4]).collect::<Vec<_>>();
    let pixels = pictures::scene(SCENE);
    assert_close(&alphas(&through(Etc1A4, Quality::Fast, &pixels, SCENE)), &alphas(&pixels), 8, Etc1A4);
    let scores = QUALITIES
        .map(|quality| psnr(&alphas(&through(Etc2Rgba, quality, &pixels, SCENE)), &alphas(&pixels), 1));
    assert!(scores[0] > 41.0 && scores.is_sorted(), "{scores:?}");
}

#[test]
fn punch_through_cuts_at_one_half_and_ignores_hidden_colour() {
    for (picture, floor) in [(pictures::scene(SCENE), 32.0), (pictures::noise(SCENE), 18.0)] {
        let cut =
            |&[red, green, blue, alpha]: &Pixel| if alpha < 128 { [0; 4] } else { [red, green, blue, 255] };
        let expected: Vec<Pixel> = picture.iter().map(cut).collect();
        for quality in QUALITIES {
            let found = through(Etc2RgbA1, quality, &picture, SCENE);
            assert!(found.iter().zip(&expected).all(|(found, expected)| found[3] == expected[3]));
            assert!(found == through(Etc2RgbA1, quality, &expected, SCENE));
            let score = psnr(&found, &expected, 3);
            assert!(score > floor - if quality == Quality::Fast { 3.0 } else { 0.0 }, "{quality:?}: {score}");
        }
    }
}

#[test]
fn eac_holds_every_level_value_exactly() {
    for (codec, lowest, highest) in
        [(EacR, 0, 2047), (EacRg, 0, 2047), (EacRSigned, -1023, 1023), (EacRgSigned, -1023, 1023)]
    {
        let size = Size::new(4 * (highest - lowest + 1) as u32, 4);
        let pixels = pictures::from_fn(size, |x, _| {
            let green = if codec.block_bytes() == 16 { highest - x as i32 / 4 } else { 0 };
            [lowest + x as i32 / 4, green, 0, highest].map(|value| value as f32 / highest as f32)
        });
        for quality in QUALITIES {
            let blocks = encode(codec, quality, &pixels, size);
            assert!(eleven_bit_reference(codec, &blocks, size) == pixels, "{codec} at {quality:?}");
        }
    }
}

#[test]
fn eac_follows_a_picture_and_clamps_what_it_cannot_hold() {
    for (codec, lowest) in [(EacRg, 0.0), (EacRgSigned, -1.0)] {
        let stretch = |value: u8| lowest + (1.0 - lowest) * f32::from(value) / 255.0;
        let pixels: Vec<_> = pictures::scene(SCENE).iter().map(|pixel| pixel.map(stretch)).collect();
        let errors = QUALITIES.map(|quality| {
            let found = eleven_bit_reference(codec, &encode(codec, quality, &pixels, SCENE), SCENE);
            let misses = found.iter().zip(&pixels).flat_map(|(a, b)| [a[0] - b[0], a[1] - b[1]]);
            (misses.map(|miss| miss * miss).sum::<f32>() / (2 * pixels.len()) as f32).sqrt() / (1.0 - lowest)
        });
        assert!(errors[0] < 0.008 && errors[1] < errors[0] && errors[2] < errors[1], "{codec}: {errors:?}");

        let size = Size::new(1, 1);
        for (value, expected) in [(f32::NAN, 0.0), (f32::INFINITY, 1.0), (-7.0, lowest)] {
            let blocks = encode(codec, Quality::Normal, &[[value; 4]], size);
            assert_eq!(eleven_bit_reference(codec, &blocks, size), [[expected, expected, 0.0, 1.0]]);
        }
    }
}

/// The T mode stores two colours of four bits a channel, which are multiples of 17.
#[test]
fn the_fastest_quality_keeps_two_hues_apart() {
    let size = Size::new(32, 32);
    let mut random = fastrand::Rng::with_seed(1);
    let pixels = pictures::from_fn(size, |x, y| {
        let is_inked = x % 4 == y % 4 || (x % 4 != 3 - y % 4 && random.bool());
        if is_inked { [221, 34, 17, 255] } else { [17, 102, 153, 255] }
    });
    let blocks = encode(BlockCodec::Etc2Rgb, Quality::Fastest, &pixels, size);
    assert_close(&decode_with(texture2ddecoder::decode_etc2_rgb, &blocks, size), &pixels, 0, "two hues");
}
