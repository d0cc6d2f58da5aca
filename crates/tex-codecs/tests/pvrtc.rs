//! PVRTC I against `texture2ddecoder`, and all four formats against their rules, pixel by pixel.
#![cfg(all(feature = "pvrtc", feature = "encode"))]

mod support;

use support::*;
use tex_codecs::BlockCodec::{self, *};
use tex_codecs::{BlockCoder, Quality, Size};

const CODECS: [BlockCodec; 4] = [Pvrtc4Bpp, Pvrtc2Bpp, PvrtcIi4Bpp, PvrtcIi2Bpp];

/// Decodes PVRTC I with the rival, which takes words in Morton order.
fn reference(codec: BlockCodec, words: &[u8], size: Size) -> Vec<Pixel> {
    let grid = size.in_cells_of(codec.block_size());
    let square_bits = grid.width().min(grid.height()).ilog2();
    let positions = pictures::from_fn(grid, |x, y| {
        let in_square: u32 =
            (0..square_bits).map(|bit| ((x >> bit & 1) * 2 + (y >> bit & 1)) << (2 * bit)).sum();
        (in_square | (x | y) >> square_bits << (2 * square_bits)) as usize
    });
    let mut morton = words.to_vec();
    for (word, position) in words.chunks(8).zip(positions) {
        morton[8 * position..][..8].copy_from_slice(word);
    }
    let rival: Rival = match codec {
        Pvrtc2Bpp => texture2ddecoder::decode_pvrtc_2bpp,
        _ => texture2ddecoder::decode_pvrtc_4bpp,
    };
    decode_with(rival, &morton, size)
}

#[test]
fn first_version_decodes_like_the_rival() {
    for codec in [Pvrtc4Bpp, Pvrtc2Bpp] {
        for size in
            [Size::new(128, 128), Size::new(64, 8), Size::new(16, 64), Size::new(8, 4), Size::new(29, 14)]
        {
            let words = random_blocks(codec, size, 1);
            let what = format_args!("{codec} at {size}");
            let expected = reference(codec, &words, size);
            assert_close(&decode(codec, &words, size), &expected, 0, what);
            assert_close(&pvrtc_rules::decode(codec, &words, size), &expected, 0, what);
        }
    }
}

#[test]
fn every_format_follows_the_rules_on_any_grid() {
    for codec in CODECS {
        for size in [Size::new(160, 60), Size::new(71, 9), Size::new(3, 41), Size::new(1, 1)] {
            let words = random_blocks(codec, size, 2);
            let what = format_args!("{codec} at {size}");
            assert_close(&decode(codec, &words, size), &pvrtc_rules::decode(codec, &words, size), 0, what);
        }
    }
}

const MODE: u32 = 1;
const HARD: u32 = 1 << 15;
/// Codes 0, 1, 2 and 3 across every row of a 4 bpp word.
const EACH_CODE: u32 = 0xE4E4_E4E4;

/// The colour word of opaque PVRTC II colours with five bits a channel.
fn opaque([a_red, a_green, a_blue]: [u32; 3], [b_red, b_green, b_blue]: [u32; 3]) -> u32 {
    1 << 31 | b_red << 26 | b_green << 21 | b_blue << 16 | a_red << 10 | a_green << 5 | a_blue & !1
}

/// Decodes `(modulation, colours)` words into rows of pixels.
fn rows_of(codec: BlockCodec, columns: u32, words: &[(u32, u32)]) -> Vec<Vec<Pixel>> {
    let size = Size::new(columns * codec.block_size().width(), 4 * words.len() as u32 / columns);
    let bytes: Vec<u8> = words.iter().flat_map(|word| [word.0, word.1]).flat_map(u32::to_le_bytes).collect();
    decode(codec, &bytes, size).chunks(size.width() as usize).map(<[_]>::to_vec).collect()
}

fn reds(row: &[Pixel]) -> Vec<u8> {
    row.iter().map(|pixel| pixel[0]).collect()
}

#[test]
fn one_flag_makes_both_colours_opaque() {
    let rows = rows_of(PvrtcIi4Bpp, 1, &[(EACH_CODE, opaque([31, 0, 0], [0, 0, 31]))]);
    assert_eq!(rows[0], [[255, 0, 0, 255], [159, 0, 95, 255], [95, 0, 159, 255], [0, 0, 255, 255]]);
}

#[test]
fn translucent_b_gains_a_low_bit_of_alpha() {
    // Both have alpha 3 of 7, which widens to 6 and 7 of 15.
    let rows = rows_of(PvrtcIi4Bpp, 1, &[(EACH_CODE, 0x30F0_3F00)]);
    assert_eq!([rows[0][0], rows[0][3]], [[255, 0, 0, 102], [0, 255, 0, 119]]);
}

