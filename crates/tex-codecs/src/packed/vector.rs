//! Vector paths between RGBA8 and the common packed formats. They change speed, never output.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, u8x16, u8x32, u16x16, u32x8, u64x4};

use super::format::Transform;
use super::quads::{Line, Quads, STEP, expand_line, expand_row};
use super::{Field, Numeric, PackedFormat, Source};
use crate::block::driver::dispatch;
use crate::block::lanes::{each, interleave_in_halves};
use crate::tiling::Patches;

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WordField {
    shift: u32,
    mask: u16,
    factor: u16,
    offset: u16,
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

    #[cfg_attr(optimized, inline(always))]
    fn apply<S: Simd>(&self, simd: S, bytes: &[u8]) -> u8x16<S> {
        let picked = u8x16::from_slice(simd, &bytes[..16]).swizzle_dyn(u8x16::from_slice(simd, &self.picks));
        picked & u8x16::from_slice(simd, &self.keep) | u8x16::from_slice(simd, &self.set)
    }

    /// Packs as many leading pixels as whole stores allow, and returns their number.
    pub(super) fn pack(&self, level: Level, pixels: &[[u8; 4]], out: &mut [u8]) -> usize {
        dispatch!(level, [as_avx2, as_sse4_2], simd => {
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
    const ZERO: Self = Self { shift: 0, mask: 0, factor: 0, offset: 0 };
    const ONE: Self = Self { offset: 255 << 6, ..Self::ZERO };

    fn new(source: Source) -> Option<Self> {
        match source {
            Source::Zero => Some(Self::ZERO),
            Source::One => Some(Self::ONE),
            Source::Field(field) if field.numeric == Numeric::Unorm && matches!(field.bits, 1..=6 | 8) => {
                Some(Self::unorm(field.shift(), field.bits))
            }
            Source::Field(_) => None,
        }
    }

    /// A field of one to six `bits`, or eight.
    const fn unorm(shift: u32, bits: u8) -> Self {
        let mask = (1 << bits) - 1;
        // Found by search; a test checks every 16-bit pixel against the general path.
        let (factor, offset) = match bits {
            3 => (2332, 30),
            5 => (527, 23),
            6 => (259, 33),
            _ => ((255 / mask) << 6, 0),
        };
        Self { shift, mask, factor, offset }
    }

    #[cfg_attr(optimized, inline(always))]
    fn widen<S: Simd>(&self, words: u16x16<S>) -> u16x16<S> {
        (((words >> self.shift) & self.mask) * self.factor + self.offset) >> 6
    }
}

/// RGB565, RGBA4444 and ARGB4444. As constants, they take a third fewer instructions.
const COMMON: [[WordField; 4]; 3] = [
    [WordField::unorm(11, 5), WordField::unorm(5, 6), WordField::unorm(0, 5), WordField::ONE],
    [WordField::unorm(12, 4), WordField::unorm(8, 4), WordField::unorm(4, 4), WordField::unorm(0, 4)],
    [WordField::unorm(8, 4), WordField::unorm(4, 4), WordField::unorm(0, 4), WordField::unorm(12, 4)],
];

/// Runs `body` on the instruction set of `level`, with the quickest [`Quads`] for `expander`.
macro_rules! with_quads {
    ($expander:expr, $level:ident, |$simd:ident, $quads:ident| $body:expr) => {
        match $expander {
            Expander::Bytes(shuffle) => with_quads!(@shuffle, $level, $simd, $quads, $body),
            Expander::Words(fields) if fields == COMMON[0] => with_quads!(@COMMON[0], $level, $simd, $quads, $body),
            Expander::Words(fields) if fields == COMMON[1] => with_quads!(@COMMON[1], $level, $simd, $quads, $body),
            Expander::Words(fields) if fields == COMMON[2] => with_quads!(@COMMON[2], $level, $simd, $quads, $body),
            Expander::Words(fields) => with_quads!(@fields, $level, $simd, $quads, $body),
        }
    };
    (@$value:expr, $level:ident, $simd:ident, $quads:ident, $body:expr) => {
        dispatch!($level, [as_avx2, as_sse4_2], $simd => { let $quads = $value; $body })
    };
}

impl Expander {
    pub(super) fn new(format: PackedFormat) -> Option<Self> {
        Shuffle::expanding(format).map(Self::Bytes).or_else(|| {
            let [r, g, b, a] = format.sources().map(WordField::new);
            let suits = format.bits() == 16 && format.transform == Transform::None;
            suits.then_some(Self::Words([r?, g?, b?, a?]))
        })
    }

    /// Expands the leading whole steps of a row, and returns the number of their pixels.
    pub(super) fn expand(&self, level: Level, bytes: &[u8], out: &mut [[u8; 4]]) -> usize {
        let steps = out.as_chunks_mut::<STEP>().0;
        with_quads!(*self, level, |simd, quads| expand_row(simd, quads, bytes, steps));
        steps.len() * STEP
    }

    /// Expands a line of patches into its rows.
    pub(super) fn expand_patches(&self, level: Level, patches: Patches<'_>, rows: Line<'_>) {
        with_quads!(*self, level, |simd, quads| expand_line(simd, quads, patches, rows));
    }
}

impl Quads for Shuffle {
    #[cfg_attr(optimized, inline(always))]
    fn pixel_bytes(&self) -> usize {
        self.pixel_bytes.min(4)
    }

    #[cfg_attr(optimized, inline(always))]
    fn reach(&self, stride: usize) -> usize {
        3 * stride * 4 + 16
    }

    #[cfg_attr(optimized, inline(always))]
    fn expand<S: Simd>(&self, simd: S, left: &[u8], right: &[u8], stride: usize) -> [u32x8<S>; 4] {
        let tables = [self.picks, self.keep, self.set];
        let [picks, keep, set] = each!(|at| u8x32::block_splat(u8x16::simd_from(simd, tables[at])));
        each!(|quad| {
            let at = quad * stride * self.pixel_bytes();
            let both = u8x16::from_slice(simd, &left[at..at + 16])
                .combine(u8x16::from_slice(simd, &right[at..at + 16]));
            (both.swizzle_dyn_within_blocks(picks) & keep | set).bitcast()
        })
    }
}

impl Quads for [WordField; 4] {
    #[cfg_attr(optimized, inline(always))]
    fn pixel_bytes(&self) -> usize {
        2
    }

    #[cfg_attr(optimized, inline(always))]
    fn reach(&self, stride: usize) -> usize {
        3 * stride * 2 + 8
    }

    #[cfg_attr(optimized, inline(always))]
    fn expand<S: Simd>(&self, simd: S, left: &[u8], right: &[u8], stride: usize) -> [u32x8<S>; 4] {
        let [red, green, blue, alpha] = self;
        let [[first, second], [third, fourth]] = each!(|pair| {
            let quads: [u64; 4] = each!(|at| {
                let start = 2 * stride * (2 * pair + at % 2);
                bytemuck::pod_read_unaligned(&[left, right][at / 2][start..start + 8])
            });
            let words: u16x16<S> = u64x4::simd_from(simd, quads).bitcast();
            interleave_in_halves(
                red.widen(words) | green.widen(words) << 8,
                blue.widen(words) | alpha.widen(words) << 8,
            )
        });
        [first, second, third, fourth]
    }
}
