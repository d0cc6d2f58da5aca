//! Writes the bits of one block.

use fearless_simd::Simd;

use super::Best;
use super::recipe::{RECIPES, Shape};
use super::split::SECOND_PARTITION;
use crate::astc::header::{VOID_EXTENT, color_start};
use crate::astc::sequence;

/// A void extent of the colour with red in its low byte. All ones say that no extent is given.
pub(super) fn constant(color: u32) -> u128 {
    let [r, g, b, a] = color.to_le_bytes();
    u128::from(u64::from_le_bytes([r, r, g, g, b, b, a, a])) << 64
        | u128::from(u64::MAX << 12 | u64::from(VOID_EXTENT))
}

pub(super) fn weighted<S: Simd>(best: &Best<S>, lane: usize) -> u128 {
    let (recipe, variant) = (&RECIPES[best.recipe[lane] as usize], best.variant[lane] as usize);
    let (shape, (endpoint_mode, channels)) = (recipe.shape, recipe.content.storage());
    let mut ends =
        best.lines.each_ref().map(|line| line.ends.map(|end| end.map(|channel| channel[lane] as u8)));
    if shape == Shape::Planes {
        (ends[0][0][variant], ends[0][1][variant]) = (ends[1][0][variant], ends[1][1][variant]);
    }

    // A decoder draws endpoints towards blue when the brighter one comes first.
    let brightness = |end: [u8; 4]| end[..3].iter().map(|&value| u32::from(value)).sum::<u32>();
    let reversed = ends.map(|[first, second]| brightness(first) > brightness(second));
    let (mut colors, mut color_count) = ([0; 16], 0);
    for (ends, reversed) in ends.iter().zip(reversed).take(shape.partitions()) {
        for &channel in channels {
            for end in [reversed, !reversed] {
                colors[color_count] = recipe.color_symbols[usize::from(ends[usize::from(end)][channel])];
                color_count += 1;
            }
        }
    }

    let (mut weights, last) = ([0; 32], recipe.mode.range.levels() - 1);
    let weights = &mut weights[..recipe.mode.weight_count()];
    let second_partition = if shape == Shape::Partitions { SECOND_PARTITION[variant] } else { 0 };
    for (at, weight) in weights.iter_mut().enumerate() {
        let (texel, plane) = if shape == Shape::Planes { (at / 2, at % 2) } else { (at, 0) };
        let partition = usize::from(second_partition >> texel & 1);
        let step = best.lines[plane + partition].steps[texel][lane] as usize;
        *weight = recipe.weight_symbols[if reversed[partition] { last - step } else { step }];
    }

    let (endpoint_mode, variant) = (u128::from(endpoint_mode.0), variant as u128);
    let configuration = match shape {
        Shape::Single => endpoint_mode << 13,
        Shape::Planes => endpoint_mode << 13 | variant << (126 - recipe.mode.weight_bits),
        Shape::Partitions => 1 << 11 | variant << 13 | endpoint_mode << 25,
    };
    u128::from(recipe.mode_bits)
        | configuration
        | sequence::write(&colors[..color_count], recipe.color_range) << color_start(shape.partitions())
        | sequence::write(weights, recipe.mode.range).reverse_bits()
}
