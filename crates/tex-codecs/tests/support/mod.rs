//! What the codec tests share: inputs, shorthands, and measures of difference.

// Each test program uses its own part of this.
#![allow(dead_code)]

pub mod pictures;
pub mod pvrtc_rules;

use tex_codecs::{BlockCodec, BlockCoder, InstructionSet, Quality, Sample, Size};

pub type Pixel = [u8; 4];

/// Those that search, and so have the tighter bounds on their error.
pub const QUALITIES: [Quality; 3] = [Quality::Fast, Quality::Normal, Quality::Best];
pub const ALL_QUALITIES: [Quality; 4] = [Quality::Fastest, Quality::Fast, Quality::Normal, Quality::Best];

/// The bytes that a picture of `size` takes in `codec`.
pub fn encoded_length(codec: BlockCodec, size: Size) -> usize {
    size.in_cells_of(codec.block_size()).area() as usize * codec.block_bytes()
}

pub fn random_blocks(codec: BlockCodec, size: Size, seed: u64) -> Vec<u8> {
    let mut blocks = vec![0; encoded_length(codec, size)];
    fastrand::Rng::with_seed(seed).fill(&mut blocks);
    blocks
}

/// Runs `work` on every instruction set of this machine, and returns the result that all must give.
#[track_caller]
pub fn on_every_instruction_set<T: PartialEq>(work: impl Fn(InstructionSet) -> T) -> T {
    let sets = InstructionSet::available();
    let result = work(sets[0]);
    for &set in &sets[1..] {
        assert!(work(set) == result, "{set:?} differs from {:?}", sets[0]);
    }
    result
}

#[track_caller]
pub fn decode<T: Sample>(codec: BlockCodec, blocks: &[u8], size: Size) -> Vec<[T; 4]> {
    on_every_instruction_set(|set| {
        let mut pixels = vec![[T::ONE; 4]; size.area() as usize];
        BlockCoder::new(codec).with_instruction_set(set).decode(blocks, size, &mut pixels).unwrap();
        pixels
    })
}

#[track_caller]
pub fn encode<T: Sample>(codec: BlockCodec, quality: Quality, pixels: &[[T; 4]], size: Size) -> Vec<u8> {
    on_every_instruction_set(|set| {
        let mut blocks = random_blocks(codec, size, 0);
        let coder = BlockCoder::new(codec).with_quality(quality).with_instruction_set(set);
        coder.encode(pixels, size, &mut blocks).unwrap();
        blocks
    })
}

/// A whole-picture function of `texture2ddecoder`.
pub type Rival = fn(&[u8], usize, usize, &mut [u32]) -> Result<(), &'static str>;

/// Runs a `texture2ddecoder` function and turns its BGRA into RGBA.
pub fn decode_with(
    rival: impl Fn(&[u8], usize, usize, &mut [u32]) -> Result<(), &'static str>,
    blocks: &[u8],
    size: Size,
) -> Vec<Pixel> {
    let mut words = vec![0; size.area() as usize];
    rival(blocks, size.width() as usize, size.height() as usize, &mut words).unwrap();
    words.iter().map(|word| word.to_le_bytes()).map(|[b, g, r, a]| [r, g, b, a]).collect()
}

/// Fails at the first pixel with a channel that is off by more than `tolerance`.
#[track_caller]
pub fn assert_close(found: &[Pixel], expected: &[Pixel], tolerance: u8, what: impl std::fmt::Display) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        let close =
            found.iter().zip(expected).all(|(found, expected)| found.abs_diff(*expected) <= tolerance);
        assert!(close, "{what}: pixel {at} is {found:?}, not {expected:?}");
    }
}

/// The squared error summed over the first `channels` of all pixels.
pub fn squared_error(found: &[Pixel], expected: &[Pixel], channels: usize) -> u64 {
    let pairs =
        found.iter().zip(expected).flat_map(|(found, expected)| found[..channels].iter().zip(expected));
    pairs.map(|(found, expected)| u64::from(found.abs_diff(*expected)).pow(2)).sum()
}

/// The peak signal-to-noise ratio of the first `channels`, in decibels.
pub fn psnr(found: &[Pixel], expected: &[Pixel], channels: usize) -> f64 {
    let mean = squared_error(found, expected, channels) as f64 / (channels * found.len()) as f64;
    10.0 * (255.0 * 255.0 / mean).log10()
}

pub fn is_grey([red, green, blue, _]: Pixel) -> bool {
    red == green && green == blue
}

/// Every codec that encodes, but for the larger footprints of ASTC.
pub const ENCODERS: [BlockCodec; 24] = {
    use BlockCodec::*;
    [
        Bc1,
        Bc2,
        Bc3,
        Bc4,
        Bc4Signed,
        Bc5,
        Bc5Signed,
        Bc6h,
        Bc6hSigned,
        Bc7,
        Etc1,
        Etc1A4,
        Etc2Rgb,
        Etc2RgbA1,
        Etc2Rgba,
        EacR,
        EacRSigned,
        EacRg,
        EacRgSigned,
        Pvrtc2Bpp,
        Pvrtc4Bpp,
        PvrtcIi2Bpp,
        PvrtcIi4Bpp,
        Astc(tex_codecs::Footprint::ALL[0]),
    ]
};

/// How many of red, green, blue and alpha a codec stores in more than one bit.
pub fn channels_of(codec: BlockCodec) -> usize {
    use BlockCodec::*;
    match codec {
        Bc4 | Bc4Signed | EacR | EacRSigned => 1,
        Bc5 | Bc5Signed | EacRg | EacRgSigned => 2,
        Bc1 | Bc6h | Bc6hSigned | Etc1 | Etc2Rgb | Etc2RgbA1 => 3,
        _ => 4,
    }
}
