//! Packed pixels against the definitions of their fields.

mod support;

use support::*;
use tex_codecs::Channel::{self, *};
use tex_codecs::Numeric::{self, *};
use tex_codecs::{Error, PackedCoder, PackedFormat, Sample, Select, Size, Source, Swizzle};

const RGB565: PackedFormat = PackedFormat::from_high(Unorm, &[(R, 5), (G, 6), (B, 5)]);
const RGB8: PackedFormat = PackedFormat::array(Unorm, 8, &[R, G, B]);
const RGB9E5: PackedFormat = PackedFormat::from_low(SharedExponent, &[(R, 9), (G, 9), (B, 9), (X, 5)]);

#[track_caller]
fn unpack<T: Sample>(format: PackedFormat, bytes: &[u8]) -> Vec<[T; 4]> {
    on_every_instruction_set(|set| {
        let mut pixels = vec![[T::ONE; 4]; 8 * bytes.len() / format.bits() as usize];
        PackedCoder::new(format).with_instruction_set(set).decode(bytes, &mut pixels).unwrap();
        pixels
    })
}

#[track_caller]
fn pack_row<T: Sample>(coder: PackedCoder, bits: u32, pixels: &[[T; 4]], row: u32) -> Vec<u8> {
    on_every_instruction_set(|set| {
        let mut bytes = vec![0xAA; (pixels.len() * bits as usize).div_ceil(8)];
        coder.with_instruction_set(set).encode(pixels, row, &mut bytes).unwrap();
        bytes
    })
}

#[track_caller]
fn pack<T: Sample>(format: PackedFormat, pixels: &[[T; 4]]) -> Vec<u8> {
    pack_row(PackedCoder::new(format), format.bits(), pixels, 0)
}

/// A 32-bit pixel with red in its lowest `bits`.
fn red_field(numeric: Numeric, bits: u8) -> PackedFormat {
    PackedFormat::from_low(numeric, &[(R, bits), (X, 32 - bits)][..if bits < 32 { 2 } else { 1 }])
}

fn read_reds<T: Sample>(format: PackedFormat, raws: impl IntoIterator<Item = u32>) -> Vec<T> {
    let bytes: Vec<u8> = raws.into_iter().flat_map(u32::to_le_bytes).collect();
    unpack(format, &bytes).iter().map(|pixel| pixel[0]).collect()
}

fn write_reds<T: Sample>(format: PackedFormat, reds: impl IntoIterator<Item = T>) -> Vec<u32> {
    let pixels: Vec<_> = reds.into_iter().map(|red| [red; 4]).collect();
    pack(format, &pixels).as_chunks().0.iter().map(|bytes| u32::from_le_bytes(*bytes)).collect()
}

/// The integer nearest to `value * to / from`. Both limits are odd, so there are no ties.
fn rescale(value: u32, from: u32, to: u32) -> u32 {
    ((2 * u128::from(value) * u128::from(to) + u128::from(from)) / (2 * u128::from(from))) as u32
}

#[track_caller]
fn assert_rescaled<T: Copy + Into<u32>>(found: &[T], values: impl Iterator<Item = u32>, from: u32, to: u32) {
    for (found, value) in found.iter().zip(values) {
        assert_eq!((*found).into(), rescale(value, from, to), "{value} of {from}, on a scale of {to}");
    }
}

#[test]
fn unsigned_fields_of_every_width_round_to_nearest() {
    for bits in 1..=32 {
        let (format, max) = (red_field(Unorm, bits), u32::MAX >> (32 - bits));
        let raws = (0..=max).rev().step_by((max as usize >> 14) | 1);
        assert_rescaled(&read_reds::<u8>(format, raws.clone()), raws.clone(), max, 255);
        assert_rescaled(&read_reds::<u16>(format, raws.clone()), raws, max, 65535);
        assert_rescaled(&write_reds(format, 0..=u8::MAX), 0..256, 255, max);
        assert_rescaled(&write_reds(format, (0..=u16::MAX).step_by(3)), (0..65536).step_by(3), 65535, max);
    }
}

