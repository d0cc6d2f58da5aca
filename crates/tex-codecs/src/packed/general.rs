//! The path that converts any packed format: one field at a time, over a short run of floats.
//!
//! They are doubles, because single precision misrounds between fields and 16-bit samples.

use super::field::nearest;
use super::format::Transform;
use super::swizzle::luma;
use super::{Field, Numeric, PackedFormat, Source};
use crate::Sample;
use crate::sample::{same_type, same_type_mut};

/// Pixels in a run. Even, so that runs of four-bit pixels start on a byte.
const RUN: usize = 64;
const EXPONENT: Field = Field { shift: 27, bits: 5, numeric: Numeric::Uint };
const ALPHA_SCALE: f64 = 8.0;
const BLUE: [f64; 3] = [0.0, 0.0, 1.0];

pub(super) fn decode<T: Sample>(format: PackedFormat, bytes: &[u8], out: &mut [[T; 4]]) {
    let run_bytes = RUN * format.bits() as usize / 8;
    let (mut raws, mut pixels) = ([0; RUN], [[0.0; 4]; RUN]);
    for (bytes, out) in bytes.chunks(run_bytes).zip(out.chunks_mut(RUN)) {
        let (raws, pixels) = (&mut raws[..out.len()], &mut pixels[..out.len()]);
        for (channel, source) in format.sources().into_iter().enumerate() {
            let values = pixels.iter_mut().map(|pixel| &mut pixel[channel]);
            let Source::Field(field) = source else {
                values.for_each(|value| *value = if source == Source::One { 1.0 } else { 0.0 });
                continue;
            };
            read_field(format, field, bytes, raws);
            values.zip(&*raws).for_each(|(value, &raw)| *value = field.value(raw));
            if field.numeric == Numeric::SharedExponent {
                read_field(format, EXPONENT, bytes, raws);
                pixels.iter_mut().zip(&*raws).for_each(|(pixel, &raw)| pixel[channel] *= step(raw));
            }
        }
        if format.transform != Transform::None {
            pixels.iter_mut().for_each(|pixel| *pixel = shown(format.transform, *pixel));
        }
        narrow(pixels, out);
    }
}

/// `dither_row` is the picture row that `from` is, if it is to be dithered.
pub(super) fn encode<T: Sample>(
    format: PackedFormat,
    from: &[[T; 4]],
    dither_row: Option<u32>,
    out: &mut [u8],
) {
    let run_bytes = RUN * format.bits() as usize / 8;
    let (mut raws, mut pixels) = ([0; RUN], [[0.0; 4]; RUN]);
    out.fill(0);
    for (from, out) in from.chunks(RUN).zip(out.chunks_mut(run_bytes)) {
        let (raws, pixels) = (&mut raws[..from.len()], &mut pixels[..from.len()]);
        widen(from, pixels);
        if format.transform != Transform::None {
            pixels.iter_mut().for_each(|pixel| *pixel = stored(format.transform, *pixel));
        }
        if format.is_grey() {
            pixels.iter_mut().for_each(|pixel| pixel[0] = luma(*pixel));
        }
        if format.fields().any(|(_, field)| field.numeric == Numeric::SharedExponent) {
            raws.iter_mut().zip(&mut *pixels).for_each(|(raw, pixel)| *raw = share_exponent(pixel));
            write_field(format, EXPONENT, raws, out);
        }
        for (channel, field) in format.fields() {
            // One-bit alpha is a mask, and noise in it would show as holes.
            if let Some(row) = dither_row.filter(|_| field.numeric == Numeric::Unorm && field.bits > 1) {
                for (column, pixel) in pixels.iter_mut().enumerate() {
                    pixel[channel] += dither_offset(column as u32, row) / field.max() as f64;
                }
            }
            raws.iter_mut().zip(&*pixels).for_each(|(raw, pixel)| *raw = field.raw(pixel[channel]));
            write_field(format, field, raws, out);
        }
    }
}

fn narrow<T: Sample>(from: &[[f64; 4]], to: &mut [[T; 4]]) {
    if let Some(to) = same_type_mut(to) {
        map_channels(from, to, |value| nearest(value * 255.0, 0.0, 255.0) as u8);
    } else if let Some(to) = same_type_mut(to) {
        map_channels(from, to, |value| nearest(value * 65535.0, 0.0, 65535.0) as u16);
    } else {
        map_channels(from, to, |value| T::from_f32(value as f32));
    }
}

