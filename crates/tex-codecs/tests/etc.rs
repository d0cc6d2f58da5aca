//! ETC and EAC against `texture2ddecoder`, and against blocks worked from the specification.
#![cfg(feature = "etc")]

mod support;

use support::*;
use tex_codecs::BlockCodec::{self, *};
use tex_codecs::Size;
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