#[test]
fn punch_through_clears_colour_too() {
    let rows = rows_of(PvrtcIi4Bpp, 1, &[(EACH_CODE, opaque([31, 0, 0], [0, 0, 31]) | MODE)]);
    assert_eq!(rows[0], [[255, 0, 0, 255], [127, 0, 127, 255], [0; 4], [0, 0, 255, 255]]);
}

#[test]
fn colours_blend_around_a_grid_of_three_unless_the_transition_is_hard() {
    let (red, black) = (opaque([31, 0, 0], [0; 3]), opaque([0; 3], [0; 3]));
    let soft = rows_of(PvrtcIi4Bpp, 3, &[(0, red), (0, black), (0, black)]);
    assert_eq!(reds(&soft[0]), [127, 191, 255, 191, 127, 63, 0, 0, 0, 0, 0, 63]);
    let hard = rows_of(PvrtcIi4Bpp, 3, &[(0, red | HARD), (0, black), (0, black)]);
    assert_eq!(reds(&hard[0]), [127, 191, 255, 255, 0, 0, 0, 0, 0, 0, 0, 63]);
    let wide = rows_of(PvrtcIi2Bpp, 2, &[(0, red | HARD), (0, black)]);
    assert_eq!(reds(&wide[3]), [127, 159, 191, 223, 255, 255, 255, 255, 0, 0, 0, 0, 0, 31, 63, 95]);
}

#[test]
fn hard_regions_of_words_with_the_mode_flag_use_local_palettes() {
    // The reds of A and B: 0 and 8 in the top left word, then 16 and 24, 33 and 41, 49 and 57.
    let expected = [
        [[0, 0, 0, 0], [0, 0, 0, 49], [0, 0, 0, 49], [0, 0, 49, 49]],
        [[3, 8, 8, 8], [8, 8, 8, 8], [8, 8, 57, 57], [8, 57, 57, 57]],
        [[5, 16, 16, 16], [33, 16, 16, 16], [33, 33, 33, 16], [33, 33, 33, 33]],
        [[8, 24, 24, 24], [41, 41, 24, 24], [41, 41, 24, 24], [41, 41, 41, 24]],
    ];
    for (code, expected) in (0..).zip(expected) {
        let mut words =
            [0, 2, 4, 6].map(|red| (code * 0x5555_5555, opaque([red, 0, 0], [red + 1, 0, 0]) | MODE));
        words[0].1 |= HARD;
        let region: Vec<_> =
            rows_of(PvrtcIi4Bpp, 2, &words)[2..6].iter().map(|row| reds(&row[2..6])).collect();
        assert_eq!(region, expected, "code {code}");
    }
}

const SCENE: Size = Size::new(64, 64);

/// Encodes, and returns what the rival sees or, where it cannot decode, what the rules give.
#[track_caller]
fn through(codec: BlockCodec, quality: Quality, pixels: &[Pixel], size: Size) -> Vec<Pixel> {
    let words = encode(codec, quality, pixels, size);
    match codec {
        Pvrtc4Bpp | Pvrtc2Bpp if size == SCENE => reference(codec, &words, size),
        _ => pvrtc_rules::decode(codec, &words, size),
    }
}

#[test]
fn clear_pixels_beside_a_sprite_show_no_specks() {
    let pixels = pictures::scene(SCENE);
    for (codec, quality) in CODECS.into_iter().flat_map(|codec| QUALITIES.map(|quality| (codec, quality))) {
        let found = through(codec, quality, &pixels, SCENE);
        let most =
            found.iter().zip(&pixels).filter(|(_, pixel)| pixel[3] == 0).map(|(found, _)| found[3]).max();
        assert!(most.is_some_and(|alpha| alpha <= 24), "{codec} {quality:?}: {most:?}");
    }
}

#[test]
fn more_effort_lowers_the_error() {
    for (codec, floor) in CODECS.into_iter().zip([28.0, 24.0, 28.0, 24.0]) {
        for pixels in [pictures::scene(SCENE), pictures::opaque_scene(SCENE)] {
            let scores = QUALITIES.map(|quality| psnr(&through(codec, quality, &pixels, SCENE), &pixels, 4));
            assert!(scores[0] > floor && scores.is_sorted(), "{codec}: {scores:?}");
        }
    }
}

