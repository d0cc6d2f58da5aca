//! ASTC against `texture2ddecoder`. That checks nothing, so `astc-decode` judges which blocks are legal.
#![cfg(all(feature = "astc", feature = "encode"))]

mod support;

use std::collections::HashSet;

use support::*;
use tex_codecs::BlockCodec::{self, Astc, AstcHdr};
use tex_codecs::{BlockCoder, Error, Footprint, Quality, Size};

const ASTC_4X4: BlockCodec = Astc(Footprint::ALL[0]);
const BLOCK: Size = Size::new(4, 4);
const ERROR_COLOR: Pixel = [255, 0, 255, 255];
/// The endpoint modes that only the HDR profile has.
const HDR_MODES: [u128; 6] = [2, 3, 7, 11, 14, 15];
/// A block of one colour, with no extent given and the colour still zero.
const VOID_EXTENT: u128 = 0xFFFF_FFFF_FFFF_FDFC;

fn is_legal(block: &[u8; 16], size: Size) -> bool {
    astc_decode::astc_decode_block(
        block,
        astc_decode::Footprint::new(size.width(), size.height()),
        |_, _, _| {},
    )
}

fn reference(blocks: &[u8], footprint: Size, size: Size) -> Vec<Pixel> {
    let (across, down) = (footprint.width() as usize, footprint.height() as usize);
    decode_with(|data, w, h, out| texture2ddecoder::decode_astc(data, w, h, across, down, out), blocks, size)
}

fn try_decode(codec: BlockCodec, block: u128) -> Result<Vec<Pixel>, Error> {
    let mut texels = vec![[0; 4]; codec.block_size().area() as usize];
    BlockCoder::new(codec).decode(&block.to_le_bytes(), codec.block_size(), &mut texels).map(|()| texels)
}

#[test]
fn random_blocks_decode_like_the_rival_in_every_footprint() {
    let mut random = fastrand::Rng::with_seed(1);
    for codec in Footprint::ALL.map(Astc) {
        let size = codec.block_size();
        let (mut legal, mut partition_counts, mut endpoint_modes) =
            (Vec::new(), HashSet::new(), HashSet::new());
        while legal.len() < 1200 {
            let block = random.u128(..);
            let is_void_extent = block & 0x1FF == VOID_EXTENT & 0x1FF;
            match (try_decode(codec, block), is_legal(&block.to_le_bytes(), size)) {
                _ if is_void_extent => {}
                (Ok(_), true) => {
                    legal.push(block.to_le_bytes());
                    partition_counts.insert(block >> 11 & 3);
                    endpoint_modes.extend((block >> 11 & 3 == 0).then_some(block >> 13 & 15));
                }
                (Ok(texels), false) => {
                    assert!(texels.iter().all(|texel| *texel == ERROR_COLOR), "{block:#x}")
                }
                (Err(_), _) => assert!(block >> 11 & 3 != 0 || HDR_MODES.contains(&(block >> 13 & 15))),
            }
        }
        assert_eq!((partition_counts.len(), endpoint_modes.len()), (4, 10), "{codec}");

        let (blocks, picture) =
            (legal.as_flattened(), Size::new(40 * size.width() - 1, 30 * size.height() - 2));
        let (found, expected) = (decode::<u8>(codec, blocks, picture), reference(blocks, size, picture));
        // The rival rounds down a value that lies exactly halfway, as about one in 25 does.
        let pairs = found.as_flattened().iter().zip(expected.as_flattened());
        let excess: Vec<u8> = pairs.map(|(found, expected)| found.wrapping_sub(*expected)).collect();
        assert!(excess.iter().all(|excess| *excess <= 1), "{codec}");
        assert!(excess.iter().filter(|excess| **excess == 1).count() < excess.len() / 20, "{codec}");
    }
}

#[test]
fn a_void_extent_is_one_color() {
    let block = VOID_EXTENT | 0x8080_FFFF_3434_1212 << 64;
    assert_eq!(try_decode(ASTC_4X4, block).unwrap(), [[0x12, 0x34, 0xFF, 0x80]; 16]);
    assert_eq!(reference(&block.to_le_bytes(), BLOCK, BLOCK), [[0x12, 0x34, 0xFF, 0x80]; 16]);
}

