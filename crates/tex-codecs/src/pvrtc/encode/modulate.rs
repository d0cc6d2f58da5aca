//! Chooses each word's mode and modulation, with all colours fixed.

use fearless_simd::{Simd, dispatch, i16x16, prelude::*, u8x16};

use super::{CLEAR_ALPHA_WEIGHT, Canvas, Role};
use crate::pvrtc::decode::{Band, Neighbourhood, mix};
use crate::pvrtc::modulation::{self, Infill, STANDARD};
use crate::pvrtc::word::{End, Format, Word};

/// The squared error of each pixel of a tile, in reading order.
type Errors = [i32; 16];
/// A tile's errors at each weight from 0 to 8, and then as transparent pixels.
type ErrorTable = [Errors; 10];

const TRANSPARENT: usize = 9;
/// Above any real error, and small enough to sum.
const FORBIDDEN: i32 = 1 << 24;

/// With `polish`, 2 bpp codes also answer for the pixels that are filled in between them.
pub(super) fn choose(canvas: &mut Canvas<'_>, polish: bool) {
    let (mut band, format) = (Band::default(), canvas.format);
    band.push(canvas.word_row(canvas.grid.rows() - 1), format);
    band.push(canvas.word_row(0), format);
    for row in 0..canvas.grid.rows() {
        band.push(canvas.word_row(row + 1), format);
        dispatch!(canvas.level, simd => choose_row(simd, canvas, &band, row, polish));
    }
}

#[cfg_attr(optimized, inline(always))]
fn choose_row<S: Simd>(simd: S, canvas: &mut Canvas<'_>, band: &Band, row: usize, polish: bool) {
    let format = canvas.format;
    let mut tables = [[[0; 16]; 10]; 2];
    for column in 0..canvas.grid.columns() {
        let at = row * canvas.grid.columns() + column;
        if canvas.roles[at] == Role::Fixed {
            continue;
        }
        let around = band.around(column, format);
        // Inside an area of one colour, a pattern would show more than its small gain.
        let alike = |word: &Word| word.colors == around.words[1][1].colors;
        if canvas.roles[at] == Role::Solid && around.words.as_flattened().iter().all(alike) {
            continue;
        }
        for tile in 0..format.tiles() {
            let pixels = canvas.tile(column * format.tiles() + tile, row);
            measure(simd, &around, format, tile, &pixels, &mut tables[tile]);
        }
        let word = if format.two_bpp {
            two_bpp(&tables, canvas.words_around(column, row), polish)
        } else {
            four_bpp(&tables[0], &around.words, format)
        };
        canvas.words[at] = word.to_bytes();
    }
}

#[cfg_attr(optimized, inline(always))]
fn measure<S: Simd>(
    simd: S,
    around: &Neighbourhood<'_>,
    format: Format,
    tile: usize,
    pixels: &[[u8; 4]; 16],
    table: &mut ErrorTable,
) {
    let (a, b) = (around.enlarged(simd, End::A, tile), around.enlarged(simd, End::B, tile));
    let (mut wanted, mut factors) = (a, a);
    let extra = i16x16::from_fn(simd, |lane| if lane % 4 == 3 { CLEAR_ALPHA_WEIGHT - 1 } else { 0 });
    for y in 0..4 {
        let (left, right) = u8x16::from_slice(simd, pixels[4 * y..][..4].as_flattened()).widen();
        wanted[y] = left.combine(right).bitcast();
        factors[y] = (wanted[y].simd_eq(0).to_vector() & extra) + 1;
    }
    let entries: &[usize] =
        if format.two_bpp { &[0, 1, 2, 3, 4, 5, 6, 7, 8] } else { &[0, 3, 4, 5, 8, TRANSPARENT] };
    for &entry in entries {
        let (weight, cleared) =
            if entry == TRANSPARENT { (4, format.cleared_lanes()) } else { (entry as i16, [0; 16]) };
        let (weight, kept) = (i16x16::splat(simd, weight), !i16x16::simd_from(simd, cleared));
        for y in [0, 2] {
            let upper = ((mix(a[y], b[y], weight) & kept) - wanted[y]) * factors[y];
            let lower = ((mix(a[y + 1], b[y + 1], weight) & kept) - wanted[y + 1]) * factors[y + 1];
            let (red_green, blue_alpha) =
                upper.pairwise_dot_product(upper).deinterleave(lower.pairwise_dot_product(lower));
            (red_green + blue_alpha).store_slice(&mut table[entry][4 * y..][..8]);
        }
    }
    for (error, pixel) in table[TRANSPARENT].iter_mut().zip(pixels) {
        *error = if pixel[3] < 128 { *error } else { FORBIDDEN };
    }
}