fn widen<T: Sample>(from: &[[T; 4]], to: &mut [[f64; 4]]) {
    if let Some(from) = same_type(from) {
        map_channels(from, to, |value: u8| f64::from(value) / 255.0);
    } else if let Some(from) = same_type(from) {
        map_channels(from, to, |value: u16| f64::from(value) / 65535.0);
    } else {
        map_channels(from, to, |value| value.to_f32().into());
    }
}

fn map_channels<T: Copy, U>(from: &[[T; 4]], to: &mut [[U; 4]], convert: impl Fn(T) -> U) {
    to.as_flattened_mut().iter_mut().zip(from.as_flattened()).for_each(|(to, from)| *to = convert(*from));
}

fn read_field(format: PackedFormat, field: Field, bytes: &[u8], raws: &mut [u32]) {
    let stride = format.bits() as usize;
    for (raw, bit) in raws.iter_mut().zip((usize::from(field.shift)..).step_by(stride)) {
        let rest = &bytes[bit / 8..];
        let word = match rest.first_chunk() {
            Some(word) => u32::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)),
        };
        *raw = word >> (bit % 8) & field.max();
    }
}

fn write_field(format: PackedFormat, field: Field, raws: &[u32], out: &mut [u8]) {
    let stride = format.bits() as usize;
    for (raw, bit) in raws.iter().zip((usize::from(field.shift)..).step_by(stride)) {
        let (rest, bits) = (&mut out[bit / 8..], raw << (bit % 8));
        match rest.first_chunk_mut() {
            Some(word) => *word = (u32::from_le_bytes(*word) | bits).to_le_bytes(),
            None => rest.iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, bits)| *byte |= bits),
        }
    }
}

fn shown(transform: Transform, [r, g, b, a]: [f64; 4]) -> [f64; 4] {
    match transform {
        Transform::BlueScreen if [r, g, b] == BLUE => [0.0; 4],
        Transform::AlphaScale => [r * a * ALPHA_SCALE, g * a * ALPHA_SCALE, b * a * ALPHA_SCALE, 1.0],
        _ => [r, g, b, a],
    }
}

fn stored(transform: Transform, [r, g, b, a]: [f64; 4]) -> [f64; 4] {
    match transform {
        Transform::BlueScreen if a < 0.5 => [0.0, 0.0, 1.0, 1.0],
        Transform::BlueScreen if [r, g, b].map(|value| nearest(255.0 * value, 0.0, 255.0)) == [0, 0, 255] => {
            [0.0, 0.0, 254.0 / 255.0, 1.0]
        }
        Transform::AlphaScale => {
            // The smallest scale that holds the brightest channel leaves the most precision.
            let scale = (r.max(g).max(b).max(0.0) / ALPHA_SCALE * 255.0).ceil().clamp(1.0, 255.0) / 255.0;
            let [r, g, b] = [r, g, b].map(|value| value / (scale * ALPHA_SCALE));
            [r, g, b, scale]
        }
        _ => [r, g, b, a],
    }
}

/// What one step of a mantissa is worth under `exponent`: 2^(exponent - 24).
fn step(exponent: u32) -> f64 {
    f64::from_bits(u64::from(exponent + 1023 - 24) << 52)
}

/// Picks the smallest exponent that holds the pixel, and turns its channels into mantissas.
fn share_exponent(pixel: &mut [f64; 4]) -> u32 {
    let brightest = pixel[0].max(pixel[1]).max(pixel[2]).max(0.0);
    let exponent = (0..31).find(|&exponent| brightest < 511.5 * step(exponent)).unwrap_or(31);
    pixel[..3].iter_mut().for_each(|value| *value /= step(exponent));
    exponent
}

/// A 4x4 Bayer matrix, within half a step of zero. Ordered dithering keeps an edit local.
fn dither_offset(column: u32, row: u32) -> f64 {
    let rank = |x: u32, y: u32| ((x ^ y) & 1) << 1 | y & 1;
    let threshold = rank(column, row) << 2 | rank(column >> 1, row >> 1);
    (threshold as f64 - 7.5) / 16.0
}
