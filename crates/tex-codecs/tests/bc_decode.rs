//! BC1 to BC5 against independent decoders, on random blocks.
#![cfg(feature = "bc")]

use tex_codecs::{BlockCodec, BlockCoder, InstructionSet, Sample, Size};

/// Not a whole number of groups or blocks, so that the edges are covered too.
const SIZE: Size = Size::new(301, 203);

/// Random blocks. In every fourth, endpoints are equal, which random bytes would seldom give.
fn random_blocks(codec: BlockCodec) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut blocks = vec![0; SIZE.in_cells_of(codec.block_size()).area() as usize * codec.block_bytes()];
    rng.fill(&mut blocks);
    for part in blocks.as_chunks_mut::<8>().0 {
        match rng.u8(..8) {
            0 => part[1] = part[0],
            1 => part.copy_within(0..2, 2),
            _ => {}
        }
    }
    blocks
}

/// Compares every pixel, on every instruction set, with what `reference` makes of its block.
fn check<T: Sample>(codec: BlockCodec, tolerance: f32, reference: impl Fn(&[u8]) -> [[T; 4]; 16]) {
    let blocks = random_blocks(codec);
    let expected: Vec<_> = blocks.chunks(codec.block_bytes()).map(reference).collect();
    let width = SIZE.width() as usize;
    for instructions in InstructionSet::available() {
        let mut pixels = vec![[T::ONE; 4]; SIZE.area() as usize];
        BlockCoder::new(codec).with_instruction_set(instructions).decode(&blocks, SIZE, &mut pixels).unwrap();
        for (at, found) in pixels.iter().enumerate() {
            let (x, y) = (at % width, at / width);
            let expected = expected[y / 4 * width.div_ceil(4) + x / 4][y % 4 * 4 + x % 4];
            let close = (0..4).all(|c| (found[c].to_f32() - expected[c].to_f32()).abs() <= tolerance);
            assert!(close, "{codec} at {x},{y} on {instructions:?}: {found:?}, expected {expected:?}");
        }
    }
}

fn rgba(decode: fn(&[u8], &mut [u8], usize), block: &[u8]) -> [[u8; 4]; 16] {
    let mut pixels = [[0; 4]; 16];
    decode(block, pixels.as_flattened_mut(), 16);
    pixels
}

fn ramp(part: &[u8]) -> [u8; 16] {
    let mut values = [0; 16];
    bcdec_rs::bc4(part, &mut values, 4, false);
    values
}

/// `bcdec_rs` compares the endpoints after it has clamped them, so -127 over -128 comes out as a
/// six-value ramp. Direct3D compares the stored bytes: all eight values are then -1.
fn signed_ramp(part: &[u8]) -> [f32; 16] {
    let mut values = [-1.0; 16];
    if [part[0].cast_signed(), part[1].cast_signed()] != [-127, -128] {
        bcdec_rs::bc4_float(part, &mut values, 4, true);
    }
    values
}

#[test]
fn bc1() {
    check(BlockCodec::Bc1, 0.0, |block| rgba(bcdec_rs::bc1, block));
}

#[test]
fn bc2() {
    check(BlockCodec::Bc2, 0.0, |block| rgba(bcdec_rs::bc2, block));
}

#[test]
fn bc3() {
    // `bcdec_rs` rounds alpha to nearest only in its BC4 decoder.
    check(BlockCodec::Bc3, 1.01 / 255.0, |block| rgba(bcdec_rs::bc3, block));
    check(BlockCodec::Bc3, 0.0, |block| {
        let (colors, alpha) = (rgba(bcdec_rs::bc3, block), ramp(block));
        std::array::from_fn(|at| [colors[at][0], colors[at][1], colors[at][2], alpha[at]])
    });
}

#[test]
fn bc4() {
    check(BlockCodec::Bc4, 0.0, |block| ramp(block).map(|red| [red, 0, 0, 255]));
    check(BlockCodec::Bc4Signed, 1e-6, |block| signed_ramp(block).map(|red| [red, 0.0, 0.0, 1.0]));
}

#[test]
fn bc5() {
    check(BlockCodec::Bc5, 0.0, |block| {
        let (red, green) = (ramp(block), ramp(&block[8..]));
        std::array::from_fn(|at| [red[at], green[at], 0, 255])
    });
    check(BlockCodec::Bc5Signed, 1e-6, |block| {
        let (red, green) = (signed_ramp(block), signed_ramp(&block[8..]));
        std::array::from_fn(|at| [red[at], green[at], 0.0, 1.0])
    });
}