#[test]
fn signed_fields_span_minus_one_to_one() {
    for bits in 2..=16 {
        let (format, half) = (red_field(Snorm, bits), (1_i32 << (bits - 1)) - 1);
        let raws = (-half..=half).map(|value| value.cast_unsigned() & ((1 << bits) - 1));
        let values: Vec<f32> = (-half..=half).map(|value| value as f32 / half as f32).collect();
        assert_eq!(read_reds::<f32>(format, raws.clone()), values);
        assert_eq!(write_reds(format, values), raws.collect::<Vec<_>>());
        assert_eq!(read_reds::<f32>(format, [1 << (bits - 1)]), [-1.0]);
        let positive = 0..=half.cast_unsigned();
        assert_rescaled(&read_reds::<u16>(format, positive.clone()), positive, half.cast_unsigned(), 65535);
    }
    assert_eq!(read_reds::<u8>(red_field(Snorm, 8), [0x81, 0xFF, 0, 64, 127]), [0, 0, 0, 129, 255]);
    assert_eq!(write_reds(red_field(Snorm, 8), [-9.0, 9.0, f32::NAN, 0.004]), [0x81, 0x7F, 0, 1]);
}

#[test]
fn plain_integers_keep_their_values() {
    assert_eq!(read_reds::<f32>(red_field(Uint, 16), [0, 7, 0xFFFF]), [0.0, 7.0, 65535.0]);
    assert_eq!(read_reds::<f32>(red_field(Sint, 16), [0x8000, 0xFFFF, 7]), [-32768.0, -1.0, 7.0]);
    assert_eq!(write_reds(red_field(Uint, 8), [-3.0, 6.6, 999.0]), [0, 7, 255]);
    assert_eq!(write_reds(red_field(Sint, 8), [-999.0, -1.2, 999.0]), [0x80, 0xFF, 0x7F]);
}

#[test]
fn short_floats_have_five_exponent_bits_and_round_to_nearest() {
    for (bits, mantissa_bits) in [(10, 5), (11, 6), (16, 10)] {
        let (format, infinity) = (red_field(Float, bits), 31 << mantissa_bits);
        let value = |raw: u32| {
            let (exponent, mantissa) = (raw >> mantissa_bits, raw & ((1 << mantissa_bits) - 1));
            let whole = mantissa | u32::from(exponent > 0) << mantissa_bits;
            whole as f32 * 2.0_f32.powi(exponent.max(1) as i32 - 15 - mantissa_bits)
        };
        assert_eq!(read_reds::<f32>(format, 0..infinity), (0..infinity).map(value).collect::<Vec<_>>());
        assert_eq!(read_reds::<f32>(format, [infinity]), [f32::INFINITY]);
        for (part, step) in [(0.0, 0), (0.49, 0), (0.51, 1)] {
            let between = (0..infinity - 1).map(|raw| value(raw) + part * (value(raw + 1) - value(raw)));
            assert_eq!(write_reds(format, between), (step..infinity - 1 + step).collect::<Vec<_>>());
        }
        assert_eq!(write_reds(format, [1e9, -2.0]), [infinity - 1, if bits == 16 { 0xC000 } else { 0 }]);
    }
}

#[test]
fn full_floats_keep_their_range() {
    let values = [0.1_f32, 3e30, -7.5];
    assert_eq!(write_reds(red_field(Float, 32), values), values.map(f32::to_bits));
    assert_eq!(read_reds::<f32>(red_field(Float, 32), values.map(f32::to_bits)), values);
    assert_eq!(read_reds::<u8>(red_field(Float, 32), values.map(f32::to_bits)), [26, 255, 0]);
    assert_eq!(read_reds::<f32>(red_field(Float, 31), [0xBF80_0000]), [1.0]);
    assert_eq!(write_reds(red_field(Float, 31), [1.0, -1.0]), [0x3F80_0000, 0]);
}

