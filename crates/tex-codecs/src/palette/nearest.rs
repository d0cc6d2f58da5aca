//! Finds the nearest colour of a palette, by comparing with all of them, eight at a time.

use std::cell::OnceCell;

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x16, i32x8};

use crate::block::driver::{LANES, dispatch};

pub(super) type Color = [u8; 4];
/// A colour in a space where distance follows what the eye would see. Its middle is the origin.
pub(super) type Point = [i16; 4];

/// The bits of the hash by which recent answers are remembered.
const RECENT_BITS: u32 = 11;

/// Colour counts less as alpha falls, but never for nothing: alpha may be a mask for shine.
/// Different colours have different points.
#[cfg_attr(optimized, inline(always))]
pub(super) fn point(color: Color) -> Point {
    let [red, green, blue, alpha] = color.map(u32::from);
    let weighted = |value: u32| ((value * (255 + 3 * alpha) + 127) / 255) as i16 - 510;
    [weighted(red), weighted(green), weighted(blue), 6 * alpha as i16 - 765]
}

/// Eight colours. The squared distance from a point `p` to one at `c` is `|p|² + |c|² - 2p·c`, of which
/// the first term is the same for all. Times 256, the rest leaves the low byte for the colour's index.
#[derive(Clone)]
struct Row {
    /// The first two coordinates of each and the last two, times 32.
    coordinates: [[i16; 2 * LANES]; 2],
    squares_and_indices: [i32; LANES],
}

/// The index in `palette` of the nearest colour to each of `colors`; of equally near ones, the first.
/// Clear and solid pixels keep their alpha if the palette has it.
pub(super) fn nearest(palette: &[Color], colors: &[Color]) -> Vec<u8> {
    let rows_with = |alpha: u8| {
        let is_wanted = |color: &Color| color[3] == alpha;
        if colors.iter().any(is_wanted) { rows(palette, is_wanted) } else { Vec::new() }
    };
    let (clear, solid, all) = (rows_with(0), rows_with(u8::MAX), OnceCell::new());
    let (level, mut indices) = (Level::new(), vec![0; colors.len()]);
    dispatch!(level, [as_avx2], simd => {
        // Flat art has few colours, so most of its pixels find their answer among the recent ones.
        let mut recent = [None; 1 << RECENT_BITS];
        for (&color, index) in colors.iter().zip(&mut indices) {
            let hash = u32::from_le_bytes(color).wrapping_mul(0x9E37_79B1) >> (32 - RECENT_BITS);
            let slot = &mut recent[hash as usize];
            *index = match (*slot, color[3]) {
                (Some((same, known)), _) if same == color => {
                    *index = known;
                    continue;
                }
                (_, 0) if !clear.is_empty() => nearest_to(simd, &clear, color),
                (_, u8::MAX) if !solid.is_empty() => nearest_to(simd, &solid, color),
                _ => nearest_to(simd, all.get_or_init(|| rows(palette, |_| true)), color),
            };
            *slot = Some((color, *index));
        }
    });
    indices
}

fn rows(palette: &[Color], is_wanted: impl Fn(&Color) -> bool) -> Vec<Row> {
    let mut rows = vec![
        Row { coordinates: [[0; _]; 2], squares_and_indices: [i32::MAX; _] };
        palette.len().div_ceil(LANES)
    ];
    let mut count = 0;
    for (&color, index) in palette.iter().zip(0..).filter(|(color, _)| is_wanted(color)) {
        let (row, lane, point) = (&mut rows[count / LANES], count % LANES, point(color));
        for (axis, value) in point.into_iter().enumerate() {
            row.coordinates[axis / 2][2 * lane + axis % 2] = 32 * value;
        }
        row.squares_and_indices[lane] =
            point.iter().map(|&value| i32::from(value).pow(2)).sum::<i32>() << 8 | index;
        count += 1;
    }
    rows.truncate(count.div_ceil(LANES));
    rows
}

#[cfg_attr(optimized, inline(always))]
fn nearest_to<S: Simd>(simd: S, rows: &[Row], color: Color) -> u8 {
    let [first, last]: [i32; 2] = bytemuck::cast(point(color).map(|value| 16 * value));
    let [first, last]: [i16x16<S>; 2] =
        [i32x8::splat(simd, first).bitcast(), i32x8::splat(simd, last).bitcast()];
    let mut least = i32x8::splat(simd, i32::MAX);
    for Row { coordinates, squares_and_indices } in rows {
        let products = first.pairwise_dot_product(i16x16::simd_from(simd, coordinates[0]))
            + last.pairwise_dot_product(i16x16::simd_from(simd, coordinates[1]));
        least = least.min(i32x8::simd_from(simd, *squares_and_indices) - products);
    }
    least.reduce_min() as u8
}
