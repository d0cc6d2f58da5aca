//! Moves each word's colours to their least-squares optimum, with all else fixed.

use fearless_simd::{Simd, dispatch, f32x4, prelude::*};

use super::ends::{self, Quadratic, WORTH};
use super::{CLEAR_ALPHA_WEIGHT, Canvas, Role, reach};
use crate::Size;
use crate::block::job::Decode;
use crate::error::Result;
use crate::pvrtc::decode::decode;
use crate::pvrtc::modulation::{self, PUNCHED};
use crate::pvrtc::word::{End, Format, Word};

/// Holds a colour in place when no pixel depends on it, and damps it when few do.
const INERTIA: f32 = 0.02;

/// One pixel in reach of the row of words that is being fitted.
#[derive(Clone, Copy, Default)]
struct Texel {
    /// The wanted colour less the decoded one.
    miss: [f32; 4],
    weight: u8,
    is_clear: bool,
}

/// The pixel rows that one row of words reaches, each with the words' share in it.
#[derive(Default)]
struct Strip {
    rows: Vec<(Vec<Texel>, f32)>,
    decoded: Vec<[u8; 4]>,
}

pub(super) fn colors(canvas: &mut Canvas<'_>) -> Result<()> {
    let mut strip = Strip::default();
    for row in 0..canvas.grid.rows() {
        if !canvas.row_is_fixed(row) {
            strip.load(canvas, row)?;
            dispatch!(canvas.level, simd => strip.fit_row(simd, canvas, row));
        }
    }
    Ok(())
}

/// For each weight, how much of A and of B each channel of a pixel gets.
fn influences(format: Format) -> [[[f32; 4]; 2]; 32] {
    std::array::from_fn(|weight| {
        let of_b = (weight % 16) as f32 / 8.0;
        let cleared = |channel: usize| weight as u8 & PUNCHED != 0 && format.cleared_lanes()[channel] != 0;
        [1.0 - of_b, of_b]
            .map(|share| std::array::from_fn(|channel| if cleared(channel) { 0.0 } else { share }))
    })
}

impl Strip {
    fn load(&mut self, canvas: &Canvas<'_>, row: usize) -> Result<()> {
        let Canvas { level, codec, format, grid, .. } = *canvas;
        let word_width = 4 * format.tiles();
        let width = grid.columns() * word_width;
        let ys: Vec<_> = reach(row, grid.rows(), 4).collect();
        self.rows.resize(ys.len(), (vec![Texel::default(); width], 0.0));
        self.decoded.resize(4 * width, [0; 4]);
        let mut rows = &mut self.rows[..];
        for ys in ys.chunk_by(|a, b| a.0 / 4 == b.0 / 4) {
            let (first_row, size) = (ys[0].0 / 4, Size::new(width as u32, 4));
            let (blocks, out) = (canvas.words.as_flattened(), &mut self.decoded[..]);
            decode(Decode { level, codec, blocks, grid, first_row, size, out })?;
            let here;
            (here, rows) = rows.split_at_mut(ys.len());
            for ((texels, row_share), &(y, share)) in here.iter_mut().zip(ys) {
                *row_share = share;
                let (wanted, decoded) = (canvas.pixel_row(y), &self.decoded[y % 4 * width..][..width]);
                for (x, (texel, decoded)) in texels.iter_mut().zip(decoded).enumerate() {
                    let wanted = wanted[x.min(wanted.len() - 1)];
                    texel.is_clear = wanted[3] == 0;
                    texel.miss = std::array::from_fn(|at| f32::from(wanted[at]) - f32::from(decoded[at]));
                }
            }
            for (column, &word) in canvas.word_row(first_row).iter().enumerate() {
                let weights = match format.two_bpp {
                    true => modulation::two_bpp(&canvas.words_around(column, first_row)),
                    false => modulation::four_bpp(Word::from_bytes(word)),
                };
                for ((texels, _), (y, _)) in here.iter_mut().zip(ys) {
                    for (texel, weight) in
                        texels[column * word_width..][..word_width].iter_mut().zip(weights[y % 4])
                    {
                        texel.weight = weight;
                    }
                }
            }
        }
        Ok(())
    }

    #[cfg_attr(optimized, inline(always))]
    fn fit_row<S: Simd>(&mut self, simd: S, canvas: &mut Canvas<'_>, row: usize) {
        let (format, columns) = (canvas.format, canvas.grid.columns());
        let (influences, worth) = (influences(format), f32x4::simd_from(simd, WORTH));
        let factors =
            [1.0, CLEAR_ALPHA_WEIGHT.into()].map(|alpha| f32x4::simd_from(simd, [1.0, 1.0, 1.0, alpha]));
        let mut across = Vec::new();
        for column in 0..columns {
            let at = row * columns + column;
            let (role, word) = (canvas.roles[at], Word::from_bytes(canvas.words[at]));
            if matches!(role, Role::Fixed | Role::Solid) {
                continue;
            }
            across.clear();
            across.extend(reach(column, columns, 4 * format.tiles()));
            let [mut aa, mut ab, mut bb, mut pull_a, mut pull_b] = [f32x4::splat(simd, 0.0); 5];
            for (texels, row_share) in &self.rows {
                for &(x, share) in &across {
                    let Texel { miss, weight, is_clear } = texels[x];
                    let ([a, b], factors) =
                        (influences[usize::from(weight) % 32], factors[usize::from(is_clear)]);
                    let (miss, share) =
                        (f32x4::simd_from(simd, miss) * factors, factors * (share * row_share));
                    let (a, b) = (f32x4::simd_from(simd, a) * share, f32x4::simd_from(simd, b) * share);
                    (aa, ab, bb) = (aa + a * a, ab + a * b, bb + b * b);
                    (pull_a, pull_b) = (pull_a + a * miss, pull_b + b * miss);
                }
            }
            let (aa, bb, pull_a, pull_b) = (aa + INERTIA, bb + INERTIA, pull_a / worth, pull_b / worth);
            let [old_a, old_b] = values(simd, word, format);
            let errors = std::array::from_fn(|at| {
                let (current, pull) = ([old_a[at], old_b[at]], [pull_a[at], pull_b[at]]);
                Quadratic { current, aa: aa[at], ab: ab[at], bb: bb[at], pull }
            });
            let fitted = Word { colors: ends::nearest(format, role, &errors), ..word };
            let fitted = fitted.with_modulation(word.mode(), word.modulation);
            if fitted.colors == word.colors {
                continue;
            }
            canvas.words[at] = fitted.to_bytes();

            // The next word shares pixels with this one, and must see the change.
            let [new_a, new_b] = values(simd, fitted, format);
            let (moved_a, moved_b) = ((new_a - old_a) * worth, (new_b - old_b) * worth);
            for (texels, row_share) in &mut self.rows {
                for &(x, share) in &across {
                    let texel = &mut texels[x];
                    let [a, b] = influences[usize::from(texel.weight) % 32];
                    let moved = moved_a * f32x4::simd_from(simd, a) + moved_b * f32x4::simd_from(simd, b);
                    texel.miss =
                        (f32x4::simd_from(simd, texel.miss) - moved * (share * *row_share)).to_array();
                }
            }
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn values<S: Simd>(simd: S, word: Word, format: Format) -> [f32x4<S>; 2] {
    let (a, b) = (word.color(End::A, format), word.color(End::B, format));
    [f32x4::simd_from(simd, a.map(f32::from)), f32x4::simd_from(simd, b.map(f32::from))]
}
