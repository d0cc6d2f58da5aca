//! The loops that expand rows and tiles to RGBA8. A format supplies the step for eight *quads*:
//! runs of four pixels that are neighbours in memory.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, u32x8};

use crate::block::lanes::each;
use crate::tiling::{Patches, SquareOrder, VITA_TILE};

/// Pixels that one step converts.
pub(super) const STEP: usize = 32;

/// Four rows, in pieces as wide as a patch.
pub(super) type Line<'a> = [&'a mut [[[u8; 4]; 8]]; 4];

/// Expands quads of one kind of format.
pub(super) trait Quads: Copy {
    fn pixel_bytes(&self) -> usize;

    /// How many bytes [`Self::expand`] may read from each side.
    fn reach(&self, stride: usize) -> usize;

    /// Expands four quads, `stride` pixels apart, from each side. Those of `left` fill the low
    /// halves of the vectors.
    fn expand<S: Simd>(&self, simd: S, left: &[u8], right: &[u8], stride: usize) -> [u32x8<S>; 4];
}

/// Expands the quads that start at two pixels of `bytes` and follow each other by `stride`.
#[cfg_attr(optimized, inline(always))]
fn step<S: Simd>(
    simd: S,
    format: &impl Quads,
    bytes: &[u8],
    starts: [usize; 2],
    stride: usize,
) -> [u32x8<S>; 4] {
    /// What the widest pixels need at the longest stride.
    const MOST: usize = 12 * VITA_TILE + 16;
    #[cold]
    #[inline(never)]
    fn padded(bytes: &[u8]) -> [u8; MOST] {
        let mut padded = [0; MOST];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    }
    let (needed, spares) = (format.reach(stride), (&mut None, &mut None));
    let [left, right] = each!(|side| &bytes[starts[side] * format.pixel_bytes()..]);
    let left = match left.get(..needed) {
        Some(left) => left,
        None => &spares.0.insert(padded(left))[..needed],
    };
    let right = match right.get(..needed) {
        Some(right) => right,
        None => &spares.1.insert(padded(right))[..needed],
    };
    format.expand(simd, left, right, stride)
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn expand_row<S: Simd>(simd: S, format: impl Quads, bytes: &[u8], steps: &mut [[[u8; 4]; STEP]]) {
    for (at, out) in steps.iter_mut().enumerate() {
        let pixels = step(simd, &format, bytes, [at * STEP, at * STEP + 4], 8);
        for (eight, out) in pixels.into_iter().zip(out.as_chunks_mut().0) {
            store(eight, out);
        }
    }
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn expand_line<S: Simd>(
    simd: S,
    format: impl Quads,
    patches: Patches<'_>,
    [row0, row1, row2, row3]: Line<'_>,
) {
    let Patches { order, bytes, xs } = patches;
    let rows = row0.iter_mut().zip(row1).zip(row2).zip(row3);
    // Each order has a loop of its own, in which the stride and the shuffles are constants.
    macro_rules! each_patch {
        ($stride:expr, $to_rows:expr) => {
            for (xs, (((row0, row1), row2), row3)) in xs.as_chunks::<8>().0.iter().zip(rows) {
                let pixels = rearrange(step(simd, &format, bytes, [xs[0], xs[4]], $stride), $to_rows);
                store(pixels[0], row0);
                store(pixels[1], row1);
                store(pixels[2], row2);
                store(pixels[3], row3);
            }
        };
    }
    match order {
        SquareOrder::XFirst => each_patch!(4, [1, 4, 2, 8]),
        SquareOrder::YFirst => each_patch!(4, [2, 8, 1, 4]),
        SquareOrder::TileRows => each_patch!(VITA_TILE, [1, 2, 4, 8]),
    }
}

/// Puts the 4x4 square in each half into rows. `worths` has what the two bits of x, and then those
/// of y, add to a pixel's stored position.
#[cfg_attr(optimized, inline(always))]
fn rearrange<S: Simd>(quads: [u32x8<S>; 4], worths: [usize; 4]) -> [u32x8<S>; 4] {
    each!(|y| {
        let row: [u32; 8] = each!(|x| {
            let position = x % 2 * worths[0] + x / 2 % 2 * worths[1] + y % 2 * worths[2] + y / 2 * worths[3];
            quads[position / 4][x / 4 * 4 + position % 4]
        });
        u32x8::simd_from(quads[0].simd, row)
    })
}

#[cfg_attr(optimized, inline(always))]
fn store<S: Simd>(pixels: u32x8<S>, out: &mut [[u8; 4]; 8]) {
    pixels.to_bytes().store_slice(out.as_flattened_mut());
}
