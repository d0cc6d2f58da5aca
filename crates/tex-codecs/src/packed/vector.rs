//! Vector paths between RGBA8 and the common packed formats. They change speed, never output.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, u8x16, u8x32, u16x16, u32x4, u64x2};

use super::format::Transform;
use super::{Field, Numeric, PackedFormat, Source};

/// Pixels that one step converts: a 4x4 square of a Morton tile.
const STEP: usize = 16;
/// A step may load this many bytes, whatever the size of its pixels.
const LOADED: usize = 4 * STEP;

/// How to expand a format to RGBA8.
#[derive(Clone, Copy, Debug)]
pub(super) enum Expander {
    Bytes(Shuffle),
    Words([WordField; 4]),
}

/// Moves bytes within four pixels, then overwrites those that are constant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shuffle {
    pixel_bytes: usize,
    picks: [u8; 16],
    keep: [u8; 16],
    set: [u8; 16],
}

/// Widens a field of a 16-bit pixel to `(raw * factor + offset) >> 6`, which rounds to nearest.
#[derive(Clone, Copy, Debug)]
pub(super) struct WordField {
    shift: u32,
    mask: u16,
    factor: u16,
    offset: u16,
}

/// Which coordinate is in the lowest bit of a Morton index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MortonOrder {
    XFirst,
    YFirst,
}

impl Shuffle {
    fn blank(format: PackedFormat) -> Option<Self> {
        let is_byte = |field: Field| {
            field.numeric == Numeric::Unorm && field.bits == 8 && field.shift.is_multiple_of(8)
        };
        let suits = format.transform == Transform::None
            && (8..=32).contains(&format.bits())
            && format.fields().all(|(_, field)| is_byte(field));
        let pixel_bytes = format.bits() as usize / 8;
        suits.then_some(Self { pixel_bytes, picks: [0; 16], keep: [0; 16], set: [0; 16] })
    }

    fn expanding(format: PackedFormat) -> Option<Self> {
        let mut shuffle = Self::blank(format)?;
        for at in 0..16 {
            match format.sources()[at % 4] {
                Source::Zero => {}
                Source::One => shuffle.set[at] = 0xFF,
                Source::Field(field) => {
                    shuffle.picks[at] = (at / 4 * shuffle.pixel_bytes) as u8 + field.shift / 8;
                    shuffle.keep[at] = 0xFF;
                }
            }
        }
        Some(shuffle)
    }

    pub(super) fn packing(format: PackedFormat) -> Option<Self> {
        let mut shuffle = Self::blank(format).filter(|_| !format.is_grey())?;
        for pixel in 0..4 {
            for (channel, field) in format.fields() {
                let at = pixel * shuffle.pixel_bytes + usize::from(field.shift / 8);
                shuffle.picks[at] = (pixel * 4 + channel) as u8;
                shuffle.keep[at] = 0xFF;
            }
        }
        Some(shuffle)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, bytes: &[u8]) -> u8x16<S> {
        let picked = u8x16::from_slice(simd, &bytes[..16]).swizzle_dyn(u8x16::from_slice(simd, &self.picks));
        picked & u8x16::from_slice(simd, &self.keep) | u8x16::from_slice(simd, &self.set)
    }

    /// Packs as many leading pixels as whole stores allow, and returns their number.
    pub(super) fn pack(&self, level: Level, pixels: &[[u8; 4]], out: &mut [u8]) -> usize {
        dispatch!(level, simd => {
            let mut done = 0;
            for four in pixels.as_chunks::<4>().0 {
                let Some(out) = out[done * self.pixel_bytes..].first_chunk_mut::<16>() else { break };
                self.apply(simd, four.as_flattened()).store_slice(out);
                done += 4;
            }
            done
        })
    }
}

impl WordField {
    fn new(source: Source) -> Option<Self> {
        let field = match source {
            Source::Zero => return Some(Self { shift: 0, mask: 0, factor: 0, offset: 0 }),
            Source::One => return Some(Self { shift: 0, mask: 0, factor: 0, offset: 255 << 6 }),
            Source::Field(field) => field,
        };
        // Found by search; a test checks every 16-bit pixel against the general path.
        let (factor, offset) = match (field.numeric, field.bits) {
            (Numeric::Unorm, 1 | 2 | 4 | 8) => (((255 / field.max()) << 6) as u16, 0),
            (Numeric::Unorm, 3) => (2332, 30),
            (Numeric::Unorm, 5) => (527, 23),
            (Numeric::Unorm, 6) => (259, 33),
            _ => return None,
        };
        Some(Self { shift: field.shift(), mask: field.max() as u16, factor, offset })
    }

