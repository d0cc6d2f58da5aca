//! What every block codec promises. `encode` and `decode` also compare all instruction sets.
#![cfg(all(
    feature = "astc",
    feature = "bc",
    feature = "bptc",
    feature = "encode",
    feature = "etc",
    feature = "pvrtc"
))]

mod support;

use support::*;
use tex_codecs::BlockCodec::{self, Astc};
use tex_codecs::{BlockCoder, Error, Footprint, Quality, Size};

/// Less than a block, thin, and either side of a whole group of eight blocks.
const ODD_SIZES: [Size; 7] = [
    Size::new(1, 1),
    Size::new(2, 3),
    Size::new(1, 19),
    Size::new(37, 1),
    Size::new(31, 5),
    Size::new(33, 7),
    Size::new(70, 13),
];

fn decoders() -> impl Iterator<Item = BlockCodec> {
    ENCODERS.into_iter().chain(Footprint::ALL.map(Astc).into_iter().skip(1))
}

/// Random blocks, less those that are refused as HDR ASTC.
fn decodable_blocks(codec: BlockCodec, size: Size) -> Vec<u8> {
    let mut blocks = random_blocks(codec, size, 1);
    let (mut random, cell) = (fastrand::Rng::with_seed(2), codec.block_size());
    let mut texels = vec![[0_u8; 4]; cell.area() as usize];
    for block in blocks.chunks_mut(codec.block_bytes()) {
        while BlockCoder::new(codec).decode(block, cell, &mut texels).is_err() {
            random.fill(block);
        }
    }
    blocks
}

fn whole_blocks(codec: BlockCodec, size: Size) -> Size {
    let (cell, grid) = (codec.block_size(), size.in_cells_of(codec.block_size()));
    Size::new(grid.width() * cell.width(), grid.height() * cell.height())
}

/// Crops a picture, or extends it by repeating its last row and column.
fn reframe<T: Copy>(pixels: &[T], from: Size, to: Size) -> Vec<T> {
    pictures::from_fn(to, |x, y| {
        pixels[(y.min(from.height() - 1) * from.width() + x.min(from.width() - 1)) as usize]
    })
}

#[track_caller]
fn assert_wrong_length(result: Result<(), Error>, wanted: usize, given: usize) {
    let Err(Error::Length { expected, found, .. }) = result else { panic!("{result:?}") };
    assert_eq!((expected, found), (wanted as u64, given as u64));
}

#[test]
fn buffers_of_the_wrong_length_are_refused_and_left_alone() {
    let size = Size::new(13, 9);
    for codec in decoders() {
        let (coder, bytes, area) =
            (BlockCoder::new(codec), encoded_length(codec, size), size.area() as usize);
        let choices = vec![true; bytes / codec.block_bytes()];
        let wrong_blocks =
            [0, bytes - 1, bytes + codec.block_bytes()].map(|given| (given, area, bytes, given));
        let wrong_pixels = [0, area - 1, area + 1].map(|given| (bytes, given, area, given));
        for (bytes, area, wanted, given) in wrong_blocks.into_iter().chain(wrong_pixels) {
            let (mut blocks, mut pixels) = (vec![7; bytes], vec![[9_u8; 4]; area]);
            assert_wrong_length(coder.decode(&blocks, size, &mut pixels), wanted, given);
            assert_wrong_length(coder.encode(&pixels, size, &mut blocks), wanted, given);
            assert_wrong_length(coder.encode_chosen(&pixels, size, &choices, &mut blocks), wanted, given);
            assert!(blocks == vec![7; bytes] && pixels == vec![[9; 4]; area], "{codec}");
        }
        let result = coder.encode_chosen(&vec![[0_u8; 4]; area], size, &choices[1..], &mut vec![0; bytes]);
        assert_wrong_length(result, choices.len(), choices.len() - 1);
    }
}

#[test]
fn empty_pictures_are_fine_and_huge_claims_are_errors() {
    for coder in decoders().map(BlockCoder::new) {
        for size in [Size::new(0, 0), Size::new(0, 9), Size::new(9, 0)] {
            assert_eq!(coder.decode::<u8>(&[], size, &mut []), Ok(()));
            assert_eq!(coder.encode::<u8>(&[], size, &mut []), Ok(()));
            assert_eq!(coder.encode_chosen::<u8>(&[], size, &[], &mut []), Ok(()));
        }
        let huge = Size::new(u32::MAX, u32::MAX);
        assert!(matches!(coder.decode::<u8>(&[], huge, &mut []), Err(Error::Length { .. })));
        assert!(matches!(coder.encode::<u8>(&[], huge, &mut []), Err(Error::Length { .. })));
    }
}

#[test]
fn an_odd_size_decodes_to_a_corner_of_the_whole_blocks() {
    for codec in decoders() {
        for size in ODD_SIZES {
            let (blocks, whole) = (decodable_blocks(codec, size), whole_blocks(codec, size));
            let expected = reframe(&decode::<u16>(codec, &blocks, whole), whole, size);
            assert!(decode::<u16>(codec, &blocks, size) == expected, "{codec} at {size}");
        }
    }
}

