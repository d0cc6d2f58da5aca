//! The texels of a batch of blocks, and those of any eight of them in vector lanes.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x4, u32x8};

use crate::Size;
use crate::block::driver::LANES;
use crate::block::lanes::{channel_of, each, round, side_by_side, to_float, transpose};
use crate::block::line::Point;
use crate::block::moments::Pair;

/// RGBA texels with red in the low byte, block after block.
pub(super) struct Batch {
    /// Each block is padded to a multiple of four with its first texel.
    texels: Vec<u32>,
    stride: usize,
}

impl Batch {
    /// Takes `count` blocks from number `first` on. Past the picture's edge, the last row and column repeat.
    pub fn new(pixels: &[[u8; 4]], size: Size, footprint: Size, first: usize, count: usize) -> Self {
        let (columns, stride) =
            (size.in_cells_of(footprint).columns(), (footprint.area() as usize).next_multiple_of(4));
        let mut texels = vec![0; count * stride];
        for (block, texels) in (first..).zip(texels.chunks_exact_mut(stride)) {
            let (left, top) = (block % columns * footprint.columns(), block / columns * footprint.rows());
            let (rows, padding) = texels.split_at_mut(footprint.area() as usize);
            for (y, out) in (top..).zip(rows.chunks_exact_mut(footprint.columns())) {
                let row = &pixels[y.min(size.rows() - 1) * size.columns()..][left..size.columns()];
                if row.len() < out.len() {
                    out.fill(u32::from_le_bytes(row[row.len() - 1]));
                }
                for (texel, &pixel) in out.iter_mut().zip(row) {
                    *texel = u32::from_le_bytes(pixel);
                }
            }
            padding.fill(rows[0]);
        }
        Self { texels, stride }
    }

    fn block(&self, number: usize) -> &[u32] {
        &self.texels[number * self.stride..][..self.stride]
    }

    pub fn only_color(&self, number: usize) -> Option<u32> {
        let block = self.block(number);
        block.iter().all(|texel| *texel == block[0]).then_some(block[0])
    }
}

/// Eight blocks. Colours are measured from `origin`, which keeps sums of their products small and exact.
pub(super) struct Texels<S: Simd> {
    /// The rounded mean.
    pub origin: Point<S, 4>,
    pub colors: Vec<Point<S, 4>>,
    pub has_alpha: mask32x8<S>,
    pub is_grey: mask32x8<S>,
    packed: Vec<[u32x8<S>; 4]>,
}

impl<S: Simd> Texels<S> {
    pub fn new(simd: S, count: usize) -> Self {
        let (origin, none) = ([f32x8::splat(simd, 0.0); 4], mask32x8::splat(simd, false));
        let packed = vec![[u32x8::splat(simd, 0); 4]; count.div_ceil(4)];
        Self { origin, colors: vec![origin; count], has_alpha: none, is_grey: none, packed }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn load(&mut self, batch: &Batch, numbers: [usize; LANES]) {
        let simd = self.origin[0].simd;
        let blocks: [&[[u32; 4]]; LANES] = each!(|lane| batch.block(numbers[lane]).as_chunks().0);
        for (at, packed) in self.packed.iter_mut().enumerate() {
            *packed = transpose(each!(|lane| {
                u32x4::simd_from(simd, blocks[lane][at]).combine(u32x4::simd_from(simd, blocks[lane + 4][at]))
            }));
        }
        let packed = &self.packed.as_flattened()[..self.colors.len()];
        let [mut common_bits, mut tints, mut red_blue, mut green_alpha] =
            each!(|at| u32x8::splat(simd, [!0, 0, 0, 0][at]));
        for &texel in packed {
            (common_bits, tints) = (common_bits & texel, tints | (texel ^ (texel >> 8)));
            (red_blue, green_alpha) =
                (red_blue + (texel & 0x00FF_00FF), green_alpha + ((texel >> 8) & 0x00FF_00FF));
        }
        (self.has_alpha, self.is_grey) = (!(common_bits >> 24).simd_eq(255), (tints & 0xFFFF).simd_eq(0));
        let totals = [red_blue & 0xFFFF, green_alpha & 0xFFFF, red_blue >> 16, green_alpha >> 16];
        let origin: Point<S, 4> =
            each!(|channel| round(to_float(totals[channel].cast_signed()) / packed.len() as f32));
        for (color, &texel) in self.colors.iter_mut().zip(packed) {
            *color = each!(|channel| channel_of(texel, channel) - origin[channel]);
        }
        self.origin = origin;
    }

    /// An odd number of texels leaves half a pair, which is zero.
    #[cfg_attr(optimized, inline(always))]
    pub fn write_pairs(&self, pairs: &mut Vec<Pair<S>>) {
        let zero = [f32x8::splat(self.origin[0].simd, 0.0); 4];
        pairs.clear();
        for two in self.colors.chunks(2) {
            let second = two.get(1).unwrap_or(&zero);
            pairs.push(each!(|channel| side_by_side(two[0][channel], second[channel])));
        }
    }
}
