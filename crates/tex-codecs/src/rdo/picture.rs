//! The picture that the blocks were encoded from.

use std::array::from_fn;
use std::borrow::Cow;

use super::format::PartFormat;
use super::source::PartPixels;
use crate::Size;
use crate::block::driver::{GroupRow, LANES};

pub(crate) struct Picture<'a> {
    pub pixels: Pixels<'a>,
    pub size: Size,
}

/// Pixels in the channel type of their codec.
pub(crate) enum Pixels<'a> {
    Unsigned(Cow<'a, [[u8; 4]]>),
    Signed(Cow<'a, [[f32; 4]]>),
}

impl Picture<'_> {
    /// The four rows of a block of `pixels`. Past the picture's edge, the last row and column repeat.
    fn block<T: Copy>(&self, pixels: &[T], block: usize) -> [[T; 4]; 4] {
        let [left, top] = self.corner(block);
        let width = self.size.columns();
        from_fn(|y| {
            let row = &pixels[(top + y).min(self.size.rows() - 1) * width..][left..width];
            row.first_chunk().copied().unwrap_or_else(|| from_fn(|x| row[x.min(row.len() - 1)]))
        })
    }

    /// Eight `blocks` side by side, if the pixels are bytes.
    pub(super) fn group(&self, blocks: [usize; LANES]) -> Option<[GroupRow<u8>; 4]> {
        let Pixels::Unsigned(pixels) = &self.pixels else { return None };
        let blocks = blocks.map(|block| self.block(pixels, block));
        Some(from_fn(|y| from_fn(|x| blocks[x / 4][y][x % 4])))
    }

    /// What a part in this `format` should show of a block.
    pub(super) fn source(&self, block: usize, format: &dyn PartFormat) -> PartPixels {
        let channels = format.channels();
        let has_one_bit_alpha = format.has_one_bit_alpha();
        let mut values = [[0.0; 16]; 4];
        match &self.pixels {
            Pixels::Unsigned(pixels) => {
                let mut words: [i32; 16] = bytemuck::cast(self.block(pixels, block));
                for word in &mut words {
                    *word = i32::from_le(*word);
                    if has_one_bit_alpha {
                        // A transparent pixel turns black in any case, and that error must not swell the budget.
                        *word = if *word < 0 { *word | 255 << 24 } else { 0 };
                    }
                }
                for channel in channels.start..channels.end + usize::from(has_one_bit_alpha) {
                    for (value, word) in values[channel].iter_mut().zip(words) {
                        *value = (word >> (8 * channel) & 255) as f32;
                    }
                }
            }
            Pixels::Signed(pixels) => {
                let rows = self.block(pixels, block);
                for channel in channels.clone() {
                    values[channel] = from_fn(|at| from_signed(rows[at / 4][at % 4][channel]));
                }
            }
        }
        let [left, top] = self.corner(block);
        let shown = [(self.size.columns() - left).min(4), (self.size.rows() - top).min(4)];
        PartPixels { values, has_alpha: has_one_bit_alpha || channels.contains(&3), channels, shown }
    }

    fn corner(&self, block: usize) -> [usize; 2] {
        let columns = self.size.columns().div_ceil(4);
        [4 * (block % columns), 4 * (block / columns)]
    }
}

/// Moves a value from -1 to 1 into the range of a byte, as flipping the top bit does to a signed endpoint.
pub(super) fn from_signed(value: f32) -> f32 {
    128.0 + 127.0 * if value.is_nan() { 0.0 } else { value.clamp(-1.0, 1.0) }
}