#[test]
fn a_shared_exponent_is_the_smallest_that_holds_the_brightest_channel() {
    let word = |[r, g, b]: [u32; 3], exponent: u32| (r | g << 9 | b << 18 | exponent << 27).to_le_bytes();
    assert_eq!(unpack::<f32>(RGB9E5, &word([256, 128, 1], 16)), [[1.0, 0.5, 1.0 / 256.0, 1.0]]);
    for (pixel, expected) in [
        ([1.0, 0.5, 0.003], word([256, 128, 1], 16)),
        ([0.0, 0.9995, 0.0], word([0, 256, 0], 16)),
        ([0.0, 0.0, 0.998], word([0, 0, 511], 15)),
        ([1e9, -1.0, f32::NAN], word([511, 0, 0], 31)),
        ([f32::NAN; 3], word([0; 3], 0)),
    ] {
        assert_eq!(pack(RGB9E5, &[[pixel[0], pixel[1], pixel[2], 1.0]]), expected, "{pixel:?}");
    }
}

/// Formats with vector paths, and some near them that have none.
fn common_formats() -> Vec<PackedFormat> {
    let bytes: [&[Channel]; 9] =
        [&[R, G, B, A], &[A, B, G, R], &[B, G, R, X], &[B, G, R], &[G, R], &[L, A], &[L], &[A], &[R]];
    let words: [&[(Channel, u8)]; 10] = [
        &[(R, 5), (G, 6), (B, 5)],
        &[(A, 1), (R, 5), (G, 5), (B, 5)],
        &[(R, 5), (G, 5), (B, 5), (X, 1)],
        &[(R, 4), (G, 4), (B, 4), (A, 4)],
        &[(A, 8), (R, 3), (G, 3), (B, 2)],
        &[(R, 7), (G, 9)],
        &[(A, 2), (B, 10), (G, 10), (R, 10)],
        &[(L, 4), (A, 4)],
        &[(L, 4)],
        &[(A, 16), (B, 16), (G, 16), (R, 16)],
    ];
    let bytes = bytes.map(|channels| PackedFormat::array(Unorm, 8, channels));
    bytes.into_iter().chain(words.map(|fields| PackedFormat::from_high(Unorm, fields))).collect()
}

#[test]
fn common_formats_decode_as_their_fields_say_at_any_length() {
    let mut random = fastrand::Rng::with_seed(1);
    for format in common_formats() {
        for count in [0, 2, 14, 16, 18, 34, 66, 2000] {
            let (bits, mut bytes) = (format.bits() as usize, vec![0; count * format.bits() as usize / 8]);
            random.fill(&mut bytes);
            let expected = (0..count).map(|pixel| {
                format.sources().map(|source| {
                    let Source::Field(field) = source else { return 255 * u8::from(source == Source::One) };
                    let bit = |at: usize| u32::from(bytes[at / 8] >> (at % 8) & 1);
                    let start = pixel * bits + field.shift() as usize;
                    let raw = (0..field.bits() as usize).map(|at| bit(start + at) << at).sum();
                    rescale(raw, (1 << field.bits()) - 1, 255) as u8
                })
            });
            assert_close(&unpack(format, &bytes), &expected.collect::<Vec<_>>(), 0, format);
        }
    }
}

#[test]
fn bytes_encode_like_the_same_values_in_sixteen_bits() {
    for format in common_formats() {
        for count in [1, 3, 4, 5, 17, 67, 2000] {
            let bytes = pictures::noise(Size::new(count, 1));
            let wide: Vec<_> = bytes.iter().map(|pixel| pixel.map(|value| u16::from(value) * 257)).collect();
            assert!(pack(format, &bytes) == pack(format, &wide), "{count} pixels of {format}");
        }
    }
}

