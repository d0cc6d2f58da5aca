//! Decodes PVRTC: two small pictures, A and B, are enlarged and then mixed pixel by pixel.
//!
//! The rules match PVRTexTool bit for bit. A vector holds a row of four RGBA pixels.

use fearless_simd::{Simd, dispatch, i16x16, prelude::*, u8x16, u8x32, u64x4};

use super::modulation::{self, PUNCHED, STANDARD, Weights};
use super::word::{ALPHA_LANES, Color, End, Format, Word};
use crate::block::job::Decode;
use crate::error::Result;

/// Four rows of four pixels.
pub(super) type Tile = [[[u8; 4]; 4]; 4];

/// What the words before, at and after a position give to each pixel of a word, in quarters.
pub(super) const SHARES_OF_4: [[i16; 3]; 4] = [[2, 2, 0], [1, 3, 0], [0, 4, 0], [0, 3, 1]];
/// The same across a 2 bpp word, in eighths.
pub(super) const SHARES_OF_8: [[i16; 3]; 8] =
    [[4, 4, 0], [3, 5, 0], [2, 6, 0], [1, 7, 0], [0, 8, 0], [0, 7, 1], [0, 6, 2], [0, 5, 3]];

/// For four pixels, each word's share in eighths, repeated for every channel.
const fn tile_shares(shares: &[[i16; 3]], first: usize) -> [[i16; 16]; 3] {
    let mut lanes = [[0; 16]; 3];
    let mut at = 0;
    while at < 48 {
        lanes[at / 16][at % 16] = shares[first + at % 16 / 4][at / 16] * (8 / shares.len() as i16);
        at += 1;
    }
    lanes
}

static ACROSS_4BPP: [[i16; 16]; 3] = tile_shares(&SHARES_OF_4, 0);
static ACROSS_2BPP: [[[i16; 16]; 3]; 2] = [tile_shares(&SHARES_OF_8, 0), tile_shares(&SHARES_OF_8, 4)];

/// Three rows of words and their colours. Each row has the wrapped neighbour at either end.
#[derive(Default)]
pub(super) struct Band {
    words: [Vec<Word>; 3],
    colors: [Vec<[Color; 2]>; 3],
}

impl Band {
    /// Drops the top row and adds `row`, which is not empty, at the bottom.
    pub fn push(&mut self, row: &[[u8; 8]], format: Format) {
        self.words.rotate_left(1);
        self.colors.rotate_left(1);
        let (words, colors) = (&mut self.words[2], &mut self.colors[2]);
        words.clear();
        words.extend(row.last().into_iter().chain(row).chain(row.first()).copied().map(Word::from_bytes));
        colors.clear();
        colors.extend(words.iter().map(|word| [word.color(End::A, format), word.color(End::B, format)]));
    }

    /// The words around `column` of the middle row.
    #[cfg_attr(optimized, inline(always))]
    pub fn around(&self, column: usize, format: Format) -> Neighbourhood<'_> {
        let mut words = [[Word::default(); 3]; 3];
        for (words, row) in words.iter_mut().zip(&self.words) {
            words.copy_from_slice(&row[column..][..3]);
        }
        let [above, middle, below] = &self.colors;
        let colors = [&above[column..][..3], &middle[column..][..3], &below[column..][..3]];
        Neighbourhood { format, words, colors }
    }
}

/// The 3x3 words that decide the pixels of the middle one.
pub(super) struct Neighbourhood<'a> {
    format: Format,
    pub words: [[Word; 3]; 3],
    colors: [&'a [[Color; 2]]; 3],
}

