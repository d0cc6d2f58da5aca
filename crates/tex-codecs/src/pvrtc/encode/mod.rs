//! Encodes PVRTC. Words overlap, so no word can be solved alone.
//!
//! It is alternating least squares. Every word starts with the extremes of its own pixels along their
//! principal axis. Rounds then choose the best modulation for the colours, and the best colours for that.
//! Both judge by what the decoder gives, so fixed words may use any feature of the format. New words have
//! no hard edges.

mod ends;
mod modulate;
mod refit;
mod start;

use fearless_simd::Level;

use super::word::{Format, Word};
use crate::block::job::Encode;
use crate::error::Result;
use crate::{BlockCodec, Quality, Size};

/// A miss in the alpha of a fully transparent pixel shows as a speck, so it counts as this many times its size.
const CLEAR_ALPHA_WEIGHT: i16 = 8;

/// What the pixels within a word's reach allow its colours to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The caller keeps the whole word.
    Fixed,
    /// They all have one colour, for which the word has the best ends from the start.
    Solid,
    OpaqueGrey,
    Opaque,
    Translucent,
    /// One of them is fully transparent. It can stay so only if every word that reaches it has a transparent A.
    BesideClear,
}

/// The picture and its words.
struct Canvas<'a> {
    level: Level,
    codec: BlockCodec,
    format: Format,
    pixels: &'a [[u8; 4]],
    size: Size,
    grid: Size,
    words: &'a mut [[u8; 8]],
    roles: Vec<Role>,
}

impl Canvas<'_> {
    /// Row `y` of the picture. The last row repeats to the end of the grid.
    #[cfg_attr(optimized, inline(always))]
    fn pixel_row(&self, y: usize) -> &[[u8; 4]] {
        &self.pixels[y.min(self.size.rows() - 1) * self.size.columns()..][..self.size.columns()]
    }

    /// The 4x4 pixels of tile `column` in word row `row`. The last column repeats.
    #[cfg_attr(optimized, inline(always))]
    fn tile(&self, column: usize, row: usize) -> [[u8; 4]; 16] {
        let mut tile = [[[0; 4]; 4]; 4];
        for (y, tile_row) in tile.iter_mut().enumerate() {
            let pixels = self.pixel_row(4 * row + y);
            *tile_row = match pixels.as_chunks().0.get(column) {
                Some(whole) => *whole,
                None => std::array::from_fn(|x| pixels[(4 * column + x).min(pixels.len() - 1)]),
            };
        }
        bytemuck::cast(tile)
    }

    /// The words of `row`, which wraps around.
    #[cfg_attr(optimized, inline(always))]
    fn word_row(&self, row: usize) -> &[[u8; 8]] {
        &self.words[row % self.grid.rows() * self.grid.columns()..][..self.grid.columns()]
    }

    /// The 3x3 words around one.
    #[cfg_attr(optimized, inline(always))]
    fn words_around(&self, column: usize, row: usize) -> [[Word; 3]; 3] {
        let ring = |at: usize, count: usize| {
            [if at == 0 { count - 1 } else { at - 1 }, at, if at + 1 == count { 0 } else { at + 1 }]
        };
        let (columns, rows) = (ring(column, self.grid.columns()), ring(row, self.grid.rows()));
        rows.map(|row| columns.map(|column| Word::from_bytes(self.words[row * self.grid.columns() + column])))
    }

    fn row_is_fixed(&self, row: usize) -> bool {
        self.roles[row * self.grid.columns()..][..self.grid.columns()].iter().all(|role| *role == Role::Fixed)
    }
}

/// Along one axis, the pixels that the word at `position` reaches, and its share in each.
fn reach(position: usize, words: usize, word_side: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
    let (length, centre) = (words * word_side, position * word_side + word_side / 2);
    // A lone word is its own neighbour, so it has all of every pixel.
    let count = if words == 1 { word_side } else { 2 * word_side - 1 };
    let first = (centre + length + 1 - word_side) % length;
    (0..count).map(move |step| {
        let share =
            if words == 1 { 1.0 } else { 1.0 - (step + 1).abs_diff(word_side) as f32 / word_side as f32 };
        (if first + step < length { first + step } else { first + step - length }, share)
    })
}

pub(super) fn encode(job: Encode<'_, u8>) -> Result<()> {
    let Encode { level, codec, quality, pixels, size, blocks, only } = job;
    let (format, grid) = (Format::of(codec), size.in_cells_of(codec.block_size()));
    let words = blocks.as_chunks_mut().0;
    let mut canvas = Canvas { level, codec, format, pixels, size, grid, words, roles: Vec::new() };
    start::place_colors(&mut canvas, only);
    let rounds = match quality {
        Quality::Fastest => 0,
        Quality::Fast => 1,
        Quality::Normal => 4,
        Quality::Best => 12,
    };
    modulate::choose(&mut canvas, false);
    for round in 1..=rounds {
        refit::colors(&mut canvas)?;
        modulate::choose(&mut canvas, rounds > 1 && round + 2 > rounds);
    }
    Ok(())
}
