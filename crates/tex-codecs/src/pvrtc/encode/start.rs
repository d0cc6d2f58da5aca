//! Each word's role and first colours.

use std::collections::HashMap;

use super::ends::{self, Quadratic, WORTH};
use super::{Canvas, Role, reach};
use crate::pvrtc::word::Word;

type Rgba = [f32; 4];

pub(super) fn place_colors(canvas: &mut Canvas<'_>, only: Option<&[bool]>) {
    let (format, columns) = (canvas.format, canvas.grid.columns());
    let mut solids = HashMap::new();
    for at in 0..canvas.words.len() {
        let (column, row) = (at % columns, at / columns);
        let role = if only.is_some_and(|only| !only[at]) { Role::Fixed } else { role(canvas, column, row) };
        canvas.roles.push(role);
        if role == Role::Fixed {
            continue;
        }
        let tiles = [0, format.tiles() - 1].map(|tile| canvas.tile(column * format.tiles() + tile, row));
        let pixels = tiles[..format.tiles()].as_flattened();
        let word = if role == Role::Solid {
            *solids.entry(pixels[0]).or_insert_with(|| ends::solid(format, pixels[0]))
        } else {
            let [a, b] = extremes(pixels);
            let errors = std::array::from_fn(|channel| {
                let current = [a[channel], b[channel]].map(|value| value / WORTH[channel]);
                Quadratic { current, aa: 1.0, ab: 0.0, bb: 1.0, pull: [0.0; 2] }
            });
            Word { modulation: 0, colors: ends::nearest(format, role, &errors) }
        };
        canvas.words[at] = word.to_bytes();
    }
}

fn role(canvas: &Canvas<'_>, column: usize, row: usize) -> Role {
    let across = reach(column, canvas.grid.columns(), 4 * canvas.format.tiles());
    let (mut any, mut all, mut tints) = (0, u32::MAX, 0);
    let mut has_clear = false;
    for (y, _) in reach(row, canvas.grid.rows(), 4) {
        let pixels = canvas.pixel_row(y);
        for (x, _) in across.clone() {
            let pixel = u32::from_le_bytes(pixels[x.min(pixels.len() - 1)]);
            (any, all, tints) = (any | pixel, all & pixel, tints | (pixel ^ pixel >> 8));
            has_clear |= pixel >> 24 == 0;
        }
    }
    match (all >> 24, tints & 0xFFFF) {
        _ if any == all => Role::Solid,
        (255, 0) => Role::OpaqueGrey,
        (255, _) => Role::Opaque,
        _ if has_clear => Role::BesideClear,
        _ => Role::Translucent,
    }
}

fn dot(a: Rgba, b: Rgba) -> f32 {
    (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3])
}

fn add_scaled(a: Rgba, b: Rgba, factor: f32) -> Rgba {
    std::array::from_fn(|channel| a[channel] + b[channel] * factor)
}

/// The ends of the line along which `pixels` vary most.
///
/// The darker and clearer end comes first. Neighbours must agree on that, or their ends cancel.
fn extremes(pixels: &[[u8; 4]]) -> [Rgba; 2] {
    let colors = pixels.iter().map(|pixel| pixel.map(f32::from));
    let mean = colors.clone().fold([0.0; 4], |sum, color| add_scaled(sum, color, 1.0 / pixels.len() as f32));
    let offsets = colors.map(|color| add_scaled(color, mean, -1.0));
    // Power iteration keeps the side that it starts on. Unequal parts leave few changes unseen.
    let mut axis = [0.5, 0.7, 0.3, 0.6];
    for _ in 0..2 {
        let next = offsets.clone().fold([0.0; 4], |sum, offset| add_scaled(sum, offset, dot(offset, axis)));
        axis = add_scaled([0.0; 4], next, 1.0 / dot(next, next).sqrt().max(1e-6));
    }
    let positions = offsets.map(|offset| dot(offset, axis));
    let (low, high) = positions.fold((0.0_f32, 0.0_f32), |(low, high), at| (low.min(at), high.max(at)));
    [add_scaled(mean, axis, low), add_scaled(mean, axis, high)]
}