#[test]
fn fields_lie_where_their_constructor_says() {
    let pixel = [[255_u8, 0, 136, 17]];
    assert_eq!(pack(RGB565, &pixel), 0xF811_u16.to_le_bytes());
    assert_eq!(pack(PackedFormat::array(Unorm, 4, &[R, G, B, A]), &pixel), [0x0F, 0x18]);
    assert_eq!(pack(PackedFormat::array(Unorm, 8, &[X, B, G, R]), &pixel), [0, 136, 0, 255]);
    assert_eq!(pack(PackedFormat::array(Unorm, 4, &[A]), &[[17_u8; 4], [34; 4], [51; 4]]), [0x21, 0x03]);
    assert_eq!(RGB565.channel_masks(), [0xF800, 0x07E0, 0x001F, 0]);
    assert_eq!(RGB565.to_string(), "B5G6R5");
}

#[test]
fn luminance_keeps_greys_and_weighs_colours_by_bt_601() {
    let format = PackedFormat::array(Unorm, 8, &[L]);
    let greys: Vec<Pixel> = (0..=255).map(|level| [level; 4]).collect();
    assert_eq!(pack(format, &greys), (0..=255).collect::<Vec<u8>>());
    assert_eq!(pack(format, &[[255_u8, 0, 0, 0], [0, 255, 0, 0], [0, 0, 255, 0]]), [76, 150, 29]);
}

#[test]
fn swizzles_rearrange_channels_both_ways() {
    let swizzle = Swizzle::new([Select::A, Select::R, Select::Zero, Select::One]);
    assert_eq!(unpack::<u8>(PackedFormat::RGBA8.swizzled(swizzle), &[1, 2, 3, 4]), [[4, 1, 0, 255]]);
    let mut pixels = [[1_u8, 2, 3, 4]];
    swizzle.apply(&mut pixels);
    assert_eq!(pixels, [[4, 1, 0, 255]]);
    swizzle.invert(&mut pixels);
    assert_eq!(pixels, [[1, 0, 0, 4]]);
}

#[test]
fn blue_screen_and_alpha_as_scale_change_whole_pixels() {
    let keyed = RGB8.with_blue_screen();
    assert_eq!(unpack::<u8>(keyed, &[0, 0, 255, 0, 1, 255]), [[0; 4], [0, 1, 255, 255]]);
    assert_eq!(pack(keyed, &[[9_u8, 9, 9, 127], [0, 0, 255, 255]]), [0, 0, 255, 0, 0, 254]);

    let scaled = PackedFormat::RGBA8.with_alpha_as_scale();
    assert_eq!(unpack::<f32>(scaled, &[255, 0, 51, 255]), [[8.0, 0.0, 1.6, 1.0]]);
    assert_eq!(pack(scaled, &[[4.0, 1.0, 0.0, 1.0]]), [254, 64, 0, 128]);
}

#[test]
fn dithering_keeps_the_mean_and_leaves_exact_levels_and_masks_alone() {
    let format = PackedFormat::from_high(Unorm, &[(A, 1), (R, 4), (G, 6), (B, 5)]);
    let coder = PackedCoder::new(format).with_dither(true);
    for level in 0..=255_u8 {
        let bytes: Vec<u8> = (0..4).flat_map(|row| pack_row(coder, 16, &[[level; 4]; 32], row)).collect();
        let pixels = unpack::<f32>(format, &bytes);
        for (channel, steps) in [15.0, 63.0, 31.0].into_iter().enumerate() {
            let errors = pixels.iter().map(|pixel| (pixel[channel] - level.to_f32()) * steps);
            assert!(errors.clone().all(|error| error.abs() < 0.97), "level {level}");
            assert!((errors.sum::<f32>() / 128.0).abs() <= 1.0 / 32.0 + 1e-4, "level {level}");
        }
        assert!(pixels.iter().all(|pixel| pixel[3] == f32::from(level / 128)));
    }
}

#[test]
fn wrong_lengths_are_errors() {
    let coder = PackedCoder::new(RGB565);
    for length in [0, 7, 9] {
        let error = coder.decode(&vec![0; length], &mut [[0_u8; 4]; 4]).unwrap_err();
        assert_eq!(error.to_string(), format!("expected 8 bytes of pixels, found {length}"));
        assert!(matches!(coder.encode(&[[0_u8; 4]; 4], 0, &mut vec![0; length]), Err(Error::Length { .. })));
    }
}
