//! BC6H and BC7 against independent decoders, on random blocks of every mode.
#![cfg(feature = "bptc")]

use tex_codecs::{BlockCodec, BlockCoder, InstructionSet, Sample, Size};

const BLOCKS_PER_MODE: usize = 2001;

/// Random blocks whose lowest `bits` bits are `code`. Some are mostly ones or mostly zeros, to
/// reach the ends of each field's range.
fn random_blocks(code: u8, bits: u32) -> Vec<[u8; 16]> {
    let mut rng = fastrand::Rng::with_seed(code.into());
    let block = |at: usize| {
        let [a, b, c, d]: [u128; 4] = std::array::from_fn(|_| rng.u128(..));
        let random = [a, a, a & b & c & d, a | b | c | d][at % 4];
        (random << bits | u128::from(code)).to_le_bytes()
    };
    (0..BLOCKS_PER_MODE).map(block).collect()
}

/// Decodes `blocks` side by side on every instruction set, and lets `check` judge each.
fn check_blocks<T: Sample>(codec: BlockCodec, blocks: &[[u8; 16]], check: impl Fn(&[u8; 16], [[T; 4]; 16])) {
    let width = 4 * blocks.len();
    for instructions in InstructionSet::available() {
        let mut pixels = vec![[T::ONE; 4]; 4 * width];
        let coder = BlockCoder::new(codec).with_instruction_set(instructions);
        coder.decode(blocks.as_flattened(), Size::new(width as u32, 4), &mut pixels).unwrap();
        for (at, block) in blocks.iter().enumerate() {
            check(block, std::array::from_fn(|pixel| pixels[pixel / 4 * width + 4 * at + pixel % 4]));
        }
    }
}

#[test]
fn bc7_in_every_mode_and_in_none() {
    for mode in 0..=8 {
        let blocks = random_blocks((1_u32 << mode) as u8, mode + 1);
        check_blocks::<u8>(BlockCodec::Bc7, &blocks, |block, found| {
            let mut expected = [[0; 4]; 16];
            bcdec_rs::bc7(block, expected.as_flattened_mut(), 16);
            assert_eq!(found, expected, "mode {mode}: {block:02x?}");
        });
    }
}

/// `bcdec_rs` rescales the endpoints of this mode when they are signed, which they must not be.
const SIXTEEN_BIT_MODE: u8 = 0b01111;

#[test]
fn bc6h_in_every_mode_and_the_reserved_ones() {
    for (codec, signed) in [(BlockCodec::Bc6h, false), (BlockCodec::Bc6hSigned, true)] {
        for code in (0..32).filter(|&code| !(signed && code == SIXTEEN_BIT_MODE)) {
            check_blocks::<f32>(codec, &random_blocks(code, 5), |block, found| {
                let mut expected = [[0.0; 3]; 16];
                bcdec_rs::bc6h_float(block, expected.as_flattened_mut(), 12, signed);
                assert_eq!(found, expected.map(|[r, g, b]| [r, g, b, 1.0]), "{codec}: {block:02x?}");
            });
        }
    }
}

#[test]
fn signed_bc6h_with_sixteen_bit_endpoints() {
    check_blocks::<f32>(BlockCodec::Bc6hSigned, &random_blocks(SIXTEEN_BIT_MODE, 5), |block, found| {
        let mut expected = [[0.0_f32; 4]; 16];
        let bytes = bytemuck::cast_slice_mut(&mut expected);
        let view = dds::ImageViewMut::new(bytes, dds::Size::new(4, 4), dds::ColorFormat::RGBA_F32).unwrap();
        dds::decode(&mut &block[..], view, dds::Format::BC6H_SF16, &Default::default()).unwrap();
        assert_eq!(found, expected, "{block:02x?}");
    });
}

#[test]
fn signed_bc6h_reaches_the_ends_of_its_range() {
    // Red is -32768, green 32767 and blue -16384; bits 10 to 15 of each are stored in reverse.
    let bits = u128::from(SIXTEEN_BIT_MODE) | 1 << 39 | 0x3FF << 15 | 0b11111 << 50 | 0b11 << 59;
    check_blocks::<f32>(BlockCodec::Bc6hSigned, &[bits.to_le_bytes()], |_, found| {
        assert_eq!(found, [[f32::NEG_INFINITY, 65504.0, -1.5, 1.0]; 16]);
    });
}