    #[inline(always)]
    fn widen<S: Simd>(&self, words: u16x16<S>) -> u16x16<S> {
        (((words >> self.shift) & self.mask) * self.factor + self.offset) >> 6
    }
}

impl Expander {
    pub(super) fn new(format: PackedFormat) -> Option<Self> {
        Shuffle::expanding(format).map(Self::Bytes).or_else(|| {
            let [r, g, b, a] = format.sources().map(WordField::new);
            let suits = format.bits() == 16 && format.transform == Transform::None;
            suits.then_some(Self::Words([r?, g?, b?, a?]))
        })
    }

    fn pixel_bytes(&self) -> usize {
        match self {
            Self::Bytes(shuffle) => shuffle.pixel_bytes,
            Self::Words(_) => 2,
        }
    }

    /// Expands the 16 pixels at the start of `bytes`, four to a vector.
    #[inline(always)]
    fn step<S: Simd>(&self, simd: S, bytes: &[u8]) -> [u32x4<S>; 4] {
        let mut padded;
        let bytes: &[u8; LOADED] = match bytes.first_chunk() {
            Some(loaded) => loaded,
            None => {
                padded = [0; LOADED];
                padded[..bytes.len()].copy_from_slice(bytes);
                &padded
            }
        };
        match self {
            Self::Bytes(shuffle) => {
                let stride = 4 * shuffle.pixel_bytes.min(4);
                [
                    shuffle.apply(simd, bytes).bitcast(),
                    shuffle.apply(simd, &bytes[stride..]).bitcast(),
                    shuffle.apply(simd, &bytes[2 * stride..]).bitcast(),
                    shuffle.apply(simd, &bytes[3 * stride..]).bitcast(),
                ]
            }
            Self::Words([r, g, b, a]) => {
                let words: u16x16<S> = u8x32::from_slice(simd, &bytes[..32]).bitcast();
                let (rg0, rg1) = (r.widen(words) | g.widen(words) << 8).split();
                let (ba0, ba1) = (b.widen(words) | a.widen(words) << 8).split();
                [
                    rg0.zip_low(ba0).bitcast(),
                    rg0.zip_high(ba0).bitcast(),
                    rg1.zip_low(ba1).bitcast(),
                    rg1.zip_high(ba1).bitcast(),
                ]
            }
        }
    }

    /// Expands the leading whole steps of a row, and returns the number of their pixels.
    pub(super) fn expand(&self, level: Level, bytes: &[u8], out: &mut [[u8; 4]]) -> usize {
        let steps = out.as_chunks_mut::<STEP>().0;
        let (done, expander) = (steps.len() * STEP, *self);
        dispatch!(level, simd => {
            for (at, out) in steps.iter_mut().enumerate() {
                let pixels = expander.step(simd, &bytes[at * STEP * expander.pixel_bytes()..]);
                for (four, out) in pixels.into_iter().zip(out.as_chunks_mut().0) {
                    store(four, out);
                }
            }
        });
        done
    }

    /// Expands four rows of Morton-ordered pixels. Pixel `x` of the first row is at `xs[x]`.
    pub(super) fn expand_squares(
        &self,
        level: Level,
        order: MortonOrder,
        bytes: &[u8],
        xs: &[usize],
        [row0, row1, row2, row3]: [&mut [[[u8; 4]; 4]]; 4],
    ) {
        let (rows, expander) = (row0.iter_mut().zip(row1).zip(row2).zip(row3), *self);
        dispatch!(level, simd => {
            for (xs, (((row0, row1), row2), row3)) in xs.as_chunks::<4>().0.iter().zip(rows) {
                // Each vector is a 2x2 quarter of the square.
                let [first, second, third, fourth] = expander.step(simd, &bytes[xs[0] * expander.pixel_bytes()..]);
                if order == MortonOrder::XFirst {
                    let (first, second): (u64x2<_>, u64x2<_>) = (first.bitcast(), second.bitcast());
                    let (third, fourth): (u64x2<_>, u64x2<_>) = (third.bitcast(), fourth.bitcast());
                    store(first.zip_low(second).bitcast(), row0);
                    store(first.zip_high(second).bitcast(), row1);
                    store(third.zip_low(fourth).bitcast(), row2);
                    store(third.zip_high(fourth).bitcast(), row3);
                } else {
                    store(first.unzip_low(third), row0);
                    store(first.unzip_high(third), row1);
                    store(second.unzip_low(fourth), row2);
                    store(second.unzip_high(fourth), row3);
                }
            }
        });
    }
}

#[inline(always)]
fn store<S: Simd>(pixels: u32x4<S>, out: &mut [[u8; 4]; 4]) {
    pixels.to_bytes().store_slice(out.as_flattened_mut());
}