#[test]
fn rows_of_blocks_decode_alone_but_not_outside_the_grid() {
    for codec in decoders() {
        let size = whole_blocks(codec, Size::new(40, 30));
        let (coder, blocks) = (BlockCoder::new(codec), decodable_blocks(codec, size));
        let (grid, band) =
            (size.in_cells_of(codec.block_size()), Size::new(size.width(), codec.block_size().height()));
        let mut found = vec![[0_u8; 4]; band.area() as usize];
        for (row, expected) in (0..).zip(decode::<u8>(codec, &blocks, size).chunks(found.len())) {
            coder.decode_rows(&blocks, grid, row, band, &mut found).unwrap();
            assert!(found == expected, "{codec}, row {row}");
        }
        let outside = coder.decode_rows(&blocks, grid, grid.height(), band, &mut found);
        assert!(matches!(outside, Err(Error::Geometry(_))), "{codec}");
    }
}

#[test]
fn an_odd_size_encodes_as_if_its_edges_repeated() {
    for codec in decoders() {
        for size in ODD_SIZES {
            let (pixels, whole) = (pictures::scene(size), whole_blocks(codec, size));
            let expected = encode(codec, Quality::Normal, &reframe(&pixels, size, whole), whole);
            assert!(encode(codec, Quality::Normal, &pixels, size) == expected, "{codec} at {size}");
        }
    }
}

/// Blocks of very different kinds side by side, so that they share a vector.
fn patchwork(size: Size) -> Vec<Pixel> {
    let (scene, noise) = (pictures::scene(size), pictures::noise(size));
    pictures::from_fn(size, |x, y| {
        let at = (y * size.width() + x) as usize;
        let [red, green, blue, alpha] = scene[at];
        match (x / 4 + 3 * (y / 4)) % 7 {
            0 => noise[at],
            1 => noise[(y / 4 * size.width() + x / 4) as usize],
            2 => [red, red, red, 255],
            3 => [red, green, blue, 255],
            4 => noise[at].map(|value| if value < 128 { 0 } else { 255 }),
            5 => [green, green, green, alpha],
            _ => scene[at],
        }
    })
}

#[test]
fn a_block_does_not_depend_on_the_others_in_its_vector() {
    let size = Size::new(64, 12);
    let pixels = patchwork(size);
    for codec in ENCODERS {
        for quality in ALL_QUALITIES {
            let together = encode(codec, quality, &pixels, size);
            if codec.blocks_overlap() {
                continue;
            }
            for (at, expected) in together.chunks(codec.block_bytes()).enumerate() {
                let corner = at / 16 * 4 * 64 + at % 16 * 4;
                let copies =
                    pictures::from_fn(Size::new(32, 4), |x, y| pixels[corner + (64 * y + x % 4) as usize]);
                let mut alone = vec![0; 8 * expected.len()];
                BlockCoder::new(codec)
                    .with_quality(quality)
                    .encode(&copies, Size::new(32, 4), &mut alone)
                    .unwrap();
                assert!(alone == expected.repeat(8), "{codec} at {quality:?}, block {at}");
            }
        }
    }
}

#[test]
fn only_chosen_blocks_change() {
    let size = Size::new(45, 10);
    let pixels = pictures::scene(size);
    for codec in decoders() {
        let (before, fresh) = (random_blocks(codec, size, 3), encode(codec, Quality::Normal, &pixels, size));
        let chosen = pictures::from_fn(size.in_cells_of(codec.block_size()), |x, y| y != 1 && x % 3 != 1);
        let mut after = before.clone();
        BlockCoder::new(codec).encode_chosen(&pixels, size, &chosen, &mut after).unwrap();
        for (at, after) in after.chunks(codec.block_bytes()).enumerate() {
            let is_from = |blocks: &[u8]| blocks[at * after.len()..].starts_with(after);
            assert_eq!(is_from(&before), !chosen[at], "{codec}, block {at}");
            assert!(codec.blocks_overlap() || is_from(&fresh) == chosen[at], "{codec}, block {at}");
        }
    }
}

#[test]
fn opaque_pictures_stay_opaque() {
    let size = Size::new(64, 12);
    let pixels: Vec<Pixel> =
        patchwork(size).iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
    for codec in ENCODERS {
        for quality in ALL_QUALITIES {
            let found = decode::<u8>(codec, &encode(codec, quality, &pixels, size), size);
            assert!(found.iter().all(|pixel| pixel[3] == 255), "{codec} at {quality:?}");
        }
    }
}

#[test]
fn floats_that_are_no_colours_encode_to_numbers() {
    const VALUES: [f32; 8] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -2.0, -0.0, 1e-40, 0.5];
    let size = Size::new(32, 4);
    let pixels: Vec<_> =
        pictures::noise(size).iter().map(|pixel| pixel.map(|byte| VALUES[usize::from(byte % 8)])).collect();
    for codec in ENCODERS {
        let found = decode::<f32>(codec, &encode(codec, Quality::Normal, &pixels, size), size);
        assert!(found.as_flattened().iter().all(|value| value.is_finite()), "{codec}");
    }
}