#[test]
fn opaque_stays_opaque_and_grey_stays_grey_on_any_grid() {
    for codec in CODECS {
        for size in [SCENE, Size::new(21, 10), Size::new(3, 17), Size::new(16, 2)] {
            let noise = pictures::noise(size);
            let colours: Vec<Pixel> =
                noise.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
            assert!(through(codec, Quality::Normal, &colours, size).iter().all(|pixel| pixel[3] == 255));
            let greys: Vec<Pixel> = noise.iter().map(|&[grey, ..]| [grey, grey, grey, 255]).collect();
            let found = through(codec, Quality::Normal, &greys, size);
            assert!(found.iter().all(|&pixel| is_grey(pixel) && pixel[3] == 255), "{codec} at {size}");
        }
    }
}

/// The least squared error that an opaque word of one colour, repeated for ever, can have against `colour`.
fn least_error(codec: BlockCodec, colour: Pixel) -> u64 {
    let weights: &[i32] = if codec.block_size().width() == 8 { &[0, 8] } else { &[0, 3, 4, 5, 8] };
    let five_bits: Vec<i32> = (0..32).map(|level| level << 3 | level >> 2).collect();
    let four_bits: Vec<i32> = (0..16).map(|level| five_bits[level << 1 | level >> 3]).collect();
    let error_with = |weight: &i32| {
        let channels = (0..3).map(|channel| {
            let a_values = if channel == 2 || is_grey(colour) { &four_bits } else { &five_bits };
            let mixes = a_values
                .iter()
                .flat_map(|a| five_bits.iter().map(move |b| (a * (8 - weight) + b * weight) / 8));
            mixes.map(|mix| (mix - i32::from(colour[channel])).pow(2) as u64).min().unwrap()
        });
        channels.sum()
    };
    weights.iter().map(error_with).min().unwrap()
}

#[test]
fn one_colour_gets_the_nearest_that_exists_without_tinting_greys() {
    let size = Size::new(8, 8);
    for codec in CODECS {
        for colour in pictures::greys_and_colors() {
            let found = through(codec, Quality::Fast, &[colour; 64], size);
            assert_eq!(
                squared_error(&found, &[colour; 64], 4),
                64 * least_error(codec, colour),
                "{codec}: {colour:?}"
            );
            assert!(!is_grey(colour) || found.iter().copied().all(is_grey), "{codec}: {colour:?}");
        }
    }
}

#[test]
fn one_translucent_colour_stays_close_and_clear_stays_clear() {
    for codec in CODECS {
        for colour in [[200, 100, 50, 0], [90, 90, 90, 0], [0; 4], [200, 100, 50, 77], [140, 140, 140, 200]] {
            let found = through(codec, Quality::Normal, &[colour; 64], Size::new(8, 8));
            // Only A can be clear in PVRTC II, and its blue has three bits.
            assert_close(&found, &[colour; 64], if colour[3] == 0 { 21 } else { 17 }, codec);
            assert!(found.iter().all(|&pixel| (pixel[3] == 0) == (colour[3] == 0)), "{codec}: {colour:?}");
            assert!(colour[3] == 0 || is_grey(found[0]) == is_grey(colour), "{codec}: {colour:?}");
        }
    }
}

#[test]
fn chosen_words_fit_in_among_fixed_ones() {
    for codec in CODECS {
        let grid = SCENE.in_cells_of(codec.block_size());
        let chosen = pictures::from_fn(grid, |x, y| x < grid.width() / 2 && y < grid.height() / 2);
        let in_patch = |pixels: &[Pixel]| {
            pictures::from_fn(Size::new(16, 16), |x, y| pixels[(64 * (y + 8) + x + 8) as usize])
        };
        let scene = pictures::opaque_scene(SCENE);
        let whole = psnr(&in_patch(&through(codec, Quality::Normal, &scene, SCENE)), &in_patch(&scene), 4);

        // Random words use every feature, hard edges and local palettes included.
        let before = random_blocks(codec, SCENE, 3);
        let old = pvrtc_rules::decode(codec, &before, SCENE);
        let wanted = pictures::from_fn(
            SCENE,
            |x, y| if x < 32 && y < 32 { &scene } else { &old }[(64 * y + x) as usize],
        );
        let mut after = before.clone();
        BlockCoder::new(codec).encode_chosen(&wanted, SCENE, &chosen, &mut after).unwrap();
        for ((before, after), chosen) in before.chunks(8).zip(after.chunks(8)).zip(&chosen) {
            assert_eq!(before != after, *chosen, "{codec}");
        }
        let patched = psnr(&in_patch(&pvrtc_rules::decode(codec, &after, SCENE)), &in_patch(&scene), 4);
        assert!(patched > whole - 1.5, "{codec}: {patched} dB against {whole}");
    }
}