#[test]
fn illegal_blocks_have_the_error_color() {
    let (reserved_mode, empty_extent, reserved_bit_clear) = (0, VOID_EXTENT & 0xFFF, VOID_EXTENT & !0x400);
    for block in [reserved_mode, empty_extent, reserved_bit_clear] {
        assert_eq!(try_decode(ASTC_4X4, block).unwrap(), [ERROR_COLOR; 16], "{block:#x}");
    }
}

#[test]
fn hdr_blocks_are_refused_by_name() {
    // Block mode 0x42 is a 4x4 grid of two-bit weights.
    let hdr_endpoints = HDR_MODES.map(|mode| 0x42 | mode << 13);
    for block in hdr_endpoints.into_iter().chain([VOID_EXTENT | 0x200]) {
        assert_eq!(try_decode(ASTC_4X4, block), Err(Error::Unsupported("HDR ASTC")), "{block:#x}");
    }
}

/// `xtask/scripts/make_astc_hdr_cases.py` writes the cases, and describes them.
#[test]
fn random_hdr_blocks_decode_to_the_same_half_floats_as_astcenc() {
    let mut endpoint_modes = HashSet::new();
    for record in include_bytes!("data/astc_hdr.bin").as_chunks::<22>().0 {
        let (block, digest) = (&record[2..18], &record[18..]);
        let codec = AstcHdr(Footprint::new(record[0].into(), record[1].into()).unwrap());
        let texels = decode::<f32>(codec, block, codec.block_size());
        let bytes = texels.as_flattened().iter().flat_map(|&value| half::f16::from_f32(value).to_le_bytes());
        let found =
            bytes.fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        assert_eq!(found.to_le_bytes(), digest, "{codec}: {block:02x?}");
        let bits = u128::from_le_bytes(block.try_into().unwrap());
        endpoint_modes.extend((bits >> 11 & 3 == 0).then_some(bits >> 13 & 15));
    }
    assert_eq!(endpoint_modes.len(), 16);
}

#[test]
fn the_hdr_profile_reads_both_kinds_of_void_extent_and_does_not_encode() {
    let codec = AstcHdr(Footprint::ALL[0]);
    let halves = VOID_EXTENT | 0x200 | 0x3C00_7BFF_3800_4900 << 64;
    let fractions = VOID_EXTENT | 0xFFFF_0000_8000_4000 << 64;
    let illegal = 0_u128;
    for (block, color) in [
        (halves, [10.0, 0.5, 65504.0, 1.0]),
        (fractions, [0.25, 0.5, 0.0, 1.0]),
        (illegal, [1.0, 0.0, 1.0, 1.0]),
    ] {
        assert_eq!(decode::<f32>(codec, &block.to_le_bytes(), Size::new(3, 2)), [color; 6]);
    }
    let result = BlockCoder::new(codec).encode(&[[0_u8; 4]], Size::new(1, 1), &mut [0; 16]);
    assert_eq!((codec.can_encode(), result), (false, Err(Error::Unsupported("encoding HDR ASTC"))));
}

const SCENE: Size = Size::new(96, 64);

/// Encodes, checks that every block is legal, and returns what the rival sees.
#[track_caller]
fn through(quality: Quality, pixels: &[Pixel], size: Size) -> Vec<Pixel> {
    let blocks = encode(ASTC_4X4, quality, pixels, size);
    assert!(blocks.as_chunks().0.iter().all(|block| is_legal(block, BLOCK)));
    reference(&blocks, BLOCK, size)
}

