//! Encodes 4x4 ASTC, a block to a lane.
//!
//! A block is one or two lines through colour space. Two lines divide either its texels
//! (partitions) or its channels (planes). For each shape, a few recipes share the bits between
//! weights and endpoints in different ways, and the one with the least error is packed.

mod line;
mod moments;
mod pack;
mod recipe;
mod split;

use fearless_simd::{Simd, f32x8, mask32x8, prelude::*};

use self::line::{Fit, Line};
use self::moments::Texels;
use self::recipe::{Content, RECIPES, Shape};
use crate::block::driver::{self, EncodeStep, GroupRow, LANES};
use crate::block::job::Encode;
use crate::block::lanes::{BLOCK_OF_LANE, each, load_pixels};
use crate::error::Result;
use crate::{Error, Quality, Size};

pub(super) fn encode(job: Encode<'_, u8>) -> Result<()> {
    if job.codec.block_size() != Size::new(4, 4) {
        return Err(Error::Unsupported("encoding ASTC with blocks other than 4x4"));
    }
    driver::encode::<16, Astc4x4>(job)
}

/// In each lane, the encoding with the least error so far.
struct Best<S: Simd> {
    error: f32x8<S>,
    /// A position in [`RECIPES`].
    recipe: f32x8<S>,
    /// The partitions' seed, or the second plane's channel.
    variant: f32x8<S>,
    lines: [Fit<S>; 2],
}

struct Astc4x4;

impl EncodeStep<16> for Astc4x4 {
    type Sample = u8;

    #[inline(always)]
    fn encode<S: Simd>(simd: S, quality: Quality, rows: [&GroupRow<u8>; 4], blocks: &mut [[u8; 16]; LANES]) {
        let pixels = load_pixels(simd, rows);
        let (mut any, mut all, mut tints) = (pixels[0], pixels[0], pixels[0] ^ (pixels[0] >> 8));
        for pixel in pixels {
            (any, all, tints) = (any | pixel, all & pixel, tints | (pixel ^ (pixel >> 8)));
        }
        let (solid, opaque, grey) = (any.simd_eq(all), (all >> 24).simd_eq(255), (tints & 0xFFFF).simd_eq(0));
        let lanes_with: [mask32x8<S>; 4] = each!(|content| {
            let content = Content::ALL[content];
            !solid
                & if content.has_alpha() { !opaque } else { opaque }
                & if content.is_grey() { grey } else { !grey }
        });

        let zero = f32x8::splat(simd, 0.0);
        let mut best =
            Best { error: zero + f32::INFINITY, recipe: zero, variant: zero, lines: [Fit::zero(simd); 2] };
        if !solid.all_true() {
            search(&Texels::new(&pixels), quality, &lanes_with, &mut best);
        }
        for lane in 0..LANES {
            let bits =
                if any[lane] == all[lane] { pack::constant(all[lane]) } else { pack::weighted(&best, lane) };
            blocks[BLOCK_OF_LANE[lane]] = bits.to_le_bytes();
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn search<S: Simd>(texels: &Texels<S>, quality: Quality, lanes_with: &[mask32x8<S>; 4], best: &mut Best<S>) {
    use Shape::*;
    // A shape that is listed again takes its next best variant.
    let (shapes, patterns, rounds): (&[Shape], _, _) = match quality {
        Quality::Fastest | Quality::Fast => (&[Single, Planes], 0, 1),
        Quality::Normal => (&[Single, Planes, Partitions], 48, 1),
        Quality::Best => (&[Single, Planes, Planes, Partitions, Partitions, Partitions], usize::MAX, 2),
    };
    let rankings = [split::rank_channels(texels), split::rank_patterns(texels, patterns)];
    for (at, &shape) in shapes.iter().enumerate() {
        let rank = shapes[..at].iter().filter(|earlier| **earlier == shape).count();
        let variant = rankings[usize::from(shape == Partitions)].variants[rank];
        let scopes = split::scopes(shape, variant);
        let lines: [_; 2] =
            each!(|line| if line < shape.lines() { Some(Line::new(texels, &scopes[line])) } else { None });
        for (number, recipe) in RECIPES.iter().enumerate() {
            let mut allowed = lanes_with[recipe.content as usize];
            if shape == Planes && recipe.content.is_grey() {
                // A plane for one of the colour channels would tint the greys.
                allowed &= variant.simd_eq(3.0);
            }
            if recipe.shape != shape || !recipe.serves(quality) || !allowed.any_true() {
                continue;
            }
            let mut fits = [Fit::zero(texels.simd); 2];
            for (fit, line) in fits.iter_mut().zip(lines.iter().flatten()) {
                *fit = line.fit(recipe, rounds);
            }
            let error = fits[0].error + fits[1].error;
            let better = allowed & error.simd_lt(best.error);
            if better.any_true() {
                best.error = better.select(error, best.error);
                best.recipe = better.select(f32x8::splat(texels.simd, number as f32), best.recipe);
                best.variant = better.select(variant, best.variant);
                best.lines = each!(|line| Fit::select(better, &fits[line], &best.lines[line]));
            }
        }
    }
}