/// The best of four `entries` for each pixel, as its error times four plus its code.
#[cfg_attr(optimized, inline(always))]
fn best_codes(table: &ErrorTable, entries: [usize; 4]) -> Errors {
    let mut keys = [i32::MAX; 16];
    for (code, entry) in (0..).zip(entries) {
        for (key, error) in keys.iter_mut().zip(&table[entry]) {
            *key = (*key).min(error << 2 | code);
        }
    }
    keys
}

#[cfg_attr(optimized, inline(always))]
fn four_bpp(table: &ErrorTable, words: &[[Word; 3]; 3], format: Format) -> Word {
    let with = |entries, mode| {
        let (mut error, mut modulation) = (0, 0);
        for (at, key) in best_codes(table, entries).into_iter().enumerate() {
            error += key >> 2;
            modulation |= (key as u32 & 3) << (2 * at);
        }
        (error, words[1][1].with_modulation(mode, modulation))
    };
    let (standard, punch_through) =
        (with(STANDARD.map(usize::from), false), with([0, 4, TRANSPARENT, 8], true));
    // Beside a fixed word with a hard edge, the mode flag would ask for local palettes.
    let hard = words[..2].iter().any(|row| row[0].is_hard(format) || row[1].is_hard(format));
    if punch_through.0 < standard.0 && !hard { punch_through.1 } else { standard.1 }
}

#[cfg_attr(optimized, inline(always))]
fn two_bpp(tables: &[ErrorTable; 2], mut words: [[Word; 3]; 3], polish: bool) -> Word {
    let own = words[1][1];
    let keys = [0, 1].map(|tile| best_codes(&tables[tile], STANDARD.map(usize::from)));
    let (mut direct_error, mut bits, mut codes) = (0, 0, 0);
    for at in 0..32 {
        let (x, y) = (at % 8, at / 8);
        let (tile, pixel) = (x / 4, 4 * y + x % 4);
        let (at_a, at_b) = (tables[tile][0][pixel], tables[tile][8][pixel]);
        direct_error += at_a.min(at_b);
        bits |= u32::from(at_b < at_a) << at;
        if (x + y) % 2 == 0 {
            codes |= (keys[tile][pixel] as u32 & 3) << (at & !1);
        }
    }
    let mut judge = |modulation| {
        words[1][1] = own.with_modulation(true, modulation);
        (error_of(tables, &words), modulation)
    };
    let one_axis = codes & !Infill::VERTICAL | Infill::ONE_AXIS;
    let mut best =
        judge(codes & !Infill::ONE_AXIS).min(judge(one_axis)).min(judge(one_axis | Infill::VERTICAL));
    if polish && best.0 > 0 {
        for shift in (0..32).step_by(2) {
            let code = best.1 >> shift & 3;
            for other in [code.wrapping_sub(1), code + 1].into_iter().filter(|other| *other < 4) {
                let trial = judge(best.1 & !(3 << shift) | other << shift);
                best = if trial.0 < best.0 { trial } else { best };
            }
        }
    }
    if best.0 < direct_error { own.with_modulation(true, best.1) } else { own.with_modulation(false, bits) }
}

/// The error of the middle one of 3x3 words at 2 bpp.
fn error_of(tables: &[ErrorTable; 2], words: &[[Word; 3]; 3]) -> i32 {
    let weights = modulation::two_bpp(words);
    let mut error = 0;
    for y in 0..4 {
        for x in 0..8 {
            error += tables[x / 4][usize::from(weights[y][x]).min(8)][4 * y + x % 4];
        }
    }
    error
}