impl Neighbourhood<'_> {
    #[cfg_attr(optimized, inline(always))]
    pub fn weights(&self) -> Weights {
        if self.format.two_bpp {
            modulation::two_bpp(&self.words)
        } else {
            modulation::four_bpp(self.words[1][1])
        }
    }

    /// The rows of one tile of the enlarged picture `end`, at eight bits.
    #[cfg_attr(optimized, inline(always))]
    pub fn enlarged<S: Simd>(&self, simd: S, end: End, tile: usize) -> [i16x16<S>; 4] {
        let shares = if self.format.two_bpp { &ACROSS_2BPP[tile] } else { &ACROSS_4BPP };
        let zero = i16x16::splat(simd, 0);
        let mut across = [zero; 3];
        for row in 0..3 {
            for column in 0..3 {
                let color = repeat(simd, self.colors[row][column][end as usize]);
                across[row] += color * i16x16::simd_from(simd, shares[column]);
            }
        }
        let mut rows = [zero; 4];
        for (y, [above, middle, below]) in SHARES_OF_4.into_iter().enumerate() {
            let mut sum = across[0] * above + across[1] * middle + across[2] * below;
            let (left, right) =
                (self.words[y / 2][0].is_hard(self.format), self.words[y / 2][1].is_hard(self.format));
            if left || right {
                // The word before has a share in exactly the pixels that its flag governs.
                let hard = i16x16::simd_from(simd, shares[0])
                    .simd_gt(0)
                    .select(zero + left as i16, zero + right as i16);
                sum = hard.simd_gt(0).select(repeat(simd, self.colors[1][1][end as usize]) << 5, sum);
            }
            rows[y] = to_eight_bits(sum);
        }
        rows
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn tile<S: Simd>(&self, simd: S, weights: &Weights, tile: usize) -> Tile {
        let (a, b) = (self.enlarged(simd, End::A, tile), self.enlarged(simd, End::B, tile));
        let cleared = self.format.cleared_lanes();
        let mut rows = a;
        for y in 0..4 {
            let weights = spread(simd, weights[y].as_chunks().0[tile]);
            let punched = (weights & i16::from(PUNCHED)).simd_gt(0).to_vector();
            rows[y] = mix(a[y], b[y], weights & 15) & !(punched & i16x16::simd_from(simd, cleared));
        }
        let top = rows[0].cast_unsigned().narrow(rows[1].cast_unsigned());
        let bottom = rows[2].cast_unsigned().narrow(rows[3].cast_unsigned());
        let mut pixels = bytemuck::cast([top.to_array(), bottom.to_array()]);
        if self.format.second_version && !self.format.two_bpp && self.words[1][1].mode() {
            self.apply_local_palettes(&mut pixels);
        }
        pixels
    }

    /// In a hard region, the codes of a 4 bpp word with the mode flag pick colours of nearby words.
    fn apply_local_palettes(&self, pixels: &mut Tile) {
        // The words at the corners of the region: top left, top right, bottom left, bottom right.
        const P: usize = 0;
        const Q: usize = 1;
        const R: usize = 2;
        const S: usize = 3;
        const SOURCES: [[[usize; 4]; 4]; 4] = [
            [[P, P, P, P], [P, P, Q, Q], [P, P, Q, Q], [P, P, Q, Q]],
            [[P, P, R, R], [P, P, Q, R], [P, P, Q, Q], [S, P, Q, Q]],
            [[P, P, R, R], [P, P, R, R], [P, S, R, Q], [S, S, Q, Q]],
            [[P, P, R, R], [P, S, R, R], [S, S, R, R], [S, S, R, Q]],
        ];
        for (at, pixel) in pixels.as_flattened_mut().iter_mut().enumerate() {
            let (x, y) = (at % 4, at / 4);
            if !self.words[y / 2][x / 2].is_hard(self.format) {
                continue;
            }
            let code = (self.words[1][1].modulation >> (2 * at)) as usize % 4;
            let source = SOURCES[(y + 2) % 4][(x + 2) % 4][code];
            let [a, b] =
                self.colors[y / 2 + source / 2][x / 2 + source % 2].map(|[red, green, blue, alpha]| {
                    let [red, green, blue] = [red, green, blue].map(|value| value << 3 | value >> 2);
                    [red, green, blue, alpha / 2 * 17]
                });
            let weight = if (x, y) == (2, 2) { i16::from(STANDARD[code]) } else { 8 * (code as i16 % 2) };
            *pixel =
                std::array::from_fn(|channel| ((a[channel] * (8 - weight) + b[channel] * weight) / 8) as u8);
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn repeat<S: Simd>(simd: S, color: Color) -> i16x16<S> {
    u64x4::splat(simd, bytemuck::cast(color)).bitcast()
}

/// Gives each of four bytes to all channels of its pixel.
#[cfg_attr(optimized, inline(always))]
fn spread<S: Simd>(simd: S, bytes: [u8; 4]) -> i16x16<S> {
    let pixel_of_byte: [u8; 32] = bytemuck::cast([[0_u8; 8], [1; 8], [2; 8], [3; 8]]);
    let bytes = u8x32::block_splat(u8x16::simd_from(simd, bytemuck::cast::<_, [u8; 16]>([bytes; 4])));
    bytes.swizzle_dyn_within_blocks(pixel_of_byte).bitcast::<i16x16<S>>() & 255
}

/// Converts 32 times a [`Color`].
#[cfg_attr(optimized, inline(always))]
fn to_eight_bits<S: Simd>(sum: i16x16<S>) -> i16x16<S> {
    (sum >> 2) + ((sum + (sum & i16x16::simd_from(sum.simd, ALPHA_LANES))) >> 7)
}

/// The colour that lies `eighths` of the way from `a` to `b`, rounded down.
#[cfg_attr(optimized, inline(always))]
pub(super) fn mix<S: Simd>(a: i16x16<S>, b: i16x16<S>, eighths: i16x16<S>) -> i16x16<S> {
    a + (((b - a) * eighths) >> 3)
}

pub(super) fn decode(job: Decode<'_, u8>) -> Result<()> {
    let (format, width) = (Format::of(job.codec), job.size.columns());
    let (words, columns, rows) = (job.blocks.as_chunks().0, job.grid.columns(), job.grid.rows());
    let word_row = |row: usize| &words[row % rows * columns..][..columns];
    let mut band = Band::default();
    band.push(word_row(job.first_row + rows - 1), format);
    band.push(word_row(job.first_row), format);
    for (out, row) in job.out.chunks_mut(4 * width).zip(job.first_row..) {
        band.push(word_row(row + 1), format);
        dispatch!(job.level, simd => decode_band(simd, &band, format, width, out));
    }
    Ok(())
}

#[cfg_attr(optimized, inline(always))]
fn decode_band<S: Simd>(simd: S, band: &Band, format: Format, width: usize, out: &mut [[u8; 4]]) {
    let word_width = 4 * format.tiles();
    for column in 0..width.div_ceil(word_width) {
        let around = band.around(column, format);
        let weights = around.weights();
        for tile in 0..format.tiles() {
            let (left, pixels) = (column * word_width + 4 * tile, around.tile(simd, &weights, tile));
            if left + 4 <= width && out.len() == 4 * width {
                for y in 0..4 {
                    out[y * width + left..][..4].copy_from_slice(&pixels[y]);
                }
            } else if left < width {
                let shown = (width - left).min(4);
                for (row, pixels) in out.chunks_exact_mut(width).zip(&pixels) {
                    row[left..][..shown].copy_from_slice(&pixels[..shown]);
                }
            }
        }
    }
}