#[test]
fn every_kind_of_content_keeps_its_kind_and_gains_from_effort() {
    for (grey, opaque, floor) in
        [(false, false, 33.0), (false, true, 36.0), (true, false, 38.0), (true, true, 48.0)]
    {
        let restrict = |[red, green, blue, alpha]: Pixel| {
            let alpha = if opaque { 255 } else { alpha };
            if grey { [red, red, red, alpha] } else { [red, green, blue, alpha] }
        };
        let scene: Vec<Pixel> = pictures::scene(SCENE).into_iter().map(restrict).collect();
        let noise: Vec<Pixel> = pictures::noise(SCENE).into_iter().map(restrict).collect();
        for (pixels, floor) in [(scene, floor), (noise, 14.0)] {
            let scores = QUALITIES.map(|quality| {
                let found = through(quality, &pixels, SCENE);
                assert!(found.iter().all(|&pixel| restrict(pixel) == pixel), "grey {grey}, opaque {opaque}");
                psnr(&found, &pixels, 4)
            });
            assert!(scores[0] > floor && scores.is_sorted(), "grey {grey}, opaque {opaque}: {scores:?}");
        }
    }
}

#[test]
fn one_color_is_exact() {
    let (pixels, size) = pictures::swatches(&[pictures::greys_and_colors(), pictures::noise(BLOCK)].concat());
    assert_close(&through(Quality::Fast, &pixels, size), &pixels, 0, ASTC_4X4);
}

#[test]
fn four_colors_off_one_line_use_planes_or_partitions() {
    let own_alpha = pictures::from_fn(BLOCK, |x, y| {
        let (red, alpha) = (if x < 2 { 255 } else { 0 }, if y < 2 { 0 } else { 255 });
        [red, !red, !red, alpha]
    });
    let corners = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];
    let two_lines = pictures::from_fn(BLOCK, |x, y| corners[(y / 2 * 2 + x % 2) as usize]);
    for pixels in [own_alpha, two_lines] {
        assert_close(&through(Quality::Normal, &pixels, BLOCK), &pixels, 0, ASTC_4X4);
    }
}

#[test]
fn every_footprint_writes_legal_blocks_that_gain_from_effort() {
    let size = Size::new(120, 60);
    for codec in Footprint::ALL.map(Astc) {
        let footprint = codec.block_size();
        for pixels in [pictures::scene(size), pictures::opaque_scene(size)] {
            let scores = ALL_QUALITIES.map(|quality| {
                let blocks = encode(codec, quality, &pixels, size);
                assert!(blocks.as_chunks().0.iter().all(|block| is_legal(block, footprint)), "{codec}");
                psnr(&reference(&blocks, footprint, size), &pixels, 4)
            });
            // Each doubling of the texels that share a block costs about 4 dB.
            let floor = 33.0 - 4.0 * (footprint.area() as f64 / 16.0).log2();
            assert!(scores[0] > floor && scores.is_sorted(), "{codec}: {scores:?}");
        }
    }
}

#[test]
fn a_large_block_does_not_depend_on_the_others() {
    for codec in [2, 4, 13].map(|at| Astc(Footprint::ALL[at])) {
        let cell = codec.block_size();
        let size = Size::new(cell.width(), 40 * cell.height());
        let mut pixels = pictures::scene(size);
        pixels[..size.area() as usize / 2].iter_mut().for_each(|pixel| pixel[3] = 255);
        let alone =
            pixels.chunks(cell.area() as usize).flat_map(|block| encode(codec, Quality::Best, block, cell));
        assert!(alone.eq(encode(codec, Quality::Best, &pixels, size)), "{codec}");
    }
}

/// Weights of five levels are exact quarters, and leave room for endpoints of eight bits.
#[test]
fn a_smoothed_edge_in_quarters_is_nearly_exact() {
    let size = Size::new(64, 64);
    let paper = [240, 220, 160, 255];
    let ink = [20, 64, 128, 255];
    let mut random = fastrand::Rng::with_seed(1);
    let pixels: Vec<Pixel> = pictures::from_fn(size, |_, _| {
        let quarters = random.u32(0..=4);
        std::array::from_fn(|at| ((paper[at] * (4 - quarters) + ink[at] * quarters) / 4) as u8)
    });
    for quality in [Quality::Normal, Quality::Best] {
        let blocks = encode(ASTC_4X4, quality, &pixels, size);
        let decoded = decode_with(texture2ddecoder::decode_astc_4_4, &blocks, size);
        assert_close(&decoded, &pixels, 1, format_args!("{quality:?}"));
    }
}
